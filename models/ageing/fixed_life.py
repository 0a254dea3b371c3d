"""This model keeps a battery's capacity until it has done a set number of equivalent full cycles."""

from typing import NamedTuple

import numpy as np

from models.ageing.interface import About, Cycles, Health, Step, Tested
from models.elementwise import Value
from models.units import Floats


class State(NamedTuple):
    """The equivalent full cycles (EFC) so far."""

    efc: Value


class FixedLife(NamedTuple):
    """The ageing model with a fixed cycle life and no fade."""

    cycle_life: Cycles = 3000.0

    def about(self) -> About:
        return About("any", "none", "the cycle life on a datasheet", Tested())

    def heat(self, temperature_c: Floats) -> Floats:
        return np.zeros_like(temperature_c)

    def new(self, soc: Value) -> State:
        return State(0.0)

    def advance(self, state: State, step: Step) -> State:
        return State(state.efc + 0.5 * abs(step.soc_to - step.soc_from) * step.soh)

    def review(self, state: State, age_days: Value) -> Health:
        return Health(state, 1.0, state.efc / self.cycle_life)

    def life_used(self, state: State) -> Value:
        return state.efc / self.cycle_life
