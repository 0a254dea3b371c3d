"""How the best design moves as keys change."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from sizing.errors import InputError
from sizing.result import SiteResult
from sizing.scenario.loading import Overrides, ScenarioLike, sizing_scenario
from sizing.scenario.messages import shown
from sizing.search.record import Design
from sizing.studies.batch import Aim, as_table, best_design, best_rows, check_best, for_lowest_cost
from sizing.studies.provenance import basis_of, fingerprint
from sizing.work.progress import Progress, stages
from sizing.work.runner import CheckpointFolder, runner_for


@dataclass(frozen=True, eq=False, kw_only=True)
class Sensitivity(SiteResult):
    """The result of `sensitivity`: the best design as written, and a row for each value that was tried."""

    command = "sensitivity"
    base: Design
    runs: pd.DataFrame = field(repr=False)


def sensitivity(
    scenario: ScenarioLike,
    vary: Mapping[str, Sequence[Any]],
    overrides: Overrides = None,
    *,
    best: Aim = "cheapest",
    threads: int | None = None,
    checkpoint: CheckpointFolder = None,
    scheduler: str | None = None,
    progress: Progress = None,
) -> Sensitivity:
    """Search again for each value of each key in `vary`, one key at a time."""
    check_best(best)
    base = sizing_scenario(scenario, overrides)
    if not vary or any(
        isinstance(values, str | Mapping) or not hasattr(values, "__len__") or not len(values)
        for values in vary.values()
    ):
        raise InputError("Give each key a list of values, as in --vary 'battery.cost_per_kwh=[200, 400]'.")
    pairs = [(key, value) for key, values in vary.items() for value in values]
    cases = [sizing_scenario(base, {key: value}) for key, value in pairs]
    problem = for_lowest_cost(base, best, threads)
    with runner_for(
        ["sensitivity", best, fingerprint(base, problem.site.sources), [fingerprint(case) for case in cases]],
        checkpoint,
        scheduler,
    ) as runner:
        for_the_base, for_the_cases = stages(progress, 1, len(cases))
        result = best_design(problem, best, runner, for_the_base)
        rows = list(best_rows(cases, best, threads, runner, for_the_cases))
    first: dict[str, list[Any]] = {
        "key": [key for key, _ in pairs],
        "value": [value if isinstance(value, int | float | str) else shown(value) for _, value in pairs],
    }
    return Sensitivity(base=result.design, runs=as_table(first, rows), warnings=result.warnings, **basis_of(problem))
