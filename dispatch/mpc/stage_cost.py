"""The stage cost on the grid: what one step costs, as a function of the change in the battery's energy.

It is piecewise linear, and is given as segments in order from the fastest discharge to the fastest charge. A segment
has a marginal price and a length in kWh. The prices rise from one to the next, so the function is convex.

Take a load of 1 kWh with no sun and no losses, a price of 0.30 and a wear of 0.05. The first segment is 1 kWh at 0.25:
each kWh that the battery keeps, in place of serving the load, costs an import and saves its wear. The second is at
0.30, and is as long as the battery can charge in a step.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dispatch.jit.overloads import inlined
from dispatch.mpc.model import NetLoad, Plant, Step, flow_for_supply, max_flow, min_flow, net_load_of, supply_for_flow
from models.units import Floats

PRICE = 0
KWH = 1
"""These are the columns of an array of segments."""
THRESHOLD = 2
"""The scratch array for a stage cost has this third column, which the policy fills."""
MAX_COST_SEGMENTS = 12

_BOUGHT_BAND = 2
"""This is the place among the `bands` of `stage_cost` at which energy is bought at the step's own price."""
_UNSERVED_PRICE_FACTOR = 1e4
"""Unserved load is priced at this many times the dearest other source."""
_ZERO_PRICE = 1e-9
"""A price that is closer to zero than this is zero. Its sign is only the rounding of a slope of the bill."""


class TariffState(NamedTuple):
    """A `dispatch.prices.ConvexTariff` as arrays for compiled code, with the state of its demand charges.

    The last demand charge is free, and stands in where a bucket has fewer than two. Imports are kWh in one step.
    """

    extra_buy: Floats
    extra_sell: Floats
    """For each bucket, tiers and net metering add these to the step's own prices."""
    charges_of_bucket: NDArray[np.intp]
    """Each bucket counts towards two demand charges: that of its period, and that of the whole month."""
    demand_prices: Floats
    """For each demand charge, the price of one more kWh in the step of its peak."""
    demand_limits: Floats
    """For each demand charge, the import that the plan means to stay below. These are decision variables."""
    peaks_so_far: Floats
    """For each demand charge, the import that will be billed whatever the plan does."""


class GridPrices(NamedTuple):
    """The prices and the limits of the grid in one step."""

    buy: float
    sell: float
    tighter_demand_charge: int
    looser_demand_charge: int
    """These are the indices of the step's two demand charges. The tighter has the lower demand limit."""
    import_limit: float
    export_limit: float
    curtails: bool
    """Importing pays, so the site's own generation comes last."""


@inlined
def _without_rounding_error(price: float) -> float:
    return price if abs(price) > _ZERO_PRICE else 0.0


@inlined
def _curtailing_pays(plant: Plant, step: Step, buy: float, sell: float, export_limit: float) -> bool:
    """Return whether importing the whole load earns more than selling what the site's own generation leaves over."""
    if not (step.mains_up and buy < 0.0):
        return False
    surplus = min(-supply_for_flow(plant, net_load_of(plant, step), 0.0), export_limit)
    earned: float = -buy * min(step.load, plant.parameters.import_limit_kwh)
    return earned >= sell * max(surplus, 0.0)


@inlined
def grid_prices_of(plant: Plant, step: Step, tariff: TariffState) -> GridPrices:
    """Look up the prices and the limits of a step. Nothing is exported at a negative price."""
    buy = _without_rounding_error(step.buy + tariff.extra_buy[step.bucket])
    sell = _without_rounding_error(step.sell + tariff.extra_sell[step.bucket])
    tighter = tariff.charges_of_bucket[step.bucket, 0]
    looser = tariff.charges_of_bucket[step.bucket, 1]
    if tariff.demand_limits[looser] < tariff.demand_limits[tighter]:
        tighter, looser = looser, tighter
    import_limit = plant.parameters.import_limit_kwh if step.mains_up else 0.0
    export_limit = plant.parameters.export_limit_kwh if step.mains_up and sell >= 0.0 else 0.0
    curtails = _curtailing_pays(plant, step, buy, sell, export_limit)
    return GridPrices(buy, sell, tighter, looser, import_limit, 0.0 if curtails else export_limit, curtails)


@inlined
def flow_range(plant: Plant, step: Step, net: NetLoad, grid: GridPrices) -> tuple[float, float]:
    """Return the bounds of the control: the most that the battery may give, as a negative flow, and may take."""
    most_sold = grid.export_limit if plant.parameters.grid.export_from_battery else 0.0
    most_bought = grid.import_limit if plant.parameters.grid.charge_from_grid else 0.0
    least = min_flow(plant, net)
    lowest = max(least, flow_for_supply(plant, net, -most_sold))
    highest = min(max_flow(plant, step, net), max(flow_for_supply(plant, net, most_bought), least))
    return min(lowest, 0.0), max(highest, 0.0)


