"""Read the formats that pvlib parses: PVGIS, EPW and TMY3.

pvlib takes them only as they were downloaded. A CSV that it refuses is read as a table, which copes with what
spreadsheets do and names the line at fault.
"""

import io
import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import UTC, tzinfo
from typing import Any

import numpy as np
import pandas as pd

from models.units import HOURS_PER_YEAR, Floats
from sizing.errors import InputError
from sizing.notices import IGNORED_KEY, Notice
from sizing.readers.globe import fixed_zone
from sizing.readers.series.recording import TYPICAL_YEAR, mark_codes, record
from sizing.readers.table.files import too_large
from sizing.readers.table.layout import Table
from sizing.readers.table.numbers import measurable, plain_spellings
from sizing.readers.table.options import Options
from sizing.readers.table.source import MAX_WHOLE_BYTES, File
from sizing.readers.table.stamps import Stamps
from sizing.readers.weather import layouts
from sizing.readers.weather.columns import choose
from sizing.readers.weather.weather import Reader, Weather, json_text, parsing

_LEAST_KWP = 1e-6
_EPW_LINE = r"\d|location|design cond|typical/|ground temp|holidays/|comments|data periods"
_OF_TIME = ("time", "time(UTC)", "year", "month", "day", "hour", "Date (MM/DD/YYYY)", "Time (HH:MM)")
_EPW_CODES = {"temp_air": (99.9,), "wind_speed": (999,), "ghi": (9999,), "dni": (9999,), "dhi": (9999,)}


def _epw_lines(source: File) -> list[str]:
    """Return the lines with plain commas and decimal points, since an EPW has no header to find a table by."""
    if len(source.content) > MAX_WHOLE_BYTES:
        raise too_large(source.name, MAX_WHOLE_BYTES, "Give a shorter period.")
    rows = [row for row in source.rows.cells if row and re.match(_EPW_LINE, row[0], re.IGNORECASE)]
    rows = [row for row in rows if len(row) > 20 or not row[0][0].isdigit()]
    spelling = plain_spellings({cell for row in rows for cell in row})
    return [",".join(map(spelling.__getitem__, row)) for row in rows]


def _or_as_table(fallback: Reader) -> Callable[[Reader], Reader]:
    def decorate(reader: Reader) -> Reader:
        def read(source: File, options: Options) -> Weather:
            try:
                return reader(source, options)
            except InputError:
                return fallback(source, options)

        return read

    return decorate


@contextmanager
def _parsing(source: File, format: str) -> Iterator[Any]:
    from pvlib import iotools

    with parsing(source, format), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        yield iotools


def _read(
    source: File, format: str, data: pd.DataFrame, starts: pd.Index, zone: tzinfo, options: Options, kwp: float = 1.0
) -> Weather:
    """Turn what pvlib has parsed into weather.

    `data` has the file's own columns, and `kwp` is the size of the array whose output is in "P".
    """
    header = [str(name) for name in data.columns]
    kinds = ["number" if dtype.kind in "iuf" else "text" for dtype in data.dtypes]
    outputs = [at for at, name in enumerate(header) if name == "P"]
    choice = choose(Table(source.name, "", [], header, kinds, [], []), {}, outputs, options)
    notices: list[Notice] = []
    if options.stamps:
        key = options.key("stamps")
        notices.append(IGNORED_KEY(f"{key}: ignored, because {format} defines what its times mark. Leave it out.", key))

    def read(at: int) -> Floats:
        values = data.iloc[:, at].to_numpy(dtype=float)
        values = measurable(values, lambda row: f'{source.name}: "{header[at]}" in row {row + 1} of its data')
        return mark_codes(values, *_EPW_CODES.get(header[at], ()))

    values = choice.values(read, notices)
    if outputs:
        if not _LEAST_KWP <= kwp < np.inf:
            raise ValueError("its array has no size")
        values["pv_kw_per_kwp"] = read(outputs[0]) / 1000 / kwp
    also_used = [at for at, name in enumerate(header) if name in _OF_TIME] + outputs
    stamps = Stamps(pd.DatetimeIndex(starts).tz_localize(None))
    recording = record(
        source.name, stamps, pd.DataFrame(values), options.zone or zone, replace(options, stamps="start")
    )
    return choice.weather(replace(recording, format=format).with_warnings(*notices), also_used, options)


def _at_site(weather: Weather, site: dict[str, float], **more: Any) -> Weather:
    latitude = float(site["latitude"])
    longitude = float(site["longitude"])
    altitude = site.get("elevation", site.get("altitude"))
    return replace(
        weather,
        latitude_deg=latitude,
        longitude_deg=longitude,
        altitude_m=None if altitude is None else float(altitude),
        **more,
    )


