"""The limits on import that make demand charges, energy and wear cheapest together.

A demand charge is on a month's highest import, which ties all its steps together. So the problem is split in two. For
given limits z, `backward_pass` finds the least cost of operation, in which every kWh above a limit pays that charge's
whole price. The outer problem is to minimise

    f(z) = demand prices . z + that cost.

f is convex, and has the same minimiser as the true bill. Kelley's cutting-plane method finds it: each evaluation
gives a subgradient, and so a plane (a cut) that lies below f. The next point is the lowest of all the cuts, within a
trust region around the best point so far (the boxstep method). That master problem is a small linear programme.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dispatch.jit.overloads import called, inlined
from dispatch.mpc.model import Plant, Steps, flow_for_supply, min_flow, net_load_of, retention, supply_for_flow
from dispatch.mpc.stage_cost import PRICE, TariffState, flow_range, grid_prices_of
from dispatch.mpc.value_function import ValueFunction, backward_pass
from models.units import Flags, Floats

_MAX_CUTS = 80
_MAX_PIVOTS = 200


class CuttingPlanes(NamedTuple):
    """Scratch arrays for the search for demand limits."""

    # These five have an entry for each demand charge of the tariff.
    has_steps: Flags
    """It is true where some of the steps that are being planned count towards the charge."""
    lowest: Floats
    highest: Floats
    """The plan can bring the peak anywhere between these two."""
    idle_peaks: Floats
    """The peak if the battery did nothing."""
    subgradient: Floats
    # The others are indexed by variable. The variables are the limits of the charges that are being chosen.
    charge_of_variable: NDArray[np.intp]
    point: Floats
    """A point (z, f) of the master problem: the limits that are being tried, and then the cuts' height there."""
    best_point: Floats
    box: Floats
    """The lower and the upper bound of the trust region."""
    cuts: Floats
    """Each row is a cut: its slopes, and then its height at zero."""
    tableau: Floats


def new_cutting_planes(charges: int) -> CuttingPlanes:
    """Allocate the scratch arrays for so many demand charges."""
    size = charges + 1
    return CuttingPlanes(
        has_steps=np.zeros(size, dtype=bool),
        lowest=np.zeros(size),
        highest=np.zeros(size),
        idle_peaks=np.zeros(size),
        subgradient=np.zeros(size),
        charge_of_variable=np.zeros(size, dtype=np.intp),
        point=np.zeros(size),
        best_point=np.zeros(size),
        box=np.zeros((size, 2)),
        cuts=np.zeros((_MAX_CUTS, size)),
        tableau=np.zeros((size + 2, size)),
    )


class Precision(NamedTuple):
    """The settings of one search for demand limits."""

    first_radius: float
    """Half the width of the first trust region, as a share of what the battery can give in a step."""
    tolerance: float
    """The gap that may be left, as a share of what is saved in demand charges."""


@inlined
def _find_peak_ranges(plant: Plant, steps: Steps, tariff: TariffState, search: CuttingPlanes) -> None:
    """Find the lowest and the highest peak that a plan can give each charge, and the peak with an idle battery."""
    for charge in range(len(tariff.peaks_so_far)):
        search.lowest[charge] = tariff.peaks_so_far[charge]
        search.highest[charge] = 0.0
        search.has_steps[charge] = False
        search.idle_peaks[charge] = 0.0
    width = plant.ceiling - plant.floor
    flow_to_fill = width * plant.parameters.battery.inverse_round_trip
    for at in range(len(steps)):
        net = net_load_of(plant, steps[at])
        grid = grid_prices_of(plant, steps[at], tariff)
        lowest_flow, highest_flow = flow_range(plant, steps[at], net, grid)
        least_import = min(supply_for_flow(plant, net, max(lowest_flow, -width)), grid.import_limit)
        most_import = min(supply_for_flow(plant, net, min(highest_flow, flow_to_fill)), grid.import_limit)
        idle_import = min(supply_for_flow(plant, net, 0.0), grid.import_limit)
        for charge in (grid.tighter_demand_charge, grid.looser_demand_charge):
            search.has_steps[charge] = True
            search.lowest[charge] = max(search.lowest[charge], least_import)
            search.highest[charge] = max(search.highest[charge], search.lowest[charge], most_import)
            search.idle_peaks[charge] = max(search.idle_peaks[charge], idle_import)


