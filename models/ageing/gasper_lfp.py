"""A prismatic 250 Ah LFP cell, after Gasper et al. (2023). `models.ageing.gasper_2023` has the form of the law.

    a = k_calendar exp(-(calendar_k + anode_k_per_v U) / T)
    b = (k_cycle + k_depth D + k_c_rate C) exp(cycle_k / T)

The cell was cycled at 10 to 45 C, to depths of 0.8 and more, at up to 0.65C in and 1C out.
"""

from typing import Annotated, NamedTuple

import numpy as np
from annotated_types import Ge, Le
from numpy.typing import NDArray

from models.ageing import gasper_2023
from models.ageing.gasper_2023 import SOURCE, Exponent, State, add, begin, close, conditions, swept_volts
from models.ageing.interface import About, EndOfLife, Factor, Health, Step, Tested
from models.elementwise import Value, exp
from models.units import ZERO_CELSIUS_K, Floats

Kelvin = Annotated[float, Ge(0), Le(20_000)]


class GasperLfp(NamedTuple):
    """The ageing model of Gasper's LFP cell."""

    end_of_life_soh: EndOfLife = 0.8
    k_calendar: Factor = 8.37e4
    calendar_k: Kelvin = 5210.0
    anode_k_per_v: Kelvin = 3560.0
    time_exponent: Exponent = 0.526
    k_cycle: Factor = 4.38e-8
    k_depth: Factor = 1.55e-8
    k_c_rate: Factor = 1.68e-7
    cycle_k: Kelvin = 2190.0
    cycle_exponent: Exponent = 0.828

    def about(self) -> About:
        return About("LFP", "prismatic, 250 Ah", SOURCE, Tested((10, 45), (10, 45), (0, 1), (0.8, 1)))

    def heat(self, temperature_c: Floats) -> Floats:
        return np.exp(self.cycle_k / (temperature_c + ZERO_CELSIUS_K))

    def new(self, soc: Value) -> State:
        return begin(0.0, 0.0)

    def advance(self, state: State, step: Step) -> State:
        early, late = swept_volts(step)
        per_k = -1.0 / (step.temperature_c + ZERO_CELSIUS_K)
        first = exp((self.calendar_k + self.anode_k_per_v * early) * per_k)
        second = exp((self.calendar_k + self.anode_k_per_v * late) * per_k)
        return add(state, step, 0.5 * self.k_calendar * (first + second))

    def review(self, state: State, age_days: Value) -> Health:
        depth, c_rate, heat = conditions(state.day)
        return close(self, state, (self.k_cycle + self.k_depth * depth + self.k_c_rate * c_rate) * heat)

    def gather(self, steps: State, firsts: NDArray[np.intp]) -> State:
        return gasper_2023.gather(steps, firsts)

    def life_used(self, state: State) -> Value:
        return gasper_2023.life_used(self, state)

    def calendar_share(self, state: State) -> Value:
        return gasper_2023.calendar_share(self, state)
