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
from sizing.scenario.sections import FileSection
from sizing.scenario.site import Scenario
from sizing.scenario.values import zone

_MOSTLY = 0.95


TEMPERATURE = "battery.temperature_c"
BILLS = "load.monthly_kwh"
APPLIANCES = "load.appliances"
"""A list of appliances goes by this name where `load.file` holds bills. Otherwise its name is "load"."""
_READERS = {"pv": read_pv, "wind": read_wind, TEMPERATURE: read_temperature, "load": read_load, BILLS: read_load}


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
    load = scenario.load
    sections = scenario.file_sections()
    given = {name: sections[name] for name in _READERS if name in sections and sections[name].file is not None}
    if load.appliances:
        given[APPLIANCES if "load" in given else "load"] = load
    return given | ({BILLS: load} if isinstance(load.monthly_kwh, list) else {})


def _read_series(scenario: Scenario, name: str, files: SiteFiles, options: Options) -> FileSeries:
    load = scenario.load
    if name == BILLS and isinstance(load.monthly_kwh, list):
        return from_months(name, load.monthly_kwh, options)
    if load.appliances and (name == APPLIANCES or (name == "load" and load.file is None)):
        return from_appliances(
            APPLIANCES, ApplianceList([Appliance(**each.as_read()) for each in load.appliances]), options
        )
    return _READERS[name](_open(scenario, name, files), options)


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
            prefix = "load." if section is scenario.load else f"{name}."
            options = options_of(prefix, section, files.zone, follows_clock=name.startswith("load") and not beside)
            files.series[name] = _read_series(scenario, name, files, options)
            read[name] = trim(files.series[name].recording), options
    keep_leap_day = share_their_years([recording for recording, _ in read.values()])
    for name, (recording, options) in read.items():
        with _collecting(problems, name):
            files.years[name] = whole_years(recording, standard_time(files.zone), options, keep_leap_day)
    if problems:
        raise InputError(*problems)
    return files
