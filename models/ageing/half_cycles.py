"""Half cycles, each from one reversal of SOC to the next, found as the steps go by."""

from typing import NamedTuple

from models.ageing.interface import Step
from models.elementwise import Value, formula, where
from models.units import ROUNDING

_NEVER_ZERO = 1e-30


class OpenHalfCycle(NamedTuple):
    swing: Value
    """SOC movement since the last reversal: positive while charging."""
    moving_hours: Value


class HalfCycle(NamedTuple):
    depth: Value
    c_rate: Value
    efc: Value
    """Zero in a step that ends no half cycle."""


@formula
def follow(current: OpenHalfCycle, step: Step) -> tuple[OpenHalfCycle, HalfCycle]:
    """Return the half cycle that is open after `step`, and the one that `step` ended.

    A rest neither ends a half cycle nor dilutes its C-rate.
    """
    moving = abs(step.soc_to - step.soc_from) > ROUNDING
    move = where(moving, step.soc_to - step.soc_from, 0.0)
    reverses = current.swing * move < 0.0
    depth = abs(current.swing)
    nominal_depth = depth * step.soh
    ended = HalfCycle(
        depth,
        nominal_depth / (current.moving_hours + _NEVER_ZERO),
        where(reverses, 0.5 * nominal_depth, 0.0),
    )
    still_open = OpenHalfCycle(
        where(reverses, 0.0, current.swing) + move,
        where(reverses, 0.0, current.moving_hours) + where(moving, step.hours, 0.0),
    )
    return still_open, ended
