"""The best trades between objectives."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from dispatch.simulator import Backend
from sizing.notices import Code
from sizing.result import NOT_IN_JSON, Result
from sizing.scenario.loading import Overrides, ScenarioLike, sizing_scenario
from sizing.search.ascent import with_capacities
from sizing.search.automatic import ranges_of
from sizing.search.diagnosis import diagnose
from sizing.search.evaluator import Evaluator
from sizing.search.front import front_of, picks_of
from sizing.search.record import Design, design_at
from sizing.search.space import Indices
from sizing.studies.design import warnings as design_warnings
from sizing.studies.design.buildable import sizes_out_of_proportion
from sizing.studies.design.simulation import Simulation, look_closely
from sizing.studies.fronts.search import search_front
from sizing.studies.setup.evaluator import study
from sizing.studies.setup.provenance import provenance
from sizing.studies.trust.confidence import searching_and_checking
from sizing.work.progress import Progress, finish
from sizing.work.runner import CheckpointFolder

PICKS = {"cheapest": "the cheapest", "knee": "the knee", "longest_lived": "the longest-lived"}


NO_DESIGN = Code("no-design", "No design of a sweep is within the limits.")


@dataclass(frozen=True, eq=False, kw_only=True)
class Front(Result):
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
    """For the knee."""
    front: pd.DataFrame = field(repr=False)
    knee_curve: pd.DataFrame | None = field(default=None, repr=False, metadata=NOT_IN_JSON)
    """The knee with other batteries."""
    simulation: Simulation | None = field(repr=False, metadata=NOT_IN_JSON)
    """Of the knee. It and the three picks are None only where a sweep finds nothing within the limits."""


def front_fields(evaluator: Evaluator, indices: Indices, records: pd.DataFrame) -> dict[str, Any]:
    objectives = evaluator.site.scenario.search.objectives
    front = front_of(records, objectives)
    found = {
        "objectives": tuple(objectives),
        "evaluations": len(records),
        "ranges": ranges_of(evaluator),
        "front": front.reset_index(drop=True),
    }
    if front.empty:
        warnings = [*evaluator.site.warnings, NO_DESIGN(f"No design is within the limits. {diagnose(evaluator)}")]
        nothing = dict.fromkeys([*PICKS, "simulation", "outside_tested_range"])
        return {**found, **nothing, "warnings": tuple(warnings), "provenance": provenance(evaluator)}
    rows, capacities = picks_of(front, objectives), np.arange(evaluator.space.shape[0])
    names = {row: " and ".join(PICKS[pick] for pick in PICKS if rows[pick] == row) for row in rows.values()}
    simulation = look_closely(evaluator, indices[[rows["knee"]]], names[rows["knee"]])
    warnings = [*evaluator.site.warnings, *simulation.warnings]
    for row in (row for row in names if row != rows["knee"]):
        warnings += design_warnings.of_design(evaluator, indices[[row]], design_at(records, row), names[row])
    warnings += design_warnings.on_the_edge(evaluator, {name: design_at(records, row) for row, name in names.items()})
    return {
        **found,
        **{pick: design_at(records, row) for pick, row in rows.items()},
        "simulation": simulation,
        "knee_curve": evaluator.evaluate(
            with_capacities(indices[[rows["knee"]]], capacities[:: len(capacities) // 64 + 1])
        ),
        "outside_tested_range": simulation.outside_tested_range,
        "warnings": tuple(dict.fromkeys(warnings)),
        "provenance": provenance(evaluator),
    }


def find_front(evaluator: Evaluator, progress: Progress) -> Front:
    searching, checking = searching_and_checking(evaluator, progress)
    found = search_front(evaluator, searching)
    front = Front(**front_fields(found.evaluator, found.indices, found.records))
    confidence, warnings = found.checked_again({pick: pick for pick in PICKS}, checking)
    finish(progress)
    oversized = sizes_out_of_proportion(found.evaluator, found.indices[[found.rows()["cheapest"]]], found.cheapest())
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
    """The front of the scenario's objectives, by NSGA-II. Raises `NoDesignError` if nothing is within limits."""
    with study("pareto", sizing_scenario(scenario, overrides), threads, backend, checkpoint, scheduler) as evaluator:
        return find_front(evaluator, progress)
