"""The simulators' entry point to planning. Each month it builds every design's plant model, and asks its controller."""

from collections.abc import Hashable, Iterator, Sequence
from functools import lru_cache, partial
from typing import Any, NamedTuple, cast

import numpy as np

from dispatch.futures import Futures
from dispatch.mpc.controllers import (
    BillingMonth,
    Controller,
    GeneratorScheduler,
    MonthToPlan,
    PerfectForesight,
    RollingHorizon,
    metered_without_battery,
)
from dispatch.mpc.forecast import DAYS_BEFORE, steps_of_year
from dispatch.mpc.model import OperatingCosts, Plant, Steps
from dispatch.mpc.value_function import PRICE_TOLERANCE
from dispatch.parameters import parameters_of, step_limits_of
from dispatch.system import Designs, Setpoints, System
from dispatch.wear import BatteryRating, DutyCycle, Wear
from models.ageing.interface import AgeingModel
from models.tariff import DAYS_IN_MONTH, MONTHS
from models.units import DAYS_PER_YEAR, Floats

DESIGNS_PER_BLOCK = 8
"""Planning takes far longer than the kernel, so small blocks share the work out better, and can be stopped sooner."""

_FADE_MARGIN = 1.25
"""A month's plan allows for this many times the fade of the month before."""
_LEAST_WEAR = 10 * PRICE_TOLERANCE
_LEAST_FUEL = 1e-4
"""These prices are so low that they only settle ties: against idle cycling, and for less fuel where that is free."""
_LEAST_WEIGHT = 0.05
"""With perfect foresight, staying charged keeps this share of its price, so that the plan charges as late as it can.

A forecast must not wait like that for no gain, since the sun that it counts on may not come.
"""
_SURPLUS_WORTH_SELLING = 0.5
"""A day's surplus is worth selling from the battery if it fills this share of it. The value is assumed."""
_LOW_SOC = 0.1
_HIGH_SOC = 0.9
_C_RATE = 0.5
"""Wear is priced for a battery that cycles once a day between these two levels, with this highest rate."""


class SiteWear(NamedTuple):
    """The prices of wear in a site's plan, for a kWh in the cells."""

    discharged: float = 0.0
    held_an_hour: float = 0.0


def _usual_day(temperature_c: float) -> DutyCycle:
    """Return the day of a battery of 1 kWh, which charges from 09:00 to 13:00 and discharges from 18:00 to 22:00."""
    stored_kwh = np.interp(np.arange(1, 25), [9, 13, 18, 22], [_LOW_SOC, _HIGH_SOC, _HIGH_SOC, _LOW_SOC])
    power_kw = np.abs(np.diff(stored_kwh, prepend=_LOW_SOC))
    battery = BatteryRating(1.0, _LOW_SOC, _HIGH_SOC, _C_RATE, temperature_c)
    return DutyCycle(battery, 1.0, _LOW_SOC, stored_kwh, power_kw, _HIGH_SOC - _LOW_SOC)


def _weight_of_holding(wear: Wear, usual: DutyCycle, calendar_life_years: float) -> float:
    """Return how far the wear of staying charged counts, for a battery that is replaced at a set age anyway.

    It counts in full if the usual day wears the battery out before that age, and not at all if even a battery that is
    always full reaches it. The straight line between the two is assumed.
    """
    usual_years = wear.true(usual).life_years
    if usual_years <= calendar_life_years:
        return 1.0
    always_full = usual._replace(initial_kwh=1.0, stored_kwh=np.ones(24), power_kw=np.zeros(24), discharged_kwh=0.0)
    full_years = wear.true(always_full).life_years
    if full_years >= calendar_life_years:
        return 0.0
    return (calendar_life_years - full_years) / (usual_years - full_years)


@lru_cache(maxsize=64)
def _probed_wear(
    model: AgeingModel, kind: type, replacement_per_kwh: float, temperature_c: float, calendar_life_years: float
) -> tuple[SiteWear, float]:
    """Probe an ageing model for its prices, and for the weight of holding.

    Two models may be equal as tuples, so the cache needs their `kind`.
    """
    wear = Wear(model, replacement_per_kwh)
    usual = _usual_day(temperature_c)
    prices = wear.prices_near(usual)
    low, high = prices.holding(np.array([_LOW_SOC, _HIGH_SOC]), 1.0)
    held_an_hour = float(high - low) / (_HIGH_SOC - _LOW_SOC)
    return SiteWear(prices.least_per_kwh, held_an_hour), _weight_of_holding(wear, usual, calendar_life_years)


