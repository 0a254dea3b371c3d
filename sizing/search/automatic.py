"""Ranges for the sizes that are "auto". They come from the load and the site, and widen where they must."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import NamedTuple, TypeVar

import numpy as np

from models.equipment import charge_ah
from models.units import DAYS_PER_YEAR, HOURS_PER_YEAR, ROUNDING, Floats
from sizing.errors import NoDesignError
from sizing.search.axes import Axis, whole_units_within
from sizing.search.evaluation import SizingProblem
from sizing.search.record import Design
from sizing.search.space import Space
from sizing.work.progress import Progress, stages

Answer = TypeVar("Answer")

_MOST_WIDENINGS = 5
_MOST_REACH = 64
_MOST_VALUES = 2000
_MORE_IN_UNITS = 5
_SMALLEST_GENERATOR_KW = 1.0


class Resolution(NamedTuple):
    """The rough number of steps in each range. With panels or battery units it may have five times as many."""

    battery: int
    pv: int
    generator: int


FOR_THE_CHEAPEST = Resolution(200, 200, 40)
FOR_A_FRONT = Resolution(60, 40, 8)
FOR_EVERY_COMBINATION = Resolution(100, 20, 5)


def _first_top(problem: SizingProblem, axis: Axis) -> float:
    system = problem.site.system
    space = problem.space
    standby_kw = max(product.standby_kw for product in space.axis("inverter_kw").products)
    mean_kw = system.by_year(system.grown_load_kw).max() / HOURS_PER_YEAR + standby_kw
    if axis.column == "generator_kw":
        peak_kw = max(problem.site.requirement.peak_kw, float(system.grown_load_kw.max()))
        return 1.25 * system.on_the_ac_side(peak_kw) / system.generator.output_per_rated_kw
    if axis.column == "pv_kwp":
        by_day = system.pv_kw_per_kwp.reshape(-1, DAYS_PER_YEAR, system.steps_per_day).mean(axis=(0, 2))
        darkest = min(month.mean() for month in np.array_split(by_day, 12))
        # Off the grid the darkest month decides, unless it has hardly any sun.
        relied_on = by_day.mean() if system.grid else max(darkest, by_day.mean() / 4)
        return float(2.5 * mean_kw / max(relied_on, 0.01))
    return _in_the_axis_unit(problem, (1.5 if system.grid else 4) * 24 * mean_kw / _widest_window(space))


def _widest_window(space: Space) -> float:
    return float(space.axis("soc_max").values[-1] - space.axis("soc_min").values[0])


def _in_the_axis_unit(problem: SizingProblem, working_kwh: float) -> float:
    """Return the nominal capacity that gives `working_kwh`, in Ah or in kWh as the battery's axis has it."""
    space = problem.space
    kwh = working_kwh / space.initial_soh
    return float(charge_ah(kwh, space.voltage_v) if space.axes[0].column == "capacity_ah" else kwh)


def _least_top(problem: SizingProblem, axis: Axis) -> float:
    """Return what a range must reach for the peak, the surge and the autonomy, with some room above that."""
    limits = problem.limits
    system = problem.site.system
    if axis.column == "generator_kw":
        return 1.25 * max(limits.requirement.surge_kw / system.generator.output_per_rated_kw, axis.existing)
    if axis.column == "pv_kwp":
        return 0.0
    standby_kw = max(product.standby_kw for product in problem.space.axis("inverter_kw").products)
    usable_share = system.battery.end_of_life_soh * _widest_window(problem.space)
    efficiency = system.battery.discharge_efficiency * system.efficiency_to_load
    for_autonomy_kwh = limits.autonomy_hours * (system.mean_critical_kw + standby_kw) / (usable_share * efficiency)
    return 1.5 * _in_the_axis_unit(problem, max(limits.requirement.least_battery_kwh, for_autonomy_kwh))


def _least_sold(problem: SizingProblem, axis: Axis) -> float:
    """Return the smallest size that can be bought.

    A generator of a few hundred watts may cost least on paper, but none is sold. A smaller load still gets one.
    """
    return min(_SMALLEST_GENERATOR_KW, problem.site.requirement.peak_kw) if axis.column == "generator_kw" else 0.0


def _round_step(about: float) -> float:
    """Return the largest of 1, 2 and 5 times a power of ten that is no more than `about`."""
    power = 10.0 ** math.floor(math.log10(about))
    return max(digit * power for digit in (1, 2, 5) if digit * power <= about * (1 + 1e-9))


def _values(axis: Axis, top: float, count: int, least_top: float, least_sold: float) -> Floats:
    """Return about `count` even steps up to `top`, and more of them if that is below `least_top`.

    Sizes below `least_sold` are left out, apart from zero. Panels are added to the existing ones, as far as there is
    room. An existing generator is one more value.
    """
    start = axis.existing if axis.column == "pv_kwp" else 0.0
    room = whole_units_within(axis.most - start, axis.unit)
    top = min(top, room)
    if not top:
        return np.array([start])
    if axis.unit is None:
        step = _round_step(top / count)
    else:
        step = axis.unit * math.ceil(top / (_MORE_IN_UNITS * count) / axis.unit)
    step *= max(math.ceil(least_top / step / _MOST_VALUES), 1)
    steps = max(math.ceil(max(top, least_top) / step), 2)
    values = (start + np.minimum(np.arange(steps + 1) * step, room)).round(9)
    is_too_small = (values > 0) & (values < least_sold - ROUNDING)
    is_existing = np.abs(values - axis.existing) <= ROUNDING
    return np.union1d(values[~(is_too_small | is_existing)], [axis.existing])


