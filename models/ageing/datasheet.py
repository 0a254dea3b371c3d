"""Age a battery by what a buyer has: its cycles to end of life by depth, and its float life.

Rainflow cycles and time use up life by Miner's rule, and capacity falls in proportion. It serves lead-acid as well as
lithium.

Between the table's depths, life is a straight line on log-log axes. Outside them a kWh wears as much as at the nearest
depth, or more where the table's last slope says so. The defaults are round figures for an LFP rack battery, and belong
to no product.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import Annotated, NamedTuple

import numpy as np
from annotated_types import Ge, Le, Len

from models.ageing import dead_bands
from models.ageing.interface import About, EndOfLife, Health, Step, Tested
from models.elementwise import Value
from models.units import HOURS_PER_YEAR, Floats

_MOST_ROWS = 20
_ROUND_FIGURES = [[0.5, 10_000.0], [0.8, 6000.0], [1.0, 4000.0]]


class State(NamedTuple):
    """The shares of the life that time and cycles have used, and the dead-band trackers."""

    calendar: Value
    cycling: Value
    trackers: tuple[Value, ...]


class Datasheet(NamedTuple):
    """The ageing model that is made from a datasheet."""

    end_of_life_soh: float
    float_life_years: float
    float_temperature_c: float
    life_halves_every_c: float
    table: tuple[tuple[float, float], ...]
    """It is padded with its last row, so that one compiled kernel serves every datasheet."""
    bands: dead_bands.Bands

    def about(self) -> About:
        return About("any", "the product", "its datasheet", Tested(depth=(self.table[0][0], self.table[-1][0])))

    def heat(self, temperature_c: Floats) -> Floats:
        """Return the life that an hour uses."""
        halvings = (temperature_c - self.float_temperature_c) / self.life_halves_every_c
        return 2**halvings / (self.float_life_years * HOURS_PER_YEAR)

    def new(self, soc: Value) -> State:
        return State(0.0, 0.0, dead_bands.at_rest(soc))

    def advance(self, state: State, step: Step) -> State:
        trackers, damage = dead_bands.follow_soc(self.bands, state.trackers, step.soc_to)
        return State(state.calendar + step.heat * step.hours, state.cycling + damage, trackers)

    def review(self, state: State, age_days: Value) -> Health:
        used = state.calendar + state.cycling
        return Health(state, 1.0 - (1.0 - self.end_of_life_soh) * used, used)

    def life_used(self, state: State) -> Value:
        return state.calendar + state.cycling

    def calendar_share(self, state: State) -> Value:
        return state.calendar / self.life_used(state)

    def cycle_stress(self, depth: Floats, mean_soc: Floats) -> Floats:
        return _life_a_cycle(self.table, depth)


def _life_a_cycle(table: Sequence[tuple[float, float]], depth: Floats) -> Floats:
    depths, cycles = np.log(np.unique(table, axis=0)).T
    last_slope = (cycles[-2] - cycles[-1]) / (depths[-1] - depths[-2]) if len(depths) > 1 else 1.0
    at = np.log(depth)
    beyond = np.minimum(at - depths[0], 0) + max(last_slope, 1.0) * np.maximum(at - depths[-1], 0)
    return np.asarray(np.exp(beyond - np.interp(at, depths, cycles)))


def datasheet(
    cycles_by_depth: Annotated[list[Annotated[list[float], Len(2, 2)]], Len(1, _MOST_ROWS)] = _ROUND_FIGURES,
    float_life_years: Annotated[float, Ge(0.5), Le(1000)] = 20.0,
    float_temperature_c: Annotated[float, Ge(0), Le(60)] = 25.0,
    life_halves_every_c: Annotated[float, Ge(5), Le(1000)] = 10.0,
    end_of_life_soh: EndOfLife = 0.8,
) -> Datasheet:
    """Check a datasheet's figures, and build its model."""
    rows = sorted((float(depth), float(cycles)) for depth, cycles in cycles_by_depth)
    in_range = all(0 < depth <= 1 and 10 <= cycles <= 1e9 for depth, cycles in rows)
    if not in_range or any(a[0] == b[0] or a[1] < b[1] for a, b in pairwise(rows)):
        raise ValueError(
            "cycles_by_depth takes rows of [depth, cycles], such as [0.8, 6000]: the depth a fraction, "
            "and fewer cycles for deeper ones."
        )
    table = (*rows, *[rows[-1]] * (_MOST_ROWS - len(rows)))
    bands = dead_bands.fit(lambda depth: _life_a_cycle(table, depth))
    return Datasheet(end_of_life_soh, float_life_years, float_temperature_c, life_halves_every_c, table, bands)
