"""The design of least net present cost within the limits."""

from dataclasses import dataclass, field, replace
from typing import Any

from dispatch.simulator import Backend
from sizing.result import NOT_IN_JSON
from sizing.scenario.loading import Overrides, ScenarioLike, sizing_scenario
from sizing.search.automatic import ranges_of
from sizing.search.evaluator import Evaluator
from sizing.search.overload import overload_words
from sizing.search.record import Design
from sizing.studies.design.buildable import sizes_out_of_proportion
from sizing.studies.design.simulation import Simulation, look_closely
from sizing.studies.design.warnings import on_the_edge
from sizing.studies.fronts.search import search_cheapest
from sizing.studies.setup.evaluator import study
from sizing.studies.trust.confidence import searching_and_checking
from sizing.work.progress import Progress, finish
from sizing.work.runner import CheckpointFolder


@dataclass(frozen=True, eq=False, kw_only=True)
class Best(Simulation):
    command = "best"
    evaluations: int
    ranges: dict[str, dict[str, Any]] = field(repr=False)
    confidence: dict[str, Any] | None
    why_no_battery: str | None = field(default=None, metadata=NOT_IN_JSON)
    """Where no battery on offer could carry the peak or the surge, this says why."""


def _why_no_battery(evaluator: Evaluator, design: Design) -> str | None:
    largest = evaluator.space.most_generous
    if design.capacity_kwh or not evaluator.space.axes[0].values[-1]:
        return None
    return overload_words(evaluator, largest) or None


def find_best(evaluator: Evaluator, progress: Progress) -> Best:
    searching, checking = searching_and_checking(evaluator, progress)
    found = search_cheapest(evaluator, searching)
    evaluator = found.evaluator
    index = found.indices[[found.rows()["cheapest"]]]
    simulation = look_closely(evaluator, index, "this battery")
    confidence, confidence_warnings = found.checked_again({"cheapest": "answer"}, checking)
    finish(progress)
    edges = on_the_edge(evaluator, {"the answer": simulation.design})
    oversized = sizes_out_of_proportion(evaluator, index, simulation.design)
    warnings = (*evaluator.site.warnings, *simulation.warnings, *confidence_warnings, *edges, *oversized)
    return Best(
        **vars(replace(simulation, warnings=warnings)),
        evaluations=len(found.records),
        why_no_battery=_why_no_battery(evaluator, simulation.design),
        ranges=ranges_of(evaluator),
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
    """The cheapest design over the project, in full detail. Raises `NoDesignError` if none is within the limits."""
    with study("best", sizing_scenario(scenario, overrides), threads, backend, checkpoint, scheduler) as evaluator:
        return find_best(evaluator, progress)
