"""Cycle fade of a 26 Ah NMC cell, after Wikner and Thiringer (2018), as applied by Arismendi et al.

The published coefficients are not to be had, so the defaults are a CALIBRATION to Arismendi's table of car
battery lives, by benchmarks/calibrate.py. Every row of it starts from full, so it fixes the effect of depth,
but not of SOC level, temperature or C-rate. The law here therefore depends on rainflow depth alone:

    loss = sum over 10 % slices of depth of 1 - e^(-rate x the slice's EFC)

The last rate serves all deeper slices. A user who has the coefficients gives `bands` instead: see
`models.ageing.wikner_bands`.
"""

from collections.abc import Iterator
from typing import Annotated, NamedTuple

import numpy as np
from annotated_types import Ge, Le, Len

from models.ageing.dead_bands import TRACKERS, at_rest
from models.ageing.interface import About, AgeingModel, EndOfLife, Health, Step, Tested, Usage
from models.ageing.wikner_bands import Row, from_rows
from models.elementwise import Value, clip, exp, formula, scan
from models.units import Floats

LEAST_RATE = 5e-5
"""No slice may be free, or a search would exploit it."""
CALIBRATED_RATES = [1.03e-4, 5e-5, 2.30e-4, 2.11e-4, 1.79e-4, 1.61e-4]
_HALF_WIDTHS = tuple(tenth / 20 for tenth in range(TRACKERS))


class State(NamedTuple):
    """The dead-band trackers, and the cycles that they have counted."""

    trackers: tuple[Value, ...]
    deeper_efc: tuple[Value, ...]
    """For each slice, the EFC in it and in all deeper ones: the movement of its dead-band tracker."""


@formula
def _track(soc: Value, tracker: Value, half_width: float) -> tuple[Value, Value]:
    return soc, clip(tracker, soc - half_width, soc + half_width)


@formula
def _moved(soh: Value, before: Value, after: Value) -> tuple[Value, Value]:
    return soh, 0.5 * soh * abs(after - before)


@formula
def _add(nothing: float, a: Value, b: Value) -> tuple[float, Value]:
    return nothing, a + b


@formula
def _slice_loss(carry: tuple[Value, Value], deeper_efc: Value, rate: float) -> tuple[tuple[Value, Value], float]:
    efc_from_here, loss = carry
    return (deeper_efc, loss + 1.0 - exp(-rate * (efc_from_here - deeper_efc))), 0.0


def _warnings(usage: Usage) -> Iterator[str]:
    yield "The default rates of wikner-2018 are a calibration to simulated car batteries, and know of depth alone."


class Wikner2018(NamedTuple):
    """The ageing model by slices of depth, with rates that are fitted to Arismendi's table."""

    end_of_life_soh: float
    usable_fraction: float
    rates: tuple[float, ...]

    def about(self) -> About:
        source = "calibrated to Arismendi et al., after Wikner and Thiringer (2018)"
        tested = Tested(depth=(0.13 / self.usable_fraction, 0.81 / self.usable_fraction))
        return About("NMC", "26 Ah", source, tested, _warnings)

    def heat(self, temperature_c: Floats) -> Floats:
        return np.zeros_like(temperature_c)

    def new(self, soc: Value) -> State:
        return State(at_rest(soc * self.usable_fraction), at_rest(0.0))

    def advance(self, state: State, step: Step) -> State:
        trackers = scan(_track, step.soc_to * self.usable_fraction, state.trackers, _HALF_WIDTHS)[1]
        moves = scan(_moved, step.soh, state.trackers, trackers)[1]
        return State(trackers, scan(_add, 0.0, state.deeper_efc, moves)[1])

    def review(self, state: State, age_days: Value) -> Health:
        deeper = state.deeper_efc[1:] + (0.0,)  # noqa: RUF005  numba cannot unpack into a tuple.
        loss = scan(_slice_loss, (state.deeper_efc[0], 0.0), deeper, self.rates)[0][1]
        return Health(state, 1.0 - loss, loss / (1.0 - self.end_of_life_soh))

    def life_used(self, state: State) -> Value:
        """Solve for the life by iteration.

        The loss is all but straight in time, so a few rescalings of the stress settle it.
        """
        used = np.maximum(self.review(state, 0.0).wear, 1e-12)
        for _ in range(12):
            used = used * self.review(State((), tuple(efc / used for efc in state.deeper_efc)), 0.0).wear
            used = np.maximum(used, 1e-12)
        return used


def wikner_2018(
    end_of_life_soh: EndOfLife = 0.8,
    rates: Annotated[list[Annotated[float, Ge(LEAST_RATE), Le(0.1)]], Len(1, TRACKERS)] = CALIBRATED_RATES,
    usable_fraction: Annotated[float, Ge(0.1), Le(1)] = 1.0,
    bands: Annotated[list[Row], Len(0, 200)] = [],  # noqa: B006
) -> AgeingModel:
    """Build the model from its rates, or from a user's own `bands`."""
    if bands:
        return from_rows(end_of_life_soh, usable_fraction, bands)
    return Wikner2018(end_of_life_soh, usable_fraction, tuple(map(float, [*rates, *[rates[-1]] * TRACKERS][:TRACKERS])))
