"""Read any table of weather: from a station, a spreadsheet or pandas, or under a service's own preamble."""

import re
from collections.abc import Mapping
from dataclasses import replace
from datetime import tzinfo

import pandas as pd

from models.units import Floats
from sizing.errors import InputError
from sizing.notices import Notice
from sizing.readers.series.recording import ASSUMED_STAMPS, Recording, mark_codes, record_table
from sizing.readers.series.unused import quoted
from sizing.readers.series.zones import zone_of
from sizing.readers.table.cells import kind_of
from sizing.readers.table.layout import Table
from sizing.readers.table.numbers import numbers
from sizing.readers.table.options import Options
from sizing.readers.table.source import File, Frame
from sizing.readers.table.stamps import Stamps, read_stamps
from sizing.readers.weather.columns import choose
from sizing.readers.weather.names import identify
from sizing.readers.weather.preamble import ZONE_OF_THE_SITE, Preamble, number_after
from sizing.readers.weather.weather import COLUMNS, Weather

_HOUR_S = 3600
_OF_TIME = "(?i)time|date|year|month|day|hour|minute"
_MAKERS = {
    "PVsyst": r"pvsyst|^# ?(meteo|tmy|weather data) (sub-?)?hourly data",
    "Solargis": "solargis",
    "CAMS": r"\bcams\b",
}


def _with_its_names(table: Table) -> Table:
    """Mend a header that is only units.

    Loggers and PVsyst put rows of units under the names, and the last of those rows is then taken for the header.
    """
    if any(map(identify, table.header[:300])):
        return table
    below = [["" if re.fullmatch(r"column \d+", name) else name for name in table.header]]
    for count, names in enumerate(reversed(table.preamble[-2:]), 1):
        if len(names) == len(table.header) and any(map(identify, names[:300])):
            units = [*below[0], *[""] * len(names)]
            header = [
                f"{name} ({unit})" if unit and not re.match(_OF_TIME, name) else name
                for name, unit in zip(names, units, strict=False)
            ]
            return replace(table, header=header, preamble=table.preamble[:-count])
        below.insert(0, names)
    return table


def has_weather_columns(table: Table) -> bool:
    """Return whether a table's columns are those of weather.

    A load file may carry a temperature too, but hardly an irradiance.
    """
    table = _with_its_names(table)
    legend = Preamble(table).legend()
    columns = (identify(name, legend.get(name, "")) for name in table.header[:300])
    found = [column.quantity for column in columns if column and (column.rank == 0 or not column.unknown_unit)]
    return bool(
        {"ghi", "poa_global"} & set(found)
        or {"dni", "dhi"} <= set(found)
        or (found and len(found) >= len(table.header) - 2 and not table.matching("load|consum|demand|kw|^speed"))
    )


def _stamps(source: File, options: Options, warnings: list[Notice]) -> Stamps | None:
    """Return the table's stamps. pvlib's frames of TMY3 and SolarAnywhere keep those files' stamps, which mark the
    ends of hours.
    """
    stamps = source.stamps(options)
    if not isinstance(source, Frame) or stamps is None or stamps.offset_seconds is None:
        return stamps
    offset_s = stamps.offset_seconds
    if source.table.matching(r"^date \(mm/dd/yyyy\)$") and source.table.matching(r"^time \(hh:mm\)$"):
        # The index moves the end of 28 February by a day in a leap year, so the file's own columns are better.
        own = read_stamps(source.table, replace(options, date_order="month-first"))
        return own and own._replace(offset_seconds=offset_s, days=None, ends=own.days is None)
    first, last = (f"{stamps.clock[at]:%m-%d %H:%M}" for at in (0, -1))
    # A year in UTC that is shown in UTC+1 looks the same.
    if (first, last) == ("01-01 01:00", "01-01 00:00") and offset_s[0] != _HOUR_S and not options.stamps:
        key = options.key("stamps")
        text = f"{source.name} runs from 01:00 on 1 January to midnight, so its times are read as the ends of hours."
        warnings.append(ASSUMED_STAMPS(f'{text} If they are the starts, set {key} to "start".', key))
        return stamps._replace(ends=True)
    return stamps._replace(ends=stamps.ends or bool(source.table.matching(r"^observation ?time")))


def _later_tables(source: File) -> tuple[str, ...]:
    """Name the tables under the main one, such as the daily table that Open-Meteo puts under the hourly."""
    rows = [] if isinstance(source, Frame) else source.rows.cells
    after = range(source.table.lines[-1], len(rows) - 1)
    starts = (at for at in after if rows[at + 1] and kind_of(rows[at + 1][0]) == "date" and rows[at])
    return tuple(f"the table at line {at + 1}" for at in starts if kind_of(rows[at][0]) == "text")


def _steady(table: Table, name: str, options: Options) -> tuple[list[int], float | None]:
    """Return a column that repeats one number in every row, and that number."""
    for at in table.matching(name):
        if table.kinds[at] == "number" and len(set(table.cells(at))) == 1:
            return [at], float(numbers(replace(table, rows=table.rows[:1]), at, replace(options, decimal=None))[0])
    return [], None


