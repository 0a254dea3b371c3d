"""Choose the one column of a table that holds a series, and its unit."""

from typing import TYPE_CHECKING, NamedTuple

import pandas as pd

from sizing.errors import InputError
from sizing.notices import Code, Notice
from sizing.readers.series.recording import Recording
from sizing.readers.series.unused import quoted
from sizing.readers.table.layout import Table
from sizing.readers.table.options import Options
from sizing.readers.table.stamps import Stamps
from sizing.readers.table.units import UNITS, Unit

if TYPE_CHECKING:
    from sizing.readers.load.appliances import ApplianceSchedule

_COUNTERS = r"^(index|id|n|no|nr|row|step|unnamed: 0|hours?|hora|hr|h|time|hour of (the )?year|day|dia|month|mes)$"


UNIT_OVERRIDDEN = Code("unit-overridden", "The unit that you set differs from the one in the column's name.")


class FileSeries(NamedTuple):
    """One quantity over time, and how it was read from its file."""

    recording: Recording
    """Its one column, `VALUE`, is in kW, kW for each kWp, or m/s."""
    column: str | None
    """Several are joined by " + ", which `column` takes too."""
    unit: Unit
    wind_height_m: float = 10.0
    """Wind was measured at this height."""
    appliances: "tuple[ApplianceSchedule, ...]" = ()
    periods: pd.DatetimeIndex | None = None
    """Where only totals are known, as from bills, each period begins at one of these times."""


def counts_rows(table: Table, column: int) -> bool:
    """Return whether a column only numbers the rows."""
    cells = table.taking(range(min(len(table.rows), 50))).cells(column)
    return len(cells) > 2 and any(cells == [str(first + row) for row in range(len(cells))] for first in (0, 1))


def only_one_column(options: Options) -> None:
    """Refuse a list of columns where they cannot be added up."""
    if options.more_columns:
        raise InputError(
            f"{options.key('column')}: give one name. Only loads and PV output are added up.",
            keys=[options.key("column")],
        )


def choose_column(table: Table, stamps: Stamps | None, likely_names: str, options: Options) -> int:
    """Return the column that the user names, or the only likely one. With several, ask which."""
    only_one_column(options)
    if options.column is not None:
        return table.named(options.column, options.key("column"))
    taken = {*(stamps.columns if stamps else ()), *table.matching(_COUNTERS)}
    choices = [index for index, kind in enumerate(table.kinds) if kind == "number" and index not in taken]
    if len(choices) > 1:
        choices = [column for column in choices if not counts_rows(table, column)]
    for candidates in (choices, table.matching(likely_names, choices)):
        if len(candidates) == 1:
            return candidates[0]
    if not choices:
        raise InputError(
            f"{table.name} has no column of numbers. Its columns are {quoted(table.header)}. "
            "Check that it is the right file."
        )
    labels = [table.label(column) for column in choices]
    names = quoted(labels[:30])
    raise InputError(
        f"{table.name} has several columns of numbers. Set {options.key('column')} to one of {names}.",
        keys=[options.key("column")],
        choices=labels,
    )


def stated_unit(
    name: str, header: str, named: Unit | None, role: str, options: Options
) -> tuple[Unit | None, list[Notice]]:
    """Return the unit that the user states, or else the one that the file has `named`."""
    if options.unit is None:
        if named and ((named.is_speed and role != "wind") or (named.per_kwp and role != "pv")):
            raise InputError(
                f'{name}: "{header}" is in {named.name}, so it cannot be read as {role}. '
                f"Set {options.key('column')} to another column.",
                keys=[options.key("column")],
            )
        return named, []
    stated = UNITS[options.unit]
    if named and (named.factor, named.is_energy) != (stated.factor, stated.is_energy):
        return stated, [
            UNIT_OVERRIDDEN(
                f'{name}: "{header}" is read in {stated.name}, as {options.key("unit")} says, though the file says '
                f"{named.name}. If the file is right, leave out {options.key('unit')}.",
                options.key("unit"),
            )
        ]
    return stated, []
