"""The design of least net present cost within the limits."""

from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from dispatch.simulator import Backend
from sizing.result import NOT_IN_JSON
from sizing.scenario.loading import Overrides, ScenarioLike, sizing_scenario
from sizing.search.automatic import ranges_of
from sizing.search.confidence import split_progress
from sizing.search.evaluation import SizingProblem
from sizing.search.optimiser import SearchResult, search_cheapest
from sizing.search.overload import overload_words
from sizing.search.record import Design
from sizing.search.runners_up import runner_up_rows, with_other_batteries_polished
from sizing.studies.setup import study
from sizing.studies.simulate.appraisal import BaselineRun, appraised, run_today
from sizing.studies.simulate.buildable import sizes_out_of_proportion
from sizing.studies.simulate.notices import on_the_edge
from sizing.studies.simulate.other_rules import better_strategy
from sizing.studies.simulate.simulation import Simulation, simulate_in_detail
from sizing.work.progress import Progress, finish
from sizing.work.runner import CheckpointFolder


@dataclass(frozen=True, eq=False, kw_only=True)
class Best(Simulation):
    """The result of `best`: the cheapest design in full detail, and how it was found."""

    command = "best"
    evaluations: int
    ranges: dict[str, dict[str, Any]] = field(repr=False)
    confidence: dict[str, Any] | None
    why_no_battery: str | None = field(default=None, metadata=NOT_IN_JSON)
    """Where no battery on offer could carry the peak or the surge, this says why."""
    runners_up: list[dict[str, Any]] = field(default_factory=list, repr=False)
    """The best design with each battery product, or else with no battery, a smaller one and a larger one.

    Each is a design record with its `saving`, `payback_years`, `irr` and `first_year_bill`.
    """

    def _tables(self) -> dict[str, pd.DataFrame]:
        return super()._tables() | ({"runners_up": pd.DataFrame(self.runners_up)} if self.runners_up else {})


def _why_no_battery(problem: SizingProblem, design: Design) -> str | None:
    largest = problem.space.most_generous
    battery_axis = problem.space.axes[0]
    if design.capacity_kwh or not battery_axis.values[-1]:
        return None
    return overload_words(problem, largest) or None


def appraised_rows(found: SearchResult, rows: list[int], today: BaselineRun | None) -> list[dict[str, Any]]:
    """Set some of a search's designs against the baseline. Each keeps the search's verdict on the limits."""
    records = appraised(found.problem, found.indices[rows], today)
    verdicts = found.records["within_limits"].to_numpy()[rows].tolist()
    return [record | {"within_limits": verdict} for record, verdict in zip(records, verdicts, strict=True)]


def find_best(problem: SizingProblem, progress: Progress) -> Best:
    """Search a prepared problem for its cheapest design."""
    searching, checking = split_progress(problem, progress)
    found = with_other_batteries_polished(search_cheapest(problem, searching))
    problem = found.problem  # It has the ranges as the search has widened them, and cost as its only objective.
    answer = found.rows()["cheapest"]
    index = found.indices[[answer]]
    today = run_today(problem)
    simulation = simulate_in_detail(problem, index, "this battery", today)
    others = runner_up_rows(found)
    runners_up = appraised_rows(found, others, today)
    advice = better_strategy(problem, found.indices[[answer, *others]], [vars(simulation.design), *runners_up])
    confidence, confidence_warnings = found.checked_out_of_sample({"cheapest": "answer"}, checking)
    finish(progress)
    edges = on_the_edge(problem, {"the answer": simulation.design})
    oversized = sizes_out_of_proportion(problem, index, simulation.design)
    warnings = (*problem.site.warnings, *simulation.warnings, *confidence_warnings, *edges, *oversized, *advice)
    return Best(
        **vars(replace(simulation, warnings=warnings)),
        evaluations=len(found.records),
        why_no_battery=_why_no_battery(problem, simulation.design),
        ranges=ranges_of(problem),
        confidence=confidence,
        runners_up=runners_up,
    )


def best(
    scenario: ScenarioLike,
    overrides: Overrides = None,
    *,
    threads: int | None = None,
    backend: Backend = "numba",
    checkpoint: CheckpointFolder = None,
    scheduler: str | None = None,
    progress: Progress = None,
) -> Best:
    """Find the cheapest design over the project, in full detail.

    Raises `NoDesignError` if none is within the limits.
    """
    with study("best", sizing_scenario(scenario, overrides), threads, backend, checkpoint, scheduler) as problem:
        return find_best(problem, progress)
