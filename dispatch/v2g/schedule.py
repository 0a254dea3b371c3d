"""A car's schedule, and what follows from it at the meter and in the cells."""

from typing import Any, NamedTuple

import numpy as np

from dispatch.v2g.charges import peak_ceilings_kw
from dispatch.v2g.problem import Problem
from dispatch.wear import Figures, Use
from models.units import Floats

SOME_KWH = 1e-6
"""Less than this is the solver's rounding."""


class Schedule(NamedTuple):
    charge_kw: Floats
    discharge_kw: Floats
    stored_kwh: Floats
    """At the step's end."""


def schedule_of(problem: Problem, stored_kwh: Floats) -> Schedule:
    """The one way to follow a path of stored energy without charging and discharging at once."""
    gain_kw = (np.diff(stored_kwh, prepend=problem.initial_kwh) / problem.step_hours) * problem.plugged
    gain_kw[np.abs(gain_kw) < SOME_KWH] = 0.0
    charge_kw = np.clip(gain_kw / problem.efficiency, 0, problem.most_charge_kw)
    return Schedule(charge_kw, np.clip(-gain_kw * problem.efficiency, 0, problem.most_discharge_kw), stored_kwh)


def solar_after(problem: Problem, step: Any, solar_kwh: Any, charge_kw: Any, discharge_kw: Any, stored_kwh: Any) -> Any:
    """The stored energy that came from the PV, which is below 0 if more was sold. The house and trips use it last."""
    kept_kw = np.minimum(charge_kw, problem.spare_sun_kw[step]) * problem.efficiency
    sold_kw = np.maximum(discharge_kw - problem.deficit_kw[step] - problem.standby_kw, 0) / problem.efficiency
    return np.minimum(solar_kwh + (kept_kw - sold_kw) * problem.step_hours, stored_kwh)


def solar_path(problem: Problem, schedule: Schedule) -> Floats:
    solar_kwh, path = problem.solar_kwh, np.empty(len(schedule.stored_kwh))
    for step, flows in enumerate(zip(*schedule, strict=True)):
        solar_kwh = path[step] = solar_after(problem, step, solar_kwh, *flows)
    return path


def is_feasible(problem: Problem, schedule: Schedule) -> bool:
    """For a schedule that keeps within the charger's most power and the ceiling."""
    power_kw = schedule.charge_kw + schedule.discharge_kw
    return bool(
        (schedule.stored_kwh >= problem.lowest_kwh - SOME_KWH).all()
        and (power_kw[power_kw > 0] >= problem.min_kw - SOME_KWH).all()
        and (problem.sells != "solar" or solar_path(problem, schedule).min() >= -SOME_KWH)
    )


def standby_kw(problem: Problem, schedule: Schedule) -> Floats:
    return np.where(schedule.charge_kw + schedule.discharge_kw > 0, problem.standby_kw, 0.0)


def meter_range_kw(problem: Problem, step: Any, charger_kw: Floats) -> tuple[Floats, Floats]:
    """The flow at the meter with the least PV curtailed, and with the most. Imports are positive."""
    least_kw = np.maximum(problem.load_kw[step] - problem.pv_kw[step] + charger_kw, -problem.export_kw)
    if not problem.may_curtail:
        return least_kw, least_kw
    return least_kw, np.maximum(np.minimum(problem.load_kw[step] + charger_kw, problem.import_kw), least_kw)


def grid_kw(problem: Problem, schedule: Schedule) -> Floats:
    """Imports are positive. PV is curtailed where that is cheaper and raises no peak, or where the limit demands it."""
    charger_kw = schedule.charge_kw - schedule.discharge_kw + standby_kw(problem, schedule)
    least_kw, most_kw = meter_range_kw(problem, slice(None), charger_kw)
    most_kw = np.clip(peak_ceilings_kw(problem.peaks, least_kw), least_kw, most_kw)
    choices = np.array([least_kw, np.clip(0.0, least_kw, most_kw), most_kw])
    return np.asarray(np.choose(step_costs(problem, choices).argmin(axis=0), choices))


def planned_bill(problem: Problem, schedule: Schedule) -> float:
    """As the model prices it, to choose among schedules. The costs that are reported come from `models.bill`."""
    grid = grid_kw(problem, schedule)
    peaks = sum(peak.cost(grid) for peak in problem.peaks)
    totals = sum(total.cost(grid * problem.step_hours) for total in problem.totals)
    return float(step_costs(problem, grid).sum() + peaks + totals)


def step_costs(problem: Problem, grid: Floats) -> Floats:
    return np.asarray(np.where(grid > 0, problem.buy, problem.sell) * grid * problem.step_hours)


def use_of(problem: Problem, schedule: Schedule) -> Use:
    """All that the schedule's wear depends on."""
    p = problem
    return Use(
        Figures(p.capacity_kwh, p.floor_kwh, p.ceiling_kwh, p.charge_kw, p.temperature_c),
        p.step_hours,
        p.initial_kwh,
        schedule.stored_kwh,
        power_kw=schedule.charge_kw + schedule.discharge_kw,
        discharged_kwh=float(schedule.discharge_kw.sum()) * p.step_hours / p.efficiency,
    )
