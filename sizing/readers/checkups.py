"""Read one battery's check-ups: its age, its cycles, and its state of health (SOH) or capacity."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from models.ageing.checkups import NEW_DAYS, Checkups, strays
from models.units import DAYS_PER_YEAR, Floats
from sizing.errors import InputError
from sizing.notices import ASSUMED_UNIT, ROWS_LEFT_OUT, Code, Notice
from sizing.readers.profile import ASSUMED_TEMPERATURE
from sizing.readers.series.unused import quoted
from sizing.readers.table.layout import Table
from sizing.readers.table.numbers import numbers
from sizing.readers.table.options import Options
from sizing.readers.table.source import File
from sizing.readers.table.text import folded
from sizing.readers.table.units import celsius
from sizing.wording import figure

ASSUMED_USE = Code("assumed-use", "Check-ups do not say how the battery was used, or since when, and a guess is made.")
COLUMNS_UNUSED = Code("checkup-columns-unused", "Some columns of a file of check-ups are not used.")

MAX_CHECKUPS = 100_000

_USUAL_C = 25.0
_USUAL_EFC_A_YEAR = 250.0
_USUAL_SOC = (0.1, 0.9)
_LEAST_SOH = 0.2
_MOST_SOH = 1.25
_MOST_EFC_A_DAY = 100
_MOST_YEARS = 100
_DAYS_IN = {"d|days?|dias?|tage?": 1, "y|yrs?|years?": DAYS_PER_YEAR, "months?": DAYS_PER_YEAR / 12, "weeks?": 7}
_DAYS_IN |= {"h|hrs?|hours?": 1 / 24, "s|secs?|seconds?": 1 / 86400}
_AGE = r"(test |elapsed )?(time|t|age|elapsed)"
_SOH = r"\b(soh|state of health|health|retention)\b"
_CAPACITY = r"\b(capacity|capacidad|kapazitat)\b|^\W*(m?ah|k?wh)\W*$"
_NOMINAL = r"\b(nominal|rated|nameplate|design)\b"
_EFC = r"\b(efcs?|fec)\b|\bfull (equivalent )?cycles\b"
_CYCLES = r"^((total|charge|battery) )?(cycles?|ciclos|zyklen)( (count|number|no))?\W*$"
_BATTERY = r"^((cell|battery|pack|module|unit|device|serial)( ?(id|name|no|number))?|id|name|vin)\W*$"


@dataclass(frozen=True)
class CheckupFile:
    """The check-ups to fit, and what else their file says."""

    checkups: Checkups
    measured: Floats
    """These are all the readings, whether they are fitted or not."""
    start: pd.Timestamp | None
    """The battery was new on this date. It is None unless the rows are dated."""
    full_capacity: float | None
    """A `soh` of 1 stands for this capacity, in the unit of the file."""
    chemistry: str | None


class _CheckupColumns:
    """A finder of a table's columns, which remembers those that are read."""

    def __init__(self, table: Table, options: Options) -> None:
        self.table = table
        self.options = options
        self.read: set[int] = set()

    def find(self, pattern: str, but: str = "^$") -> int | None:
        barred = {*self.read, *self.table.matching(but)}
        found = [column for column in self.table.matching(pattern) if column not in barred]
        if len(found) > 1:
            names = " and ".join(f'"{self.table.header[column]}"' for column in found)
            raise InputError(
                f"{self.table.name}: {names} may be the same thing. "
                "Keep one of these columns, and one battery in a file."
            )
        self.read.update(found)
        return found[0] if found else None

    def numbers(self, column: int) -> Floats:
        return numbers(self.table, column, self.options)

    def refuse(self, column: int, wrong: np.ndarray, why: str) -> None:
        for row in np.flatnonzero(wrong)[:1]:
            cell = self.table.cells(column)[row][:40] or "empty"
            raise InputError(f"{self.table.where(row)}: {self.table.header[column]} is {cell}, {why}")

    def only_value(self, column: int, why: str) -> str | None:
        cells = np.array(self.table.cells(column), dtype=object)
        first = next((str(cell) for cell in cells if cell), None)
        self.refuse(column, (cells != "") & (cells != first), f"after {(first or '')[:40]} above. {why}")
        return first


