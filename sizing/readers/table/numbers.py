"""Turn a column's cells into numbers, whichever decimal mark and thousands separator they have."""

import re
from collections.abc import Callable, Iterable
from contextlib import suppress

import numpy as np

from models.units import Floats
from sizing.errors import InputError
from sizing.readers.table.layout import Table
from sizing.readers.table.options import Options

_LARGEST = 1e20
"""This is above any measurement, and above the nanoseconds since 1970."""
_BLANK = {"", "-", "--", "\u2013", "\u2014", "?", "na", "n/a", "n/e", "#n/a", "#n/d", "nan", "null", "none"}
_BLANK |= {"unknown", "unavailable", "missing"}
_TIDY = str.maketrans({"\u2212": "-", "'": None, "\u2019": None, " ": None, "\u00a0": None, "\u202f": None})
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_OTHER = {".": ",", ",": "."}
_WHOLE = r"\d+|[1-9]\d{0,2}(?:[GROUP]\d{2,3})*[GROUP]\d{3}|(?=[MARK]\d)"
_NUMBER = rf"[-+]?(?:{_WHOLE})(?:[MARK]\d*)?(?:[eE][-+]?\d+)?"
_WITH_DECIMAL = {mark: re.compile(_NUMBER.replace("MARK", mark).replace("GROUP", _OTHER[mark])) for mark in _OTHER}


def _tidy(cell: str) -> str:
    return cell if cell.isascii() and " " not in cell and "'" not in cell else cell.translate(_TIDY)


def _proven_mark(cells: Iterable[str]) -> str | None:
    """Return the decimal mark of most cells that can be read in one way only."""
    votes = {".": 0, ",": 0}
    for cell in cells:
        readable = [mark for mark, pattern in _WITH_DECIMAL.items() if pattern.fullmatch(cell)]
        if len(readable) == 1:
            votes[readable[0]] += 1
    return max(votes, key=votes.__getitem__) if any(votes.values()) else None


def _decimal_mark(table: Table, column: int, cells: list[str], options: Options) -> str:
    if mark := options.decimal or _proven_mark(cells):
        return mark
    doubtful = [cell for cell in cells if _EITHER.fullmatch(cell)]
    if not doubtful or (table.separator == "" and "." in doubtful[0]):
        return "."
    numeric = [index for index, kind in enumerate(table.kinds) if kind == "number"]
    if mark := _proven_mark(
        table.bare(index, row[index]) for row in table.sample() for index in numeric if index < len(row)
    ):
        return mark
    seen = doubtful[0][-4]
    if any(re.fullmatch(r"[1-9]\d\d", cell) for cell in cells):
        return _OTHER[seen]  # 987 beside 1,012.
    if (seen, table.separator) in ((".", ","), (",", ";")) and len(table.header) > 1:
        return seen
    raise InputError(
        f'{table.name}, column "{table.header[column]}": in {doubtful[0]}, the mark may stand before the '
        "decimals or between the thousands. "
        f'Set {options.key("decimal")} to the decimal mark, "." or ",".',
        keys=[options.key("decimal")],
    )


def _plain(cell: str, mark: str) -> str | None:
    return cell.replace(_OTHER[mark], "").replace(mark, ".") if _WITH_DECIMAL[mark].fullmatch(cell) else None


def plain_spellings(cells: set[str]) -> dict[str, str]:
    """Respell cells for a parser that knows decimal points alone, and takes every comma for a separator."""
    mark = _proven_mark(cells) or "."
    return {cell: _plain(_tidy(cell), mark) or re.sub(r"(?<=\d),(?=\d)", ".", cell).replace(",", " ") for cell in cells}


def _plainly_written(cells: list[str]) -> bool:
    """Return whether the cells are plain numbers. This quick test spares most columns the slow way."""
    text = "".join(cells)
    return not re.search(r"[^-0-9.]", text) and ("." not in text or _proven_mark(cells[:500]) == ".")


def _as_written(table: Table, column: int, cells: list[str], options: Options) -> Floats:
    if options.decimal != "," and _plainly_written(cells):
        with suppress(ValueError):
            return np.array(cells, dtype=float)
    values = dict.fromkeys(cells, np.nan)
    mark = _decimal_mark(table, column, [_tidy(cell) for cell in values], options)
    for cell in values:
        if plain := _plain(_tidy(cell), mark):
            values[cell] = float(plain)
        elif cell.lower() not in _BLANK:
            raise InputError(
                f'{table.where(cells.index(cell))}: "{cell[:40]}" in column "{table.header[column]}" is not a '
                f'number with "{mark}" as its decimal mark. Correct it, or leave the cell empty.'
            )
    return np.fromiter(map(values.__getitem__, cells), float, len(cells))


def measurable(values: Floats, where: Callable[[int], str]) -> Floats:
    """Refuse values so large that later sums could overflow, and turn tiny ones to zero.

    `where` names the value at a place.
    """
    for at in np.flatnonzero(np.abs(values) > _LARGEST)[:1]:
        raise InputError(f"{where(int(at))} is too large to be a measurement. Correct it, or leave it empty.")
    return np.where(np.abs(values) < 1 / _LARGEST, 0.0, values)


def numbers(table: Table, column: int, options: Options) -> Floats:
    """Return a column's numbers, with NaN where a cell is blank or says so. Any other text is an error."""
    cells = table.cells(column)
    name = table.header[column]
    values = _as_written(table, column, cells, options)
    return measurable(values, lambda row: f'{table.where(row)}: "{cells[row][:40]}" in column "{name}"')