@inlined
def _most_paid_flow(plant: Plant, step: Step, net: NetLoad, most_import: float) -> float:
    """Return the battery's flow up to which it adds to the import, while the site's own generation is curtailed.

    The charger limits it. Any more comes from that generation, and earns nothing.
    """
    charger_limit = plant.limits.charger if plant.parameters.grid.charge_from_grid else 0.0
    curtailed = NetLoad(step.load * (1.0 - step.dc_share), min(net.renewable, 0.0))
    return flow_for_supply(plant, curtailed, min(most_import, curtailed.load + charger_limit))


@inlined
def _make_convex(segments: Floats, count: int, discharging: int) -> None:
    """Make the prices rise from segment to segment, outward from the idle battery.

    They can fail to rise where a price is negative, or where selling pays more than buying. A segment is then taken to
    gain less than it does, so the plan never counts on a gain that it cannot have.
    """
    for at in range(discharging + 1, count):
        segments[at, PRICE] = max(segments[at, PRICE], segments[at - 1, PRICE])
    for at in range(min(discharging, count - 1), 0, -1):
        segments[at - 1, PRICE] = min(segments[at - 1, PRICE], segments[at, PRICE])


@inlined
def stage_cost(plant: Plant, step: Step, tariff: TariffState, segments: Floats) -> tuple[int, int, float]:
    """Write the step's cost curve into `segments`, as rows of marginal price and kWh.

    Return the number of segments, how many of them lie on the discharging side of an idle battery, and the penalty
    that an idle battery would pay for imports above the demand limits.
    """
    battery = plant.parameters.battery
    inverter = plant.parameters.inverter
    net = net_load_of(plant, step)
    grid = grid_prices_of(plant, step, tariff)

    # The merit order on the AC side. Each band has a price, which holds up to a supply.
    tighter_limit = tariff.demand_limits[grid.tighter_demand_charge]
    looser_limit = tariff.demand_limits[grid.looser_demand_charge]
    above_tighter = grid.buy + tariff.demand_prices[grid.tighter_demand_charge]
    above_both = above_tighter + tariff.demand_prices[grid.looser_demand_charge]
    generated = max(above_both, plant.costs.full_load_per_kwh)
    unserved = _UNSERVED_PRICE_FACTOR * (abs(generated) + plant.costs.wear_per_kwh + 1.0)
    spilled_up_to = -np.inf if grid.curtails else -grid.export_limit
    sold_up_to = -np.inf if grid.curtails else 0.0
    bought_up_to = min(tighter_limit, grid.import_limit)
    generator_kwh = plant.limits.generator_max if step.may_run else 0.0
    bands = (
        (0.0, spilled_up_to),  # A surplus beyond the export limit is spilled.
        (grid.sell, sold_up_to),  # Less is sold.
        (grid.buy, bought_up_to),  # Energy is bought within the demand limits. This is `_BOUGHT_BAND`.
        # Curtailed generation is free. This band is empty, unless importing pays and the one above ends early.
        (0.0, bought_up_to),
        (above_tighter, min(looser_limit, grid.import_limit)),  # Energy is bought above one demand limit.
        (above_both, grid.import_limit),  # Energy is bought above both.
        (generated, grid.import_limit + generator_kwh),  # The generator runs.
        (unserved, np.inf),
    )

    # Walk up the battery's flow. A segment ends where the band changes, where the inverter gives way to the charger,
    # and where discharging gives way to charging.
    flow, highest_flow = flow_range(plant, step, net, grid)
    count = 0
    discharging = 0
    band = 0
    # What the inverter cannot pass is spilled, and so is free to store. While importing pays, it comes last.
    band_end = -np.inf if grid.curtails else max(flow_for_supply(plant, net, spilled_up_to), min_flow(plant, net))
    while flow < highest_flow:
        while band_end <= flow:
            band += 1
            band_end = flow_for_supply(plant, net, bands[band][1])
            if grid.curtails and band == _BOUGHT_BAND:  # It ends early, where the charger can pass no more.
                band_end = _most_paid_flow(plant, step, net, bands[band][1])
        segment_end = min(band_end, highest_flow)
        price = bands[band][0]

        # Carry the price from the AC side to the bus. Below this flow the inverter works, and above it the charger.
        balanced_flow = min(net.renewable, 0.0) if grid.curtails and band == _BOUGHT_BAND else net.renewable
        if flow < balanced_flow:
            segment_end = min(segment_end, balanced_flow)
            price *= inverter.efficiency
        else:
            price *= inverter.inverse_charger_efficiency

        # Carry it from the bus into the battery. Discharging less saves wear, and charging has the round-trip loss.
        if flow < 0.0:
            segment_end = min(segment_end, 0.0)
            segments[count, PRICE] = price - plant.costs.wear_per_kwh
            segments[count, KWH] = segment_end - flow
            discharging += 1
        else:
            segments[count, PRICE] = price * battery.inverse_round_trip
            segments[count, KWH] = (segment_end - flow) * battery.round_trip
        flow = segment_end
        count += 1
    _make_convex(segments, count, discharging)

    idle_import = min(supply_for_flow(plant, net, 0.0), grid.import_limit)
    tighter_penalty = (above_tighter - grid.buy) * max(idle_import - tighter_limit, 0.0)
    looser_penalty = (above_both - above_tighter) * max(idle_import - looser_limit, 0.0)
    return count, discharging, tighter_penalty + looser_penalty
