"""The cheapest schedule for given prices of energy and wear.

The model is first solved with its binaries free to take fractions. That gives a bound, and mostly the answer too.
Otherwise a dynamic programme chooses the binaries, and HiGHS the powers. Branch and bound then goes on from there,
where that is quick or is asked for.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dispatch.prices import demand_limits_kw
from dispatch.v2g import arrays, model
from dispatch.v2g.arrays import Programme
from dispatch.v2g.highs import Highs, OutOfTimeError, Solution, SolverEffort
from dispatch.v2g.problem import ChargingProblem
from dispatch.v2g.schedule import Schedule, duty_cycle_of, grid_kw, is_feasible, planned_bill, schedule_of
from dispatch.v2g.warm_start import Relaxation, heuristic_schedule
from dispatch.wear import WearPrices
from models.units import Floats

PROVEN_GAP = 1e-4
"""A plan this near to its bound counts as optimal. It is HiGHS's own default."""
_EXACT_GAP = 1e-6
_SHORT_STEPS = 1000
_NEARLY = 0.01
"""Within this gap, the directions of the relaxed plan are tried before the dynamic programme."""
_QUICK_ONCE = 64
_QUICK_OFTEN = 30
_QUICK_NODES = 200
"""The most binaries for branch and bound, in a whole plan and in each of many solves; and its most nodes."""
# Between equal plans, the one that exports less wins, and then the emptier one. A share of the typical price.
_TIE_BREAK = 1e-6


class OptimalityGap(NamedTuple):
    """The distance of a planned cost from the optimum. Those of several solves add up."""

    size: float = 0.0
    slack: float = 0.0
    """No plan is cheaper by more than this."""

    @property
    def gap(self) -> float:
        return self.slack / self.size if self.size else 0.0

    def plus(self, other: "OptimalityGap") -> "OptimalityGap":
        """Return the gap of two solves together."""
        return OptimalityGap(self.size + other.size, self.slack + other.slack)


class Solved(NamedTuple):
    """A schedule, with its distance from the optimum."""

    schedule: Schedule
    optimality: OptimalityGap


def _with_tie_breaks(problem: ChargingProblem, prices: WearPrices) -> WearPrices:
    """Raise the prices of wear by a trace, so that of equal plans the one that exports and holds less wins."""
    little = _TIE_BREAK * (np.abs(problem.buy).mean() or 1.0)
    discharged = prices.discharged + 200 * little * problem.efficiency
    return replace(prices, discharged=discharged, soc=(prices.soc[0] + little, *prices.soc[1:]))


