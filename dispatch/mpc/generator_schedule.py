"""Unit commitment off the grid: when to run the generator, and how hard.

The generator's idle fuel and its least load are not convex, so the exact value function of the grid will not do. This
is dynamic programming on a discrete state, with linear interpolation. The state has two parts:

- the level, which is the battery's energy, at one of some evenly spaced values from its floor to its ceiling;
- the run, which is how many steps of its least run time the generator has done. At 0 it is off, and at the last it is
  free to stop. With no least run time there is only one.

The control is the generator's output, and the battery balances the bus.
"""

from math import ceil, floor
from typing import NamedTuple

import numpy as np

from dispatch.jit.overloads import called, inlined
from dispatch.mpc.forecast import EXPECTED, WORST_CASE, make_forecast
from dispatch.mpc.model import (
    NetLoad,
    Plant,
    Step,
    Steps,
    flow_for_gain,
    gain_for_supply,
    max_flow,
    min_energy_before,
    needs_forming,
    net_load_of,
    retention,
    supply_for_flow,
    usable_floor,
)
from models.units import Floats

_OUTPUTS_BACKWARD = 4
_OUTPUTS_FORWARD = 12
"""Each pass tries so many evenly spaced outputs, from the least that makes sense to the most."""
_PENALTY_FACTOR = 3.0
"""A kWh below the least energy costs this many generated ones.

It need not be higher, since the least energy is only a safety margin, and the forward pass enforces it by itself.
"""


class GeneratorTables(NamedTuple):
    """Scratch arrays for the generator's schedule. Each has a row for each step of the horizon."""

    cost_to_go: Floats
    """The least cost from the step's end on, by run and level.

    With n levels it has n + 1 columns. Columns 0 to n - 1 run from the floor to the ceiling, over n - 1 intervals. The
    last repeats the ceiling's, so that interpolation can always read the next column.
    """
    min_energy: Floats
    """The least energy at the step's end with which the load can still be carried."""
    forecast: Steps
    """It has no rows where the future is known."""


@inlined
def _level_spacing(plant: Plant, cost_to_go: Floats) -> float:
    """Return the kWh between two levels."""
    levels = int(cost_to_go.shape[-1]) - 1
    return max(plant.ceiling - plant.floor, 1e-9) / (levels - 1)


@inlined
def _stage_cost(plant: Plant, output: float, gain: float) -> float:
    """Return the cost of a step in which the generator gives `output`, and the battery's energy changes by `gain`."""
    generator_cost = plant.costs.generator_per_step + plant.costs.generator_per_kwh * output if output else 0.0
    return generator_cost - plant.costs.wear_per_kwh * min(gain, 0.0)


@inlined
def _output_range(
    plant: Plant, step: Step, net: NetLoad, can_give: float, can_take: float
) -> tuple[float, float, bool]:
    """Return the least and the most output that make sense, and whether the generator must run.

    The battery `can_give` and `can_take` so much in this step.
    """
    needed = supply_for_flow(plant, net, -can_give)
    useful = supply_for_flow(plant, net, min(max_flow(plant, step, net), can_take))
    least = min(max(needed, plant.limits.generator_min, 1e-9), plant.limits.generator_max)
    most = min(max(useful, least), plant.limits.generator_max)
    return least, most, needed > 1e-9 or needs_forming(plant, step)


@inlined
def _interpolate(cost_to_go: Floats, level: float) -> float:
    """Return the cost-to-go at a level that need not be whole."""
    levels = len(cost_to_go) - 1
    level = min(max(level, 0.0), levels - 1.0)
    below = int(level)
    return float(cost_to_go[below] + (level - below) * (cost_to_go[below + 1] - cost_to_go[below]))


