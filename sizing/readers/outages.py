"""Read a list of outages, each with its start and its end."""

import re
from dataclasses import replace
from datetime import UTC, tzinfo
from typing import NamedTuple

import numpy as np
import pandas as pd

from sizing.errors import InputError
from sizing.readers.series.recording import check_span, when
from sizing.readers.series.zones import zone_of
from sizing.readers.table.calendar import STAMP, parse_clock, parse_date
from sizing.readers.table.layout import Table
from sizing.readers.table.numbers import numbers
from sizing.readers.table.options import Options
from sizing.readers.table.source import File
from sizing.readers.table.stamps import counted_stamps, unknown_order

MAX_OUTAGES = 100_000

_START = r"\b(start\w*|begin\w*|began|from|off|inicio|desde|von)\b"
_END = r"\b(end\w*|fini?sh\w*|stop\w*|to|until|restor\w*|fin|hasta|bis)\b"
_LENGTHS = {r"\b(minutes?|mins?)\b": "min", r"\b(hours?|hrs?|h)\b": "h"}
_PLACE = r"\b(area|zone|region|suburb|feeder|block|group|site)\b"


class OutageLog(NamedTuple):
    """The outages that a file lists."""

    starts: pd.DatetimeIndex
    ends: pd.DatetimeIndex
    ignored: list[str]
    """These columns were not read."""


class _Edge(NamedTuple):
    """One end of every outage, as it is written."""

    dates: list[str]
    clocks: list[str]
    columns: list[int]


def _edge(table: Table, columns: list[int], dated: _Edge | None = None) -> _Edge | None:
    """Read one end from the first column of dates and the first of times of day among `columns`.

    With no column of dates, those of `dated` are taken.
    """
    date, clock = ([at for at in columns if table.kinds[at] == kind][:1] for kind in ("date", "clock"))
    if date:
        found = [STAMP.fullmatch(cell) for cell in table.cells(date[0])]
        if None in found:
            row = found.index(None)
            cell = table.cells(date[0])[row][:40]
            raise InputError(f'{table.where(row)}: {table.header[date[0]]} is "{cell}", and not a date. Correct it.')
        dated = _Edge([each["date"] for each in found if each], [each["clock"] for each in found if each], date)
    if dated is None or not (date or clock):
        return None
    if clock and not (date and any(dated.clocks)):
        if "" in (cells := table.cells(clock[0])):
            raise InputError(f"{table.where(cells.index(''))}: {table.header[clock[0]]} is empty. Give the time.")
        return _Edge(dated.dates, cells, date + clock)
    return dated


def _day_first(table: Table, dates: list[str], options: Options) -> bool:
    if options.date_order:
        return options.date_order == "day-first"
    by_day, by_month = ([parse_date(text, first) for text in set(dates)] for first in (True, False))
    if by_day != by_month and by_day.count(None) == by_month.count(None):
        raise unknown_order(table, dates[0], options)
    return by_day.count(None) <= by_month.count(None)


def _clock(table: Table, edge: _Edge, day_first: bool) -> tuple[pd.DatetimeIndex, pd.TimedeltaIndex]:
    """Return the times as written, and their offsets from UTC where they have any."""
    days = {text: parse_date(text, day_first) for text in set(edge.dates)}
    clocks = {text: parse_clock(text) for text in set(edge.clocks)}
    rows = []
    for row, (date, clock) in enumerate(zip(edge.dates, edge.clocks, strict=True)):
        if (day := days[date]) is None or (time := clocks[clock]) is None:
            raise InputError(f'{table.where(row)}: "{date} {clock[:30]}" is not a date and time. Correct the row.')
        rows.append((day, *time))
    dates, seconds, offsets = (list(each) for each in zip(*rows, strict=True))
    return pd.DatetimeIndex(dates) + pd.to_timedelta(seconds, unit="s"), pd.to_timedelta(offsets, unit="s")


def _instants(clock: pd.DatetimeIndex, offsets: pd.TimedeltaIndex, zone: tzinfo) -> pd.DatetimeIndex:
    local = clock.tz_localize(zone, ambiguous=np.ones(len(clock), dtype=bool), nonexistent="shift_forward")
    return local.tz_convert(UTC).where(offsets.isna(), (clock - offsets).tz_localize(UTC))


