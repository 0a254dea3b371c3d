"""Find the time of each row of a log, which may be dated, timed by the clock, or counted from its start."""

import re

import numpy as np
import pandas as pd

from models.units import Floats
from sizing.errors import InputError
from sizing.readers.series.recording import instants
from sizing.readers.series.zones import zone_of
from sizing.readers.table.layout import Table
from sizing.readers.table.numbers import numbers
from sizing.readers.table.options import Options
from sizing.readers.table.source import File
from sizing.readers.table.stamps import Stamps

_SECONDS = {
    "ms|millis(econds)?": 1e-3,
    "s|secs?|seconds?|segundos": 1,
    "min(ute)?s?": 60,
    "h|hrs?|hours?|horas?": 3600,
    "d|days?|dias?": 86400,
}
_TIME = r"(test |elapsed |cyc ?)?(time|t|tiempo|timestamp|elapsed)"


def _counter(table: Table) -> tuple[int, float | None] | None:
    """Return the column that counts time, and the seconds of its unit, if it has one."""
    numeric = [at for at, kind in enumerate(table.kinds) if kind == "number"]
    for names, seconds in _SECONDS.items():
        for column in table.matching(rf"^({_TIME}\W*(in )?|cyc ?)?({names})\W*$", numeric)[:1]:
            return column, seconds
    return next(((column, None) for column in table.matching(rf"^{_TIME}$", numeric)), None)


def _counted(table: Table, options: Options, bare_unit_s: float | None) -> Floats | None:
    if (counter := _counter(table)) is None:
        return None
    column = counter[0]
    seconds = counter[1] or bare_unit_s
    if seconds is None:
        raise InputError(f'{table.name}: "{table.header[column]}" has no unit. Rename it time_s, time_h or time_days.')
    return numbers(table, column, options) * seconds


def time_columns(source: File, options: Options) -> list[int]:
    """Return the columns that `elapsed_seconds` reads."""
    table = source.table
    if not source.is_dated and "clock" in table.kinds:
        return [table.kinds.index("clock")]
    if not source.is_dated and (counter := _counter(table)):
        return [counter[0]]
    stamps = source.stamps(options)
    return list(stamps.columns) if stamps else []


def _by_the_clock(table: Table, column: int) -> Floats:
    """Read a column of clock times as seconds.

    Hours may pass 24. Where they start again at midnight, the next day has begun.
    """
    parts = [re.fullmatch(r"(\d+):(\d\d)(?::(\d\d(?:[.,]\d+)?))?", cell) for cell in table.cells(column)]
    if None in parts:
        raise InputError(f"{table.where(parts.index(None))}: write the time like 13:30 or 13:30:15.")
    seconds = np.array([int(m[1]) * 3600 + int(m[2]) * 60 + float((m[3] or "0").replace(",", ".")) for m in parts if m])
    midnights = np.cumsum(np.diff(seconds, prepend=seconds[0]) < -12 * 3600)
    through = seconds + 86400 * midnights
    return np.asarray(through if (np.diff(through) >= 0).all() else seconds)


def _dated(table: Table, stamps: Stamps, options: Options) -> Floats:
    times = instants(stamps, pd.DataFrame(np.ones(len(stamps.clock))), zone_of(table, stamps, options), options).times
    return np.asarray((times - times.min()).total_seconds())


def elapsed_seconds(source: File, options: Options, bare_unit_s: float | None = None) -> Floats:
    """Return each row's seconds, in the file's order, with NaN for a blank.

    A count with no unit is refused, unless `bare_unit_s` is given.
    """
    table = source.table
    stamps = source.stamps(options) if source.is_dated else None
    if stamps is not None:
        return _dated(table, stamps, options)
    if "clock" in table.kinds:
        return _by_the_clock(table, table.kinds.index("clock"))
    if (counted := _counted(table, options, bare_unit_s)) is not None:
        return counted
    if (stamps := source.stamps(options)) is not None:
        return _dated(table, stamps, options)
    raise InputError(
        f"{source.name} has no column of time. Add one of dates and times, or one of seconds named time_s."
    )
