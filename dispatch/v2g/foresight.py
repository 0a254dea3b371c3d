"""Planning with all prices known, or with only those that are already published."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from dispatch.v2g.highs import OutOfTimeError
from dispatch.v2g.optimiser import OptimalityGap, Optimiser
from dispatch.v2g.problem import ChargingProblem
from dispatch.v2g.schedule import Schedule, duty_cycle_of, grid_kw, planned_bill, schedule_of, solar_path
from dispatch.wear import Wear, WearPrices, fill_segments, follow_segments

_MOST_SOLVES = 3
_CLOSE_ENOUGH = 0.03
_REWEIGH_EVERY_DAYS = 7
_LOOK_AHEAD_H = 60
MOST_STEPS_AT_ONCE = 10_000
"""Solving time grows faster than the steps, so more than this is planned in overlapping pieces."""
_PIECE_DAYS = 14
_OVERLAP_DAYS = 7


class Planned(NamedTuple):
    """A schedule, with how it was priced and how near it is to the optimum."""

    schedule: Schedule
    wear_cost: float
    """The wear is counted at the prices that it was planned with."""
    prices: WearPrices
    optimality: OptimalityGap


class Decision(NamedTuple):
    """A moment at which a day-ahead plan is made."""

    step: int
    known_until: int
    """The first step whose price is not yet published."""


class _RollingPlan:
    """A plan that is carried out part by part, with all that one part leaves to the next."""

    def __init__(self, problem: ChargingProblem, optimiser: Optimiser, prices: WearPrices, prove: bool) -> None:
        self.problem = problem
        self.optimiser = optimiser
        self.prices = prices
        self.prove = prove
        self.step = 0
        self.stored_kwh = problem.initial_kwh
        self.solar_kwh = problem.solar_kwh
        self.segments_kwh = fill_segments(problem.initial_kwh, problem.capacity_kwh, len(prices.depth))
        self.path_kwh, self.grid_kw = np.empty((2, problem.steps))
        self.wear_cost = 0.0
        self.optimality = OptimalityGap()
        optimiser.highs.forget()  # Else an earlier plan, which saw later prices, could break a tie in this one.

    def ahead(self, steps: int, least_kwh: float = 0.0) -> ChargingProblem:
        """Return the problem of the next `steps`, which must end with at least `least_kwh`."""
        whole = self.problem
        stop = min(self.step + steps, self.problem.steps)
        part = whole.part(self.step, stop, self.stored_kwh, max(whole.needed_kwh[stop - 1], least_kwh))
        if whole.peaks or whole.excesses:
            part = part.with_charges_of(whole, self.step, self.grid_kw[: self.step])
        return replace(part, solar_kwh=self.solar_kwh)

    def follow(self, window: ChargingProblem, steps: int) -> None:
        """Plan all of `window`, and carry out its first `steps`."""
        ahead, optimality = self.optimiser.solve(window, self.prices, self.segments_kwh, self.prove)
        done = Schedule(*(column[:steps] for column in ahead))
        at = slice(self.step, self.step + len(done.stored_kwh))
        use = duty_cycle_of(window, done)
        self.wear_cost += self.prices.cost_of(use, self.segments_kwh).total
        self.segments_kwh, _ = follow_segments(self.segments_kwh, window.capacity_kwh, use.changes_kwh)
        if self.problem.peaks or self.problem.excesses:
            self.grid_kw[at] = grid_kw(window, ahead)[:steps]
        if window.sells == "solar":
            self.solar_kwh = max(float(solar_path(window, done)[-1]), 0.0)
        self.path_kwh[at] = done.stored_kwh
        self.stored_kwh = float(done.stored_kwh[-1])
        self.optimality = self.optimality.plus(optimality)
        self.step = at.stop

    def planned(self) -> Planned:
        return Planned(schedule_of(self.problem, self.path_kwh), self.wear_cost, self.prices, self.optimality)


@dataclass(frozen=True)
class ChargingPlanner:
    """The planner of a car's whole period."""

    problem: ChargingProblem
    wear: Wear
    optimiser: Optimiser
    decisions: Sequence[Decision] | None
    """The moments at which new prices come out. None is perfect foresight."""

    def at(self, prices: WearPrices) -> Planned:
        """Plan with just these prices of wear."""
        if self.decisions is not None:
            return self._roll(self.decisions, prices, is_final=False)
        return self._with_perfect_foresight(prices, prove=False)

    def plan(self, guess: WearPrices) -> Planned:
        """Plan from a first guess of the prices of wear, refine those, and keep the best plan under the true model."""
        if self.decisions is not None:
            return self._roll(self.decisions, guess, is_final=True)
        problem = self.problem
        prices = guess
        tried: list[tuple[float, Planned]] = []
        for _ in range(_MOST_SOLVES):
            try:
                planned = self._with_perfect_foresight(prices, prove=True)
            except OutOfTimeError:
                if not tried:
                    raise
                break
            if self.wear.flat_per_kwh is not None:
                return planned
            use = duty_cycle_of(problem, planned.schedule)
            true = self.wear.true(use).cost
            tried.append((planned_bill(problem, planned.schedule) + true, planned))
            if abs(planned.wear_cost - true) <= _CLOSE_ENOUGH * prices.cost_of(use).cycling:
                break
            prices = self.wear.prices_near(use)
        # Of equal plans the last is kept, since its prices fit best.
        return min(reversed(tried), key=lambda each: round(each[0], 9))[1]

    def _with_perfect_foresight(self, prices: WearPrices, prove: bool) -> Planned:
        """Solve the whole period at once, or a long one in overlapping pieces."""
        problem = self.problem
        steps_per_day = round(24 / self.problem.step_hours)
        if problem.steps <= MOST_STEPS_AT_ONCE:
            schedule, optimality = self.optimiser.solve(problem, prices, prove=prove)
            return Planned(schedule, prices.cost_of(duty_cycle_of(problem, schedule)).total, prices, optimality)
        self.optimiser.effort.in_pieces = True
        rolling = _RollingPlan(problem, self.optimiser, prices, prove)
        while rolling.step < problem.steps:
            rolling.follow(rolling.ahead((_PIECE_DAYS + _OVERLAP_DAYS) * steps_per_day), _PIECE_DAYS * steps_per_day)
        return rolling.planned()

    def _as_published(self, window: ChargingProblem, decision: Decision) -> ChargingProblem:
        """Put the last published day in the place of prices that are not out yet. That part is never carried out."""
        problem = self.problem
        known = decision.known_until
        at = decision.step + np.arange(window.steps)
        steps_per_day = min(round(24 / problem.step_hours), known)
        seen = np.where(at < known, at, known - steps_per_day + (at - known) % steps_per_day)
        return replace(window, buy=problem.buy[seen], sell=problem.sell[seen])

    def _roll(self, decisions: Sequence[Decision], prices: WearPrices, is_final: bool) -> Planned:
        """Plan with a rolling horizon.

        Wear is re-priced on the past alone, so no unpublished price can reach a decision.
        """
        problem = self.problem
        rolling = _RollingPlan(self.problem, self.optimiser, prices, is_final)
        stops = [*(each.step for each in decisions[1:]), problem.steps]
        for day, (decision, stop) in enumerate(zip(decisions, stops, strict=True)):
            if is_final and day and day % _REWEIGH_EVERY_DAYS == 0:
                past = problem.part(0, decision.step, problem.initial_kwh, 0.0)
                so_far = schedule_of(past, rolling.path_kwh[: decision.step])
                rolling.prices = self.wear.prices_near(duty_cycle_of(past, so_far))
            # An open end would empty the battery, and a fixed one could be out of reach.
            window = rolling.ahead(round(_LOOK_AHEAD_H / problem.step_hours), problem.final_kwh)
            rolling.follow(self._as_published(window, decision), stop - decision.step)
        return rolling.planned()
