"""One design's controller through the years. It is asked for a month's orders at a time."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from dispatch.ahead.compiled.ceilings import Search
from dispatch.ahead.compiled.forecast import HORIZON_HOURS
from dispatch.ahead.compiled.generator import Tables, plan_generator
from dispatch.ahead.compiled.grid import plan_foreseen, plan_known
from dispatch.ahead.compiled.terms import STEP, Plant, Steps
from dispatch.ahead.compiled.worth import Worth
from dispatch.ahead.margins import Margins, has_margins
from dispatch.ahead.rates import charges_of_months, rates_of
from dispatch.ahead.room import room_for
from dispatch.ahead.steps import DAYS_AFTER, DAYS_BEFORE
from dispatch.compiled.cache import compile_planner
from dispatch.system import Order, System
from models.units import DAYS_PER_YEAR, Floats

_WORTHLESS = np.array([[0.0, 1.0]])
_NO_ORDERS = np.zeros((0, len(Order._fields)))
_FROM_AFAR, _FROM_NEARBY = 1.0, 0.015
_ROUGHLY, _CLOSELY = 1e-2, 2e-3
"""The reach and the tolerance of `settle_ceilings`."""
_LONGEST_MONTH_DAYS = 32


class Span(NamedTuple):
    """The days of one billing month within a year of the project."""

    month: int
    first_day: int
    stop_day: int


class Task(NamedTuple):
    """What a month's plan starts from. `steps` is the table of the whole year."""

    plant: Plant
    steps: Steps
    year: int
    span: Span
    held_kwh: float
    run_steps: int


class Controller(ABC):
    def __init__(self, system: System, spans: list[Span]) -> None:
        self.system, self.spans = system, spans

    def row(self, day: int) -> int:
        """Where a day of the year begins in its table."""
        return (DAYS_BEFORE + day) * self.system.steps_per_day

    @abstractmethod
    def plan(self, task: Task, orders: Floats) -> None:
        """Write an `Order` for each step of the span."""


class _OnGrid(Controller):
    def __init__(self, system: System, spans: list[Span]) -> None:
        super().__init__(system, spans)
        assert system.grid is not None
        self.tariff, self.rates = system.grid.tariff, rates_of(system.grid.tariff)
        self._margins = Margins(self.tariff, system.foresight == "perfect") if has_margins(self.tariff) else None
        self._month_peaks: list[tuple[int, float]] = []

    def room(self) -> tuple[Worth, Search]:
        return room_for(_LONGEST_MONTH_DAYS * self.system.steps_per_day, len(self.rates.peaks))

    def _ratcheted(self, month: int) -> list[int]:
        """The month's demand charges that a ratchet can raise."""
        first, stop = charges_of_months(self.tariff)[month]
        return [at for at in range(first, stop) if self.tariff.demand_charges[at].whole_month]

    def plan(self, task: Task, orders: Floats) -> None:
        peaks, ratchet, span, a_day = self.rates.peaks, self.tariff.ratchet, task.span, self.system.steps_per_day
        if span.first_day == 0:
            peaks[:] = 0.0
        ratcheted = self._ratcheted(span.month) if ratchet else []
        if ratchet:
            earlier = self._month_peaks[::-1][: ratchet.months_back]
            billed = ratchet.share * max((kwh for month, kwh in earlier if ratchet.counted[month]), default=0.0)
            peaks[ratcheted] = np.maximum(peaks[ratcheted], billed)
        year = task.steps[self.row(0) : self.row(DAYS_PER_YEAR)]
        month = slice(span.first_day * a_day, span.stop_day * a_day)
        if self._margins:
            self._margins.price(self.rates, task.plant, year, month)
        self.plan_month(task, orders)
        if self._margins:
            self._margins.count(task.plant, year, month, np.diff(Order(*orders.T).held_kwh, prepend=task.held_kwh))
        if ratchet:
            self._month_peaks.append((span.month, peaks[ratcheted].max(initial=0.0)))

    @abstractmethod
    def plan_month(self, task: Task, orders: Floats) -> None: ...


