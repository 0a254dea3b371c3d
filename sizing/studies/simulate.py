"""One design over the whole project, in full detail."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from dispatch.simulator import Backend
from models.ageing import MODELS
from sizing.errors import InputError
from sizing.notices import Code, Notice
from sizing.scenario.ageing import like
from sizing.scenario.loading import Overrides, ScenarioLike, sizing_scenario
from sizing.search.evaluator import Evaluator
from sizing.search.record import Design
from sizing.studies.design import warnings as design_warnings
from sizing.studies.design.simulation import Simulation, look_closely
from sizing.studies.design.strategies import under_every_strategy
from sizing.studies.setup.evaluator import one_design_only, prepare, with_ageing
from sizing.studies.trust.tested_range import MODEL_CAVEAT
from sizing.work.progress import Progress, reporting, stages

OUTSIDE_LIMITS = Code("outside-limits", "The design breaks a limit under `[search]`.")


def _broken_limits(evaluator: Evaluator, design: Design) -> Iterator[Notice]:
    search = evaluator.site.scenario.search
    if search.max_unserved_fraction is not None and design.unserved_fraction > search.max_unserved_fraction:
        yield OUTSIDE_LIMITS(
            f"This design is outside search.max_unserved_fraction = {search.max_unserved_fraction:g}.",
            "search.max_unserved_fraction",
        )
    if design.generator_hours > evaluator.limits.generator_hours:
        yield OUTSIDE_LIMITS(
            f"This design is outside search.max_generator_hours_per_year = {search.max_generator_hours_per_year:g}.",
            "search.max_generator_hours_per_year",
        )
    if search.min_autonomy_hours and evaluator.limits.lacking_autonomy(np.array([design.autonomy_hours], float))[0]:
        yield OUTSIDE_LIMITS(
            f"This design is outside search.min_autonomy_hours = {search.min_autonomy_hours:g}.",
            "search.min_autonomy_hours",
        )


def _under_every_model(evaluator: Evaluator, progress: Progress) -> tuple[dict[str, dict[str, Any]], list[Notice]]:
    """The scenario's own model keeps its parameters. The others share its end of life."""
    battery = evaluator.site.scenario.battery
    if battery is None or not evaluator.space.axes[0].values[0]:
        raise InputError("There is no battery, so there are no ageing models to compare.")
    records, warnings = {}, list[Notice]()
    for name in reporting(progress, MODELS):
        other = with_ageing(evaluator, like(battery.ageing, name))
        result, about = look_closely(other, other.space.most_generous, name), other.site.system.battery.ageing.about()
        records[name] = {
            "chemistry": about.chemistry,
            **vars(result.design),
            "outside_tested_range": result.outside_tested_range,
        }
        warnings += [each for each in result.warnings if each.code == MODEL_CAVEAT.name]
    if capped := [name for name, record in records.items() if record["battery_life_capped"]]:
        warnings.append(
            design_warnings.LIFE_CAPPED(
                f"battery.calendar_life_years = {battery.calendar_life_years:g} sets the life under "
                f"{', '.join(capped)}.",
                "battery.calendar_life_years",
            )
        )
    return records, warnings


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
    evaluator = prepare(checked, 1, backend, "simulate")
    result = look_closely(evaluator, evaluator.space.most_generous, "this battery")
    warnings = (*evaluator.site.warnings, *result.warnings, *_broken_limits(evaluator, result.design))
    of_models, of_strategies = stages(progress, compare_ageing, compare_strategies)
    models, more = _under_every_model(evaluator, of_models) if compare_ageing else (None, [])
    strategies, bounds = under_every_strategy(evaluator, of_strategies) if compare_strategies else (None, [])
    warnings = tuple(dict.fromkeys([*warnings, *more, *bounds]))
    return replace(result, models=models, strategies=strategies, warnings=warnings)