def with_ranges(
    problem: SizingProblem, resolution: Resolution, reach: Mapping[str, int] | None = None
) -> SizingProblem:
    """Give each automatic axis its values. `reach` says, by column, how many times wider than at first a range is."""
    space = problem.space
    for axis in (axis for axis in space.axes if axis.automatic):
        times = (reach or {}).get(axis.column, 1)
        count = getattr(resolution, axis.key.partition(".")[0]) * min(times, 2)
        top = _first_top(problem, axis) * times
        values = _values(axis, top, count, _least_top(problem, axis), _least_sold(problem, axis))
        space = space.with_values(axis.column, values)
    return replace(problem, space=space)


def thinned(problem: SizingProblem, resolution: Resolution, kept: Design) -> SizingProblem:
    """Take fewer values of each automatic range. Its ends, the existing size and the sizes of `kept` stay."""
    space = problem.space
    for axis in (axis for axis in space.axes if axis.automatic):
        count = getattr(resolution, axis.key.partition(".")[0]) * (_MORE_IN_UNITS if axis.unit else 1)
        every = max(int(_round_step(len(axis.values) / count)), 1)
        staying = [axis.values[-1], axis.existing, getattr(kept, axis.column)]
        space = space.with_values(axis.column, np.union1d(axis.values[::every], staying))
    return replace(problem, space=space)


def at_the_top(space: Space, design: Design) -> set[str]:
    """Return the columns of the automatic ranges whose largest size the design has."""
    return {axis.column for axis in space.axes if axis.automatic and getattr(design, axis.column) == axis.values[-1]}


def last_panels_pay(problem: SizingProblem) -> bool:
    """Return whether the largest array of an automatic range costs less over the project than the one before it.

    On the grid, panels may pay by selling alone and yet repay the fixed costs only beyond the range. No design inside
    it shows that. The two arrays have the largest inverter, and the least battery and turbines.
    """
    space = problem.space
    panels = space.axis("pv_kwp")
    if not (space.on_grid and panels.automatic) or panels.fills_the_room:
        return False
    columns = [axis.column for axis in space.axes]
    arrays = np.tile(space.most_generous, (2, 1))
    arrays[:, [0, columns.index("wind_count")]] = 0
    arrays[0, columns.index("pv_kwp")] -= 1
    smaller_npc, larger_npc = problem.evaluate(arrays)["npc"]
    return bool(larger_npc < smaller_npc)


def widening(
    problem: SizingProblem,
    resolution: Resolution,
    search: Callable[[SizingProblem, Progress], Answer],
    too_narrow: Callable[[SizingProblem, Answer], set[str]],
    progress: Progress,
) -> Answer:
    """Search until no automatic range has to grow. `too_narrow` gives the columns of those that do, for an answer."""
    reach = {axis.column: 1 for axis in problem.space.axes if axis.automatic}
    if not reach:
        return search(problem, progress)
    # Most searches need no widening, so each has three quarters of what is left.
    *rounds, last_round = stages(progress, *(4.0**-each for each in range(_MOST_WIDENINGS + 1)))
    for this_round in rounds:
        ranged = with_ranges(problem, resolution, reach)
        can_grow = [axis for axis in map(ranged.space.axis, reach) if not axis.fills_the_room]
        try:
            answer = search(ranged, this_round)
        except NoDesignError as error:
            if error.reason == "inverter-too-small" or max(reach.values()) >= _MOST_REACH or not can_grow:
                raise
            reach = {column: 4 * times for column, times in reach.items()}
            continue
        growing = too_narrow(ranged, answer) & {axis.column for axis in can_grow}
        if not growing:
            return answer
        reach |= {column: 2 * reach[column] for column in growing}
    return search(with_ranges(problem, resolution, reach), last_round)


def ranges_of(problem: SizingProblem) -> dict[str, dict[str, float | bool | None]]:
    """Describe what was searched, by key. `step` is None where the values are not evenly spaced.

    An automatic range may hold a few values between its steps, such as the size of an existing part.
    """
    ranges: dict[str, dict[str, float | bool | None]] = {}
    for axis in problem.space.searched:
        steps = np.diff(axis.values).round(9)
        usual_step = float(np.quantile(steps, 0.75, method="lower"))
        is_even = axis.automatic or (np.allclose(steps, usual_step) and not axis.is_a_choice)
        ranges[axis.key] = {
            "min": float(axis.values[0]),
            "max": float(axis.values[-1]),
            "step": usual_step if is_even else None,
            "count": len(axis.values),
            "automatic": axis.automatic,
        }
    return ranges
