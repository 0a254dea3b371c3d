"""Groot's (2014) law, applied once a year. Model C of Marquino (2016).

    SOH <- SOH (1 - Kbar / SOH^2)^EFC        Kbar = mean K_TI x mean K_SOC, each weighted by current

Between birthdays the same formula is applied to the year so far, so that capacity does not fall in jumps.
"""

from typing import NamedTuple

import numpy as np

from models.ageing.groot_2014 import ABOUT, ANODE, Law, k_soc_integral, sweep
from models.ageing.interface import About, Health, Step
from models.elementwise import Value, formula, maximum, minimum, power, where
from models.units import DAYS_PER_YEAR, ROUNDING, Floats


class State(NamedTuple):
    """The sums over the year so far, and the SOH now and on the last birthday."""

    efc: Value
    k_ti_efc: Value
    k_soc_efc: Value
    """These three are sums since the last birthday."""
    birthday_soh: Value
    soh: Value
    integral: Value


@formula
def after_a_year(soh: Value, k_bar: Value, efc: Value) -> Value:
    """Return the SOH after `efc` cycles at the mean loss `k_bar`."""
    return soh * power(1.0 - k_bar / maximum(soh * soh, ROUNDING), efc)


class Groot2014Yearly(NamedTuple):
    """The ageing model that applies Groot's law once a year."""

    law: Law

    def about(self) -> About:
        return ABOUT

    def anode(self) -> "Groot2014Yearly":
        return Groot2014Yearly(ANODE)

    def heat(self, temperature_c: Floats) -> Floats:
        return np.zeros_like(temperature_c)

    def new(self, soc: Value) -> State:
        return State(0.0, 0.0, 0.0, 1.0, 1.0, k_soc_integral(self.law, soc))

    def advance(self, state: State, step: Step) -> State:
        swept = sweep(self.law, state.integral, step)
        k_ti_efc = state.k_ti_efc + swept.k_ti * swept.efc
        k_soc_efc = state.k_soc_efc + swept.k_soc_efc
        return State(state.efc + swept.efc, k_ti_efc, k_soc_efc, state.birthday_soh, state.soh, swept.integral)

    def review(self, state: State, age_days: Value) -> Health:
        k_bar = state.k_ti_efc * state.k_soc_efc / maximum(state.efc * state.efc, ROUNDING)
        soh = minimum(after_a_year(state.birthday_soh, k_bar, state.efc), state.soh)
        birthday = np.floor(age_days / DAYS_PER_YEAR) * DAYS_PER_YEAR == age_days
        kept = where(birthday, 0.0, 1.0)
        sums = (kept * state.efc, kept * state.k_ti_efc, kept * state.k_soc_efc)
        state = State(sums[0], sums[1], sums[2], where(birthday, soh, state.birthday_soh), soh, state.integral)
        return Health(state, soh, (1.0 - soh**3) / (1.0 - self.law.end_of_life_soh**3))

    def life_used(self, state: State) -> Value:
        return (1 - state.soh**3) / (1 - self.law.end_of_life_soh**3)
