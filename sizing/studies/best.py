"""The design of least net present cost within the limits."""

from dataclasses import dataclass, field, replace
from typing import Any

from dispatch.simulator import Backend
from sizing.result import NOT_IN_JSON
from sizing.scenario.loading import Overrides, ScenarioLike, sizing_scenario
from sizing.search.automatic import ranges_of
from sizing.search.confidence import split_progress
from sizing.search.evaluation import SizingProblem
from sizing.search.optimiser import search_cheapest
from sizing.search.overload import overload_words
from sizing.search.record import Design
from sizing.studies.setup import study
from sizing.studies.simulate.buildable import sizes_out_of_proportion
from sizing.studies.simulate.notices import on_the_edge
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


def _why_no_battery(problem: SizingProblem, design: Design) -> str | None:
    largest = problem.space.most_generous
    battery_axis = problem.space.axes[0]
    if design.capacity_kwh or not battery_axis.values[-1]:
        return None
    return overload_words(problem, largest) or None


def find_best(problem: SizingProblem, progress: Progress) -> Best:
    """Search a prepared problem for its cheapest design."""
    searching, checking = split_progress(problem, progress)
    found = search_cheapest(problem, searching)
    problem = found.problem  # It has the ranges as the search has widened them, and cost as its only objective.
    index = found.indices[[found.rows()["cheapest"]]]
    simulation = simulate_in_detail(problem, index, "this battery")
    confidence, confidence_warnings = found.checked_out_of_sample({"cheapest": "answer"}, checking)
    finish(progress)
    edges = on_the_edge(problem, {"the answer": simulation.design})
    oversized = sizes_out_of_proportion(problem, index, simulation.design)
    warnings = (*problem.site.warnings, *simulation.warnings, *confidence_warnings, *edges, *oversized)
    return Best(
        **vars(replace(simulation, warnings=warnings)),
        evaluations=len(found.records),
        why_no_battery=_why_no_battery(problem, simulation.design),
        ranges=ranges_of(problem),
        confidence=confidence,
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
