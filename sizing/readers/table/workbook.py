"""From an xlsx workbook to rows of cells, read as a stream and within limits."""

import io
import warnings
import zipfile
from datetime import date, datetime, time, timedelta
from typing import Any

from sizing.errors import InputError, suggest
from sizing.readers.table.rows import Rows, check_size, trimmed

MAX_UNPACKED_BYTES = 300_000_000
_MAX_OTHER_PART_BYTES = 40_000_000
_ROWS_OF_A_TABLE = 12


def is_workbook(content: bytes) -> bool:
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
    return "" if value is None else str(value)


def _check_unpacked(content: bytes, name: str) -> None:
    """Sheets are streamed, but the other parts are held whole. zipfile never unpacks past a stated size."""
    parts = zipfile.ZipFile(io.BytesIO(content)).infolist()
    held = sum(part.file_size for part in parts if "worksheets/" not in part.filename and part.filename.endswith("ml"))
    if sum(part.file_size for part in parts) > MAX_UNPACKED_BYTES or held > _MAX_OTHER_PART_BYTES:
        raise InputError(f"{name} unpacks to more than a workbook may. Save the sheet as CSV.")
    if not any(part.filename.endswith("workbook.xml") for part in parts):
        raise InputError(f"{name} is a zip archive, not an xlsx workbook. Unpack it, or save it as xlsx or CSV.")


def _has_data(values: tuple[object, ...]) -> bool:
    return any(isinstance(value, int | float) or str(value)[:1].isdigit() for value in values)


def _choose_sheet(book: Any, name: str, sheet: str | None, key: str) -> Any:
    sheets = {each.title: each for each in book.worksheets}
    for each in sheets.values():
        each.reset_dimensions()  # The stated ones may be wrong, or vast.
    if sheet is not None:
        if sheet not in sheets:
            raise InputError(f'{key} = "{sheet}": {name} has no such sheet. {suggest(sheet, sheets)}')
        return sheets[sheet]
    filled = {
        title: min(sum(map(_has_data, each.iter_rows(max_row=200, max_col=50, values_only=True))), _ROWS_OF_A_TABLE)
        for title, each in sheets.items()
    }
    tables = [title for title, rows in filled.items() if rows == _ROWS_OF_A_TABLE]
    if len(tables) > 1:
        raise InputError(f"{name} has several sheets with data. Set {key} to one of: {', '.join(tables)}.")
    return sheets[max(filled, key=filled.__getitem__)]


def workbook_rows(content: bytes, name: str, sheet: str | None, key: str) -> Rows:
    import openpyxl  # With defusedxml installed, it refuses XML entities.

    rows: list[list[str]] = []
    cells = 0
    try:
        _check_unpacked(content, name)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
            chosen = _choose_sheet(book, name, sheet, key)
            for values in chosen.iter_rows(values_only=True):
                cells += len(values)
                check_size(name, len(rows), cells)
                rows.append(trimmed([_text(value) for value in values]))
    except InputError:
        raise
    except Exception:  # A damaged archive can fail in zipfile, zlib, the XML parser or openpyxl.
        raise InputError(
            f"{name} is a damaged workbook. Open it in a spreadsheet and save it again, or as CSV."
        ) from None
    return Rows(name, rows, "", tuple(title for title in book.sheetnames if title != chosen.title))
