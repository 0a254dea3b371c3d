"""pymoo's NSGA-II over the grid's indices, with no design simulated twice."""

from typing import Any

import numpy as np
import pandas as pd
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.config import Config
from pymoo.core.duplicate import DuplicateElimination
from pymoo.core.problem import Problem
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.pm import PM
from pymoo.operators.repair.rounding import RoundingRepair

from models.units import Floats
from sizing.scenario.schema import Search
from sizing.search.evaluator import Evaluator, Progress
from sizing.search.front import front_of, scores
from sizing.search.grid import Indices

_NO_DESIGN = 1e9


class _Archive:
    """Everything evaluated so far."""

    def __init__(self, evaluator: Evaluator, objectives: list[str]) -> None:
        self.evaluator, self.objectives = evaluator, objectives
        self.indices: list[Indices] = []
        self.records: list[pd.DataFrame] = []
        self._known: dict[bytes, Floats] = {}

    def judge(self, indices: Indices, most_new: int | None = None) -> Floats:
        """A row for each design: its scores, and last how far it is outside the limits."""
        new = np.unique(indices, axis=0)
        new = new[
            self.evaluator.grid.has_window(new)
            & np.array([row.tobytes() not in self._known for row in new], dtype=bool)
        ][:most_new]
        if len(new):
            records = self.evaluator.evaluate(new, passing_only=True)
            verdicts = np.column_stack([scores(records, self.objectives), self.evaluator.limits.excess(records)])
            self._known.update(zip((row.tobytes() for row in new), verdicts, strict=True))
            self.indices.append(new)
            self.records.append(records)
        no_design = np.full(len(self.objectives) + 1, _NO_DESIGN)
        return np.array([self._known.get(row.tobytes(), no_design) for row in indices])

    def everything(self) -> tuple[Indices, pd.DataFrame]:
        return np.concatenate(self.indices), pd.concat(self.records, ignore_index=True)


def _polish(archive: _Archive, budget: int) -> None:
    """Try the front's neighbours, one step along each axis, until none is new or `budget` designs are spent."""
    tried = 0
    while tried < (tried := sum(map(len, archive.indices))) < budget:
        indices, records = archive.everything()
        front = indices[front_of(records, archive.objectives).index]
        if len(front):
            archive.judge(archive.evaluator.grid.neighbours(front), most_new=budget - tried)


class _NoRepeats(DuplicateElimination):  # type: ignore[misc]
    """It finds what pymoo's default does, which measures every distance between designs."""

    def _do(self, pop: Any, other: Any, is_duplicate: Any) -> Any:
        if other is not None:
            known = {each.X.tobytes() for each in other}
            return np.array([each.X.tobytes() in known for each in pop])
        return pd.Index([each.X.tobytes() for each in pop]).duplicated()


def evolve(evaluator: Evaluator, search: Search, progress: Progress) -> tuple[Indices, pd.DataFrame]:
    """Every design that the search evaluated, with its record."""

    Config.warnings["not_compiled"] = False  # It would go to standard output.
    shape = np.array(evaluator.grid.shape)
    free = shape > 1
    archive = _Archive(evaluator, list(search.objectives))
    first = np.random.default_rng(search.seed).integers(shape[free], size=(search.population, free.sum()))
    # If anything is within the limits, the most generous design most likely is.
    first[0] = evaluator.grid.most_generous[0, free]
    # The half steps at both ends give the first and the last value as much room as the others.
    problem = Problem(
        n_var=int(free.sum()), n_obj=len(search.objectives), n_ieq_constr=1, xl=-0.499, xu=shape[free] - 0.501
    )
    algorithm = NSGA2(
        pop_size=search.population,
        sampling=first,
        crossover=SBX(eta=15, vtype=float, repair=RoundingRepair()),
        mutation=PM(eta=10, vtype=float, repair=RoundingRepair()),
        eliminate_duplicates=_NoRepeats(),
    )
    algorithm.setup(problem, termination=("n_gen", search.generations), seed=search.seed)
    for generation in range(search.generations):
        if progress:
            progress(generation, search.generations)
        offspring = algorithm.ask()
        if offspring is None or not len(offspring):
            break
        indices = np.zeros((len(offspring), len(shape)), dtype=np.intp)
        indices[:, free] = offspring.get("X")
        verdicts = archive.judge(indices)
        offspring.set("F", verdicts[:, :-1], "G", verdicts[:, -1:], "H", np.zeros((len(offspring), 0)))
        algorithm.tell(infills=offspring)
    _polish(archive, search.population * search.generations)
    if progress:
        progress(search.generations, search.generations)
    return archive.everything()
