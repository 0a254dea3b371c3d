"""What a step on the grid costs, as the battery goes from giving all that it may to taking all that it may."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dispatch.ahead.compiled.terms import Net, Plant, Step, flow_at, least_flow, most_flow, net_of, supply_for
from dispatch.compiled.jit import inlined
from models.units import Floats

MOST_MOVES = 12
_BOUGHT = 2
"""The band of prices in which energy is bought at the step's own price."""
_UNSERVED_OVER_BOUGHT = 1e4
_NO_PRICE = 1e-9
"""A price that is closer to zero than this is zero. Its sign is only the rounding of a slope of the bill."""


class Rates(NamedTuple):
    """The tariff beyond each step's own prices. Its last demand charge is free, and stands for none."""

    charges: NDArray[np.intp]
    """For each bucket, the two demand charges that it counts towards."""
    extra: Floats
    """For each bucket, what tiers and netting add to the prices of buying and of selling."""
    peak_prices: Floats
    """For each demand charge, the price of a kWh in the step of its peak."""
    ceilings: Floats
    """For each, the import in a step that the plan means to stay below."""
    peaks: Floats
    """For each, the import that will be billed anyway."""


class Offer(NamedTuple):
    """The grid in one step. An import above the `low` or the `high` ceiling pays that charge's price as well."""

    buy: float
    sell: float
    low: int
    high: int
    import_limit: float
    export_limit: float
    curtails: bool
    """Importing pays, so the site's own generation comes last."""


@inlined
def _snapped(price: float) -> float:
    return price if abs(price) > _NO_PRICE else 0.0


@inlined
def _curtailing_pays(plant: Plant, step: Step, buy: float, sell: float, export_limit: float) -> bool:
    """Whether importing the whole load earns more than selling what the site's own generation leaves over."""
    if not (step.mains_up and buy < 0.0):
        return False
    surplus = min(-supply_for(plant, net_of(plant, step), 0.0), export_limit)
    earned: float = -buy * min(step.load, plant.import_limit)
    return earned >= sell * max(surplus, 0.0)


@inlined
def offer_of(plant: Plant, step: Step, rates: Rates) -> Offer:
    buy = _snapped(step.buy + rates.extra[step.bucket, 0])
    sell = _snapped(step.sell + rates.extra[step.bucket, 1])
    low, high = rates.charges[step.bucket, 0], rates.charges[step.bucket, 1]
    if rates.ceilings[high] < rates.ceilings[low]:
        low, high = high, low
    export_limit = plant.export_limit if step.mains_up and sell >= 0.0 else 0.0
    curtails = _curtailing_pays(plant, step, buy, sell, export_limit)
    import_limit = plant.import_limit if step.mains_up else 0.0
    return Offer(buy, sell, low, high, import_limit, 0.0 if curtails else export_limit, curtails)


@inlined
def flow_range(plant: Plant, step: Step, net: Net, offer: Offer) -> tuple[float, float]:
    """The most that the battery may give, as a negative flow, and the most that it may take."""
    sold = offer.export_limit if plant.export_from_battery else 0.0
    bought = offer.import_limit if plant.charge_from_grid else 0.0
    least = least_flow(plant, net)
    lowest = max(least, flow_at(plant, net, -sold))
    highest = min(most_flow(plant, step, net), max(flow_at(plant, net, bought), least))
    return min(lowest, 0.0), max(highest, 0.0)


@inlined
def _most_paid_flow(plant: Plant, step: Step, net: Net, most_import: float) -> float:
    """Return the battery's flow up to which it adds to the import, while the site's own generation is curtailed.

    The charger limits it. Any more comes from that generation, and earns nothing.
    """
    charger_limit = plant.charger_limit if plant.charge_from_grid else 0.0
    curtailed = Net(step.load, min(net.renewable, 0.0))
    return flow_at(plant, curtailed, min(most_import, step.load + charger_limit))


@inlined
def _make_convex(moves: Floats, count: int, giving: int) -> None:
    """Prices must rise from move to move. Where they do not, a move is taken to gain less than it does."""
    for at in range(giving + 1, count):
        moves[at, 0] = max(moves[at, 0], moves[at - 1, 0])
    for at in range(min(giving, count - 1), 0, -1):
        moves[at - 1, 0] = min(moves[at - 1, 0], moves[at, 0])


@inlined
def list_moves(plant: Plant, step: Step, rates: Rates, moves: Floats) -> tuple[int, int, float]:
    """Fill `moves` with rows of (price of a held kWh, kWh), cheapest first. The first ones are not to discharge.

    Return their count, the count of those first ones, and what an idle battery would pay above the ceilings.
    """
    net, offer = net_of(plant, step), offer_of(plant, step, rates)
    buy, limit = offer.buy, offer.import_limit
    low, high = rates.ceilings[offer.low], rates.ceilings[offer.high]
    above_low = buy + rates.peak_prices[offer.low]
    above_high = above_low + rates.peak_prices[offer.high]
    generated = max(above_high, plant.full_load_price)
    unserved = _UNSERVED_OVER_BOUGHT * (abs(generated) + plant.wear_price + 1.0)
    # The price of a kWh on the AC side, up to each of these imports.
    spills_to, sells_to = -offer.export_limit, 0.0
    if offer.curtails:
        spills_to = sells_to = -np.inf
    backed_to = limit + plant.generator_max * step.may_run
    edges = (spills_to, sells_to, min(low, limit), min(low, limit), min(high, limit), limit, backed_to, np.inf)
    prices = (0.0, offer.sell, buy, 0.0, above_low, above_high, generated, unserved)

    flow, highest = flow_range(plant, step, net, offer)
    count, giving, band = 0, 0, 0
    # What the inverter cannot pass is spilled, and so is free to store. While importing pays, it comes last.
    edge = -np.inf if offer.curtails else max(flow_at(plant, net, spills_to), least_flow(plant, net))
    while flow < highest:
        while edge <= flow:
            band += 1
            edge = flow_at(plant, net, edges[band])
            if offer.curtails and band == _BOUGHT:
                edge = _most_paid_flow(plant, step, net, edges[band])
        stop, price = min(edge, highest), prices[band]
        # Below this flow the inverter works, and above it the charger.
        balanced = min(net.renewable, 0.0) if offer.curtails and band == _BOUGHT else net.renewable
        if flow < balanced:
            stop, price = min(stop, balanced), price * plant.inverter_efficiency
        else:
            price *= plant.per_charger_efficiency
        if flow < 0.0:
            stop, giving = min(stop, 0.0), giving + 1
            moves[count, 0], moves[count, 1] = price - plant.wear_price, stop - flow
        else:
            moves[count, 0], moves[count, 1] = price * plant.per_round_trip, (stop - flow) * plant.round_trip
        flow, count = stop, count + 1
    _make_convex(moves, count, giving)

    idle = min(supply_for(plant, net, 0.0), limit)
    above = (above_low - buy) * max(idle - low, 0.0) + (above_high - above_low) * max(idle - high, 0.0)
    return count, giving, above
