"""Fade by SOC swing, after Perez et al. (2017), as applied by Carbacho (2020).

Each cycle multiplies capacity by ``f x end_of_life_soh^(1 / rated_cycles)``. A cycle is one fall of SOC,
however small, and a point (mean SOC, swing). f is the inverse-distance mean of the table's three nearest rows.

With a high rating the published factors would make capacity grow. Each row is therefore kept as its loss
relative to a full cycle's at 2,500 rated cycles, which is the same thing at that rating.
"""

from typing import NamedTuple

import numpy as np

from models.ageing.half_cycles import OpenHalfCycle, follow
from models.ageing.interface import About, Cycles, EndOfLife, Health, Step, Tested
from models.elementwise import Value, exp, formula, maximum, minimum, scan, where
from models.units import Floats

_TABLE_CYCLES = 2500
_TABLE_END_OF_LIFE = np.array([0.7, 0.8, 0.85])
_FACTORS = {
    (1.0, 0.0): (1, 1, 1),
    (1.0, 0.25): (1.000003, 1.00000266, 1.00000193),
    (0.75, 0.0): (1.000024, 1.00001860, 1.00001354),
    (1.0, 0.5): (0.999989, 0.99999203, 0.99999420),
    (0.75, 0.25): (1.000019, 1.00001521, 1.00001108),
    (0.5, 0.0): (1.000037, 1.00002874, 1.00002093),
    (1.0, 0.75): (1.000027, 1.00002146, 1.00001563),
    (0.75, 0.5): (1.000011, 1.00000881, 1.00000642),
    (0.625, 0.375): (1.000008, 1.00000620, 1.00000451),
    (0.5, 0.25): (1.000043, 1.00003347, 1.00002438),
    (0.25, 0.0): (1.000054, 1.00004184, 1.00003047),
}
# Mean SOC, swing, and a trifle on the squared distance that settles ties and keeps it above zero.
_POINTS = tuple(((top + bottom) / 2, top - bottom, 1e-13 * row) for row, (top, bottom) in enumerate(_FACTORS, 1))


class State(NamedTuple):
    """The share of the life that is used, and the open half cycle."""

    life_used: Value
    half_cycle: OpenHalfCycle


class _Nearest(NamedTuple):
    """A cycle, and the squared distance and wear of the three nearest rows so far."""

    mean: Value
    swing: Value
    d1: Value
    d2: Value
    d3: Value
    w1: Value
    w2: Value
    w3: Value


@formula
def _consider(best: _Nearest, point: tuple[float, float, float], wear: float) -> tuple[_Nearest, float]:
    d = (best.mean - point[0]) ** 2 + ((best.swing - point[1]) ** 2 + point[2])
    first = d < best.d1
    second = d < best.d2
    third = d < best.d3
    return _Nearest(
        best.mean,
        best.swing,
        minimum(d, best.d1),
        minimum(maximum(d, best.d1), best.d2),
        minimum(maximum(d, best.d2), best.d3),
        where(first, wear, best.w1),
        where(first, best.w1, where(second, wear, best.w2)),
        where(second, best.w2, where(third, wear, best.w3)),
    ), 0.0


class Perez2017(NamedTuple):
    """The ageing model of Perez, by SOC swing."""

    end_of_life_soh: float
    life_a_cycle: tuple[float, ...]
    """A cycle of each row of the table uses this share of the life."""

    def about(self) -> About:
        return About("Li-ion", "not stated", "Perez et al. (2017), in Carbacho (2020)", Tested(depth=(0.25, 1)))

    def heat(self, temperature_c: Floats) -> Floats:
        return np.zeros_like(temperature_c)

    def new(self, soc: Value) -> State:
        return State(0.0, OpenHalfCycle(0.0, 0.0))

    def advance(self, state: State, step: Step) -> State:
        still_open, ended = follow(state.half_cycle, step)
        unset = _Nearest(step.soc_from + 0.5 * ended.depth, ended.depth, 9.0, 9.0, 9.0, 0.0, 0.0, 0.0)
        near = scan(_consider, unset, _POINTS, self.life_a_cycle)[0]
        a = np.sqrt(near.d1)
        b = np.sqrt(near.d2)
        c = np.sqrt(near.d3)
        wear = (near.w1 * b * c + a * (near.w2 * c + near.w3 * b)) / (b * c + a * (c + b))
        fall_ended = ended.is_over & (state.half_cycle.swing < 0.0)
        return State(state.life_used + where(fall_ended, wear, 0.0), still_open)

    def review(self, state: State, age_days: Value) -> Health:
        return Health(state, exp(np.log(self.end_of_life_soh) * state.life_used), state.life_used)

    def life_used(self, state: State) -> Value:
        return state.life_used


def perez_2017(rated_cycles: Cycles = 2500.0, end_of_life_soh: EndOfLife = 0.8) -> Perez2017:
    """Build the model for a cell with this rating."""
    relative = 1 + _TABLE_CYCLES * np.log(list(_FACTORS.values())) / np.log(_TABLE_END_OF_LIFE)
    rows = (np.interp(end_of_life_soh, _TABLE_END_OF_LIFE, row) for row in relative)
    return Perez2017(end_of_life_soh, tuple(float(row / rated_cycles) for row in rows))
