"""The throughput that a 2.32 Ah LFP cell lasts, after Groot et al. (2015). Model D of Marquino (2016).

    kAh to SOH 0.8 = a e^(b I) T^(c2 I^2 + c1 I + c0) + d        T in Celsius

I is the mean C-rate of the life so far, rests included, and T the mean over its throughput. Throughput counts
both directions, and SOH falls in proportion to it. The cell did symmetric full cycles at 1C to 3.75C. The
formula turns upward above about 4C and fails at 0 C, so I is held at 4 and T at 1.
"""

from collections.abc import Iterator
from typing import Annotated, NamedTuple

import numpy as np
from annotated_types import Ge, Le

from models.ageing.groot_2014 import CELL_AH, heat_seems_to_help
from models.ageing.interface import About, EndOfLife, Health, Step, Tested, Usage
from models.elementwise import Value, exp, formula, log, maximum, minimum
from models.units import ROUNDING, Floats

_HIGHEST_C_RATE = 4.0
_LOWEST_C = 1.0
Kah = Annotated[float, Ge(0.01), Le(1e4)]
Exponent = Annotated[float, Ge(-10), Le(10)]


class State(NamedTuple):
    """The throughput, the time and the loss so far."""

    moved: Value
    """It is in nominal capacities, so each EFC adds 2."""
    moved_times_c: Value
    hours: Value
    loss: Value


@formula
def throughput_kah(model: "Groot2015", c_rate: Value, temperature_c: Value) -> Value:
    """Return the throughput that takes the cell to an SOH of 0.8."""
    exponent = (model.c2 * c_rate + model.c1) * c_rate + model.c0
    return model.a_kah * exp(model.b * c_rate + exponent * log(temperature_c)) + model.d_kah


def _warnings(usage: Usage) -> Iterator[str]:
    yield from heat_seems_to_help(usage)
    if usage.mean_c_rate > _HIGHEST_C_RATE or usage.mean_temperature_c < _LOWEST_C:
        yield "groot-2015 has no meaning above 4C or below 1 C of temperature, and is held at that edge."


class Groot2015(NamedTuple):
    """The ageing model of Groot's cell, by its throughput."""

    end_of_life_soh: EndOfLife = 0.8
    a_kah: Kah = 3.11
    b: Exponent = 2.81
    c2: Exponent = 0.0414
    c1: Exponent = -1.12
    c0: Exponent = 0.687
    d_kah: Kah = 3.32

    def about(self) -> About:
        tested = Tested(cycling_c=(_LOWEST_C, np.inf), c_rate=(1, 3.75), depth=(0.9, 1))
        return About("LFP", "2.32 Ah", "Groot et al. (2015)", tested, _warnings)

    def heat(self, temperature_c: Floats) -> Floats:
        return np.maximum(temperature_c, _LOWEST_C)

    def new(self, soc: Value) -> State:
        return State(0.0, 0.0, 0.0, 0.0)

    def advance(self, state: State, step: Step) -> State:
        moved = abs(step.soc_to - step.soc_from) * step.soh
        return State(state.moved + moved, state.moved_times_c + moved * step.heat, state.hours + step.hours, state.loss)

    def review(self, state: State, age_days: Value) -> Health:
        c_rate = minimum(state.moved / maximum(state.hours, ROUNDING), _HIGHEST_C_RATE)
        temperature_c = maximum(state.moved_times_c / maximum(state.moved, ROUNDING), _LOWEST_C)
        share = state.moved * (CELL_AH / 1000) / throughput_kah(self, c_rate, temperature_c)
        loss = maximum(0.2 * share, state.loss)
        state = State(state.moved, state.moved_times_c, state.hours, loss)
        return Health(state, 1.0 - loss, loss / (1.0 - self.end_of_life_soh))

    def life_used(self, state: State) -> Value:
        return self.review(state, 0.0).wear
