"""Read each appliance's power and times from a list, as installers keep them."""

import re
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from models.units import Floats
from sizing.errors import InputError
from sizing.notices import Code, Notice, PlainWords, Rank, Severity
from sizing.readers.load.appliance_columns import (
    PER_HOUR,
    ROLES,
    ApplianceColumns,
    days_covered,
    find_list,
    name_column,
)
from sizing.readers.load.appliances import Appliance, schedule_of
from sizing.readers.series.unused import ignored_notice
from sizing.readers.table.calendar import months_in, parse_clock, weekdays_in
from sizing.readers.table.options import Options
from sizing.readers.table.rows import Rows
from sizing.readers.table.text import folded
from sizing.readers.table.units import unit_in
from sizing.wording import figure

_ALL_DAY = r"all day|always|any ?time|continuous|24 ?(h(ours|rs)?|/7)|todo el dia|siempre|immer|-+"
_PER_WATT = {"w": 1.0, "watt": 1.0, "watts": 1.0, "va": 1.0, "kw": 1000.0, "kva": 1000.0, "hp": 745.7}

APPLIANCE_TOTAL_DIFFERS = Code(
    "appliance-total-differs",
    "The energy that a list states for an appliance is not what its other columns give.",
    rank=Rank(Severity.COSTLY, 210),
    for_clients=PlainWords("The appliance list disagrees with its own totals.", "Check its rows."),
)


class ApplianceList(NamedTuple):
    """The appliances of a list, with the columns that were and were not read."""

    appliances: list[Appliance]
    used: tuple[str, ...] = ()
    ignored: tuple[str, ...] = ()
    warnings: tuple[Notice, ...] = ()


def _hours(columns: ApplianceColumns, days_per_week: Floats) -> Floats:
    """Return each appliance's hours on a day of use.

    Hours by day and by night add up; among any others the user must choose.
    """
    table = columns.table
    options = columns.options
    found = columns.having("hours")
    if options.columns:
        found = [table.named(name, options.key("column")) for name in options.columns]
    elif len(found) > 1 and not table.matching("night|noche|nacht|nuit|notte|noite", found):
        found = [column for column in found if days_covered(table.header[column]) == 1] or found
        if len(found) > 1:
            choices = [table.header[column] for column in found]
            names = ", ".join(f'"{choice}"' for choice in choices)
            raise InputError(
                f"{table.name} has several columns of hours. Set {options.key('column')} to one of {names}.",
                keys=[options.key("column")],
                choices=choices,
            )
    hours = []
    for column in found:
        in_minutes = bool(table.matching(r"\bmin", [column]))
        days = days_covered(table.header[column])
        days_of_use = 1 if days == 1 else days / 7 * np.maximum(np.nan_to_num(days_per_week, nan=7), 1e-9)
        hours.append(columns.amounts(column, PER_HOUR, 1 / 60 if in_minutes else 1) / days_of_use)
    if not hours:
        return columns.amounts(None, {})
    return np.where(np.isnan(hours).all(axis=0), np.nan, np.nansum(hours, axis=0))


def _watts(columns: ApplianceColumns, count: Floats) -> Floats:
    watts = np.full(len(count), np.nan)
    for column in columns.having("watts"):  # Such as one for AC and one for DC.
        if np.isnan(watts).any():
            watts = np.where(np.isnan(watts), columns.amounts(column, _PER_WATT), watts)
    if np.isnan(watts).any():
        watts = np.where(
            np.isnan(watts), columns.amounts(columns.first("total"), _PER_WATT) / np.maximum(count, 1), watts
        )
    if np.isnan(watts).any():
        volts = _volts(columns)
        amps = columns.amounts(columns.first("amps"), {"a": 1})
        watts = np.where(np.isnan(watts), volts * amps, watts)
    return watts


def _volts(columns: ApplianceColumns) -> Floats:
    """Return each appliance's voltage. A DC load that states none has the battery's."""
    stated = columns.amounts(columns.first("volts"), {"v": 1})
    return np.where(np.isnan(stated), columns.options.dc_volts or np.nan, stated)


def _surge_watts(columns: ApplianceColumns, watts: Floats) -> Floats:
    """Return each appliance's power as it starts.

    A column with no unit whose numbers are all small holds multiples of the running power.
    """
    column = columns.first("surge")
    surge = columns.amounts(column, _PER_WATT | {"x": 1, "\u00d7": 1})
    if column is not None and columns.table.matching(ROLES["amps"], [column]):
        return surge * _volts(columns)
    in_watts = column is None or unit_in(columns.table.header[column]) or np.nanmax(surge, initial=0) > 12
    return surge if in_watts else surge * watts


def _duty_cycles(columns: ApplianceColumns) -> Floats:
    column = columns.first("duty")
    duty = columns.amounts(column, {"%": 1})
    with_sign = np.array(["%" in cell for cell in columns.texts(column)])
    return np.where(with_sign | (np.nanmax(duty[~with_sign], initial=0) > 1), duty / 100, duty)


def _times(columns: ApplianceColumns, hours: Floats) -> list[str]:
    spans = [columns.texts(column) for column in columns.having("times")]
    stops = columns.having("stop")
    for number, column in enumerate(columns.having("start")):
        starts = columns.texts(column)
        ends = list(columns.texts(stops[number] if number < len(stops) else None))
        for row, start in enumerate(starts):
            if start and not ends[row] and (clock := parse_clock(start)) and np.isfinite(hours[row]):
                ends[row] = "{}:{:02}".format(
                    *divmod(int(np.ceil(clock.seconds / 60 + hours[row] * 60 - 1e-6)) % 1440, 60)
                )
        spans.append([(start or end) and f"{start}-{end}" for start, end in zip(starts, ends, strict=True)])
    rows = zip(*spans, strict=True) if spans else [()] * len(hours)
    return [
        ", ".join("0-24" if re.fullmatch(_ALL_DAY, folded(span)) else span for span in row if span.strip("-"))
        for row in rows
    ]


