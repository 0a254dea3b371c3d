"""Open what stands behind a `file` key, and record its columns: a table on disk, or pandas data."""

import hashlib
from datetime import UTC, tzinfo
from functools import cached_property
from pathlib import Path
from zoneinfo import ZoneInfo

import pandas as pd

from sizing.errors import InputError
from sizing.readers.options import Options
from sizing.readers.recording import Recording, record, record_undated
from sizing.readers.rows import Rows, check_size, split_rows
from sizing.readers.stamps import Stamps, read_stamps
from sizing.readers.table import Table, find_table, whole_table
from sizing.readers.text import decode, read_bytes


class File:
    """Each stage is worked out when it is first needed, and once however many columns are read."""

    def __init__(self, path: Path, name: str) -> None:
        self.name, self.content = name, read_bytes(path)

    @cached_property
    def sha256(self) -> str:
        return hashlib.sha256(self.content).hexdigest()

    @cached_property
    def text(self) -> str:
        return decode(self.content, self.name)

    @property
    def head(self) -> str:
        """Enough of the text to tell its format."""
        return self.text[:8000]

    @cached_property
    def rows(self) -> Rows:
        return split_rows(self.text, self.name)

    @cached_property
    def table(self) -> Table:
        return find_table(self.rows)

    def stamps(self, options: Options) -> Stamps | None:
        return read_stamps(self.table, options)


class Frame(File):
    """Pandas data, seen as a table so that it gets the checks that a file gets."""

    def __init__(self, data: "pd.Series[float] | pd.DataFrame", name: str) -> None:
        frame = data.to_frame(str(data.name or "value")) if isinstance(data, pd.Series) else data
        check_size(name, len(frame), frame.size)
        if frame.empty:
            raise InputError(f"{name} is empty.")
        self.name = name
        self.index = frame.index.to_timestamp() if isinstance(frame.index, pd.PeriodIndex) else frame.index
        if isinstance(self.index, pd.DatetimeIndex) and self.index.hasnans:
            raise InputError(f"{name} has NaT in its index. Drop those rows.")
        keep_index = not isinstance(self.index, pd.DatetimeIndex) and self.index.dtype.kind not in "iuf"
        self.content = frame.to_csv(index=keep_index, na_rep="nan", lineterminator="\n").encode()

    @cached_property
    def sha256(self) -> str:
        return hashlib.sha256(self.content + pd.util.hash_pandas_object(self.index).to_numpy().tobytes()).hexdigest()

    @cached_property
    def table(self) -> Table:
        return whole_table(split_rows(self.text, self.name, ",")._replace(separator=""))

    def stamps(self, options: Options) -> Stamps | None:
        if not isinstance(self.index, pd.DatetimeIndex):
            return super().stamps(options)
        if self.index.tz is None:
            return Stamps(self.index)
        clock = self.index.tz_localize(None)
        return Stamps(clock, (clock - self.index.tz_convert(None)).total_seconds().to_numpy())


def zone_of(table: Table, stamps: Stamps | None, options: Options, of_format: tzinfo | None = None) -> tzinfo:
    """What the user says, then the time column's name, then the format, then the site's clock."""
    columns = stamps.columns if stamps else ()
    named: tzinfo | None = UTC if table.matching(r"\b(utc|gmt)\b(?! ?[-+]\d)|utc$", columns) else None
    if table.matching("^local time$") and table.matching("^time$", columns):
        named = UTC
    for pattern, name in (
        ("cet/cest", "Europe/Brussels"),
        ("eet/eest", "Europe/Helsinki"),
        ("wet/west", "WET"),
    ):
        named = ZoneInfo(name) if table.matching(pattern, columns) else named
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