def _with_counts_as_dates(table: Table, options: Options) -> Table:
    """Write out a spreadsheet's day numbers and Unix times as dates."""
    if "date" in table.kinds:
        return table
    for column in table.matching(rf"{_START}|{_END}|\b(date|day)\b"):
        if table.kinds[column] == "number" and (stamps := counted_stamps(table, column, options)):
            spelling = "%Y-%m-%d" if stamps.clock.is_normalized else "%Y-%m-%d %H:%M:%S"
            cells = stamps.clock.strftime(spelling if stamps.offset_seconds is None else "%Y-%m-%d %H:%M:%SZ")
            table = table.with_column(column, list(cells), "date")
    return table


def _edges(table: Table) -> tuple[_Edge, _Edge | None]:
    timed = [at for at, kind in enumerate(table.kinds) if kind in ("date", "clock")]
    timed = [at for at in timed if at not in table.matching(r"duration|length")]
    ending = table.matching(_END, timed)
    if not ending:
        # With no names to go by, the second date or the second time of day begins the end.
        second = [at for n, at in enumerate(timed) if table.kinds[at] in (table.kinds[each] for each in timed[:n])]
        ending = timed[timed.index(second[0]) :] if second else []
    others = [at for at in timed if at not in ending]
    start = _edge(table, table.matching(_START, others) + others)
    if start is None:
        raise InputError(f"{table.name} has no column of dates. Give each cut a start and an end, as date and time.")
    return start, _edge(table, ending, start)


def _lengths(table: Table, options: Options) -> tuple[pd.TimedeltaIndex, int]:
    for pattern, unit in _LENGTHS.items():
        for column in (at for at in table.matching(pattern) if table.kinds[at] == "number"):
            values = numbers(table, column, options) / (60 if unit == "min" else 1)
            if (wrong := ~(np.abs(values) < 1e5)).any():
                raise InputError(
                    f"{table.where(int(wrong.argmax()))}: the cut has no length that can be read. Correct the row."
                )
            return pd.to_timedelta(values, unit="h").round("s"), column
    raise InputError(f'{table.name} does not say when its cuts end. Add a column "end", or one of "hours".')


def read_outage_log(source: File, options: Options) -> OutageLog:
    """Read the outages. Each ends at a date and time, at a time of day, or after so many hours or minutes."""
    table = source.table
    if len(table.rows) > MAX_OUTAGES:
        raise InputError(f"{table.name} lists more than {MAX_OUTAGES:,} cuts. Keep only those of your own site.")
    table = replace(table, header=[re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name) for name in table.header])
    table = _with_counts_as_dates(table, options)
    for column in table.matching(_PLACE):
        if len(places := set(table.cells(column))) > 1:
            raise InputError(
                f'{table.name} has cuts for {len(places):,} places in "{table.header[column]}". '
                "Keep only the rows of your own, or remove that column if all are yours."
            )
    start, end = _edges(table)
    day_first = _day_first(table, start.dates + (end.dates if end else []), options)
    zone = zone_of(table, start.columns, options)
    begin_clock, offsets = _clock(table, start, day_first)
    starts = _instants(begin_clock, offsets, zone)
    if end is None:
        if not any(start.clocks):
            raise InputError(f"{table.name} has dates but no times of day. Add the time at which each cut starts.")
        lengths, column = _lengths(table, options)
        ends = starts + lengths
        used = [*start.columns, column]
    else:
        clock, offsets = _clock(table, end, day_first)
        if end.dates is start.dates:  # A time of day alone can only mean the next day, if it is before the start.
            clock = clock.where(clock >= begin_clock, clock + pd.Timedelta(days=1))
        ends = _instants(clock, offsets, zone)
        used = start.columns + end.columns
    if (wrong := ends <= starts).any():
        row = int(wrong.argmax())
        raise InputError(
            f"{table.where(row)}: the cut ends at {when(ends[row].tz_convert(zone))}, which is not after its start "
            f"at {when(starts[row].tz_convert(zone))}. Correct the row."
        )
    check_span(table.name, starts.min(), ends.max())
    # A column of lengths only repeats the ends.
    used += table.matching("|".join([*_LENGTHS, "duration"]))
    return OutageLog(starts, ends, [name for at, name in enumerate(source.table.header) if at not in used])