def _one_battery(columns: _CheckupColumns) -> None:
    for column in columns.table.matching(_BATTERY):
        cells = columns.table.cells(column)
        if columns.table.kinds[column] == "number" and len(set(cells)) == len(cells):
            continue  # It numbers the rows.
        columns.only_value(column, "The file holds several batteries: give each a file of its own.")
        columns.read.add(column)


def _days(source: File, columns: _CheckupColumns) -> tuple[Floats, pd.Timestamp | None]:
    """Return the rows' ages, which dates count from the first row, and the date of age zero."""
    table = columns.table
    start = None
    counted = (
        (column, days)
        for unit, days in _DAYS_IN.items()
        for column in table.matching(rf"^({_AGE}\W*(in )?)?({unit})( (since new|in service|old))?\W*$")
        if table.kinds[column] == "number"
    )
    stamps = source.stamps(columns.options) if source.is_dated or table.matching("^(month|mo|mes)$") else None
    if stamps is not None and not source.is_dated:  # Year, month and day are a date, and no ages.
        counted = (each for each in counted if each[0] not in stamps.columns)
    column, unit = next(counted, (None, 1))
    if column is None:
        stamps = stamps or source.stamps(columns.options)
    if stamps is not None:
        columns.read.update(stamps.columns)
        start = stamps.clock[0]
    if column is not None:
        columns.read.add(column)
        days = columns.numbers(column) * unit
        columns.refuse(column, ~(days >= 0), "and must be the battery's age. Correct the row.")
        columns.refuse(
            column, days > _MOST_YEARS * DAYS_PER_YEAR, "which is too old for a battery. Check the column's unit."
        )
    elif stamps is not None:
        days = np.asarray((stamps.clock - stamps.clock[0]) / pd.Timedelta(days=1))
    else:
        raise InputError(
            f"{table.name} has no column of time. "
            "Add the battery's age in a column named days, or dates in one named time."
        )
    for row in np.flatnonzero(np.diff(days) < 0)[:1] + 1:
        raise InputError(
            f"{table.where(row)}: time runs backward. "
            "Put the oldest check-up first, and give each battery a file of its own."
        )
    return days, start and start - pd.Timedelta(days=days[0])


def _filled(values: Floats, usual: float) -> Floats:
    """Fill each blank with the value above it."""
    return np.asarray(pd.Series(values).ffill().bfill().fillna(usual), dtype=np.float64)


def _shares(columns: _CheckupColumns, column: int, warnings: list[Notice]) -> Floats:
    """Read a column as fractions.

    Most of the values say whether they are per cent, so that one odd row is the one that is refused.
    """
    header = columns.table.header[column]
    values = columns.numbers(column)
    known = values[np.isfinite(values) & (values != 0)]
    in_per_cent = len(known) > 0 and np.quantile(known, 0.5, method="higher") > 2
    if in_per_cent and not re.search(r"%|\b(pct|percent|per cent)\b", folded(header)):
        warnings.append(
            ASSUMED_UNIT(f'{columns.table.name}: "{header}" is read in per cent. To confirm that, add % to its name.')
        )
    return values / 100 if in_per_cent else values


