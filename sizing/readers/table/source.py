"""Open what stands behind a `file` key: a table on disk, a folder of them, or pandas data."""

import hashlib
import io
import os
import re
from collections.abc import Iterator
from copy import copy
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd

from models.units import Floats
from sizing.errors import InputError
from sizing.readers.table.files import BUILTIN_WEATHER, MAX_BYTES, builtin_path, locate, read_bytes, too_large
from sizing.readers.table.layout import Table, find_table, whole_table
from sizing.readers.table.options import Options
from sizing.readers.table.rows import Rows, check_size, split_rows
from sizing.readers.table.stamps import Stamps, read_stamps
from sizing.readers.table.text import text_pieces
from sizing.readers.table.workbook import is_workbook, workbook_rows

MAX_WHOLE_BYTES = 30_000_000

_HEAD = 8000
_MAX_FILES = 25_000


class File:
    """An open file, as bytes, text, rows and a table.

    Each stage is worked out when it is first needed, and once however many columns are read.
    """

    def __init__(self, path: Path, name: str, sheet: str | None = None, prefix: str = "") -> None:
        self.name = name
        self.content = read_bytes(path)
        self._sheet = sheet
        self._prefix = prefix

    @cached_property
    def sha256(self) -> str:
        return hashlib.sha256(self.content).hexdigest()

    def pieces(self) -> Iterator[str]:
        """Yield the text, a piece at a time."""
        return text_pieces(self.content, self.name)

    def text_within(self, max_bytes: int, advice: str) -> str:
        """Return the whole text, for a parser that takes it at once and needs many times its size."""
        if len(self.content) > max_bytes:
            raise too_large(self.name, max_bytes, advice)
        return "".join(self.pieces())

    @property
    def text(self) -> str:
        return self.text_within(MAX_WHOLE_BYTES, "Give a shorter period.")

    @cached_property
    def head(self) -> str:
        """The start of the text, which is enough to tell its format."""
        if is_workbook(self.content):
            return "\n".join(",".join(row)[:_HEAD] for row in self.rows.cells[:60])[:_HEAD]
        return "".join(piece[:_HEAD] for piece in islice(self.pieces(), 2))[:_HEAD]

    @cached_property
    def rows(self) -> Rows:
        if is_workbook(self.content):
            return workbook_rows(self.content, self.name, self._sheet, f"{self._prefix}sheet")
        return split_rows(self.content, self.name)

    @property
    def other_sheets(self) -> tuple[str, ...]:
        return self.rows.other_sheets if is_workbook(self.content) else ()

    def narrowed(self, table: Table) -> "File":
        """Return the same file, with `table` in place of its own."""
        other = copy(self)
        other.table = table
        return other

    @cached_property
    def table(self) -> Table:
        return find_table(self.rows)

    @property
    def is_dated(self) -> bool:
        return "date" in self.table.kinds

    def stamps(self, options: Options) -> Stamps | None:
        """Return the table's time stamps, or None if it has no dates."""
        return read_stamps(self.table, options)


class Frame(File):
    """A pandas series or frame, seen as a table so that it gets the checks that a file gets."""

    def __init__(self, data: "pd.Series[float] | pd.DataFrame", name: str) -> None:
        frame = data.to_frame(str(data.name or "value")) if isinstance(data, pd.Series) else data
        check_size(name, len(frame), frame.size)
        if frame.empty:
            raise InputError(f"{name} is empty. Give data with at least one row.")
        self.name = name
        self.index = frame.index.to_timestamp() if isinstance(frame.index, pd.PeriodIndex) else frame.index
        if isinstance(self.index, pd.DatetimeIndex) and self.index.hasnans:
            raise InputError(f"{name} has rows with no time (NaT) in its index. Drop those rows.")
        keep_index = not isinstance(self.index, pd.DatetimeIndex) and self.index.dtype.kind not in "iuf"
        frame.to_csv(written := io.BytesIO(), index=keep_index, na_rep="nan", lineterminator="\n")
        self.content = written.getvalue()

    @cached_property
    def sha256(self) -> str:
        return hashlib.sha256(self.content + pd.util.hash_pandas_object(self.index).to_numpy().tobytes()).hexdigest()

    @cached_property
    def table(self) -> Table:
        return whole_table(split_rows(self.content, self.name, ",")._replace(separator=""))

    @property
    def is_dated(self) -> bool:
        return isinstance(self.index, pd.DatetimeIndex) or super().is_dated

    def stamps(self, options: Options) -> Stamps | None:
        """Return the index if it holds times, and else the stamps in the columns."""
        if not isinstance(self.index, pd.DatetimeIndex):
            return super().stamps(options)
        if self.index.tz is None:
            return Stamps(self.index)
        clock = self.index.tz_localize(None)
        return Stamps(clock, (clock - self.index.tz_convert(None)).total_seconds().to_numpy())


class Folder(File):
    """A folder of OMIE's daily price files. Of several versions of one day, the last is taken."""

    def __init__(self, path: Path, name: str) -> None:
        found = sorted(
            each for each in path.rglob("*") if re.fullmatch(r"marginalpdbc_\d{8}\.\w+(\.\w+)?", each.name.lower())
        )
        latest = {each.name.lower().split(".")[0]: each for each in found}
        if not 0 < len(latest) <= _MAX_FILES:
            raise InputError(
                f"{name} is a folder. Name a file, "
                f"or a folder of up to {_MAX_FILES:,} OMIE files such as marginalpdbc_20250101.1."
            )
        self.name = name
        self.files: list[File] = []
        size = 0
        for each in latest.values():
            self.files.append(File(each, f"{name}/{each.name}"))
            if (size := size + len(self.files[-1].content)) > MAX_BYTES:
                raise too_large(name, MAX_BYTES, "Keep only the years that you need.")
        self.content = "\n".join(file.sha256 for file in self.files).encode()

    @cached_property
    def rows(self) -> Rows:
        raise InputError(f"{self.name} is a folder of OMIE prices, but a file is needed here. Name the file.")


Openable: TypeAlias = "str | os.PathLike[str] | pd.Series[float] | pd.DataFrame | Floats"


def open_source(file: Openable, folder: Path, sheet: str | None, prefix: str) -> File:
    """Open a file, a folder or pandas data.

    `folder` is where a relative path starts, and `prefix` that of the settings' names.
    """
    if not isinstance(file, str | os.PathLike):
        name = f"{prefix}file".lstrip("-")
        if not isinstance(file, pd.Series | pd.DataFrame):
            if (values := np.squeeze(np.asarray(file, dtype=object))).ndim != 1:
                raise InputError(f"{name} must be a file's name, pandas data, or one column of numbers.")
            file = pd.Series(values, name="value")
        return Frame(file, name)
    file = os.fspath(file)
    path = builtin_path(file) if file in BUILTIN_WEATHER else locate(file, folder)
    return Folder(path, file) if os.path.isdir(path) else File(path, file, sheet, prefix)