def wear_of(system: System, product_per_kwh: float = 0.0) -> SiteWear:
    """Price the wear of a site's battery, from its ageing model and the cost of replacing it.

    `product_per_kwh` is that cost for a battery that is chosen among products.
    """
    model = system.battery.ageing
    price = system.running_prices.battery_per_kwh + product_per_kwh
    if not price:
        return SiteWear()
    temperature_c = system.battery_temperature_c
    if system.foresight == "predictive":  # It may not know of later weather, even through a mean.
        temperature_c = temperature_c[: system.steps_per_day]
    mean_c = float(temperature_c.mean())
    wear, weight = _probed_wear(cast(Hashable, model), type(model), price, mean_c, system.battery.calendar_life_years)
    if system.foresight == "perfect":
        weight = max(weight, _LEAST_WEIGHT)
    return wear._replace(held_an_hour=wear.held_an_hour * weight)


def _operating_costs(system: System, wear: SiteWear, design: Any, year: int) -> OperatingCosts:
    """Work out the prices of running the generator and of wearing the battery, in one year of the project."""
    prices = system.running_prices
    generator = system.generator
    # The tariff's prices stay those of the first year, and all others are scaled to match.
    deflator = (1 + system.grid.tariff.escalation_per_year) ** -year if system.grid else 1.0
    fuel_per_l = max(prices.fuel_per_l, _LEAST_FUEL) * (1 + prices.fuel_escalation_per_year) ** year * deflator
    upkeep = prices.generator_per_kw_hour * design.generator_kw + design.generator_cost / prices.generator_life_hours
    per_hour = fuel_per_l * generator.fuel_intercept_l_per_kwh * design.generator_kw + upkeep * deflator
    per_kwh = fuel_per_l * max(generator.fuel_slope_l_per_kwh, _LEAST_FUEL)
    full_load_kw = design.generator_kw * generator.output_per_rated_kw
    return OperatingCosts(
        generator_per_step=per_hour * system.step_hours,
        generator_per_kwh=per_kwh,
        full_load_per_kwh=per_kwh + per_hour / full_load_kw if full_load_kw else 0.0,
        wear_per_kwh=max(wear.discharged * deflator / system.battery.discharge_efficiency, _LEAST_WEAR),
        holding_per_kwh=wear.held_an_hour * system.step_hours * deflator / system.battery.discharge_efficiency,
    )


