"""Read every file that a scenario names, and cut each to whole years."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import UTC, tzinfo
from typing import Any

import numpy as np

from sizing.errors import InputError, InputProblem
from sizing.readers.globe import zone_by_longitude
from sizing.readers.load import from_appliances, from_months, read_load
from sizing.readers.load.appliance_list import ApplianceList
from sizing.readers.load.appliances import Appliance
from sizing.readers.load.two_way import read_two_way
from sizing.readers.meter import read_pv
from sizing.readers.series.column import FileSeries
from sizing.readers.series.recording import Recording
from sizing.readers.series.years import share_their_years, trim, whole_years
from sizing.readers.series.zones import standard_time
from sizing.readers.table.options import Options
from sizing.readers.table.source import File, open_source
from sizing.readers.weather import read_weather
from sizing.readers.weather.series import read_temperature, read_wind
from sizing.readers.weather.weather import COLUMNS, Weather
from sizing.scenario.battery import BatterySection
from sizing.scenario.sections import FileSection
from sizing.scenario.site import Scenario
from sizing.scenario.values import zone

_MOSTLY = 0.95


TEMPERATURE = "battery.temperature_c"
EXPORTS = "load.export_column"
"""The meter's exports go by this name. The series "load" is then its imports."""
BILLS = ".monthly_kwh"
APPLIANCES = ".appliances"
"""A load's series go by its own name, or by that with one of these endings.

A list of appliances has the ending only where the load's `file` holds bills.
"""
_READERS = {"pv": read_pv, "wind": read_wind, TEMPERATURE: read_temperature}


def wanted_columns(scenario: Scenario, weather: Weather) -> list[str]:
    """Return the weather's columns that the scenario uses. Only those have to be there, and whole."""
    data = weather.recording.data
    has = [column for column in COLUMNS if column in data and np.isfinite(data[column]).any()]
    wanted: list[str] = []

    def need(choices: list[str], what_for: str) -> str:
        found = next((column for column in choices if column in has), None)
        if found is None:
            lack = COLUMNS[choices[0]][0].partition(" in ")[0]
            raise InputError(
                f"{weather.recording.name} has no {lack}, which {what_for} needs. Download it with that column, "
                f"or leave out {what_for}."
            )
        wanted.append(found)
        return found

    if scenario.pv and scenario.pv.file is None:
        if "ghi" not in data and {"dni", "dhi"} <= set(has) and not {"pv_kw_per_kwp", "poa_global"} & set(has):
            raise InputError(weather.where_is_it(), keys=["weather.latitude_deg"])
        found = need(["ghi", "pv_kw_per_kwp", "poa_global"], "[pv]")
        if found == "ghi":
            # These can be estimated, which is better than to fill long gaps in them from other days.
            lit = data[np.isfinite(data["ghi"])]
            wanted += [name for name in ("dni", "dhi") if name in has and np.isfinite(lit[name]).mean() > _MOSTLY]
        wanted += [column for column in ("temp_air", "wind_speed") if column in has and found != "pv_kw_per_kwp"]
    if scenario.wind and scenario.wind.file is None:
        need(["wind_speed"], "[wind]")
        # For the air's density. Where it has gaps its mean will do, so it is no reason to refuse the file.
        wanted += ["temp_air"] if "temp_air" in has and np.isfinite(data["temp_air"]).all() else []
    if scenario.battery and scenario.battery.follows_the_weather:
        need(["temp_air"], "battery.temperature_c")
    if any(load.profile == "heat-pump" for load in scenario.loads.values()):
        need(["temp_air"], "the heat pump")
    return list(dict.fromkeys(wanted))


@dataclass
class SiteFiles:
    """The contents of a scenario's files, by the name of the section that names each."""

    zone: tzinfo
    sources: dict[str, File] = field(default_factory=dict)
    weather: Weather | None = None
    series: dict[str, FileSeries] = field(default_factory=dict)
    years: dict[str, Recording] = field(default_factory=dict)
    """Whole years with no gap, from the weather and from each series."""
    load_is_consumption: bool = False
    """Whether the load's file shows that what was read is all that the site uses, and not only what it buys."""


def columns_of(column: str | int | Sequence[str | int] | None) -> list[str]:
    """Turn the key `column` into a list of names."""
    return [] if column is None else [str(each) for each in ([column] if isinstance(column, str | int) else column)]


def options_of(prefix: str, section: FileSection, local_zone: tzinfo, **more: Any) -> Options:
    """Turn a section's keys into the options that a reader takes."""
    given = {key: value for key, value in section if key in Options.__dataclass_fields__} | more
    columns = columns_of(given.pop("column", None))
    stated = zone(section.timezone) if section.timezone else None
    first = next(iter(columns), None)
    return Options(prefix, column=first, more_columns=tuple(columns[1:]), zone=stated, local_zone=local_zone, **given)


