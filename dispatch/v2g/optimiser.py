"""The cheapest schedule for given prices of energy and wear.

The model is first solved with its binaries free to take fractions. That gives a bound, and mostly the answer too.
Otherwise a dynamic programme chooses the binaries, and HiGHS the powers. Branch and bound then goes on from there,
where that is quick or is asked for.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dispatch.v2g import arrays, model
from dispatch.v2g.arrays import Programme
from dispatch.v2g.charges import peak_ceilings_kw
from dispatch.v2g.highs import Effort, Highs, OutOfTimeError, Solution
from dispatch.v2g.problem import Problem
from dispatch.v2g.schedule import Schedule, grid_kw, is_feasible, planned_bill, schedule_of, use_of
from dispatch.v2g.start import Hints, good_schedule
from dispatch.wear import WearPrices
from models.units import Floats

PROVEN_GAP = 1e-4
"""A plan this near to its bound counts as optimal. It is HiGHS's own default."""
_EXACT_GAP = 1e-6
_SHORT_STEPS = 1000
_NEARLY = 0.01
"""Within this gap, the directions of the relaxed plan are tried before the dynamic programme."""
_QUICK_ONCE, _QUICK_OFTEN, _QUICK_NODES = 64, 30, 200
"""The most binaries for branch and bound, in a whole plan and in each of many solves; and its most nodes."""
# Between equal plans, the one that exports less wins, and then the emptier one. A share of the typical price.
_TIE_BREAK = 1e-6


class Proof(NamedTuple):
    """How near to optimal a planned cost is. Those of several solves add up."""

    size: float = 0.0
    slack: float = 0.0
    """No plan is cheaper by more than this."""

    @property
    def gap(self) -> float:
        return self.slack / self.size if self.size else 0.0

    def plus(self, other: "Proof") -> "Proof":
        return Proof(self.size + other.size, self.slack + other.slack)


class Solved(NamedTuple):
    schedule: Schedule
    proof: Proof


def _with_tie_breaks(problem: Problem, prices: WearPrices) -> WearPrices:
    little = _TIE_BREAK * (np.abs(problem.buy).mean() or 1.0)
    discharged = prices.discharged + 200 * little * problem.efficiency
    return replace(prices, discharged=discharged, soc=(prices.soc[0] + little, *prices.soc[1:]))


