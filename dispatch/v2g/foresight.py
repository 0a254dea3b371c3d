"""Planning with all prices known, or with only those that are already published."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from dispatch.v2g.highs import OutOfTimeError
from dispatch.v2g.optimiser import Optimiser, Proof
from dispatch.v2g.problem import Problem
from dispatch.v2g.schedule import Schedule, grid_kw, planned_bill, schedule_of, solar_path, use_of
from dispatch.wear import Wear, WearPrices, fill_segments, follow_segments

_MOST_SOLVES = 3
_CLOSE_ENOUGH = 0.03
_REWEIGH_EVERY_DAYS = 7
_LOOK_AHEAD_H = 60
MOST_STEPS_AT_ONCE = 10_000
"""Solving time grows faster than the steps, so more than this is planned in overlapping pieces."""
_PIECE_DAYS, _OVERLAP_DAYS = 14, 7


class Planned(NamedTuple):
    schedule: Schedule
    wear_cost: float
    """At the prices that it was planned with."""
    prices: WearPrices
    proof: Proof


class Decision(NamedTuple):
    step: int
    known_until: int
    """The first step whose price is not yet published."""


class _Journey:
    """A plan that is carried out part by part, with all that one part leaves to the next."""

    def __init__(self, problem: Problem, optimiser: Optimiser, prices: WearPrices, prove: bool) -> None:
        self.problem, self.optimiser, self.prices, self.prove = problem, optimiser, prices, prove
        self.step, self.stored_kwh, self.solar_kwh = 0, problem.initial_kwh, problem.solar_kwh
        self.segments_kwh = fill_segments(problem.initial_kwh, problem.capacity_kwh, len(prices.depth))
        self.path_kwh, self.grid_kw = np.empty((2, problem.steps))
        self.wear_cost, self.proof = 0.0, Proof()
        optimiser.highs.forget()  # Else an earlier plan, which saw later prices, could break a tie in this one.

    def ahead(self, steps: int, least_kwh: float = 0.0) -> Problem:
        whole, stop = self.problem, min(self.step + steps, self.problem.steps)
        part = whole.part(self.step, stop, self.stored_kwh, max(whole.needed_kwh[stop - 1], least_kwh))
        if whole.peaks or whole.totals:
            part = part.with_charges_of(whole, self.step, self.grid_kw[: self.step])
        return replace(part, solar_kwh=self.solar_kwh)

    def follow(self, window: Problem, steps: int) -> None:
        """Plan all of `window`, and carry out its first `steps`."""
        ahead, proof = self.optimiser.solve(window, self.prices, self.segments_kwh, self.prove)
        done = Schedule(*(column[:steps] for column in ahead))
        at = slice(self.step, self.step + len(done.stored_kwh))
        use = use_of(window, done)
        self.wear_cost += self.prices.cost_of(use, self.segments_kwh).total
        self.segments_kwh, _ = follow_segments(self.segments_kwh, window.capacity_kwh, use.changes_kwh)
        if self.problem.peaks or self.problem.totals:
            self.grid_kw[at] = grid_kw(window, ahead)[:steps]
        if window.sells == "solar":
            self.solar_kwh = max(float(solar_path(window, done)[-1]), 0.0)
        self.path_kwh[at], self.stored_kwh = done.stored_kwh, float(done.stored_kwh[-1])
        self.step, self.proof = at.stop, self.proof.plus(proof)

    def planned(self) -> Planned:
        return Planned(schedule_of(self.problem, self.path_kwh), self.wear_cost, self.prices, self.proof)


@dataclass(frozen=True)
class Planner:
    problem: Problem
    wear: Wear
    optimiser: Optimiser
    decisions: Sequence[Decision] | None
    """None is perfect foresight."""

    def at(self, prices: WearPrices) -> Planned:
        """At just these prices of wear."""
        if self.decisions is not None:
            return self._roll(self.decisions, prices, in_earnest=False)
        return self._knowing_all(prices, prove=False)

    def plan(self, guess: WearPrices) -> Planned:
        """From a first guess of the wear prices. Of the plans that it tries, it keeps the best under the true model."""
        if self.decisions is not None:
            return self._roll(self.decisions, guess, in_earnest=True)
        problem, prices, tried = self.problem, guess, list[tuple[float, Planned]]()
        for _ in range(_MOST_SOLVES):
            try:
                planned = self._knowing_all(prices, prove=True)
            except OutOfTimeError:
                if not tried:
                    raise
                break
            if self.wear.flat_per_kwh is not None:
                return planned
            use = use_of(problem, planned.schedule)
            true = self.wear.true(use).cost
            tried.append((planned_bill(problem, planned.schedule) + true, planned))
            if abs(planned.wear_cost - true) <= _CLOSE_ENOUGH * prices.cost_of(use).cycling:
                break
            prices = self.wear.prices_near(use)
        # Of equal plans the last is kept, since its prices fit best.
        return min(reversed(tried), key=lambda each: round(each[0], 9))[1]

    def _knowing_all(self, prices: WearPrices, prove: bool) -> Planned:
        problem, a_day = self.problem, round(24 / self.problem.step_hours)
        if problem.steps <= MOST_STEPS_AT_ONCE:
            schedule, proof = self.optimiser.solve(problem, prices, prove=prove)
            return Planned(schedule, prices.cost_of(use_of(problem, schedule)).total, prices, proof)
        self.optimiser.effort.in_pieces = True
        journey = _Journey(problem, self.optimiser, prices, prove)
        while journey.step < problem.steps:
            journey.follow(journey.ahead((_PIECE_DAYS + _OVERLAP_DAYS) * a_day), _PIECE_DAYS * a_day)
        return journey.planned()

    def _as_published(self, window: Problem, decision: Decision) -> Problem:
        """Past the published prices, the last published day stands in. That part is never carried out."""
        problem, known = self.problem, decision.known_until
        at, a_day = decision.step + np.arange(window.steps), min(round(24 / problem.step_hours), known)
        seen = np.where(at < known, at, known - a_day + (at - known) % a_day)
        return replace(window, buy=problem.buy[seen], sell=problem.sell[seen])

    def _roll(self, decisions: Sequence[Decision], prices: WearPrices, in_earnest: bool) -> Planned:
        """Wear is re-weighted on the past alone, so no unpublished price can reach a decision."""
        problem, journey = self.problem, _Journey(self.problem, self.optimiser, prices, in_earnest)
        stops = [*(each.step for each in decisions[1:]), problem.steps]
        for day, (decision, stop) in enumerate(zip(decisions, stops, strict=True)):
            if in_earnest and day and day % _REWEIGH_EVERY_DAYS == 0:
                past = problem.part(0, decision.step, problem.initial_kwh, 0.0)
                so_far = schedule_of(past, journey.path_kwh[: decision.step])
                journey.prices = self.wear.prices_near(use_of(past, so_far))
            # An open end would empty the battery, and a fixed one could be out of reach.
            window = journey.ahead(round(_LOOK_AHEAD_H / problem.step_hours), problem.final_kwh)
            journey.follow(self._as_published(window, decision), stop - decision.step)
        return journey.planned()
