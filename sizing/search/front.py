"""The Pareto front: which designs no other beats, which of those to point out, and the archive that a search keeps."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from models.units import Floats
from sizing.search.evaluation import SizingProblem
from sizing.search.space import Indices

_WORST = 1e100
_COST_DECIMALS = 6


_NO_DESIGN = 1e9


def scores(records: pd.DataFrame, objectives: Sequence[str]) -> Floats:
    """Return a column for each objective, in which less is better. No battery ranks last on life."""
    columns = [
        -records[name].fillna(0.0) if name == "battery_life_years" else records[name].fillna(_WORST)
        for name in objectives
    ]
    return np.column_stack(columns).astype(float)


def front_of(records: pd.DataFrame, objectives: Sequence[str]) -> pd.DataFrame:
    """Return the designs within the limits that no other beats, cheapest first. Of equals, the cheapest stays."""
    import moocore

    order = ["npc", "capacity_kwh", "pv_kwp", "wind_count", "generator_kw", "soc_min", "soc_max"]
    passing = records.loc[records["within_limits"], list({*order, *objectives})]
    # Costs that differ only in their last bits are equal, and the smaller design then comes first.
    passing = passing.round({"npc": _COST_DECIMALS}).sort_values(order)
    if passing.empty:
        return records.iloc[:0]
    distinct, first = np.unique(scores(passing, objectives), axis=0, return_index=True)
    best = moocore.is_nondominated(distinct) if len(objectives) > 1 else np.arange(len(first)) == 0
    return records.loc[passing.index[np.sort(first[best])]]


def picks_of(front: pd.DataFrame, objectives: Sequence[str]) -> dict[str, int]:
    """Return the row labels of the cheapest design, the longest-lived and the knee.

    With each objective scaled from 0 to 1 over the front, the knee has the least sum.
    """
    values = scores(front, objectives)
    scaled = (values - values.min(axis=0)) / np.maximum(np.ptp(values, axis=0), 1e-300)
    rows = {
        "cheapest": 0,
        "longest_lived": scores(front, ["battery_life_years"]).argmin(),
        "knee": scaled.sum(axis=1).argmin(),
    }
    return {name: int(front.index[int(row)]) for name, row in rows.items()}


class Archive:
    """The designs that a search has tried, so that none is simulated twice, and their front."""

    def __init__(self, problem: SizingProblem, objectives: list[str]) -> None:
        self._evaluator = problem
        self._objectives = objectives
        self._indices: list[Indices] = []
        self._records: list[pd.DataFrame] = []
        self._verdicts: dict[bytes, Floats] = {}
        self._front_records: pd.DataFrame | None = None
        self.front = np.zeros((0, len(problem.space.axes)), dtype=np.intp)

    def __len__(self) -> int:
        return len(self._verdicts)

    def untried(self, indices: Indices) -> Indices:
        """Return those of these designs that make sense and have not been tried, each once."""
        indices = np.unique(indices[self._evaluator.space.is_design(indices)], axis=0)
        return np.asarray(indices[np.array([row.tobytes() not in self._verdicts for row in indices], dtype=bool)])

    def beside_the_front(self) -> Indices:
        """Return the untried designs that are one step from it along an axis."""
        return self.untried(self._evaluator.space.neighbours(self.front))

    def add(self, indices: Indices) -> None:
        """Simulate these designs, and update the front."""
        if not len(indices):
            return
        records = self._evaluator.evaluate(indices, passing_only=True)
        verdicts = np.column_stack([scores(records, self._objectives), self._evaluator.limits.excess(records)])
        self._verdicts.update(zip((row.tobytes() for row in indices), verdicts, strict=True))
        self._indices.append(indices)
        self._records.append(records)
        candidates = pd.concat([self._front_records, records], ignore_index=True)
        self._front_records = front_of(candidates, self._objectives)
        self.front = np.concatenate([self.front, indices])[self._front_records.index]

    def verdicts(self, indices: Indices) -> Floats:
        """Return a row for each design: its scores, and last how far it is outside the limits."""
        no_design = np.full(len(self._objectives) + 1, _NO_DESIGN)
        return np.array([self._verdicts.get(row.tobytes(), no_design) for row in indices])

    def tried(self) -> Indices:
        """Return all the designs that have been tried."""
        return np.concatenate(self._indices)

    def everything(self) -> tuple[Indices, pd.DataFrame]:
        """Return all the designs that have been tried, with their records."""
        return self.tried(), pd.concat(self._records, ignore_index=True)