def _efc(columns: _CheckupColumns, days: Floats, warnings: list[Notice]) -> Floats:
    name = columns.table.name
    column = columns.find(_EFC)
    if column is None and (column := columns.find(_CYCLES)) is not None:
        header = columns.table.header[column]
        warnings.append(
            ASSUMED_UNIT(
                f'{name}: "{header}" is taken to count equivalent full cycles, as a battery\'s own counter does. '
                "To confirm that, name it efc."
            )
        )
    if column is None or not (known := np.isfinite(efc := columns.numbers(column))).any():
        warnings.append(
            ASSUMED_USE(
                f"{name} gives no efc (equivalent full cycles), so {_USUAL_EFC_A_YEAR:g} full cycles a year are taken. "
                "The life holds for this battery's own use. Add the cycles before you use the fit for another battery."
            )
        )
        return days * _USUAL_EFC_A_YEAR / DAYS_PER_YEAR
    columns.refuse(
        column, efc < np.fmax.accumulate(np.fmax(efc, 0)), "but cycles since new cannot fall. Correct the row."
    )
    span = days[known] - days[known][0]
    rate = np.ptp(efc[known]) / span[-1] if span[-1] else efc[known][0] / max(days[known][0], 1)
    if not known.all() and not days[known][-1]:
        columns.refuse(column, ~known, "and no later row has the cycles. Fill them in, or take the column out.")
    too_many = efc - efc[known][0] > _MOST_EFC_A_DAY * (days - days[known][0] + 1)
    columns.refuse(
        column, too_many, "which is more than a battery does in that time. It must count full cycles since new."
    )
    since_new = np.interp(days, [0, *days[known]], [0, *efc[known]])
    return np.where(known, efc, since_new + rate * np.maximum(days - days[known][-1], 0))


def _soc_window(columns: _CheckupColumns, stored: bool, warnings: list[Notice]) -> tuple[Floats, Floats]:
    found = [columns.find(rf"^(soc {end}|{end} soc)") for end in ("min", "max")]
    ends = []
    if found == [None, None] and stored:
        found = [columns.find(r"^(storage )?soc\b")] * 2
    for column, usual in zip(found, _USUAL_SOC, strict=True):
        soc = np.full(len(columns.table.rows), np.nan)
        if column is not None:
            soc = _shares(columns, column, warnings)
            columns.refuse(column, (soc < 0) | (soc > 1), "which is outside 0 to 1 (or 0 to 100 %). Correct the row.")
        ends.append((soc, usual))
    (low, usual_low), (high, usual_high) = ends
    high = _filled(high, max(usual_high, np.nanmax(low, initial=0)))
    low = _filled(low, min(usual_low, high.min()))
    if found[0] is not None:
        columns.refuse(found[0], low > high, "which is above soc_max. Correct the row.")
    return low, high


def _temperature(columns: _CheckupColumns, warnings: list[Notice]) -> Floats:
    table = columns.table
    values = np.full(len(columns.table.rows), np.nan)
    if (
        column := columns.find(r"^((mean|average|avg) )?((cell|battery) )?temp(eratur[ae]?)?\b(?! (min|max))")
    ) is not None:
        values = columns.numbers(column)
    if column is not None and np.isfinite(values).any():
        values = celsius(table.name, table.header[column], values, warnings)
    else:
        warnings.append(
            ASSUMED_TEMPERATURE(
                f"{table.name} gives no temperature_c, so {_USUAL_C:g} C is taken. Add that column if you know it."
            )
        )
    return _filled(values, _USUAL_C)


def _readings(
    columns: _CheckupColumns, nominal: float | None, warnings: list[Notice]
) -> tuple[int, Floats, float | None]:
    """Return the column, its values as shares, and the capacity that they are shares of."""
    table = columns.table
    column = columns.find(_SOH)
    column = columns.find(_CAPACITY, but=_NOMINAL + r"|\b(loss|lost|fade)\b") if column is None else column
    if column is None:
        raise InputError(
            f"{table.name} has no column soh (state of health) and no column of capacity. "
            "Add one, such as capacity_ah or capacity_kwh."
        )
    if table.matching(_SOH + r"|%|\b(pct|percent|relative)\b", [column]):
        if nominal is not None:
            raise InputError(
                f'--nominal is for a column of capacity, and "{table.header[column]}" is a share already. '
                "Leave it out.",
                keys=["--nominal"],
            )
        soh = _shares(columns, column, warnings)
        why = (
            f"which is no state of health. Give fractions ({_LEAST_SOH:g} to {_MOST_SOH:g}) or per cent, alike in "
            "every row."
        )
        columns.refuse(column, (soh < _LEAST_SOH) | (soh > _MOST_SOH), why)
        return column, soh, None
    capacity = columns.numbers(column)
    columns.refuse(column, capacity <= 0, "which is no capacity. Leave the cell empty if nothing was measured.")
    full = nominal or next(iter(capacity[np.isfinite(capacity)].tolist()), 1.0)
    why = f"against {figure(full, 5)} {'nominal' if nominal else 'at first'}. "
    why += "Give all capacities in one unit, and each battery a file of its own."
    columns.refuse(column, (capacity < _LEAST_SOH * full) | (capacity > _MOST_SOH * full), why)
    return column, capacity / full, full


