"""What a plan is made for, what it consists of, and what any plan can reach."""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from models.ageing.profile import Profile
from models.units import Floats

TAPER_DROP = 0.9
"""The share of the charging power that is gone at full."""


@dataclass(frozen=True, eq=False)
class Problem:
    """Arrays have an entry for each step. Powers are on the grid's side, and energies in the cells."""

    step_hours: float
    capacity_kwh: float
    floor_kwh: float
    ceiling_kwh: float
    initial_kwh: float
    final_kwh: float
    """The least to end with."""
    charge_kw: float
    discharge_kw: float
    efficiency: float
    taper_from_soc: float | None
    import_kw: float
    export_kw: float
    temperature_c: float
    buy: Floats
    sell: Floats
    load_kw: Floats
    pv_kw: Floats
    plugged: Floats
    """1 or 0."""
    drive_kwh: Floats
    target_kwh: Floats
    """At the end of the step before a departure; otherwise 0."""

    @property
    def steps(self) -> int:
        return len(self.buy)

    @property
    def has_house(self) -> bool:
        return bool(self.load_kw.any() or self.pv_kw.any())

    def with_arrays(self, change: Callable[[Floats], Floats]) -> "Problem":
        """With `change` applied to every array."""
        values = {each.name: getattr(self, each.name) for each in fields(self)}
        arrays: dict[str, Any] = {name: change(each) for name, each in values.items() if isinstance(each, np.ndarray)}
        return replace(self, **arrays)

    def part(self, start: int, stop: int, initial_kwh: float, final_kwh: float) -> "Problem":
        return replace(
            self.with_arrays(lambda values: values[start:stop]), initial_kwh=initial_kwh, final_kwh=final_kwh
        )

    @cached_property
    def most_charge_kw(self) -> Floats:
        return self.plugged * np.clip(self.import_kw + self.pv_kw - self.load_kw, 0, self.charge_kw)

    @cached_property
    def most_discharge_kw(self) -> Floats:
        return self.plugged * np.minimum(self.export_kw + self.load_kw, self.discharge_kw)

    @property
    def taper(self) -> tuple[float, float]:
        """Charging power is at most a - b x the energy at the step's end, which errs on the slow side."""
        if self.taper_from_soc is None:
            return self.charge_kw, 0.0
        slope = TAPER_DROP * self.charge_kw / (1 - self.taper_from_soc)
        return self.charge_kw + slope * self.taper_from_soc, slope / self.capacity_kwh

    def charged(self, stored_kwh: float, step: int) -> float:
        """After a step of charging flat out."""
        (a, b), gain = self.taper, self.efficiency * self.step_hours
        most = min(stored_kwh + gain * self.most_charge_kw[step], (stored_kwh + gain * a) / (1 + gain * b))
        return float(max(min(most, self.ceiling_kwh), stored_kwh))

    @cached_property
    def fullest_kwh(self) -> Floats:
        """Charging flat out. No plan holds more in any step."""
        stored, path = self.initial_kwh, np.empty(self.steps)
        for step, drive_kwh in enumerate(self.drive_kwh.tolist()):
            stored = path[step] = max(self.charged(stored, step) - drive_kwh, 0.0)
        return path

    @cached_property
    def driven_kwh(self) -> Floats:
        """The trips, as far as the battery can carry them."""
        return np.asarray(np.minimum(self.drive_kwh, np.append(self.initial_kwh, self.fullest_kwh[:-1])))

    @cached_property
    def lowest_kwh(self) -> Floats:
        """Floor and targets, as far as they can be met. So no problem is infeasible, and one that falls short
        charges flat out."""
        wanted = np.maximum(self.target_kwh, self.floor_kwh)
        wanted[-1] = max(wanted[-1], self.final_kwh)
        return np.asarray(np.minimum(wanted, self.fullest_kwh))

    @cached_property
    def needed_kwh(self) -> Floats:
        """The least from which charging flat out still meets all that follows."""
        (a, b), gain, path = self.taper, self.efficiency * self.step_hours, self.lowest_kwh.copy()
        for step in range(self.steps - 1, 0, -1):
            most_kw = max(min(self.most_charge_kw[step], a - b * path[step]), 0.0)
            path[step - 1] = max(path[step - 1], path[step] + self.driven_kwh[step] - gain * most_kw)
        return np.minimum(path, self.fullest_kwh)


class Schedule(NamedTuple):
    charge_kw: Floats
    discharge_kw: Floats
    stored_kwh: Floats
    """At the step's end."""


def schedule_of(problem: Problem, stored_kwh: Floats) -> Schedule:
    """The one way to follow a path of stored energy without charging and discharging at once."""
    gain_kw = (np.diff(stored_kwh, prepend=problem.initial_kwh) / problem.step_hours) * problem.plugged
    gain_kw[np.abs(gain_kw) < 1e-7] = 0.0
    charge_kw = np.clip(gain_kw / problem.efficiency, 0, problem.most_charge_kw)
    return Schedule(charge_kw, np.clip(-gain_kw * problem.efficiency, 0, problem.most_discharge_kw), stored_kwh)


def grid_kw(problem: Problem, schedule: Schedule) -> Floats:
    """Imports are positive. PV is curtailed where that is cheaper, or where the limit demands it."""
    gross_kw = problem.load_kw + schedule.charge_kw - schedule.discharge_kw
    least_kw = np.maximum(gross_kw - problem.pv_kw, -problem.export_kw)
    most_kw = np.maximum(np.minimum(gross_kw, problem.import_kw), least_kw)
    choices = np.array([least_kw, np.clip(0.0, least_kw, most_kw), most_kw])
    return np.asarray(np.choose(step_costs(problem, choices).argmin(axis=0), choices))


def step_costs(problem: Problem, grid: Floats) -> Floats:
    return np.asarray(np.where(grid > 0, problem.buy, problem.sell) * grid * problem.step_hours)


def profile_of(problem: Problem, stored_kwh: Floats) -> Profile:
    """The period as a round that repeats. A last short step undoes any difference between its ends."""
    soc = np.clip(
        np.concatenate([[problem.initial_kwh], stored_kwh, [problem.initial_kwh]]) / problem.capacity_kwh, 0, 1
    )
    closing_h = abs(soc[-1] - soc[-2]) * problem.capacity_kwh / problem.charge_kw
    hours = np.append(np.full(len(stored_kwh), problem.step_hours), max(closing_h, 1e-9))
    return Profile(hours, soc, np.full(len(hours), problem.temperature_c), np.ones(len(hours)))
