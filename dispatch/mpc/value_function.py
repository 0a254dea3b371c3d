"""Dynamic programming on the grid, with an exact piecewise linear value function.

V(t, e) is the money that having the energy e at the start of step t saves from then on. It is the negative of the
cost-to-go, but for a constant. Bellman's equation is

    V(t, e) = max over d of  V(t + 1, e + d) - stage_cost(t, d),

where d is the change of the energy, and e + d must lie within the battery. The stage cost is convex and piecewise
linear, so V is concave and piecewise linear. It is kept as its slope: segments of marginal value and kWh, from the
step's floor upward, and so with the highest value first. (Hydro scheduling calls this slope the water value.)

The maximum above is then an infimal convolution, whose segments are just those of both functions, merged in order of
price. So the state needs no grid, and the step needs no solver.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dispatch.jit.overloads import called, inlined
from dispatch.mpc.model import (
    Plant,
    Step,
    Steps,
    cold_floor,
    flow_for_gain,
    flow_for_supply,
    gain_for_flow,
    gain_for_supply,
    net_load_of,
    retention,
    supply_for_flow,
    usable_floor,
)
from dispatch.mpc.stage_cost import (
    KWH,
    MAX_COST_SEGMENTS,
    PRICE,
    THRESHOLD,
    GridPrices,
    TariffState,
    flow_range,
    grid_prices_of,
    stage_cost,
)
from dispatch.system import Setpoints
from models.units import Floats

MAX_VALUE_SEGMENTS = 512
"""One stage has at most this many segments. Any more are joined to its last."""
PRICE_TOLERANCE = 1e-10
"""Prices that differ by no more than this are equal."""


class ValueFunction(NamedTuple):
    """The value function at every stage. Stage 0 is the start of the first step, and stage t + 1 the end of step t."""

    segments: Floats
    """The segments of all stages share this array. The last stage lies first, since the backward pass begins there."""
    starts: NDArray[np.intp]
    stops: NDArray[np.intp]
    """The segments of a stage are the rows from its start to its stop."""
    cost_segments: Floats
    """This scratch array holds the stage cost of the step at hand."""


def new_value_function(steps: int) -> ValueFunction:
    """Allocate a value function for up to so many steps. It is sized for the worst case, and little is touched."""
    stages = steps + 1
    return ValueFunction(
        segments=np.empty((stages * MAX_VALUE_SEGMENTS, 2)),
        starts=np.zeros(stages, dtype=np.intp),
        stops=np.zeros(stages, dtype=np.intp),
        cost_segments=np.zeros((MAX_COST_SEGMENTS, 3)),
    )


@inlined
def set_terminal_value(plant: Plant, steps: Steps, value: ValueFunction, terminal: Floats) -> None:
    """Set the value at the end of `steps` to the segments `terminal`, stretched to the battery's usable width."""
    width = plant.ceiling - usable_floor(plant, steps[len(steps) - 1])
    total_kwh = 0.0
    for at in range(len(terminal)):
        total_kwh += terminal[at, KWH]
    for at in range(len(terminal)):
        value.segments[at, PRICE] = terminal[at, PRICE]
        value.segments[at, KWH] = terminal[at, KWH] * width / total_kwh if total_kwh > 0.0 else width / len(terminal)
    value.starts[len(steps)] = 0
    value.stops[len(steps)] = len(terminal)


