"""How a battery ages under a profile that repeats for ever.

Stress adds up linearly, so two rounds of the profile tell all: the first from new, and the second for every
later one. A life of centuries therefore costs no more than a life of years.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from dispatch.jit.cache import compile_for
from dispatch.jit.lanes import LANES, load, store
from models.ageing import rainflow
from models.ageing.interface import AgeingModel, AgesAtRest, AveragesDays, CountsRainflow, Step, flatten, unflatten
from models.ageing.profile import Profile
from models.units import DAYS_PER_YEAR, HOURS_PER_YEAR, ROUNDING, Floats

_MOST_CHECKPOINTS = 20_000
_HORIZON_YEARS = 100_000
_LONGEST_SOC_STEP = 0.05
_MOST_DAYS = 40_000


def advance_through(model: AgeingModel, steps: Floats, memory: Floats, every: int, states: Floats) -> None:
    """Take a new battery twice through `steps`, which are rows of `Step`. This function is compiled.

    It writes the ageing state into `states` after `every` so many steps, and at the end of each round.
    """
    state = model.new(steps[0, 0])
    row = 0
    for index in range(2 * len(steps) + 1):
        at = index % len(steps)
        if at % every == 0:
            store(memory, 0, 0, state)
            for slot in range(states.shape[1]):
                states[row, slot] = memory[slot * LANES]
            row += 1
        step = Step(steps[at, 0], steps[at, 1], steps[at, 2], steps[at, 3], steps[at, 4], steps[at, 5], True)
        store(memory, 0, 0, model.advance(state, step))
        state = load(memory, 0, 0, state)


@dataclass(frozen=True)
class Fade:
    """The course of one battery's health."""

    soh_by_year: Floats
    """The SOH at each year's end. It goes on past the end of life, but not below zero."""
    life_years: float
    """It is infinite where the profile does not wear the battery."""
    calendar_share: float
    """The share of calendar ageing in the loss at the end of life."""
    history: Floats
    """Each row has the age, the SOH and the flat ageing state at one review."""

    def _at(self, soh: float) -> Floats:
        falling = np.minimum.accumulate(self.history[:, 1])
        after = int(np.argmax(falling <= soh))
        if not after:
            return np.asarray(self.history[0] if falling[0] <= soh else np.full(self.history.shape[1], np.inf))
        share = (falling[after - 1] - soh) / (falling[after - 1] - falling[after])
        return np.asarray(self.history[after - 1] + share * (self.history[after] - self.history[after - 1]))

    def age_at(self, soh: float) -> float:
        """Return the age at which the SOH falls to `soh`. It is infinite where the replay did not get that low."""
        return float(self._at(soh)[0])

    def state_at(self, soh: float) -> Floats:
        """Return the flat ageing state at the time when the SOH falls to `soh`."""
        return self._at(soh)[2:]


def _two_rounds(model: AgeingModel, profile: Profile, heat: Floats, every: int) -> Floats:
    """Return the flat ageing states: when new, after `every` so many steps of a round, and at each round's end."""
    steps = np.column_stack(
        [profile.soc[:-1], profile.soc[1:], profile.soh, profile.hours, profile.temperature_c, heat]
    )
    slots = len(flatten(model.new(0.0)))
    states = np.zeros((2 * math.ceil(len(steps) / every) + 1, slots))
    compile_for(advance_through, model)(model, steps, np.zeros(slots * LANES), every, states)
    return states


def _exact_over_approximate(model: AgeingModel, profile: Profile, slot: int) -> float:
    """Return the stress of the true rainflow count over that of the model's own steps, at one temperature."""
    assert isinstance(model, CountsRainflow)
    cycles = rainflow.count_repeating(profile.soc)
    _, first, second = _two_rounds(model, profile, np.ones(len(profile.hours)), len(profile.hours))[:, slot]
    exact = (cycles.weight * model.cycle_stress(cycles.depth, cycles.mean)).sum()
    return float(exact / (second - first)) if second > first else 1.0


def _by_steps(model: AgeingModel, profile: Profile, exact: bool) -> tuple[Floats, Floats]:
    """Return some times within one round, and the states at those times in two rounds."""
    count = len(profile.hours)
    every = math.ceil(count / _MOST_CHECKPOINTS)
    states = _two_rounds(model, profile, model.heat(profile.temperature_c), every)
    if exact and isinstance(model, CountsRainflow) and profile.moved.any():
        slot = model.new(0.0)._fields.index("cycling")
        states[:, slot] *= _exact_over_approximate(model, profile, slot)
    kept = np.append(np.arange(0, count, every), count)
    return np.concatenate([[0], np.cumsum(profile.hours)])[kept], states


