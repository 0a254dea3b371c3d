"""One column of a plain table, as a turbine's output, wind or a temperature."""

from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import pandas as pd

from models.units import Floats
from sizing.errors import InputError
from sizing.notices import Code, Notice
from sizing.readers.series.accounts import account, quoted
from sizing.readers.series.recording import VALUE, Recording, mark_codes
from sizing.readers.table.layout import Table
from sizing.readers.table.numbers import numbers
from sizing.readers.table.options import Options
from sizing.readers.table.source import File, Frame, record_table, zone_of
from sizing.readers.table.stamps import Stamps
from sizing.readers.table.units import UNITS, Unit, celsius, unit_in
from sizing.readers.weather import read_weather, weather_reader

if TYPE_CHECKING:
    from sizing.readers.load.appliances import Use

_SERVICE_COLUMNS = {
    "pv": {"pv_kw_per_kwp": "kW/kWp"},
    "wind": {"turbine_kw": "kW", "wind_speed": "m/s"},
    "temperature": {"temp_air": "C"},
}
_COUNTERS = r"^(index|id|n|no|nr|row|step|unnamed: 0|hours?|hora|hr|h|time|hour of (the )?year|day|dia|month|mes)$"


UNIT_OVERRIDDEN = Code("unit-overridden", "The unit that you set differs from the one in the column's name.")


class Series(NamedTuple):
    recording: Recording
    """Its one column, `VALUE`, is in kW, kW for each kWp, or m/s."""
    column: str | None
    """Several are joined by " + ", which `column` takes too."""
    unit: Unit
    wind_height_m: float = 10.0
    appliances: "tuple[Use, ...]" = ()
    periods: pd.DatetimeIndex | None = None
    """Where only totals are known, as from bills: when each period begins. The power within it is even."""


def counts_rows(table: Table, column: int) -> bool:
    cells = table.taking(range(min(len(table.rows), 50))).cells(column)
    return len(cells) > 2 and any(cells == [str(first + row) for row in range(len(cells))] for first in (0, 1))


def only_one_column(options: Options) -> None:
    if options.more_columns:
        raise InputError(f"{options.key('column')}: give one name. Only loads and PV output are added up.")


def choose_column(table: Table, stamps: Stamps | None, likely_names: str, options: Options) -> int:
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
    names = quoted([table.label(column) for column in choices[:30]])
    raise InputError(f"{table.name} has several columns of numbers. Set {options.key('column')} to one of {names}.")


def stated_unit(
    name: str, header: str, named: Unit | None, role: str, options: Options
) -> tuple[Unit | None, list[Notice]]:
    """The user's, or else the one that the file has `named`."""
    if options.unit is None:
        if named and ((named.is_speed and role != "wind") or (named.per_kwp and role != "pv")):
            raise InputError(
                f'{name}: "{header}" is in {named.name}, so it cannot be read as {role}. '
                f"Set {options.key('column')} to another column."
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


def from_weather_service(source: File, role: str, options: Options) -> Series:
    """Such a file says itself what its columns, units and stamps are."""
    weather = read_weather(source, options)
    data = weather.recording.data
    for column, unit in _SERVICE_COLUMNS[role].items():
        if column in data:
            recording = weather.recording.showing({column: VALUE})
            return Series(recording, column, UNITS[unit], weather.wind_height_m)
    raise InputError(
        f"{source.name} is {weather.recording.format} weather with no {role} output. Give it as weather.file."
    )


def _recorded(
    source: File, stamps: Stamps | None, column: int, values: Floats, options: Options, energy: bool = False
) -> Recording:
    table = source.table
    recording = record_table(
        table, stamps, pd.DataFrame({VALUE: values}), zone_of(table, stamps, options), options, energy
    )
    used, ignored = account(source, [column, *(stamps.columns if stamps else ())])
    return replace(recording, used=used, ignored=ignored)


def read_wind(source: File, options: Options) -> Series:
    """Its speed, or a turbine's output."""
    if weather_reader(source):
        return from_weather_service(source, "wind", options)
    table = source.table
    stamps = source.stamps(options)
    column = choose_column(table, stamps, "wind|turbine|eolic|viento", options)
    header = table.header[column]
    unit, warnings = stated_unit(source.name, header, unit_in(header), "wind", options)
    if unit is None and not isinstance(source, Frame):
        raise InputError(f'{source.name}: "{header}" has no unit. Set {options.key("unit")} to "m/s", "kW" or "W".')
    unit = unit or UNITS["kW"]
    values = mark_codes(numbers(table, column, options)) * unit.factor
    return Series(
        _recorded(source, stamps, column, values, options, unit.is_energy).with_warnings(*warnings), header, unit
    )


def read_temperature(source: File, options: Options) -> Series:
    if weather_reader(source):
        return from_weather_service(source, "temperature", options)
    table = source.table
    stamps = source.stamps(options)
    column = choose_column(table, stamps, "temp", options)
    warnings: list[Notice] = []
    values = celsius(source.name, table.header[column], mark_codes(numbers(table, column, options)), warnings)
    recording = _recorded(source, stamps, column, values, options)
    return Series(recording.with_warnings(*warnings), table.header[column], UNITS["C"])
