"""Planning with all prices known, or with only those that are already published."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from dispatch.v2g.optimiser import Optimiser
from dispatch.v2g.problem import Problem, Schedule, grid_kw, schedule_of, step_costs
from dispatch.v2g.wear import Wear, WearPrices, fill_stores, follow_stores, planned_wear

_MOST_SOLVES = 3
_CLOSE_ENOUGH = 0.03
_REWEIGH_EVERY_DAYS = 7
_LOOK_AHEAD_H = 60
MOST_STEPS_AT_ONCE = 10_000
"""Solving time grows much faster than the steps, so more than this is planned in overlapping pieces."""
_PIECE_DAYS, _OVERLAP_DAYS = 14, 7


class Planned(NamedTuple):
    schedule: Schedule
    wear_cost: float
    """At the prices that it was planned with."""
    prices: WearPrices


class Decision(NamedTuple):
    step: int
    known_until: int
    """The first step whose price is not yet published."""


@dataclass(frozen=True)
class Planner:
    problem: Problem
    wear: Wear
    optimiser: Optimiser
    decisions: Sequence[Decision] | None
    """None is perfect foresight."""

    def plan(self, prices: WearPrices, may_export: bool = True, reweigh: bool = True) -> Planned:
        """From a first guess of the wear prices, or without `reweigh` at just those."""
        reweigh = reweigh and self.wear.flat_per_kwh is None
        if self.decisions is not None:
            return self._roll(self.decisions, prices, may_export, reweigh)
        problem, tried = self.problem, []
        for _ in range(_MOST_SOLVES):
            schedule = self._knowing_all(prices, may_export)
            cycling, time = planned_wear(problem, schedule, prices)
            if not reweigh:
                return Planned(schedule, cycling + time, prices)
            true = self.wear.true(problem, schedule)[0]
            if abs(cycling + time - true) <= _CLOSE_ENOUGH * cycling:
                return Planned(schedule, cycling + time, prices)
            tried.append(
                (
                    step_costs(problem, grid_kw(problem, schedule)).sum() + true,
                    Planned(schedule, cycling + time, prices),
                )
            )
            prices = self.wear.prices_near(problem, schedule)
        return min(tried, key=lambda each: each[0])[1]

    def _knowing_all(self, prices: WearPrices, may_export: bool) -> Schedule:
        problem, a_day = self.problem, round(24 / self.problem.step_hours)
        if problem.steps <= MOST_STEPS_AT_ONCE:
            return self.optimiser.solve(problem, prices, may_export)
        path, stored, steps = np.empty(problem.steps), problem.initial_kwh, (_PIECE_DAYS + _OVERLAP_DAYS) * a_day
        stores = fill_stores(stored, problem.capacity_kwh, len(prices.depth))
        for start in range(0, problem.steps, _PIECE_DAYS * a_day):
            stop = min(start + steps, problem.steps)
            piece = problem.part(start, stop, stored, problem.needed_kwh[stop - 1])
            done = self.optimiser.solve(piece, prices, may_export, stores, steps).stored_kwh[: _PIECE_DAYS * a_day]
            stores = follow_stores(stores, problem.capacity_kwh, np.diff(done, prepend=stored))[0]
            path[start : start + len(done)], stored = done, float(done[-1])
        self.optimiser.effort.in_pieces = True
        return schedule_of(problem, path)

    def _window(self, decision: Decision, stored_kwh: float, steps: int) -> Problem:
        """Past the published prices, the last published day stands in. That part is never carried out."""
        problem, stop = self.problem, min(decision.step + steps, self.problem.steps)
        # An open end would empty the battery, and a fixed one could be out of reach.
        window = problem.part(decision.step, stop, stored_kwh, max(problem.needed_kwh[stop - 1], problem.final_kwh))
        at, a_day = np.arange(decision.step, stop), min(round(24 / problem.step_hours), decision.known_until)
        seen = np.where(
            at < decision.known_until, at, decision.known_until - a_day + (at - decision.known_until) % a_day
        )
        return replace(window, buy=problem.buy[seen], sell=problem.sell[seen])

    def _roll(self, decisions: Sequence[Decision], prices: WearPrices, may_export: bool, reweigh: bool) -> Planned:
        """Wear is re-weighted on the past alone, so no unpublished price can reach a decision."""
        problem, capacity = self.problem, self.problem.capacity_kwh
        path, stored, wear_cost = np.empty(problem.steps), problem.initial_kwh, 0.0
        stores = fill_stores(stored, capacity, len(prices.depth))
        steps = min(round(_LOOK_AHEAD_H / problem.step_hours), problem.steps)
        for day, (decision, stop) in enumerate(
            zip(decisions, [*(each.step for each in decisions[1:]), problem.steps], strict=True)
        ):
            start = decision.step
            if reweigh and day and day % _REWEIGH_EVERY_DAYS == 0:
                past = problem.part(0, start, problem.initial_kwh, 0.0)
                prices = self.wear.prices_near(past, schedule_of(past, path[:start]))
            ahead = self.optimiser.solve(self._window(decision, stored, steps), prices, may_export, stores, steps)
            done = Schedule(*(column[: stop - start] for column in ahead))
            wear_cost += sum(planned_wear(problem.part(start, stop, stored, 0.0), done, prices, stores))
            stores = follow_stores(stores, capacity, np.diff(done.stored_kwh, prepend=stored))[0]
            path[start:stop], stored = done.stored_kwh, float(done.stored_kwh[-1])
        return Planned(schedule_of(problem, path), wear_cost, prices)
