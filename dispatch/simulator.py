"""The one door to both back ends."""

import math
import os
from dataclasses import dataclass
from typing import Literal

from dispatch import reference
from dispatch.futures import Futures
from dispatch.system import Designs, Operation, System

Backend = Literal["numba", "numpy"]


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass(frozen=True)
class Simulator:
    system: System
    backend: Backend = "numba"
    threads: int = 1

    def run(
        self, designs: Designs, trace: bool = False, give_up_above_kwh: float = math.inf, futures: Futures | None = None
    ) -> Operation:
        """With `trace`, also every step of the first design. `futures` has one for each design, and no trace.

        A design that leaves more than `give_up_above_kwh` unserved may be cut short: its unserved energy is
        then still above that limit, and its other figures mean nothing.
        """
        if self.backend == "numpy" and futures is None:
            return reference.simulate(self.system, designs, trace)
        from dispatch.compiled import blocks

        return blocks.simulate(self.system, designs, trace, self.threads, give_up_above_kwh, futures)
