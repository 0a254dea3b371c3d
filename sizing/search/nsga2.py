"""pymoo's NSGA-II over the search space's indices, with no design simulated twice."""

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

from sizing.scenario.search import SearchSection
from sizing.search.evaluation import SizingProblem
from sizing.search.front import Archive
from sizing.search.space import Indices, Space
from sizing.work.progress import Progress, report, reporting

_WHOLE_BLOCKS = 64
"""The simulator takes no longer for this many designs than for somewhat fewer."""
_LEAST_PATIENCE = 15
"""The search ends once the front has stood still for this many generations, and for a quarter of them."""


class _NoRepeats(DuplicateElimination):  # type: ignore[misc]
    """A quicker way to find the duplicates that pymoo's default finds, which measures every distance between designs.

    pymoo's `HashDuplicateElimination` will not do: it applies its key function to that function's own result.
    """

    def _do(self, pop: Any, other: Any, is_duplicate: Any) -> Any:
        if other is not None:
            known = {each.X.tobytes() for each in other}
            return np.array([each.X.tobytes() in known for each in pop])
        return pd.Index([each.X.tobytes() for each in pop]).duplicated()


def _algorithm(space: Space, search: SearchSection) -> Any:
    """Set up NSGA-II. Its variables are the indices along the axes that are searched."""
    Config.warnings["not_compiled"] = False  # It would go to standard output.
    shape = np.array(space.shape)
    free = shape > 1
    first = np.random.default_rng(search.seed).integers(shape[free], size=(search.population, free.sum()))
    # If anything is within the limits, the most generous design most likely is.
    first[0] = space.most_generous[0, free]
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
    return algorithm.setup(problem, termination=("n_gen", search.generations), seed=search.seed)


def evolve(problem: SizingProblem, search: SearchSection, progress: Progress, also: Indices | None = None) -> Archive:
    """Breed at most population x generations designs. `also` are designs to add to them at the end."""
    algorithm = _algorithm(problem.space, search)
    archive = Archive(problem, list(search.objectives))
    free = np.array(problem.space.shape) > 1
    last_change = 0
    rng = np.random.default_rng(search.seed)
    for generation in reporting(progress, range(search.generations)):
        offspring = algorithm.ask()
        if offspring is None or not len(offspring):
            break
        indices = np.zeros((len(offspring), len(free)), dtype=np.intp)
        indices[:, free] = offspring.get("X")
        new = archive.untried(indices)
        before = archive.front
        # Lanes that the offspring leave empty go to the front's neighbours.
        spare = min(-len(new) % _WHOLE_BLOCKS, search.population - len(new))
        archive.add(np.unique(np.concatenate([new, rng.permutation(archive.beside_the_front())[:spare]]), axis=0))
        verdicts = archive.verdicts(indices)
        offspring.set("F", verdicts[:, :-1], "G", verdicts[:, -1:], "H", np.zeros((len(offspring), 0)))
        algorithm.tell(infills=offspring)
        if not (len(before) and np.array_equal(before, archive.front)):
            last_change = generation
        if generation - last_change >= max(_LEAST_PATIENCE, search.generations / 4):
            break
    if also is not None:
        archive.add(archive.untried(also))
    most = search.population * search.generations
    while len(near := archive.beside_the_front()[: max(most - len(archive), 0)]):
        archive.add(near)
    report(progress, search.generations, search.generations)
    return archive
