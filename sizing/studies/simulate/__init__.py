"""One design over the whole project, in full detail."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from dispatch.simulator import Backend
from models.ageing import MODELS as MODELS
from sizing.errors import InputError as InputError
from sizing.notices import Code, Notice, PlainWords, Rank, Severity
from sizing.scenario.ageing import like as like
from sizing.scenario.loading import Overrides, ScenarioLike, sizing_scenario
from sizing.search.evaluation import SizingProblem
from sizing.search.record import Design
from sizing.studies.battery_life import MODEL_CAVEAT as MODEL_CAVEAT
from sizing.studies.setup import one_design_only, prepare
from sizing.studies.setup import with_ageing as with_ageing
from sizing.studies.simulate.comparisons import under_every_model, under_every_strategy
from sizing.studies.simulate.other_rules import better_strategy
from sizing.studies.simulate.simulation import Simulation, simulate_in_detail
from sizing.work.progress import Progress, stages
from sizing.work.progress import reporting as reporting

OUTSIDE_LIMITS = Code(
    "outside-limits",
    "The design breaks a limit under `[search]`.",
    rank=Rank(Severity.GRAVE, 30),
    for_clients=PlainWords("The design breaks a limit.", "Choose larger parts, or relax the limit."),
    advice="Choose larger parts, or relax the limit.",
)


def _broken_limits(problem: SizingProblem, design: Design) -> Iterator[Notice]:
    search = problem.site.scenario.search
    if search.max_unserved_fraction is not None and design.unserved_fraction > search.max_unserved_fraction:
        yield OUTSIDE_LIMITS(
            f"This design is outside search.max_unserved_fraction = {search.max_unserved_fraction:g}.",
            "search.max_unserved_fraction",
        )
    if design.generator_hours > problem.limits.generator_hours:
        yield OUTSIDE_LIMITS(
            f"This design is outside search.max_generator_hours_per_year = {search.max_generator_hours_per_year:g}.",
            "search.max_generator_hours_per_year",
        )
    if search.min_autonomy_hours and problem.limits.lacking_autonomy(np.array([design.autonomy_hours], float))[0]:
        yield OUTSIDE_LIMITS(
            f"This design is outside search.min_autonomy_hours = {search.min_autonomy_hours:g}.",
            "search.min_autonomy_hours",
        )


def simulate(
    scenario: ScenarioLike,
    overrides: Overrides = None,
    *,
    compare_ageing: bool = False,
    compare_strategies: bool = False,
    backend: Backend = "numba",
    progress: Progress = None,
) -> Simulation:
    """Run one design through every step of the project. Each size must be one number.

    With `compare_ageing`, the result's `models` holds the design's record under every ageing model. With
    `compare_strategies`, its `strategies` holds that under each strategy of the grid, or else of the generator.
    """
    checked = one_design_only(sizing_scenario(scenario, overrides), "simulate")
    problem = prepare(checked, 1, backend, "simulate")
    result = simulate_in_detail(problem, problem.space.most_generous, "this battery")
    advice = better_strategy(problem, problem.space.most_generous, [vars(result.design)])
    warnings = (*problem.site.warnings, *result.warnings, *_broken_limits(problem, result.design), *advice)
    of_models, of_strategies = stages(progress, compare_ageing, compare_strategies)
    models, more = under_every_model(problem, of_models) if compare_ageing else (None, [])
    strategies, bounds = under_every_strategy(problem, of_strategies) if compare_strategies else (None, [])
    warnings = tuple(dict.fromkeys([*warnings, *more, *bounds]))
    return replace(result, models=models, strategies=strategies, warnings=warnings)
