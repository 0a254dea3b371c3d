"""Tell what kind of data a file holds."""

import re

from sizing.readers.load.appliance_list import is_appliance_list
from sizing.readers.meter import is_meter_format
from sizing.readers.meter.words import CONSUMED, PRODUCED, Role, role_of
from sizing.readers.prices import PRICE_UNITS, is_omie, market_of
from sizing.readers.table.source import File, Folder
from sizing.readers.table.text import folded
from sizing.readers.table.units import unit_in
from sizing.readers.trips.formats import SPEED_UNITS, is_gpx, looks_like_a_trip
from sizing.readers.weather import looks_like_weather, weather_reader

_IRRADIANCE = r"\b(ghi|poa|glob(hor|inc))\b"


def _is_electric(name: str) -> bool:
    unit = unit_in(name)
    return role_of(name) in CONSUMED or (role_of(name) is Role.UNNAMED and unit is not None and not unit.is_speed)


def _kind_of_column(name: str) -> str | None:
    if role_of(name) is Role.PRICE:
        return "prices"
    if role_of(name) in PRODUCED:
        return "generation"
    return "load" if _is_electric(name) else None


def _by_its_columns(source: File, column: str | None) -> str:
    """Guess a table's kind from all of its columns.

    A load's file may also hold a temperature, a position, prices and costs.
    """
    table = source.table
    names = [name for name, kind in zip(table.header, table.kinds, strict=True) if kind == "number"]
    consumed = any(role_of(name) in CONSUMED for name in names)
    by_columns = column is None or role_of(column) is Role.OTHER or bool(re.search(_IRRADIANCE, folded(column)))
    if looks_like_weather(source, by_columns) and (not consumed or table.matching(_IRRADIANCE)):
        return "weather"
    priced = market_of(table) or any(role_of(name) is Role.PRICE for name in table.header)
    if priced and (column is not None or table.matching(r"^mtu\b") or not any(map(_is_electric, names))):
        return "prices"
    return "trip" if looks_like_a_trip(source) and (not consumed or table.matching("speed|^gids$")) else "load"


def guess_kind(source: File, column: str | None, unit: str | None) -> str:
    """Guess what a file holds.

    A named column decides. "load" may yet turn out to be generation, once it is read.
    """
    if unit in PRICE_UNITS or isinstance(source, Folder):
        return "prices"
    if unit in SPEED_UNITS or is_gpx(source):
        return "trip"
    if is_meter_format(source):
        return "load"
    if weather_reader(source) and not (column and role_of(column) in CONSUMED):
        return "weather"
    if is_appliance_list(source.rows):
        return "load"
    if unit is None and is_omie(source):
        return "prices"
    table = source.table
    for at in table.called(column)[:1] if column else []:
        if (kind := _kind_of_column(table.header[at])) and not (kind == "prices" and unit):
            return kind
    return "load" if unit else _by_its_columns(source, column)