@inlined
def _relax(best: Floats, after: Floats, stage_cost: float, shift: float, lowest_level: float) -> None:
    """Lower `best` at every level at which one control does better: best = min(best, stage_cost + after).

    The control moves the state by `shift` levels, and is allowed only where it ends at `lowest_level` or above.
    """
    levels = len(best) - 1
    whole_shift = floor(shift)
    fraction = shift - whole_shift
    first_allowed = min(max(ceil(lowest_level - shift), -whole_shift, 0), levels)
    first_to_fill_up = min(max(levels - 1 - whole_shift, first_allowed), levels)
    # Unsigned, an index is spared the test for counting from the end, and the loop is vectorised.
    for level in range(first_allowed, first_to_fill_up):
        at = np.uintp(level)
        to = np.uintp(level + whole_shift)
        best[at] = min(best[at], stage_cost + after[to] + fraction * (after[to + np.uintp(1)] - after[to]))
    for level in range(first_to_fill_up, levels):
        best[np.uintp(level)] = min(best[np.uintp(level)], stage_cost + after[levels])


@called
def _backward_pass(plant: Plant, steps: Steps, tables: GeneratorTables) -> None:
    """Fill the cost-to-go for the end of every step, by Bellman's equation."""
    cost_to_go = tables.cost_to_go
    spacing = _level_spacing(plant, cost_to_go)
    free_to_stop = cost_to_go.shape[1] - 1
    levels = cost_to_go.shape[2] - 1
    penalty_per_level = _PENALTY_FACTOR * plant.costs.full_load_per_kwh * spacing

    # The terminal value: a kWh that is left at the horizon saves generating one.
    saved = plant.costs.full_load_per_kwh * plant.parameters.inverter.efficiency
    terminal_value = max(saved - plant.costs.wear_per_kwh, 0.0)
    for run in range(free_to_stop + 1):
        for level in range(levels + 1):
            cost_to_go[len(steps) - 1, run, level] = -terminal_value * spacing * min(level, levels - 1)

    for at in range(len(steps) - 1, 0, -1):
        step = steps[at]
        net = net_load_of(plant, step)
        least, most, must_run = _output_range(plant, step, net, plant.limits.discharge, np.inf)
        lowest_level = (max(tables.min_energy[at], usable_floor(plant, step)) - plant.floor) / spacing
        gain_when_off = gain_for_supply(plant, step, net, 0.0)
        for run in range(free_to_stop + 1):
            best = cost_to_go[at - 1, run]
            after_running = cost_to_go[at, min(run + 1, free_to_stop) if step.may_run else 0]
            best[:] = np.inf

            # Flat out (or off, in quiet hours) is always allowed. Where it still ends too low, it pays a penalty.
            output = most if step.may_run else 0.0
            gain = gain_for_supply(plant, step, net, output)
            cost = _stage_cost(plant, output, gain)
            shift = gain / spacing
            _relax(best, after_running, cost, shift, lowest_level)
            for level in range(min(ceil(lowest_level - shift), levels)):
                penalty = penalty_per_level * (lowest_level - shift - level)
                best[level] = cost + penalty + _interpolate(after_running, level + shift)

            # Then come the lower outputs, and switching off.
            if step.may_run and most > least:
                for choice in range(_OUTPUTS_BACKWARD - 1):
                    output = least + (most - least) * choice / (_OUTPUTS_BACKWARD - 1)
                    gain = gain_for_supply(plant, step, net, output)
                    _relax(best, after_running, _stage_cost(plant, output, gain), gain / spacing, lowest_level)
            if step.may_run and not must_run and (run == 0 or run == free_to_stop):
                # A battery that does not discharge may stay below the floor that the cold sets.
                allowed_level = lowest_level if gain_when_off < 0.0 else (tables.min_energy[at] - plant.floor) / spacing
                cost = _stage_cost(plant, 0.0, gain_when_off)
                _relax(best, cost_to_go[at, 0], cost, gain_when_off / spacing, allowed_level)
            best[levels] = best[levels - 1]


