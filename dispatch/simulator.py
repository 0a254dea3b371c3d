"""The one entry point to both back ends: the compiled kernel and the NumPy reference."""

import os
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from dispatch.futures import Futures
from dispatch.reference import life
from dispatch.system import Allowance, Designs, Operation, System, Yearly
from models.bill import MeterReadings

Backend = Literal["numba", "numpy"]


def available_cores() -> int:
    """Return the number of cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass(frozen=True)
class Simulator:
    """A system, with the back end that runs its designs."""

    system: System
    backend: Backend = "numba"
    threads: int = field(default=1, compare=False)
    """No result depends on it."""

    def run(
        self,
        designs: Designs,
        trace: bool = False,
        allowance: Allowance | None = None,
        futures: Futures | None = None,
        past_the_end: bool = True,
    ) -> Operation:
        """Run the designs through every step of the project.

        With `trace`, the result also has the flows of the first design in every step. With `futures`, the designs take
        them in turn, no trace is kept, and the kernel is used whatever the back end.

        A design is given up in the year in which it passes `allowance`. Its later years then repeat that one, so they
        still show about how far off it is. Do not use the battery life or the replacements of such a design.

        `past_the_end` runs a battery that outlives the project on to the end of its life. Without it, do not use the
        life of such a battery.
        """
        if self.backend == "numpy" and futures is None:
            operation = life.simulate(self.system, designs, trace)
        else:
            from dispatch.kernel import blocks

            operation = blocks.simulate(self.system, designs, trace, self.threads, allowance, futures, past_the_end)
        return _as_given_up(operation, allowance) if allowance else operation


def _as_given_up(operation: Operation, allowance: Allowance) -> Operation:
    """Repeat the year in which each design passed its allowance, so that it is the same however far it was run."""
    passed = allowance.is_exceeded(operation.yearly)
    readings = operation.readings
    year = np.minimum(np.arange(passed.shape[1]), (~passed).sum(axis=1, keepdims=True))
    design = np.arange(len(year))[:, None]
    if readings and passed.any():
        readings = MeterReadings(*(each[design, year] for each in readings))
    return operation._replace(yearly=Yearly(*(each[design, year] for each in operation.yearly)), readings=readings)
