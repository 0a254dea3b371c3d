"""Cycle fade of a 2 Ah LFP cell, after Wang et al. (2011). Model A of Marquino (2016).

    loss % = B exp((-activation + c_rate_j C) / (R T)) Ah^exponent

B is given at 0.5, 2, 6 and 10 C, linear between and constant outside. C is each step's own. The cell was
cycled at 15 to 60 C. There is no calendar term.
"""

from typing import Annotated, NamedTuple

from annotated_types import Ge, Gt, Le

from models.ageing.interface import About, EndOfLife, Health, Step, Tested
from models.elementwise import Value, clip, exp, formula, log, minimum, power
from models.units import GAS_CONSTANT_J_PER_MOL_K, ZERO_CELSIUS_K, Floats

B = Annotated[float, Ge(1), Le(1e7)]


class State(NamedTuple):
    """The stress so far."""

    stress: Value
    """The loss in per cent, to the power of 1 / exponent."""


@formula
def log_rate(model: "Wang2011", c_rate: Value, per_rt: Value) -> Value:
    """Return the logarithm of the loss in per cent after 1 Ah. `per_rt` is 1 / (R T)."""
    b = (
        model.b_at_half_c
        + (model.b_at_2_c - model.b_at_half_c) * (1 / 1.5) * clip(c_rate - 0.5, 0.0, 1.5)
        + (model.b_at_6_c - model.b_at_2_c) * (1 / 4) * clip(c_rate - 2.0, 0.0, 4.0)
        + (model.b_at_10_c - model.b_at_6_c) * (1 / 4) * clip(c_rate - 6.0, 0.0, 4.0)
    )
    # The bound keeps a jump in a profile from overflowing.
    return log(b) + (model.c_rate_j_per_mol * minimum(c_rate, 50.0) - model.activation_j_per_mol) * per_rt


class Wang2011(NamedTuple):
    """The ageing model of Wang's LFP cell."""

    end_of_life_soh: EndOfLife = 0.8
    ah_per_cycle: Annotated[float, Gt(0), Le(100)] = 2.0
    activation_j_per_mol: Annotated[float, Ge(1e4), Le(2e5)] = 31700.0
    c_rate_j_per_mol: Annotated[float, Ge(0), Le(2000)] = 370.3
    exponent: Annotated[float, Ge(0.2), Le(2)] = 0.55
    b_at_half_c: B = 31630.0
    b_at_2_c: B = 21681.0
    b_at_6_c: B = 12934.0
    b_at_10_c: B = 15512.0

    def about(self) -> About:
        return About("LFP", "2 Ah", "Wang et al. (2011)", Tested(cycling_c=(15, 60), c_rate=(0.5, 10)))

    def heat(self, temperature_c: Floats) -> Floats:
        return 1 / (GAS_CONSTANT_J_PER_MOL_K * (temperature_c + ZERO_CELSIUS_K))

    def new(self, soc: Value) -> State:
        return State(0.0)

    def advance(self, state: State, step: Step) -> State:
        moved = abs(step.soc_to - step.soc_from) * step.soh
        rate = exp(log_rate(self, moved * (1.0 / step.hours), step.heat) * (1.0 / self.exponent))
        return State(state.stress + rate * (0.5 * self.ah_per_cycle) * moved)

    def review(self, state: State, age_days: Value) -> Health:
        loss = 0.01 * power(state.stress, self.exponent)
        return Health(state, 1.0 - loss, loss / (1.0 - self.end_of_life_soh))

    def life_used(self, state: State) -> Value:
        return state.stress / (100 * (1 - self.end_of_life_soh)) ** (1 / self.exponent)
