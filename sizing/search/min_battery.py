"""The smallest battery within the limits, for each combination of the other sizes.

Unserved energy does not always fall as the battery grows, because replacement dates and generator starts
move. So no size below the answer is skipped: a bisection could miss the minimum.
"""

import numpy as np
import pandas as pd

from sizing.search.evaluation import SizingProblem
from sizing.search.space import Indices
from sizing.work.progress import Progress, report

_DESIGNS_PER_WAVE = 256


def with_capacities(combinations: Indices, capacities: Indices) -> Indices:
    """Return each combination with the first capacity, then each with the second, and so on."""
    indices = np.tile(combinations, (len(capacities), 1))
    indices[:, 0] = np.repeat(capacities, len(combinations))
    return indices


def smallest_batteries(problem: SizingProblem, progress: Progress) -> tuple[Indices, pd.DataFrame]:
    """Return each combination with its smallest battery, and their records, with the cheapest first.

    A combination for which no size is enough is left out.
    """
    still_open = problem.space.every_design(capacities=1)
    count = problem.space.shape[0]
    indices = []
    records = []
    tried = 0
    while len(still_open) and tried < count:
        report(progress, tried, count)
        capacities = np.arange(tried, min(tried + max(_DESIGNS_PER_WAVE // len(still_open), 1), count))
        wave = with_capacities(still_open, capacities)
        found = problem.evaluate(wave, passing_only=True)
        passes = found["within_limits"].to_numpy().reshape(len(capacities), -1)
        closed = passes.any(axis=0)
        rows = passes.argmax(axis=0)[closed] * len(still_open) + np.flatnonzero(closed)
        indices.append(wave[rows])
        records.append(found.iloc[rows])
        still_open = still_open[~closed]
        tried = tried + len(capacities)
    report(progress, count, count)
    table = pd.concat(records, ignore_index=True).sort_values(["npc", "capacity_kwh"], kind="stable")
    return np.concatenate(indices)[table.index], table.reset_index(drop=True)
