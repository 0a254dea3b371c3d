"""Whether designs pass in enough of the futures on which a search chooses, found with as few runs as will tell.

A design meets first the futures in which the designs most like it have failed, and no more once its verdict is certain.
The order changes the work, but no verdict.
"""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from models.units import Flags
from sizing.search.futures import BATCH, CHOOSING, Outlook, Prospects
from sizing.search.space import Indices
from sizing.work.progress import Progress, report

_RUNS_A_TASK = 8 * BATCH
_LIKE_DESIGNS = 24

Rows = NDArray[np.intp]


def _run_pairs(outlook: Outlook, item: tuple[Indices, Rows, int]) -> pd.DataFrame:
    """Each design in one future of a batch: whether it passes, and how many years it takes to tell."""
    indices, futures, number = item
    batch, bench = outlook.batch(CHOOSING, number), outlook.bench
    ample = bench.space.size_of(indices, "generator_kw") >= batch.ample_generator_kw[futures]
    passes = ample & ~bench.fails_unsimulated(indices) & math.isinf(bench.limits.generator_hours)
    years = np.full(len(indices), batch.simulator.system.years)
    if len(runs := np.flatnonzero(~passes)):
        load_kwh = batch.yearly_load_kwh[futures[runs]]
        designs, allowance = bench.space.designs(indices[runs]), bench.limits.allowance(load_kwh.sum(axis=1))
        operation = batch.simulator.run(
            designs, allowance=allowance, futures=batch.futures.taken(futures[runs]), past_the_end=False
        )
        passes[runs] = bench.are_within_limits(indices[runs], operation, load_kwh)
        years[runs] = 1 + (~allowance.passed(operation.yearly)[:, :-1]).sum(axis=1)
    return pd.DataFrame({"within_limits": passes, "years": years})


class Judge:
    """It remembers how each design fared in each future that it has met."""

    def __init__(self, prospects: Prospects, confidence: float) -> None:
        self.evaluator, self.confidence, self._prospects = prospects.evaluator, confidence, prospects
        usual = max(256, BATCH * math.ceil(10 / (1 - confidence) / BATCH))
        self._count = prospects.settings.futures_to_choose or usual
        self._may_fail = math.floor((1 - confidence) * self._count + 1e-6)
        self._row_of: dict[bytes, int] = {}
        self._indices = np.zeros((0, len(self.evaluator.space.axes)), dtype=np.intp)
        self._failed = np.zeros((0, self._count), dtype=bool)
        self._years = np.zeros((0, self._count), dtype=np.int16)
        """By design and future, how long it ran. Zero where the two have not met."""

    @property
    def has_spare_lanes(self) -> bool:
        """Whether a block of runs takes hardly longer than one. It does not where each run needs its own plan."""
        return self.evaluator.site.system.foresight is None

    def are_safe(self, indices: Indices, progress: Progress = None) -> Flags:
        rows = self._rows(indices)
        while len(undecided := np.unique(rows[~self._are_decided(rows)])):
            for _ in self._meet_more(undecided):
                done = np.where(self._are_decided(rows), self._count, self._met(rows))
                report(progress, int(done.sum()), len(rows) * self._count)
        return self._failures(rows) <= self._may_fail

    def look_safe(self, indices: Indices) -> Flags:
        """False is certain. True may only mean that a design has done well in the hardest futures."""
        rows = self._rows(indices)
        while len(doubtful := np.unique(rows[self._are_doubtful(rows)])):
            list(self._meet_more(doubtful))
        return self._failures(rows) <= self._may_fail

    def knows(self, indices: Indices) -> bool:
        """Whether `look_safe` would take no run for these."""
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
        """A design looks safe once it has met twice as many futures as would fail it, and has failed few of them."""
        met, enough = self._met(rows), 2 * (self._may_fail + 1)
        does_well = (met >= enough) & (self._failures(rows) <= 2 * (1 - self.confidence) * met)
        return ~(does_well | self._are_decided(rows))

    def _hardest_first(self, row: int, known: Rows) -> Rows:
        """The futures that a design has yet to meet, by the failures for each year that the nearest `known` ran."""
        distance = (np.abs(self._indices[known] - self._indices[row]) / self.evaluator.space.shape).sum(axis=1)
        alike = known[np.argsort(distance, kind="stable")[:_LIKE_DESIGNS]]
        # A future that none of them has met ranks below those that some have failed, and above the others.
        years = self._years[alike].sum(axis=0) + self.evaluator.site.system.years / 2
        hardness = (self._failed[alike].sum(axis=0) + 0.1) / years
        # Among equals each design begins somewhere else, so that together they soon try every future.
        order = np.roll(np.arange(self._count), -row * (self._may_fail + 1))
        order = order[np.argsort(-hardness[order], kind="stable")]
        return np.asarray(order[self._years[row, order] == 0])

    def _next_runs(self, rows: Rows) -> Iterator[tuple[Rows, Rows]]:
        """Designs and their futures, by batch. Each gets enough to fail it, or half as many again as it has met."""
        known, failures, met = np.flatnonzero(self._years.any(axis=1)), self._failures(rows), self._met(rows)
        to_fail, to_pass = self._may_fail + 1 - failures, self._count - self._may_fail - (met - failures)
        wanted = np.minimum(np.maximum(to_fail, met // 2), to_pass)
        queues = [self._hardest_first(row, known) for row in rows]
        designs, futures = rows.repeat([len(each) for each in queues]), np.concatenate(queues)
        beyond = np.concatenate([np.arange(len(each)) - count for each, count in zip(queues, wanted, strict=True)])
        for number in np.unique(futures[beyond < 0] // BATCH):
            runs = np.flatnonzero(futures // BATCH == number)
            count = int((beyond[runs] < 0).sum())
            count += -count % BATCH if self.has_spare_lanes else 0
            runs = np.sort(runs[np.argsort(beyond[runs], kind="stable")[:count]])
            for start in range(0, len(runs), _RUNS_A_TASK):
                yield designs[runs[start : start + _RUNS_A_TASK]], futures[runs[start : start + _RUNS_A_TASK]]

    def _meet_more(self, rows: Rows) -> Iterator[None]:
        """One round. It yields after each task."""
        tasks = list(self._next_runs(rows))
        items = [(self._indices[designs], futures % BATCH, int(futures[0] // BATCH)) for designs, futures in tasks]
        for (designs, futures), table in zip(tasks, self._prospects.map(_run_pairs, items), strict=True):
            self._failed[designs, futures], self._years[designs, futures] = ~table["within_limits"], table["years"]
            yield
