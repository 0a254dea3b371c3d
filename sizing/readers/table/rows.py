"""From text to rows of cells, whatever separates them."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice, pairwise
from typing import NamedTuple, cast

from sizing.errors import InputError

MAX_ROWS = 2_000_000
MAX_CELLS = 30_000_000

_MAX_LINE = 2_000_000
_CHUNK = 1 << 20
_CELLS_HELD_APART = 4_000_000

_BLANKS = " "
"""As a separator, it stands for any run of blanks."""


class Rows(NamedTuple):
    name: str
    cells: list[list[str]]
    """One list for each line. Cells are trimmed, and empty ones at the end are gone."""
    separator: str
    """Empty for cells that were never text, whose numbers all have a decimal point."""
    other_sheets: tuple[str, ...] = ()


class _PackedRow:
    """Reads like a row's list of cells, in a sixth of the memory, and more slowly."""

    __slots__ = ("_count", "_text")

    def __init__(self, cells: list[str]) -> None:
        self._text, self._count = "\x00".join(cells), len(cells)

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> Iterator[str]:
        return iter(self._text.split("\x00")[: self._count])

    def __getitem__(self, at: int | slice) -> str | list[str]:
        return self._text.split("\x00")[at]


def check_size(name: str, rows: int, cells: int) -> None:
    if rows > MAX_ROWS or cells > MAX_CELLS:
        raise InputError(f"{name} passes the limit of {MAX_ROWS:,} rows and {MAX_CELLS:,} cells.")


def trimmed(cells: list[str]) -> list[str]:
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


def _chunks(text: str, name: str) -> Iterator[str]:
    """Each ends with a line, so that no second copy of a large text is held."""
    start = 0
    while start < len(text):
        stop = text.find("\n", start + _CHUNK) + 1 or len(text)
        if stop - start > _CHUNK + _MAX_LINE:
            raise InputError(f"{name} has a line of over {_MAX_LINE:,} characters. Give each time a row of its own.")
        yield text[start:stop]
        start = stop


def _counted_cells(text: str, name: str, separator: str) -> int:
    """Roughly, and only as far as the limit."""
    lines, cells = text.count("\n"), 0
    for chunk in _chunks(text, name):
        cells += len(chunk.split()) if separator == _BLANKS else chunk.count(separator)
        check_size(name, lines, cells)
    return cells


def split_rows(text: str, name: str, separator: str | None = None) -> Rows:
    separator = separator or _separator(text)
    is_large = _counted_cells(text, name, separator) > _CELLS_HELD_APART
    lines = (line for chunk in _chunks(text, name) for line in io.StringIO(chunk))
    rows = map(trimmed, csv.reader(lines, delimiter=separator, skipinitialspace=True))
    try:
        cells = list(islice(rows, 1000 if is_large else None))
        cells += cast("Iterator[list[str]]", map(_PackedRow, rows))
    except csv.Error:
        raise InputError(
            f"{name} has a cell that is too long. Look for a quotation mark that is never closed."
        ) from None
    return Rows(name, cells, separator)