@inlined
def _find_subgradient(
    plant: Plant, steps: Steps, tariff: TariffState, value: ValueFunction, marginal_value: float, subgradient: Floats
) -> None:
    """Find the slope of f in each demand limit: the charge's price, less what one more kWh would save in each step.

    That saving follows from the marginal value of stored energy along the optimal path (the costate). It starts at
    `marginal_value`, and jumps only where the battery is empty or full.
    """
    battery = plant.parameters.battery
    inverter = plant.parameters.inverter
    for charge in range(len(tariff.demand_prices)):
        subgradient[charge] = tariff.demand_prices[charge]
    for at in range(len(steps)):
        step = steps[at]
        value_when_full = value.segments[value.stops[at] - 1, PRICE]
        value_when_empty = value.segments[value.starts[at], PRICE]
        marginal_value = min(max(marginal_value, value_when_full), value_when_empty)
        marginal_value = (marginal_value + plant.costs.holding_per_kwh) / retention(plant, step)

        net = net_load_of(plant, step)
        grid = grid_prices_of(plant, step, tariff)
        lowest_flow, highest_flow = flow_range(plant, step, net, grid)
        price_below_limit = 0.0 if grid.curtails else grid.buy
        for charge in (grid.tighter_demand_charge, grid.looser_demand_charge):
            if tariff.demand_limits[charge] >= grid.import_limit:
                break
            flow_at_limit = flow_for_supply(plant, net, tariff.demand_limits[charge])
            if flow_at_limit < max(lowest_flow, min_flow(plant, net)):
                # The battery lacks the power to hold this limit, so the step pays the whole penalty.
                subgradient[charge] -= tariff.demand_prices[charge]
            elif flow_at_limit < highest_flow:
                # One more imported kWh would go to the battery. Carry its value there back to the AC side.
                if flow_at_limit < 0.0:
                    import_value = marginal_value + plant.costs.wear_per_kwh
                else:
                    import_value = marginal_value * battery.round_trip
                if flow_at_limit < net.renewable:
                    import_value *= inverter.inverse_efficiency
                else:
                    import_value *= inverter.charger_efficiency
                subgradient[charge] -= min(max(import_value - price_below_limit, 0.0), tariff.demand_prices[charge])
            price_below_limit = grid.buy + tariff.demand_prices[charge]


@inlined
def _add_cut(tariff: TariffState, search: CuttingPlanes, variables: int, cut: int, operating_cost: float) -> float:
    """Write the cut through the point that was just evaluated, and return f at that point."""
    total_cost = operating_cost
    height_at_zero = operating_cost
    for variable in range(variables):
        charge = search.charge_of_variable[variable]
        search.cuts[cut, variable] = search.subgradient[charge]
        total_cost += tariff.demand_prices[charge] * search.point[variable]
        height_at_zero += (tariff.demand_prices[charge] - search.subgradient[charge]) * search.point[variable]
    search.cuts[cut, variables] = height_at_zero
    return total_cost


@called
def optimise_demand_limits(
    plant: Plant,
    steps: Steps,
    tariff: TariffState,
    value: ValueFunction,
    search: CuttingPlanes,
    energy: float,
    charges: tuple[int, int],
    precision: Precision,
) -> None:
    """Choose the demand limits of the range `charges`, and leave `value` filled for them.

    The search starts from the limits as they are. With an empty range, this is just one backward pass.
    """
    first_charge, stop_charge = charges
    point = search.point
    best_point = search.best_point
    most_discharge = min(plant.limits.discharge, plant.limits.inverter, plant.ceiling - plant.floor)
    radius = precision.first_radius * most_discharge

    # Each charge that has some of these steps is a variable.
    variables = 0
    if first_charge < stop_charge:
        _find_peak_ranges(plant, steps, tariff, search)
    for charge in range(first_charge, stop_charge):
        if search.has_steps[charge]:
            if tariff.demand_limits[charge] == np.inf:  # There is no earlier answer to start from.
                radius = most_discharge
            point[variables] = min(max(tariff.demand_limits[charge], search.lowest[charge]), search.highest[charge])
            search.charge_of_variable[variables] = charge
            variables += 1
    box = search.box[:variables]

    best_cost = np.inf
    demand_saving = 0.0
    has_converged = False
    for cut in range(_MAX_CUTS + 1):
        # Evaluate the point. Once the search has converged, the best point is evaluated again, to fill `value`.
        for variable in range(variables):
            limit = best_point[variable] if has_converged else point[variable]
            tariff.demand_limits[search.charge_of_variable[variable]] = limit
        operating_cost, marginal_value = backward_pass(plant, steps, tariff, value, energy)
        if has_converged or variables == 0:
            return
        _find_subgradient(plant, steps, tariff, value, marginal_value, search.subgradient)
        cost = _add_cut(tariff, search, variables, cut, operating_cost)

        # A better point becomes the centre of the trust region, which grows with the stride that led there.
        is_best = cost < best_cost
        if is_best:
            best_cost = cost
            stride = 0.0
            demand_saving = 0.0
            for variable in range(variables):
                charge = search.charge_of_variable[variable]
                stride = max(stride, abs(point[variable] - best_point[variable]))
                best_point[variable] = point[variable]
                shaved = max(search.idle_peaks[charge] - point[variable], 1e-3 * most_discharge)
                demand_saving += tariff.demand_prices[charge] * shaved
            if cut > 0:
                radius = max(radius, 2.0 * stride)

        # Solve the master problem. A small gap counts only once the region is too wide to be the cause of it.
        while True:
            for variable in range(variables):
                charge = search.charge_of_variable[variable]
                box[variable, 0] = max(best_point[variable] - radius, search.lowest[charge])
                box[variable, 1] = min(best_point[variable] + radius, search.highest[charge])
            _solve_master(search.cuts[: cut + 1], box, point, search.tableau)
            lower_bound = point[variables]
            has_converged = best_cost - lower_bound <= precision.tolerance * demand_saving
            if not has_converged or radius >= most_discharge:
                break
            radius *= 3.0
        has_converged |= cut == _MAX_CUTS - 1
        if has_converged and is_best:
            return


