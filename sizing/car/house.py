"""The house's load and PV over a plan's period."""

from dataclasses import replace
from datetime import UTC, tzinfo

import numpy as np
import pandas as pd

from models.tariff import Ints
from models.units import DAYS_PER_YEAR, Flags, Floats
from sizing.car.market import Market
from sizing.notices import Notice
from sizing.readers.series.recording import VALUE, Recording
from sizing.readers.series.zones import standard_time
from sizing.readers.table.source import File
from sizing.scenario.car import CarScenario
from sizing.scenario.grid import RULE_KEYS
from sizing.scenario.loading import sizing_scenario
from sizing.scenario.site import Scenario
from sizing.scenario.site_notices import NO_PRICE
from sizing.scenario.values import values_of
from sizing.site import demand, generation
from sizing.site.build import LOAD_OUT_OF_PROPORTION, Site, build_site
from sizing.site.timeline import Timeline, common_timeline, on_the_clock, position, subdivided

SITE_ONLY = {
    "grid": [
        "strategy",
        "reserve_soc",
        "charge_from_grid",
        "outages",
        *RULE_KEYS,
        "sell_grid_energy",
    ],
    "load": [
        "peak_kw",
        "surge_kw",
        "growth_per_year",
        "critical_share",
        "outages_included",
        "export_column",
        "add",
        "coupling",
    ],
    "pv": [
        "coupling",
        "panel_w",
        "age_years",
        "max_kwp",
        "converter_cost_per_kwp",
        "converter_life_years",
        "degradation_per_year",
        "life_years",
        "cost_per_kwp",
        "replacement_cost_per_kwp",
        "om_per_kwp_year",
    ],
}
"""The keys that mean nothing to a car's plan."""
_YEARS = 3


def _site(scenario: CarScenario, market: Market) -> Site:
    # A file that covers just the period will do. The rest of its year is filled, with a warning that gives the dates.
    short: dict[str, dict[str, object]] = {}
    for name in ("load", "pv", "weather"):
        if section := getattr(scenario, name):
            given = section.model_fields_set - set(SITE_ONLY.get(name, ()))
            short[name] = {} if section.file is None else {"fill": "repeat"}
            short[name] |= {key: value for key, value in section if key in given}
    project = {"timezone": str(market.timeline.zone), "years": _YEARS}
    blank = Scenario()
    blank._folder = scenario.folder
    return build_site(
        sizing_scenario(blank, {"load": {"profile": "constant", "annual_kwh": 1}, **short, "project": project})
    )


def _rows_at(times: pd.DatetimeIndex, step_minutes: int, moments: pd.DatetimeIndex) -> tuple[Ints, Flags]:
    """Return the last of the rising `times` at or before each moment, and whether its step holds the moment."""
    rows = np.maximum(times.as_unit("ns").searchsorted(moments, side="right") - 1, 0)
    since = np.asarray((moments - times[rows]) / pd.Timedelta(minutes=step_minutes))
    return rows, (since >= 0) & (since < 1)


def _on_like_days(moments: pd.DatetimeIndex, times: pd.DatetimeIndex, zone: tzinfo) -> pd.DatetimeIndex:
    """Return the same times of day, on the dates of `times` that have the same weekday and are nearest in the year.

    A date in the same month is preferred, since profiles, bills and appliances change with the month.
    """
    clock = moments.tz_convert(zone).tz_localize(None)
    counts = times.tz_convert(zone).tz_localize(None).normalize().value_counts().sort_index()
    known = pd.DatetimeIndex(counts.index[counts > 0.9 * counts.median()])
    which, days = clock.normalize().factorize()
    weekday, month, day_of_year = np.array([known.day_of_week, known.month, known.day_of_year])
    chosen = []
    for day in days:
        apart = np.abs(day_of_year - day.day_of_year)
        # The weekday matters most, then the month, and then the date.
        unlike = np.where(weekday == day.day_of_week, 0, 1000) + np.where(month == day.month, 0, 10)
        chosen.append((unlike + np.minimum(apart, DAYS_PER_YEAR - apart)).argmin())
    return on_the_clock(clock + (known[chosen] - pd.DatetimeIndex(days))[which], zone)