def _pvgis_tmy(source: File, data: pd.DataFrame, site: dict[str, float], options: Options) -> Weather:
    offset_h = site.get("irradiance time offset", site.get("irradiance_time_offset", 0.0))
    weather = _read(source, "PVGIS TMY", data.reset_index(names="time(UTC)"), data.index, UTC, options)
    return _at_site(weather, site, sun_minutes=offset_h * 60)


def _pvgis_hourly(source: File, data: pd.DataFrame, site: dict[str, float], kwp: float, options: Options) -> Weather:
    """Convert PVGIS's hourly series.

    Its rows are instants some minutes past the hour, and its irradiance is on the plane that was asked for.
    """
    times = pd.DatetimeIndex(data.index)
    weather = _read(source, "PVGIS hourly", data.reset_index(names="time"), times.floor("h"), UTC, options, kwp)
    weather = layouts.on_level_ground(weather) if site.get("slope") == 0 else weather
    return _at_site(weather, site, sun_minutes=times[0].minute, pv_kwp=kwp)


@_or_as_table(layouts.pvgis)
def pvgis_tmy(source: File, options: Options) -> Weather:
    """Read a typical year from PVGIS, as CSV."""
    with _parsing(source, "a PVGIS TMY file") as iotools:
        data, about = iotools.read_pvgis_tmy(io.BytesIO(source.text.encode()), pvgis_format="csv", map_variables=False)
        return _pvgis_tmy(source, data, about["inputs"], options)


@_or_as_table(layouts.pvgis)
def pvgis_hourly(source: File, options: Options) -> Weather:
    """Read an hourly series from PVGIS, as CSV."""
    with _parsing(source, "a PVGIS hourly file") as iotools:
        data, about = iotools.read_pvgis_hourly(io.StringIO(source.text), pvgis_format="csv", map_variables=False)
        if len(data) != len(re.findall(r"^\d{8}:", source.text, re.MULTILINE)):
            raise ValueError("it has empty rows")  # pvlib stops at the first.
        site = about["inputs"]
        if slope := re.match(r"([\d.]+) deg", site.get("Slope", "")):
            site["slope"] = float(slope[1])
        kwp = [float(value) for key, value in site.items() if "kWp" in key]
        return _pvgis_hourly(source, data, site, kwp[0] if "P" in data else 1.0, options)


def pvgis_json(source: File, options: Options) -> Weather:
    """Read a typical year or an hourly series from PVGIS, as JSON."""
    with _parsing(source, "PVGIS JSON") as iotools:
        if '"tmy_hourly"' in (text := json_text(source)):
            data, about = iotools.read_pvgis_tmy(io.StringIO(text), pvgis_format="json", map_variables=False)
            return _pvgis_tmy(source, data, about["inputs"]["location"], options)
        data, about = iotools.read_pvgis_hourly(io.StringIO(text), pvgis_format="json", map_variables=False)
        inputs = about["inputs"]
        slope = inputs.get("mounting_system", {}).get("fixed", {}).get("slope", {}).get("value")
        kwp = inputs["pv_module"]["peak_power"] if "P" in data else 1.0
        return _pvgis_hourly(source, data, {**inputs["location"], "slope": slope}, kwp, options)


def epw(source: File, options: Options) -> Weather:
    """Read an EnergyPlus weather (EPW) file."""
    with _parsing(source, "an EPW file") as iotools:
        lines = _epw_lines(source)
        data, about = iotools.read_epw(io.StringIO("\n".join(lines)))
        local_zone = fixed_zone(about["TZ"])
        starts = data.index
        if (an_hour := int(lines[7].split(",")[2])) > 1:
            starts = starts + pd.to_timedelta(data.groupby(level=0).cumcount().to_numpy() * 60 / an_hour, "min")
        # PVGIS names the local zone but writes UTC, and counts its offset from the hour's end.
        offset = re.search(r"Irradiance Time Offset \(h\): ?(-?[\d.]+)", "\n".join(lines[:8]))
        from_pvgis = bool(offset) or about["data_type"] == "ECMWF/ERA"
        format, zone = ("PVGIS EPW", UTC) if from_pvgis else ("EPW", local_zone)
        return _at_site(
            _read(source, format, data, starts, zone, options),
            about,
            local_zone=None if from_pvgis else local_zone,
            sun_minutes=60 + float(offset[1]) * 60 if offset else None,
        )


@_or_as_table(layouts.tmy3)
def tmy3(source: File, options: Options) -> Weather:
    """Read a TMY3 file."""
    with _parsing(source, "a TMY3 file") as iotools:
        data, about = iotools.read_tmy3(io.StringIO(source.text), coerce_year=TYPICAL_YEAR, map_variables=False)
        if len(data) != HOURS_PER_YEAR or not data.index.is_monotonic_increasing:
            raise ValueError("it is not one whole year")
        zone = fixed_zone(about["TZ"])
        weather = _read(source, "TMY3", data, data.index - pd.Timedelta(hours=1), zone, options)
        return _at_site(weather, about, recording=replace(weather.recording, typical=True), local_zone=zone)
