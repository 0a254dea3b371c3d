"""A car's week by rule: drive, export after the day's last trip, and charge in every stay at home."""

from dataclasses import dataclass
from statistics import median_low
from typing import NamedTuple

import numpy as np

from models.ageing.profile import Profile
from models.units import ROUNDING

WEEK_H = 168.0
_HOME_DAY_EXPORT_H = 18.0


class Absence(NamedTuple):
    """One trip away from home, in the week that repeats."""

    leave_h: float
    """The hours are counted from Monday's midnight, on the local clock."""
    back_h: float
    energy_kwh: float
    distance_km: float | None = None
    soc_at_leave: float | None = None
    number: int = 0


@dataclass(frozen=True)
class Routine:
    """A car's trips, and its rules for charging and exporting. Powers are at the cells."""

    absences: list[Absence]
    soc_max: float
    charge_kw: float
    temperature_c: float
    charge_from_h: float | None = None
    export_kw: float = 0.0
    export_down_to_soc: float = 0.0
    export_days: tuple[int, ...] = ()


class Week(NamedTuple):
    """The outcome of a week of the routine."""

    profile: Profile
    start_h: float
    soc_after_driving: float
    """The lowest SOC on coming home. Below zero, the car could not have made it."""
    export_kwh: float
    export_cut_short: bool
    """Whether an export ended early, to leave time for charging."""


def _by_day(absences: list[Absence], opens_h: float) -> list[list[Absence]]:
    """Return the trips of the seven days that begin at `opens_h`, with their times counted from there."""
    days: list[list[Absence]] = [[] for _ in range(7)]
    for each in absences:
        leave_h = max((each.leave_h - opens_h + ROUNDING) % WEEK_H - ROUNDING, 0.0)
        moved = each._replace(leave_h=leave_h, back_h=leave_h + each.back_h - each.leave_h)
        days[int((leave_h + ROUNDING) // 24)].append(moved)
    return [sorted(trips, key=lambda trip: trip.leave_h) for trips in days]


def _opening_h(absences: list[Absence]) -> float:
    """Return when the routine's own days begin: with the trip that keeps each day's trips closest together."""

    def looseness(first: Absence) -> tuple[float, ...]:
        days = [(24 * at, trips) for at, trips in enumerate(_by_day(absences, first.leave_h)) if trips]
        spans = sum(trips[-1].back_h - trips[0].leave_h for _, trips in days)
        waits = sum(trip.leave_h - begins for begins, trips in days for trip in trips)
        return round(spans, 6), round(waits, 6), -first.energy_kwh, round(first.leave_h - first.back_h, 6)

    return min(absences, key=looseness).leave_h if absences else 0.0


def _stops(routine: Routine, opens_h: float) -> list[tuple[Absence, bool]]:
    """Return each trip, and whether an export follows.

    A day at home has one of no length, which ends when trips usually do.
    """
    days = _by_day(routine.absences, opens_h)
    ends = [trips[-1].back_h - 24 * at for at, trips in enumerate(days) if trips]
    home_h = median_low([end for end in ends if end < 24] or [_HOME_DAY_EXPORT_H])
    stops = []
    for at, trips in enumerate(days):
        exports = (opens_h // 24 + at) % 7 in routine.export_days
        evening = 24 * at + home_h
        away = any((evening - each.leave_h) % WEEK_H < each.back_h - each.leave_h for day in days for each in day)
        stops += [(trip, exports and trip is trips[-1]) for trip in trips]
        if exports and not trips and not away:
            stops.append((Absence(evening, evening, 0.0), True))
    return stops or [(Absence(0.0, 0.0, 0.0), False)]


def _one_week(
    routine: Routine, opens_h: float, capacity_kwh: float, soc: float
) -> tuple[list[tuple[float, float]], Week]:
    """Run the routine for a week from `soc`. Return the corners of the SOC's path, and the outcome."""
    stops = _stops(routine, opens_h)
    points = []
    lowest = soc
    export_kwh = 0.0
    cut_short = False
    charge_rate = routine.charge_kw / capacity_kwh
    export_rate = max(routine.export_kw / capacity_kwh, ROUNDING)
    deadlines = [trip.leave_h for trip, _ in stops[1:]] + [stops[0][0].leave_h + WEEK_H]
    for (trip, exports), deadline in zip(stops, deadlines, strict=True):
        points.append((trip.leave_h, soc))
        now = trip.back_h
        soc = min(soc - trip.energy_kwh / capacity_kwh, 1.0)
        points.append((now, soc))
        lowest = min(lowest, soc)
        if exports:
            wanted = max(soc - routine.export_down_to_soc, 0.0)
            spare_h = max(deadline - now - (routine.soc_max - soc) / charge_rate, 0.0)
            swing = min(wanted, spare_h / (1 / export_rate + 1 / charge_rate))
            export_kwh += swing * capacity_kwh
            cut_short = cut_short or swing < wanted - ROUNDING
            now = now + swing / export_rate
            soc = soc - swing
            points.append((now, soc))
        charging_h = min(max(routine.soc_max - soc, 0.0) / charge_rate, deadline - now)
        if routine.charge_from_h is not None:
            wait_h = (routine.charge_from_h - opens_h - trip.back_h + ROUNDING) % 24 - ROUNDING
            now = max(min(trip.back_h + wait_h, deadline - charging_h), now)
        points.append((now, soc))
        soc += charging_h * charge_rate
        points += [(now + charging_h, soc), (deadline, soc)]
    hours, socs = np.array(points).T
    kept = np.diff(hours, prepend=-np.inf) > ROUNDING
    steps = np.ones(kept.sum() - 1)
    profile = Profile(np.diff(hours[kept]), np.clip(socs[kept], 0, 1), routine.temperature_c * steps, steps)
    return points, Week(profile, float(opens_h + hours[0]), lowest, export_kwh, cut_short)


def steady_week(routine: Routine, capacity_kwh: float, soh: float = 1.0) -> Week:
    """Find the week that repeats. With `soh`, the same energy comes out of a smaller battery."""
    soc = routine.soc_max
    opens_h = _opening_h(routine.absences)
    for _ in range(1000):
        points, week = _one_week(routine, opens_h, capacity_kwh * soh, soc)
        if abs(points[-1][1] - soc) < ROUNDING or week.soc_after_driving < 0:
            break
        soc = points[-1][1]
    week.profile.soc[-1] = week.profile.soc[0]
    return week._replace(profile=week.profile._replace(soh=week.profile.soh * soh))


def daily_cycle(top: float, falls: list[tuple[float, float]], temperature_c: float, soh: float = 1.0) -> Profile:
    """Make a day from `falls` of SOC, each as hours and depth, then a recharge of six hours, and then rest."""
    hours, depths = np.array(falls).T
    recharge_h = max(min(6.0, 24 - hours.sum()), 0.1)
    hours = np.array([*hours, recharge_h, max(24 - hours.sum() - recharge_h, ROUNDING)])
    soc = np.clip([top, *(top - np.cumsum(depths)), top, top], 0, 1)
    return Profile(hours, soc, np.full(len(hours), temperature_c), np.full(len(hours), soh))
