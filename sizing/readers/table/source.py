"""Open what stands behind a `file` key, and record its columns: a table on disk, or pandas data."""

import hashlib
import io
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from copy import copy
from datetime import UTC, timedelta, timezone, tzinfo
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import TypeAlias
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from models.units import Floats
from sizing.errors import InputError
from sizing.readers.series.recording import Recording, record, record_undated
from sizing.readers.table.builtin import BUILTIN_WEATHER, builtin_path
from sizing.readers.table.layout import Table, find_table, whole_table
from sizing.readers.table.options import Options
from sizing.readers.table.rows import Rows, check_size, split_rows
from sizing.readers.table.stamps import Stamps, read_stamps
from sizing.readers.table.text import MAX_BYTES, locate, read_bytes, text_pieces, too_large
from sizing.readers.table.workbook import is_workbook, workbook_rows

MAX_WHOLE_BYTES = 30_000_000

_HEAD = 8000
_MAX_FILES = 25_000


class File:
    """Each stage is worked out when it is first needed, and once however many columns are read."""

    def __init__(self, path: Path, name: str, sheet: str | None = None, prefix: str = "") -> None:
        self.name = name
        self.content = read_bytes(path)
        self._sheet = sheet
        self._prefix = prefix

    @cached_property
    def sha256(self) -> str:
        return hashlib.sha256(self.content).hexdigest()

    def pieces(self) -> Iterator[str]:
        return text_pieces(self.content, self.name)

    def text_within(self, max_bytes: int, advice: str) -> str:
        """For a parser that takes the whole text at once, and needs many times its size."""
        if len(self.content) > max_bytes:
            raise too_large(self.name, max_bytes, advice)
        return "".join(self.pieces())

    @property
    def text(self) -> str:
        return self.text_within(MAX_WHOLE_BYTES, "Give a shorter period.")

    @cached_property
    def head(self) -> str:
        """Enough of the text to tell its format."""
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
        """The same file, with `table` in place of its own."""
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
        return read_stamps(self.table, options)


class Frame(File):
    """Pandas data, seen as a table so that it gets the checks that a file gets."""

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
        if not isinstance(self.index, pd.DatetimeIndex):
            return super().stamps(options)
        if self.index.tz is None:
            return Stamps(self.index)
        clock = self.index.tz_localize(None)
        return Stamps(clock, (clock - self.index.tz_convert(None)).total_seconds().to_numpy())


class Folder(File):
    """OMIE's daily price files. Of several versions of one day, the last is taken."""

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
    """`folder` is where a relative path starts, and `prefix` that of the settings' names."""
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


def _zone_in(header: str) -> tzinfo | None:
    """As in "Time (America/Los_Angeles)" or "Time (UTC+01:00)"."""
    if offset := re.search(r"(?:UTC|GMT) ?([-+])(0?\d|1[0-4])(?::?([0-5]\d))?\b", header):
        return timezone(int(offset[1] + "1") * timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0)))
    for name in re.findall(r"[A-Z][A-Za-z]+(?:/[A-Z][A-Za-z_-]+){1,2}", header):
        with suppress(KeyError, ValueError, OSError):
            return ZoneInfo(name)
    return None


def zone_of(
    table: Table, stamps: Stamps | list[int] | None, options: Options, of_format: tzinfo | None = None
) -> tzinfo:
    """What the user says, then the names of the stamps' columns, then the format, then the site's clock."""
    columns = stamps.columns if isinstance(stamps, Stamps) else stamps or ()
    named: tzinfo | None = UTC if table.matching(r"\b(utc|gmt)\b(?! ?[-+]\d)|utc$", columns) else None
    if table.matching("^local time$") and table.matching("^time$", columns):
        named = UTC
    for pattern, name in (
        ("cet/cest", "Europe/Brussels"),
        ("eet/eest", "Europe/Helsinki"),
        ("wet/west", "WET"),
    ):
        named = ZoneInfo(name) if table.matching(pattern, columns) else named
    for column in columns:
        named = _zone_in(table.header[column]) or named
    return options.zone or named or of_format or options.local_zone


def record_table(
    table: Table,
    stamps: Stamps | None,
    data: pd.DataFrame,
    zone: tzinfo,
    options: Options,
    energy: bool = False,
) -> Recording:
    if stamps is None:
        return record_undated(table.name, data, zone, options, energy)
    return record(table.name, stamps, data, zone, options, energy)