@inlined
def _most_violated(cuts: Floats, box: Floats, point: Floats, normal: Floats) -> float:
    """Return by how much `point` violates a bound, or else the most violated cut. Write its inward `normal`."""
    variables = len(box)
    normal[:] = 0.0
    for variable in range(variables):
        below = box[variable, 0] - point[variable]
        above = point[variable] - box[variable, 1]
        if max(below, above) > 1e-10 * (1.0 + abs(point[variable])):
            normal[variable] = 1.0 if below > above else -1.0
            return float(max(below, above))

    violation = 0.0
    worst_cut = -1
    for cut in range(len(cuts)):
        height = cuts[cut, variables]
        for variable in range(variables):
            height += cuts[cut, variable] * point[variable]
        if height - point[variables] > max(violation, 1e-12 * abs(height)):
            violation = height - point[variables]
            worst_cut = cut
    for variable in range(variables):
        normal[variable] = -cuts[worst_cut, variable]
    normal[variables] = 1.0
    return violation


@called
def _solve_master(cuts: Floats, box: Floats, point: Floats, tableau: Floats) -> None:
    """Set `point` to the lowest point in the box that is above all the cuts, with its height as the last entry.

    This is the dual simplex method, written out because a call to HiGHS would cost more than the whole search. The
    point is a vertex, and `edges` are the directions that lead away from it, none of them downward. Each pivot moves it
    along one edge until a violated constraint is met.
    """
    variables = len(box)
    height = variables  # The index of the last coordinate.
    edges = tableau[: variables + 1]
    normal = tableau[variables + 1]
    rates = tableau[variables + 2]

    # Start from the corner of the box in which the newest cut is lowest.
    newest = cuts[len(cuts) - 1]
    edges[:] = 0.0
    edges[height, height] = 1.0
    point[height] = newest[height]
    for variable in range(variables):
        slope = newest[variable]
        point[variable] = box[variable, 0] if slope >= 0.0 else box[variable, 1]
        point[height] += slope * point[variable]
        edges[variable, variable] = 1.0 if slope >= 0.0 else -1.0
        edges[variable, height] = abs(slope)

    for _ in range(_MAX_PIVOTS):
        violation = _most_violated(cuts, box, point, normal)

        # The ratio test: take the edge that mends the violation for the least rise in height.
        pivot = -1
        least_ratio = np.inf
        for edge in range(variables + 1):
            rates[edge] = 0.0
            for axis in range(variables + 1):
                rates[edge] += normal[axis] * edges[edge, axis]
            if rates[edge] > 1e-9 and edges[edge, height] / rates[edge] < least_ratio:
                pivot = edge
                least_ratio = edges[edge, height] / rates[edge]
        if violation == 0.0 or pivot < 0:
            return

        for axis in range(variables + 1):
            edges[pivot, axis] /= rates[pivot]
            point[axis] += violation * edges[pivot, axis]
            for edge in range(variables + 1):
                if edge != pivot:
                    edges[edge, axis] -= rates[edge] * edges[pivot, axis]
