"""Read one quantity as a series: wind, a turbine's output or a temperature, from a weather file or a plain table."""

from dataclasses import replace

import pandas as pd

from models.units import Floats
from sizing.errors import InputError
from sizing.notices import Notice
from sizing.readers.series.column import FileSeries, choose_column, stated_unit
from sizing.readers.series.recording import VALUE, Recording, mark_codes, record_table
from sizing.readers.series.unused import used_and_ignored
from sizing.readers.series.zones import zone_of
from sizing.readers.table.numbers import numbers
from sizing.readers.table.options import Options
from sizing.readers.table.source import File, Frame
from sizing.readers.table.stamps import Stamps
from sizing.readers.table.units import UNITS, celsius, unit_in
from sizing.readers.weather import read_weather, weather_reader

_SERVICE_COLUMNS = {
    "pv": {"pv_kw_per_kwp": "kW/kWp"},
    "wind": {"turbine_kw": "kW", "wind_speed": "m/s"},
    "temperature": {"temp_air": "C"},
}


def from_weather_service(source: File, role: str, options: Options) -> FileSeries:
    """Read one quantity from a weather service's file, which says what its columns, units and stamps are."""
    weather = read_weather(source, options)
    data = weather.recording.data
    for column, unit in _SERVICE_COLUMNS[role].items():
        if column in data:
            recording = weather.recording.showing({column: VALUE})
            return FileSeries(recording, column, UNITS[unit], weather.wind_height_m)
    raise InputError(
        f"{source.name} is {weather.recording.format} weather with no {role} output. Give it as weather.file.",
        keys=["weather.file"],
    )


def _recorded(
    source: File, stamps: Stamps | None, column: int, values: Floats, options: Options, energy: bool = False
) -> Recording:
    table = source.table
    recording = record_table(
        table, stamps, pd.DataFrame({VALUE: values}), zone_of(table, stamps, options), options, energy
    )
    used, ignored = used_and_ignored(source, [column, *(stamps.columns if stamps else ())])
    return replace(recording, used=used, ignored=ignored)


def read_wind(source: File, options: Options) -> FileSeries:
    """Read the wind's speed, or a turbine's output."""
    if weather_reader(source):
        return from_weather_service(source, "wind", options)
    table = source.table
    stamps = source.stamps(options)
    column = choose_column(table, stamps, "wind|turbine|eolic|viento", options)
    header = table.header[column]
    unit, warnings = stated_unit(source.name, header, unit_in(header), "wind", options)
    if unit is None and not isinstance(source, Frame):
        raise InputError(
            f'{source.name}: "{header}" has no unit. Set {options.key("unit")} to "m/s", "kW" or "W".',
            keys=[options.key("unit")],
        )
    unit = unit or UNITS["kW"]
    values = mark_codes(numbers(table, column, options)) * unit.factor
    return FileSeries(
        _recorded(source, stamps, column, values, options, unit.is_energy).with_warnings(*warnings), header, unit
    )


def read_temperature(source: File, options: Options) -> FileSeries:
    """Read a temperature, in Celsius."""
    if weather_reader(source):
        return from_weather_service(source, "temperature", options)
    table = source.table
    stamps = source.stamps(options)
    column = choose_column(table, stamps, "temp", options)
    warnings: list[Notice] = []
    values = celsius(source.name, table.header[column], mark_codes(numbers(table, column, options)), warnings)
    recording = _recorded(source, stamps, column, values, options)
    return FileSeries(recording.with_warnings(*warnings), table.header[column], UNITS["C"])