class KnowingOnGrid(_OnGrid):
    """It goes back through each year once, for what energy is worth at the months' ends, and then plans each month."""

    def __init__(self, system: System, spans: list[Span]) -> None:
        super().__init__(system, spans)
        self._ends: dict[Span, Floats] = {}

    def _solve(self, task: Task, span: Span, end: Floats, search: tuple[float, float] | None, orders: Floats) -> Floats:
        """Return the pieces of worth at the span's start. With no `search`, the ceilings stay where they are."""
        worth, room = self.room()
        steps = task.steps[self.row(span.first_day) : self.row(span.stop_day)]
        charges = tuple(charges_of_months(self.tariff)[span.month].tolist()) if search else (0, 0)
        settings = (task.held_kwh, charges, *(search or (0.0, 0.0)))
        compile_planner(plan_known)(task.plant, steps, self.rates, worth, room, end, *settings, orders)
        return np.array(worth.pieces[slice(*worth.rows[0])])

    def _look_through_the_year(self, task: Task) -> None:
        end, full = _WORTHLESS, task._replace(held_kwh=task.plant.ceiling)
        if task.year + 1 != self.system.years:
            end = self._solve(full, Span(0, DAYS_PER_YEAR, DAYS_PER_YEAR + DAYS_AFTER), end, None, _NO_ORDERS)
        for span in reversed(self.spans[1:]):
            self._ends[span] = end
            end = self._solve(full, span, end, (_FROM_AFAR, _ROUGHLY), _NO_ORDERS)
        self._ends[self.spans[0]] = end

    def plan_month(self, task: Task, orders: Floats) -> None:
        # Beside demand charges, the worth at a month's end matters so little that the first year's will do.
        if task.span.first_day == 0 and not (task.year and self.tariff.demand_charges):
            self._look_through_the_year(task)
        self._solve(task, task.span, self._ends[task.span], (_FROM_NEARBY, _CLOSELY), orders)


class ForeseeingOnGrid(_OnGrid):
    def plan_month(self, task: Task, orders: Floats) -> None:
        horizon = max(HORIZON_HOURS * self.system.steps_per_day // 24, 2)
        room = (*self.room(), np.zeros(horizon, STEP), np.zeros(horizon))
        by_bucket, first = charges_of_months(self.tariff)[self.tariff.month], self.row(task.span.first_day)
        compile_planner(plan_foreseen)(
            task.plant, task.steps, self.rates, *room, by_bucket, first, task.held_kwh, orders
        )


class OfGenerator(Controller):
    _LEVELS_KNOWN, _LEVELS_FORESEEN = 96, 32
    _DAYS_PLANNED, _DAYS_BEYOND = 16, 4
    _MOST_COSTS = 4_000_000
    """Of a perfect plan's table. With short steps and a long least run, it covers fewer days."""
    _REPLAN_HOURS = 6

    def plan(self, task: Task, orders: Floats) -> None:
        system, a_day = self.system, self.system.steps_per_day
        if not (task.plant.generator_max and task.plant.discharge_limit):  # There is nothing to choose.
            return
        knows = system.foresight == "perfect"
        levels = self._LEVELS_KNOWN if knows else self._LEVELS_FORESEEN
        shape = (system.min_run_steps + 1 if system.min_run_steps > 1 else 1, levels + 1)
        every, horizon = max(self._REPLAN_HOURS * a_day // 24, 1), max(HORIZON_HOURS * a_day // 24, 2)
        if knows:
            days_that_fit = max(self._MOST_COSTS // (a_day * shape[0] * shape[1]), 2)
            days = min(days_that_fit, self._DAYS_PLANNED + self._DAYS_BEYOND)
            every, horizon = max(days - self._DAYS_BEYOND, days // 2) * a_day, days * a_day
        tables = Tables(np.empty((horizon, *shape)), np.empty(horizon), np.zeros(0 if knows else horizon, STEP))
        # What is left at the project's end is worth nothing to a plan that knows of the end.
        ends = knows and task.year + 1 == system.years
        steps, output = task.steps[: self.row(DAYS_PER_YEAR) if ends else None], np.zeros(len(orders))
        start = (self.row(task.span.first_day), every, task.held_kwh, task.run_steps)
        compile_planner(plan_generator)(task.plant, steps, tables, *start, output)
        orders[:, Order._fields.index("generator_kwh")] = output