def _by_days(model: AgeingModel, profile: Profile) -> tuple[Floats, Floats]:
    """Return the same as `_by_steps`, with a round cut into equal parts that are as near to days as can be."""
    assert isinstance(model, AveragesDays)
    given = np.concatenate([[0], np.cumsum(profile.hours)])
    days = np.linspace(0, given[-1], int(np.clip(round(given[-1] / 24), 1, _MOST_DAYS)) + 1)
    travel = np.concatenate([[0], np.cumsum(np.abs(np.diff(profile.soc)))])
    cuts = np.unique([*given, *days, *np.interp(np.arange(0, travel[-1], _LONGEST_SOC_STEP), travel, given)])
    soc = np.interp(cuts, given, profile.soc)
    within = np.searchsorted(given, cuts[:-1], side="right") - 1
    celsius = profile.temperature_c[within]
    steps = Step(soc[:-1], soc[1:], profile.soh[within], np.diff(cuts), celsius, model.heat(celsius))
    each_day = model.gather(model.advance(model.new(0.0), steps), np.searchsorted(cuts, days[:-1]))
    new = np.array(flatten(model.new(0.0)))
    added = np.column_stack(np.broadcast_arrays(*flatten(model.review(each_day, 1.0).state))) - new
    return days, np.cumsum([new, *added, *added], axis=0)


class Stress:
    """A model's state at any age, as one flat row, had it never been reviewed."""

    def __init__(self, model: AgeingModel, profile: Profile, exact: bool = True) -> None:
        self.model = model
        self._like = model.new(0.0)
        if isinstance(model, AveragesDays):
            hours, states = _by_days(model, profile)
        else:
            hours, states = _by_steps(model, profile, exact)
        self._period = hours[-1]
        self._hours = np.concatenate([hours, hours[-1] + hours[1:]])
        self._states = states
        self._per_round = states[-1] - states[len(hours) - 1]

    @property
    def per_year(self) -> Floats:
        """The stress that a year adds, once the profile has been through once."""
        return np.asarray(self._per_round * HOURS_PER_YEAR / self._period)

    def at(self, years: Floats) -> Floats:
        """Return the flat state at each of these ages."""
        hours = years * HOURS_PER_YEAR
        rounds = np.maximum(hours // self._period - 1, 0)
        within = [np.interp(hours - rounds * self._period, self._hours, slot) for slot in self._states.T]
        return np.asarray(np.column_stack(within) + rounds[:, None] * self._per_round)

    def state(self, rows: Floats) -> Any:
        """Turn flat rows into the model's own kind of state."""
        return unflatten(rows.T, self._like)


def _review_ages(years: int, per_year: int) -> Floats:
    """Return the ages at which health is reviewed: so many in each year that was asked for, and later ever fewer."""
    ages = [max(years, 100)]
    while ages[-1] < _HORIZON_YEARS:
        ages.append(ages[-1] + ages[-1] // 50)
    return np.concatenate([np.arange(ages[0] * per_year) / per_year, ages])


def _end_of_life(stress: Stress, row: Floats, start: float, stop: float) -> tuple[float, float]:
    """Return the age and the calendar share at which wear reaches 1, from the state `row` at the age `start`."""
    ages = np.linspace(start, stop, DAYS_PER_YEAR + 1)
    changes = stress.at(ages)
    health = stress.model.review(stress.state(row + changes - changes[0]), ages * DAYS_PER_YEAR)
    wear = np.maximum.accumulate(health.wear)
    after = int(np.clip(np.searchsorted(wear, 1 - ROUNDING), 1, DAYS_PER_YEAR))
    age = np.interp(1.0, wear[after - 1 : after + 1], ages[after - 1 : after + 1])
    if not isinstance(stress.model, AgesAtRest):
        return float(age), 0.0
    return float(age), float(stress.model.calendar_share(stress.state(row + changes[after] - changes[0])))


def replay(
    model: AgeingModel,
    profile: Profile | Callable[[float], Profile],
    years: int = 1,
    exact: bool = True,
    down_to_soh: float = 1.0,
    start: Floats | None = None,
) -> Fade:
    """Age a battery under a profile that repeats.

    `profile` must end at the SOC at which it starts. It may be a function of SOH, which is asked each quarter.

    The replay goes on for `years`, to the end of life, and until `down_to_soh`. `start` is a state from another replay.
    Without `exact`, rainflow is as in the simulator.
    """
    stress = Stress(model, profile(1.0) if callable(profile) else profile, exact)
    per_year = 4 if callable(profile) or down_to_soh < 1 else 1
    ages = _review_ages(years, per_year)
    changes = stress.at(ages)
    row = changes[0] if start is None else start
    life = np.inf
    share = 0.0
    history = [np.array([0.0, float(model.review(stress.state(row), 1.0).soh), *row])]
    for index, age in enumerate(ages[1:].tolist(), 1):
        if callable(profile) and age <= 100:
            stress = Stress(model, profile(max(history[-1][1], 0.05)), exact)
            changes = stress.at(ages)
        health = model.review(stress.state(row + changes[index] - changes[index - 1]), age * DAYS_PER_YEAR)
        if life == np.inf and health.wear >= 1 - ROUNDING:
            life, share = _end_of_life(stress, row, ages[index - 1], age)
        row = np.array(flatten(health.state), dtype=float)
        history.append(np.array([age, float(health.soh), *row]))
        if age >= years and life < np.inf and health.soh <= down_to_soh:
            break
    soh = np.clip([each[1] for each in history[per_year : per_year * years + 1 : per_year]], 0.0, 1.0)
    return Fade(np.minimum.accumulate(soh), life, share, np.array(history))
