"""The period of a plan on the real calendar, with its prices."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import UTC, datetime, tzinfo
from typing import NamedTuple

import numpy as np
import pandas as pd

from dispatch.v2g.foresight import Decision
from models.tariff import Tariff
from models.units import DAYS_PER_YEAR, Floats
from sizing.errors import InputError
from sizing.notices import Code, Notice
from sizing.readers.prices import read_prices
from sizing.readers.series import plausible
from sizing.readers.series.gaps import fill_gaps
from sizing.readers.series.recording import VALUE, Recording, when
from sizing.readers.table.calendar import hour_of
from sizing.readers.table.options import Options
from sizing.readers.table.source import File
from sizing.scenario.car import CarScenario, PlanSection
from sizing.scenario.grid import PricesSection
from sizing.scenario.values import zone
from sizing.site.files import options_of
from sizing.site.timeline import Timeline, on_the_clock
from sizing.tariff import timetable
from sizing.tariff.steps import bare_prices, lay_on_steps, real_calendar
from sizing.tariff.terms import TariffTerms, read_terms

_TARIFF_START = "2025-01-06"
_TARIFF_DAYS = 28
_MOST_STEPS = 110_000
_SHORTEST_MINUTES = 15
_FIRST_YEAR = 1700
_LAST_YEAR = 2200

ONE_SEASON = Code("one-season", "A tariff changes with the month, and the plan covers only some months.")


@dataclass(frozen=True)
class Market:
    """The steps of a plan, with their prices."""

    timeline: Timeline
    price: Floats
    """The price of a kWh, before fees and tax."""
    sell_price: Floats
    """What an exported kWh earns, before fees."""
    tariff: Tariff


class _Steps(NamedTuple):
    times: pd.DatetimeIndex
    step_minutes: int
    markets: dict[str, Floats]


def _local(time: pd.Timestamp, local: tzinfo) -> pd.Timestamp:
    return time.tz_convert(local) if time.tz else on_the_clock(pd.DatetimeIndex([time]), local)[0]


def _stated_start(start: str, local: tzinfo) -> pd.Timestamp:
    time = datetime.fromisoformat(start)
    if not _FIRST_YEAR <= time.year <= _LAST_YEAR:
        raise InputError(
            f'plan.start = "{start}": must be in the years {_FIRST_YEAR} to {_LAST_YEAR}.', keys=["plan.start"]
        )
    return _local(pd.Timestamp(time), local)


def _span(
    plan: PlanSection, first: pd.Timestamp, last: pd.Timestamp | None, local: tzinfo
) -> tuple[pd.Timestamp, pd.Timestamp]:
    """Return the start and the end of the plan. `first` and `last` apply where the plan does not state its own."""
    first = _stated_start(plan.start, local) if plan.start else _local(first, local)
    if plan.days is None and last is not None:
        return first, last
    return first, _local(first.tz_localize(None) + pd.Timedelta(days=plan.days or _TARIFF_DAYS), local)


def _longest_step(edges: list[int]) -> int:
    return next((step for step in (60, 30) if not any(edge % step for edge in edges)), _SHORTEST_MINUTES)


def _on_a_timetable(scenario: CarScenario, edges: list[int], local: tzinfo) -> _Steps:
    first, last = _span(scenario.plan, pd.Timestamp(_TARIFF_START), None, local)
    # Steps that began off the quarter hour would straddle every change of price.
    early = pd.Timedelta(minutes=first.minute % _SHORTEST_MINUTES, seconds=first.second, microseconds=first.microsecond)
    first = first - early
    last = last - early
    trips = [round(hour_of(clock) * 60) for trip in scenario.trips for clock in (trip.leave, trip.back) if clock]
    step = _longest_step([*edges, first.minute, *trips])
    return _Steps(pd.date_range(first, last, freq=f"{step}min", inclusive="left"), step, {})


def _priced_span(recording: Recording) -> tuple[pd.Timestamp, pd.Timestamp]:
    priced = recording.times[np.isfinite(recording.data[VALUE])]
    if priced.empty:
        raise InputError(f"{recording.name} has no prices. Check that the right column is read.")
    return priced[0], priced[-1] + pd.Timedelta(minutes=recording.step_minutes)


def _prices_within(
    recording: Recording, options: Options, first: pd.Timestamp, last: pd.Timestamp, warnings: list[Notice]
) -> "pd.Series[float]":
    name = recording.name
    step = pd.Timedelta(minutes=recording.step_minutes)
    begin, end = (time.tz_convert(first.tz) for time in _priced_span(recording))
    if first < begin or first > end - step or last > end:
        period = f"runs from {when(first)} to {when(last)}" if last > first else f"begins at {when(first)}"
        raise InputError(
            f"The plan {period}, but {name} has prices from {when(begin)} to {when(end)}. "
            "Change plan.start or plan.days.",
            keys=["plan.start", "plan.days"],
        )
    values = recording.data[VALUE].tz_convert(first.tz)
    values = values[(values.index > first - step) & (values.index < last)]
    values, filled = fill_gaps(name, values, recording.step_minutes, replace(options, follows_clock=True))
    warnings += [*recording.warnings, *filled, *plausible.odd_prices(name, np.asarray(values), options.key("unit"))]
    return values


def _on_files(
    plan: PlanSection, terms: TariffTerms, edges: list[int], local: tzinfo | None, warnings: list[Notice]
) -> _Steps:
    """Take the steps from the price files.

    Unless the plan says otherwise, it lasts as long as all of them have prices.
    """
    options = {name: options_of(f"{name}.", section, local or UTC) for name, section in terms.markets.items()}
    recordings = {name: read_prices(terms.sources[name], options[name]).recording for name in options}
    local = local or next(iter(recordings.values())).times.tz or UTC
    begins, ends = zip(*map(_priced_span, recordings.values()), strict=True)
    first, last = _span(plan, max(begins), min(ends).tz_convert(local), local)
    prices = {name: _prices_within(each, options[name], first, last, warnings) for name, each in recordings.items()}
    first = max(values.index[0] for values in prices.values())
    fitting = _longest_step([*edges, first.minute]) if edges else 60
    step = math.gcd(fitting, *(each.step_minutes for each in recordings.values()))
    times = pd.date_range(first, last, freq=f"{step}min", inclusive="left")
    return _Steps(times, step, {name: np.asarray(each.reindex(times, method="ffill")) for name, each in prices.items()})


def _early_start(plan: PlanSection, first: pd.Timestamp, step_minutes: int) -> Iterator[Notice]:
    if plan.start and first != _stated_start(plan.start, first.tz or UTC):
        yield timetable.TIMES_ROUNDED(
            f"plan.start lies within a step of {step_minutes} minutes, so the plan begins at {first:%H:%M}. "
            "If that time has passed, set plan.start to the beginning of the next step.",
            "plan.start",
        )


def _one_season(plan: PlanSection, terms: TariffTerms) -> Iterator[Notice]:
    season_is_chosen = terms.markets or plan.start or (plan.days or 0) >= DAYS_PER_YEAR
    if not season_is_chosen and any(map(timetable.varies_by_month, terms.timetables)):
        yield ONE_SEASON(
            "The tariff changes with the month, and the plan begins in January. For another season, set plan.start. "
            "For the whole year, set plan.days = 365.",
            "plan.start",
        )


def read_market(
    scenario: CarScenario, section: PricesSection, sources: dict[str, File], warnings: list[Notice]
) -> Market:
    """Read `[prices]`, and lay it on the steps of the plan. The files that it opens go into `sources`."""
    local = zone(scenario.project.timezone) if scenario.project.timezone else None
    terms = read_terms(section, scenario.folder, exports=scenario.grid.export_kw != 0, sells_at_own_price=True)
    sources |= terms.sources
    edges = timetable.edges(terms.timetables)
    if terms.markets:
        times, step, markets = _on_files(scenario.plan, terms, edges, local, warnings)
    else:
        times, step, markets = _on_a_timetable(scenario, edges, local or UTC)
    if not 0 < len(times) <= _MOST_STEPS:
        raise InputError(
            f"The plan has {len(times):,} steps, and may have 1 to {_MOST_STEPS:,}. Set plan.days.", keys=["plan.days"]
        )
    warnings += [*terms.notices, *timetable.off_the_step(edges, step)]
    warnings += [*_early_start(scenario.plan, times[0], step), *_one_season(scenario.plan, terms)]
    tariff = lay_on_steps(terms, times, step, real_calendar(times, step), markets)
    price, sell_price = bare_prices(terms, times, markets)
    timeline = Timeline(times.tz or UTC, step, times.tz_convert(UTC), repeats=False)
    return Market(timeline, price, tariff.buy_per_kwh if tariff.net_metering else sell_price, tariff)


def decisions(market: Market, published_at: str) -> list[Decision]:
    """Return the moments at which a day-ahead plan is made: at the start, and whenever new prices come out."""
    published = market.timeline.published_steps(hour_of(published_at))
    # Where the clocks go back over that time, prices that are out stay out.
    known_until = np.maximum.accumulate(np.arange(len(published)) + published)
    steps = np.flatnonzero(np.diff(known_until, prepend=0))
    return [Decision(int(step), int(min(known_until[step], len(published)))) for step in steps]
