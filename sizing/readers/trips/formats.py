"""Read the log of a drive from a table of speed or position, a GPX track or a LeafSpy file."""

import re
from dataclasses import dataclass, field, replace
from datetime import UTC

import numpy as np

from models.units import Floats
from sizing.errors import InputError
from sizing.notices import ASSUMED_UNIT, Notice
from sizing.readers.globe import metres_between
from sizing.readers.series.column import only_one_column
from sizing.readers.series.elapsed import elapsed_seconds, time_columns
from sizing.readers.series.unused import used_and_ignored
from sizing.readers.table.layout import Table
from sizing.readers.table.numbers import measurable, numbers
from sizing.readers.table.options import Options
from sizing.readers.table.source import File
from sizing.readers.table.stamps import ROWS_OF_A_DAY
from sizing.readers.table.text import folded
from sizing.readers.table.units import METRES_PER_FOOT, UNITS, Unit, unit_in

SPEED_UNITS = ("km/h", "mph", "m/s")
_NAMES = {
    "speed": r"^((vehicle|target|gps) )?(speed|velocity|velocidad|v)\b|^cyc ?mps$|^(mps|mph|kmh|kph|km/h)$",
    "latitude": r"^lat(itude?)?\b",
    "longitude": r"^(lon|lng|long|longitude?)\b",
    "elevation": r"^(elv|ele|elevation|elevacion|alt|altitude?|altura|height)\b",
    "grade": r"^(cyc ?)?(grade|slope|pendiente)\b",
    "soc": r"^((hv )?battery )?soc\b",
    "volts": r"^(pack volts|((hv )?battery |pack )?voltage)\b",
    "amps": r"^(pack amps|((hv )?battery |pack )?current)\b",
    "power": r"^((battery|pack) (power|kw|w)|power kw)\b",
    "plugged": r"^(plug state|plugged|charging)$",
    "odometer": r"^odo(meter)?\b",
}


@dataclass(frozen=True)
class DriveLog:
    """The samples of a log, whatever its format."""

    name: str
    format: str
    seconds: Floats
    columns: dict[str, Floats]
    """It has some of speed_m_per_s, latitude, longitude, elevation_m, grade, soc, battery_kw and plugged."""
    warnings: list[Notice] = field(default_factory=list)
    used: tuple[str, ...] = ()
    ignored: tuple[str, ...] = ()


def is_gpx(source: File) -> bool:
    """Return whether the file is a GPX track."""
    return source.head.lstrip().startswith("<") and "<gpx" in source.head


def looks_like_a_trip(source: File) -> bool:
    """Return whether a table has speeds or positions."""
    table = source.table
    found = {name for name, pattern in _NAMES.items() if table.matching(pattern)}
    return "speed" in found or {"latitude", "longitude"} <= found or _is_epa_text(table) or _is_bare_cycle(source)


def _has_two_bare_columns(table: Table) -> bool:
    return table.kinds == ["number", "number"] and table.header == ["column 1", "column 2"]


def _is_bare_cycle(source: File) -> bool:
    """Return whether the table has only seconds that count up, beside a speed that starts and ends at rest."""
    table = source.table
    if not _has_two_bare_columns(table) or len(table.rows) in (*ROWS_OF_A_DAY, 1440) or len(table.rows) >= 8760:
        return False
    seconds, speed = (numbers(table, column, Options("--")) for column in (0, 1))
    return bool((np.diff(seconds) > 0).all() and speed[0] == speed[-1] == 0 and speed.max() < 260)


