"""A study's designs, evaluated in batches wherever its runner puts them."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from dispatch.simulator import Simulator
from sizing.scenario.ageing import life_spread
from sizing.search.bench import Bench, run_designs
from sizing.search.limits import Limits
from sizing.search.space import Indices, Space
from sizing.site.build import Site
from sizing.work.identity import identity_of
from sizing.work.progress import Progress, report
from sizing.work.runner import Runner

_DESIGNS_A_BATCH = 1024
_PLANNED_A_BATCH = 128
"""A design that looks ahead takes far longer, and progress is shown batch by batch."""


@dataclass(frozen=True)
class Evaluator:
    site: Site
    space: Space
    limits: Limits
    simulator: Simulator
    runner: Runner = field(default_factory=Runner)

    @cached_property
    def bench(self) -> Bench:
        # On a cluster the tasks are what runs side by side.
        simulator = replace(self.simulator, threads=1) if self.runner.cluster else self.simulator
        scenario = self.site.scenario
        spread = life_spread(scenario.battery.ageing) if scenario.battery else None
        return Bench(simulator, self.site.prices, self.space, self.limits, spread)

    @cached_property
    def key(self) -> str:
        return identity_of(self.bench)

    def evaluate(self, indices: Indices, progress: Progress = None, passing_only: bool = False) -> pd.DataFrame:
        """With `passing_only`, a design is given up once it breaks a limit.

        Its figures then only show how far off it is.
        """
        a_batch = _PLANNED_A_BATCH if self.simulator.system.foresight else _DESIGNS_A_BATCH
        starts = range(0, len(indices), a_batch)
        items = [(indices[start : start + a_batch], passing_only) for start in starts]
        columns: dict[str, Any] = {}
        for start, records in zip(starts, self.runner.map(run_designs, self.bench, self.key, items), strict=True):
            for name, values in records.items():
                if not start:
                    columns[str(name)] = np.empty(len(indices), values.to_numpy().dtype)
                columns[str(name)][start : start + len(records)] = values
            report(progress, start + len(records), len(indices))
        return self.bench.completed(indices, pd.DataFrame(columns, copy=False))
