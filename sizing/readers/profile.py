"""Read a battery's SOC and temperature over time, as one round of a profile that repeats."""

import re

import numpy as np

from models.ageing.profile import Profile
from models.units import HOURS_PER_YEAR, Floats
from sizing.errors import InputError
from sizing.notices import ASSUMED_UNIT, ROWS_LEFT_OUT, Code, Notice, Rank, Severity
from sizing.readers.series.elapsed import elapsed_seconds
from sizing.readers.series.recording import mark_codes
from sizing.readers.table.layout import Table
from sizing.readers.table.numbers import numbers
from sizing.readers.table.options import Options
from sizing.readers.table.source import File
from sizing.readers.table.text import folded
from sizing.readers.table.units import celsius
from sizing.wording import counted, figure

_DEFAULT_C = 25.0
_WIDEST_SOC_STEP = 0.25
_WIDEST_STEP_C = 2.0


ASSUMED_TEMPERATURE = Code("assumed-temperature", "A profile has no temperature, and 25 C is taken.")
ROWS_SORTED = Code("rows-sorted", "A profile's rows are out of order, and are sorted.", rank=Rank(Severity.LESSER, 150))
PROFILE_NOT_CLOSED = Code("profile-not-closed", "A profile that repeats ends far from where it began.")


def _fractions(table: Table, column: int, options: Options, warnings: list[Notice]) -> Floats:
    header = table.header[column]
    values = mark_codes(numbers(table, column, options))
    highest = values[np.isfinite(values)].max(initial=0)
    labelled = re.search(r"%|\b(pct|percent)\b", folded(header))
    if labelled and 0 < highest <= 1:
        raise InputError(f'{table.name}: "{header}" says per cent, but never passes 1. Correct the name or the values.')
    if labelled or highest > 2:
        values = values / 100
        if not labelled:
            warnings.append(
                ASSUMED_UNIT(
                    f'{table.name}: "{header}" reaches {figure(highest)}, and is read in per cent. '
                    "To confirm that, add % to its name."
                )
            )
    for row in np.flatnonzero(np.isfinite(values) & ((values < -0.001) | (values > 1.001)))[:1]:
        raise InputError(
            f"{table.where(row)}: {header} is {table.cells(column)[row][:40]}, which is outside 0 to 1 (or 0 to 100 "
            "%). Correct the row."
        )
    return np.where(np.isfinite(values), np.clip(values, 0, 1), np.nan)


def _closing_hours(hours: Floats, closed: bool) -> float:
    """Return the hours from the last sample back to the first. That is one step, unless the two are one."""
    span = hours[-1] - hours[0]
    step = float(np.median(np.diff(hours)))

    def roundness(period: float) -> int:
        return sum(
            abs(ratio - round(ratio)) < 1e-6 and ratio > 0.5 for ratio in (period / 24, period / 24, 24 / period)
        )

    return 0.0 if closed and roundness(span) >= roundness(span + step) else step


def _finely(hours: Floats, soc: Floats, temperature_c: Floats) -> Profile:
    """Turn samples into steps, with long ramps cut up so that a step's mean temperature can stand for it."""
    parts = np.maximum(np.abs(np.diff(soc)) / _WIDEST_SOC_STEP, np.abs(np.diff(temperature_c)) / _WIDEST_STEP_C)
    parts = np.clip(np.ceil(parts - 1e-9), 1, max(2_000_000 // len(parts), 1)).astype(int)
    at = np.interp(np.arange(parts.sum() + 1), np.concatenate([[0], np.cumsum(parts)]), np.arange(len(soc)))
    hours, soc, temperature_c = (np.interp(at, np.arange(len(each)), each) for each in (hours, soc, temperature_c))
    return Profile(np.diff(hours), soc, (temperature_c[1:] + temperature_c[:-1]) / 2, np.ones(parts.sum()))


def read_profile(source: File, options: Options) -> tuple[Profile, list[Notice]]:
    """Read a table of time, SOC and perhaps temperature, and close it so that it can repeat."""
    table = source.table
    warnings: list[Notice] = []
    socs = table.matching(r"^(soc|state of charge|estado de carga)\b(?! (min|max))")
    if not socs:
        raise InputError(
            f"{source.name} has no column soc (state of charge). Give it the columns time, soc and temperature_c."
        )
    temperature_c = np.full(len(table.rows), _DEFAULT_C)
    soh = np.ones(len(table.rows))
    if temperatures := table.matching(r"^((cell|battery) )?temp(eratur[ae])?\b|^t [ckf]$"):
        column = temperatures[0]
        temperature_c = celsius(
            source.name, table.header[column], mark_codes(numbers(table, column, options)), warnings
        )
    else:
        warnings.append(
            ASSUMED_TEMPERATURE(
                f"{source.name} has no column temperature_c, so the battery is taken to be at {_DEFAULT_C:g} C. "
                "Add that column if you know it."
            )
        )
    if simulated := table.matching(r"^soh\b"):
        soh = _fractions(table, simulated[0], options, warnings)
    hours = elapsed_seconds(source, options) / 3600
    rows = np.column_stack([hours, _fractions(table, socs[0], options, warnings), temperature_c, soh])

    whole = np.isfinite(rows).all(axis=1)
    if (~whole).mean() > 0.05:
        raise InputError(
            f"{table.where(int(whole.argmin()))}: a value is missing, as in {counted((~whole).sum(), 'row')} in all. "
            "Fill in or remove those rows."
        )
    if not whole.all():
        warnings.append(
            ROWS_LEFT_OUT(f"{source.name}: rows that lack a value are left out, {(~whole).sum():,} in all.")
        )
    if (np.diff(hours[whole]) < 0).any():
        warnings.append(ROWS_SORTED(f"{source.name}: the rows are out of order, and are sorted by time."))
    rows, kept = np.unique(rows[whole], axis=0, return_index=True)
    for clash in np.flatnonzero(np.diff(rows[:, 0]) < 1e-9)[:1]:
        where = table.where(int(np.flatnonzero(whole)[kept[clash + 1]]))
        raise InputError(
            f"{where}: another row has the same time. If the clock changed, set {options.key('timezone')}.",
            keys=[options.key("timezone")],
        )
    if len(rows) == 1:
        rows = np.vstack([rows, rows + np.array([24, 0, 0, 0])])
    if rows[-1, 0] - rows[0, 0] > 200 * HOURS_PER_YEAR:
        raise InputError(f"{source.name} spans more than 200 years. Check its time column.")

    if closing := _closing_hours(rows[:, 0], abs(rows[-1, 1] - rows[0, 1]) < 1e-9):
        if abs(rows[-1, 1] - rows[0, 1]) > max(2 * np.abs(np.diff(rows[:, 1])).max(), 0.1) and len(rows) < 8000:
            warnings.append(
                PROFILE_NOT_CLOSED(
                    f"{source.name} ends far from its first state of charge, and is taken back there within one step. "
                    "If that is not what happens, end the profile where it begins."
                )
            )
        rows = np.vstack([rows, [rows[-1, 0] + closing, *rows[0, 1:]]])
    rows[-1, 1] = rows[0, 1]
    if simulated:  # Each row is then a step's end, with that step's temperature.
        return Profile(np.diff(rows[:, 0]), rows[:, 1].copy(), rows[1:, 2], rows[1:, 3]), warnings
    return _finely(*rows.T[:3]), warnings
