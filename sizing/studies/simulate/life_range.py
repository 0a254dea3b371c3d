"""What each end of the battery life's range does to a design, and to the smallest battery."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from sizing.encoding import plain
from sizing.scenario.ageing import ageing_model, with_life_factor
from sizing.search.evaluation import SizingProblem
from sizing.search.min_battery import with_capacities
from sizing.search.record import Design
from sizing.search.space import Indices
from sizing.work.runner import Runner

LifeRange = dict[str, dict[str, Any]]
"""The figures at each end of the range, "low" and "high"."""

_LIVES_BETWEEN = 6
_NO_AGEING = 1e4
"""A battery that lasts this many times as long hardly fades within a project."""


def _with_life_factor(problem: SizingProblem, factor: float) -> SizingProblem:
    """Return the problem with a battery that lasts `factor` times as long.

    These few runs are not worth a checkpoint or a cluster.
    """
    section = problem.site.scenario.battery
    assert section is not None
    system = problem.simulator.system
    battery = replace(system.battery, ageing=ageing_model(with_life_factor(section.ageing, factor)))
    simulator = replace(problem.simulator, system=replace(system, battery=battery))
    return replace(problem, simulator=simulator, runner=Runner())


def _at_each_end(problem: SizingProblem) -> Iterator[tuple[str, SizingProblem]]:
    if spread := problem.evaluator.life_spread:
        yield "low", _with_life_factor(problem, spread.low)
        yield "high", _with_life_factor(problem, spread.high)


def life_range(problem: SizingProblem, index: Indices) -> LifeRange | None:
    """Run the design at each end of its battery's range of lives. Return None where the ageing model has no range."""
    figures = ["battery_life_years", "npc", "within_limits", "unserved_kwh"]
    return {end: plain(each.evaluate(index)[figures])[0] for end, each in _at_each_end(problem)} or None


def _needs_no_battery(problem: SizingProblem, index: Indices, design: Design) -> bool:
    """Return whether the mains or the generator serves all of the load at any time, whatever becomes of the battery."""
    system = problem.simulator.system
    if math.isfinite(problem.limits.generator_hours):
        return False
    peak_kw = system.on_the_ac_side(float(system.demand_kw.max()))
    if system.dc_share is not None and problem.space.designs(index).charger_kw[0] < peak_kw:
        return False
    generator_kw = design.generator_kw * system.generator.output_per_rated_kw if system.quiet is None else 0.0
    mains_kw = system.grid.import_kw if system.grid and system.grid.down is None else 0.0
    return bool(generator_kw + mains_kw >= peak_kw)


def _serves_all_when_always_worn(problem: SizingProblem, index: Indices) -> bool:
    """Return whether nothing goes unserved if the battery has its end-of-life capacity on every day of the project."""
    simulator = _with_life_factor(problem, _NO_AGEING).simulator
    battery = simulator.system.battery
    soh = battery.end_of_life_soh
    # Fade takes away energy, and leaves the power as it was.
    battery = replace(battery, max_c_rate=battery.max_c_rate / soh, max_charge_c_rate=battery.charge_c_rate / soh)
    designs = problem.space.designs(index)
    worn = designs._replace(capacity_kwh=designs.capacity_kwh * soh)
    operation = replace(simulator, system=replace(simulator.system, battery=battery)).run(worn, past_the_end=False)
    return not operation.yearly.unserved_kwh.any()


def holds_for_any_life(problem: SizingProblem, index: Indices, design: Design, ends: LifeRange) -> bool:
    """Return whether the design stays within the limits for lives all through the battery's range.

    The two ends do not tell. A battery is weakest just before it is replaced, and a life between the ends may put that
    into the darkest week, or into a later year with more load. So lives between them are tried too. Where one short
    hour breaks the limit, the design must also hold with a battery that is worn all the time.
    """
    spread = problem.evaluator.life_spread
    if not (spread and design.within_limits and all(end["within_limits"] for end in ends.values())):
        return False
    if _needs_no_battery(problem, index, design):
        return True
    if problem.limits.unserved_fraction == 0 and not _serves_all_when_always_worn(problem, index):
        return False
    factors = np.geomspace(spread.low, spread.high, _LIVES_BETWEEN + 2)[1:-1]
    trials = (_with_life_factor(problem, float(each)).evaluate(index, passing_only=True) for each in factors)
    return all(trial["within_limits"].item() for trial in trials)


def with_smallest_batteries(problem: SizingProblem, index: Indices, ends: LifeRange) -> LifeRange:
    """Add to each end the smallest battery that is enough there.

    The other sizes stay as they are. The capacity is None where none in the range is enough.
    """
    every_size = with_capacities(index, np.arange(problem.space.shape[0]))
    sizes = ["capacity_kwh", "capacity_ah"]
    found = {}
    for end, each in _at_each_end(problem):
        passing = plain(each.evaluate(every_size, passing_only=True).query("within_limits")[sizes][:1])
        found[end] = ends[end] | (passing[0] if passing else dict.fromkeys(sizes))
    return found
