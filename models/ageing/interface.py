"""The one interface behind which every ageing model lives.

A model is a ``NamedTuple`` of its parameters with the methods of `AgeingModel`. Its state is a
``NamedTuple`` of floats (nested tuples are fine): stress that adds up linearly, and whatever it must
remember to recognise cycles. ``new``, ``advance`` and ``review`` are elementwise formulas (see
`models.elementwise`), so the same lines serve NumPy and the compiled kernel.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

from models.elementwise import Value
from models.units import Floats


@dataclass(frozen=True)
class About:
    """Where a model comes from, and where it was tested."""

    chemistry: str
    test_cell: str
    source: str
    tested_temperature_c: tuple[float, float] | None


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


class Health(NamedTuple):
    """What a state amounts to."""

    state: Any
    soh: Value
    wear: Value
    """0 when new and 1 at end of life. It never falls, but need not be linear in time."""


class AgeingModel(Protocol):
    def about(self) -> About: ...

    def heat(self, temperature_c: Floats) -> Floats:
        """The costly part of the law that depends on temperature alone, computed once for all designs."""

    def new(self, soc: Value) -> Any:
        """The state of a new battery that is put in at this SOC."""

    def advance(self, state: Any, step: Step) -> Any:
        """Add one step's stress. It runs in the innermost loop, so keep roots and exponentials out."""

    def review(self, state: Any, age_days: Value) -> Health:
        """Turn stress into health, once a day. A model that works in periods closes them here."""

    def life_used(self, state: Any) -> Value:
        """The time it took to reach `state`, over the life if that use were repeated to the end."""