def _beyond_the_years(site: Site, name: str, moments: pd.DatetimeIndex) -> tuple[Recording, Ints, Flags]:
    """Return a file as it was read, its row for each moment, and where only that has a value, as on 29 February."""
    year = site.files.years[name]
    source = site.files.weather if name == "weather" else site.files.series[name]
    assert source is not None
    read = source.recording
    data = read.data[year.data.columns]
    read = replace(read, data=data.loc[np.isfinite(data.to_numpy()).all(axis=1), :])
    rows, held = _rows_at(read.times, read.step_minutes, moments)
    return read, rows, held & ~_rows_at(year.times, year.step_minutes, moments)[1] & (not read.typical)


def _in_the_years_of(moments: pd.DatetimeIndex, timeline: Timeline) -> Timeline:
    """Return the calendar years that the moments touch, without 29 February."""
    standard = standard_time(timeline.zone)
    step = pd.Timedelta(minutes=timeline.step_minutes)
    first, last = moments[[0, -1]].tz_convert(standard).year
    times = pd.date_range(str(first), str(last + 1), freq=step, inclusive="left", tz=standard)
    return replace(timeline, times=times[(times.month != 2) | (times.day != 29)].tz_convert(UTC))


def _load_kw(site: Site, moments: pd.DatetimeIndex) -> Floats:
    """Return the house's load at these moments.

    A profile or a list of appliances is laid on the plan's own dates. A file lends like days for those it lacks.
    """
    files = site.files
    section = site.scenario.load
    series = site.files.series.get("load")
    is_recorded = series is not None and not series.appliances and series.periods is None
    timeline = common_timeline([year for name, year in files.years.items() if name.startswith("load")], files.zone, 1)
    timeline = timeline if is_recorded else _in_the_years_of(moments, timeline)
    year_kw = demand.StatedLoad("load", section, files, timeline).power_kw(None, [])
    times = timeline.times
    rows, held = _rows_at(times, timeline.step_minutes, moments)
    if not held.all():
        rows = np.where(held, rows, _rows_at(times, 1, _on_like_days(moments, times, files.zone))[0])
    if not is_recorded or section.random_seed is not None:
        return np.asarray(year_kw[rows])
    read, own_rows, only_there = _beyond_the_years(site, "load", moments)
    scale = year_kw.mean() / files.years["load"].data[VALUE].mean()
    return np.where(only_there, scale * np.maximum(read.data[VALUE].to_numpy()[own_rows], 0), year_kw[rows])


def _pv_kw_per_kwp(site: Site, moments: pd.DatetimeIndex) -> Floats:
    """Return the PV output at these moments, by local date and time, as in sizing.

    Where its data have no 29 February, 1 March stands in.
    """
    timeline = site.timeline
    files = site.files
    section = site.scenario.pv
    assert section is not None
    minutes = position(moments, timeline.zone) - position(timeline.times[:1], timeline.zone)
    by_date_kw = site.system.pv_kw_per_kwp[minutes // timeline.step_minutes % len(timeline.times)]
    name = "weather" if section.file is None else "pv"
    read, rows, only_there = _beyond_the_years(site, name, moments)
    if not only_there.any():
        return np.asarray(by_date_kw)
    own_kw = generation.pv_output(section, site.system.pv_on_ac, replace(files, years={name: read}), [])[0]
    return np.where(only_there, own_kw[rows], by_date_kw)


def house_kw(
    scenario: CarScenario, market: Market, sources: dict[str, File], warnings: list[Notice]
) -> tuple[Floats, Floats]:
    """Return the house's load and its PV output in each step of the plan."""
    load = scenario.load
    pv = scenario.pv
    none = np.zeros(len(market.timeline.times))
    if load is None and pv is None:
        return none, none
    site = _site(scenario, market)
    moments = subdivided(market.timeline.clock, market.timeline.step_minutes)
    sources |= site.files.sources
    warnings += [each for each in site.warnings if each.kind not in (NO_PRICE, LOAD_OUT_OF_PROPORTION)]

    def by_step(kw: Floats) -> Floats:
        return np.asarray(kw.reshape(len(none), -1).mean(axis=1))

    return (
        by_step(_load_kw(site, moments)) if load else none,
        by_step(_pv_kw_per_kwp(site, moments)) * values_of(pv.total_kwp)[0] if pv else none,
    )
