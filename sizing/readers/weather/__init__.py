"""Weather files. A new format is a function that returns `Weather`, and a line in `_FORMATS`."""

import re
from collections.abc import Callable
from dataclasses import replace

from sizing.errors import InputError
from sizing.readers.options import Options
from sizing.readers.source import File, Frame
from sizing.readers.weather import by_pvlib, tables
from sizing.readers.weather.weather import Weather, refuse_impossible

Reader = Callable[[File, Options], Weather]

# What marks a format among a file's first lines, and its reader. The first that fits is taken.
_FORMATS: list[tuple[str, Reader]] = [
    (r'\A\s*\{(?=[\s\S]*"(inputs|outputs)")', by_pvlib.pvgis_json),
    (r"^\W*location\b[\s\S]*^\W*data periods", by_pvlib.epw),
    (r"latitude \(decimal degrees\)[\s\S]*time ?\(utc\)", by_pvlib.pvgis_tmy),
    (r"latitude \(decimal degrees\)", by_pvlib.pvgis_hourly),
    (r"date \(mm/dd/yyyy\)\W+time \(hh:mm\)", by_pvlib.tmy3),
    (r"^(?=.*\blat(itude)?\b)(?=.*\b(time ?zone|tz)\b)[\s\S]*^(?=.*\byear\b).*\bmonth\b", tables.sam),
    (r"nasa/power|^\W*year\W+mo\W+dy\W+hr\b", tables.nasa_power),
    (r"renewables\.ninja", tables.ninja),
    (r"utc_offset_seconds|(temperature_2m|shortwave_radiation|wind_?speed_\d+m)\w* \(", tables.open_meteo),
    (r"^\W*time(\(utc\))?\W.*\bg\([hi]\)", tables.pvgis_without_preamble),
]


def weather_reader(source: File) -> Reader | None:
    """None for a plain table."""
    head = "" if isinstance(source, Frame) else source.head.lower()
    return next((reader for mark, reader in _FORMATS if re.search(mark, head, re.MULTILINE)), None)


def read_weather(source: File, options: Options) -> Weather:
    weather = (weather_reader(source) or tables.plain)(source, options)
    if weather.recording.data.columns.empty:
        raise InputError(f"{source.name} has no irradiance, air temperature or wind speed.")
    refuse_impossible(weather)
    return replace(
        weather,
        latitude_deg=weather.latitude_deg if options.latitude_deg is None else options.latitude_deg,
        longitude_deg=weather.longitude_deg if options.longitude_deg is None else options.longitude_deg,
    )
