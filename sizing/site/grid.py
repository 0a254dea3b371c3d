"""A site's tariff and outages on its timeline."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from models.bill import at_the_margin
from models.equipment import OutageRate, draw_outages
from models.tariff import Tariff, whole_years_calendar
from models.units import Flags, Floats
from sizing.notices import Code, Notice, PlainWords, Rank, Severity
from sizing.readers.outages import read_outage_log
from sizing.readers.prices import read_prices
from sizing.readers.series import plausible
from sizing.readers.series.recording import STEPS_MINUTES, VALUE, Recording
from sizing.readers.series.years import trim, whole_years
from sizing.readers.series.zones import standard_time
from sizing.readers.table.calendar import minutes_of
from sizing.readers.table.source import File, open_source
from sizing.scenario.grid import DrawnOutages, GridSection, OutageFile, Period, PricesSection
from sizing.scenario.sections import ignored
from sizing.site.files import SiteFiles, options_of
from sizing.site.outages import OUTAGES, ListedOutages, down_at, listed_outages
from sizing.site.timeline import FINEST_MINUTES, MINUTES_PER_YEAR, Timeline, position, years_in
from sizing.tariff import timetable
from sizing.tariff.steps import lay_on_steps
from sizing.tariff.terms import TariffTerms, read_terms

_FREE = PricesSection(tariff=[Period(per_kwh=0.0, sell_per_kwh=0.0)])
_USUAL_WINDOW_MINUTES = 15

FREE_GRID = Code(
    "free-grid",
    "There is a grid but no prices, so its energy costs nothing.",
    rank=Rank(Severity.GRAVE, 230),
    for_clients=PlainWords("Energy from the grid is counted as free.", "Give the tariff."),
    advice="Give the tariff.",
)
ASSUMED_WEEKDAYS = Code("assumed-weekdays", "The load has no dates, so its weekdays may not be those of the tariff.")
DEMAND_WINDOW = Code(
    "demand-window",
    "The load's step is not the time over which the utility measures a peak.",
    rank=Rank(Severity.COSTLY, 250),
    for_clients=PlainWords("The real charge for peak demand may differ.", "Use the meter's own readings."),
    advice="Use the meter's own readings.",
)
PRICES_PART_USED = Code(
    "prices-part-used", "A price file has more years than the other series, and only some are used."
)


@dataclass(frozen=True, eq=False)
class GridInputs:
    """The tariff and the outages as they were read, before there is a timeline."""

    terms: TariffTerms
    markets: dict[str, Recording]
    """Whole years of the price files."""
    outages: ListedOutages | Flags | OutageRate | None
    """A file's cuts, a rota's timetable, or the rate at which cuts are drawn."""
    dated_load: Recording | None
    step_minutes: int
    """The longest step on which the tariff's edges, the prices and the cuts fall."""
    sources: dict[str, File]
    notices: tuple[Notice, ...]

    @property
    def outage_rate(self) -> OutageRate | None:
        """The rate of outages, where they are drawn at random."""
        return self.outages if isinstance(self.outages, OutageRate) else None


def _markets(terms: TariffTerms, files: SiteFiles, notices: list[Notice]) -> dict[str, Recording]:
    markets = {}
    zone = files.zone
    others = max(map(years_in, files.years.values()), default=1)
    for name, section in terms.markets.items():
        options = options_of(f"{name}.", section, zone, follows_clock=True)
        recording = trim(read_prices(terms.sources[name], options).recording)
        year = markets[name] = whole_years(recording, standard_time(zone), options)
        notices += [*year.warnings, *plausible.odd_prices(year.name, year.data[VALUE].to_numpy(), f"{name}.unit")]
        if years_in(year) > others:
            notices.append(
                PRICES_PART_USED(
                    f"{year.name} has {years_in(year)} years of prices, but the load and the weather have {others}, "
                    "so only as many are used: those of the load's dates, if it has them. To choose, cut the file.",
                    f"{name}.file",
                )
            )
    return markets


