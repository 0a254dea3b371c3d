"""Schedules that follow a rule, and look at no price."""

import numpy as np

from dispatch.v2g.problem import Problem
from dispatch.v2g.schedule import Schedule, schedule_of
from models.units import Flags


def charge_on_arrival(problem: Problem) -> Schedule:
    return schedule_of(problem, problem.fullest_kwh)


def export_daily(problem: Problem, begins: Flags, down_to_kwh: float, most_kw: float, up_to_kwh: float) -> Schedule:
    """From each step that `begins`, export as far down as the next trip allows, and then charge."""
    stored, exporting, path = problem.initial_kwh, False, np.empty(problem.steps)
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
