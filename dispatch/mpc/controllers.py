"""The controllers. Each belongs to one design, is asked for one month at a time, and remembers the months before."""

import threading
from abc import ABC, abstractmethod
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dispatch.bus import inverter_output
from dispatch.jit.cache import compile_planner
from dispatch.mpc.demand_limits import CuttingPlanes, Precision, new_cutting_planes
from dispatch.mpc.forecast import DAYS_AFTER, DAYS_BEFORE, HORIZON_HOURS, REPLAN_HOURS
from dispatch.mpc.generator_schedule import GeneratorTables, schedule_generator
from dispatch.mpc.grid_schedule import schedule_on_forecasts, schedule_with_foresight
from dispatch.mpc.model import STEP, Plant, Steps
from dispatch.mpc.stage_cost import TariffState
from dispatch.mpc.value_function import ValueFunction, new_value_function
from dispatch.prices import ConvexTariff, ExpectedYear, depends_on_totals, nets_by_period, plain_form, tangent_form
from dispatch.system import Setpoints, System
from models.tariff import MONTHS, Tariff
from models.units import DAYS_PER_YEAR, Floats

_LONGEST_MONTH_DAYS = 32


class BillingMonth(NamedTuple):
    """The days of one billing month within a year of the project."""

    month: int
    first_day: int
    stop_day: int


class MonthToPlan(NamedTuple):
    """The inputs of one month's plan."""

    plant: Plant
    steps: Steps
    """The table of the whole year."""
    year: int
    days: BillingMonth
    energy: float
    run_steps: int
    """With `energy`, this is the state at the month's start."""


