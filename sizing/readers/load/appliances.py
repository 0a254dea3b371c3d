"""Work out the power that appliances draw through the week and the year, on average and at most."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from models.units import Floats
from sizing.errors import InputError
from sizing.notices import Code, Notice, Rank, Severity
from sizing.readers.table.calendar import WEEKDAY_NAMES, minutes_of
from sizing.wording import figure

MAX_APPLIANCES = 2000
MAX_WATTS = 1e9
_STEPS_MINUTES = (60, 30, 15, 10, 5)
_DAY_NAMES = tuple(name[:3].title() for name in WEEKDAY_NAMES)
_USUAL_DAYS = ((), (0,), (0, 3), (0, 2, 4), (0, 1, 3, 4), range(5), range(6), range(7))
"""These weekdays are taken for each number of days a week."""

APPLIANCES_SPREAD = Code(
    "appliances-spread",
    "Each appliance's hours are spread over its times of use, which lowers the peak.",
    rank=Rank(Severity.LESSER, 90),
    advice="If you have measured the peak, set load.peak_kw.",
)
ASSUMED_DAYS = Code(
    "assumed-days",
    "An appliance runs on some days of the week, and which ones is not stated.",
    rank=Rank(Severity.LESSER, 110),
)


class LoadPeaks(NamedTuple):
    """The most that a load may draw, however briefly."""

    by_minute_kw: Floats
    """This is the highest power at each minute of the local day, on any day and before any averaging."""
    drawn_by: tuple[str, ...] = ()
    """These appliances make up each minute's power, the largest first. A measured load has none."""
    start_kw: float = 0.0
    """The most that one appliance draws when it starts, above its running power."""
    started_by: str = ""


class Appliance(NamedTuple):
    """One row of a list of appliances."""

    name: str
    watts: float
    """This is the power of one, while it runs."""
    quantity: float = 1
    hours: float | None = None
    """It runs for this long on a day of use. None is all of `between`."""
    between: str | None = None
    duty_cycle: float | None = None
    days_per_week: float | None = None
    days: tuple[int, ...] | None = None
    """Monday is 0."""
    months: tuple[int, ...] | None = None
    surge_watts: float | None = None


class ApplianceSchedule(NamedTuple):
    """The times at which an appliance may be on, and what it draws then."""

    appliance: Appliance
    minutes: NDArray[np.bool_]
    weekdays: Floats
    """The share of a day's use that falls on each weekday."""
    months: NDArray[np.bool_]
    mean_kw: float

    @property
    def running_kw(self) -> float:
        return self.appliance.quantity * self.appliance.watts / 1000

    @property
    def daily_kwh(self) -> float:
        """The energy on a day of use."""
        return float(self.mean_kw * self.minutes.sum() / 60)


def _weekdays(appliance: Appliance, label: str) -> Floats:
    days = appliance.days
    a_week = appliance.days_per_week
    if a_week is None:
        a_week = len(days or range(7))
    if not 0 <= a_week <= len(days or range(7)):
        raise InputError(f"{label} has {figure(a_week)} days a week. Give 0 to {len(days or range(7))}.")
    chosen = list(days or _USUAL_DAYS[math.ceil(a_week)])
    return np.isin(range(7), chosen) * a_week / max(len(chosen), 1)


def schedule_of(name: str, appliance: Appliance) -> ApplianceSchedule:
    """Check an appliance, and spread its energy evenly over its times. `name` is the list's."""
    label = f'{name}: "{appliance.name}"'
    hours = appliance.hours
    duty = appliance.duty_cycle
    try:
        minutes = minutes_of(appliance.between)
    except ValueError as error:
        raise InputError(f'{label} is on "{appliance.between}", but {error}') from None
    open_hours = minutes.sum() / 60
    if hours is None:
        hours = open_hours if appliance.between or duty is not None else np.nan
    if not (0 <= hours <= open_hours + 1e-9 and appliance.watts >= 0 and appliance.quantity >= 0):
        raise InputError(
            f"{label} needs watts, and hours a day that fit in its {figure(open_hours)} hours. Correct its row."
        )
    if max(appliance.quantity, 1) * max(appliance.watts, appliance.surge_watts or 0) > MAX_WATTS:
        raise InputError(
            f"{label} draws more than the limit of {MAX_WATTS / 1e6:,.0f} MW. Check its count and its watts."
        )
    if duty is not None and not 0 <= duty <= 1:
        raise InputError(f"{label} has a duty cycle of {figure(duty * 100)} %. Give 0 to 100 %.")
    mean_kw = appliance.quantity * appliance.watts / 1000 * hours / open_hours * (1 if duty is None else duty)
    months = np.isin(range(1, 13), appliance.months or range(1, 13))
    return ApplianceSchedule(appliance, minutes, _weekdays(appliance, label), months, mean_kw)


