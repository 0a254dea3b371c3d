"""The cheapest schedule for given prices of energy and wear."""

import numpy as np
from numpy.typing import NDArray

from dispatch.v2g import model
from dispatch.v2g.highs import Effort, Programme
from dispatch.v2g.problem import Problem, Schedule, schedule_of
from dispatch.v2g.wear import WearPrices, fill_stores
from models.units import Floats

_SOME_KW = 1e-6


def _padded(problem: Problem, steps: int) -> Problem:
    """Made longer by steps in which nothing can happen."""
    if steps == problem.steps:
        return problem
    return problem.with_arrays(lambda values: np.pad(values, (0, steps - problem.steps)))


def _tempting(problem: Problem, with_house: bool) -> NDArray[np.bool_]:
    """Flowing both ways at once pays only where a price is negative, or selling beats buying."""
    if with_house:
        return (np.minimum(problem.buy, problem.sell) < 0) | (problem.sell > problem.buy)
    return (problem.buy < problem.efficiency**2 * problem.sell) & (problem.plugged > 0)


class Optimiser:
    """For `whole` or any part of it. Models are built once and kept."""

    def __init__(self, whole: Problem, time_limit_s: float) -> None:
        self._whole, self._time_limit_s, self.effort = whole, time_limit_s, Effort()
        self._programmes: dict[model.Shape, Programme] = {}

    def _programme(self, shape: model.Shape) -> Programme:
        if shape not in self._programmes:
            self._programmes = {each: kept for each, kept in self._programmes.items() if not each.either_or}
            self._programmes[shape] = Programme(model.build(self._whole, shape), self._time_limit_s, self.effort)
        return self._programmes[shape]

    def solve(
        self,
        problem: Problem,
        prices: WearPrices,
        may_export: bool = True,
        stores_kwh: Floats | None = None,
        steps: int = 0,
    ) -> Schedule:
        """`steps` is the length of model to use, so that windows of different lengths can share one.

        It first solves with no binaries, and adds them only where the answer then flows both ways to its gain.
        """
        padded, with_house = _padded(problem, max(steps, problem.steps)), self._whole.has_house
        count = len(prices.depth)
        stores_kwh = fill_stores(problem.initial_kwh, problem.capacity_kwh, count) if stores_kwh is None else stores_kwh
        terms, tempting = model.terms(padded, prices, stores_kwh, with_house, may_export), _tempting(padded, with_house)
        shape = model.Shape(padded.steps, count, any(prices.soc[1:]), prices.fast > 0, bool(tempting.any()))
        while True:
            found = self._programme(shape).solve(terms)
            both_ways = np.minimum(found["charge"], found["discharge"]) > _SOME_KW
            if with_house:
                both_ways |= np.minimum(found["bought"], found["sold"]) > _SOME_KW
            if not (new := set(np.flatnonzero(both_ways & tempting).tolist()) - set(shape.either_or)):
                stored_kwh = np.clip(found["stored"][1 : problem.steps + 1], problem.lowest_kwh, problem.fullest_kwh)
                return schedule_of(problem, stored_kwh)
            # Its neighbours would be next, so they get theirs now.
            near = np.convolve(np.isin(np.arange(padded.steps), list(new)), np.ones(49))[24 : 24 + padded.steps] > 0
            shape = shape._replace(
                either_or=tuple(sorted({*shape.either_or, *np.flatnonzero(near & tempting).tolist()}))
            )
