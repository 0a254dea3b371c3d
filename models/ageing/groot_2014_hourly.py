"""Groot's (2014) law, applied in every step. Model B of Marquino (2016).

Wear speeds up as 1 / SOH^2, so that ``SOH^3 = 1 - 3 sum(K dEFC)``.
"""

from typing import NamedTuple

import numpy as np

from models.ageing.groot_2014 import ABOUT, ANODE, Law, k_soc_integral, sweep
from models.ageing.interface import About, Health, Step
from models.elementwise import Value, power
from models.units import Floats


class State(NamedTuple):
    """The sum of K times EFC so far, and the integral of K_SOC at the present SOC."""

    stress: Value
    integral: Value


class Groot2014Hourly(NamedTuple):
    """The ageing model that applies Groot's law in every step."""

    law: Law

    def about(self) -> About:
        return ABOUT

    def anode(self) -> "Groot2014Hourly":
        return Groot2014Hourly(ANODE)

    def heat(self, temperature_c: Floats) -> Floats:
        return np.zeros_like(temperature_c)

    def new(self, soc: Value) -> State:
        return State(0.0, k_soc_integral(self.law, soc))

    def advance(self, state: State, step: Step) -> State:
        swept = sweep(self.law, state.integral, step)
        return State(state.stress + swept.k_ti * swept.k_soc_efc, swept.integral)

    def review(self, state: State, age_days: Value) -> Health:
        wear = 3.0 * state.stress / (1.0 - self.law.end_of_life_soh**3)
        return Health(state, power(1.0 - 3.0 * state.stress, 1 / 3), wear)

    def life_used(self, state: State) -> Value:
        return self.review(state, 0.0).wear
