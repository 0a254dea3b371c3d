"""The smallest battery that keeps within the limits."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from dispatch.simulator import Backend
from models.equipment import autonomy_days, charge_ah
from models.units import DAYS_PER_YEAR
from sizing.errors import InputError
from sizing.notices import Code, Notice, PlainWords, Rank, Severity
from sizing.result import NOT_IN_JSON, SPREAD_IN_JSON, SiteResult
from sizing.scenario.loading import Overrides, ScenarioLike, sizing_scenario
from sizing.search.automatic import FOR_EVERY_COMBINATION, at_the_top, ranges_of, widening
from sizing.search.chance_constraint import ChanceConstraint, chance_constrained_smallest
from sizing.search.confidence import check_out_of_sample, split_progress
from sizing.search.diagnosis import diagnose, inverter_too_small
from sizing.search.evaluation import SizingProblem
from sizing.search.min_battery import smallest_batteries, with_capacities
from sizing.search.monte_carlo import MonteCarlo
from sizing.search.record import Design, design_at
from sizing.studies.setup import study
from sizing.studies.simulate import notices as design_warnings
from sizing.studies.simulate.buildable import sizes_out_of_proportion
from sizing.studies.simulate.life_range import LifeRange, with_smallest_batteries
from sizing.studies.simulate.margins import TightestMoment
from sizing.studies.simulate.simulation import Simulation, simulate_in_detail
from sizing.work.progress import Progress, finish, stages
from sizing.work.runner import CheckpointFolder

RULE_OF_THUMB_DAYS = 4


LARGER_BATTERY_FAILS = Code(
    "larger-battery-fails",
    "Some batteries that are larger than the answer fail.",
    rank=Rank(Severity.COSTLY, 260),
    for_clients=PlainWords("Some larger batteries do not suffice.", "Simulate the size that you buy."),
    advice="Simulate the size that you buy.",
)


@dataclass(frozen=True, eq=False, kw_only=True)
class MinBattery(SiteResult):
    """The result of `min_battery`: the smallest battery that is enough, and how the sizes around it fare."""

    command = "min-battery"
    design: Design = field(metadata=SPREAD_IN_JSON)
    safe_from_ah: float | None
    autonomy_days: float
    rule_of_thumb_ah: float
    rule_of_thumb_kwh: float
    """These three are NaN, and null in the JSON, where only a meter's imports and exports tell of the load."""
    confidence: dict[str, Any] | None
    tightest: TightestMoment | None
    outside_tested_range: dict[str, float] | None
    ranges: dict[str, dict[str, Any]] = field(default_factory=dict, repr=False)
    life_range: LifeRange | None = None
    """It has the smallest battery at each end too. It is None with a confidence, whose answer rests on the futures."""
    curve: pd.DataFrame = field(repr=False)
    combinations: pd.DataFrame = field(repr=False)
    simulation: Simulation = field(repr=False, metadata=NOT_IN_JSON)


def _safe_from_ah(curve: pd.DataFrame) -> float | None:
    safe = curve["capacity_ah"][curve["within_limits"][::-1].cummin()[::-1]]
    return float(safe.iloc[0]) if len(safe) else None


def _uneven(design: Design, curve: pd.DataFrame, safe_from_ah: float | None) -> Iterator[Notice]:
    if safe_from_ah != design.capacity_ah:
        too_weak = curve["overload_kw"][curve["capacity_ah"] > design.capacity_ah].any()
        why = "they are too weak for the load's peak or surge" if too_weak else "replacements or starts move"
        safe = f"All pass from {safe_from_ah:g} Ah." if safe_from_ah else "So does the largest."
        yield LARGER_BATTERY_FAILS(f"Some batteries larger than {design.capacity_ah:g} Ah fail, as {why}. {safe}")


def _too_narrow(problem: SizingProblem, found: MinBattery) -> set[str]:
    return at_the_top(problem.space, found.design)


