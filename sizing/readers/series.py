"""Read one column of a plain table as load, PV output, or a turbine's output or wind."""

from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from sizing.errors import InputError
from sizing.readers.numbers import numbers
from sizing.readers.options import Options
from sizing.readers.recording import Recording, mark_codes
from sizing.readers.source import File, Frame, record_table, zone_of
from sizing.readers.stamps import Stamps
from sizing.readers.table import Table
from sizing.readers.units import UNITS, Unit, unit_in
from sizing.readers.weather import read_weather, weather_reader

VALUE = "value"

_NAMES = {
    "load": r"load|consum|demand|usage|carga|verbrauch|import|^ae kwh",
    "pv": r"pv|solar|fotovolt",
    "wind": r"wind|turbine|eolic|viento",
}
_SERVICE_COLUMNS = {"pv": {"pv_kw_per_kwp": "kW/kWp"}, "wind": {"turbine_kw": "kW", "wind_speed": "m/s"}}
_COUNTERS = r"^(index|id|n|no|nr|row|step|unnamed: 0|hours?|hora|hr|h|time|hour of (the )?year|day|dia|month|mes)$"


class Series(NamedTuple):
    recording: Recording
    """Its one column, `VALUE`, is in kW, kW for each kWp, or m/s."""
    column: str
    unit: Unit
    wind_height_m: float = 10.0


def _counts_rows(table: Table, column: int) -> bool:
    cells = table.cells(column)[:50]
    return any(cells == [str(first + row) for row in range(len(cells))] for first in (0, 1))


def choose_column(table: Table, stamps: Stamps | None, likely_names: str, options: Options) -> int:
    if options.column is not None:
        return table.named(options.column, options.key("column"))
    taken = {*(stamps.columns if stamps else ()), *table.matching(_COUNTERS)}
    choices = [index for index, kind in enumerate(table.kinds) if kind == "number" and index not in taken]
    if len(choices) > 1:
        choices = [column for column in choices if not _counts_rows(table, column)]
    for candidates in (choices, table.matching(likely_names, choices)):
        if len(candidates) == 1:
            return candidates[0]
    if not choices:
        raise InputError(f"{table.name} has no column of numbers. Its columns: {', '.join(table.header)}.")
    names = ", ".join(f'"{table.header[column]}"' for column in choices[:30])
    raise InputError(f"{table.name} has several columns of numbers. Set {options.key('column')} to one of {names}.")


def _unit(source: File, header: str, role: str, options: Options) -> tuple[Unit | None, list[str]]:
    named = unit_in(header)
    if options.unit is None:
        if named and ((named.is_speed and role != "wind") or (named.per_kwp and role != "pv")):
            raise InputError(
                f'{source.name}: "{header}" is in {named.name}, so not {role}. Set {options.key("column")}.'
            )
        return named or (UNITS["kW"] if isinstance(source, Frame) else None), []
    stated = UNITS[options.unit]
    if named and (named.factor, named.is_energy) != (stated.factor, stated.is_energy):
        return stated, [f'{source.name}: "{header}" is read in {stated.name}, as {options.key("unit")} says.']
    return stated, []


def _from_weather_service(source: File, role: str, options: Options) -> Series:
    """Such a file says itself what its columns, units and stamps are."""
    weather = read_weather(source, options)
    data = weather.recording.data
    for column, unit in _SERVICE_COLUMNS[role].items():
        if column in data:
            recording = replace(weather.recording, data=data[column].to_frame(VALUE))
            return Series(recording, column, UNITS[unit], weather.wind_height_m)
    raise InputError(f"{source.name} is {weather.format} weather with no {role} output. Give it as weather.file.")


def read_series(source: File, role: str, options: Options) -> Series:
    """`role` is "load", "pv" or "wind"."""
    if role in _SERVICE_COLUMNS and weather_reader(source):
        return _from_weather_service(source, role, options)
    table, stamps = source.table, source.stamps(options)
    column = choose_column(table, stamps, _NAMES[role], options)
    header = table.header[column]
    stated, notes = _unit(source, header, role, options)
    unit = stated or UNITS["kW"]
    data = pd.DataFrame({VALUE: mark_codes(numbers(table, column, options)) * unit.factor})
    recording = record_table(table, stamps, data, zone_of(table, stamps, options), options, unit.is_energy)
    if stated is None:
        # Over an hour, kW and kWh are the same number.
        if recording.step_minutes != 60 or role == "wind":
            choices = '"m/s", "kW"' if role == "wind" else '"kW", "kWh" (in each step)'
            raise InputError(f'{source.name}: "{header}" has no unit. Set {options.key("unit")} to {choices} or "W".')
        notes.append(f'{source.name}: "{header}" has no unit, and is read in kW. If not, set {options.key("unit")}.')
    return Series(recording.noting(*notes), header, unit)
