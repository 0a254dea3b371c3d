"""The one interface behind which every ageing model lives.

A model is a ``NamedTuple`` of floats, or of tuples of them, with the methods of `AgeingModel`. Its state is
such a tuple too: stress that adds up linearly, and whatever it must remember to recognise cycles. ``new``,
``advance`` and ``review`` are elementwise formulas (see `models.elementwise`), so the same lines serve NumPy
and the compiled kernel.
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


class Tested(NamedTuple):
    """None where the source gives no range."""

    storage_c: Span | None = None
    cycling_c: Span | None = None
    c_rate: Span | None = None
    depth: Span | None = None


class Usage(NamedTuple):
    """A run in a few figures, for a model to warn about."""

    mean_c_rate: float
    """Rests included."""
    mean_temperature_c: float


@dataclass(frozen=True)
class About:
    """Where a model comes from, and how far it can be trusted."""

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
    """Scales SOC movement to nominal capacity: the step is ``|soc_to - soc_from| * soh / 2`` EFC."""
    hours: Value
    temperature_c: Value
    heat: Value
    """The model's own `AgeingModel.heat` at this temperature."""
    may_turn: bool = True
    """False where it is known that the step ends no half cycle. The kernel then leaves out the work for one."""


class Health(NamedTuple):
    """What a state amounts to."""

    state: Any
    soh: Value
    wear: Value
    """0 when new and 1 at end of life. It never falls, but need not be linear in time."""


class AgeingModel(Protocol):
    def about(self) -> About: ...

    def heat(self, temperature_c: Floats) -> Floats:
        """The part of the law that depends on temperature alone, computed once for all designs."""

    def new(self, soc: Value) -> Any:
        """The state of a new battery that is put in at this SOC."""

    def advance(self, state: Any, step: Step) -> Any:
        """Add one step's stress, which must not depend on the stress so far. It runs in the innermost loop."""

    def review(self, state: Any, age_days: Value) -> Health:
        """Turn stress into health, daily or on birthdays. A model that works in years closes them here."""

    def life_used(self, state: Any) -> Value:
        """The time it took to reach `state`, over the life if that use were repeated to the end."""


@runtime_checkable
class AgesAtRest(Protocol):
    def calendar_share(self, state: Any) -> Value:
        """Of the loss so far. The rest is from cycling."""


@runtime_checkable
class CountsRainflow(Protocol):
    """Its `advance` approximates the count, in the state's field `cycling`."""

    def cycle_stress(self, depth: Floats, mean_soc: Floats) -> Floats:
        """Exactly what one full cycle adds to that field, at a `heat` of 1."""


@runtime_checkable
class AveragesDays(Protocol):
    """Its `review` turns the means since the last one into stress, so it must be reviewed daily."""

    def gather(self, steps: Any, firsts: NDArray[np.intp]) -> Any:
        """From the states that single steps leave in a new battery, those of the days that begin at `firsts`."""


@runtime_checkable
class HasAnode(Protocol):
    def anode(self) -> AgeingModel:
        """The same law for the anode. It is reported, but does not set SOH."""
