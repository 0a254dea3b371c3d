"""A scenario beside its alternatives, each at its best sizes."""

from collections.abc import Iterator
from dataclasses import dataclass, field, fields, replace
from typing import Any, NamedTuple

import pandas as pd

from dispatch.simulator import Backend
from sizing.errors import InputError, NoDesignError, suggest
from sizing.notices import Code, Notice, PlainWords, Rank, Severity
from sizing.result import NOT_IN_JSON, SiteResult
from sizing.scenario.alternatives import opening_for
from sizing.scenario.loading import Overrides, ScenarioLike, sizing_scenario
from sizing.scenario.site import Scenario
from sizing.search.confidence import split_progress
from sizing.search.evaluation import SizingProblem
from sizing.search.optimiser import search_cheapest
from sizing.search.record import Design
from sizing.search.runners_up import runner_up_rows, with_other_batteries_polished
from sizing.studies.best import appraised_rows
from sizing.studies.provenance import basis_of, fingerprint, hashes, settings
from sizing.studies.setup import prepare
from sizing.studies.simulate import notices as design_warnings
from sizing.studies.simulate.appraisal import BaselineRun, Returns, run_today
from sizing.studies.simulate.baseline import Baseline
from sizing.studies.simulate.buildable import sizes_out_of_proportion
from sizing.studies.simulate.other_rules import better_strategy
from sizing.wording import listed
from sizing.work.progress import Progress, finish, stages
from sizing.work.runner import CheckpointFolder, runner_for

AS_WRITTEN = "As written"
"""The scenario's own row has this name where the project has none."""
_PLANNING_WEIGHT = 5
"""For the progress bar, a search under a strategy that plans counts as this many."""
_OF_THE_MONEY = ("years", "discount_rate", "inflation_rate", "salvage", "currency")
_WORTH = (*Returns._fields, "first_year_bill", "saving_from_purchase")

ALTERNATIVE_FAILED = Code(
    "alternative-failed",
    "One of the cases that are compared has no design within the limits.",
    rank=Rank(Severity.GRAVE, 35),
    for_clients=PlainWords("One of the choices cannot do the job.", "Leave it out, or allow it larger parts."),
)
NOT_RANKED = Code(
    "alternative-not-ranked",
    "An alternative serves another load or counts money otherwise, so its cost cannot be ranked with the others.",
    rank=Rank(Severity.GRAVE, 145),
    for_clients=PlainWords("One of the choices is not like the others.", "Compare only what each purchase saves."),
)


@dataclass(frozen=True, eq=False, kw_only=True)
class Comparison(SiteResult):
    """The result of `compare`: the scenario and each of its alternatives, beside the site as it is today."""

    command = "compare"
    baseline: Baseline | None
    alternatives: list[dict[str, Any]] = field(repr=False)
    """The scenario itself is first. Each is a design record with its name, its savings and its own `runners_up`."""
    scenarios: tuple[Scenario, ...] = field(default=(), repr=False, metadata=NOT_IN_JSON)
    """These are the scenarios of `alternatives`, as they were run."""

    def _tables(self) -> dict[str, pd.DataFrame]:
        tables = {"alternatives": pd.DataFrame(self.alternatives).drop(columns="runners_up")}
        runners_up = [{"name": each["name"]} | other for each in self.alternatives for other in each["runners_up"]]
        return tables | ({"runners_up": pd.DataFrame(runners_up)} if runners_up else {})


class _Case(NamedTuple):
    name: str
    problem: SizingProblem


def _cases(scenario: Scenario, threads: int | None, backend: Backend) -> list[_Case]:
    """Prepare the scenario and each alternative, so that all bad input is found before any search begins."""
    if not scenario.alternatives:
        raise InputError(
            'There is nothing to compare. Add [[alternatives]], with name = "..." and the keys that differ, as in '
            'set = { "grid.strategy" = "predictive" }. For this scenario alone, use `sizing best`.',
            keys=["alternatives"],
        )
    own_name = scenario.project.name or AS_WRITTEN
    cases = [_Case(own_name, prepare(scenario, threads, backend, "compare"))]
    problems: list[str] = []
    for number, alternative in enumerate(scenario.alternatives, 1):
        try:
            if alternative.name.strip().casefold() == own_name.strip().casefold():
                raise InputError("the scenario itself goes by that name. Give it another.", keys=["alternatives"])
            _check_removed_keys(scenario, alternative.remove)
            changed = sizing_scenario(scenario, alternative.overrides | {"alternatives": None})
            cases.append(_Case(alternative.name, prepare(changed, threads, backend, "compare")))
        except InputError as error:
            problems += [problem.opened_by(opening_for(number, alternative)) for problem in error.problems]
    if problems:
        raise InputError(*problems)
    return cases


def _check_removed_keys(scenario: Scenario, keys: list[str]) -> None:
    """Refuse to remove a key that the scenario does not set, which is most likely misspelt."""
    for key in keys:
        table: Any = settings(scenario, only_stated=True)
        for name in key.split("."):
            if not isinstance(table, dict) or name not in table:
                hint = suggest(name, table) if isinstance(table, dict) else ""
                raise InputError(
                    f'remove = "{key}": the scenario does not set that. {hint}'.strip(), keys=["alternatives"]
                )
            table = table[name]


