"""Every design in the search space, and their exact front."""

from dataclasses import dataclass, field

import pandas as pd

from dispatch.simulator import Backend
from sizing.errors import InputError
from sizing.scenario.loading import Overrides, ScenarioLike, sizing_scenario
from sizing.studies.pareto import Front, front_fields
from sizing.studies.setup import study
from sizing.work.progress import Progress
from sizing.work.runner import CheckpointFolder


@dataclass(frozen=True, eq=False, kw_only=True)
class Sweep(Front):
    """The result of `sweep`: a front, and the record of every design."""

    command = "sweep"
    designs: pd.DataFrame = field(repr=False)


def sweep(
    scenario: ScenarioLike,
    overrides: Overrides = None,
    *,
    threads: int | None = None,
    backend: Backend = "numba",
    checkpoint: CheckpointFolder = None,
    scheduler: str | None = None,
    progress: Progress = None,
) -> Sweep:
    """Simulate every design in the search space for the exact front, which is empty if nothing is within the limits."""
    checked = sizing_scenario(scenario, overrides)
    if checked.search.confidence is not None:
        raise InputError(
            "search.confidence is for best, min-battery and pareto. A sweep runs on the data's own years: remove it.",
            keys=["search.confidence"],
        )
    with study("sweep", checked, threads, backend, checkpoint, scheduler) as problem:
        indices = problem.space.every_design()
        records = problem.evaluate(indices, progress)
        return Sweep(**front_fields(problem, indices, records), designs=records)