def _days(columns: ApplianceColumns) -> tuple[Floats, list[tuple[int, ...] | None]]:
    """Read the days of use. Each cell is a number of days a week, or their names."""
    a_week = np.full(len(columns.table.rows), np.nan)
    named: list[tuple[int, ...] | None] = [None] * len(a_week)
    for column in columns.having("days"):
        for row, cell in enumerate(columns.texts(column)):
            if count := re.fullmatch(r"(\d+(?:[.,]\d+)?)( ?(d|days?|x|/7))?", cell):
                a_week[row] = float(count[1].replace(",", "."))
            elif cell.strip("-"):
                try:
                    named[row] = weekdays_in(cell)
                except ValueError as error:
                    raise InputError(
                        f'{columns.table.where(row)}: "{cell[:40]}" does not say which days. Give a number, or {error}'
                    ) from None
    return a_week, named


def _months(columns: ApplianceColumns) -> list[tuple[int, ...] | None]:
    """Read the months of use.

    A lone number may be a month or a count of months, so only 12 is taken: as the whole year.
    """
    months: list[tuple[int, ...] | None] = []
    for row, cell in enumerate(columns.texts(columns.first("months"))):
        try:
            months.append(None if cell.strip("-") in ("", "12") else months_in("" if cell.isdigit() else cell))
        except ValueError as error:
            raise InputError(f'{columns.table.where(row)}: "{cell[:40]}" does not say which months: {error}') from None
    return months


def _stated_kwh(columns: ApplianceColumns) -> Floats:
    """Return the daily energy that the list states, from the column that covers the shortest time."""
    header = columns.table.header
    column = min(columns.having("energy"), key=lambda each: days_covered(header[each]), default=None)
    if column is not None and (unit := unit_in(header[column])):
        with suppress(InputError):
            return columns.amounts(column, {"wh": 1e-3, "kwh": 1}, unit.factor) / days_covered(header[column])
        columns.used.discard(column)
    return columns.amounts(None, {})


def _checked_against(name: str, appliances: list[Appliance], stated_kwh: Floats) -> list[Notice]:
    """Warn of appliances whose watts and hours do not give the stated energy.

    A list may state the energy of one or of all, on a day of use or on the mean day.
    """
    differing = []
    for appliance, stated in zip(appliances, stated_kwh, strict=True):
        schedule = schedule_of(name, appliance)
        ours = np.outer([1, 1 / max(appliance.quantity, 1)], [1, schedule.weekdays.mean()]) * schedule.daily_kwh
        if np.isfinite(stated) and not np.isclose(ours, stated, rtol=0.05, atol=0.01).any():
            differing.append(f'"{appliance.name}" takes {figure(schedule.daily_kwh)} kWh and not {figure(stated)}')
    message = f"{name}: the watts and hours of some appliances do not give the daily energy that the list states. "
    return [APPLIANCE_TOTAL_DIFFERS(f"{message}{'; '.join(differing[:10])}. Check those rows.")] if differing else []


def _given(value: float) -> float | None:
    return None if np.isnan(value) else float(value)


def is_appliance_list(rows: Rows) -> bool:
    """Return whether the rows hold a list of appliances."""
    return find_list(rows) is not None


def appliances_in(rows: Rows, options: Options) -> ApplianceList | None:
    """Read a list of appliances. Return None unless the file has names, power, and hours or times."""
    if (found := find_list(rows)) is None:
        return None
    table, other_lines = found
    columns = ApplianceColumns(table, options)
    count = np.nan_to_num(columns.amounts(columns.first("count"), {"x": 1, "pcs": 1}), nan=1.0)
    days_per_week, days = _days(columns)
    stated_kwh = _stated_kwh(columns)
    watts = _watts(columns, count)
    hours = _hours(columns, days_per_week)
    duty = _duty_cycles(columns)
    times = _times(columns, hours)
    months = _months(columns)
    surge = _surge_watts(columns, watts)
    appliances = []
    checks = []
    for row, label in enumerate(columns.texts(name_column(table))):
        if not (label or watts[row] > 0) or (count[row] == 0 and np.isnan(watts[row] * hours[row])):
            other_lines.append(f"line {table.lines[row]}: {label[:40] or 'no name and no power'}")
            continue
        if np.isnan(hours[row]) and np.isnan(duty[row]) and watts[row] * count[row] > 0:
            hours[row] = stated_kwh[row] * 1000 / (watts[row] * count[row])
        appliances.append(
            Appliance(
                label or f"line {table.lines[row]}",
                float(watts[row]),
                float(count[row]),
                _given(hours[row]),
                times[row] or None,
                _given(duty[row]),
                _given(days_per_week[row]),
                days[row],
                months[row],
                _given(surge[row]),
            )
        )
        checks.append(stated_kwh[row])
    if not appliances:
        return None
    ignored = [column for column, kind in enumerate(table.kinds) if column not in columns.used]
    harmless = ("remark", "name", "total", "energy", "volts", "amps")
    unknown = [table.header[at] for at in ignored if table.kinds[at] and columns.roles[at] not in harmless]
    advice = (
        "The columns that are understood are a name, count, watts, surge, hours, duty cycle, time of use, "
        "days per week, days and months. If it is one of those, give it that name."
    )
    return ApplianceList(
        appliances,
        tuple(table.header[column] for column in sorted(columns.used)),
        (*(table.header[column] for column in ignored), *other_lines),
        (*ignored_notice(table.name, unknown, advice), *_checked_against(table.name, appliances, np.array(checks))),
    )
