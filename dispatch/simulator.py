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

        With `trace`, also every step of the first design. The designs take `futures` in turn, with no trace.

        A design is given up in the year in which it passes `allowance`. Its later years then repeat that one, so they
        still show about how far off it is, and its battery's life and replacements mean nothing. Without
        `past_the_end`, neither do those of a design whose first battery outlives the project.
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
