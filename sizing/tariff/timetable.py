"""Timetables, which have a value for each month, weekday and minute of the day."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from models.tariff import MONTHS, Ints
from models.units import Flags
from sizing.notices import Code, Notice, Rank, Severity
from sizing.readers.prices.holidays import holidays_in
from sizing.readers.prices.rates import TIMETABLE
from sizing.readers.table.calendar import WEEKDAY_NAMES, minutes_of, spans_of, weekdays_of
from sizing.scenario.grid import Hours
from sizing.scenario.messages import shown

Value = TypeVar("Value", bound=np.generic)

_DAYS = [name[:3] for name in WEEKDAY_NAMES]

TIMES_ROUNDED = Code(
    "times-rounded", "Cuts or tariff periods begin or end within the shortest step.", rank=Rank(Severity.LESSER, 180)
)
PAST_MIDNIGHT = Code("past-midnight", "Hours that pass midnight on some days only are taken within each of those days.")


def last_to_cover(listed: Sequence[Hours]) -> Ints:
    """Return a timetable of the index of the last entry that covers each minute, or -1."""
    table = np.full(TIMETABLE, -1)
    for index, hours in enumerate(listed):
        months = np.array(hours.months or range(1, MONTHS + 1)) - 1
        table[np.ix_(months, np.array(weekdays_of(hours.days)), np.flatnonzero(minutes_of(hours.between)))] = index
    return table


def billed_weekdays(clock: pd.DatetimeIndex, holidays: str | list[str] | None) -> Ints:
    """Return the weekday as which each of these local times is billed. A holiday counts as a Sunday."""
    weekdays = np.asarray(clock.day_of_week, dtype=np.int64)
    if not holidays:
        return weekdays
    listed = holidays_in(holidays, clock.year.unique().tolist())
    is_holiday = pd.MultiIndex.from_arrays([clock.year, clock.month, clock.day]).isin(listed)
    return np.where(is_holiday, WEEKDAY_NAMES.index("sunday"), weekdays)


def at(table: NDArray[Value], clock: pd.DatetimeIndex, weekdays: Ints | None = None) -> NDArray[Value]:
    """Look up a timetable at these local times, on their own weekdays unless others are given."""
    return table[clock.month - 1, clock.day_of_week if weekdays is None else weekdays, clock.hour * 60 + clock.minute]


def edges(tables: Iterable[NDArray[Any]]) -> list[int]:
    """Return the minutes of the day at which any of the timetables changes. Midnight counts if the weekdays differ."""
    found = []
    for table in map(np.nan_to_num, tables):
        found += (np.flatnonzero(np.diff(table).any(axis=(0, 1))) + 1).tolist()
        found += [0] if varies_by_weekday(table) else []
    return found


def varies_by_weekday(table: NDArray[Any]) -> bool:
    """Return whether a timetable differs between the days of the week."""
    return bool(np.diff(np.nan_to_num(table), axis=1).any())


def varies_by_month(table: NDArray[Any]) -> bool:
    """Return whether a timetable differs between the months."""
    return bool(np.diff(np.nan_to_num(table), axis=0).any())


def _time(minute: int) -> str:
    return f"{minute // 60:02}:{minute % 60:02}"


def first_of(chosen: Flags) -> str:
    """Describe the first run of chosen minutes in words."""
    month, day, start = map(int, np.argwhere(chosen)[0])
    end = start + int(np.append(chosen[month, day, start:], False).argmin())
    run = np.asarray(chosen[:, :, start:end].all(axis=2))
    days = "" if run[month].all() else f" on {pd.Timestamp(2024, 1, day + 1).day_name()}s"
    months = "" if run[:, day].all() else f" in {pd.Timestamp(2024, month + 1, 1).month_name()}"
    return f"{_time(start)}-{_time(end)}{days}{months}"


def _ends_at_midnight(hours: Hours) -> bool:
    """Return whether a span stops at midnight, as in "0-7, 23-24", which spells out both ends of one day."""
    return any(stop % 1440 == 0 for _, stop in spans_of(hours.between or "0-24"))


def past_midnight(key: str, listed: Sequence[Hours]) -> Iterator[Notice]:
    """Warn of hours that pass midnight on some days only, since they are taken within each of those days."""
    for number, hours in enumerate(listed, 1):
        minutes = minutes_of(hours.between)
        days = weekdays_of(hours.days)
        if len(days) < len(_DAYS) and minutes[0] and minutes[-1] and not (minutes.all() or _ends_at_midnight(hours)):
            morning = _time(int(minutes.argmin()))
            evening = _time(1440 - int(minutes[::-1].argmin()))
            after = shown([_DAYS[(day + 1) % len(_DAYS)] for day in days])
            yield PAST_MIDNIGHT(
                f'{key}, number {number}: "{hours.between}" on {shown(hours.days)} is read as the morning and the '
                f"evening of the same day. For a night that runs into the next day, write two entries: "
                f'between = "{evening}-24:00" on those days, and between = "00:00-{morning}" with days = {after}.',
                key,
            )


def off_the_step(minutes: list[int], step_minutes: int) -> Iterator[Notice]:
    """Warn if any of these minutes of the day lies within a step."""
    if astray := [minute for minute in minutes if minute % step_minutes]:
        later = astray[0] + -astray[0] % step_minutes
        yield TIMES_ROUNDED(
            f"A period begins or ends at {_time(astray[0])}, within a step of {step_minutes} minutes. "
            f"Such times are moved to the end of their step, here {_time(later)}."
        )
