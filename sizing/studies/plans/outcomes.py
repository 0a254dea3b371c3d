"""What a schedule comes to, once it is replayed through the true ageing model."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from dispatch.v2g.foresight import Planner
from dispatch.v2g.problem import Problem
from dispatch.v2g.schedule import Schedule, grid_kw, standby_kw, use_of
from dispatch.wear import WearPrices
from models.ageing.spread import Spread
from models.bill import bill, read_meter
from models.tariff import Tariff
from sizing.car.market import Market
from sizing.car.planning import Departure
from sizing.notices import Code, Notice

DEPARTURE_SHORT = Code("departure-short", "The car cannot be charged to what a trip asks for.")
STARTS_ABOVE_CEILING = Code(
    "starts-above-ceiling", "The car starts above its ceiling, and selling that counts as gain."
)
ROUGH_WEAR_FIT = Code("rough-wear-fit", "The wear that was planned differs from that of the true model.")
SCALED_TO_A_YEAR = Code("scaled-to-a-year", "Yearly figures are scaled up from a shorter plan.")


@dataclass(frozen=True)
class Outcome:
    """Of one schedule over the period. Wear and life are from replaying it through the ageing model."""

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
    peak_kw: float | None = None
    """The highest import."""
    standby_kwh: float = 0.0


def outcome_of(
    planner: Planner, tariff: Tariff, departures: list[Departure], spread: Spread | None, schedule: Schedule
) -> Outcome:
    problem, hours = planner.problem, planner.problem.step_hours
    grid = grid_kw(problem, schedule)
    wear_cost, life_years = planner.wear.true(use_of(problem, schedule))
    stored_kwh = np.append(problem.initial_kwh, schedule.stored_kwh)
    # A plan is at today's prices, however many years it spans.
    tariff = replace(tariff, escalation_per_year=0.0)
    billed = bill(tariff, read_meter(tariff, np.maximum(grid, 0), np.maximum(-grid, 0), tariff.calendar.years))
    energy_cost = float(billed.total.sum())
    low, high = spread.around(life_years) if spread and np.isfinite(life_years) else (None, None)
    return Outcome(
        energy_cost=energy_cost,
        wear_cost=wear_cost,
        total_cost=energy_cost + wear_cost,
        export_kwh=float(np.minimum(np.maximum(-grid, 0), schedule.discharge_kw).sum() * hours),
        discharged_kwh=float(schedule.discharge_kw.sum() * hours),
        shortfall_kwh=round(sum(max(wanted - float(stored_kwh[step]), 0.0) for step, wanted in departures), 6),
        battery_life_years=life_years if np.isfinite(life_years) else None,
        planned_wear_cost=None,
        battery_life_years_low=low,
        battery_life_years_high=high,
        demand_charge=float(billed.demand_charge.sum()),
        fixed_charge=float(billed.fixed_charge.sum()),
        peak_kw=float(max(grid.max(), 0.0)),
        standby_kwh=float(standby_kw(problem, schedule).sum() * hours),
    )


def break_even(
    problem: Problem, market: Market, schedule: Schedule, prices: WearPrices, outcomes: dict[str, Outcome]
) -> float:
    """By how much the price must rise above that of charging, to cover losses, fees and wear on a kWh sold."""
    plan, smart, weights = outcomes["v2g"], outcomes["smart_charging"], schedule.charge_kw + 1e-12
    wear = prices.least_per_kwh / problem.efficiency
    if plan.discharged_kwh > problem.capacity_kwh / 10:
        wear = max(plan.wear_cost - smart.wear_cost, 0.0) / plan.discharged_kwh
    # Standby is taken at full power, where it costs least. It is drawn while charging, and again while selling.
    sent_kw = max(problem.discharge_kw - problem.standby_kw, 1e-3 * problem.discharge_kw)
    discharged = problem.discharge_kw / sent_kw if problem.discharge_kw else 1.0
    bought = discharged * (1 + problem.standby_kw / problem.charge_kw) / problem.efficiency**2
    tariff = market.tariff
    fees = bought * tariff.buy_per_kwh - market.price + (market.sell_price - tariff.sell_per_kwh)
    return float(np.average(fees, weights=weights) + discharged * wear)


def plan_warnings(problem: Problem, outcomes: dict[str, Outcome], kept: str) -> Iterator[Notice]:
    plan, smart = outcomes["v2g"], outcomes["smart_charging"]
    if plan.shortfall_kwh:
        yield (
            DEPARTURE_SHORT(
                f"Even charging flat out, the car leaves {plan.shortfall_kwh:.3g} kWh short in all of what its trips "
                "ask "
                "for.",
                "charger.charge_kw",
            )
        )
    if problem.initial_kwh > problem.ceiling_kwh:
        yield STARTS_ABOVE_CEILING(
            "The car starts above vehicle.soc_max, and what it sells of that excess counts as gain.",
            "vehicle.soc_initial",
        )
    planned, replayed = (plan.planned_wear_cost or 0) - (smart.planned_wear_cost or 0), plan.wear_cost - smart.wear_cost
    if kept == "v2g" and abs(planned - replayed) > 0.15 * abs(replayed) + 0.01 * plan.wear_cost + 1e-9:
        yield (
            ROUGH_WEAR_FIT(
                f"The plan reckoned on {planned:.3g} of extra wear, and the true model gives {replayed:.3g}: "
                "its convex fit is rough here.",
                "plan.depth_segments",
            )
        )
    if problem.steps * problem.step_hours < 360 * 24:
        yield SCALED_TO_A_YEAR(
            f"The yearly gain and the life are scaled up from {problem.steps * problem.step_hours / 24:.3g} days.",
            "plan.days",
        )
