"""Put a scenario's series and parts together, on a timeline whose steps fit all that goes by the clock."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from dispatch.accounts import PartPrices
from dispatch.system import System
from models.equipment import Grid, shed_temperature_c
from models.units import HOURS_PER_YEAR, Flags, Floats
from sizing.notices import ASSUMED_TIMEZONE, SUN_OUT_OF_STEP, UNIT_MAY_BE_WRONG, Code, Notice, Rank, Severity
from sizing.readers.meter import EXISTING_PANELS
from sizing.readers.series.recording import VALUE
from sizing.readers.series.zones import standard_time
from sizing.readers.table.calendar import hour_of, minutes_of
from sizing.readers.table.source import File
from sizing.scenario.battery import BatterySection, Shed
from sizing.scenario.grid import GridSection
from sizing.scenario.sections import SeriesSection
from sizing.scenario.site import Scenario, foresight_of
from sizing.scenario.site_notices import notices_of
from sizing.scenario.values import AUTO, values_of
from sizing.site import generation, parts
from sizing.site.files import EXPORTS, TEMPERATURE, SiteFiles, read_files
from sizing.site.grid import GridInputs, outages_on, read_grid, tariff_on, timer_steps
from sizing.site.loads import Loads, loads_of
from sizing.site.notices import premise_notices, strategy_notices
from sizing.site.outage_load import outages_of
from sizing.site.peak_requirement import PeakRequirement, peak_requirement_of
from sizing.site.timeline import FINEST_MINUTES, Timeline, common_timeline, subdivided
from sizing.tariff.terms import ASSUMED_METERING, ASSUMED_SELL_PRICE

TIMEZONE_FAR_FROM_SITE = Code(
    "timezone-far-from-site",
    "The project's clock is hours away from the sun at the weather's site.",
    rank=Rank(Severity.GRAVE, 260),
    for_clients=SUN_OUT_OF_STEP,
)
LOAD_OUT_OF_PROPORTION = Code(
    "load-out-of-proportion",
    "The load is far too large or too small for the sizes.",
    rank=Rank(Severity.GRAVE, 50),
    for_clients=UNIT_MAY_BE_WRONG,
)


def _shortened(timeline: Timeline, *minutes: int) -> Timeline:
    """Return the timeline with a step that divides each of `minutes`, or else with the shortest."""
    step_minutes = math.gcd(timeline.step_minutes, *minutes)
    step_minutes = step_minutes if step_minutes % FINEST_MINUTES == 0 else FINEST_MINUTES
    return Timeline(timeline.zone, step_minutes, subdivided(timeline.times, timeline.step_minutes, step_minutes))


def fitted_timeline(scenario: Scenario, files: SiteFiles, mains: GridInputs | None) -> Timeline:
    """Return the files' common timeline, with steps that also fit the tariff, the outages and the quiet hours."""
    timeline = common_timeline(files.years.values(), files.zone, scenario.project.years)
    edges = [mains.step_minutes] if mains else []
    if scenario.generator and scenario.generator.quiet:
        quiet = minutes_of(scenario.generator.quiet)
        edges += (np.flatnonzero(quiet != np.roll(quiet, 1)) - timeline.finest_clock()[0].minute).tolist()
    return _shortened(timeline, *edges) if edges else timeline