def _by_minute_kw(schedules: Sequence[ApplianceSchedule]) -> Floats:
    """Return the mean power, by month, weekday and minute."""
    days = np.array([np.outer(schedule.months, schedule.weekdays) * schedule.mean_kw for schedule in schedules])
    return np.tensordot(days, np.array([schedule.minutes for schedule in schedules], dtype=float), axes=(0, 0))


def step_minutes(schedules: Sequence[ApplianceSchedule]) -> int:
    """Return the longest step that hides none of the times."""
    power_kw = _by_minute_kw(schedules)
    even = (step for step in _STEPS_MINUTES if np.ptp(power_kw.reshape(-1, step), axis=1).max() < 1e-12)
    return next(even, _STEPS_MINUTES[-1])


def power_kw(schedules: Sequence[ApplianceSchedule], clock: pd.DatetimeIndex, step: int) -> Floats:
    """Return the mean power in the steps, `step` minutes long, that start at these local times."""
    by_step_kw = _by_minute_kw(schedules).reshape(12, 7, -1, step).mean(axis=3)
    return np.asarray(by_step_kw[clock.month - 1, clock.day_of_week, (clock.hour * 60 + clock.minute) // step])


def peaks_of(schedules: Sequence[ApplianceSchedule], scale_by_month: Floats) -> LoadPeaks:
    """Return the most that the appliances can draw together.

    An appliance whose days are not named may be on with any other.
    """
    schedules = sorted(
        (schedule for schedule in schedules if schedule.mean_kw and schedule.weekdays.any()),
        key=lambda schedule: -schedule.running_kw,
    )
    if not schedules:
        return LoadPeaks(np.zeros(1440))
    days = np.array(
        [
            np.outer(schedule.months, (schedule.weekdays > 0) | (not schedule.appliance.days)).ravel()
            for schedule in schedules
        ]
    )
    running_kw = np.array([schedule.minutes * schedule.running_kw for schedule in schedules])
    together_kw = (days * scale_by_month.repeat(7)).T @ running_kw
    on = days[:, together_kw.argmax(axis=0)] & (running_kw > 0)
    names = np.array([schedule.appliance.name for schedule in schedules], dtype=object)
    starts_kw = [
        ((schedule.appliance.surge_watts or 0) - schedule.appliance.watts)
        / 1000
        * scale_by_month[schedule.months].max()
        for schedule in schedules
    ]
    start = (float(max(starts_kw)), names[np.argmax(starts_kw)]) if max(starts_kw) > 0 else (0.0, "")
    return LoadPeaks(together_kw.max(axis=0), tuple(", ".join(names[minute]) for minute in on.T), *start)


def notices_of(name: str, schedules: Sequence[ApplianceSchedule]) -> list[Notice]:
    """Say what had to be assumed about the appliances' hours and days."""
    notices = []
    spread_kw = _by_minute_kw(schedules).max()
    together_kw = peaks_of(schedules, np.ones(12)).by_minute_kw.max()
    if together_kw > spread_kw * 1.001:
        notices.append(
            APPLIANCES_SPREAD(
                f"{name}: each appliance's hours are spread evenly over its times, or over the whole day if it has "
                f"none, which gives at most {figure(spread_kw)} kW. Those that may be on together take "
                f"{figure(together_kw)} kW. Giving each appliance its times of use makes both figures more exact."
            )
        )
    assumed = [
        f"{schedule.appliance.name} on {', '.join(np.array(_DAY_NAMES)[schedule.weekdays > 0])}"
        for schedule in schedules
        if not schedule.appliance.days and 0 < np.count_nonzero(schedule.weekdays) < 7
    ]
    if assumed:
        notices.append(
            ASSUMED_DAYS(
                f"{name} does not say which days of the week, so these are taken: {'; '.join(assumed[:10])}. "
                'To choose others, give the appliance its days, such as "Sat, Sun".'
            )
        )
    return notices
