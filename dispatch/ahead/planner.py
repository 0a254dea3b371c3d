"""Orders for a batch of designs, a month at a time, from the state that the simulator has brought each one to."""

from collections.abc import Iterator, Sequence
from functools import lru_cache, partial

import numpy as np

from dispatch.ahead.controllers import Controller, ForeseeingOnGrid, KnowingOnGrid, OfGenerator, Span, Task
from dispatch.ahead.plant import plant_of
from dispatch.ahead.steps import steps_of_year
from dispatch.ahead.wear import wear_of
from dispatch.futures import Futures
from dispatch.system import Designs, Order, System
from models.tariff import DAYS_IN_MONTH, MONTHS
from models.units import DAYS_PER_YEAR, Floats

DESIGNS_A_BLOCK = 8
"""Planning takes far longer than the kernel, so small blocks share the work out better, and can be stopped sooner."""
_FADE_MARGIN = 1.25
"""A month's plan allows for this many times the fade of the month before."""


def _spans(system: System) -> list[Span]:
    months, a_day = np.repeat(np.arange(MONTHS), DAYS_IN_MONTH), system.steps_per_day
    if system.grid:
        months = system.grid.tariff.month[system.grid.tariff.bucket[a_day // 2 :: a_day][:DAYS_PER_YEAR]]
    firsts = np.flatnonzero(np.diff(months, prepend=-1)).tolist()
    return [Span(int(months[day]), day, stop) for day, stop in zip(firsts, [*firsts[1:], DAYS_PER_YEAR], strict=True)]


class Planner:
    """Threads may ask at once, for different designs. The designs take `futures` in turn."""

    def __init__(self, system: System, designs: Designs, futures: Futures | None = None) -> None:
        self._system, self._futures = system, len(futures.load_factor) if futures else 1
        self._designs = [Designs(*row) for row in np.transpose(designs).tolist()]
        self._spans = {span.first_day: span for span in _spans(system)}
        kind: type[Controller] = OfGenerator
        if system.grid:
            kind = KnowingOnGrid if system.foresight == "perfect" else ForeseeingOnGrid
        self._controllers = [kind(system, list(self._spans.values())) for _ in self._designs]
        self._wear, self._last_soh = wear_of(system), [1.0] * designs.size
        self._steps = lru_cache(maxsize=4 * DESIGNS_A_BLOCK if futures else 8)(partial(steps_of_year, system, futures))

    def months(self, first_day: int, stop_day: int) -> Iterator[tuple[int, int]]:
        """The first day and the stop of each plan between these days of the project. The first must begin one."""
        while first_day < stop_day:
            span = self._spans[first_day % DAYS_PER_YEAR]
            stop = min(first_day + span.stop_day - span.first_day, stop_day)
            yield first_day, stop
            first_day = stop

    def orders(self, rows: Sequence[int], day: int, held_kwh: Floats, soh: Floats, run_steps: Floats) -> Floats:
        """By design, step and field of `Order`, for the month that begins on `day`."""
        system, (year, first_day) = self._system, divmod(day, DAYS_PER_YEAR)
        span = self._spans[first_day]
        orders = np.zeros((len(rows), (span.stop_day - first_day) * system.steps_per_day, len(Order._fields)))
        # The back ends differ in their last bits, which must not tip a choice.
        for at, (row, health) in enumerate(zip(rows, soh.round(7).tolist(), strict=True)):
            later = health - _FADE_MARGIN * max(self._last_soh[row] - health, 0.0)
            plant = plant_of(system, self._wear, self._designs[row], day, health, later)
            self._last_soh[row] = health
            # To nine digits of the battery's size, also where it holds next to nothing.
            held = min(float(f"{held_kwh[at] + plant.ceiling:.9g}") - plant.ceiling, plant.ceiling)
            steps = self._steps(row % self._futures, year)
            self._controllers[row].plan(Task(plant, steps, year, span, held, int(run_steps[at])), orders[at])
        return orders