@inlined
def _bellman_update(
    plant: Plant, value: ValueFunction, stage: int, cost_count: int, below_floor: float, width: float, kept: float
) -> float:
    """Work out the value at `stage`, by merging the next stage's segments with the `cost_count` of the stage cost.

    The merged function begins at a state so low that only charging flat out brings it up to the next floor. So its
    first `below_floor` kWh are cut off, and so is all beyond the battery's `width`. Self-discharge leaves the share
    `kept` of the energy. Return the total value of the kWh that were cut off below.
    """
    segments = value.segments
    costs = value.cost_segments
    next_value = value.starts[stage + 1]
    next_value_stop = value.stops[stage + 1]
    next_cost = cost_count - 1  # The costs are in rising order, so they are read from their end.
    start = next_value_stop
    stop = start
    cut_value = 0.0
    room = width * kept
    inverse_kept = 1.0 / kept
    price = 0.0
    while room > 0.0 and (next_value < next_value_stop or next_cost >= 0):
        # Take the dearer of the two segments that are next in line.
        if next_cost < 0 or (next_value < next_value_stop and segments[next_value, PRICE] > costs[next_cost, PRICE]):
            price = segments[next_value, PRICE]
            kwh = segments[next_value, KWH]
            next_value += 1
        else:
            price = costs[next_cost, PRICE]
            kwh = costs[next_cost, KWH]
            next_cost -= 1
        if below_floor > 0.0:
            cut_kwh = min(below_floor, kwh)
            below_floor -= cut_kwh
            kwh -= cut_kwh
            cut_value += cut_kwh * price
        if kwh > 1e-12 * width:
            kwh = min(kwh, room)
            room -= kwh
            price = price * kept - plant.costs.holding_per_kwh
            if stop > start and (segments[stop - 1, PRICE] == price or stop - start == MAX_VALUE_SEGMENTS):
                segments[stop - 1, KWH] += kwh * inverse_kept
            else:
                segments[stop, PRICE] = price
                segments[stop, KWH] = kwh * inverse_kept
                stop += 1
    if stop == start:  # A battery with no usable width still needs a marginal value.
        segments[stop, PRICE] = price
        segments[stop, KWH] = 0.0
        stop += 1
    value.starts[stage] = start
    value.stops[stage] = stop
    return cut_value


@called
def backward_pass(
    plant: Plant, steps: Steps, tariff: TariffState, value: ValueFunction, energy: float
) -> tuple[float, float]:
    """Fill the value function at every stage, backward from its terminal value.

    Return the least cost from the state `energy` at the first stage, and the marginal value of a kWh there. The cost
    lacks a constant that does not depend on the demand limits, and serves to compare those.

    The segments hold only the slope of V. Its height is carried beside them: after each stage, `cost_at_floor` is the
    cost-to-go from a battery that stands at that stage's floor. With a steady floor, one stage looks like this:

        floor - most_gain            floor                       ceiling
                |----- cut off -------|---------- width ------------|---- cut off ----> energy at the step's start

    From the far left only charging flat out reaches the next floor, so the cost there is the next `cost_at_floor` plus
    that of all the charging segments. The value of the part that is cut off below leads from there to the floor.
    """
    costs = value.cost_segments
    cost_at_floor = 0.0
    floor_after = usable_floor(plant, steps[len(steps) - 1])
    for stage in range(len(steps) - 1, -1, -1):
        cost_count, discharging, idle_penalty = stage_cost(plant, steps[stage], tariff, costs)
        most_gain = 0.0
        for at in range(discharging, cost_count):
            most_gain += costs[at, KWH]
            cost_at_floor += costs[at, PRICE] * costs[at, KWH]

        # The floor moves with the cold and with outages: `floor_before` holds at the step's start, and `floor_after`
        # at its end. Where it falls, more is cut off below. Where it rises, the energy between the two is `locked`,
        # and is taken to be worth as much as the first kWh that the step can reach.
        kept = retention(plant, steps[stage])
        floor_before = usable_floor(plant, steps[max(stage - 1, 0)])
        locked = max(floor_after - floor_before * kept, 0.0) / kept
        below_floor = most_gain + max(floor_before * kept - floor_after, 0.0)
        width = max(plant.ceiling - floor_before - locked, 0.0)
        cost_at_floor += idle_penalty - _bellman_update(plant, value, stage, cost_count, below_floor, width, kept)
        value.segments[value.starts[stage], KWH] += locked
        cost_at_floor += locked * value.segments[value.starts[stage], PRICE]
        floor_after = floor_before

    # Integrate the first stage's slope from the floor up to the given state.
    cost = cost_at_floor
    left = max(energy - floor_after, 0.0)
    marginal_value = 0.0
    for at in range(value.starts[0], value.stops[0]):
        marginal_value = value.segments[at, PRICE]
        cost -= marginal_value * min(left, value.segments[at, KWH])
        left -= value.segments[at, KWH]
        if left < 0.0:
            break
    return cost, marginal_value


