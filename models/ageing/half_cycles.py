"""Find half cycles, each from one reversal of SOC to the next, as the steps go by.

A model keeps the open one in its state's field `half_cycle`, where the kernel looks for it.
"""

from typing import Any, NamedTuple

from models.ageing.interface import Step
from models.elementwise import Value, formula, where
from models.units import ROUNDING

_NEVER_ZERO = 1e-30


class OpenHalfCycle(NamedTuple):
    """The half cycle that is in progress."""

    swing: Value
    """The SOC has moved this far since the last reversal. It is positive while charging."""
    moving_hours: Value


class HalfCycle(NamedTuple):
    """A half cycle as it stood before a step."""

    is_over: Value
    """It is true if the step ended it. What it costs counts only then."""
    depth: Value
    c_rate: Value
    efc: Value


@formula
def counted_move(step: Step) -> Value:
    """Return the step's move of SOC. What is within rounding is a rest."""
    move = step.soc_to - step.soc_from
    return where(abs(move) > ROUNDING, move, 0.0)


@formula
def turns(current: OpenHalfCycle, step: Step) -> Value:
    """Return whether the step reverses the SOC's direction."""
    return step.may_turn & (current.swing * counted_move(step) < 0.0)


def may_end_half_cycle(state: Any, step: Step) -> Value:
    """Return whether a step may end a half cycle. It always may under a model that counts in another way."""
    return turns(state.half_cycle, step) if hasattr(state, "half_cycle") else True


@formula
def follow(current: OpenHalfCycle, step: Step) -> tuple[OpenHalfCycle, HalfCycle]:
    """Return the half cycle that is open after `step`, and the one that was open before it.

    A rest neither ends a half cycle nor dilutes its C-rate.
    """
    moving = abs(step.soc_to - step.soc_from) > ROUNDING
    is_over = turns(current, step)
    depth = abs(current.swing)
    nominal_depth = depth * step.soh
    before = HalfCycle(is_over, depth, nominal_depth / (current.moving_hours + _NEVER_ZERO), 0.5 * nominal_depth)
    still_open = OpenHalfCycle(
        where(is_over, 0.0, current.swing) + counted_move(step),
        where(is_over, 0.0, current.moving_hours) + where(moving, step.hours, 0.0),
    )
    return still_open, before