def _gpx(source: File) -> DriveLog:
    import gpxpy

    if "<!ENTITY" in (text := source.text):
        raise InputError(
            f"{source.name} declares XML entities, which are not safe to read. Export it again as plain GPX."
        )
    try:
        tracks = gpxpy.parse(text.lstrip()).tracks
    except (gpxpy.gpx.GPXException, ValueError):
        raise InputError(f"{source.name} is damaged GPX. Export it again.") from None
    points = [
        (
            point.time.replace(tzinfo=point.time.tzinfo or UTC).timestamp(),
            point.latitude,
            point.longitude,
            point.elevation,
        )
        for track in tracks
        for segment in track.segments
        for point in segment.points
        if point.time
    ]
    if not points:
        raise InputError(
            f"{source.name} has no track points with times. A planned route gives no speeds, so give a recorded drive."
        )
    seconds, *columns = (
        measurable(values, lambda at: f"{source.name}: a value of track point {at + 1}")
        for values in np.array(points, dtype=float).T
    )
    named = dict(zip(("latitude", "longitude", "elevation_m"), columns, strict=True))
    untimed = sum(track.get_points_no() for track in tracks) - len(points)
    ignored = (f"{untimed:,} track points with no time",) if untimed else ()
    return DriveLog(source.name, "GPX", seconds, named, used=("track points",), ignored=ignored)


def _degrees(table: Table, column: int, options: Options) -> Floats:
    """Read a latitude or a longitude. LeafSpy writes degrees, a blank, and minutes."""
    cells = table.cells(column)
    if not any(" " in cell for cell in cells[:1000]):
        return numbers(table, column, options)
    parts = [re.fullmatch(r"(-?)(\d+) (\d+(?:[.,]\d+)?)", cell) for cell in cells]
    return np.array(
        [int(m[1] + "1") * (int(m[2]) + float(m[3].replace(",", ".")) / 60) if m else np.nan for m in parts]
    )


def _is_epa_text(table: Table) -> bool:
    """Return whether the table has two columns under a line such as "Test Time, secs Target Speed, mph"."""
    words = folded(" ".join([table.words_above, *table.header]))
    return table.kinds.count("number") == 2 and bool(re.search(r"time\W+sec.*speed", words))


def _infer_unit(name: str, seconds: Floats, speed: Floats, columns: dict[str, Floats], options: Options) -> Unit:
    """Infer the unit of speed from the distance that the positions, or else the odometer, show."""
    steps = np.diff(seconds)
    metres = np.full(len(seconds) - 1, np.nan)
    if "latitude" in columns:
        metres = metres_between(columns["latitude"], columns["longitude"])
    if not np.nansum(metres) > 200 and "odometer_km" in columns and np.nanmax(columns["odometer_km"], initial=0):
        metres = np.diff(np.where(columns["odometer_km"] > 0, columns["odometer_km"], np.nan)) * 1000
    integral = np.abs((speed[1:] + speed[:-1]) / 2 * steps)
    usable = np.isfinite(metres + integral) & (np.abs(steps) < 120) & (metres < 2000 + 70 * np.abs(steps))
    if not np.nanmax(speed, initial=0) > 0:
        return UNITS["km/h"]
    ratio = abs(metres[usable].sum() / integral[usable].sum()) if integral[usable].any() else 0.0
    for unit in (UNITS[each] for each in SPEED_UNITS):
        if 0.8 < ratio / unit.factor < 1.25:
            return unit
    raise InputError(
        f"{name}: the speed has no unit, and no distance shows it. Set {options.key('unit')} to km/h, mph or m/s.",
        keys=[options.key("unit")],
    )