@inlined
def _optimal_level(
    plant: Plant, step: Step, tariff: TariffState, value: ValueFunction, stage: int, energy: float
) -> float:
    """Return the state that the optimal policy reaches at `stage`, by the end of `step`.

    It is a threshold policy: each segment of the stage cost is used up to the level at which the marginal value falls
    below that segment's price. Where the two are equal, the battery acts now rather than later.
    """
    costs = value.cost_segments
    count, discharging, _ = stage_cost(plant, step, tariff, costs)

    # Find each segment's threshold, from the dearest down.
    threshold = usable_floor(plant, step)
    at = value.starts[stage]
    level = energy
    for segment in range(count - 1, -1, -1):
        is_discharging = segment < discharging
        price = costs[segment, PRICE] + (PRICE_TOLERANCE if is_discharging else -PRICE_TOLERANCE)
        while at < value.stops[stage] and value.segments[at, PRICE] > price:
            threshold += value.segments[at, KWH]
            at += 1
        is_worth_buying = at > value.starts[stage]
        costs[segment, THRESHOLD] = threshold if is_worth_buying or is_discharging else -np.inf
        if is_discharging:
            level -= costs[segment, KWH]

    # From the fastest discharge, go up each segment as far as its threshold.
    for segment in range(count):
        level = min(max(costs[segment, THRESHOLD], level), level + costs[segment, KWH])
    if count == discharging:  # The battery cannot charge in this step, so rounding must not make it.
        level = min(level, energy)
    return min(level, max(energy, plant.ceiling))


@inlined
def _record_peak(tariff: TariffState, grid: GridPrices, imported: float) -> None:
    """Raise the peaks and the limits of a step's demand charges to its import, which is now billed anyway."""
    for charge in (grid.tighter_demand_charge, grid.looser_demand_charge):
        tariff.peaks_so_far[charge] = max(tariff.peaks_so_far[charge], imported)
        tariff.demand_limits[charge] = max(tariff.demand_limits[charge], imported)


@called
def take_step(
    plant: Plant,
    step: Step,
    tariff: TariffState,
    value: ValueFunction,
    stage: int,
    energy: float,
    min_energy: float,
    setpoints: Floats,
) -> float:
    """Take one step of the forward pass: write the step's `Setpoints`, and return the state at its end.

    `step` is what really happens, and `stage` is its end in the value function, which may rest on a forecast. So this
    is a feedback policy, and no fixed schedule. It also raises the peaks and the demand limits to the step's import.
    """
    net = net_load_of(plant, step)
    grid = grid_prices_of(plant, step, tariff)
    lowest_flow, highest_flow = flow_range(plant, step, net, grid)
    highest_level = energy + gain_for_flow(plant, highest_flow)
    level = _optimal_level(plant, step, tariff, value, stage, energy)

    # The battery keeps or gets `min_energy`, as far as the demand limits allow. The reserve is refilled at any price.
    if level < min_energy:
        within_limit = energy + gain_for_supply(plant, step, net, tariff.demand_limits[grid.tighter_demand_charge])
        level = max(level, min(min_energy, highest_level, within_limit))
    level = max(level, min(plant.reserve, highest_level))

    # What the grid cannot give comes from the battery, whatever the plan.
    at_full_import = energy + gain_for_flow(plant, max(flow_for_supply(plant, net, grid.import_limit), lowest_flow))
    if not step.mains_up:
        level = min(energy + gain_for_supply(plant, step, net, 0.0), plant.ceiling)
    elif at_full_import < energy:
        level = min(level, at_full_import)
    level = max(level, min(energy, cold_floor(plant, step)))

    imported = min(supply_for_flow(plant, net, flow_for_gain(plant, level - energy)), grid.import_limit)
    _record_peak(tariff, grid, imported)

    planned = Setpoints(
        target_kwh=level,
        most_import_kwh=tariff.demand_limits[grid.tighter_demand_charge],
        most_export_kwh=grid.export_limit,
        curtails=1.0 if grid.curtails else 0.0,
        generator_kwh=0.0,
    )
    for column in range(len(planned)):
        setpoints[column] = planned[column]
    return level
