"""The formats that pvlib parses: PVGIS, EPW and TMY3. It is handed a clean copy of the file's rows."""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import UTC, tzinfo
from typing import Any

import pandas as pd

from sizing.errors import InputError
from sizing.readers.numbers import plain_spellings
from sizing.readers.options import Options
from sizing.readers.recording import TYPICAL_YEAR, Recording, mark_codes, record
from sizing.readers.source import File
from sizing.readers.stamps import Stamps
from sizing.readers.weather.weather import COLUMNS, Weather, fixed_zone

_EPW_CODES = {"temp_air": (99.9,), "wind_speed": (999,), "ghi": (9999,), "dni": (9999,), "dhi": (9999,)}


def _clean_lines(source: File, first_line: str, lines_before: int = 0) -> list[str]:
    """Commas between the cells, decimal points, no empty rows and nothing above the format's first line."""
    rows = [row for row in source.rows.cells if row]
    spelling = plain_spellings({cell for row in rows for cell in row})
    lines = [",".join(map(spelling.__getitem__, row)).replace(":,", ":") for row in rows]
    start = next(index for index, line in enumerate(lines) if re.match(first_line, line, re.IGNORECASE))
    start = max(start - lines_before, 0)
    last = max(index for index, line in enumerate(lines) if line[:1].isdigit())
    return lines[start : last + 1]


@contextmanager
def _parsing(source: File, format: str) -> Iterator[Any]:
    from pvlib import iotools

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield iotools
    except InputError:
        raise
    except (
        ValueError,
        LookupError,
        TypeError,
        AttributeError,
        StopIteration,
        OverflowError,
        RecursionError,
    ) as error:
        detail = str(error).split("\n")[0][:150]
        raise InputError(
            f"{source.name} looks like {format}, but is cut short or altered ({detail}). Download it again."
        ) from None


def _record(source: File, data: pd.DataFrame, starts: pd.Index, zone: tzinfo, options: Options) -> Recording:
    values = {
        column: mark_codes(data[column].to_numpy(dtype=float), *_EPW_CODES.get(column, ()))
        for column in COLUMNS
        if column in data
    }
    stamps = Stamps(pd.DatetimeIndex(starts).tz_localize(None))
    return record(source.name, stamps, pd.DataFrame(values), options.zone or zone, replace(options, stamps="start"))


def _pvgis_tmy(source: File, data: pd.DataFrame, site: dict[str, float], options: Options) -> Weather:
    offset_h = site.get("irradiance time offset", site.get("irradiance_time_offset", 0.0))
    recording = _record(source, data, data.index, UTC, options)
    return Weather("PVGIS TMY", recording, site["latitude"], site["longitude"], sun_minutes=offset_h * 60)


def _pvgis_hourly(source: File, data: pd.DataFrame, site: dict[str, float], kwp: float, options: Options) -> Weather:
    """Its rows are instants some minutes past the hour, and its irradiance is on the plane that was asked for."""
    if "poa_direct" in data:
        data["poa_global"] = data["poa_direct"] + data["poa_sky_diffuse"] + data["poa_ground_diffuse"]
    if site.get("slope") == 0:
        data = data.rename(columns={"poa_global": "ghi"})
    if "P" in data:
        data["pv_kw_per_kwp"] = data["P"] / 1000 / kwp
    times = pd.DatetimeIndex(data.index)
    recording = _record(source, data, times.floor("h"), UTC, options)
    return Weather("PVGIS hourly", recording, site["latitude"], site["longitude"], sun_minutes=times[0].minute)


def pvgis_tmy(source: File, options: Options) -> Weather:
    with _parsing(source, "a PVGIS TMY file") as iotools:
        text = "\n".join(_clean_lines(source, "latitude"))
        data, about = iotools.read_pvgis_tmy(io.BytesIO(text.encode()), pvgis_format="csv")
        return _pvgis_tmy(source, data, about["inputs"], options)


def pvgis_hourly(source: File, options: Options) -> Weather:
    with _parsing(source, "a PVGIS hourly file") as iotools:
        text = "\n".join(_clean_lines(source, "latitude"))
        data, about = iotools.read_pvgis_hourly(io.StringIO(text), pvgis_format="csv")
        site = about["inputs"]
        if slope := re.match(r"([\d.]+) deg", site.get("Slope", "")):
            site["slope"] = float(slope[1])
        kwp = [float(value) for key, value in site.items() if "kWp" in key]
        return _pvgis_hourly(source, data, site, kwp[0] if "P" in data else 1.0, options)


def pvgis_json(source: File, options: Options) -> Weather:
    with _parsing(source, "PVGIS JSON") as iotools:
        if '"tmy_hourly"' in source.text:
            data, about = iotools.read_pvgis_tmy(io.StringIO(source.text), pvgis_format="json")
            return _pvgis_tmy(source, data, about["inputs"]["location"], options)
        data, about = iotools.read_pvgis_hourly(io.StringIO(source.text), pvgis_format="json")
        inputs = about["inputs"]
        slope = inputs.get("mounting_system", {}).get("fixed", {}).get("slope", {}).get("value")
        kwp = inputs["pv_module"]["peak_power"] if "P" in data else 1.0
        return _pvgis_hourly(source, data, {**inputs["location"], "slope": slope}, kwp, options)


def epw(source: File, options: Options) -> Weather:
    with _parsing(source, "an EPW file") as iotools:
        lines = _clean_lines(source, "location")
        data, about = iotools.read_epw(io.StringIO("\n".join(lines)))
        local_zone, starts = fixed_zone(about["TZ"]), data.index
        if (an_hour := int(lines[7].split(",")[2])) > 1:
            starts = starts + pd.to_timedelta(data.groupby(level=0).cumcount().to_numpy() * 60 / an_hour, "min")
        # PVGIS names the local zone but writes UTC, and counts its offset from the hour's end.
        offset = re.search(r"Irradiance Time Offset \(h\): ?(-?[\d.]+)", "\n".join(lines[:8]))
        from_pvgis = bool(offset) or about["data_type"] == "ECMWF/ERA"
        return Weather(
            "PVGIS EPW" if from_pvgis else "EPW",
            _record(source, data, starts, UTC if from_pvgis else local_zone, options),
            about["latitude"],
            about["longitude"],
            None if from_pvgis else local_zone,
            60 + float(offset[1]) * 60 if offset else None,
        )


def tmy3(source: File, options: Options) -> Weather:
    with _parsing(source, "a TMY3 file") as iotools:
        text = "\n".join(_clean_lines(source, r"date \(mm", lines_before=1))
        data, about = iotools.read_tmy3(io.StringIO(text), coerce_year=TYPICAL_YEAR)
        zone = fixed_zone(about["TZ"])
        recording = _record(source, data, data.index - pd.Timedelta(hours=1), zone, options)
        return Weather("TMY3", replace(recording, typical=True), about["latitude"], about["longitude"], zone)
