"""A car's week by rule: drive, export after the day's last trip, then charge."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from models.ageing.profile import Profile
from models.units import ROUNDING

WEEK_H = 168.0
_HOME_DAY_EXPORT_H = 18.0


class Absence(NamedTuple):
    leave_h: float
    """From Monday's midnight, on the local clock."""
    back_h: float
    energy_kwh: float
    distance_km: float | None = None
    soc_at_leave: float | None = None
    number: int = 0


@dataclass(frozen=True)
class Routine:
    """Powers are at the cells."""

    absences: list[Absence]
    soc_max: float
    charge_kw: float
    temperature_c: float
    charge_from_h: float | None = None
    export_kw: float = 0.0
    export_down_to_soc: float = 0.0
    export_days: tuple[int, ...] = ()


class Week(NamedTuple):
    profile: Profile
    start_h: float
    soc_after_driving: float
    """The lowest on coming home. Below zero, the car could not have made it."""
    export_kwh: float
    export_cut_short: bool
    """To leave time for charging."""


def _days(routine: Routine) -> list[tuple[int, list[Absence]]]:
    """Each day on which something happens. An export on a day at home waits for a trip of no length."""
    days = []
    for day in range(7):
        trips, evening = [each for each in routine.absences if each.leave_h // 24 == day], 24 * day + _HOME_DAY_EXPORT_H
        away = any((evening - each.leave_h) % WEEK_H < each.back_h - each.leave_h for each in routine.absences)
        if trips or (day in routine.export_days and not away):
            days.append((day, trips or [Absence(evening, evening, 0.0)]))
    return days or [(0, [Absence(0.0, 0.0, 0.0)])]


def _one_week(routine: Routine, capacity_kwh: float, soc: float) -> tuple[list[tuple[float, float]], Week]:
    days, points = _days(routine), []
    lowest, export_kwh, cut_short = soc, 0.0, False
    charge_rate, export_rate = routine.charge_kw / capacity_kwh, max(routine.export_kw / capacity_kwh, ROUNDING)
    deadlines = [trips[0].leave_h for _, trips in days[1:]] + [days[0][1][0].leave_h + WEEK_H]
    for (day, trips), deadline in zip(days, deadlines, strict=True):
        for trip in trips:
            points += [(trip.leave_h, soc), (trip.back_h, soc := min(soc - trip.energy_kwh / capacity_kwh, 1.0))]
            lowest = min(lowest, soc)
        now = trips[-1].back_h
        if day in routine.export_days:
            wanted = max(soc - routine.export_down_to_soc, 0.0)
            spare_h = max(deadline - now - (routine.soc_max - soc) / charge_rate, 0.0)
            swing = min(wanted, spare_h / (1 / export_rate + 1 / charge_rate))
            export_kwh, cut_short = export_kwh + swing * capacity_kwh, cut_short or swing < wanted - ROUNDING
            points.append((now := now + swing / export_rate, soc := soc - swing))
        charging_h = min(max(routine.soc_max - soc, 0.0) / charge_rate, deadline - now)
        if routine.charge_from_h is not None:
            last_chance = deadline - (deadline - routine.charge_from_h) % 24
            now = float(np.clip(last_chance, now, deadline - charging_h))
        points += [(now, soc), (now + charging_h, soc := soc + charging_h * charge_rate), (deadline, soc)]
    hours, socs = np.array(points).T
    kept = np.diff(hours, prepend=-np.inf) > ROUNDING
    steps = np.ones(kept.sum() - 1)
    profile = Profile(np.diff(hours[kept]), np.clip(socs[kept], 0, 1), routine.temperature_c * steps, steps)
    return points, Week(profile, float(hours[0]), lowest, export_kwh, cut_short)


def steady_week(routine: Routine, capacity_kwh: float, soh: float = 1.0) -> Week:
    """The week that repeats. With `soh`, the same energy comes out of a smaller battery."""
    soc = routine.soc_max
    for _ in range(1000):
        points, week = _one_week(routine, capacity_kwh * soh, soc)
        if abs(points[-1][1] - soc) < ROUNDING or week.soc_after_driving < 0:
            break
        soc = points[-1][1]
    week.profile.soc[-1] = week.profile.soc[0]
    return week._replace(profile=week.profile._replace(soh=week.profile.soh * soh))


def daily_cycle(top: float, falls: list[tuple[float, float]], temperature_c: float, soh: float = 1.0) -> Profile:
    """Falls of SOC as (hours, depth) one after another, then a recharge of six hours, then rest."""
    hours, depths = np.array(falls).T
    recharge_h = max(min(6.0, 24 - hours.sum()), 0.1)
    hours = np.array([*hours, recharge_h, max(24 - hours.sum() - recharge_h, ROUNDING)])
    soc = np.clip([top, *(top - np.cumsum(depths)), top, top], 0, 1)
    return Profile(hours, soc, np.full(len(hours), temperature_c), np.full(len(hours), soh))