def _billing_months(system: System) -> list[BillingMonth]:
    """Cut a year into the tariff's months, or off the grid into the calendar's."""
    months = np.repeat(np.arange(MONTHS), DAYS_IN_MONTH)
    if system.grid:
        bucket_at_noon = system.grid.tariff.bucket[system.steps_per_day // 2 :: system.steps_per_day]
        months = system.grid.tariff.month[bucket_at_noon[:DAYS_PER_YEAR]]
    first_days = np.flatnonzero(np.diff(months, prepend=-1)).tolist()
    stop_days = [*first_days[1:], DAYS_PER_YEAR]
    return [BillingMonth(int(months[first]), first, stop) for first, stop in zip(first_days, stop_days, strict=True)]


def _controller_class(system: System) -> type[Controller]:
    if system.grid is None:
        return GeneratorScheduler
    return PerfectForesight if system.foresight == "perfect" else RollingHorizon


def _rounded_energy(energy: float, ceiling: float) -> float:
    """Round the battery's energy, so that the last bits, in which the two simulators differ, cannot tip a choice.

    It is rounded to nine digits of the battery's size, also where it is next to nothing.
    """
    return min(float(f"{energy + ceiling:.9g}") - ceiling, ceiling)


def _either_buying_or_selling(plant: Plant, steps: Steps, first_day: int) -> Plant:
    """Return a plant that for one month either charges from the grid or sells stored energy, but does not do both.

    That keeps a plan from counting on a sale of the grid's energy, for which the value function has no state. It sells
    if the weeks before had a better selling price at some times than at others, and the surplus to make use of that.
    """
    steps_per_day = int(plant.parameters.steps_per_day)
    recent = steps[first_day * steps_per_day : (first_day + DAYS_BEFORE) * steps_per_day]
    daily_surplus_kwh = np.maximum(-metered_without_battery(plant, recent), 0.0).sum() / DAYS_BEFORE
    has_surplus = daily_surplus_kwh > _SURPLUS_WORTH_SELLING * (plant.ceiling - plant.floor)
    has_better_hours = recent["sell"].max() * plant.parameters.ac_round_trip > recent["sell"].min()
    barred = "charge_from_grid" if has_surplus and has_better_hours else "export_from_battery"
    grid = cast(Any, plant.parameters.grid)._replace(**{barred: 0.0})
    return plant._replace(parameters=plant.parameters._replace(grid=grid))


class Planner:
    """The controllers of a batch of designs. Threads may ask at once, for different designs."""

    def __init__(self, system: System, designs: Designs, futures: Futures | None = None) -> None:
        """Set up a controller for each design. The designs take `futures` in turn."""
        self._system = system
        self._parameters = parameters_of(system)
        self._designs: list[Any] = [Designs(*row) for row in np.transpose(designs).tolist()]
        self._product_prices = [each.battery_cost / (each.capacity_kwh or 1.0) for each in self._designs]
        self._wear_at_price = {price: wear_of(system, price) for price in set(self._product_prices)}
        self._last_soh = [1.0] * designs.size
        months = _billing_months(system)
        self._month_from_day = {month.first_day: month for month in months}
        self._controllers = [_controller_class(system)(system, months) for _ in self._designs]
        self._future_count = len(futures.load_factor) if futures else 1
        tables_kept = 4 * DESIGNS_PER_BLOCK if futures else 8
        self._steps_of_year = lru_cache(maxsize=tables_kept)(partial(steps_of_year, system, futures))

    def months(self, first_day: int, stop_day: int) -> Iterator[tuple[int, int]]:
        """Yield the first day and the stop of each month between these days of the project. The first begins one."""
        while first_day < stop_day:
            month = self._month_from_day[first_day % DAYS_PER_YEAR]
            stop = min(first_day + month.stop_day - month.first_day, stop_day)
            yield first_day, stop
            first_day = stop

    def _plant(self, row: int, day: int, soh: float, later_soh: float) -> Plant:
        """Build the plant model of one design, with a window that its battery has from `soh` down to `later_soh`."""
        system = self._system
        design = self._designs[row]
        wear = self._wear_at_price[self._product_prices[row]]
        # The table of steps has the sun on panels that were bought at the start. Existing ones may give less.
        pv_kwp = float(design.pv_kwp - system.existing_pv_gap_by_day[day] / system.pv_health_by_day[day])
        limits = step_limits_of(self._parameters, design)
        capacity = design.capacity_kwh * system.battery.discharge_efficiency
        floor = design.soc_min * capacity * soh
        ceiling = max(design.soc_max * capacity * later_soh, floor)
        return Plant(
            parameters=self._parameters,
            limits=limits,
            costs=_operating_costs(system, wear, design, day // DAYS_PER_YEAR),
            ac_pv_kwp=pv_kwp if system.pv_on_ac else 0.0,
            dc_pv_kwp=0.0 if system.pv_on_ac else pv_kwp,
            wind_count=design.wind_count,
            on_grid=system.grid is not None,
            renewables_need_forming=bool(system.grid or (system.pv_on_ac and design.pv_kwp > 0)),
            floor=floor,
            ceiling=ceiling,
            reserve=min(design.reserve_soc * capacity * soh, ceiling) if system.grid else 0.0,
            start_level=min(design.start_soc * capacity * soh, ceiling),
        )

    def plan_month(
        self, rows: Sequence[int], day: int, deliverable_kwh: Floats, soh: Floats, run_steps: Floats
    ) -> Floats:
        """Plan the month that begins on `day` for the designs `rows`, from the state that each has reached.

        Return an array by design, step and field of `Setpoints`.
        """
        year, first_day = divmod(day, DAYS_PER_YEAR)
        month = self._month_from_day[first_day]
        steps_in_month = (month.stop_day - first_day) * self._system.steps_per_day
        setpoints = np.zeros((len(rows), steps_in_month, len(Setpoints._fields)))
        rounded_soh = soh.round(7).tolist()  # The reason is that of `_rounded_energy`.
        for at, row in enumerate(rows):
            last_fade = max(self._last_soh[row] - rounded_soh[at], 0.0)
            self._last_soh[row] = rounded_soh[at]
            plant = self._plant(row, day, rounded_soh[at], rounded_soh[at] - _FADE_MARGIN * last_fade)
            steps = self._steps_of_year(row % self._future_count, year)
            if self._parameters.grid.sells_only_own_energy:
                plant = _either_buying_or_selling(plant, steps, first_day)
            energy = _rounded_energy(deliverable_kwh[at], plant.ceiling)
            task = MonthToPlan(plant, steps, year, month, energy, int(run_steps[at]))
            self._controllers[row].plan(task, setpoints[at])
        return setpoints
