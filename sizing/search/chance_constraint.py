"""The chance constraint: a design must be within the limits in a given share of the Monte Carlo futures.

It is judged on a fixed sample of futures (sample average approximation), with as few runs as will tell. A design meets
first the futures in which the designs most like it have failed, and no more once its verdict is certain. The order
changes the work, but no verdict.

Costs and lives stay those of the data's own years. Only the designs that would be the answer, or are next in line, meet
the futures. They are screened on the hardest of those, and the rest are spent only on what is left at the end.
"""

import heapq
import math
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from models.units import Flags
from sizing.errors import NoDesignError
from sizing.search.front import front_of
from sizing.search.min_battery import with_capacities
from sizing.search.monte_carlo import BATCH, CHOOSING, MonteCarlo, Sampler
from sizing.search.space import Indices
from sizing.work.progress import Progress, report, stages

_RUNS_PER_TASK = 8 * BATCH
_LIKE_DESIGNS = 24

Rows = NDArray[np.intp]


_MOST_AT_ONCE = 24
_USUAL_FAILURES = 200
"""How many will fail is not known. After so many, the screening is shown as half done."""


def _run_pairs(sampler: Sampler, item: tuple[Indices, Rows, int]) -> pd.DataFrame:
    """Run each design in one future of a batch. Return whether it passes, and how many years it takes to tell."""
    indices, futures, number = item
    batch = sampler.batch(CHOOSING, number)
    evaluator = sampler.evaluator
    ample = evaluator.space.size_of(indices, "generator_kw") >= batch.ample_generator_kw[futures]
    passes = ample & ~evaluator.fails_unsimulated(indices) & math.isinf(evaluator.limits.generator_hours)
    years = np.full(len(indices), batch.simulator.system.years)
    if len(runs := np.flatnonzero(~passes)):
        load_kwh = batch.yearly_load_kwh[futures[runs]]
        designs = evaluator.space.designs(indices[runs])
        allowance = evaluator.limits.allowance(load_kwh.sum(axis=1))
        operation = batch.simulator.run(
            designs, allowance=allowance, futures=batch.futures.taken(futures[runs]), past_the_end=False
        )
        passes[runs] = evaluator.are_within_limits(indices[runs], operation, load_kwh)
        years[runs] = 1 + (~allowance.is_exceeded(operation.yearly)[:, :-1]).sum(axis=1)
    return pd.DataFrame({"within_limits": passes, "years": years})