class Controller(ABC):
    """A way to plan one design's months."""

    def __init__(self, system: System, months: list[BillingMonth]) -> None:
        self._system = system
        self._months = months
        self._horizon_steps = max(HORIZON_HOURS * system.steps_per_day // 24, 2)

    def _row_of(self, day: int) -> int:
        """Return where a day of the year begins in the table of steps."""
        return (DAYS_BEFORE + day) * self._system.steps_per_day

    @abstractmethod
    def plan(self, task: MonthToPlan, setpoints: Floats) -> None:
        """Write a row of `Setpoints` for each step of the month."""


@lru_cache(maxsize=4)
def _charges_of_buckets(tariff: Tariff) -> NDArray[np.intp]:
    """Return the number of each bucket's demand charge by period, and of that on the whole month."""
    charges = np.full((tariff.buckets, 2), len(tariff.demand_charges))
    for number, charge in enumerate(tariff.demand_charges):
        charges[list(charge.buckets), int(charge.whole_month)] = number
    return charges


@lru_cache(maxsize=4)
def _charges_of_months(tariff: Tariff) -> NDArray[np.intp]:
    """Return where the demand charges of each calendar month start and stop."""
    edges = np.searchsorted([charge.month for charge in tariff.demand_charges], np.arange(MONTHS + 1))
    return np.column_stack([edges[:-1], edges[1:]])


@lru_cache(maxsize=64)
def _scratch_arrays(thread: int, steps: int, charges: int) -> tuple[ValueFunction, CuttingPlanes]:
    """Allocate the scratch arrays of one thread, once. All the designs on that thread share them."""
    return new_value_function(steps), new_cutting_planes(charges)


def metered_without_battery(plant: Plant, steps: Steps) -> Floats:
    """Estimate the kWh at the meter in each step with an idle battery. Exports are negative."""
    dc_load = steps["load"] * steps["dc_share"]
    ac_load = steps["load"] - dc_load - plant.ac_pv_kwp * steps["sun"] - steps["metered_pv"]
    bus_spare = plant.dc_pv_kwp * steps["sun"] + plant.wind_count * steps["wind"] - plant.limits.standby - dc_load
    inverted = inverter_output(plant.parameters.inverter, plant.limits, bus_spare)
    return np.where(steps["mains_up"], ac_load - inverted, 0.0)


class _MeterForecast:
    """The flows that the meter is expected to count over the year, at which tiers and net metering are priced."""

    _RECENT_DAYS = 28

    def __init__(self, tariff: Tariff, has_foresight: bool) -> None:
        self._tariff = tariff
        self._has_foresight = has_foresight
        self._months_so_far: list[Floats] = []
        self._last_year: Floats | None = None

    def is_due(self, month: slice) -> bool:
        """Return whether to price the tariff anew for this month. Mostly, once a year is enough."""
        has_only_recent_days = not self._has_foresight and self._last_year is None
        return month.start == 0 or has_only_recent_days or nets_by_period(self._tariff)

    def expected_year(self, plant: Plant, year: Steps, month: slice) -> ExpectedYear:
        """Return the months so far as they were planned, and the rest as they are expected with an idle battery."""
        net_kwh = np.zeros(len(year))
        net_kwh[: month.start] = np.concatenate([net_kwh[:0], *self._months_so_far])
        if self._has_foresight:
            net_kwh[month.start :] = metered_without_battery(plant, year[month.start :])
        elif self._last_year is not None:
            net_kwh[month.start :] = self._last_year[month.start :]
        elif month.start:
            recent_steps = self._RECENT_DAYS * int(plant.parameters.steps_per_day)
            recent = year[max(month.start - recent_steps, 0) : month.start]
            net_kwh[month] = np.resize(metered_without_battery(plant, recent), month.stop - month.start)
        has_generation = plant.ac_pv_kwp + plant.dc_pv_kwp + plant.wind_count > 0 or year["metered_pv"].any()
        return ExpectedYear(
            bucket=year["bucket"],
            buy_per_kwh=year["buy"],
            sell_per_kwh=year["sell"],
            import_kwh=np.maximum(net_kwh, 0.0),
            export_kwh=np.clip(-net_kwh, 0.0, plant.parameters.export_limit_kwh),
            battery_kwh=plant.ceiling - plant.floor,
            can_export=bool(has_generation or plant.parameters.grid.export_from_battery),
            is_certain=self._has_foresight,
        )

    def record(self, plant: Plant, year: Steps, month: slice, gains_kwh: Floats) -> None:
        """Record a month that has been planned, in whose steps the battery's energy changes by `gains_kwh`."""
        inverter = plant.parameters.inverter
        imported_per_gain = 1 / (plant.parameters.battery.round_trip * inverter.charger_efficiency)
        battery_kwh = gains_kwh * np.where(gains_kwh > 0, imported_per_gain, inverter.efficiency)
        self._months_so_far.append(metered_without_battery(plant, year[month]) + battery_kwh)
        if month.stop == len(year):
            self._months_so_far = []
            self._last_year = metered_without_battery(plant, year).astype(np.float32)


class _GridController(Controller):
    """The part that both controllers on the grid share: keeping the tariff's prices and peaks up to date."""

    def __init__(self, system: System, months: list[BillingMonth]) -> None:
        super().__init__(system, months)
        assert system.grid is not None
        self._tariff = system.grid.tariff
        charges = len(self._tariff.demand_charges) + 1
        self._state = TariffState(
            extra_buy=np.zeros(self._tariff.buckets),
            extra_sell=np.zeros(self._tariff.buckets),
            charges_of_bucket=_charges_of_buckets(self._tariff),
            demand_prices=np.zeros(charges),
            demand_limits=np.full(charges, np.inf),
            peaks_so_far=np.zeros(charges),
        )
        self._take_prices(plain_form(self._tariff))
        self._meter = None
        if depends_on_totals(self._tariff):
            self._meter = _MeterForecast(self._tariff, has_foresight=system.foresight == "perfect")
        self._earlier_peaks: list[tuple[int, float]] = []
        """The calendar month and the billed peak of each month so far, for a ratchet."""

    def _take_prices(self, convex: ConvexTariff) -> None:
        self._state.extra_buy[:] = convex.extra_buy_per_kwh
        self._state.extra_sell[:] = convex.extra_sell_per_kwh
        self._state.demand_prices[:-1] = [peak.per_kw / self._tariff.step_hours for peak in convex.peaks]

    def _scratch(self) -> tuple[ValueFunction, CuttingPlanes]:
        steps = _LONGEST_MONTH_DAYS * self._system.steps_per_day
        return _scratch_arrays(threading.get_ident(), steps, len(self._state.demand_prices))

    def _ratcheted_charges(self, month: int) -> list[int]:
        """Return the month's demand charges that a ratchet or a least demand can raise."""
        first, stop = _charges_of_months(self._tariff)[month]
        return [number for number in range(first, stop) if self._tariff.demand_charges[number].whole_month]

    def plan(self, task: MonthToPlan, setpoints: Floats) -> None:
        """Price the tariff for the month, schedule it, and note what later months have to know."""
        peaks = self._state.peaks_so_far
        ratchet = self._tariff.ratchet
        steps_per_day = self._system.steps_per_day
        year = task.steps[self._row_of(0) : self._row_of(DAYS_PER_YEAR)]
        month = slice(task.days.first_day * steps_per_day, task.days.stop_day * steps_per_day)

        if task.days.first_day == 0:
            peaks[:] = 0.0
        ratcheted = self._ratcheted_charges(task.days.month)
        peaks[ratcheted] = np.maximum(peaks[ratcheted], self._tariff.min_demand_kw * self._system.step_hours)
        if ratchet:
            recent = self._earlier_peaks[::-1][: ratchet.months_back]
            highest = max((kwh for earlier, kwh in recent if ratchet.counted[earlier]), default=0.0)
            peaks[ratcheted] = np.maximum(peaks[ratcheted], ratchet.share * highest)
        if self._meter and self._meter.is_due(month):
            self._take_prices(tangent_form(self._tariff, self._meter.expected_year(task.plant, year, month)))

        self._schedule(task, setpoints)

        if self._meter:
            gains_kwh = np.diff(Setpoints(*setpoints.T).target_kwh, prepend=task.energy)
            self._meter.record(task.plant, year, month, gains_kwh)
        if ratchet:
            self._earlier_peaks.append((task.days.month, peaks[ratcheted].max(initial=0.0)))

    @abstractmethod
    def _schedule(self, task: MonthToPlan, setpoints: Floats) -> None:
        """Write the month's setpoints, at the prices and from the peaks that `_state` has."""


class PerfectForesight(_GridController):
    """The strategy "perfect" on the grid, which knows all that is to come.

    At the start of a year, one backward sweep over its months finds the value of stored energy at the end of each.
    Each month is then solved with that as its terminal value, from the battery's true energy and health.
    """

    _FIRST_SWEEP = Precision(first_radius=1.0, tolerance=1e-2)
    _FROM_THE_LAST_ANSWER = Precision(first_radius=0.015, tolerance=2e-3)
    _WORTHLESS = np.array([[0.0, 1.0]])
    """This terminal value has one segment, at a price of zero."""
    _NO_SETPOINTS = np.zeros((0, len(Setpoints._fields)))

    def __init__(self, system: System, months: list[BillingMonth]) -> None:
        super().__init__(system, months)
        self._terminal_values: dict[BillingMonth, Floats] = {}

    def _solve(
        self,
        task: MonthToPlan,
        days: BillingMonth,
        terminal: Floats,
        precision: Precision,
        setpoints: Floats,
        chooses_limits: bool = True,
    ) -> Floats:
        """Solve these days, and return the segments of the value at their start.

        Unless it `chooses_limits`, the demand limits stay where they are.
        """
        value, search = self._scratch()
        steps = task.steps[self._row_of(days.first_day) : self._row_of(days.stop_day)]
        charges = tuple(_charges_of_months(self._tariff)[days.month].tolist()) if chooses_limits else (0, 0)
        compile_planner(schedule_with_foresight)(
            task.plant, steps, self._state, value, search, terminal, task.energy, charges, precision, setpoints
        )
        return np.array(value.segments[value.starts[0] : value.stops[0]])

    def _find_terminal_values(self, task: MonthToPlan) -> None:
        """Sweep backward through the year. Each month's demand limits are chosen as if it began with a full battery."""
        full = task._replace(energy=task.plant.ceiling)
        terminal = self._WORTHLESS
        if task.year + 1 != self._system.years:
            start_of_next_year = BillingMonth(0, DAYS_PER_YEAR, DAYS_PER_YEAR + DAYS_AFTER)
            terminal = self._solve(
                full, start_of_next_year, terminal, self._FIRST_SWEEP, self._NO_SETPOINTS, chooses_limits=False
            )
        for days in reversed(self._months[1:]):
            self._terminal_values[days] = terminal
            terminal = self._solve(full, days, terminal, self._FIRST_SWEEP, self._NO_SETPOINTS)
        self._terminal_values[self._months[0]] = terminal

    def _schedule(self, task: MonthToPlan, setpoints: Floats) -> None:
        # Beside demand charges, the value at a month's end matters so little that the first year's will do.
        keeps_terminal_values = task.year > 0 and bool(self._tariff.demand_charges)
        if task.days.first_day == 0 and not keeps_terminal_values:
            self._find_terminal_values(task)
        self._solve(task, task.days, self._terminal_values[task.days], self._FROM_THE_LAST_ANSWER, setpoints)


class RollingHorizon(_GridController):
    """The strategy "predictive" on the grid, which is model predictive control on forecasts."""

    def _schedule(self, task: MonthToPlan, setpoints: Floats) -> None:
        value, search = self._scratch()
        compile_planner(schedule_on_forecasts)(
            task.plant,
            task.steps,
            self._state,
            value,
            search,
            forecast=np.zeros(self._horizon_steps, STEP),
            min_energy=np.zeros(self._horizon_steps),
            monthly_charges=_charges_of_months(self._tariff)[self._tariff.month],
            first_step=self._row_of(task.days.first_day),
            energy=task.energy,
            setpoints=setpoints,
        )


class GeneratorScheduler(Controller):
    """Both strategies off the grid. They differ in their horizon, and in whether it is known or forecast."""

    _LEVELS_WITH_FORESIGHT = 96
    _LEVELS_ON_A_FORECAST = 32
    _DAYS_CARRIED_OUT = 16
    """With foresight, this many days of each plan are carried out."""
    _DAYS_BEYOND = 4
    """The plan looks this many days further, so that its end does not distort them."""
    _MAX_TABLE_SIZE = 4_000_000
    """With short steps and a long least run time, a plan with foresight covers fewer days, to stay within this."""

    def _tables(self) -> tuple[GeneratorTables, int]:
        """Allocate the tables for one horizon, and return them with the number of steps between two plans."""
        system = self._system
        runs = system.min_run_steps + 1 if system.min_run_steps > 1 else 1
        if system.foresight == "perfect":
            columns = self._LEVELS_WITH_FORESIGHT + 1
            days_that_fit = max(self._MAX_TABLE_SIZE // (system.steps_per_day * runs * columns), 2)
            days = min(days_that_fit, self._DAYS_CARRIED_OUT + self._DAYS_BEYOND)
            horizon = days * system.steps_per_day
            replan_steps = max(days - self._DAYS_BEYOND, days // 2) * system.steps_per_day
            forecast = np.zeros(0, STEP)
        else:
            columns = self._LEVELS_ON_A_FORECAST + 1
            horizon = self._horizon_steps
            replan_steps = max(REPLAN_HOURS * system.steps_per_day // 24, 1)
            forecast = np.zeros(horizon, STEP)
        return GeneratorTables(np.empty((horizon, runs, columns)), np.empty(horizon), forecast), replan_steps

    def plan(self, task: MonthToPlan, setpoints: Floats) -> None:
        """Write the generator's output for each step. Without both a generator and a battery, the rules run it."""
        if not (task.plant.limits.generator_max and task.plant.limits.discharge):
            return
        steps = task.steps
        if self._system.foresight == "perfect" and task.year + 1 == self._system.years:
            steps = steps[: self._row_of(DAYS_PER_YEAR)]  # The plan knows that the project ends here.
        tables, replan_steps = self._tables()
        first_step = self._row_of(task.days.first_day)
        outputs = np.zeros(len(setpoints))
        compile_planner(schedule_generator)(
            task.plant, steps, tables, first_step, replan_steps, task.energy, task.run_steps, outputs
        )
        setpoints[:, Setpoints._fields.index("generator_kwh")] = outputs
