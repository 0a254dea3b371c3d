"""From the answer on the data's own years to one that also holds in enough futures.

Costs and lives stay those of the data's own years. Only the designs that would be the answer, or are next in line,
meet the futures. They are screened on the hardest of those, and the rest are spent only on what is left at the end.
"""

import heapq
from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np
import pandas as pd

from sizing.errors import NoDesignError
from sizing.search.ascent import with_capacities
from sizing.search.front import front_of
from sizing.search.judge import Judge
from sizing.search.space import Indices
from sizing.work.progress import Progress, report, stages

_MOST_AT_ONCE = 24
_USUAL_FAILURES = 200
"""How many will fail is not known. After so many, the screening is shown as half done."""


class _Candidate(NamedTuple):
    npc: float
    combination: int
    size: int


def _not_safe(confidence: float) -> NoDesignError:
    return NoDesignError(
        "range-too-short",
        f"Some designs pass on the data's own years, but none in {confidence:.4g} of the futures. "
        "Widen the ranges, add a generator, or lower search.confidence.",
    )


def _at_once(judge: Judge, failures: int) -> int:
    """A lone design leaves lanes idle. The more have failed, the likelier it is that those next in line are needed."""
    return min(1 + failures, _MOST_AT_ONCE) if judge.has_spare_lanes else 1


def safe_smallest(judge: Judge, smallest: Indices, npc: list[float], progress: Progress) -> Indices:
    """The cheapest candidate is tried. If it fails, its combination's next size that passes takes its place."""
    evaluator, count = judge.evaluator, judge.evaluator.space.shape[0]
    waiting = [_Candidate(cost, row, int(smallest[row, 0])) for row, cost in enumerate(npc)]
    larger: dict[int, list[_Candidate]] = {}
    failures = 0

    def index_of(candidates: list[_Candidate]) -> Indices:
        indices = smallest[[each.combination for each in candidates]]
        indices[:, 0] = [each.size for each in candidates]
        return indices

    def looks_safe(candidate: _Candidate, size: int) -> bool:
        index = index_of([candidate._replace(size=size)])
        if not judge.knows(index):
            in_line = heapq.nsmallest(_at_once(judge, failures) - 1, chain(waiting, *larger.values()))
            largest = [each._replace(size=count - 1) for each in in_line if each.combination not in larger]
            judge.look_safe(np.concatenate([index, index_of(in_line + largest)]))
        return bool(judge.look_safe(index)[0])

    def passing_above(candidate: _Candidate) -> list[_Candidate]:
        # Where even the largest fails, the sizes between are not worth a try each.
        if not looks_safe(candidate, count - 1):
            return []
        curve = evaluator.evaluate(with_capacities(index_of([candidate]), np.arange(count)), passing_only=True)
        costs = curve[candidate.size + 1 :].query("within_limits")["npc"]
        return [_Candidate(cost, candidate.combination, size) for size, cost in zip(costs.index, costs, strict=True)]

    while waiting:
        report(progress, failures, failures + _USUAL_FAILURES)
        candidate = heapq.heappop(waiting)
        if looks_safe(candidate, candidate.size) and judge.are_safe(index_of([candidate]))[0]:
            return index_of([candidate])
        failures += 1
        if candidate.combination not in larger:
            larger[candidate.combination] = passing_above(candidate)
        if larger[candidate.combination]:
            heapq.heappush(waiting, larger[candidate.combination].pop(0))
    raise _not_safe(judge.confidence)


def _with_runners_up(
    records: pd.DataFrame, objectives: Sequence[str], rows: pd.Index, screened: set[int], count: int
) -> pd.Index:
    """With the designs that would come to the front if these failed, and so on, until there are `count`."""
    while len(rows) < count and len(more := front_of(records.drop(rows), objectives).index.difference(list(screened))):
        rows = rows.union(more)
    return rows


def safe_front(
    judge: Judge, indices: Indices, records: pd.DataFrame, progress: Progress
) -> tuple[Indices, pd.DataFrame]:
    """Designs on the front that fail are struck out, and the front's neighbours tried, until all on it are safe."""
    evaluator, objectives = judge.evaluator, judge.evaluator.site.scenario.search.objectives
    records, screened, seen = records.copy(), set[int](), {row.tobytes() for row in indices}
    (screening, proving), failures = stages(progress, 1, 1), 0
    while len(front := front_of(records, objectives).index):
        report(screening, failures, failures + _USUAL_FAILURES)
        if (rows := front.difference(list(screened))).empty:
            if (safe := judge.are_safe(indices[front], proving)).all():
                return indices, records
            records.loc[front[~safe], "within_limits"] = False
            continue
        if not judge.knows(indices[rows]):
            rows = _with_runners_up(records, objectives, rows, screened, _at_once(judge, failures))
        failed = rows[~judge.look_safe(indices[rows])]
        records.loc[failed, "within_limits"] = False
        failures += len(failed)
        screened.update(rows)
        near = evaluator.space.neighbours(indices[rows])
        if len(new := near[np.array([row.tobytes() not in seen for row in near], dtype=bool)]):
            seen.update(row.tobytes() for row in new)
            indices = np.concatenate([indices, new])
            records = pd.concat([records, evaluator.evaluate(new, passing_only=True)], ignore_index=True)
    raise _not_safe(judge.confidence)
