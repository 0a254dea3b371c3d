"""How a battery ages under a profile that repeats for ever.

Stress adds up linearly, so two rounds of the profile tell all: the first from new, and the second for every
later one. A life of centuries therefore costs no more than a life of years.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from dispatch.compiled.jit import compile_for
from dispatch.compiled.lanes import LANES, slot_count, unpack
from dispatch.compiled.replay import advance_through
from models.ageing import rainflow
from models.ageing.interface import AgeingModel, AgesAtRest, CountsRainflow
from models.ageing.profile import Profile
from models.units import DAYS_PER_YEAR, HOURS_PER_YEAR, ROUNDING, Floats

_MOST_CHECKPOINTS = 20_000
_HORIZON_YEARS = 100_000


@dataclass(frozen=True)
class Fade:
    soh_by_year: Floats
    """At each year's end. It goes on past the end of life, but not below zero."""
    life_years: float
    """Infinity where the profile does not wear the battery."""
    calendar_share: float
    """Of the loss at the end of life."""


def _two_rounds(model: AgeingModel, profile: Profile, heat: Floats, every: int) -> Floats:
    """The state as a flat row: when new, after `every` so many steps of a round, and at each round's end."""
    steps = np.column_stack(
        [profile.soc[:-1], profile.soc[1:], profile.soh, profile.hours, profile.temperature_c, heat]
    )
    slots = slot_count(model.new(0.0))
    states = np.zeros((2 * -(-len(steps) // every) + 1, slots))
    compile_for(advance_through, type(model))(model, steps, np.zeros(slots * LANES), every, states)
    return states


def _exact_over_approximate(model: AgeingModel, profile: Profile, slot: int) -> float:
    """The stress of the true rainflow count over that of the model's own steps, at one temperature."""
    assert isinstance(model, CountsRainflow)
    cycles = rainflow.count_repeating(profile.soc)
    _, first, second = _two_rounds(model, profile, np.ones(len(profile.hours)), len(profile.hours))[:, slot]
    exact = (cycles.weight * model.cycle_stress(cycles.depth, cycles.mean)).sum()
    return float(exact / (second - first)) if second > first else 1.0


class Stress:
    """A model's state at any age, as one flat row, had it never been reviewed."""

    def __init__(self, model: AgeingModel, profile: Profile, exact: bool = True) -> None:
        self.model, self._like, count = model, model.new(0.0), len(profile.hours)
        every = -(-count // _MOST_CHECKPOINTS)
        states = _two_rounds(model, profile, model.heat(profile.temperature_c), every)
        if exact and isinstance(model, CountsRainflow):
            slot = self._like._fields.index("cycling")
            states[:, slot] *= _exact_over_approximate(model, profile, slot)
        hours = np.concatenate([[0], np.cumsum(profile.hours)])[np.append(np.arange(0, count, every), count)]
        self._period, self._hours, self._states = hours[-1], np.concatenate([hours, hours[-1] + hours[1:]]), states
        self._a_round = states[-1] - states[len(hours) - 1]

    def at(self, years: Floats) -> Floats:
        """A row for each of `years`."""
        hours = years * HOURS_PER_YEAR
        rounds = np.maximum(hours // self._period - 1, 0)
        within = [np.interp(hours - rounds * self._period, self._hours, slot) for slot in self._states.T]
        return np.asarray(np.column_stack(within) + rounds[:, None] * self._a_round)

    def state(self, rows: Floats) -> Any:
        return unpack(iter(rows.T), self._like)


def _flat(state: Any) -> list[Any]:
    return [value for field in state for value in _flat(field)] if isinstance(state, tuple) else [state]


def _birthdays(years: int) -> Floats:
    """Every one that was asked for, and then ever fewer."""
    ages = list(range(max(years, 100) + 1))
    while ages[-1] < _HORIZON_YEARS:
        ages.append(ages[-1] + ages[-1] // 50)
    return np.array(ages, dtype=float)


def _end_of_life(stress: Stress, row: Floats, start: float, stop: float) -> tuple[float, float]:
    """The age and the calendar share at which wear reaches 1, from the state `row` at the age `start`."""
    ages = np.linspace(start, stop, DAYS_PER_YEAR + 1)
    changes = stress.at(ages)
    health = stress.model.review(stress.state(row + changes - changes[0]), ages * DAYS_PER_YEAR)
    wear = np.maximum.accumulate(health.wear)
    after = int(np.clip(np.searchsorted(wear, 1 - ROUNDING), 1, DAYS_PER_YEAR))
    age = np.interp(1.0, wear[after - 1 : after + 1], ages[after - 1 : after + 1])
    if not isinstance(stress.model, AgesAtRest):
        return float(age), 0.0
    return float(age), float(stress.model.calendar_share(stress.state(row + changes[after] - changes[0])))


def replay(model: AgeingModel, profile: Profile, years: int = 1, exact: bool = True) -> Fade:
    """`profile` must end at the SOC at which it starts. Without `exact`, rainflow is as in the simulator."""
    stress, ages = Stress(model, profile, exact), _birthdays(years)
    changes = stress.at(ages)
    row, soh, life, share = changes[0], [], np.inf, 0.0
    for index in range(1, len(ages)):
        health = model.review(stress.state(row + changes[index] - changes[index - 1]), ages[index] * DAYS_PER_YEAR)
        if life == np.inf and health.wear >= 1 - ROUNDING:
            life, share = _end_of_life(stress, row, ages[index - 1], ages[index])
        soh.append(float(health.soh))
        row = np.array(_flat(health.state), dtype=float)
        if index >= years and life < np.inf:
            break
    return Fade(np.minimum.accumulate(np.clip(soh[:years], 0.0, 1.0)), life, share)
