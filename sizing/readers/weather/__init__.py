"""Read weather files. A new format is a function that returns `Weather`, and a line in `_FORMATS`."""

import re
from dataclasses import replace

from sizing.errors import InputError
from sizing.readers.table.options import Options
from sizing.readers.table.source import File, Folder, Frame
from sizing.readers.weather import by_pvlib, layouts, recast, tables
from sizing.readers.weather.components import with_global
from sizing.readers.weather.plausible import at_the_stated_place
from sizing.readers.weather.weather import COLUMNS, Reader, Weather, refuse_impossible

_OPEN_METEO_NAME = (
    r"(?:temperature|relative_?humidity|dew_?point)_2m\b|(?:shortwave|direct|diffuse)_radiation|wind_?speed_\d+m\b"
)
# What marks a format among a file's first lines, and its reader. The first that fits is taken.
_FORMATS: list[tuple[str, Reader]] = [
    (r'\A\s*\{(?=[\s\S]*"(inputs|outputs)")', by_pvlib.pvgis_json),
    (r'\A\s*\{(?=[\s\S]*"utc_offset_seconds")', recast.open_meteo_json),
    (r'\A\s*\{(?=[\s\S]*"geometry")(?=[\s\S]*"parameter")', recast.nasa_power_json),
    (r"^\W*location\b[\s\S]*^\W*data periods", by_pvlib.epw),
    (recast.TMY2_STATION, recast.tmy2),
    (r"latitude \(decimal degrees\)[\s\S]*time ?\(utc\)", by_pvlib.pvgis_tmy),
    (r"latitude \(decimal degrees\)[\s\S]*\b(g[bd]?\([hi]\)|ws10m)", by_pvlib.pvgis_hourly),
    (r"data version.*averaging method|^\W*observationtime ?\(lst\).*\(ghi\)", layouts.solaranywhere),
    (r"date\W+mm\W+dd\W+yyyy[\s\S]*\bghi\b|\bghi\b.*date\W+mm\W+dd", by_pvlib.tmy3),
    (r"^(?=.*\blat(itude)?\b)(?=.*\b(time ?zone|tz)\b)(?!.*utc_offset)[\s\S]*^(?=.*\byear\b).*\bmonth\b", layouts.sam),
    (r"nasa/power|^\W*year\W+mo\W+dy\W+hr\b", layouts.nasa_power),
    (r"renewables\.ninja", layouts.ninja),
    (r"utc_offset_seconds", layouts.open_meteo),
    # With its header gone, by two of its names and no other irradiance, or by its own irradiance alone.
    (
        rf"^(?!.*\b(ghi|global[ _]horiz|irradiance\b|load|consum|kwh?\b))(?:.*?(?:{_OPEN_METEO_NAME})){{2}}",
        layouts.open_meteo,
    ),
    (r"^\W*time\W+shortwave_radiation \(w/m\W*2?\)\W*$", layouts.open_meteo),
    (r"^(?=.*\bvalid_time\b).*\bssrd\b", layouts.era5),
    (r"^\W*time(\(utc\))?\W(?=.*\b(t2m|ws10m|h_sun|gb\(n\))).*\bg[bd]?\([hi]\)", layouts.pvgis),
]
MAX_STEPS = 1_100_000
"""This is half of the limit for other files, since placing the sun takes much memory."""
_CALM_M_PER_S = -0.5
"""Interpolation leaves speeds a little below zero in PVGIS's years."""


def weather_reader(source: File) -> Reader | None:
    """Return the reader for a weather service's format, or None for a plain table."""
    head = "" if isinstance(source, Frame) else source.head.lower()
    return next((reader for mark, reader in _FORMATS if re.search(mark, head, re.MULTILINE)), None)


def looks_like_weather(source: File, by_columns: bool) -> bool:
    """Return whether a file is in a weather format or, with `by_columns`, has the columns of one."""
    if isinstance(source, Folder):
        return False
    return bool(weather_reader(source)) or (by_columns and tables.has_weather_columns(source.table))


def read_weather(source: File, options: Options) -> Weather:
    """Read a weather file of any format, and check it."""
    weather = (weather_reader(source) or tables.plain)(source, options)
    data = weather.recording.data[[name for name in COLUMNS if name in weather.recording.data]]
    if data.columns.empty:
        raise InputError(
            f"{source.name} has no irradiance, air temperature or wind speed. Download it with those columns."
        )
    if len(data) > MAX_STEPS:
        raise InputError(
            f"{source.name} covers {len(data):,} steps of {weather.recording.step_minutes} minutes, and the limit for "
            f"weather is {MAX_STEPS:,}. Check its dates, or give a shorter period."
        )
    if "wind_speed" in data:
        data["wind_speed"] = data["wind_speed"].mask(data["wind_speed"].between(_CALM_M_PER_S, 0), 0.0)
    weather = replace(weather, recording=replace(weather.recording, data=data))
    refuse_impossible(weather)
    return with_global(at_the_stated_place(weather, options))