class ChanceConstraint:
    """The test of designs on the futures. It remembers how each design fared in each future that it has met."""

    def __init__(self, monte_carlo: MonteCarlo, confidence: float) -> None:
        self.problem = monte_carlo.problem
        self.confidence = confidence
        self._prospects = monte_carlo
        usual = max(256, BATCH * math.ceil(10 / (1 - confidence) / BATCH))
        self._count = monte_carlo.settings.futures_to_choose or usual
        self._may_fail = math.floor((1 - confidence) * self._count + 1e-6)
        self._row_of: dict[bytes, int] = {}
        self._indices = np.zeros((0, len(self.problem.space.axes)), dtype=np.intp)
        self._failed = np.zeros((0, self._count), dtype=bool)
        self._years = np.zeros((0, self._count), dtype=np.int16)
        """By design and future, how long it ran. Zero where the two have not met."""

    @property
    def has_spare_lanes(self) -> bool:
        """Whether a block of runs takes hardly longer than one. It does not where each run needs its own plan."""
        return self.problem.site.system.foresight is None

    def is_met_by(self, indices: Indices, progress: Progress = None) -> Flags:
        """Return whether each design passes in enough of the futures. The verdict is certain."""
        rows = self._rows(indices)
        while len(undecided := np.unique(rows[~self._are_decided(rows)])):
            for _ in self._meet_more(undecided):
                done = np.where(self._are_decided(rows), self._count, self._met(rows))
                report(progress, int(done.sum()), len(rows) * self._count)
        return self._failures(rows) <= self._may_fail

    def screen(self, indices: Indices) -> Flags:
        """Return whether each design may meet the constraint, from fewer runs.

        False is certain. True may only mean that a design has done well in the hardest futures.
        """
        rows = self._rows(indices)
        while len(doubtful := np.unique(rows[self._are_doubtful(rows)])):
            list(self._meet_more(doubtful))
        return self._failures(rows) <= self._may_fail

    def has_screened(self, indices: Indices) -> bool:
        """Return whether `screen` would take no run for these."""
        return not self._are_doubtful(self._rows(indices)).any()

    def _rows(self, indices: Indices) -> Rows:
        rows = np.array([self._row_of.setdefault(index.tobytes(), len(self._row_of)) for index in indices], np.intp)
        if more := len(self._row_of) - len(self._indices):
            self._indices = np.pad(self._indices, ((0, more), (0, 0)))
            self._failed = np.pad(self._failed, ((0, more), (0, 0)))
            self._years = np.pad(self._years, ((0, more), (0, 0)))
            self._indices[rows] = indices
        return rows

    def _failures(self, rows: Rows) -> Rows:
        return np.asarray(self._failed[rows].sum(axis=1))

    def _met(self, rows: Rows) -> Rows:
        return np.asarray(np.count_nonzero(self._years[rows], axis=1))

    def _are_decided(self, rows: Rows) -> Flags:
        failures = self._failures(rows)
        return (failures > self._may_fail) | (failures + self._count - self._met(rows) <= self._may_fail)

    def _are_doubtful(self, rows: Rows) -> Flags:
        """Return whether each design needs more screening.

        It is through once it has met twice as many futures as would fail it, and has failed few of them.
        """
        met = self._met(rows)
        enough = 2 * (self._may_fail + 1)
        does_well = (met >= enough) & (self._failures(rows) <= 2 * (1 - self.confidence) * met)
        return ~(does_well | self._are_decided(rows))

    def _hardest_first(self, row: int, known: Rows) -> Rows:
        """Return the futures that a design has yet to meet, by the failures for each year that the nearest `known`
        ran.
        """
        distance = (np.abs(self._indices[known] - self._indices[row]) / self.problem.space.shape).sum(axis=1)
        alike = known[np.argsort(distance, kind="stable")[:_LIKE_DESIGNS]]
        # A future that none of them has met ranks below those that some have failed, and above the others.
        years = self._years[alike].sum(axis=0) + self.problem.site.system.years / 2
        hardness = (self._failed[alike].sum(axis=0) + 0.1) / years
        # Among equals each design begins somewhere else, so that together they soon try every future.
        order = np.roll(np.arange(self._count), -row * (self._may_fail + 1))
        order = order[np.argsort(-hardness[order], kind="stable")]
        return np.asarray(order[self._years[row, order] == 0])

    def _next_runs(self, rows: Rows) -> Iterator[tuple[Rows, Rows]]:
        """Yield designs and their futures, by batch.

        Each gets enough to fail it, or half as many again as it has met.
        """
        known = np.flatnonzero(self._years.any(axis=1))
        failures = self._failures(rows)
        met = self._met(rows)
        to_fail = self._may_fail + 1 - failures
        to_pass = self._count - self._may_fail - (met - failures)
        wanted = np.minimum(np.maximum(to_fail, met // 2), to_pass)
        queues = [self._hardest_first(row, known) for row in rows]
        designs = rows.repeat([len(each) for each in queues])
        futures = np.concatenate(queues)
        beyond = np.concatenate([np.arange(len(each)) - count for each, count in zip(queues, wanted, strict=True)])
        for number in np.unique(futures[beyond < 0] // BATCH):
            runs = np.flatnonzero(futures // BATCH == number)
            count = int((beyond[runs] < 0).sum())
            count += -count % BATCH if self.has_spare_lanes else 0
            runs = np.sort(runs[np.argsort(beyond[runs], kind="stable")[:count]])
            for start in range(0, len(runs), _RUNS_PER_TASK):
                yield designs[runs[start : start + _RUNS_PER_TASK]], futures[runs[start : start + _RUNS_PER_TASK]]

    def _meet_more(self, rows: Rows) -> Iterator[None]:
        """Run one round. It yields after each task."""
        tasks = list(self._next_runs(rows))
        items = [(self._indices[designs], futures % BATCH, int(futures[0] // BATCH)) for designs, futures in tasks]
        for (designs, futures), table in zip(tasks, self._prospects.map(_run_pairs, items), strict=True):
            self._failed[designs, futures] = ~table["within_limits"]
            self._years[designs, futures] = table["years"]
            yield


class _Candidate(NamedTuple):
    npc: float
    combination: int
    size: int


def _none_is_reliable(confidence: float) -> NoDesignError:
    return NoDesignError(
        "range-too-short",
        f"Some designs pass on the data's own years, but none in {confidence:.4g} of the futures. "
        "Widen the ranges, add a generator, or lower search.confidence.",
    )


def _at_once(constraint: ChanceConstraint, failures: int) -> int:
    """Return how many designs to screen together.

    A lone design leaves lanes idle. The more have failed, the likelier it is that those next in line are needed.
    """
    return min(1 + failures, _MOST_AT_ONCE) if constraint.has_spare_lanes else 1


def chance_constrained_smallest(
    constraint: ChanceConstraint, smallest: Indices, npc: list[float], progress: Progress
) -> Indices:
    """Return the cheapest of the smallest batteries that also meets the constraint.

    The cheapest candidate is tried. If it fails, its combination's next size that passes takes its place.
    """
    problem = constraint.problem
    count = constraint.problem.space.shape[0]
    waiting = [_Candidate(cost, row, int(smallest[row, 0])) for row, cost in enumerate(npc)]
    larger: dict[int, list[_Candidate]] = {}
    failures = 0

    def index_of(candidates: list[_Candidate]) -> Indices:
        indices = smallest[[each.combination for each in candidates]]
        indices[:, 0] = [each.size for each in candidates]
        return indices

    def passes_screening(candidate: _Candidate, size: int) -> bool:
        index = index_of([candidate._replace(size=size)])
        if not constraint.has_screened(index):
            in_line = heapq.nsmallest(_at_once(constraint, failures) - 1, chain(waiting, *larger.values()))
            largest = [each._replace(size=count - 1) for each in in_line if each.combination not in larger]
            constraint.screen(np.concatenate([index, index_of(in_line + largest)]))
        return bool(constraint.screen(index)[0])

    def passing_above(candidate: _Candidate) -> list[_Candidate]:
        # Where even the largest fails, the sizes between are not worth a try each.
        if not passes_screening(candidate, count - 1):
            return []
        curve = problem.evaluate(with_capacities(index_of([candidate]), np.arange(count)), passing_only=True)
        costs = curve[candidate.size + 1 :].query("within_limits")["npc"]
        return [_Candidate(cost, candidate.combination, size) for size, cost in zip(costs.index, costs, strict=True)]

    while waiting:
        report(progress, failures, failures + _USUAL_FAILURES)
        candidate = heapq.heappop(waiting)
        if passes_screening(candidate, candidate.size) and constraint.is_met_by(index_of([candidate]))[0]:
            return index_of([candidate])
        failures += 1
        if candidate.combination not in larger:
            larger[candidate.combination] = passing_above(candidate)
        if larger[candidate.combination]:
            heapq.heappush(waiting, larger[candidate.combination].pop(0))
    raise _none_is_reliable(constraint.confidence)


def _with_runners_up(
    records: pd.DataFrame, objectives: Sequence[str], rows: pd.Index, screened: set[int], count: int
) -> pd.Index:
    """Add the designs that would come to the front if these failed, and so on, until there are `count`."""
    while len(rows) < count and len(more := front_of(records.drop(rows), objectives).index.difference(list(screened))):
        rows = rows.union(more)
    return rows


def chance_constrained_front(
    constraint: ChanceConstraint, indices: Indices, records: pd.DataFrame, progress: Progress
) -> tuple[Indices, pd.DataFrame]:
    """Strike out the front's designs that fail, and try its neighbours, until all on it meet the constraint."""
    problem = constraint.problem
    objectives = constraint.problem.site.scenario.search.objectives
    records = records.copy()
    screened: set[int] = set()
    seen = {row.tobytes() for row in indices}
    screening, proving = stages(progress, 1, 1)
    failures = 0
    while len(front := front_of(records, objectives).index):
        report(screening, failures, failures + _USUAL_FAILURES)
        if (rows := front.difference(list(screened))).empty:
            if (safe := constraint.is_met_by(indices[front], proving)).all():
                return indices, records
            records.loc[front[~safe], "within_limits"] = False
            continue
        if not constraint.has_screened(indices[rows]):
            rows = _with_runners_up(records, objectives, rows, screened, _at_once(constraint, failures))
        failed = rows[~constraint.screen(indices[rows])]
        records.loc[failed, "within_limits"] = False
        failures += len(failed)
        screened.update(rows)
        near = problem.space.neighbours(indices[rows])
        if len(new := near[np.array([row.tobytes() not in seen for row in near], dtype=bool)]):
            seen.update(row.tobytes() for row in new)
            indices = np.concatenate([indices, new])
            records = pd.concat([records, problem.evaluate(new, passing_only=True)], ignore_index=True)
    raise _none_is_reliable(constraint.confidence)
