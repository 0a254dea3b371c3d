"""Read formats that must first be recast as a table: two services' JSON, and the fixed columns of TMY2."""

import json
import re
from collections.abc import Iterable
from dataclasses import replace
from itertools import chain
from typing import Any

from sizing.readers.globe import fixed_zone
from sizing.readers.series.recording import TYPICAL_YEAR
from sizing.readers.table.layout import whole_table
from sizing.readers.table.options import Options
from sizing.readers.table.rows import Rows, gathered
from sizing.readers.table.source import File
from sizing.readers.weather import layouts
from sizing.readers.weather.tables import read_table
from sizing.readers.weather.weather import Weather, json_text, parsing

TMY2_STATION = r"\A ?\d{5} .{22} .. +(-?\d+) ([ns]) +(\d+) +(\d+) ([ew]) +(\d+) +(\d+) +(-?\d+)"
# Where each value stands in a line, by the User's Manual for TMY2s (Marion and Urban, 1995) as pvlib has it.
_TMY2_COLUMNS = {"month": (3, 5), "day": (5, 7), "hour": (7, 9), "GHI (Wh/m2)": (17, 21), "DNI (Wh/m2)": (23, 27)}
_TMY2_COLUMNS |= {"DHI (Wh/m2)": (29, 33), "Dry bulb (0.1 C)": (67, 71), "Wind speed (0.1 m/s)": (95, 98)}


def _as_table(source: File, preamble: list[list[str]], columns: dict[str, Iterable[Any]]) -> File:
    cells = (["" if value is None else str(value) for value in row] for row in zip(*columns.values(), strict=True))
    rows = Rows(source.name, gathered(source.name, chain([list(columns)], cells)), "")
    if len(rows.cells) < 2:
        raise ValueError("it has no rows")
    recast = source.narrowed(replace(whole_table(rows), preamble=preamble))
    recast.rows = rows
    return recast


def open_meteo_json(source: File, options: Options) -> Weather:
    """Read Open-Meteo's JSON."""
    with parsing(source, "Open-Meteo's JSON"):
        reply = json.loads(json_text(source))
        step = "minutely_15" if "hourly" not in reply and "minutely_15" in reply else "hourly"
        units = reply[f"{step}_units"]
        labels = [label for label in ("latitude", "longitude", "elevation", "utc_offset_seconds") if label in reply]
        columns = {
            name if name == "time" else f"{name} ({units[name]})": values for name, values in reply[step].items()
        }
        table = _as_table(source, [labels, [str(reply[label]) for label in labels]], columns)
    return layouts.open_meteo(table, options)


def nasa_power_json(source: File, options: Options) -> Weather:
    """Read NASA POWER's hourly JSON."""
    with parsing(source, "NASA POWER's hourly JSON"):
        reply = json.loads(json_text(source))
        series = reply["properties"]["parameter"]
        stamps = list(next(iter(series.values())))
        columns: dict[str, Iterable[Any]] = {
            "time": [f"{at[:4]}-{at[4:6]}-{at[6:8]} {at[8:] or 0}:00" for at in stamps]
        }
        columns |= {
            f"{name} ({reply['parameters'][name]['units']})": map(values.get, stamps) for name, values in series.items()
        }
        site = [str(value) for value in reply["geometry"]["coordinates"]]
        clock = f"Dates in {reply['header'].get('time_standard', 'LST').upper()}"
        table = _as_table(source, [[clock], ["longitude", "latitude", "elevation"], site], columns)
    return layouts.nasa_power(table, options)


def tmy2(source: File, options: Options) -> Weather:
    """Read a TMY2 file. pvlib's reader of it takes only a path, and not a city's name of two words."""
    with parsing(source, "a TMY2 file"):
        station, *lines = source.text.strip("\n").split("\n")
        hours, north, *latitude, east, degrees, minutes, altitude = re.findall(TMY2_STATION, station.lower())[0]
        columns: dict[str, Iterable[Any]] = {"year": [TYPICAL_YEAR] * len(lines)}
        columns |= {name: [int(line[start:end]) for line in lines] for name, (start, end) in _TMY2_COLUMNS.items()}
        table = _as_table(source, [], columns)
        zone = fixed_zone(int(hours))
    weather = read_table(table, "TMY2", options, zone)
    return replace(
        weather,
        recording=replace(weather.recording, typical=True, ignored=("its other fields",)),
        latitude_deg=(int(latitude[0]) + int(latitude[1]) / 60) * (1 if north == "n" else -1),
        longitude_deg=(int(degrees) + int(minutes) / 60) * (1 if east == "e" else -1),
        altitude_m=int(altitude),
        local_zone=zone,
    )
