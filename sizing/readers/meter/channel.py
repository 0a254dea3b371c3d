"""A channel is one of the series that a meter's or a logger's file holds."""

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
from sizing.readers.table.calendar import YEARS
from sizing.readers.table.layout import Table
from sizing.readers.table.numbers import measurable
from sizing.readers.table.stamps import Stamps
from sizing.readers.table.units import Unit

MAX_SERIES = 2000


def check_series(name: str, count: int) -> None:
    """Refuse a file that holds too many series."""
    if count > MAX_SERIES:
        raise InputError(f"{name} holds more than {MAX_SERIES:,} series. Save the one that you need.")


def checked_readings(name: str, starts: pd.DatetimeIndex, values: Floats) -> Floats:
    """Give a format that is no table the checks that a table's dates and numbers get."""
    if not starts.year.isin(YEARS).all():
        raise InputError(f"{name} has a date outside the years {YEARS[0]} to {YEARS[-1]}. Download it again.")
    return measurable(values, lambda at: f"{name}: the value at {when(starts[at])}")


@dataclass(eq=False)
class Channel:
    """One series of a file. Its numbers are read only when they are needed."""

    label: str
    """The key `column` picks it by this name."""
    role: Role
    unit: Unit | None
    """This is the unit that the file states."""
    stamps: Stamps | None
    read: Callable[[], Floats]
    column: str = ""
    """This is its column, where it is one of a table's."""
    kinds: tuple[str, ...] = ()
    """Its rows say this of themselves, such as a meter and a direction."""
    zone: tzinfo | None = None
    cumulative: bool | None = None
    """The format may say whether it is a running total."""
    table: Table | None = None
    rows: NDArray[np.intp] | None = None
    """These are its places in the whole table, where it has only some of the rows."""

    @cached_property
    def values(self) -> Floats:
        return self.read()

    @property
    def is_empty(self) -> bool:
        return not self.values[np.isfinite(self.values)].any()


@dataclass
class MeterFile:
    """The channels of a file, and an account of the rest of it."""

    channels: list[Channel]
    format: str = "table"
    columns_called: Callable[[str], list[str]] = lambda _: []
    """It returns the columns that a name or a place may mean."""
    used: list[str] = field(default_factory=list)
    """These columns give times, kinds of row and units."""
    ignored: list[str] = field(default_factory=list)
    """These parts of the file are in no channel."""
    doubtful: list[str] = field(default_factory=list)
    """These are the ignored parts that hold numbers."""
    in_intervals: bool = False
    """It is true for a layout that utilities use for energy."""
    typical: bool = False
    """It is true where the stamps are of no real year."""
