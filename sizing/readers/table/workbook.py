"""Read an xlsx workbook into rows of cells, as a stream and within limits."""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from typing import IO, Any
from xml.parsers import expat

from sizing.errors import InputError, suggest
from sizing.readers.table.files import DAMAGED, open_archive
from sizing.readers.table.rows import Rows, check_size, gathered, trimmed

MAX_UNPACKED_BYTES = 300_000_000
_MAX_OTHER_PART_BYTES = 40_000_000
_MAX_ELEMENTS_HELD = 500_000
_NEVER_READ = "calcChain|pivotCache|drawings/|charts/|comments|externalLinks/|customXml/"
_AS_CSV = "Save the sheet as CSV."
_ROWS_OF_A_TABLE = 12


def is_workbook(content: bytes) -> bool:
    """Return whether the bytes are a zip archive, as an xlsx workbook is."""
    return content.startswith(b"PK\x03\x04")


def _text(value: object) -> str:
    half_second = timedelta(milliseconds=500)
    if isinstance(value, datetime) and value.year <= 1900:
        value = value - datetime(1899, 12, 31)  # 24:00 comes back as a date.
    if isinstance(value, datetime):
        return f"{value + half_second:%Y-%m-%d %H:%M:%S}"
    if isinstance(value, time):
        value = datetime.combine(date.min, value) - datetime.min
    if isinstance(value, timedelta):
        seconds = (value + half_second) // timedelta(seconds=1)
        return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
    return str(value)


def _check_elements(part: IO[bytes], name: str, held: int) -> int:
    """Add to `held` the elements of a part that openpyxl keeps, which are all but rows and shared texts."""
    rows = 0
    starts: list[int] = []

    def start(tag: str, attributes: object) -> None:
        nonlocal held
        starts.append(held)
        held += 1

    def end(tag: str) -> None:
        nonlocal held, rows
        before = starts.pop()
        if tag.rpartition(":")[2] in ("row", "si"):
            held = before
            rows = rows + 1

    def refuse_entity(*_: object) -> None:
        raise ValueError("it declares an entity")

    parser = expat.ParserCreate()
    parser.StartElementHandler = start
    parser.EndElementHandler = end
    parser.EntityDeclHandler = refuse_entity
    while piece := part.read(1 << 18):
        parser.Parse(piece)
        check_size(name, rows, 0)
        if held > _MAX_ELEMENTS_HELD:
            raise InputError(f"{name} has more than {_MAX_ELEMENTS_HELD:,} formats, links and the like. {_AS_CSV}")
    return held


def _check_unpacked(content: bytes, name: str) -> None:
    """Refuse a workbook that would take too much memory. Sheets are streamed, but the other parts are held whole."""
    archive = open_archive(content, name, MAX_UNPACKED_BYTES, _AS_CSV)
    parts = [part for part in archive.infolist() if re.search(r"\.(xml|rels)$", part.filename)]
    if not any(part.filename.endswith("workbook.xml") for part in parts):
        raise InputError(f"{name} is a zip archive, not an xlsx workbook. Unpack it, or save it as xlsx or CSV.")
    if sum(part.file_size for part in parts if "worksheets/" not in part.filename) > _MAX_OTHER_PART_BYTES:
        limit = f"{_MAX_OTHER_PART_BYTES / 1e6:g} MB"
        raise InputError(f"{name} unpacks to more than the limit of {limit} outside its sheets. {_AS_CSV}")
    held = 0
    for part in parts:
        if not re.search(_NEVER_READ, part.filename):
            with archive.open(part) as stream:
                held = _check_elements(stream, name, held)


def _has_data(values: tuple[object, ...]) -> bool:
    return any(isinstance(value, int | float) or str(value)[:1].isdigit() for value in values)


def _choose_sheet(book: Any, name: str, sheet: str | None, key: str) -> Any:
    sheets = {each.title: each for each in book.worksheets}
    for each in sheets.values():
        each.reset_dimensions()  # The stated ones may be wrong, or vast.
    if sheet is not None:
        if sheet not in sheets:
            raise InputError(
                f'{key} = "{sheet}": {name} has no such sheet. {suggest(sheet, sheets)}', keys=[key], choices=sheets
            )
        return sheets[sheet]
    filled = {
        title: min(sum(map(_has_data, each.iter_rows(max_row=200, max_col=50, values_only=True))), _ROWS_OF_A_TABLE)
        for title, each in sheets.items()
    }
    tables = [title for title, rows in filled.items() if rows == _ROWS_OF_A_TABLE]
    if len(tables) > 1:
        raise InputError(
            f"{name} has several sheets with data. Set {key} to one of: {', '.join(tables)}.",
            keys=[key],
            choices=tables,
        )
    return sheets[max(filled, key=filled.__getitem__)]


@contextmanager
def _opened(content: bytes, name: str) -> Iterator[Any]:
    import openpyxl

    try:
        _check_unpacked(content, name)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
    except InputError:
        raise
    except (*DAMAGED, expat.ExpatError, SyntaxError, LookupError, TypeError, AttributeError, ArithmeticError):
        raise InputError(
            f"{name} is a damaged workbook. Open it in a spreadsheet and save it again, or as CSV."
        ) from None


def sheet_names(content: bytes, name: str) -> list[str]:
    """List a workbook's sheets."""
    with _opened(content, name) as book:
        return list(book.sheetnames)


def _rows_of(sheet: Any, name: str) -> Iterator[list[str]]:
    cells = 0
    for values in sheet.iter_rows(values_only=True):
        cells += len(values)  # With the empty ones, which take time too.
        check_size(name, 0, cells)
        yield trimmed(["" if value is None else _text(value) for value in values])


def workbook_rows(content: bytes, name: str, sheet: str | None, key: str) -> Rows:
    """Read the rows of the named sheet, or of the only one with data. `key` is the setting that names it."""
    with _opened(content, name) as book:
        chosen = _choose_sheet(book, name, sheet, key)
        rows = gathered(name, _rows_of(chosen, name))
        return Rows(name, rows, "", tuple(title for title in book.sheetnames if title != chosen.title))
