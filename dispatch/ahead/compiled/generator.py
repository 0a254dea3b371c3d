"""When to run a generator, and how hard.

Its idle fuel and its least load are not convex, so the cost still to come is kept for even levels of the store, and for
each number of steps that the generator has run of its least run time.
"""

from math import ceil, floor
from typing import NamedTuple

import numpy as np

from dispatch.ahead.compiled.forecast import FEARED, USUAL, foresee
from dispatch.ahead.compiled.guard import guard_before
from dispatch.ahead.compiled.terms import (
    Net,
    Plant,
    Step,
    Steps,
    floor_of,
    flow_for,
    gain_at,
    held_at_start,
    most_flow,
    needs_forming,
    net_of,
    supply_for,
)
from dispatch.compiled.jit import called, inlined
from models.units import Floats

_POWERS_BACK = 4
_POWERS_FORWARD = 12
"""How many even powers are tried, from the least load to the most that is of use."""
_SHORT_OVER_GENERATED = 3.0
"""The price of a kWh below the guard. The guard itself keeps the load served, so this need not be high."""


class Tables(NamedTuple):
    costs: Floats
    """For the end of each step, by run and level, the least cost from then on. The top level is there twice."""
    guards: Floats
    """For the end of each step, the least to hold."""
    outlook: Steps
    """Room for a forecast. It has no rows where the future is known."""


@inlined
def _spacing(plant: Plant, costs: Floats) -> float:
    return max(plant.ceiling - plant.floor, 1e-9) / (int(costs.shape[-1]) - 2)


@inlined
def _step_cost(plant: Plant, power: float, gain: float) -> float:
    return (plant.running_price + plant.generator_price * power if power else 0.0) - plant.wear_price * min(gain, 0.0)


@inlined
def _power_range(plant: Plant, step: Step, net: Net, can_give: float, can_take: float) -> tuple[float, float, bool]:
    """The least and the most that it makes sense to run at, and whether the load needs it at all."""
    needed = supply_for(plant, net, -can_give)
    least = min(max(needed, plant.generator_min, 1e-9), plant.generator_max)
    useful = supply_for(plant, net, min(most_flow(plant, step, net), can_take))
    return least, min(max(useful, least), plant.generator_max), needed > 1e-9 or needs_forming(plant, step)


@inlined
def _offer(costs: Floats, later: Floats, cost: float, shift: float, lowest: float) -> None:
    """Lower `costs` by a choice that moves the store by `shift` levels, wherever it then ends at `lowest` or above."""
    levels, whole = len(costs) - 1, floor(shift)
    part, first = shift - whole, min(max(ceil(lowest - shift), -whole, 0), levels)
    full = min(max(levels - 1 - whole, first), levels)
    # Unsigned, an index is spared the test for counting from the end, and the loop is vectorised.
    for level in range(first, full):
        at, to = np.uintp(level), np.uintp(level + whole)
        costs[at] = min(costs[at], cost + later[to] + part * (later[to + np.uintp(1)] - later[to]))
    for level in range(full, levels):
        costs[np.uintp(level)] = min(costs[np.uintp(level)], cost + later[levels])


@inlined
def _cost_at(later: Floats, level: float) -> float:
    level = min(max(level, 0.0), len(later) - 2.0)
    below = int(level)
    return float(later[below] + (level - below) * (later[below + 1] - later[below]))