def _drawn_step(rate: OutageRate) -> int:
    """Return a step of which a mean outage has at least two, so that outages differ in length."""
    most = rate.mean_hours * 30 if rate.per_year else 60
    return max(step for step in STEPS_MINUTES if step <= max(most, FINEST_MINUTES))


def _step_minutes(edges: list[int], files: SiteFiles) -> int:
    """Return the longest step on which all these edges fall.

    `edges` are minutes of local time. The series' own steps may begin off the hour.
    """
    if edges:
        edges = edges + [int(position(each.times[:1], files.zone)[0]) for each in files.years.values()]
    return max((step for step in STEPS_MINUTES if math.gcd(*edges) % step == 0), default=FINEST_MINUTES)


def _metered_load(files: SiteFiles) -> Recording | None:
    """Return the load's own recording, unless it is bills. Bills have no steps and no weekdays of their own."""
    load = files.years.get("load")
    return load if load and files.series["load"].periods is None else None


def _load_notices(terms: TariffTerms, files: SiteFiles, by_weekday: bool) -> Iterator[Notice]:
    load = _metered_load(files) if "load" in files.sources else None
    rates = terms.rates
    if load and load.typical and load.format not in ("appliance list", "typical day") and by_weekday:
        yield ASSUMED_WEEKDAYS(
            f"{load.name} has no dates of one real year, so its weekdays may not be those on which prices or cuts "
            "fall. Add a column of dates and times.",
            "load.file",
        )
    window = rates.demand_window_minutes or _USUAL_WINDOW_MINUTES
    step = load.step_minutes if load else 60
    if any([*rates.demand, *rates.monthly_demand]) and step != window:
        measures = "measures" if rates.demand_window_minutes else "usually measures"
        yield DEMAND_WINDOW(
            f"The load has steps of {step} minutes, but a utility {measures} peaks over {window:g}. "
            f"The real demand charge may well be {'higher' if step > window else 'lower'}.",
            "load.file",
        )


def _dated_load(files: SiteFiles) -> Recording | None:
    load = _metered_load(files)
    return load if load and not load.typical else None


def read_grid(prices: PricesSection | None, grid: GridSection | None, folder: Path, files: SiteFiles) -> GridInputs:
    """Read the tariff and the outages. With no `prices`, the mains is free."""
    grid = grid or GridSection()
    zone = files.zone
    terms = read_terms(prices or _FREE, folder, exports=grid.export_kw != 0, sells_at_own_price=False)
    sources = dict(terms.sources)
    notices = list(terms.notices)
    if prices is None:
        notices.append(FREE_GRID("There is no [prices], so energy from the grid is taken as free.", "prices"))
    markets = _markets(terms, files, notices)
    tables = terms.timetables
    edges = [edge for each in markets.values() for edge in position(each.times[:2], zone).tolist()]
    outages: ListedOutages | Flags | OutageRate | None = None
    longest = 60
    if isinstance(stated := grid.outages, OutageFile):
        source = sources[OUTAGES] = open_source(stated.file, folder, stated.sheet, f"{OUTAGES}.")
        outages = listed_outages(
            source.name, read_outage_log(source, options_of(f"{OUTAGES}.", stated, zone)), zone, notices
        )
        notices += ignored(OUTAGES, stated, ["stamps", "fill"], "each row is one cut")
        edges += [*outages.starts.tolist(), *outages.ends.tolist()]
    elif isinstance(stated, DrawnOutages):
        outages = OutageRate(stated.per_year, stated.mean_hours)
        longest = _drawn_step(outages)
    elif stated:
        outages = timetable.last_to_cover(stated) >= 0
        tables.append(outages)
        notices += timetable.past_midnight(OUTAGES, stated)
    changes = timetable.edges(tables) + _timer_edges(grid)
    notices += timetable.off_the_step(changes, FINEST_MINUTES)
    notices += _load_notices(terms, files, any(map(timetable.varies_by_weekday, tables)))
    step_minutes = math.gcd(_step_minutes(edges + changes, files), longest)
    return GridInputs(terms, markets, outages, _dated_load(files), step_minutes, sources, tuple(notices))