class _Search:
    """One problem, with the best schedule and the best bound so far."""

    def __init__(self, highs: Highs, problem: Problem, prices: WearPrices, segments_kwh: Floats | None) -> None:
        self.highs, self.problem, self.prices, self.segments_kwh = highs, problem, prices, segments_kwh
        self.programme: Programme = model.build(problem, prices, segments_kwh, arrays).programme()
        self.relaxed = highs.relaxed(self.programme, problem.discharge_kw > 0)
        self.best, self.cost, self.bound = self.schedule(self.relaxed), np.inf, self.relaxed.bound
        self.start, self._start_cost = self.relaxed.values, np.inf  # The best values with whole binaries.

    def _of(self, solution: Solution, name: str) -> Floats:
        return solution.values[self.programme.places[name]]

    def schedule(self, solution: Solution) -> Schedule:
        stored_kwh = self._of(solution, "band")[1:].sum(axis=1)
        return schedule_of(self.problem, np.clip(stored_kwh, self.problem.lowest_kwh, self.problem.highest_kwh))

    @property
    def proof(self) -> Proof:
        size, slack = max(abs(self.cost), abs(self.bound)), self.cost - self.bound
        return Proof(size, slack if slack > 1e-9 * (size + np.abs(self.problem.buy).sum()) else 0.0)

    def is_within(self, gap: float) -> bool:
        return bool(self.cost < np.inf and self.proof.gap <= gap)

    def offer(self, schedule: Schedule) -> None:
        wear = self.prices.cost_of(use_of(self.problem, schedule), self.segments_kwh)
        cost = planned_bill(self.problem, schedule) + wear.total
        if cost < self.cost and is_feasible(self.problem, schedule):
            self.best, self.cost = schedule, cost

    def _hints(self, share: float) -> Hints:
        p, places, duals = self.problem, self.programme.places, self.relaxed.duals
        buy, sell = p.buy.copy(), p.sell.copy()
        for number, total in enumerate(p.totals):
            for place, run in enumerate(total.runs):
                at_the_margin = -share * duals[places[model.total_row(number, place)]]
                buy[run] += at_the_margin * total.bought
                sell[run] -= at_the_margin * total.sold
        bought_kw = self._of(self.relaxed, "bought") if p.peaks else np.zeros(p.steps)
        stored_kwh = self.schedule(self.relaxed).stored_kwh
        return Hints(stored_kwh, -duals[places["balance"]], buy, sell, peak_ceilings_kw(p.peaks, bought_kw))

    def start_from_levels(self, share: float) -> None:
        """With this share of what tiers and net metering add at the margin."""
        schedule = good_schedule(self.problem, self.prices, self.segments_kwh, self._hints(share), self.highs.deadline)
        self.offer(schedule)
        self.polish(schedule)

    def polish(self, schedule: Schedule) -> None:
        """The best powers for the directions of `schedule`. Where it rests and running is free, the bound's decide."""
        p, values = self.problem, np.zeros(len(self.relaxed.values))
        charging, discharging, grid = schedule.charge_kw > 0, schedule.discharge_kw > 0, grid_kw(p, schedule)
        if not (p.min_kw or p.standby_kw):
            leans_out = self._of(self.relaxed, "discharge") > self._of(self.relaxed, "charge")
            discharging |= ~charging & leans_out
            charging = ~discharging & (p.most_charge_kw > 0)
        selling = np.where(np.abs(grid) > 1e-9, grid < 0, discharging)
        for name, chosen in (
            ("charging", charging[p.switched]),
            ("discharging", discharging[p.switched]),
            ("selling", selling[p.sell > p.buy]),
        ):
            if name in self.programme.places:
                values[self.programme.places[name]] = chosen
        low = np.where(self.programme.binary, values, self.programme.low)
        high = np.where(self.programme.binary, values, self.programme.high)
        solution = self.highs.relaxed(replace(self.programme, low=low, high=high), (p.discharge_kw > 0, "fixed"))
        self.offer(self.schedule(solution))
        if solution.bound < self._start_cost:
            self.start, self._start_cost = solution.values, solution.bound


class Optimiser:
    def __init__(self, deadline: float, max_gap: float | None = None) -> None:
        """`deadline` is on the clock of `time.monotonic`. Without `max_gap`, only quick proofs are made."""
        self.effort, self._max_gap = Effort(), max_gap
        self.highs = Highs(deadline, self.effort)

    def solve(
        self, problem: Problem, prices: WearPrices, segments_kwh: Floats | None = None, prove: bool = False
    ) -> Solved:
        """Only a later part of a plan has `segments_kwh`. `prove` holds it to `max_gap`.

        Out of time, it gives the best that it has, or raises `OutOfTimeError`.
        """
        search = _Search(self.highs, problem, _with_tie_breaks(problem, prices), segments_kwh)
        if not problem.switched.any():
            return Solved(search.best, Proof(abs(search.bound)))
        search.offer(search.best)
        try:
            self._improve(search, prove, segments_kwh is None)
        except OutOfTimeError:
            self.effort.timed_out = True
            if search.cost == np.inf:
                raise
        return Solved(search.best, search.proof)

    def _improve(self, search: _Search, prove: bool, is_whole: bool) -> None:
        programme = search.programme
        max_gap = self._max_gap if prove else None
        binaries = np.count_nonzero(programme.high[programme.binary])
        is_quick = binaries <= (_QUICK_ONCE if prove and is_whole else _QUICK_OFTEN)
        is_short = search.problem.steps <= _SHORT_STEPS
        usual_gap = _EXACT_GAP if is_quick and is_short else PROVEN_GAP
        gap = usual_gap if max_gap is None else max_gap
        if search.is_within(min(gap, _EXACT_GAP)):
            return
        if search.is_within(_NEARLY):
            search.polish(search.best)
        # At the full marginal price of a tier, using it and not using it tie. A little less breaks that tie.
        for share in (0.9, 1.0) if search.problem.totals else (1.0,):
            if not search.is_within(gap):
                search.start_from_levels(share)
        if not search.is_within(gap) and (is_quick or max_gap is not None):
            found = self.highs.whole(programme, search.start, gap, _QUICK_NODES if max_gap is None else None)
            search.bound = max(search.bound, found.bound)
            search.offer(search.schedule(found))
