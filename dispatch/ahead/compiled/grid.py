"""The two ways to plan a run of steps on the grid."""

import numpy as np
from numpy.typing import NDArray

from dispatch.ahead.compiled.ceilings import Search, settle_ceilings
from dispatch.ahead.compiled.forecast import FEARED, USUAL, WARY, foresee
from dispatch.ahead.compiled.guard import guard_before
from dispatch.ahead.compiled.moves import Rates, offer_of
from dispatch.ahead.compiled.terms import Plant, Steps, floor_of, held_at_start, net_of, supply_for
from dispatch.ahead.compiled.worth import Worth, act, end_with
from dispatch.compiled.jit import inlined
from models.units import Floats

_REPLAN_HOURS = 6
_ROUGHLY = 5e-3
"""The tolerance of ceilings that rest on a forecast."""


def plan_known(
    plant: Plant,
    steps: Steps,
    rates: Rates,
    worth: Worth,
    search: Search,
    end: Floats,
    held: float,
    charges: tuple[int, int],
    reach: float,
    tolerance: float,
    orders: Floats,
) -> None:
    """With all known, and the pieces of `end` as the worth of what is left. `orders` may have no rows."""
    end_with(worth, len(steps), end, plant.ceiling - floor_of(plant, steps[len(steps) - 1]))
    settle_ceilings(plant, steps, rates, worth, search, held, charges, reach, tolerance)
    for at in range(len(orders)):
        held = act(plant, steps[at], rates, worth, at + 1, held_at_start(plant, steps[at], held), 0.0, orders[at])


@inlined
def _end_at_the_cheapest_price(plant: Plant, outlook: Steps, rates: Rates, worth: Worth) -> None:
    """What is left will serve the load some time, but is not worth buying for that."""
    cheapest = np.inf
    for at in range(len(outlook)):
        cheapest = min(cheapest, offer_of(plant, outlook[at], rates).buy)
    worth.moves[0, 0], worth.moves[0, 1] = max(cheapest * plant.inverter_efficiency - plant.wear_price, 0.0), 1.0
    end_with(worth, len(outlook), worth.moves[:1], plant.ceiling - floor_of(plant, outlook[len(outlook) - 1]))


@inlined
def _set_guards(plant: Plant, feared: Steps, rates: Rates, guards: Floats) -> None:
    """Set what to keep in hand, so that even the feared day stays below the ceilings and the connection's limit.

    A ceiling is guarded against that day's peaks, but not against its whole energy. To hold one below the day's mean
    import, the battery would have to stay full, and the sun that it then cannot store costs more than the peak.
    """
    mean_import = 0.0
    for at in range(len(feared)):
        mean_import += max(supply_for(plant, net_of(plant, feared[at]), 0.0), 0.0) / len(feared)
    guards[len(feared) - 1] = 0.0
    for at in range(len(feared) - 1, 0, -1):
        ceiling = max(rates.ceilings[offer_of(plant, feared[at], rates).low], mean_import)
        ceiling = min(ceiling, plant.import_limit)
        guards[at - 1] = guard_before(plant, feared[at], ceiling, guards[at]) if ceiling < np.inf else 0.0


def plan_foreseen(
    plant: Plant,
    steps: Steps,
    rates: Rates,
    worth: Worth,
    search: Search,
    outlook: Steps,
    guards: Floats,
    charges_by_bucket: NDArray[np.intp],
    first: int,
    held: float,
    orders: Floats,
) -> None:
    """From the step `first` on, on forecasts. It plans anew every few hours, and whenever news calls for it."""
    an_hour, planned = max(int(plant.steps_per_day) // 24, 1), first
    every = max(int(plant.steps_per_day) * _REPLAN_HOURS // 24, 1)
    has_peaks = len(rates.peaks) > 1
    for now in range(first, first + len(orders)):
        step = steps[now]
        held = held_at_start(plant, step, held)
        charges = charges_by_bucket[step.bucket, 0], charges_by_bucket[step.bucket, 1]
        above = supply_for(plant, net_of(plant, step), 0.0) > rates.ceilings[offer_of(plant, step, rates).low]
        if (
            (now - first) % every == 0
            or step.published > steps[now - 1].published
            or charges[0] != charges_by_bucket[steps[now - 1].bucket, 0]
            or (above and now - planned >= an_hour)
        ):
            # Next month's peaks are taken to be like this month's.
            highest = 0.0
            for charge in range(charges[0], charges[1]):
                highest = max(highest, rates.peaks[charge])
            for charge in range(len(rates.peaks) - 1):
                rates.ceilings[charge] = rates.peaks[charge] if charges[0] <= charge < charges[1] else highest
            foresee(plant, steps, now, WARY if has_peaks else USUAL, outlook)
            outlook[0].begins_day, planned = False, now
            _end_at_the_cheapest_price(plant, outlook, rates, worth)
            settle_ceilings(plant, outlook, rates, worth, search, held, charges, 1.0, _ROUGHLY)
            if has_peaks or plant.import_limit < np.inf:
                foresee(plant, steps, now, FEARED, outlook)
                _set_guards(plant, outlook, rates, guards)
        held = act(plant, step, rates, worth, now - planned + 1, held, guards[now - planned], orders[now - first])
