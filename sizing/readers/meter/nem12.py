"""Read NEM12, the interval data of Australia's National Electricity Market, with nemreader."""

import re
from sys import intern

import numpy as np
import pandas as pd

from sizing.errors import InputError
from sizing.readers.meter.channel import Channel, MeterFile, check_series, checked_readings
from sizing.readers.meter.words import Role
from sizing.readers.table.source import File
from sizing.readers.table.stamps import Stamps
from sizing.readers.table.units import unit_in

MAX_VALUES = 3_000_000

_ROLES = {"E": Role.IMPORT, "B": Role.EXPORT, "N": Role.NET}
"""The first letter of a channel's suffix gives its role."""
_MARKET_TIME_S = 10 * 3600


def is_nem12(source: File) -> bool:
    """Return whether the file begins with the records of NEM12."""
    return bool(re.search(r'^"?200\W.*\n(.*\n){0,3}?"?300\W+(19|20)\d{6}\W', source.head, re.MULTILINE))


def _records(source: File) -> list[list[str]]:
    """Return the rows with the empty cells at their ends, which nemreader needs.

    A short day is refused here, since nemreader would skip it with no word.
    """
    records = []
    values = 0
    count = 0
    for line, cells in enumerate(source.rows.cells, 1):
        row = [intern(cell.replace(",", ".")) for cell in cells]
        if row[:1] == ["200"] and len(row) > 8 and row[8].isdigit() and int(row[8]):
            values = 1440 // int(row[8])
        elif row[:1] == ["300"]:
            count += values
            if len(row) < values + 2:
                raise InputError(f"{source.name}, line {line}: the day is cut short. Download the period again.")
        if count > MAX_VALUES:
            raise InputError(f"{source.name} passes the limit of {MAX_VALUES:,} values. Download a shorter period.")
        records.append([*row, *[""] * 10] if row[:1] in (["200"], ["300"], ["400"], ["900"]) else [])
    return records


def nem12_contents(source: File) -> MeterFile:
    """Split a NEM12 file into its channels. Times are those of the market: UTC+10 all year."""
    from nemreader.nem_reader import parse_nem12_rows

    try:
        meters = parse_nem12_rows(_records(source)).readings
    except InputError:
        raise
    except (ValueError, AttributeError, ArithmeticError) as error:
        # nemreader tells the line in its message alone.
        at = "".join(f", at {line}" for line in re.findall(r"line \d+", str(error))[:1])
        raise InputError(f"{source.name} is damaged NEM12{at}. Download it again.") from None
    check_series(source.name, sum(map(len, meters.values())))
    channels = []
    for meter, by_suffix in meters.items():
        for suffix, readings in by_suffix.items():
            if not readings:
                continue
            clock = pd.DatetimeIndex([reading.t_start for reading in readings])
            values = [None if reading.quality_method == "N" else reading.read_value for reading in readings]
            stamps = Stamps(clock, np.full(len(clock), float(_MARKET_TIME_S)))
            unit = unit_in(readings[0].uom)
            role = _ROLES.get(suffix[:1].upper(), Role.OTHER) if unit else Role.OTHER
            read = checked_readings(source.name, clock, np.array(values, dtype=float)).copy
            channels.append(
                Channel(f"{meter} {suffix}", role, unit, stamps, read, kinds=(meter, suffix), cumulative=False)
            )
    return MeterFile(channels, "NEM12")
