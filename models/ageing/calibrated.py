"""The law that `sizing calibrate` fits to a battery's own check-ups.

    SOH = 1 + soh_offset - calendar_loss years^time_exponent - cycling_loss (EFC / 1000)^cycle_exponent, at most 1

Years count as at 25 C and half charge, and EFC as full cycles at 25 C. Other conditions make them count for more or
less, by factors that check-ups at one condition cannot tell and that come from the chemistry (`models.ageing.priors`):

    time:    2^((T - 25) / life_halves_every_c) x full_over_half^(2 SOC - 1)
    cycles:  (shallow_share + (1 - shallow_share) depth) x the root of that factor of T, but no less than at 25 C

`soh_offset` is what capacity gains, or loses, as a new battery settles.
"""

from typing import Annotated, NamedTuple

import numpy as np
from annotated_types import Ge, Le

from models.ageing.half_cycles import OpenHalfCycle, follow
from models.ageing.interface import About, EndOfLife, Health, Step, Tested, share_of_life
from models.elementwise import Value, exp, formula, log, maximum, minimum, power, where
from models.units import HOURS_PER_YEAR, Floats

LEAST_EXPONENT = 0.2
MOST_EXPONENT = 4.0
LEAST_OFFSET = -0.15
MOST_OFFSET = 0.3
MOST_LOSS = 1e6
Loss = Annotated[float, Ge(0), Le(MOST_LOSS)]
Exponent = Annotated[float, Ge(LEAST_EXPONENT), Le(MOST_EXPONENT)]
Celsius = Annotated[float, Ge(-60), Le(100)]


class State(NamedTuple):
    """The years and cycles so far, each weighted by its conditions."""

    years: Value
    thousand_efc: Value
    half_cycle: OpenHalfCycle
    open_efc: Value
    """These are the cycles of the open half cycle, weighted by heat."""


@formula
def by_soc(model: "Calibrated", soc_from: Value, soc_to: Value) -> Value:
    """Return the factor on time for the SOC. It is the mean along a ramp, as a series in the ramp's length."""
    growth = log(model.full_over_half)
    x = (growth * (soc_to - soc_from)) ** 2
    return exp(growth * (soc_from + soc_to - 1.0)) * (1.0 + x * (1 / 6 + x * (1 / 120 + x * (1 / 5040))))


@formula
def by_depth(model: "Calibrated", depth: Value) -> Value:
    """Return the factor on cycles for their depth."""
    return model.shallow_share + (1.0 - model.shallow_share) * depth


@formula
def cycling_heat(heat: Value) -> Value:
    """Return the factor on cycles for the temperature, from the factor on time."""
    return np.sqrt(maximum(heat, 1.0))


@formula
def losses(model: "Calibrated", years: Value, thousand_efc: Value) -> tuple[Value, Value]:
    """Return the calendar loss and the cycling loss."""
    calendar = model.calendar_loss * power(years, model.time_exponent)
    return calendar, model.cycling_loss * power(thousand_efc, model.cycle_exponent)


class Calibrated(NamedTuple):
    """The parameters of the calibrated law. The defaults are the prior for LFP."""

    end_of_life_soh: EndOfLife = 0.8
    calendar_loss: Loss = 0.03
    time_exponent: Exponent = 0.5
    cycling_loss: Loss = 0.025
    cycle_exponent: Exponent = 0.9
    soh_offset: Annotated[float, Ge(LEAST_OFFSET), Le(MOST_OFFSET)] = 0.0
    life_halves_every_c: Annotated[float, Ge(5), Le(1000)] = 12.0
    full_over_half: Annotated[float, Ge(0.5), Le(5)] = 1.4
    shallow_share: Annotated[float, Ge(0), Le(1)] = 0.75
    coldest_c: Celsius = 25.0
    hottest_c: Celsius = 25.0
    """These two are the range of the check-ups."""
    life_factor_low: Annotated[float, Ge(1e-3), Le(1)] = 1.0
    life_factor_high: Annotated[float, Ge(1), Le(1e3)] = 1.0
    """These two are the fit's range of lives, over its own life. Both at 1 mean that there is none."""

    def about(self) -> About:
        # Five degrees either way move a life by less than the fit can tell.
        near = (self.coldest_c - 5, self.hottest_c + 5)
        return About("any", "the battery itself", "fitted to its check-ups", Tested(near, near))

    def heat(self, temperature_c: Floats) -> Floats:
        return 2 ** ((temperature_c - 25) / self.life_halves_every_c)

    def new(self, soc: Value) -> State:
        return State(0.0, 0.0, OpenHalfCycle(0.0, 0.0), 0.0)

    def advance(self, state: State, step: Step) -> State:
        years = step.heat * by_soc(self, step.soc_from, step.soc_to) * step.hours * (1 / HOURS_PER_YEAR)
        still_open, ended = follow(state.half_cycle, step)
        closed = where(ended.is_over, state.open_efc, 0.0)
        efc = 0.5 * abs(step.soc_to - step.soc_from) * step.soh * cycling_heat(step.heat)
        thousand_efc = state.thousand_efc + 1e-3 * closed * by_depth(self, ended.depth)
        return State(state.years + years, thousand_efc, still_open, state.open_efc - closed + efc)

    def review(self, state: State, age_days: Value) -> Health:
        calendar, cycling = losses(self, state.years, state.thousand_efc)
        top = 1.0 + self.soh_offset
        return Health(
            state, minimum(top - calendar - cycling, 1.0), (calendar + cycling) / (top - self.end_of_life_soh)
        )

    def life_used(self, state: State) -> Value:
        calendar, cycling = losses(self, state.years, state.thousand_efc)
        loss = 1 + self.soh_offset - self.end_of_life_soh
        return share_of_life(calendar, self.time_exponent, cycling, self.cycle_exponent, loss)

    def calendar_share(self, state: State) -> Value:
        calendar, cycling = losses(self, state.years, state.thousand_efc)
        return calendar / (calendar + cycling)


def checked(model: Calibrated) -> Calibrated:
    """Return the model, or raise a ValueError if a new battery would be worn out."""
    if 1 + model.soh_offset <= model.end_of_life_soh:
        raise ValueError("end_of_life_soh must be below 1 + soh_offset, or the battery is worn out when it is new.")
    return model
