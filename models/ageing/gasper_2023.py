"""The two large cells of Gasper et al. (2023, doi 10.1016/j.est.2023.109042) share this form of law.

    loss = a days^time_exponent + b EFC^cycle_exponent

The coefficient a depends on temperature and on the anode's potential U, and b on temperature, on the day's range of SOC
and on the day's mean C-rate, rests included. Each is averaged over a day, and each term then goes on from the loss
already reached. The coefficients were read from NREL's BLAST-Lite 1.1.1; the paper was not opened. That program also
ends an average after each full cycle, which differs only on a day with several unlike cycles.
"""

from typing import Annotated, Any, NamedTuple

import numpy as np
from annotated_types import Ge, Le
from numpy.typing import NDArray

from models.ageing.interface import Health, Step, share_of_life
from models.elementwise import Value, exp, formula, maximum, minimum, power
from models.units import ROUNDING

SOURCE = "Gasper et al. (2023)"
Exponent = Annotated[float, Ge(0.2), Le(2)]
_GAUSS = 0.5 / 3**0.5


class Day(NamedTuple):
    """The sums and extremes since the last review."""

    hours: Value
    a_hours: Value
    heat_hours: Value
    moved: Value
    """It is in nominal capacities, so each EFC adds 2."""
    lowest_soc: Value
    highest_soc: Value


class State(NamedTuple):
    """The calendar stress and the cycling stress so far, and the day in progress."""

    calendar: Value
    cycling: Value
    """Each is its loss to the power of one over its exponent."""
    day: Day


@formula
def begin(calendar: Value, cycling: Value) -> State:
    """Return a state with these stresses, at the start of a day."""
    return State(calendar, cycling, Day(0.0, 0.0, 0.0, 0.0, 1.0, 0.0))


@formula
def _tanh(x: Value) -> Value:
    return 1.0 - 2.0 / (exp(2.0 * x) + 1.0)


@formula
def anode_volts(soc: Value) -> Value:
    """Return the potential of the graphite anode at an SOC."""
    x = 0.0085 + 0.7715 * soc
    stages = 0.044 * _tanh((x - 0.1958) * (1 / 0.1088)) + 0.0175 * _tanh((x - 0.5692) * (1 / 0.0875))
    ends = 0.1978 * _tanh((x - 1.0571) * (1 / 0.0854)) + 0.6875 * _tanh((x + 0.0117) * (1 / 0.0529))
    return 0.6379 + 0.5416 * exp(-305.5309 * x) - stages - ends


@formula
def swept_volts(step: Step) -> tuple[Value, Value]:
    """Return the anode's potential at Gauss's two points, whose mean stands for the step."""
    middle = 0.5 * (step.soc_from + step.soc_to)
    half = _GAUSS * (step.soc_to - step.soc_from)
    return anode_volts(middle - half), anode_volts(middle + half)


@formula
def add(state: State, step: Step, a: Value) -> State:
    """Add a step, whose calendar coefficient is `a`, to the day in progress."""
    day = Day(
        state.day.hours + step.hours,
        state.day.a_hours + a * step.hours,
        state.day.heat_hours + step.heat * step.hours,
        state.day.moved + abs(step.soc_to - step.soc_from) * step.soh,
        minimum(state.day.lowest_soc, minimum(step.soc_from, step.soc_to)),
        maximum(state.day.highest_soc, maximum(step.soc_from, step.soc_to)),
    )
    return State(state.calendar, state.cycling, day)


@formula
def conditions(day: Day) -> tuple[Value, Value, Value]:
    """Return the day's range of SOC, its mean C-rate and its mean heat."""
    hours = maximum(day.hours, ROUNDING)
    return maximum(day.highest_soc - day.lowest_soc, 0.0), day.moved / hours, day.heat_hours / hours


@formula
def close(model: Any, state: State, b: Value) -> Health:
    """End the day, whose cycling coefficient is `b`, and add it to the stresses."""
    day = state.day
    a = day.a_hours / maximum(day.hours, ROUNDING)
    calendar = state.calendar + power(a, 1.0 / model.time_exponent) * day.hours * (1 / 24)
    cycling = state.cycling + power(b, 1.0 / model.cycle_exponent) * 0.5 * day.moved
    loss = power(calendar, model.time_exponent) + power(cycling, model.cycle_exponent)
    return Health(begin(calendar, cycling), 1.0 - loss, loss / (1.0 - model.end_of_life_soh))


def gather(steps: State, firsts: NDArray[np.intp]) -> State:
    """Join single steps into days. See `AveragesDays.gather`."""
    joins = (np.add, np.add, np.add, np.add, np.minimum, np.maximum)
    return State(0.0, 0.0, Day(*(join.reduceat(each, firsts) for join, each in zip(joins, steps.day, strict=True))))


def _losses(model: Any, state: State) -> tuple[Value, Value]:
    closed = model.review(state, 0.0).state
    return power(closed.calendar, model.time_exponent), power(closed.cycling, model.cycle_exponent)


def life_used(model: Any, state: State) -> Value:
    """Return the share of the life that is used. See `AgeingModel.life_used`."""
    calendar, cycling = _losses(model, state)
    return share_of_life(calendar, model.time_exponent, cycling, model.cycle_exponent, 1 - model.end_of_life_soh)


def calendar_share(model: Any, state: State) -> Value:
    """Return the share of the loss that is from time. See `AgesAtRest.calendar_share`."""
    calendar, cycling = _losses(model, state)
    return calendar / (calendar + cycling)