def find_smallest(problem: SizingProblem, progress: Progress) -> MinBattery:
    """Search a prepared problem for its smallest battery."""
    if problem.site.scenario.battery is None:
        raise InputError('There is no [battery] to size. Add one, with capacity_kwh = "auto".')
    smallest = widening(problem, FOR_EVERY_COMBINATION, _smallest, _too_narrow, progress)
    finish(progress)
    return smallest


def _smallest(problem: SizingProblem, progress: Progress) -> MinBattery:
    if too_small := inverter_too_small(problem):
        raise too_small
    level = problem.site.scenario.search.confidence
    searching, checking = split_progress(problem, progress)
    ascending, judging = stages(searching, 1, 0 if level is None else 1)
    indices, combinations = smallest_batteries(problem, ascending)
    if combinations.empty:
        raise diagnose(problem)
    index = indices[:1]
    confidence = None
    confidence_warnings: list[Notice] = []
    if level is not None:
        monte_carlo = MonteCarlo(problem)
        typical = design_at(combinations, 0)
        index = chance_constrained_smallest(
            ChanceConstraint(monte_carlo, level), indices, combinations["npc"].tolist(), judging
        )
        confidence, confidence_warnings = check_out_of_sample(monte_carlo, {"answer": index}, level, typical, checking)
    curve = problem.evaluate(with_capacities(index, np.arange(problem.space.shape[0])))
    curve.loc[: index[0, 0] - 1, "within_limits"] = False  # With a confidence, these fail in too many futures.
    simulation = simulate_in_detail(problem, index, "this battery")
    design = simulation.design
    safe_from_ah = _safe_from_ah(curve)
    assert design.soc_min is not None
    assert design.soc_max is not None
    system = problem.site.system
    ends = simulation.life_range
    daily_kwh = float(system.by_year(system.grown_load_kw).mean()) / DAYS_PER_YEAR
    daily_kwh *= (system.grid.critical_share or 1.0) if system.grid else 1.0
    days_a_kwh = math.nan
    if system.load_is_whole:
        days_a_kwh = autonomy_days(problem.space.initial_soh, design.soc_min, design.soc_max, daily_kwh)
    return MinBattery(
        design=design,
        safe_from_ah=safe_from_ah,
        autonomy_days=design.capacity_kwh * days_a_kwh,
        rule_of_thumb_ah=charge_ah(RULE_OF_THUMB_DAYS / days_a_kwh, problem.space.voltage_v),
        rule_of_thumb_kwh=RULE_OF_THUMB_DAYS / days_a_kwh,
        tightest=simulation.tightest,
        outside_tested_range=simulation.outside_tested_range,
        confidence=confidence,
        ranges=ranges_of(problem),
        life_range=with_smallest_batteries(problem, index, ends) if ends and level is None else None,
        curve=curve,
        combinations=combinations,
        simulation=simulation,
        warnings=(
            *problem.site.warnings,
            *simulation.warnings,
            *confidence_warnings,
            *sizes_out_of_proportion(problem, index, design),
            *_uneven(design, curve, safe_from_ah),
            *design_warnings.on_the_edge(problem, {"the answer": design}),
        ),
        scenario=simulation.scenario,
        provenance=simulation.provenance,
    )


def min_battery(
    scenario: ScenarioLike,
    overrides: Overrides = None,
    *,
    threads: int | None = None,
    backend: Backend = "numba",
    checkpoint: CheckpointFolder = None,
    scheduler: str | None = None,
    progress: Progress = None,
) -> MinBattery:
    """Find the smallest battery in the search space that is within the limits, through all of its ageing.

    Where other sizes are searched too, each combination of them has its smallest battery, and the answer is the
    cheapest of those. Raises `NoDesignError`, with the reason, when no size is enough.
    """
    checked = sizing_scenario(scenario, overrides)
    with study("min-battery", checked, threads, backend, checkpoint, scheduler) as problem:
        return find_smallest(problem, progress)