class _Incumbent:
    """One problem, with the best schedule and the best bound so far."""

    def __init__(self, highs: Highs, problem: ChargingProblem, prices: WearPrices, segments_kwh: Floats | None) -> None:
        self.highs = highs
        self.problem = problem
        self.prices = prices
        self.segments_kwh = segments_kwh
        self.programme: Programme = model.build(problem, prices, segments_kwh, arrays).programme()
        self.relaxed = highs.relaxed(self.programme, problem.discharge_kw > 0)
        self.best = self.schedule(self.relaxed)
        self.cost = np.inf
        self.bound = self.relaxed.bound
        # The best values with whole binaries.
        self.start = self.relaxed.values
        self._start_cost = np.inf

    def _of(self, solution: Solution, name: str) -> Floats:
        return solution.values[self.programme.places[name]]

    def schedule(self, solution: Solution) -> Schedule:
        stored_kwh = self._of(solution, "band")[1:].sum(axis=1)
        return schedule_of(self.problem, np.clip(stored_kwh, self.problem.lowest_kwh, self.problem.highest_kwh))

    @property
    def optimality(self) -> OptimalityGap:
        size = max(abs(self.cost), abs(self.bound))
        slack = self.cost - self.bound
        return OptimalityGap(size, slack if slack > 1e-9 * (size + np.abs(self.problem.buy).sum()) else 0.0)

    def is_within(self, gap: float) -> bool:
        return bool(self.cost < np.inf and self.optimality.gap <= gap)

    def offer(self, schedule: Schedule) -> None:
        """Keep a schedule if it is feasible, and cheaper than the best so far."""
        wear = self.prices.cost_of(duty_cycle_of(self.problem, schedule), self.segments_kwh)
        cost = planned_bill(self.problem, schedule) + wear.total
        if cost < self.cost and is_feasible(self.problem, schedule):
            self.best = schedule
            self.cost = cost

    def _relaxation(self, share: float) -> Relaxation:
        problem = self.problem
        places = self.programme.places
        duals = self.relaxed.duals
        buy = problem.buy.copy()
        sell = problem.sell.copy()
        for number, excess in enumerate(problem.excesses):
            for place, run in enumerate(excess.runs):
                at_the_margin = -share * duals[places[model.excess_row(number, place)]]
                buy[run] += at_the_margin * excess.bought
                sell[run] -= at_the_margin * excess.sold
        bought_kw = self._of(self.relaxed, "bought") if problem.peaks else np.zeros(problem.steps)
        stored_kwh = self.schedule(self.relaxed).stored_kwh
        return Relaxation(stored_kwh, -duals[places["balance"]], buy, sell, demand_limits_kw(problem.peaks, bought_kw))

    def start_from_levels(self, share: float) -> None:
        """Try the heuristic's schedule, with this `share` of what tiers and net metering add at the margin."""
        schedule = heuristic_schedule(
            self.problem, self.prices, self.segments_kwh, self._relaxation(share), self.highs.deadline
        )
        self.offer(schedule)
        self.polish(schedule)

    def polish(self, schedule: Schedule) -> None:
        """Solve for the best powers in the directions of `schedule`.

        Where it rests and running is free, the relaxation's decide.
        """
        problem = self.problem
        values = np.zeros(len(self.relaxed.values))
        charging = schedule.charge_kw > 0
        discharging = schedule.discharge_kw > 0
        grid = grid_kw(problem, schedule)
        if not (problem.min_kw or problem.standby_kw):
            leans_out = self._of(self.relaxed, "discharge") > self._of(self.relaxed, "charge")
            discharging |= ~charging & leans_out
            charging = ~discharging & (problem.most_charge_kw > 0)
        selling = np.where(np.abs(grid) > 1e-9, grid < 0, discharging)
        for name, chosen in (
            ("charging", charging[problem.has_binaries]),
            ("discharging", discharging[problem.has_binaries]),
            ("selling", selling[problem.sell > problem.buy]),
        ):
            if name in self.programme.places:
                values[self.programme.places[name]] = chosen
        low = np.where(self.programme.binary, values, self.programme.low)
        high = np.where(self.programme.binary, values, self.programme.high)
        solution = self.highs.relaxed(replace(self.programme, low=low, high=high), (problem.discharge_kw > 0, "fixed"))
        self.offer(self.schedule(solution))
        if solution.bound < self._start_cost:
            self.start = solution.values
            self._start_cost = solution.bound


class Optimiser:
    """The solver of single problems, which counts its effort over all of them."""

    def __init__(self, deadline: float, max_gap: float | None = None) -> None:
        """Set a `deadline` on the clock of `time.monotonic`. Without `max_gap`, only quick proofs are made."""
        self.effort = SolverEffort()
        self._max_gap = max_gap
        self.highs = Highs(deadline, self.effort)

    def solve(
        self, problem: ChargingProblem, prices: WearPrices, segments_kwh: Floats | None = None, prove: bool = False
    ) -> Solved:
        """Find the cheapest schedule.

        Only a later part of a plan has `segments_kwh`. `prove` holds it to `max_gap`.

        Out of time, it gives the best that it has, or raises `OutOfTimeError`.
        """
        search = _Incumbent(self.highs, problem, _with_tie_breaks(problem, prices), segments_kwh)
        if not problem.has_binaries.any():
            return Solved(search.best, OptimalityGap(abs(search.bound)))
        search.offer(search.best)
        try:
            self._improve(search, prove, segments_kwh is None)
        except OutOfTimeError:
            self.effort.timed_out = True
            if search.cost == np.inf:
                raise
        return Solved(search.best, search.optimality)

    def _improve(self, search: _Incumbent, prove: bool, is_whole: bool) -> None:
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
        for share in (0.9, 1.0) if search.problem.excesses else (1.0,):
            if not search.is_within(gap):
                search.start_from_levels(share)
        if not search.is_within(gap) and (is_quick or max_gap is not None):
            found = self.highs.whole(programme, search.start, gap, _QUICK_NODES if max_gap is None else None)
            search.bound = max(search.bound, found.bound)
            search.offer(search.schedule(found))