@inlined
def _apply_policy(
    plant: Plant, step: Step, cost_to_go: Floats, min_energy: float, energy: float, run: int
) -> tuple[float, float]:
    """Take one step of the forward pass. Return the generator's best output, and the energy that it leads to."""
    net = net_load_of(plant, step)
    free_to_stop = len(cost_to_go) - 1
    spacing = _level_spacing(plant, cost_to_go)
    bottom = min(energy, usable_floor(plant, step))
    energy_when_off = min(max(energy + gain_for_supply(plant, step, net, 0.0), bottom), plant.ceiling)
    if not step.may_run:
        return 0.0, energy_when_off

    can_give = min(energy - bottom, plant.limits.discharge)
    can_take = flow_for_gain(plant, plant.ceiling - energy)
    least, most, must_run = _output_range(plant, step, net, can_give, can_take)
    may_be_off = not must_run and (run == 0 or run >= free_to_stop)

    best_cost = np.inf
    best_output = 0.0
    best_energy = energy_when_off
    if may_be_off and energy_when_off >= min_energy:
        best_cost = _stage_cost(plant, 0.0, energy_when_off - energy)
        best_cost += _interpolate(cost_to_go[0], (energy_when_off - plant.floor) / spacing)

    to_reach_min_energy = supply_for_flow(plant, net, flow_for_gain(plant, min_energy - energy))
    least = min(max(least, to_reach_min_energy), most)
    for choice in range(_OUTPUTS_FORWARD):
        output = least + (most - least) * choice / (_OUTPUTS_FORWARD - 1)
        reached = min(max(energy + gain_for_supply(plant, step, net, output), bottom), plant.ceiling)
        cost = _stage_cost(plant, output, reached - energy)
        cost += _interpolate(cost_to_go[min(run + 1, free_to_stop)], (reached - plant.floor) / spacing)
        if cost < best_cost:
            best_cost = cost
            best_output = output
            best_energy = reached

    # Where running adds nothing to the battery, the least energy is no reason to run.
    if may_be_off and best_energy <= energy_when_off and energy_when_off < min_energy:
        return 0.0, energy_when_off
    return best_output, best_energy


@inlined
def _find_min_energy(plant: Plant, steps: Steps, min_energy: Floats) -> None:
    """Find the least energy at each step's end that lasts through quiet hours and loads beyond the generator."""
    min_energy[len(steps) - 1] = 0.0
    for at in range(len(steps) - 1, 0, -1):
        most_output = plant.limits.generator_max if steps[at].may_run else 0.0
        needed = min_energy_before(plant, steps[at], most_output, min_energy[at])
        # The floor is no constraint. Anything above it gets a margin against rounding.
        needed = needed + 1e-9 * plant.ceiling if needed > plant.floor else 0.0
        # The battery is also kept above the generator's starting level, whenever that may run.
        min_energy[at - 1] = max(needed, plant.start_level) if steps[at - 1].may_run else needed


def schedule_generator(
    plant: Plant,
    steps: Steps,
    tables: GeneratorTables,
    first_step: int,
    replan_steps: int,
    energy: float,
    run: int,
    outputs: Floats,
) -> None:
    """Write the generator's `outputs` from `first_step` on, with a receding horizon that is as long as the tables.

    It plans anew after every `replan_steps`, on a forecast if the tables have room for one.
    """
    stop_step = first_step + len(outputs)
    uses_forecast = len(tables.forecast) > 0
    for planned_at in range(first_step, stop_step, replan_steps):
        horizon = steps[planned_at : planned_at + len(tables.cost_to_go)]
        if uses_forecast:
            horizon = tables.forecast
            make_forecast(plant, steps, planned_at, WORST_CASE, horizon)
        _find_min_energy(plant, horizon, tables.min_energy)
        if uses_forecast:
            make_forecast(plant, steps, planned_at, EXPECTED, horizon)
        _backward_pass(plant, horizon, tables)

        for now in range(planned_at, min(planned_at + replan_steps, stop_step)):
            ahead = now - planned_at
            energy *= retention(plant, steps[now])
            output, energy = _apply_policy(
                plant, steps[now], tables.cost_to_go[ahead], tables.min_energy[ahead], energy, run
            )
            outputs[now - first_step] = output
            run = run + 1 if output else 0
