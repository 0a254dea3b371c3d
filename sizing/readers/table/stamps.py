"""Find the columns that tell a table's time, and read them."""

import re
from collections.abc import Callable, Iterable
from datetime import date
from sys import intern
from typing import NamedTuple, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from models.units import Floats
from sizing.errors import InputError
from sizing.readers.table.calendar import STAMP, parse_clock, parse_date
from sizing.readers.table.layout import Table
from sizing.readers.table.numbers import numbers
from sizing.readers.table.options import Options

ROWS_OF_A_DAY = (24, 48, 96, 144, 288)
_DAY_S = 86400
END = (
    r"\b(end|ending|to|until|fin|final|fim|fine|hasta|bis|ende|tot|eind\w*|til|till|slut\w*|loppu\w*)\b|"
    r"\bend(date|time)|[a-z]{4}end$|^horodate$"
)
"""These are the names of a column of times that end their intervals. Enedis calls its own "Horodate"."""
_NOT_OF_THE_ROW = r"revis|updat(ed|e\b)|modifi|creat|publi|export(ed| date)|due|issue|duration|dauer|length"
_PERIOD = (
    r"^(hours?|hora|hr|h|he|stunde|heure|ora|uur|godzina|tunti|timme|time|periodo?|interval( number| no)?|"
    r"(settlement|trading) period|hour ?(ending|beginning|of day))$"
)
_TIME = r"time|date|fecha|datum|zeit|epoch|unix|^(ts|start|utc|dt|day)$"
_PARTS = (
    r"^(year|yr|ano|anio|anno|annee|jahr|jaar)$",
    r"^(month|mo|mes|mese|mois|monat|maand)$",
    r"^(day|dy|dia|giorno|jour|tag|dag)$",
)

Parsed = TypeVar("Parsed")


class Stamps(NamedTuple):
    """The time stamps of a table's rows."""

    clock: pd.DatetimeIndex
    """These are the times as they are written, with no zone."""
    offset_seconds: Floats | None = None
    """These are the offsets from UTC, where every row gives one."""
    ends: bool = False
    """It is true where they mark the ends of intervals."""
    days: pd.DatetimeIndex | None = None
    """This is each row's day, where rows are numbered through the day instead of timed."""
    columns: tuple[int, ...] = ()

    def only(self, rows: NDArray[np.bool_] | NDArray[np.intp]) -> "Stamps":
        """Return the stamps of some rows."""
        return self._replace(
            clock=self.clock[rows],
            offset_seconds=None if self.offset_seconds is None else self.offset_seconds[rows],
            days=None if self.days is None else self.days[rows],
        )


def _each(table: Table, cells: list[str], parse: Callable[[str], Parsed | None], what: str) -> list[Parsed]:
    """Parse each spelling once."""
    known = {}
    for cell in dict.fromkeys(cells):
        if (parsed := parse(cell)) is None:
            raise InputError(f'{table.where(cells.index(cell))}: "{cell[:40]}" is not {what}. Correct the row.')
        known[cell] = parsed
    return [known[cell] for cell in cells]


def _day_first(table: Table, texts: Iterable[str], options: Options) -> bool:
    if options.date_order:
        return options.date_order == "day-first"
    spellings = list(dict.fromkeys(texts))
    by_day, by_month = ([parse_date(text, first) for text in spellings] for first in (True, False))
    if by_day == by_month or by_day.count(None) != by_month.count(None):
        return by_day.count(None) <= by_month.count(None)
    # No day passes the 12th. The right order is the one in which the months, or else the days, follow each other.
    for day_first, days in ((True, by_day), (False, by_month)):
        apart = np.diff(sorted(day.toordinal() for day in days if day))
        if (
            len(apart) >= 11
            and len(table.rows) < 5 * len(days)
            and len(table.header) < 24
            and apart.min() > 20
            and apart.max() < 70
        ):
            return day_first
    spans = [np.ptp([day.toordinal() for day in days if day]) for days in (by_day, by_month)]
    if len(spellings) > 1 and min(spans) < len(spellings) <= max(spans):
        return bool(spans[0] < spans[1])
    raise unknown_order(table, spellings[0], options)


def unknown_order(table: Table, date: str, options: Options) -> InputError:
    """Return the error that asks whether the day or the month comes first."""
    return InputError(
        f'{table.name}: in "{date}" the day or the month may come first. '
        f'Set {options.key("date_order")} to "day-first" or "month-first".',
        keys=[options.key("date_order")],
    )


