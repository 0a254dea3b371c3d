"""Split text into rows of cells, whatever separates them."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from itertools import islice, pairwise
from typing import NamedTuple, cast

from sizing.errors import InputError
from sizing.readers.table.files import MAX_BYTES, too_large
from sizing.readers.table.text import text_pieces

MAX_ROWS = 2_000_000
MAX_COLUMNS = 5_000
MAX_CELLS = 30_000_000

_MAX_LINE = 2_000_000
_CELLS_HELD_APART = 1_000_000
_CELLS_PACKED_TOGETHER = 32

_BLANKS = " "
"""As a separator, it stands for any run of blanks."""


class Rows(NamedTuple):
    """The lines of a file, split into cells."""

    name: str
    cells: list[list[str]]
    """There is one list for each line. Cells are trimmed, and empty ones at the end are gone."""
    separator: str
    """It is empty for cells that were never text, whose numbers all have a decimal point."""
    other_sheets: tuple[str, ...] = ()


class _PackedRow:
    """A row that reads like its list of cells, in a sixth of the memory, and more slowly."""

    __slots__ = ("_count", "_packs")

    def __init__(self, cells: list[str]) -> None:
        starts = range(0, len(cells), _CELLS_PACKED_TOGETHER)
        self._packs = tuple(["\x00".join(cells[at : at + _CELLS_PACKED_TOGETHER]).encode() for at in starts])
        self._count = len(cells)

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> Iterator[str]:
        return iter(b"\x00".join(self._packs).decode().split("\x00"))

    def __getitem__(self, at: int | slice) -> str | list[str]:
        if isinstance(at, slice) or at < 0:
            return list(self)[at]
        pack, place = divmod(at, _CELLS_PACKED_TOGETHER)
        return self._packs[pack].split(b"\x00", place + 1)[place].decode()


def held_like(row: list[str], cells: list[str]) -> list[str]:
    """Pack `cells` if the `row` whose place they take is packed, so that they need no more memory."""
    return cast("list[str]", _PackedRow(cells)) if isinstance(row, _PackedRow) else cells


def check_size(name: str, rows: int, cells: int) -> None:
    """Refuse a table with too many rows or cells."""
    if rows > MAX_ROWS or cells > MAX_CELLS:
        raise InputError(
            f"{name} passes the limit of {MAX_ROWS:,} rows and {MAX_CELLS:,} cells. "
            "Keep only the columns and the years that you need."
        )


def gathered(name: str, rows: Iterable[list[str]]) -> list[list[str]]:
    """Collect rows within the limits, and pack them once they are many."""
    kept: list[list[str]] = []
    cells = 0
    characters = 0
    for row in rows:
        cells += len(row)
        characters += sum(map(len, row))
        check_size(name, len(kept) + 1, cells)
        if len(row) > MAX_COLUMNS:
            raise InputError(
                f"{name}, line {len(kept) + 1}: the row passes the limit of {MAX_COLUMNS:,} columns. "
                "Give each time a row of its own, and keep only the columns that you need."
            )
        if characters > MAX_BYTES:  # A workbook can repeat one long text at no cost.
            raise too_large(f"The text in {name}", MAX_BYTES, "Keep only the columns and the years that you need.")
        kept.append(cast("list[str]", _PackedRow(row)) if row and cells > _CELLS_HELD_APART else row)
    return kept


def trimmed(cells: list[str]) -> list[str]:
    """Strip each cell, and drop the empty ones at the end."""
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _is_column_of_decimal_commas(lines: list[str], sample: list[str]) -> bool:
    if not all(re.fullmatch(r"-?\d[\d.]*(,\d+([eE][-+]?\d+)?)?", line) for line in sample):
        return False
    # "7,350" may also be row 7 and its value. Then the header has two names, or the first numbers count up.
    header = next((line for line in reversed(lines[:50]) if re.match(r"\W*[^\W\d]", line)), "")
    firsts = [float(line.partition(",")[0].replace(".", "")) for line in sample]
    counts_up = sum(b - a == 1 for a, b in pairwise(firsts)) > 0.9 * len(firsts)
    return not counts_up and not ("," in header and all("," in line for line in sample))


def _separator(text: str) -> str:
    lines = [line.strip(" ") for line in text[:1_000_000].lstrip().split("\n", 400)[:400] if line.strip()]
    sample = [line for line in lines[len(lines) // 4 :] if re.search(r"\d", line)] or lines
    if not sample:
        return ";"
    unquoted = [re.sub(r'"[^"]*"', "", line) for line in sample]
    # A comma comes last, since beside any other separator it is a decimal mark.
    for separator in "\t;|,":
        usual = sum(separator in line for line in unquoted) > len(sample) / 2
        in_a_name = separator == "|" and re.search(r",[A-Z]+\|\w", unquoted[0])  # As in ENTSO-E's BZN|FI.
        if usual and not in_a_name and not (separator == "," and _is_column_of_decimal_commas(lines, sample)):
            return separator
    in_columns = sum(bool(re.search(r"\d +-?\d", line)) for line in sample) > len(sample) / 2
    grouped = all(re.fullmatch(r"\d{1,3}( \d{3})*([.,]\d+)?", line) for line in sample)
    return _BLANKS if in_columns and not grouped else ";"


def _whole_lines(content: bytes, name: str) -> Iterator[str]:
    """Yield the text in pieces that each end with a line."""
    unfinished = ""
    for piece in text_pieces(content, name):
        if len(unfinished) + len(piece.partition("\n")[0]) > _MAX_LINE:
            raise InputError(f"{name} has a line of over {_MAX_LINE:,} characters. Give each time a row of its own.")
        lines, end, unfinished = (unfinished + piece).rpartition("\n")
        yield lines + end
    yield unfinished


def _count_roughly(content: bytes, name: str, separator: str) -> None:
    """Refuse a file that is too large, in a fraction of the time that splitting it takes."""
    lines = 0
    cells = 0
    for text in _whole_lines(content, name):
        more = text.count("\n")
        lines += more
        cells += len(text.split()) if separator == _BLANKS else text.count(separator) + more
        check_size(name, lines, cells)


def split_rows(content: bytes, name: str, separator: str | None = None) -> Rows:
    """Split a text file into rows. The separator is detected unless it is given."""
    separator = separator or _separator("".join(islice(_whole_lines(content, name), 2)))
    _count_roughly(content, name, separator)
    lines = (line for text in _whole_lines(content, name) for line in io.StringIO(text))
    try:
        cells = gathered(name, map(trimmed, csv.reader(lines, delimiter=separator, skipinitialspace=True)))
    except csv.Error:
        raise InputError(
            f"{name} has a cell of over {csv.field_size_limit():,} characters. "
            "Look for a quotation mark that is never closed."
        ) from None
    return Rows(name, cells, separator)
