"""Wikner and Thiringer's (2018) law with a user's own coefficients, for each 10 % band of real SOC.

    capacity = a e^(b EFC) + c e^(d EFC)

Each band counts the EFC spent in it, and the bands' losses add. A band takes the row that is nearest in SOC,
and then in the mean temperature and C-rate of the life so far.
"""

from typing import Annotated, NamedTuple

import numpy as np
from annotated_types import Ge, Gt, Le, Lt
from typing_extensions import TypedDict

from models.ageing.dead_bands import TRACKERS, at_rest
from models.ageing.interface import About, Health, Step, Tested
from models.elementwise import Value, clip, exp, formula, log, maximum, scan, where
from models.units import ROUNDING, Floats

_BOTTOMS = tuple(tenth / 10 for tenth in range(TRACKERS))


class Row(TypedDict):
    """The coefficients for one band of SOC, at one temperature and C-rate."""

    soc_from: Annotated[float, Ge(0), Lt(1)]
    """The band's lower end."""
    temperature_c: Annotated[float, Ge(-60), Le(80)]
    c_rate: Annotated[float, Gt(0), Le(100)]
    a: Annotated[float, Ge(-2), Le(2)]
    b: Annotated[float, Ge(-1), Le(0.01)]
    c: Annotated[float, Ge(-2), Le(2)]
    d: Annotated[float, Ge(-1), Le(0.01)]


class State(NamedTuple):
    """The EFC in each band, the sums for the mean conditions, and the loss so far."""

    efc: tuple[Value, ...]
    moved: Value
    moved_times_c: Value
    moved_times_c_rate: Value
    loss: Value


@formula
def _within(move: tuple[Value, Value, Value], efc: Value, bottom: float) -> tuple[tuple[Value, Value, Value], Value]:
    soc_from, soc_to, soh = move
    return move, efc + 0.5 * soh * abs(clip(soc_to, bottom, bottom + 0.1) - clip(soc_from, bottom, bottom + 0.1))


class WiknerBands(NamedTuple):
    """The ageing model with a user's own coefficients."""

    end_of_life_soh: float
    usable_fraction: float
    rows: tuple[tuple[float, ...], ...]

    def about(self) -> About:
        _, temperatures, rates, *_ = zip(*self.rows, strict=True)
        tested = Tested(cycling_c=(min(temperatures), max(temperatures)), c_rate=(min(rates), max(rates)))
        return About("NMC", "the user's", "the user's coefficients for Wikner and Thiringer (2018)", tested)

    def heat(self, temperature_c: Floats) -> Floats:
        return np.zeros_like(temperature_c)

    def new(self, soc: Value) -> State:
        return State(at_rest(0.0), 0.0, 0.0, 0.0, 0.0)

    def advance(self, state: State, step: Step) -> State:
        # The SOC that cannot be used lies half above and half below.
        scale = self.usable_fraction
        hidden = 0.5 * (1.0 - self.usable_fraction)
        move = (hidden + scale * step.soc_from, hidden + scale * step.soc_to, step.soh)
        moved = abs(move[1] - move[0]) * step.soh
        return State(
            scan(_within, move, state.efc, _BOTTOMS)[1],
            state.moved + moved,
            state.moved_times_c + moved * step.temperature_c,
            state.moved_times_c_rate + moved * moved / step.hours,
            state.loss,
        )

    def review(self, state: State, age_days: Value) -> Health:
        moved = maximum(state.moved, ROUNDING)
        temperature_c = state.moved_times_c / moved
        log_rate = log(maximum(state.moved_times_c_rate / moved, ROUNDING))
        loss = 0.0
        for band in range(TRACKERS):
            nearest = np.inf
            lost = 0.0
            efc = state.efc[band]
            for soc_from, row_c, c_rate, a, b, c, d in self.rows:
                # Ten degrees weigh as much as a factor of e in C-rate.
                apart = (
                    1e6 * abs(soc_from - band / 10)
                    + ((row_c - temperature_c) / 10) ** 2
                    + (log(c_rate) - log_rate) ** 2
                )
                lost = where(apart < nearest, 1.0 - (a * exp(b * efc) + c * exp(d * efc)) / (a + c), lost)
                nearest = where(apart < nearest, apart, nearest)
            loss = loss + lost
        loss = maximum(loss, state.loss)
        state = State(state.efc, state.moved, state.moved_times_c, state.moved_times_c_rate, loss)
        return Health(state, 1.0 - loss, loss / (1.0 - self.end_of_life_soh))

    def life_used(self, state: State) -> Value:
        return state.loss / (1 - self.end_of_life_soh)


def from_rows(end_of_life_soh: float, usable_fraction: float, rows: list[Row]) -> WiknerBands:
    """Check a user's coefficients, and build their model."""
    if any(abs(row["a"] + row["c"] - 1) > 0.1 for row in rows):
        raise ValueError("in each of the bands, a + c is the capacity of a new cell, and must be about 1.")
    table = [
        (row["soc_from"], row["temperature_c"], row["c_rate"], row["a"], row["b"], row["c"], row["d"]) for row in rows
    ]
    return WiknerBands(end_of_life_soh, usable_fraction, tuple(tuple(map(float, row)) for row in table))
