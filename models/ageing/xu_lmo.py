"""Calendar and rainflow cycle fade of an LMO cell, after Xu et al. (2018).

    loss = 1 - sei_share e^(-sei_rate f) - (1 - sei_share) e^(-f)
    f    = k_time seconds S_soc S_T + sum over cycles of S_depth S_soc S_T
    S_depth = 1 / (k_depth_1 depth^k_depth_2 + k_depth_3)
    S_soc = e^(k_soc (SOC - 0.5))        S_T = e^(k_temperature (T - 298.15) 298.15 / T)

Where the temperature changes within a cycle, each slice of its depth takes the S_T at which it is swept.
The model is not meant for use below about 15 C.
"""

from typing import Annotated, NamedTuple

import numpy as np
from annotated_types import Ge, Gt, Le, Lt

from models.ageing import dead_bands
from models.ageing.interface import About, Coefficient, EndOfLife, Factor, Health, Step, Tested
from models.elementwise import Value, exp
from models.units import ZERO_CELSIUS_K, Floats


class State(NamedTuple):
    """The calendar stress and the cycling stress so far, and the dead-band trackers."""

    calendar: Value
    cycling: Value
    trackers: tuple[Value, ...]


class XuLmo(NamedTuple):
    """The ageing model of Xu's LMO cell."""

    end_of_life_soh: float
    sei_share: float
    sei_rate: float
    k_time_per_s: float
    k_temperature: float
    k_depth: tuple[float, float, float]
    bands: dead_bands.Bands

    def about(self) -> About:
        return About("LMO", "not stated", "Xu et al. (2018)", Tested((15, np.inf), (15, np.inf)))

    def heat(self, temperature_c: Floats) -> Floats:
        kelvin = temperature_c + ZERO_CELSIUS_K
        return np.exp(self.k_temperature * (kelvin - 298.15) * 298.15 / kelvin)

    def new(self, soc: Value) -> State:
        return State(0.0, 0.0, dead_bands.at_rest(dead_bands.level_of(self.bands, soc)))

    def advance(self, state: State, step: Step) -> State:
        level = dead_bands.level_of(self.bands, step.soc_to)
        trackers, damage = dead_bands.follow_level(self.bands, state.trackers, level)
        # The mean of S_soc over the step, as a series in how far back it began.
        x = self.bands.growth * (step.soc_from - step.soc_to)
        mean_level = level * (1.0 + x * (1 / 2 + x * (1 / 6 + x * (1 / 24 + x * (1 / 120)))))
        calendar = self.k_time_per_s * 3600.0 * step.hours * step.heat * mean_level
        return State(state.calendar + calendar, state.cycling + step.heat * damage, trackers)

    def review(self, state: State, age_days: Value) -> Health:
        f = state.calendar + state.cycling
        soh = self.sei_share * exp(-self.sei_rate * f) + (1.0 - self.sei_share) * exp(-f)
        return Health(state, soh, (1.0 - soh) / (1.0 - self.end_of_life_soh))

    def life_used(self, state: State) -> Value:
        f = np.geomspace(1e-7, 10, 4000)
        wear = self.review(State(f, 0.0, ()), 0.0).wear
        return (state.calendar + state.cycling) / np.interp(1.0, wear, f)

    def calendar_share(self, state: State) -> Value:
        return state.calendar / (state.calendar + state.cycling)

    def cycle_stress(self, depth: Floats, mean_soc: Floats) -> Floats:
        return _by_depth(self.k_depth, depth) * np.exp(self.bands.growth * (mean_soc - 0.5))


def _by_depth(k: tuple[float, float, float], depth: Floats) -> Floats:
    return np.asarray(1 / (k[0] * depth ** k[1] + k[2]))


def xu_lmo(
    end_of_life_soh: EndOfLife = 0.8,
    sei_share: Annotated[float, Ge(0), Lt(1)] = 0.0575,
    sei_rate: Annotated[float, Ge(1), Le(1e4)] = 121.0,
    k_time_per_s: Annotated[float, Ge(0), Le(1e-7)] = 4.14e-10,
    k_soc: Annotated[float, Gt(0), Le(2)] = 1.04,
    k_temperature: Annotated[float, Ge(0), Le(0.2)] = 0.0693,
    k_depth_1: Factor = 1.40e5,
    k_depth_2: Annotated[float, Ge(-5), Lt(0)] = -0.501,
    k_depth_3: Coefficient = -1.23e5,
) -> XuLmo:
    """Check the parameters, and build the model with its dead bands."""
    if k_depth_1 + k_depth_3 < 10:
        raise ValueError("k_depth_1 + k_depth_3 must be at least 10, or a full cycle would end the cell.")
    k_depth = (k_depth_1, k_depth_2, k_depth_3)
    bands = dead_bands.fit(lambda depth: _by_depth(k_depth, depth), k_soc)
    return XuLmo(end_of_life_soh, sei_share, sei_rate, k_time_per_s, k_temperature, k_depth, bands)
