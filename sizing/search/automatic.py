"""Ranges for the sizes that are "auto". They come from the load and the site, and widen where they must."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import NamedTuple, TypeVar

import numpy as np

from models.battery import charge_ah
from models.units import DAYS_PER_YEAR, HOURS_PER_YEAR, Floats
from sizing.errors import NoDesignError
from sizing.search.axes import Axis
from sizing.search.evaluator import Evaluator
from sizing.search.record import Design
from sizing.work.progress import Progress, stages

Answer = TypeVar("Answer")

_MOST_WIDENINGS = 5
_MOST_REACH = 64


class Fineness(NamedTuple):
    """About how many steps each range has. With panels or battery units it may have five times as many."""

    battery: int
    pv: int
    generator: int


FOR_THE_CHEAPEST = Fineness(200, 200, 40)
FOR_A_FRONT = Fineness(60, 40, 8)
FOR_EVERY_COMBINATION = Fineness(100, 20, 5)


def _first_top(evaluator: Evaluator, axis: Axis) -> float:
    system, space = evaluator.site.system, evaluator.space
    standby_kw = max(product.standby_kw for product in space.axis("inverter_kw").products)
    mean_kw = system.by_year(system.grown_load_kw).max() / HOURS_PER_YEAR + standby_kw
    if axis.column == "generator_kw":
        return 1.25 * max(evaluator.site.need.peak_kw, float(system.grown_load_kw.max()))
    if axis.column == "pv_kwp":
        by_day = system.pv_kw_per_kwp.reshape(-1, DAYS_PER_YEAR, system.steps_per_day).mean(axis=(0, 2))
        darkest = min(month.mean() for month in np.array_split(by_day, 12))
        # Off the grid the darkest month decides, unless it has hardly any sun.
        relied_on = by_day.mean() if system.grid else max(darkest, by_day.mean() / 4)
        return float(2.5 * mean_kw / max(relied_on, 0.01))
    window = space.axis("soc_max").values[-1] - space.axis("soc_min").values[0]
    kwh = (1.5 if system.grid else 4) * 24 * mean_kw / window / space.initial_soh
    return float(charge_ah(kwh, space.voltage_v) if axis.column == "capacity_ah" else kwh)


def _round_step(about: float) -> float:
    """The largest of 1, 2 and 5 times a power of ten that is no more than `about`."""
    power = 10.0 ** math.floor(math.log10(about))
    return max(digit * power for digit in (1, 2, 5) if digit * power <= about * (1 + 1e-9))


def _values(axis: Axis, top: float, count: int) -> Floats:
    step = _round_step(top / count) if axis.unit is None else axis.unit * math.ceil(top / (5 * count) / axis.unit)
    return np.asarray(np.arange(max(math.ceil(top / step), 2) + 1) * step).round(9)


def with_ranges(evaluator: Evaluator, fineness: Fineness, reach: Mapping[str, int] | None = None) -> Evaluator:
    """`reach` says, by column, how many times wider than at first a range is."""
    space = evaluator.space
    for axis in (axis for axis in space.axes if axis.automatic):
        count, times = getattr(fineness, axis.key.partition(".")[0]), (reach or {}).get(axis.column, 1)
        space = space.with_values(
            axis.column, _values(axis, _first_top(evaluator, axis) * times, count * min(times, 2))
        )
    return replace(evaluator, space=space)


def widening(
    evaluator: Evaluator,
    fineness: Fineness,
    search: Callable[[Evaluator, Progress], Answer],
    picks: Callable[[Answer], Iterable[Design | None]],
    progress: Progress,
) -> Answer:
    """Search until none of the answer's `picks` lies at the top of an automatic range."""
    reach = {axis.column: 1 for axis in evaluator.space.axes if axis.automatic}
    if not reach:
        return search(evaluator, progress)
    # Most searches need no widening, so each has three quarters of what is left.
    *rounds, last_round = stages(progress, *(4.0**-each for each in range(_MOST_WIDENINGS + 1)))
    for this_round in rounds:
        ranged = with_ranges(evaluator, fineness, reach)
        try:
            answer = search(ranged, this_round)
        except NoDesignError as error:
            if error.reason == "inverter-too-small" or max(reach.values()) >= _MOST_REACH:
                raise
            reach = {column: 4 * times for column, times in reach.items()}
            continue
        designs = [design for design in picks(answer) if design]
        tops = {column: ranged.space.axis(column).values[-1] for column in reach}
        at_the_top = [column for column in reach if any(getattr(each, column) == tops[column] for each in designs)]
        if not at_the_top:
            return answer
        reach |= {column: 2 * reach[column] for column in at_the_top}
    return search(with_ranges(evaluator, fineness, reach), last_round)


def ranges_of(evaluator: Evaluator) -> dict[str, dict[str, float | bool | None]]:
    """What was searched, by key. `step` is None where the values are not evenly spaced."""
    ranges: dict[str, dict[str, float | bool | None]] = {}
    for axis in evaluator.space.searched:
        steps = np.diff(axis.values).round(9)
        ranges[axis.key] = {
            "min": float(axis.values[0]),
            "max": float(axis.values[-1]),
            "step": float(steps[0]) if np.allclose(steps, steps[0]) and not axis.is_a_choice else None,
            "count": len(axis.values),
            "automatic": axis.automatic,
        }
    return ranges
