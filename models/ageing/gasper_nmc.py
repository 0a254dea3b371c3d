"""A 50 Ah NMC pouch cell, after Gasper et al. (2023). `models.ageing.gasper_2023` has the form of the law.

    a = k_calendar exp(-anode_factor u^(1/3) / h^3)        h = T / 308.15, u = U / 0.123; for 10,000 days
    b = k_cycle (D^2 h^3 C^0.5)^stress_exponent            for 100,000 EFC

The cell was cycled at 10 to 45 C, to depths of 0.8 and more, at up to 1.75C.
"""

from typing import Annotated, NamedTuple

import numpy as np
from annotated_types import Ge, Le
from numpy.typing import NDArray

from models.ageing import gasper_2023
from models.ageing.gasper_2023 import SOURCE, Exponent, State, add, begin, close, conditions, swept_volts
from models.ageing.interface import About, EndOfLife, Factor, Health, Step, Tested
from models.elementwise import Value, exp, inverse_cube_root, power
from models.units import ZERO_CELSIUS_K, Floats

_REFERENCE_K = 308.15
_REFERENCE_V = 0.123


class GasperNmc(NamedTuple):
    """The ageing model of Gasper's NMC cell."""

    end_of_life_soh: EndOfLife = 0.8
    k_calendar: Factor = 36.2
    anode_factor: Annotated[float, Ge(0), Le(20)] = 4.4
    time_exponent: Exponent = 0.708
    k_cycle: Factor = 0.844
    stress_exponent: Exponent = 0.458
    cycle_exponent: Exponent = 0.467

    def about(self) -> About:
        return About("NMC", "pouch, 50 Ah", SOURCE, Tested((10, 45), (10, 45), (0, 1.75), (0.8, 1)))

    def heat(self, temperature_c: Floats) -> Floats:
        return np.asarray(((temperature_c + ZERO_CELSIUS_K) / _REFERENCE_K) ** (3 * self.stress_exponent))

    def new(self, soc: Value) -> State:
        return begin(0.0, 0.0)

    def advance(self, state: State, step: Step) -> State:
        early, late = swept_volts(step)
        per_h = _REFERENCE_K / (step.temperature_c + ZERO_CELSIUS_K)
        slope = -self.anode_factor * per_h * per_h * per_h
        first = exp(slope * inverse_cube_root(_REFERENCE_V / early))
        second = exp(slope * inverse_cube_root(_REFERENCE_V / late))
        return add(state, step, 0.5 * self.k_calendar * power(1e-4, self.time_exponent) * (first + second))

    def review(self, state: State, age_days: Value) -> Health:
        depth, c_rate, heat = conditions(state.day)
        stress = power(depth * depth * np.sqrt(c_rate), self.stress_exponent) * heat
        return close(self, state, self.k_cycle * power(1e-5, self.cycle_exponent) * stress)

    def gather(self, steps: State, firsts: NDArray[np.intp]) -> State:
        return gasper_2023.gather(steps, firsts)

    def life_used(self, state: State) -> Value:
        return gasper_2023.life_used(self, state)

    def calendar_share(self, state: State) -> Value:
        return gasper_2023.calendar_share(self, state)