def _days(table: Table, texts: list[str], options: Options) -> Floats:
    """Return the seconds from 1970 to each date."""
    day_first = _day_first(table, texts, options)
    epoch = date(1970, 1, 1).toordinal()
    days = _each(table, texts, lambda text: parse_date(text, day_first), "a date")
    return np.array([(day.toordinal() - epoch) * _DAY_S for day in days], dtype=float)


def _index(seconds: Floats) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(np.round(seconds * 1000).astype("int64").astype("datetime64[ms]"))


def _timed(table: Table, days: Floats, clocks: list[str], columns: tuple[int, ...]) -> Stamps:
    codes, spellings = pd.factorize(np.array(clocks, dtype=object))
    parsed = [parse_clock(spelling) for spelling in spellings]
    if None in parsed:
        _each(table, clocks, parse_clock, "a time of day")
    seconds, offsets = np.array(parsed)[codes].T
    # In "00:00-01:00", what looks like an offset is the interval's end.
    zoned = not np.isnan(offsets).any() and len(np.unique(offsets)) <= 4
    ends = seconds.max() == _DAY_S and seconds.min() > 0
    return Stamps(_index(days + seconds), offsets if zoned else None, bool(ends), None, columns)


def _whole(table: Table, column: int, lowest: int, highest: int) -> Floats:
    values = numbers(table, column, Options(""))
    wrong = np.flatnonzero(~((values >= lowest) & (values <= highest)))
    if len(wrong):
        found = table.cells(column)[wrong[0]]
        raise InputError(
            f'{table.where(wrong[0])}: {table.header[column]} is "{found[:40]}". It must be from {lowest} to {highest}.'
        )
    return values


def _numbered(table: Table, days: Floats, period: int, columns: tuple[int, ...]) -> Stamps:
    """Read hours from 0 with or without minutes, or the day's periods counted from 1."""
    count = _whole(table, period, 0, 2400)
    if count.max() > 300 or 0 < count.max() < 1:  # Such as 2330, or a spreadsheet's share of a day.
        seconds = count // 100 * 3600 + count % 100 * 60 if count.max() > 1 else np.round(count * 1440) * 60
        return Stamps(_index(days + seconds), ends=bool(seconds.max() == _DAY_S), columns=(*columns, period))
    for minute in table.matching(r"^(minutes?|minuto|min|mn)$")[:1]:
        seconds = count * 3600 + _whole(table, minute, 0, 60) * 60
        ends = seconds.max() == _DAY_S and seconds.min() > 0
        return Stamps(_index(days + seconds), ends=bool(ends), columns=(*columns, period, minute))
    a_day = min(ROWS_OF_A_DAY, key=lambda periods: abs(periods - count.max()))
    if count.min() < 1:
        return Stamps(_index(days + count * _DAY_S / a_day), columns=(*columns, period))
    return Stamps(_index(days + (count - 1) * _DAY_S / a_day), days=_index(days), columns=(*columns, period))


def _likeliest(table: Table, kind: str) -> list[int]:
    """Return the columns of dates or of clock times that may be the rows' own, starts first."""
    columns = [column for column, each in enumerate(table.kinds) if each == kind]
    of_the_row = [column for column in columns if not table.matching(_NOT_OF_THE_ROW, [column])]
    # A table's only dates are taken whatever they are called.
    columns = columns[:1] if kind == "date" and not of_the_row else of_the_row
    rows = table.rows[:300] + table.sample()
    variety = {column: len({row[column] for row in rows if column < len(row)}) for column in columns}
    columns = [column for column in columns if variety[column] >= max(variety.values()) / 3]
    return [column for column in columns if not table.matching(END, [column])] or columns


def _with_time_of_day(table: Table, days: Floats, columns: tuple[int, ...]) -> Stamps:
    for column in _likeliest(table, "clock"):
        cells = table.cells(column)
        hours = {cell: re.fullmatch(r"(\d\d?):00(:00)?", cell) for cell in set(cells)}
        numbers_of = {cell: int(found[1]) for cell, found in hours.items() if found}
        if len(numbers_of) == len(hours) and min(numbers_of.values()) == 1 and max(numbers_of.values()) >= 24:
            # 01:00 to 24:00, or even 25:00, are the day's hours by number.
            starts = days + np.array([numbers_of[cell] - 1 for cell in cells]) * 3600
            return Stamps(_index(starts), days=_index(days), columns=(*columns, column))
        stamps = _timed(table, days, cells, (*columns, column))
        return stamps._replace(ends=stamps.ends or bool(table.matching(END, [column])))
    for column in table.matching(
        _PERIOD, (at for at, kind in enumerate(table.kinds) if kind == "number" and at not in columns)
    ):
        if len(set(table.cells(column))) > 1 or len(table.rows) == 1:
            return _numbered(table, days, column, columns)
    return Stamps(_index(days), columns=columns)