def _differences(case: SizingProblem, own: SizingProblem) -> list[str]:
    """Return what keeps an alternative's cost from being ranked with the scenario's."""
    projects = (case.site.scenario.project, own.site.scenario.project)
    found = [f"project.{key}" for key in _OF_THE_MONEY if getattr(projects[0], key) != getattr(projects[1], key)]
    if case.limits.unserved_fraction > own.limits.unserved_fraction:
        found.append("search.max_unserved_fraction")
    is_another_load = abs(_net_load_kwh(case) - _net_load_kwh(own)) > 1e-3 * own.site.system.yearly_load_kwh.sum()
    return found or (["the load"] if is_another_load else [])


def _net_load_kwh(problem: SizingProblem) -> float:
    """Return the project's load. Where a meter gives it, that is taken net of the panels, and so needs no weather."""
    system = problem.site.system
    load_kw = system.grown_load_kw - (system.over_project(system.metered.output_kw) if system.metered else 0.0)
    return float(load_kw.sum() * system.step_hours)


def _against(record: dict[str, Any], baseline: Baseline | None) -> dict[str, Any]:
    """Turn a record that is measured against its own case's equipment of today into one against the scenario's too."""
    saving = None if baseline is None else baseline.npc - record["npc"]
    return record | {"saving": saving, "saving_from_purchase": record["saving"]}


def _searched(
    problem: SizingProblem, today: BaselineRun | None, baseline: Baseline | None, progress: Progress
) -> tuple[dict[str, Any], list[Notice]]:
    """Find one case's best design and its runners-up, and return them with the notices about that design."""
    searching, checking = split_progress(problem, progress)
    found = with_other_batteries_polished(search_cheapest(problem, searching))
    problem = found.problem
    rows = [found.rows()["cheapest"], *runner_up_rows(found)]
    distinct = list(dict.fromkeys(rows))
    by_row = dict(zip(distinct, appraised_rows(found, distinct, today), strict=True))
    answer, *runners_up = (_against(by_row[row], baseline) for row in rows)
    index = found.indices[rows[:1]]
    design = found.cheapest()
    notices = [
        *design_warnings.of_design(problem, index, design, "its battery"),
        *found.checked_out_of_sample({"cheapest": "answer"}, checking)[1],
        *design_warnings.on_the_edge(problem, {"the answer": design}),
        *sizes_out_of_proportion(problem, index, design),
        *better_strategy(problem, found.indices[distinct], list(by_row.values())),
    ]
    return answer | {"runners_up": runners_up}, notices


def _named(notices_by_case: dict[str, list[Notice]]) -> Iterator[Notice]:
    """Yield each notice once. One that does not hold for all cases opens with the names of those that it is about."""
    for notice in dict.fromkeys(each for notices in notices_by_case.values() for each in notices):
        names = [f'"{name}"' for name, notices in notices_by_case.items() if notice in notices]
        yield notice if len(names) == len(notices_by_case) else notice.about(listed(names))


def _compared(cases: list[_Case], progress: Progress) -> Comparison:
    own = cases[0].problem
    todays = [run_today(case.problem) for case in cases]
    baseline = todays[0].baseline if todays[0] else None
    weights = [_PLANNING_WEIGHT if case.problem.site.system.foresight else 1 for case in cases]
    records = []
    notices = {}
    failures = []
    for (name, problem), today, stage in zip(cases, todays, stages(progress, *weights), strict=True):
        differences = _differences(problem, own)
        notices[name] = list(problem.site.warnings)
        status = "ok"
        try:
            record, about_the_design = _searched(problem, today, baseline, stage)
            notices[name] += about_the_design
        except NoDesignError as error:
            failures.append(error)
            status = error.reason
            record = dict.fromkeys([*(each.name for each in fields(Design)), *_WORTH]) | {"runners_up": []}
            notices[name].append(ALTERNATIVE_FAILED(f"No design meets the limits. {error}"))
        if differences:
            text = f"It changes {listed(differences)}, so its cost and its saving cannot be ranked with the others'."
            notices[name].append(NOT_RANKED(f"{text} What its purchase saves still holds.", "alternatives"))
        records.append({"name": name, "status": status, "comparable": not differences} | record)
        finish(stage)
    if len(failures) == len(cases):
        raise failures[0]

    basis = basis_of(own)
    inputs = basis["provenance"]["inputs"]
    for number, case in enumerate(cases[1:]):
        its_own = {name: each for name, each in hashes(case.problem.site.sources).items() if each != inputs.get(name)}
        inputs |= {f"alternatives.{number}.{name}": each for name, each in its_own.items()}
    scenarios = tuple(basis_of(case.problem)["scenario"] for case in cases)
    return Comparison(
        baseline=baseline, alternatives=records, scenarios=scenarios, warnings=tuple(_named(notices)), **basis
    )


def compare(
    scenario: ScenarioLike,
    overrides: Overrides = None,
    *,
    threads: int | None = None,
    backend: Backend = "numba",
    checkpoint: CheckpointFolder = None,
    scheduler: str | None = None,
    progress: Progress = None,
) -> Comparison:
    """Find the best design of the scenario and of each of its `[[alternatives]]`, and set them side by side.

    `overrides` apply to the scenario, and so to every alternative that does not set the same key. Raises
    `NoDesignError` only if none of them has a design within the limits.
    """
    cases = _cases(sizing_scenario(scenario, overrides), threads, backend)
    inputs = [fingerprint(case.problem.site.scenario, case.problem.site.sources) for case in cases]
    with runner_for(["compare", inputs], checkpoint, scheduler) as runner:
        return _compared([case._replace(problem=replace(case.problem, runner=runner)) for case in cases], progress)
