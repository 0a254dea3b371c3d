"""The best trades between objectives."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from dispatch.simulator import Backend
from sizing.notices import Code, PlainWords, Rank, Severity
from sizing.result import NOT_IN_JSON, SiteResult
from sizing.scenario.loading import Overrides, ScenarioLike, sizing_scenario
from sizing.search.automatic import ranges_of
from sizing.search.confidence import split_progress
from sizing.search.diagnosis import diagnose
from sizing.search.evaluation import SizingProblem
from sizing.search.front import front_of, picks_of
from sizing.search.min_battery import with_capacities
from sizing.search.optimiser import search_front
from sizing.search.record import Design, design_at
from sizing.search.space import Indices
from sizing.studies.provenance import basis_of
from sizing.studies.setup import study
from sizing.studies.simulate import notices as design_warnings
from sizing.studies.simulate.buildable import sizes_out_of_proportion
from sizing.studies.simulate.simulation import Simulation, simulate_in_detail
from sizing.work.progress import Progress, finish
from sizing.work.runner import CheckpointFolder

PICKS = {"cheapest": "the cheapest", "knee": "the knee", "longest_lived": "the longest-lived"}


NO_DESIGN = Code(
    "no-design",
    "No design of a sweep is within the limits.",
    rank=Rank(Severity.GRAVE, 10),
    for_clients=PlainWords("No design is within the limits.", "Allow larger sizes."),
)


@dataclass(frozen=True, eq=False, kw_only=True)
class Front(SiteResult):
    """The result of `pareto`: the designs that no other beats, and three picks among them."""

    command = "pareto"
    objectives: tuple[str, ...]
    evaluations: int
    evaluations_for_the_cheapest: int = 0
    """The designs that were tried before those, in the search that `best` makes."""
    ranges: dict[str, dict[str, Any]] = field(default_factory=dict, repr=False)
    confidence: dict[str, Any] | None = None
    cheapest: Design | None
    longest_lived: Design | None
    knee: Design | None
    outside_tested_range: dict[str, float] | None
    """These shares are the knee's."""
    front: pd.DataFrame = field(repr=False)
    knee_curve: pd.DataFrame | None = field(default=None, repr=False, metadata=NOT_IN_JSON)
    """The knee with other batteries."""
    simulation: Simulation | None = field(repr=False, metadata=NOT_IN_JSON)
    """The knee in full detail. It and the three picks are None only where a sweep finds nothing within the limits."""


def front_fields(problem: SizingProblem, indices: Indices, records: pd.DataFrame) -> dict[str, Any]:
    """Work out the fields of a `Front` from the designs that were tried."""
    objectives = problem.site.scenario.search.objectives
    front = front_of(records, objectives)
    found = {
        "objectives": tuple(objectives),
        "evaluations": len(records),
        "ranges": ranges_of(problem),
        "front": front.reset_index(drop=True),
    }
    if front.empty:
        warnings = [*problem.site.warnings, NO_DESIGN(f"No design is within the limits. {diagnose(problem)}")]
        nothing = dict.fromkeys([*PICKS, "simulation", "outside_tested_range"])
        return {**found, **nothing, "warnings": tuple(warnings), **basis_of(problem)}
    rows = picks_of(front, objectives)
    capacities = np.arange(problem.space.shape[0])
    names = {row: " and ".join(PICKS[pick] for pick in PICKS if rows[pick] == row) for row in rows.values()}
    simulation = simulate_in_detail(problem, indices[[rows["knee"]]], names[rows["knee"]])
    warnings = [*problem.site.warnings, *simulation.warnings]
    for row in (row for row in names if row != rows["knee"]):
        warnings += design_warnings.of_design(problem, indices[[row]], design_at(records, row), names[row])
    warnings += design_warnings.on_the_edge(problem, {name: design_at(records, row) for row, name in names.items()})
    return {
        **found,
        **{pick: design_at(records, row) for pick, row in rows.items()},
        "simulation": simulation,
        "knee_curve": problem.evaluate(
            with_capacities(indices[[rows["knee"]]], capacities[:: len(capacities) // 64 + 1])
        ),
        "outside_tested_range": simulation.outside_tested_range,
        "warnings": tuple(dict.fromkeys(warnings)),
        **basis_of(problem),
    }


def find_front(problem: SizingProblem, progress: Progress) -> Front:
    """Search a prepared problem for its front."""
    searching, checking = split_progress(problem, progress)
    found = search_front(problem, searching)
    front = Front(**front_fields(found.problem, found.indices, found.records))
    confidence, warnings = found.checked_out_of_sample({pick: pick for pick in PICKS}, checking)
    finish(progress)
    oversized = sizes_out_of_proportion(found.problem, found.indices[[found.rows()["cheapest"]]], found.cheapest())
    return replace(
        front,
        evaluations_for_the_cheapest=found.evaluations_before,
        confidence=confidence,
        warnings=(*front.warnings, *warnings, *oversized),
    )


def pareto(
    scenario: ScenarioLike,
    overrides: Overrides = None,
    *,
    threads: int | None = None,
    backend: Backend = "numba",
    checkpoint: CheckpointFolder = None,
    scheduler: str | None = None,
    progress: Progress = None,
) -> Front:
    """Find the front of the scenario's objectives, by NSGA-II.

    It raises `NoDesignError` if nothing is within the limits.
    """
    with study("pareto", sizing_scenario(scenario, overrides), threads, backend, checkpoint, scheduler) as problem:
        return find_front(problem, progress)
