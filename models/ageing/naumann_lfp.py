"""Calendar and cycle fade of an LFP/graphite cell, after Naumann et al. (2018, 2020).

    calendar = k_ref exp(-Ea / R (1/T - 1/298.15)) (soc_cubic (SOC - 0.5)^3 + soc_offset) sqrt(seconds)
    cycling  = 0.01 (c_slope C + c_offset) (depth_cubic (depth - 0.6)^3 + depth_offset) sqrt(EFC)

The two losses add. Under changing conditions each goes on from the loss already reached, so it is the
square of each that adds up. The cell was stored at 0 to 60 C and cycled at 25 and 40 C.
"""

from typing import Annotated, NamedTuple

import numpy as np
from annotated_types import Ge, Lt

from models.ageing.half_cycles import OpenHalfCycle, follow
from models.ageing.interface import About, EndOfLife, Health, Step, Tested
from models.elementwise import Value, formula, where
from models.units import GAS_CONSTANT_J_PER_MOL_K, ZERO_CELSIUS_K, Floats


class State(NamedTuple):
    """The square of each loss so far, and the open half cycle."""

    calendar_loss_squared: Value
    cycling_loss_squared: Value
    half_cycle: OpenHalfCycle


@formula
def _mean_squared_cubic(cubic: float, offset: float, x_from: Value, x_to: Value) -> Value:
    """Return the exact mean of ``(cubic x^3 + offset)^2`` along a ramp, so the step length does not matter.

    The mean of x^n is h_n / (n + 1), with h_n the sum of all products of n of the two ends. h_6 = h_3^2 - p h_2^2.
    """
    total = x_from + x_to
    p = x_from * x_to
    h2 = total * total - p
    h3 = total * (h2 - p)
    sixth = cubic * cubic / 7.0
    return h3 * (sixth * h3 + 0.5 * cubic * offset) + offset * offset - (sixth * p) * (h2 * h2)


class NaumannLfp(NamedTuple):
    """The ageing model of Naumann's LFP cell."""

    end_of_life_soh: EndOfLife = 0.8
    k_ref_per_sqrt_s: Annotated[float, Ge(0), Lt(1e-3)] = 1.2571e-5
    activation_j_per_mol: Annotated[float, Ge(0), Lt(2e5)] = 17126.0
    soc_cubic: Annotated[float, Ge(0), Lt(100)] = 2.8575
    soc_offset: Annotated[float, Ge(0), Lt(100)] = 0.60225
    c_slope: Annotated[float, Ge(0), Lt(100)] = 0.0630
    c_offset: Annotated[float, Ge(0), Lt(100)] = 0.0971
    depth_cubic: Annotated[float, Ge(0), Lt(100)] = 4.0253
    depth_offset: Annotated[float, Ge(0), Lt(100)] = 1.0923

    def about(self) -> About:
        return About("LFP", "Sony US26650FTC1, 3 Ah", "Naumann et al. (2018, 2020)", Tested((0, 60), (25, 40)))

    def heat(self, temperature_c: Floats) -> Floats:
        """Return the squared calendar loss in an hour, before the SOC factor."""
        inverse_k = 1 / (temperature_c + ZERO_CELSIUS_K) - 1 / 298.15
        arrhenius = np.exp(-self.activation_j_per_mol / GAS_CONSTANT_J_PER_MOL_K * inverse_k)
        return (self.k_ref_per_sqrt_s * arrhenius) ** 2 * 3600

    def new(self, soc: Value) -> State:
        return State(0.0, 0.0, OpenHalfCycle(0.0, 0.0))

    def advance(self, state: State, step: Step) -> State:
        by_soc = _mean_squared_cubic(self.soc_cubic, self.soc_offset, step.soc_from - 0.5, step.soc_to - 0.5)
        still_open, ended = follow(state.half_cycle, step)
        x = ended.depth - 0.6
        by_rate = 0.01 * self.c_slope * ended.c_rate + 0.01 * self.c_offset
        k = by_rate * (self.depth_cubic * x * (x * x) + self.depth_offset)
        return State(
            state.calendar_loss_squared + step.heat * step.hours * by_soc,
            state.cycling_loss_squared + where(ended.is_over, k * k * ended.efc, 0.0),
            still_open,
        )

    def review(self, state: State, age_days: Value) -> Health:
        loss = np.sqrt(state.calendar_loss_squared) + np.sqrt(state.cycling_loss_squared)
        return Health(state, 1.0 - loss, loss / (1.0 - self.end_of_life_soh))

    def life_used(self, state: State) -> Value:
        # Both losses grow with the root of time.
        return self.review(state, 0.0).wear ** 2

    def calendar_share(self, state: State) -> Value:
        return np.sqrt(state.calendar_loss_squared) / (1 - self.review(state, 0.0).soh)
