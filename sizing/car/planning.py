"""From a car's scenario to the problem that a plan solves."""

from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from dispatch.prices import piecewise_form
from dispatch.routine import Absence
from dispatch.v2g import schedule
from dispatch.v2g.problem import ChargingProblem
from dispatch.v2g.schedule import grid_kw
from models.tariff import Tariff
from models.units import Flags, Floats
from sizing.car.house import house_kw
from sizing.car.market import Market
from sizing.car.notices import approximated_charges, house_over_the_limit, unused_by_v2g
from sizing.car.outings import absences
from sizing.car.vehicle import ResolvedCar
from sizing.errors import InputError
from sizing.notices import Notice
from sizing.readers.table.source import File
from sizing.scenario.car import CarScenario
from sizing.scenario.grid import PricesSection

_EVENING_H = 18


def with_charges(
    problem: ChargingProblem, section: PricesSection, tariff: Tariff, warnings: list[Notice]
) -> ChargingProblem:
    """Give the problem the convex form of the tariff's demand charges, tiers and net metering."""
    warnings += approximated_charges(section, tariff)
    if not (tariff.demand_charges or tariff.surcharges or tariff.net_metering):
        return problem
    usual_kw = np.maximum(grid_kw(problem, schedule.charge_on_arrival(problem)), 0)
    convex = piecewise_form(tariff, usual_kw)
    return replace(
        problem,
        buy=tariff.buy_per_kwh + convex.extra_buy_per_kwh[tariff.bucket],
        sell=tariff.sell_per_kwh + convex.extra_sell_per_kwh[tariff.bucket],
        peaks=convex.peaks,
        excesses=convex.excesses,
    )


class Departure(NamedTuple):
    """The start of a trip, with the energy that the car should have then."""

    step: int
    """The first step in which the car is away."""
    wanted_kwh: float


def _lay_out(week: list[Absence], market: Market, capacity_kwh: float) -> tuple[Floats, Floats, list[Departure]]:
    """Return for each step whether the car is plugged in and what driving takes, and the departures.

    The car counts as away for the whole of any step that a trip touches.
    """
    count = len(market.timeline.times)
    days = market.timeline.local_days(before=2)
    plugged = np.ones(count)
    drive_kwh = np.zeros(count)
    departures = []
    for trip in week:
        weekday, hour = divmod(trip.leave_h, 24)
        dates = days[days.day_of_week == weekday % 7]
        leaves = market.timeline.steps_at(dates + pd.Timedelta(hours=hour))
        backs = market.timeline.steps_at(dates + pd.Timedelta(hours=hour + trip.back_h - trip.leave_h))
        for leave, back in zip(leaves, np.maximum(backs, leaves + 1e-3), strict=True):
            steps = np.arange(max(int(np.floor(leave)), 0), min(int(np.ceil(back)), count))
            plugged[steps] = 0
            away = np.minimum(steps + 1, back) - np.maximum(steps, leave)
            drive_kwh[steps] += max(trip.energy_kwh, 0) * away / (back - leave)
            if 0 <= leave <= count:
                departures.append(Departure(int(leave), max((trip.soc_at_leave or 0) * capacity_kwh, trip.energy_kwh)))
    return plugged, drive_kwh, sorted(departures)


def _sells(scenario: CarScenario, pv_kw: Floats) -> Literal["any", "solar", "none"]:
    if scenario.grid.export_from_battery is False:
        return "none"
    if scenario.plan.sell_grid_energy:
        return "any"
    return "solar" if pv_kw.any() else "none"


def build_problem(
    scenario: CarScenario,
    car: ResolvedCar,
    market: Market,
    sources: dict[str, File],
    warnings: list[Notice],
) -> tuple[ChargingProblem, list[Departure]]:
    """Put the car, its trips, its house and the prices together as the problem of a plan."""
    if untimed := [str(number) for number, trip in enumerate(scenario.trips, 1) if trip.leave is None]:
        raise InputError(
            f'trips, number {", ".join(untimed)}: a plan needs its times. Add leave = "08:00" and back = "18:00".'
        )
    section = car.section
    charger = scenario.charger
    grid = scenario.grid
    capacity = car.battery_kwh
    plugged, drive_kwh, departures = _lay_out(absences(scenario, car, sources, warnings), market, capacity)
    target_kwh = np.zeros(len(market.timeline.times))
    for step, wanted_kwh in departures:
        if step:
            target_kwh[step - 1] = max(target_kwh[step - 1], wanted_kwh)
    initial = (section.soc_min + section.soc_max) / 2 if section.soc_initial is None else section.soc_initial
    load_kw, pv_kw = house_kw(scenario, market, sources, warnings)
    warnings += [*house_over_the_limit(load_kw - pv_kw, grid.import_kw), *unused_by_v2g(scenario)]
    problem = ChargingProblem(
        step_hours=market.timeline.step_minutes / 60,
        capacity_kwh=capacity,
        floor_kwh=section.soc_min * capacity,
        ceiling_kwh=section.soc_max * capacity,
        initial_kwh=initial * capacity,
        final_kwh=min(initial, section.soc_max) * capacity,
        charge_kw=charger.charge_kw,
        discharge_kw=charger.charge_kw if charger.discharge_kw is None else charger.discharge_kw,
        efficiency=charger.efficiency,
        taper_from_soc=charger.taper_from_soc,
        import_kw=np.inf if grid.import_kw is None else grid.import_kw,
        export_kw=np.inf if grid.export_kw is None else grid.export_kw,
        temperature_c=section.temperature_c,
        buy=market.tariff.buy_per_kwh,
        sell=market.tariff.sell_per_kwh,
        load_kw=load_kw,
        pv_kw=pv_kw,
        plugged=plugged,
        drive_kwh=drive_kwh,
        target_kwh=target_kwh,
        min_kw=charger.min_kw,
        standby_kw=charger.standby_w / 1000,
        may_curtail=scenario.plan.curtail_pv,
        sells=_sells(scenario, pv_kw),
    )
    assert scenario.prices is not None
    return with_charges(problem, scenario.prices, market.tariff, warnings), departures


def evenings(problem: ChargingProblem, market: Market, weekdays: tuple[int, ...] = tuple(range(7))) -> Flags:
    """Mark each day's first step at home from 18:00 on, at which a fixed daily export begins."""
    at_home = (
        (problem.plugged > 0)
        & (market.timeline.clock.hour >= _EVENING_H)
        & market.timeline.clock.day_of_week.isin(weekdays)
    )
    count_that_day = pd.Series(at_home).groupby(market.timeline.clock.tz_localize(None).normalize()).cumsum()
    return np.asarray(at_home & (count_that_day.to_numpy() == 1))
