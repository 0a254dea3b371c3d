"""What a schedule comes to under the true bill and ageing model, and whether that pays for a two-way charger."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from dispatch.v2g.foresight import ChargingPlanner
from dispatch.v2g.problem import ChargingProblem
from dispatch.v2g.schedule import Schedule, duty_cycle_of, grid_kw, standby_kw
from dispatch.wear import WearPrices
from models.ageing.spread import Spread
from models.bill import bill, read_meter
from models.economics import Finance, payback_years, real_rate
from models.tariff import Tariff
from sizing.car.market import Market
from sizing.car.planning import Departure
from sizing.scenario.car import CarScenario
from sizing.studies.battery_life import finite, life_range

_LONGEST_PAYBACK_YEARS = 1000
_GROWING_YEARS = 100


@dataclass(frozen=True)
class PlanOutcome:
    """The costs of one schedule over the period. Wear and life are from replaying it through the ageing model."""

    energy_cost: float
    """The whole bill, with `demand_charge` and `fixed_charge`."""
    wear_cost: float
    total_cost: float
    export_kwh: float
    discharged_kwh: float
    shortfall_kwh: float
    battery_life_years: float | None
    planned_wear_cost: float | None
    battery_life_years_low: float | None = None
    battery_life_years_high: float | None = None
    demand_charge: float = 0.0
    fixed_charge: float = 0.0
    peak_import_kw: float = 0.0
    standby_kwh: float = 0.0


def _shortfall_kwh(problem: ChargingProblem, departures: list[Departure], schedule: Schedule) -> float:
    """Return what the car lacks when it leaves, or on the road if that is more, as on a trip begun before the plan."""
    stored_kwh = np.append(problem.initial_kwh, schedule.stored_kwh)
    on_leaving = sum(max(wanted - float(stored_kwh[step]), 0.0) for step, wanted in departures)
    on_the_road = float((problem.drive_kwh - problem.driven_kwh).sum())
    return round(max(on_leaving, on_the_road), 6)


def outcome_of(
    planner: ChargingPlanner, tariff: Tariff, departures: list[Departure], spread: Spread | None, schedule: Schedule
) -> PlanOutcome:
    """Bill a schedule, and replay it through the ageing model."""
    problem = planner.problem
    hours = planner.problem.step_hours
    grid = grid_kw(problem, schedule)
    wear_cost, life_years = planner.wear.true(duty_cycle_of(problem, schedule))
    # A plan is at today's prices, however many years it spans.
    tariff = replace(tariff, escalation_per_year=0.0)
    billed = bill(tariff, read_meter(tariff, np.maximum(grid, 0), np.maximum(-grid, 0), tariff.calendar.years))
    energy_cost = float(billed.total.sum())
    low, high = life_range(spread, finite(life_years))
    return PlanOutcome(
        energy_cost=energy_cost,
        wear_cost=wear_cost,
        total_cost=energy_cost + wear_cost,
        export_kwh=float(np.minimum(np.maximum(-grid, 0), schedule.discharge_kw).sum() * hours),
        discharged_kwh=float(schedule.discharge_kw.sum() * hours),
        shortfall_kwh=_shortfall_kwh(problem, departures, schedule),
        battery_life_years=finite(life_years),
        planned_wear_cost=None,
        battery_life_years_low=low,
        battery_life_years_high=high,
        demand_charge=float(billed.demand_charge.sum()),
        fixed_charge=float(billed.fixed_charge.sum()),
        peak_import_kw=float(max(grid.max(), 0.0)),
        standby_kwh=float(standby_kw(problem, schedule).sum() * hours),
    )


def break_even(
    problem: ChargingProblem, market: Market, schedule: Schedule, prices: WearPrices, outcomes: dict[str, PlanOutcome]
) -> float:
    """Return by how much the price must rise above that of charging, to cover losses, fees and wear on a kWh sold."""
    plan = outcomes["v2g"]
    smart = outcomes["smart_charging"]
    wear = prices.least_per_kwh / problem.efficiency
    if plan.discharged_kwh > problem.capacity_kwh / 10:
        wear = max(plan.wear_cost - smart.wear_cost, 0.0) / plan.discharged_kwh
    # Standby is taken at full power, where it costs least. It is drawn while charging, and again while selling.
    sent_kw = max(problem.discharge_kw - problem.standby_kw, 1e-3 * problem.discharge_kw)
    discharged = problem.discharge_kw / sent_kw if problem.discharge_kw else 1.0
    bought = discharged * (1 + problem.standby_kw / problem.charge_kw) / problem.efficiency**2
    tariff = market.tariff
    fees = bought * tariff.buy_per_kwh - market.price + (market.sell_price - tariff.sell_per_kwh)
    return float(np.average(fees, weights=schedule.charge_kw + 1e-12) + discharged * wear)


class ChargerEconomics(NamedTuple):
    """The value of a two-way charger."""

    break_even_extra_cost: float
    payback_years: float | None
    npv: float | None


def charger_economics(
    scenario: CarScenario, plan: PlanOutcome, smart: PlanOutcome, period_years: float
) -> ChargerEconomics:
    """Work out what the two-way charger is worth.

    The period repeats in every year. The saving on the bill rises with the prices, and the extra wear does not.
    """
    project = scenario.project
    extra_cost = scenario.charger.extra_cost
    escalation = scenario.prices.escalation_per_year if scenario.prices else 0.0
    growth = (1 + escalation) ** np.minimum(np.arange(_LONGEST_PAYBACK_YEARS), _GROWING_YEARS)
    gains = ((smart.energy_cost - plan.energy_cost) * growth - (plan.wear_cost - smart.wear_cost)) / period_years
    finance = Finance(project.years, real_rate(project.discount_rate, project.inflation_rate))
    present = float(finance.present_value(gains[: project.years]))
    if extra_cost is None:
        return ChargerEconomics(present, None, None)
    # Where prices fall, the gain ends. The owner then stops, and does not go on at a loss.
    saved = np.append(-extra_cost, np.maximum(gains, 0))
    until_paid = np.searchsorted(np.cumsum(saved), 0) + 1
    return ChargerEconomics(present, payback_years(saved[:until_paid]), present - extra_cost)