def _clock(load: Recording | None, timeline: Timeline) -> pd.DatetimeIndex:
    """Return the local time of each step, on the load's own dates where it has any."""
    if load is None:
        return timeline.clock
    rows = timeline.place(np.arange(len(load.times), dtype=float), load).astype(int)
    starts = load.times[rows]
    within = (position(timeline.times, timeline.zone) - position(starts, timeline.zone)) % load.step_minutes
    return (starts + pd.to_timedelta(within, unit="min")).tz_convert(timeline.zone)


def load_clock(files: SiteFiles, timeline: Timeline) -> pd.DatetimeIndex:
    """Return the clock that the tariff, the timers and added loads follow."""
    return _clock(_dated_load(files), timeline)


def timer_steps(between: str | None, files: SiteFiles, timeline: Timeline) -> Flags | None:
    """Return the steps that begin within a timer's hours, or None where it has none."""
    if between is None:
        return None
    clock = load_clock(files, timeline)
    return np.asarray(minutes_of(between)[clock.hour * 60 + clock.minute])


def _timer_edges(grid: GridSection) -> list[int]:
    """Return the minutes of the day at which a timer starts or stops."""
    timers = [minutes_of(hours) for hours in (grid.charge_between, grid.sell_between) if hours and grid.follows_rules]
    return [int(edge) for minutes in timers for edge in np.flatnonzero(minutes != np.roll(minutes, 1))]


def tariff_on(inputs: GridInputs, files: SiteFiles, timeline: Timeline, load_kw: Floats | None = None) -> Tariff:
    """Lay the tariff on the timeline.

    With `load_kw`, a tiered price is that of the tier which the load reaches, and not that of the first.
    """
    clock = load_clock(files, timeline)
    step = timeline.step_minutes
    minutes = position(clock, timeline.zone)
    markets = {}
    for name, market in inputs.markets.items():
        rows = (minutes - position(market.times[:1], timeline.zone)) // market.step_minutes
        markets[name] = market.data[VALUE].to_numpy().take(rows % len(market.data))
    # A year that begins late in a month has most of that month at its end.
    first_month = clock[15 * 1440 // step].month - 1
    calendar = whole_years_calendar(len(clock), MINUTES_PER_YEAR // step, first_month)
    tariff = lay_on_steps(inputs.terms, clock, step, calendar, markets)
    return tariff if load_kw is None else at_the_margin(tariff, load_kw)


def outages_on(inputs: GridInputs, timeline: Timeline, years: int, seed: int) -> Flags | None:
    """Return whether the mains is down in each step.

    It is as long as the timeline where it repeats with that. Drawn cuts, and a file of more years than the timeline
    has, span all the `years`.
    """
    outages = inputs.outages
    step = timeline.step_minutes
    steps = years * MINUTES_PER_YEAR // step
    if outages is None:
        return None
    if isinstance(outages, OutageRate):
        return draw_outages(outages, steps, step / 60, np.random.default_rng(seed))
    clock = _clock(inputs.dated_load, timeline)
    if not isinstance(outages, ListedOutages):
        return timetable.at(outages, clock)
    minutes = position(clock, timeline.zone)
    # A timeline of several years may be one year of load, repeated.
    spans_the_file = np.ptp(minutes) >= (outages.years - 0.5) * MINUTES_PER_YEAR
    if spans_the_file and len(clock) * step % (outages.years * MINUTES_PER_YEAR) == 0:
        return down_at(outages, minutes)
    return down_at(outages, minutes[0] + np.arange(steps) * step)