def _measurements(table: Table, at: dict[str, int], options: Options) -> dict[str, Floats]:
    """Read all the columns but speed and elevation, whose units may have to be inferred."""
    values = {
        name: numbers(table, at[name], options)
        for name in at
        if name not in ("speed", "latitude", "longitude", "elevation")
    }
    headers = {name: folded(table.header[column]) for name, column in at.items()}
    columns: dict[str, Floats] = {}
    if "latitude" in at and "longitude" in at:
        north, east = (_degrees(table, at[name], options) for name in ("latitude", "longitude"))
        no_fix = ((north == 0) & (east == 0)) | (np.abs(north) > 90)
        columns |= {"latitude": np.where(no_fix, np.nan, north), "longitude": np.where(no_fix, np.nan, east)}
    if "grade" in values:
        in_percent = (
            re.search(r"%|pct|percent", headers["grade"]) or np.nanmax(np.abs(values["grade"]), initial=0) > 0.5
        )
        columns["grade"] = (
            np.tan(np.radians(values["grade"]))
            if "deg" in headers["grade"]
            else values["grade"] / (100 if in_percent else 1)
        )
    if "soc" in values:
        highest = np.nanmax(values["soc"], initial=0)
        columns["soc"] = np.where(values["soc"] > 0, values["soc"], np.nan) / (
            1e6 if highest > 1e4 else 100 if highest > 1.5 else 1
        )
    if "power" in values:
        columns["battery_kw"] = values["power"] * (unit_in(headers["power"]) or UNITS["kW"]).factor
    elif "volts" in values and "amps" in values:
        columns["battery_kw"] = values["volts"] * values["amps"] / 1000
    if "odometer" in values:
        columns["odometer_km"] = values["odometer"] * (1.609344 if re.search(r"\bmi", headers["odometer"]) else 1)
    return columns | ({"plugged": values["plugged"]} if "plugged" in values else {})


def read_log(source: File, options: Options) -> DriveLog:
    """Read a log of any format."""
    if is_gpx(source):
        return _gpx(source)
    table = source.table
    format = "table"
    warnings = []
    if _is_epa_text(table) and not table.matching(_NAMES["speed"]):
        words = " ".join([table.words_above, *table.header])
        stated = unit_in(words[words.lower().rindex("speed") :])
        table = replace(table, header=["time_s", f"speed ({stated.name if stated else ''})"], kinds=table.kinds[:2])
        format = "EPA cycle"
    if _has_two_bare_columns(table):
        table = replace(table, header=["time_s", "speed"])
    filled = [column for column, kind in enumerate(table.kinds) if kind == "number"]
    at = {name: found[0] for name, pattern in _NAMES.items() if (found := table.matching(pattern, filled))}
    if options.column:
        only_one_column(options)
        at["speed"] = table.named(options.column, options.key("column"))
    if table.matching("^gids$"):
        format = "LeafSpy"
    epoch = table.matching("^epoch time$", filled)
    seconds = numbers(table, epoch[0], options) if epoch else elapsed_seconds(source.narrowed(table), options, 1.0)
    columns = _measurements(table, at, options)
    in_feet = False
    if "speed" in at:
        speed = numbers(table, at["speed"], options)
        named = UNITS.get(options.unit or "") or unit_in(table.header[at["speed"]].lower().removeprefix("cyc"))
        unit = named if named and named.is_speed else _infer_unit(source.name, seconds, speed, columns, options)
        if unit is not named:
            warnings.append(
                ASSUMED_UNIT(
                    f"{source.name}: the speed has no unit. The distance covered shows it to be {unit.name}. "
                    f"If that is wrong, set {options.key('unit')}.",
                    options.key("unit"),
                )
            )
        columns["speed_m_per_s"] = speed * unit.factor
        in_feet = format == "LeafSpy" and unit.name == "mph"
    elif "latitude" not in columns:
        raise InputError(
            f"{source.name} has no column of speed, nor of latitude and longitude. "
            f"Set {options.key('column')} to the column of speed.",
            keys=[options.key("column")],
        )
    if "elevation" in at:
        in_feet |= bool(re.search(r"\b(ft|feet)\b", folded(table.header[at["elevation"]])))
        elevation_m = numbers(table, at["elevation"], options) * (METRES_PER_FOOT if in_feet else 1)
        columns["elevation_m"] = np.where(np.isnan(columns.get("latitude", 0.0)), np.nan, elevation_m)
    timing = epoch[:1] or time_columns(source.narrowed(table), options)
    return DriveLog(
        source.name,
        format,
        seconds,
        columns,
        warnings,
        *used_and_ignored(source.narrowed(table), [*timing, *at.values()]),
    )