def _open(scenario: Scenario, name: str, files: SiteFiles) -> File:
    """Open the file of a section. A file that two sections name is opened once."""
    sections = scenario.file_sections()
    section = sections[name]
    for other, source in files.sources.items():
        if isinstance(section.file, str) and (source.name, sections[other].sheet) == (section.file, section.sheet):
            break
    else:
        source = open_source(section.file, scenario.folder, section.sheet, f"{name}.")
    files.sources[name] = source
    return source


def _given(scenario: Scenario) -> dict[str, FileSection]:
    """Return the series to read, each with the section that holds its settings."""
    with_a_file = {name: section for name, section in scenario.file_sections().items() if section.file is not None}
    given = {name: with_a_file[name] for name in _READERS if name in with_a_file}
    for key, load in scenario.loads.items():
        given |= {name: with_a_file[name] for name in (key, key + BILLS) if name in with_a_file}
        if load.appliances:
            given[key + APPLIANCES if key in given else key] = load
        if isinstance(load.monthly_kwh, list):
            given[key + BILLS] = load
    return given


def _read_main_load(scenario: Scenario, files: SiteFiles, options: Options) -> dict[str, FileSeries]:
    """Read the load file of a site with panels, which may hold the meter's exports too."""
    source = _open(scenario, "load", files)
    named = columns_of(scenario.load.export_column) if scenario.load.names_exports else []
    meter = read_two_way(source, options, named, also_gives_pv=files.sources.get("pv") is source)
    files.load_is_consumption = meter.is_whole_load
    return {"load": meter.imports, EXPORTS: meter.exports} if meter.exports else {"load": meter.imports}


def _read_load(scenario: Scenario, name: str, files: SiteFiles, options: Options) -> FileSeries:
    key = name.removesuffix(BILLS).removesuffix(APPLIANCES)
    load = scenario.loads[key]
    volts = (scenario.battery or BatterySection()).voltage_v
    if name == key + BILLS and isinstance(load.monthly_kwh, list):
        return from_months(name, load.monthly_kwh, options)
    if load.appliances and (name == key + APPLIANCES or (name == key and load.file is None)):
        listed = ApplianceList([Appliance(**each.as_read(volts)) for each in load.appliances])
        return from_appliances(key + APPLIANCES, listed, options)
    # A file's amps are many times too much at the default voltage of another system, so that one is never assumed.
    if load.coupling == "dc" and scenario.battery and "voltage_v" in scenario.battery.model_fields_set:
        options = replace(options, dc_volts=volts)
    return read_load(_open(scenario, name, files), options)


def _read_series(scenario: Scenario, name: str, files: SiteFiles, options: Options) -> dict[str, FileSeries]:
    """Return what one section's file holds, by name. Only a meter's has more than one series."""
    if name in _READERS:
        return {name: _READERS[name](_open(scenario, name, files), options)}
    if name == "load" and scenario.may_have_metered_exports:
        return _read_main_load(scenario, files, options)
    return {name: _read_load(scenario, name, files, options)}


@contextmanager
def _collecting(problems: list[str], section: str) -> Iterator[None]:
    """Add a reader's problems to the list. Another file in that `section` may mend any of them."""
    try:
        yield
    except InputError as error:
        for problem in error.problems:
            if problem not in problems:
                problems.append(InputProblem(problem, [*problem.keys, f"{section}.file"], problem.choices))


def read_files(scenario: Scenario) -> SiteFiles:
    """Read all the files, or raise an `InputError` with the problems of all of them."""
    problems: list[str] = []
    read: dict[str, tuple[Recording, Options]] = {}
    stated = zone(scenario.project.timezone) if scenario.project.timezone else None
    files = SiteFiles(stated or UTC)
    if scenario.weather:
        with _collecting(problems, "weather"):
            longitude = scenario.weather.longitude_deg
            options = options_of("weather.", scenario.weather, stated or zone_by_longitude(longitude or 0))
            weather = files.weather = read_weather(_open(scenario, "weather", files), options)
            files.zone = stated or weather.local_zone or zone_by_longitude(weather.longitude_deg or 0)
            if wanted := wanted_columns(scenario, weather):
                read["weather"] = (
                    trim(replace(weather.recording, data=weather.recording.data[wanted])),
                    options,
                )
    for name, section in _given(scenario).items():
        with _collecting(problems, name):
            # A load with no clock changes is usually read on the clock. But if the generation's file has none either,
            # both are read in standard time, so that they stay in step.
            beside = any(recording.even_days for other, (recording, _) in read.items() if not other.startswith("load"))
            prefix = next((f"{key}." for key, load in scenario.loads.items() if load is section), f"{name}.")
            options = options_of(prefix, section, files.zone, follows_clock=name.startswith("load") and not beside)
            found = _read_series(scenario, name, files, options)
            files.series |= found
            read |= {key: (trim(series.recording), options) for key, series in found.items()}
    keep_leap_day = share_their_years([recording for recording, _ in read.values()])
    for name, (recording, options) in read.items():
        with _collecting(problems, name):
            files.years[name] = whole_years(recording, standard_time(files.zone), options, keep_leap_day)
    if problems:
        raise InputError(*problems)
    return files
