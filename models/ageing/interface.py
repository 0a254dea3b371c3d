"""Every ageing model lives behind this one interface, which also has the helpers that they share.

A model is a ``NamedTuple`` of floats, or of tuples of them, with the methods of `AgeingModel`. Its state is such a
tuple too: stress that adds up linearly, and whatever it must remember to recognise cycles. ``new``, ``advance`` and
``review`` are elementwise formulas (see `models.elementwise`), so the same lines serve NumPy and the compiled kernel.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Annotated, Any, NamedTuple, Protocol, runtime_checkable

import numpy as np
from annotated_types import Ge, Gt, Le, Lt
from numpy.typing import NDArray

from models.elementwise import Value
from models.units import Floats

EndOfLife = Annotated[float, Gt(0), Lt(1)]
Coefficient = Annotated[float, Ge(-1e9), Le(1e9)]
Factor = Annotated[float, Ge(0), Le(1e9)]
Cycles = Annotated[float, Ge(10), Le(1e9)]

Span = tuple[float, float]


_NEXT_TO_NONE = 1e-100


class Tested(NamedTuple):
    """The conditions that a model's cells were tested in. A range is None where the source gives none."""

    storage_c: Span | None = None
    cycling_c: Span | None = None
    c_rate: Span | None = None
    depth: Span | None = None


class Usage(NamedTuple):
    """A run in a few figures, for a model to warn about."""

    mean_c_rate: float
    """The mean includes rests."""
    mean_temperature_c: float


@dataclass(frozen=True)
class About:
    """The source of a model, and how far it can be trusted."""

    chemistry: str
    test_cell: str
    source: str
    tested: Tested
    warnings: Callable[[Usage], Iterable[str]] = lambda usage: ()


class Step(NamedTuple):
    """One time step, over which SOC moves in a straight line."""

    soc_from: Value
    soc_to: Value
    soh: Value
    """It scales SOC movement to nominal capacity: the step is ``|soc_to - soc_from| * soh / 2`` EFC."""
    hours: Value
    temperature_c: Value
    heat: Value
    """The model's own `AgeingModel.heat` at this temperature."""
    may_turn: bool = True
    """It is false where it is known that the step ends no half cycle. The kernel then leaves out the work for one."""


class Health(NamedTuple):
    """The SOH and the wear that a state amounts to."""

    state: Any
    soh: Value
    wear: Value
    """It is 0 when new and 1 at end of life. It never falls, but need not be linear in time."""


class AgeingModel(Protocol):
    """The methods that every ageing model has. They are described here, and not again on each model."""

    def about(self) -> About:
        """Say where the model comes from, and what it was tested on."""

    def heat(self, temperature_c: Floats) -> Floats:
        """Return the part of the law that depends on temperature alone, computed once for all designs."""

    def new(self, soc: Value) -> Any:
        """Return the state of a new battery that is put in at this SOC."""

    def advance(self, state: Any, step: Step) -> Any:
        """Add one step's stress, which must not depend on the stress so far. It runs in the innermost loop."""

    def review(self, state: Any, age_days: Value) -> Health:
        """Turn stress into health, daily or on birthdays. A model that works in years closes them here."""

    def life_used(self, state: Any) -> Value:
        """Return the time it took to reach `state`, over the life if that use were repeated to the end."""


@runtime_checkable
class AgesAtRest(Protocol):
    """A model that has calendar ageing."""

    def calendar_share(self, state: Any) -> Value:
        """Return the share of the loss so far that is from time. The rest is from cycling."""


@runtime_checkable
class CountsRainflow(Protocol):
    """A model whose `advance` approximates the rainflow count, in the state's field `cycling`."""

    def cycle_stress(self, depth: Floats, mean_soc: Floats) -> Floats:
        """Return exactly what one full cycle adds to that field, at a `heat` of 1."""


@runtime_checkable
class AveragesDays(Protocol):
    """A model whose `review` turns the means since the last one into stress, so it must be reviewed daily."""

    def gather(self, steps: Any, firsts: NDArray[np.intp]) -> Any:
        """Join the states that single steps leave in a new battery into the days that begin at `firsts`."""


@runtime_checkable
class HasAnode(Protocol):
    """A model that has a law for the anode too."""

    def anode(self) -> AgeingModel:
        """Return the same law for the anode. It is reported, but does not set SOH."""


def flatten(state: Any) -> list[Value]:
    """Turn a state, which is a tuple of values or of such tuples, into a flat row."""
    return [value for field in state for value in flatten(field)] if isinstance(state, tuple) else [state]


def unflatten(values: Iterable[Value], like: Any) -> Any:
    """Turn a flat row back into a state that is built as `like` is."""
    values = iter(values)
    if not isinstance(like, tuple):
        return next(values)
    return getattr(like, "_make", tuple)([unflatten(values, field) for field in like])


def share_of_life(calendar: Value, time_exponent: Value, cycling: Value, cycle_exponent: Value, loss: Value) -> Value:
    """Return the age at which the two terms have these values, over the age at which the same use makes them `loss`."""
    calendar = np.maximum(calendar, _NEXT_TO_NONE)
    cycling = np.maximum(cycling, _NEXT_TO_NONE)
    # Newton's method on the logarithm of life over age, from where the larger term alone would end the life.
    x = np.minimum(np.log(loss / calendar) / time_exponent, np.log(loss / cycling) / cycle_exponent)
    for _ in range(10):
        by_time = calendar * np.exp(time_exponent * x)
        by_cycles = cycling * np.exp(cycle_exponent * x)
        x = x - (by_time + by_cycles - loss) / (time_exponent * by_time + cycle_exponent * by_cycles)
    return np.exp(-x)