@called
def _look_back(plant: Plant, steps: Steps, tables: Tables, left_worth: float) -> None:
    costs, spacing = tables.costs, _spacing(plant, tables.costs)
    free, levels = costs.shape[1] - 1, costs.shape[2] - 1
    short_price = _SHORT_OVER_GENERATED * plant.full_load_price * spacing
    for run in range(free + 1):
        for level in range(levels + 1):
            costs[len(steps) - 1, run, level] = -left_worth * spacing * min(level, levels - 1)
    for at in range(len(steps) - 1, 0, -1):
        step, net = steps[at], net_of(plant, steps[at])
        least, most, needed = _power_range(plant, step, net, plant.discharge_limit, np.inf)
        lowest = (max(tables.guards[at], floor_of(plant, step)) - plant.floor) / spacing
        resting = gain_at(plant, step, net, 0.0)
        for run in range(free + 1):
            now, running = costs[at - 1, run], costs[at, min(run + 1, free) if step.may_run else 0]
            # Flat out is always a choice, even where it leaves the store below the guard.
            power = most if step.may_run else 0.0
            gain = gain_at(plant, step, net, power)
            cost, shift = _step_cost(plant, power, gain), gain / spacing
            now[:] = np.inf
            _offer(now, running, cost, shift, lowest)
            for level in range(min(ceil(lowest - shift), levels)):
                now[level] = cost + short_price * (lowest - shift - level) + _cost_at(running, level + shift)
            if step.may_run:
                for choice in range(_POWERS_BACK - 1 if most > least else 0):
                    power = least + (most - least) * choice / (_POWERS_BACK - 1)
                    gain = gain_at(plant, step, net, power)
                    _offer(now, running, _step_cost(plant, power, gain), gain / spacing, lowest)
                if not needed and (run == 0 or run == free):
                    allowed = lowest if resting < 0.0 else (tables.guards[at] - plant.floor) / spacing
                    _offer(now, costs[at, 0], _step_cost(plant, 0.0, resting), resting / spacing, allowed)
            now[levels] = now[levels - 1]


@inlined
def _choose(plant: Plant, step: Step, later: Floats, guard: float, held: float, run: int) -> tuple[float, float]:
    """The generator's output, and what is then held."""
    net, free, spacing = net_of(plant, step), len(later) - 1, _spacing(plant, later)
    bottom = min(held, floor_of(plant, step))
    least, most, needed = _power_range(
        plant, step, net, min(held - bottom, plant.discharge_limit), flow_for(plant, plant.ceiling - held)
    )
    best, chosen = np.inf, 0.0
    rested = min(max(held + gain_at(plant, step, net, 0.0), bottom), plant.ceiling)
    if not step.may_run:
        return 0.0, rested
    if not needed and rested >= guard and (run == 0 or run >= free):
        best = _step_cost(plant, 0.0, rested - held) + _cost_at(later[0], (rested - plant.floor) / spacing)
    least, after = min(max(least, supply_for(plant, net, flow_for(plant, guard - held))), most), rested
    for choice in range(_POWERS_FORWARD):
        power = least + (most - least) * choice / (_POWERS_FORWARD - 1)
        level = min(max(held + gain_at(plant, step, net, power), bottom), plant.ceiling)
        cost = _step_cost(plant, power, level - held)
        cost += _cost_at(later[min(run + 1, free)], (level - plant.floor) / spacing)
        if cost < best:
            best, chosen, after = cost, power, level
    # Where running adds nothing to the store, the guard is no reason to run.
    if not needed and after <= rested and (run == 0 or run >= free) and rested < guard:
        return 0.0, rested
    return chosen, after


@inlined
def _set_guards(plant: Plant, steps: Steps, guards: Floats) -> None:
    guards[len(steps) - 1] = 0.0
    for at in range(len(steps) - 1, 0, -1):
        guards[at - 1] = guard_before(plant, steps[at], plant.generator_max * steps[at].may_run, guards[at])
        guards[at - 1] += 1e-9 * plant.ceiling if guards[at - 1] > plant.floor else -guards[at - 1]
        guards[at - 1] = max(guards[at - 1], plant.reserve * steps[at - 1].may_run)


def plan_generator(
    plant: Plant, steps: Steps, tables: Tables, first: int, every: int, held: float, run: int, output: Floats
) -> None:
    """Fill `output` for the steps from `first` on. It plans anew after `every` so many, as far as the tables reach."""
    left_worth = max(plant.full_load_price * plant.inverter_efficiency - plant.wear_price, 0.0)
    for start in range(first, first + len(output), every):
        ahead = steps[start : start + len(tables.costs)]
        if len(tables.outlook):
            ahead = tables.outlook
            foresee(plant, steps, start, FEARED, ahead)
        _set_guards(plant, ahead, tables.guards)
        if len(tables.outlook):
            foresee(plant, steps, start, USUAL, ahead)
        _look_back(plant, ahead, tables, left_worth)
        for now in range(start, min(start + every, first + len(output))):
            held, at = held_at_start(plant, steps[now], held), now - start
            output[now - first], held = _choose(plant, steps[now], tables.costs[at], tables.guards[at], held, run)
            run = run + 1 if output[now - first] else 0
