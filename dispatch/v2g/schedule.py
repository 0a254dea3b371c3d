"""A car's schedule, what follows from it at the meter and in the cells, and the schedules that simple rules give."""

from typing import Any, NamedTuple

import numpy as np

from dispatch.prices import demand_limits_kw
from dispatch.v2g.problem import ChargingProblem
from dispatch.wear import BatteryRating, DutyCycle
from models.units import Flags, Floats

SOME_KWH = 1e-6
"""Less than this is the solver's rounding."""


class Schedule(NamedTuple):
    """The charger's powers and the battery's energy in each step."""

    charge_kw: Floats
    discharge_kw: Floats
    stored_kwh: Floats
    """It is taken at the step's end."""


def schedule_of(problem: ChargingProblem, stored_kwh: Floats) -> Schedule:
    """Return the one schedule that follows a path of stored energy without charging and discharging at once."""
    gain_kw = (np.diff(stored_kwh, prepend=problem.initial_kwh) / problem.step_hours) * problem.plugged
    gain_kw[np.abs(gain_kw) < SOME_KWH] = 0.0
    charge_kw = np.clip(gain_kw / problem.efficiency, 0, problem.most_charge_kw)
    return Schedule(charge_kw, np.clip(-gain_kw * problem.efficiency, 0, problem.most_discharge_kw), stored_kwh)


def solar_after(
    problem: ChargingProblem, step: Any, solar_kwh: Any, charge_kw: Any, discharge_kw: Any, stored_kwh: Any
) -> Any:
    """Return the stored energy that came from the PV, which is below 0 if more was sold.

    The house and trips use it last.
    """
    kept_kw = np.minimum(charge_kw, problem.spare_sun_kw[step]) * problem.efficiency
    sold_kw = np.maximum(discharge_kw - problem.deficit_kw[step] - problem.standby_kw, 0) / problem.efficiency
    return np.minimum(solar_kwh + (kept_kw - sold_kw) * problem.step_hours, stored_kwh)


def solar_path(problem: ChargingProblem, schedule: Schedule) -> Floats:
    """Return the stored energy that came from the PV, at the end of each step."""
    solar_kwh = problem.solar_kwh
    path = np.empty(len(schedule.stored_kwh))
    for step, flows in enumerate(zip(*schedule, strict=True)):
        solar_kwh = path[step] = solar_after(problem, step, solar_kwh, *flows)
    return path


def is_feasible(problem: ChargingProblem, schedule: Schedule) -> bool:
    """Check the limits that a schedule may break even though it keeps within the charger's power and the ceiling."""
    power_kw = schedule.charge_kw + schedule.discharge_kw
    return bool(
        (schedule.stored_kwh >= problem.lowest_kwh - SOME_KWH).all()
        and (power_kw[power_kw > 0] >= problem.min_kw - SOME_KWH).all()
        and (problem.sells != "solar" or solar_path(problem, schedule).min() >= -SOME_KWH)
    )


def standby_kw(problem: ChargingProblem, schedule: Schedule) -> Floats:
    """Return what the charger draws for itself in each step."""
    return np.where(schedule.charge_kw + schedule.discharge_kw > 0, problem.standby_kw, 0.0)


def meter_range_kw(problem: ChargingProblem, step: Any, charger_kw: Floats) -> tuple[Floats, Floats]:
    """Return the flow at the meter with the least PV curtailed, and with the most. Imports are positive."""
    least_kw = np.maximum(problem.load_kw[step] - problem.pv_kw[step] + charger_kw, -problem.export_kw)
    if not problem.may_curtail:
        return least_kw, least_kw
    return least_kw, np.maximum(np.minimum(problem.load_kw[step] + charger_kw, problem.import_kw), least_kw)


def grid_kw(problem: ChargingProblem, schedule: Schedule) -> Floats:
    """Return the flow at the meter, with imports positive.

    PV is curtailed where that pays and raises no peak, or where the limit demands it.
    """
    charger_kw = schedule.charge_kw - schedule.discharge_kw + standby_kw(problem, schedule)
    least_kw, most_kw = meter_range_kw(problem, slice(None), charger_kw)
    most_kw = np.clip(demand_limits_kw(problem.peaks, least_kw), least_kw, most_kw)
    choices = np.array([least_kw, np.clip(0.0, least_kw, most_kw), most_kw])
    return np.asarray(np.choose(step_costs(problem, choices).argmin(axis=0), choices))


def planned_bill(problem: ChargingProblem, schedule: Schedule) -> float:
    """Return the bill as the model prices it, to choose among schedules. The reported costs come from `models.bill`."""
    grid = grid_kw(problem, schedule)
    peaks = sum(peak.cost(grid) for peak in problem.peaks)
    excesses = sum(excess.cost(grid * problem.step_hours) for excess in problem.excesses)
    return float(step_costs(problem, grid).sum() + peaks + excesses)


def step_costs(problem: ChargingProblem, grid: Floats) -> Floats:
    """Return the cost of the energy in each step, for these flows at the meter."""
    return np.asarray(np.where(grid > 0, problem.buy, problem.sell) * grid * problem.step_hours)


def duty_cycle_of(problem: ChargingProblem, schedule: Schedule) -> DutyCycle:
    """Return all that the schedule's wear depends on."""
    problem = problem
    return DutyCycle(
        BatteryRating(
            problem.capacity_kwh, problem.floor_kwh, problem.ceiling_kwh, problem.charge_kw, problem.temperature_c
        ),
        problem.step_hours,
        problem.initial_kwh,
        schedule.stored_kwh,
        power_kw=schedule.charge_kw + schedule.discharge_kw,
        discharged_kwh=float(schedule.discharge_kw.sum()) * problem.step_hours / problem.efficiency,
    )


def charge_on_arrival(problem: ChargingProblem) -> Schedule:
    """Return the schedule that charges flat out whenever the car is at home."""
    return schedule_of(problem, problem.fullest_kwh)


def export_daily(
    problem: ChargingProblem, begins: Flags, down_to_kwh: float, most_kw: float, up_to_kwh: float
) -> Schedule:
    """Return the schedule that exports from each step that `begins`, as far as the trips allow, and then charges."""
    stored = problem.initial_kwh
    exporting = False
    path = np.empty(problem.steps)
    for step in range(problem.steps):
        needed = problem.needed_kwh[step]
        exporting = (
            (exporting or bool(begins[step]))
            and bool(problem.plugged[step])
            and stored > max(down_to_kwh, needed) + 1e-9
        )
        if exporting:
            most_kwh = min(problem.most_discharge_kw[step] / problem.efficiency, most_kw) * problem.step_hours
            after = max(stored - most_kwh, down_to_kwh, needed)
            exporting = (stored - after) * problem.efficiency >= problem.min_kw * problem.step_hours
        if exporting:
            stored = after
        else:
            enough = max(up_to_kwh, needed)
            if stored < enough:
                stored = min(problem.charged(stored, step), max(enough, stored + problem.least_gain_kwh))
            stored -= problem.driven_kwh[step]
        stored = path[step] = max(stored, 0.0)
    return schedule_of(problem, path)
