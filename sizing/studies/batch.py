"""One search after another, each giving a row of one table. `sensitivity` and `sites` share it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import fields, replace
from typing import Any, Literal, get_args

import pandas as pd

from sizing.errors import InputError, NoDesignError, suggest
from sizing.scenario.loading import sizing_scenario
from sizing.scenario.site import Scenario
from sizing.search.evaluation import SizingProblem
from sizing.search.record import Design
from sizing.studies.battery_life import outside_columns
from sizing.studies.best import Best, find_best
from sizing.studies.min_battery import MinBattery, find_smallest
from sizing.studies.setup import prepare
from sizing.work.progress import Progress, finish, stages
from sizing.work.runner import Runner

Aim = Literal["cheapest", "min-battery"]


def for_lowest_cost(scenario: Scenario, best: Aim, threads: int | None) -> SizingProblem:
    """Prepare a scenario for a search whose one objective is the cost."""
    scenario = sizing_scenario(scenario, {"search.objectives": ["npc"]})
    return prepare(scenario, threads, "numba", "best" if best == "cheapest" else best)


def best_design(problem: SizingProblem, best: Aim, runner: Runner, progress: Progress) -> Best | MinBattery:
    """Run the search that `best` names."""
    find = find_smallest if best == "min-battery" else find_best
    return find(replace(problem, runner=runner), progress)


def best_rows(
    cases: Sequence[Scenario | InputError], best: Aim, threads: int | None, runner: Runner, progress: Progress
) -> Iterator[dict[str, Any]]:
    """Search each case, and yield its row. A case that fails gets a row that says why."""
    for case, stage in zip(cases, stages(progress, *[1] * len(cases)), strict=True):
        try:
            if isinstance(case, InputError):
                raise case
            result = best_design(for_lowest_cost(case, best, threads), best, runner, stage)
            hashed = " ".join(f"{name}:{each['sha256']}" for name, each in result.provenance["inputs"].items())
            yield {
                "status": "ok",
                **vars(result.design),
                **outside_columns(result.outside_tested_range),
                "message": " ".join(result.warnings),
                "input_sha256": hashed,
            }
        except (InputError, NoDesignError) as error:
            yield {"status": getattr(error, "reason", "bad-input"), "message": " ".join(str(error).split())}
        finish(stage)


def as_table(first: Mapping[str, Sequence[Any]], rows: list[dict[str, Any]]) -> pd.DataFrame:
    """Join the columns `first` and the rows of `best_rows` into one table."""
    names = [each.name for each in fields(Design)]
    released = names.index("within_limits") + 1  # Newer columns come last, so that none moves.
    columns = [
        "status",
        *names[:released],
        *outside_columns(None),
        "message",
        "input_sha256",
        *names[released:],
    ]
    return pd.concat([pd.DataFrame(first, dtype=object), pd.DataFrame(rows, columns=columns)], axis=1)


def check_best(best: str) -> None:
    """Refuse a name that is not that of a search."""
    if best not in get_args(Aim):
        raise InputError(f'best = "{best}": not known. {suggest(best, get_args(Aim))}')