def quiet_steps(scenario: Scenario, timeline: Timeline) -> Flags | None:
    """Return the steps in which the generator must not run. A step is quiet if any of it is."""
    if not (scenario.generator and scenario.generator.quiet):
        return None
    clock = timeline.finest_clock()
    in_a_day = np.asarray(minutes_of(scenario.generator.quiet).reshape(-1, FINEST_MINUTES).any(axis=1))
    quiet = in_a_day[(clock.hour * 60 + clock.minute) // FINEST_MINUTES]
    return np.asarray(quiet.reshape(len(timeline.times), -1).any(axis=1))


@dataclass(frozen=True)
class Site:
    """A scenario with its files read, and with all that the simulator takes."""

    scenario: Scenario
    files: SiteFiles
    sources: dict[str, File]
    """The sources of `files`, and the grid's."""
    timeline: Timeline
    system: System
    prices: PartPrices
    loads: Loads
    requirement: PeakRequirement
    warnings: tuple[Notice, ...]


def _zone_warnings(scenario: Scenario, files: SiteFiles) -> Iterator[Notice]:
    if files.weather is None or files.weather.longitude_deg is None:
        return
    if scenario.project.timezone is None:
        yield ASSUMED_TIMEZONE(
            f"project.timezone is not set, so the load follows {files.zone} all year. "
            "If the site's clocks differ from that, or change in summer, set it.",
            "project.timezone",
        )
        return
    offset_h = standard_time(files.zone).utcoffset(None) / pd.Timedelta(hours=1)
    apart_h = (offset_h - files.weather.longitude_deg / 15 + 12) % 24 - 12
    if abs(apart_h) > 3:
        yield TIMEZONE_FAR_FROM_SITE(
            f'project.timezone = "{scenario.project.timezone}" is {abs(apart_h):.1f} h from the sun time of '
            f"{files.weather.recording.name}, and the load follows that clock. "
            "Check that the time zone and the weather are both those of the site.",
            "project.timezone",
        )


def _largest(size: Any) -> float:
    return float(max(values_of(size or 0), default=0.0))


def _scale_warnings(scenario: Scenario, system: System) -> Iterator[Notice]:
    """Warn of a load in the wrong unit, which shows against the sizes that the user has in mind."""
    pv = scenario.pv
    wind = scenario.wind
    generator = scenario.generator
    if scenario.load.file is None or scenario.on_grid or (pv and pv.total_kwp == AUTO):
        return
    supply_kw = (
        _largest(pv and pv.total_kwp) * system.pv_kw_per_kwp.mean()
        + _largest(wind and wind.total_count) * system.turbine_kw.mean()
        + _largest(generator and generator.total_kw) / 3
    )
    mean_kw = system.load_kw.mean()
    if supply_kw and not 1 / 200 < mean_kw / supply_kw < 50:
        annual_kwh = mean_kw * HOURS_PER_YEAR
        yield LOAD_OUT_OF_PROPORTION(
            f"The load is {annual_kwh:,.{0 if annual_kwh >= 10 else 2}f} kWh a year, which is out of all proportion "
            "to the sizes. If it is 1,000 times off, set load.unit.",
            "load.unit",
        )


def _grid_warnings(scenario: Scenario, mains: GridInputs) -> list[Notice]:
    """Return the notices about the grid. A site with nothing to export is told nothing of what exports earn."""
    if (
        scenario.pv
        or scenario.wind
        or (scenario.grid and (scenario.grid.export_from_battery or scenario.grid.sell_between))
    ):
        return list(mains.notices)
    return [each for each in mains.notices if each.kind not in (ASSUMED_SELL_PRICE, ASSUMED_METERING)]


def _file_warnings(scenario: Scenario, files: SiteFiles) -> list[Notice]:
    """Return the readers' notices, but for those that ask about existing panels where the scenario has answered."""
    is_answered = scenario.load.export_column is False or EXPORTS in files.years or files.load_is_consumption
    notices = [notice for year in files.years.values() for notice in year.warnings]
    return [notice for notice in notices if not (is_answered and notice.key == EXISTING_PANELS)]


def _temperature_c(section: BatterySection, files: SiteFiles, timeline: Timeline) -> Floats:
    given = section.temperature_c
    if isinstance(given, SeriesSection):
        return timeline.place(files.years[TEMPERATURE].data[VALUE].to_numpy(), files.years[TEMPERATURE])
    if not section.follows_the_weather:
        return np.full(len(timeline.times), given)
    air_c = timeline.place(files.years["weather"].data["temp_air"].to_numpy(), files.years["weather"])
    if isinstance(given, Shed):
        return shed_temperature_c(air_c, timeline.step_minutes / 60, given.weather_lag_hours, given.above_c)
    return air_c


def _grid(
    scenario: Scenario, files: SiteFiles, timeline: Timeline, mains: GridInputs, load_kw: Floats, down: Flags | None
) -> Grid:
    section = scenario.grid or GridSection()
    prices = scenario.prices
    by_rules = section.follows_rules and scenario.battery is not None
    return parts.by_name(
        Grid,
        section,
        tariff=tariff_on(mains, files, timeline, load_kw),
        down=down,
        critical_share=scenario.load.critical_share,
        outage_rate=mains.outage_rate,
        export_from_battery=section.sells_stored_energy,
        charge_timer=timer_steps(section.charge_between if by_rules else None, files, timeline),
        sell_timer=timer_steps(section.sell_between if by_rules else None, files, timeline),
        shaves=by_rules and section.shave_to_kw is not None,
        published_steps=timeline.published_steps(hour_of(prices.published_at)) if prices and mains.markets else None,
    )


def build_site(scenario: Scenario) -> Site:
    """Read a scenario's files, and build its `System`."""
    files = read_files(scenario)
    if scenario.wind and scenario.wind.file is None and files.weather:  # The same wind cools the panels.
        files.weather = replace(files.weather, wind_height_m=generation.measured_height_m(scenario.wind, files))
    warnings = [*notices_of(scenario), *_zone_warnings(scenario, files)]
    warnings += _file_warnings(scenario, files)
    mains = read_grid(scenario.prices, scenario.grid, scenario.folder, files) if scenario.on_grid else None
    if mains:
        warnings += _grid_warnings(scenario, mains)
    timeline = fitted_timeline(scenario, files, mains)
    none = np.zeros(len(timeline.times))
    pv = scenario.pv
    wind = scenario.wind
    battery = scenario.battery or BatterySection()
    prices = parts.prices(scenario)
    down = outages_on(mains, timeline, scenario.project.years, scenario.search.seed) if mains else None
    outages = outages_of(down, len(timeline.times), are_drawn=bool(mains and mains.outage_rate))
    pv_warnings: list[Notice] = []
    pv_kw_per_kwp = None
    if pv and (pv.file is not None or files.weather):
        pv_kw_per_kwp = timeline.place(*generation.pv_output(pv, scenario.pv_on_ac, files, pv_warnings))
    loads = loads_of(scenario, files, timeline, pv_kw_per_kwp, outages, warnings)
    load_kw = loads.total_kw
    bought_kw = load_kw
    if loads.metered:
        bought_kw = np.maximum(load_kw - loads.metered.output_kw, 0.0) + loads.metered.counterflow_kw
    warnings += pv_warnings
    system = System(
        years=scenario.project.years,
        steps_per_day=1440 // timeline.step_minutes,
        load_kw=load_kw,
        pv_kw_per_kwp=none if pv_kw_per_kwp is None else pv_kw_per_kwp,
        turbine_kw=timeline.place(*generation.turbine_output(wind, files, warnings)) if wind else none,
        battery_temperature_c=_temperature_c(battery, files, timeline),
        battery=parts.battery(battery),
        inverter=parts.inverter(scenario.inverter, battery),
        generator=parts.generator(scenario.generator),
        pv_degradation_per_year=pv.degradation_per_year if pv else 0.0,
        pv_life_years=pv.life_years if pv else np.inf,
        pv_on_ac=scenario.pv_on_ac,
        load_growth_per_year=scenario.load.growth_per_year,
        quiet=quiet_steps(scenario, timeline),
        grid=_grid(scenario, files, timeline, mains, bought_kw, down) if mains else None,
        foresight=foresight_of(scenario),
        running_prices=parts.running_prices(prices),
        existing=parts.existing(scenario),
        dc_share=loads.dc_share,
        metered=loads.metered,
    )
    warnings += _scale_warnings(scenario, system)
    is_known_to_be_whole = files.load_is_consumption or scenario.load.export_column is False
    may_lack_own_use = loads.parts[0].stated.is_metered and not (loads.metered or is_known_to_be_whole)
    warnings += premise_notices(scenario, prices.finance, may_lack_own_use)
    warnings += strategy_notices(scenario, system)
    requirement = peak_requirement_of(scenario, system, loads.parts, timeline)
    sources = files.sources | (mains.sources if mains else {})
    return Site(scenario, files, sources, timeline, system, prices, loads, requirement, tuple(dict.fromkeys(warnings)))