def _cut_alike(cells: list[str]) -> tuple[list[str], list[str]] | None:
    """Cut stamps of one length into date and time at one place, which spares the look at each."""
    first = STAMP.fullmatch(cells[0])
    if first is None or first.start("date") or len(set(map(len, cells))) > 1:
        return None
    end = first.end("date")
    start = first.start("clock")
    dates = [intern(cell[:end]) for cell in cells]
    rests = [intern(cell[end:]) for cell in cells]
    trials = [date + rests[0] for date in set(dates)] + [dates[0] + rest for rest in set(rests)]
    if all((m := STAMP.fullmatch(each)) and (m.span("date"), m.start("clock")) == ((0, end), start) for each in trials):
        clocks = {rest: rest[start - end :] for rest in set(rests)}
        return dates, [clocks[rest] for rest in rests]
    return None


def _dates_and_clocks(table: Table, column: int) -> tuple[list[str], list[str]]:
    cells = table.cells(column)
    if cells.count("") > len(cells) / 2 and "clock" in table.kinds:  # Each date is written once, by its first row.
        cells = list(pd.Series(cells).replace("", None).ffill().fillna(""))
    if cut := _cut_alike(cells):
        return cut
    dates = []
    clocks = []
    for row, cell in enumerate(cells):
        if (found := STAMP.fullmatch(cell)) is None:
            raise InputError(f'{table.where(row)}: "{cell[:40]}" is not a date and time. Correct the row.')
        dates.append(intern(found["date"]))
        clocks.append(intern(found["clock"]))
    return dates, clocks


def dates_in(table: Table, column: int, options: Options) -> pd.DatetimeIndex:
    """Return a column's dates, without their times of day."""
    return _index(_days(table, _dates_and_clocks(table, column)[0], options))


def _from_dates(table: Table, columns: list[int], options: Options) -> Stamps:
    column = (table.matching(r"utc|gmt", columns) or table.matching("^(?!local)", columns) or columns)[0]
    dates, clocks = _dates_and_clocks(table, column)
    days = _days(table, dates, options)
    stamps = _timed(table, days, clocks, (column,))
    if (stamps.clock == stamps.clock.normalize()).all():
        stamps = _with_time_of_day(table, days, (column,))
        if len(stamps.columns) > 1:
            return stamps
    return stamps._replace(ends=stamps.ends or bool(table.matching(END, [column])))


def counted_stamps(table: Table, column: int, options: Options) -> Stamps | None:
    """Read a spreadsheet's days since 1900, or Unix time in seconds or their thousandths and less."""
    count = numbers(table, column, options)
    if (np.abs(count - 50_000) < 25_000).all():
        return Stamps(_index(np.round((count - 25569) * 1440) * 60), columns=(column,))
    for per_second in (1, 1e3, 1e6, 1e9):
        if (np.abs(count / per_second - 2e9) < 1.9e9).all():
            return Stamps(_index(count / per_second), np.zeros(len(count)), columns=(column,))
    return None


def _from_count(table: Table, column: int, options: Options) -> Stamps | None:
    stamps = counted_stamps(table, column, options)
    if stamps and stamps.offset_seconds is None and stamps.clock.is_normalized:
        return _with_time_of_day(table, stamps.clock.as_unit("s").astype("int64").to_numpy(float), (column,))
    return stamps


def _date_alone(text: str) -> str | None:
    return text if (found := STAMP.fullmatch(text)) and found["date"] == text else None


def read_stamps(table: Table, options: Options) -> Stamps | None:
    """Return a table's time stamps, or None if it has no dates."""
    if dated := _likeliest(table, "date"):
        return _from_dates(table, dated, options)
    parts = tuple(found[0] for pattern in _PARTS if (found := table.matching(pattern)))
    if len(parts) == len(_PARTS):
        texts = [re.sub(r"[.,]0+\b", "", "-".join(cells)) for cells in zip(*map(table.cells, parts), strict=True)]
        days = _each(table, texts, _date_alone, "a year, month and day")
        return _with_time_of_day(table, _days(table, days, options), parts)
    for column in table.matching(_TIME):
        if table.kinds[column] == "number" and (stamps := _from_count(table, column, options)):
            return stamps
    return None
