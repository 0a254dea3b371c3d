"""One of the series that a meter's or a logger's file holds."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import tzinfo
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from models.units import Floats
from sizing.errors import InputError
from sizing.readers.meter.words import Role
from sizing.readers.series.recording import when
from sizing.readers.table.dates import YEARS
from sizing.readers.table.layout import Table
from sizing.readers.table.numbers import measurable
from sizing.readers.table.stamps import Stamps
from sizing.readers.table.units import Unit

MAX_SERIES = 2000


def check_series(name: str, count: int) -> None:
    if count > MAX_SERIES:
        raise InputError(f"{name} holds more than {MAX_SERIES:,} series. Save the one that you need.")


def checked_readings(name: str, starts: pd.DatetimeIndex, values: Floats) -> Floats:
    """For a format that is no table, the checks that a table's dates and numbers get."""
    if not starts.year.isin(YEARS).all():
        raise InputError(f"{name} has a date outside the years {YEARS[0]} to {YEARS[-1]}. Download it again.")
    return measurable(values, lambda at: f"{name}: the value at {when(starts[at])}")


@dataclass(eq=False)
class Channel:
    label: str
    """What `column` picks it by."""
    role: Role
    unit: Unit | None
    """As the file states it."""
    stamps: Stamps | None
    read: Callable[[], Floats]
    column: str = ""
    """Its column, where it is one of a table's."""
    kinds: tuple[str, ...] = ()
    """What its rows say of themselves, such as a meter and a direction."""
    zone: tzinfo | None = None
    cumulative: bool | None = None
    """Where the format says."""
    table: Table | None = None
    rows: NDArray[np.intp] | None = None
    """Its places in the whole table, where it has only some of the rows."""

    @cached_property
    def values(self) -> Floats:
        return self.read()

    @property
    def is_empty(self) -> bool:
        return not self.values[np.isfinite(self.values)].any()


@dataclass
class Contents:
    channels: list[Channel]
    format: str = "table"
    columns_called: Callable[[str], list[str]] = lambda _: []
    """The `Channel.column`s that a name or a place may mean."""
    used: list[str] = field(default_factory=list)
    """The columns that give times, kinds of row and units."""
    ignored: list[str] = field(default_factory=list)
    """All that is in no channel."""
    doubtful: list[str] = field(default_factory=list)
    """Those of `ignored` that hold numbers."""
    in_intervals: bool = False
    """Whether the layout is one that utilities use for energy."""
    typical: bool = False
    """Whether its stamps are of no real year."""