def _record(
    table: Table, stamps: Stamps | None, data: pd.DataFrame, totals: list[str], zone: tzinfo, options: Options
) -> Recording:
    recording = record_table(table, stamps, data, zone, options)
    if totals := [name for name in data if name in totals]:
        recording.data[totals] = record_table(table, stamps, data, zone, options, energy=True).data[totals]
    return recording


def read_table(
    source: File,
    format: str,
    options: Options,
    zone: tzinfo | None,
    outputs: Mapping[str, tuple[int, float]] | None = None,
    legend: Mapping[str, str] | None = None,
) -> Weather:
    """Read a table of weather.

    `zone` is the format's. `outputs` are columns that only the format knows, each with its place and divisor.
    """
    source = source.narrowed(_with_its_names(source.table))
    table = source.table
    preamble = Preamble(source.table)
    outputs = outputs or {}
    places = [at for at, _ in outputs.values()]
    choice = choose(table, {**(legend or {}), **preamble.legend()}, places, options)
    no_data = number_after(r"no data value\W*? ", preamble.text)
    warnings: list[Notice] = []

    def read(at: int) -> Floats:
        # Solargis marks a gap by -9, which is also a temperature.
        is_temperature = at == choice.chosen.get("temp_air")
        codes = [] if no_data is None or (is_temperature and abs(no_data) < 90) else [no_data]
        return mark_codes(numbers(table, at, options), *codes)

    data = choice.values(read, warnings) | {name: read(at) / divisor for name, (at, divisor) in outputs.items()}
    if not data:
        raise InputError(
            f"{source.name} is in no known weather format, and has no column such as ghi, temp_air or wind_speed. "
            f"Its columns are {quoted(table.header, 20)}. Rename those that hold weather."
        )
    stamps = _stamps(source, options, warnings)
    in_order = pd.DataFrame({name: data[name] for name in (*COLUMNS, "poa_sky") if name in data})
    recording = _record(table, stamps, in_order, choice.totals, zone_of(table, stamps, options, zone), options)
    latitude, longitude = preamble.position()
    placing = []
    if latitude is None and longitude is None:
        north, latitude = _steady(table, "^lat(itude)?$", options)
        east, longitude = _steady(table, "^lon(gitude)?$", options)
        placing = north + east
    recording = replace(recording, format=format).with_warnings(*warnings)
    also_used = [*(stamps.columns if stamps else ()), *placing, *places]
    weather = choice.weather(recording, also_used, options, preamble.wind_height_m())
    return replace(
        weather,
        recording=replace(weather.recording, ignored=weather.recording.ignored + _later_tables(source)),
        latitude_deg=latitude,
        longitude_deg=longitude,
        altitude_m=preamble.altitude_m(),
    )


def as_instants(weather: Weather) -> Weather:
    """Treat the rows as readings at their stamps, so that each belongs to the step in which it falls."""
    recording = weather.recording
    first = weather.recording.times[0]
    late = first.minute % recording.step_minutes
    data = recording.data.set_axis(recording.times - pd.Timedelta(minutes=late))
    return replace(weather, recording=replace(recording, data=data), sun_minutes=late)


def read_as_described(source: File, format: str, options: Options, zone: tzinfo | None, mark: str | None) -> Weather:
    """Read a table whose format says what its stamps mark.

    `mark` is the part of its interval that a stamp marks, unless the user says otherwise.
    """
    mark = options.stamps or mark
    weather = read_table(source, format, replace(options, stamps="start" if mark == "middle" else mark), zone)
    centred = mark == "middle" and weather.recording.times[0].minute % weather.recording.step_minutes
    return as_instants(weather) if centred else weather


def _with_starts_only(source: File) -> File:
    """Replace each interval that is written as "start/end", as ISO 8601 has it, with its start."""
    table = source.table
    if not re.fullmatch(r"\d{4}-[^/]+T[^/]+/\d{4}-.+", table.rows[0][0] if table.rows and table.rows[0] else ""):
        return source
    return source.narrowed(table.with_column(0, [cell.partition("/")[0] for cell in table.cells(0)]))


def plain(source: File, options: Options) -> Weather:
    """Read a table in no known format.

    Its preamble may give the site, the zone and what its stamps mark, as those of PVsyst, Solargis and CAMS do.
    """
    preamble = Preamble(source.table)
    intervals = _with_starts_only(source)
    made_by = (name for name, mark in _MAKERS.items() if re.search(mark, preamble.text, re.IGNORECASE | re.MULTILINE))
    format = next(made_by, "table")
    mark = "start" if intervals is not source else preamble.stamps_mark()
    if format in ("PVsyst", "Solargis") and mark != "end":
        mark = "middle"  # Their stamps are on the hour or at half past, for the same hour.
    zone = None if options.zone else preamble.zone()
    weather = read_as_described(intervals, format, options, zone, mark)
    return replace(weather, local_zone=preamble.zone([ZONE_OF_THE_SITE]) if format == "PVsyst" else None)
