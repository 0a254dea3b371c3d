"""Rewrite a table that has a day in each row, or in each column, with one value in each row."""

import re
from collections import Counter
from dataclasses import replace
from itertools import groupby
from sys import intern

from sizing.readers.meter.words import Role, role_of
from sizing.readers.table.calendar import parse_clock
from sizing.readers.table.cells import kind_of
from sizing.readers.table.layout import Table
from sizing.readers.table.rows import check_size
from sizing.readers.table.stamps import ROWS_OF_A_DAY
from sizing.readers.table.text import folded
from sizing.readers.table.units import unit_in

_A_TIME = r"\d+(?:[:.,]\d\d?)*[ab*]?(?: ?[ap]m)?"


def is_label(table: Table, column: int) -> bool:
    """Return whether a column's numbers name things, such as meters or registers, and measure nothing."""
    name = table.header[column]
    cells = {table.bare(column, row[column]) for row in table.sample() if column < len(row)}
    if role_of(name) is Role.OTHER:
        return unit_in(name) is None and all(map(str.isdigit, cells))
    return unit_in(name) is None and len(cells) <= 40 and all(re.fullmatch(r"\d{7,}", cell) for cell in cells)


def _pattern(name: str) -> str:
    """Return what the names of one day's columns share."""
    return re.sub(rf"{_A_TIME}| ?\(column \d+\)", "#", folded(name))


def _day_columns(table: Table) -> tuple[list[int], int] | None:
    """Return the columns of values, and how many of them an ordinary day has."""
    by_pattern: dict[str, list[int]] = {}
    for column, name in enumerate(table.header):
        if table.kinds[column] == "number" or (table.kinds[column] == "text" and not any(table.cells(column))):
            by_pattern.setdefault(_pattern(name), []).append(column)
    for pattern, columns in by_pattern.items():
        if pattern == "column #":  # With no names, the values are the longest run of numbers.
            runs = [[at for _, at in run] for _, run in groupby(enumerate(columns), lambda pair: pair[1] - pair[0])]
            columns = max(runs, key=len)
        a_day = min(ROWS_OF_A_DAY, key=lambda count: abs(count - len(columns)))
        if "#" in pattern and a_day <= len(columns) <= a_day * 25 // 24:
            return columns, a_day
    return None


def _has_times_of_day(table: Table) -> bool:
    """Return whether the rows differ in their time of day. If so, the many columns are circuits or meters."""
    timed = [at for at, kind in enumerate(table.kinds) if kind in ("date", "clock")][:2]
    first = timed[0]
    last = timed[-1]
    times_of_day = set()
    for row in table.rows[:50]:
        if len(row) > last:
            stamp = f"{row[first]} {row[last]}" if table.kinds[last] == "clock" else row[first]
            times_of_day.add(tuple(re.findall(r"\d\d:\d\d", stamp)))
    return len(times_of_day) > 2


def _from_midnight(table: Table, columns: list[int]) -> list[int]:
    """Sort a day's columns so that they start at midnight.

    A day that is listed from 00:00 or from its first interval's end stays as it is.
    """
    clocks = [
        parse_clock(found[0]) if (found := re.search(r"\d+:\d\d(:\d\d)?( ?[ap]m)?", folded(table.header[at]))) else None
        for at in columns
    ]
    seconds = [clock.seconds for clock in clocks if clock]
    if len(seconds) < len(columns) or seconds[0] <= 3600:
        return columns
    return [column for _, column in sorted(zip(seconds, columns, strict=True))]


def _periods(cells: list[str], a_day: int) -> list[str]:
    """Return the values of one day.

    A day of 23 or 25 hours keeps just its own values, which are then counted through the day.
    """
    an_hour = a_day // 24
    filled = [cell for cell in cells if cell.strip("-")]
    if len(cells) > a_day and not any(re.search("[1-9]", cell) for cell in cells[a_day:]):
        cells = cells[:a_day]
        filled = [cell for cell in cells if cell.strip("-")]
    if len(filled) in (a_day, a_day + an_hour):
        return filled
    if len(filled) == a_day - an_hour and (len(cells) > a_day or cells[: len(filled)] == filled):
        return filled
    return cells[:a_day]


def turned(table: Table) -> Table | None:
    """Move dates from along the header into a column, or return None if the header has none.

    Each row is a part of the day, or else a series.
    """
    dated = [at for at, name in enumerate(table.header) if kind_of(name) == "date"]
    if len(dated) < 2 or "date" in table.kinds or len(table.rows) > 300:
        return None
    is_day = any(count <= len(table.rows) <= count * 25 // 24 for count in ROWS_OF_A_DAY) and table.kinds[0] != "text"
    names = [
        f"period {n}" if is_day else " ".join(row[: dated[0]]).strip() or f"row {n}"
        for n, row in enumerate(table.rows, 1)
    ]
    rows = [[table.header[at], *table.cells(at)] for at in dated]
    kinds = ["date", *["number"] * len(names)]
    lines = [table.lines[0] - 1] * len(rows)
    return replace(table, header=["date", *names], kinds=kinds, rows=rows, lines=lines, titles={}, cell_units={})


def one_value_a_row(table: Table) -> Table | None:
    """Rewrite a table that has a day in each row, and return None for any other.

    The columns that say what a row is stay, and the day's totals are left empty.
    """
    if len(table.header) < 25 or "date" not in table.kinds or _has_times_of_day(table):
        return None
    if (found := _day_columns(table)) is None:
        return None
    columns = _from_midnight(table, found[0])
    a_day = found[1]
    patterns = [_pattern(name) for name in table.header]
    alike = Counter(patterns)
    others = [
        at
        for at, pattern in enumerate(patterns)
        if at not in columns and (alike[pattern] < a_day or pattern == "column #")
    ]
    check_size(table.name, len(table.rows) * a_day, len(table.rows) * a_day * (2 + len(others)))
    kept = {at for at in others if table.kinds[at] in ("date", "text") or is_label(table, at)}
    unit = unit_in(table.header[columns[0]]) or next(filter(None, (unit_in(table.header[at]) for at in others)), None)
    rows = []
    lines = []
    for line, row in zip(table.lines, table.rows, strict=True):
        cells = [*row, *[""] * len(table.header)]
        periods = _periods([table.bare(at, cells[at]) for at in columns], a_day)
        said = [cells[at] if at in kept else "" for at in others]
        rows += [[intern(str(number)), intern(cell), *said] for number, cell in enumerate(periods, 1)]
        lines += [line] * len(periods)
    name = f"{a_day} values a day" + (f" ({unit.name})" if unit else "")
    header = ["period", name, *(table.header[at] for at in others)]
    kinds = ["number", "number", *(table.kinds[at] if at in kept else "text" for at in others)]
    return replace(table, header=header, kinds=kinds, rows=rows, lines=lines, cell_units={})