def _age_at_first_row(table: Table, days: Floats, efc: Floats, soh: Floats, warnings: list[Notice]) -> float:
    """Estimate the battery's age in days at the first row, since it may have been in use by then."""
    advice = "To state its age, begin with a row for the day when it was new, with efc 0 and no reading."
    if efc[0] > 10 and efc[-1] > efc[0]:
        age = min(efc[0] * days[-1] / (efc[-1] - efc[0]), 30 * DAYS_PER_YEAR)
        warnings.append(
            ASSUMED_USE(
                f"{table.where(0)}: by its {figure(efc[0])} cycles, the battery was about {age:,.0f} days old. {advice}"
            )
        )
        return float(age)
    if soh[0] < 0.9:
        raise InputError(
            f"{table.where(0)}: at {soh[0] * 100:.0f} % of its capacity, the battery was not new. {advice}"
        )
    if soh[0] < 0.98:
        warnings.append(
            ASSUMED_USE(
                f"{table.where(0)}: the battery is taken to be new at {soh[0] * 100:.0f} % of its capacity. {advice}"
            )
        )
    return 0.0


def _without_strays(table: Table, soh: Floats, warnings: list[Notice]) -> Floats:
    read = np.flatnonzero(np.isfinite(soh))
    soh = soh.copy()
    if len(stray := read[strays(soh[read])]):
        lines = ", ".join(str(table.lines[row]) for row in stray[:10])
        warnings.append(
            ROWS_LEFT_OUT(f"{table.name}: readings far from their neighbours are not fitted: line {lines}. Check them.")
        )
        soh[stray] = np.nan
    return soh


def read_checkups(source: File, options: Options, nominal: float | None) -> tuple[CheckupFile, list[Notice]]:
    """Read the check-ups of one battery. Capacities are shares of `nominal`, or else of the first."""
    table = source.table
    warnings: list[Notice] = []
    if len(table.rows) > MAX_CHECKUPS:
        raise InputError(f"{table.name} has more than {MAX_CHECKUPS:,} check-ups. Keep one row for each day or week.")
    columns = _CheckupColumns(table, options)
    _one_battery(columns)
    chemistry = columns.find("^chemistry$")
    stated = None if chemistry is None else columns.only_value(chemistry, "Give each battery a file of its own.")
    days, start = _days(source, columns)
    column, measured, full = _readings(columns, nominal, warnings)
    efc = _efc(columns, days, warnings)
    soh = _without_strays(table, measured, warnings)
    if days[0] <= NEW_DAYS:
        age = _age_at_first_row(table, days, efc, soh, warnings)
        days = days + age
        start = start and start - pd.Timedelta(days=age)
    read = np.flatnonzero(np.isfinite(soh))
    relative = bool(full and not nominal and len(read) and days[read[0]] > NEW_DAYS)
    if (days[read] > NEW_DAYS).sum() <= relative:
        needed = "two readings, or one and --nominal" if relative else "a reading from some time after it was new"
        raise InputError(f"{table.name}: a fit needs {needed}. Add a later check-up.")
    jumps = np.isin(np.arange(len(soh)), read[1:][np.diff(soh[read]) > 0.15])
    columns.refuse(column, jumps, "far above the reading before. If it is another battery, give it a file of its own.")
    checkups = Checkups(
        days, efc, soh, _temperature(columns, warnings), *_soc_window(columns, not efc.any(), warnings), relative
    )
    if unused := [name for at, name in enumerate(table.header) if at not in columns.read and any(table.cells(at))]:
        warnings.append(
            COLUMNS_UNUSED(
                f"{table.name}: these columns are not used: {quoted(unused)}. If one should be, check its name."
            )
        )
    return CheckupFile(checkups, measured, start, full, stated), warnings
