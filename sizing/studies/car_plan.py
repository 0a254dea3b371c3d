"""The cheapest schedule for a car, wear included, beside its baselines."""

import time
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from dispatch.v2g import rules
from dispatch.v2g.foresight import Planned, Planner
from dispatch.v2g.highs import Effort, SolverError
from dispatch.v2g.optimiser import Optimiser
from dispatch.v2g.problem import Problem, Schedule, grid_kw, profile_of, step_costs
from dispatch.v2g.wear import Wear, flat_prices
from models.units import HOURS_PER_YEAR
from sizing.car.market import Market, decisions, read_market
from sizing.car.planning import Departure, build_problem, evenings
from sizing.car.vehicle import resolve
from sizing.errors import InputError
from sizing.readers.source import File
from sizing.scenario.car import CarScenario
from sizing.scenario.loading import Overrides, ScenarioLike, car_scenario
from sizing.scenario.values import weekdays_of
from sizing.studies.plan_results import Outcome, V2g
from sizing.studies.provenance import car_provenance
from sizing.studies.trust import judge
from sizing.work.progress import Progress, report


def _outcome(
    planner: Planner, departures: list[Departure], schedule: Schedule, planned: float | None = None
) -> Outcome:
    problem, hours = planner.problem, planner.problem.step_hours
    grid, (wear_cost, life_years) = grid_kw(problem, schedule), planner.wear.true(problem, schedule)
    stored_kwh, energy_cost = (
        np.append(problem.initial_kwh, schedule.stored_kwh),
        float(step_costs(problem, grid).sum()),
    )
    return Outcome(
        energy_cost=energy_cost,
        wear_cost=wear_cost,
        total_cost=energy_cost + wear_cost,
        export_kwh=float(np.minimum(np.maximum(-grid, 0), schedule.discharge_kw).sum() * hours),
        discharged_kwh=float(schedule.discharge_kw.sum() * hours),
        shortfall_kwh=round(sum(max(wanted - float(stored_kwh[step]), 0.0) for step, wanted in departures), 6),
        battery_life_years=life_years if np.isfinite(life_years) else None,
        planned_wear_cost=planned,
    )


def _break_even(problem: Problem, market: Market, plans: dict[str, Planned], outcomes: dict[str, Outcome]) -> float:
    """By how much the price must rise above that of charging, to cover losses, fees and wear on a kWh sold."""
    plan, smart, weights = outcomes["v2g"], outcomes["smart_charging"], plans["v2g"].schedule.charge_kw + 1e-12
    prices = plans["v2g"].prices
    wear = (prices.discharged + prices.depth[:1].sum()) / problem.efficiency
    if plan.discharged_kwh > problem.capacity_kwh / 10:
        wear = max(plan.wear_cost - smart.wear_cost, 0.0) / plan.discharged_kwh
    fees = problem.buy / problem.efficiency**2 - market.price + (market.sell_price - problem.sell)
    return float(np.average(fees, weights=weights) + wear)


def _schedule_table(problem: Problem, market: Market, schedule: Schedule) -> pd.DataFrame:
    house = {"load_kw": problem.load_kw, "pv_kw": problem.pv_kw} if problem.has_house else {}
    return pd.DataFrame(
        {
            "time": market.times.tz_convert("UTC"),
            "charge_kw": schedule.charge_kw,
            "discharge_kw": schedule.discharge_kw,
            "soc": schedule.stored_kwh / problem.capacity_kwh,
            "price_per_kwh": market.price,
            "buy_per_kwh": problem.buy,
            "sell_per_kwh": problem.sell,
            "grid_kw": grid_kw(problem, schedule),
            "drive_kwh": problem.driven_kwh,
            "plugged": problem.plugged > 0,
            **house,
        }
    )


def _plans(
    planner: Planner, evenings_at: NDArray[np.bool_], weights: list[float], progress: Progress
) -> Iterator[tuple[str, Planned]]:
    """The plan, the two optimised baselines, and the rest of the front."""
    problem, total = planner.problem, 3 + len(weights)
    # The first prices of wear are probed at a middling use that depends on no price.
    window_kwh = problem.ceiling_kwh - problem.floor_kwh
    middling = rules.export_daily(
        problem, evenings_at, problem.floor_kwh + window_kwh / 4, np.inf, problem.ceiling_kwh - window_kwh / 4
    )
    guess = planner.wear.prices_near(problem, middling, match=False)
    report(progress, 0, total)
    yield "v2g", (plan := planner.plan(guess))
    # In this order each solve starts from a plan that is much like its own.
    for done, weight in enumerate([0.0, *weights], 1):
        report(progress, done, total)
        prices = (guess if planner.decisions else plan.prices).times(weight) if weight else flat_prices(0.0)
        yield str(weight) if weight else "wear_ignored", planner.plan(prices, reweigh=False)
    report(progress, total - 1, total)
    yield "smart_charging", planner.plan(guess, may_export=False)


def _cautions(problem: Problem, outcomes: dict[str, Outcome], effort: Effort) -> Iterator[str]:
    plan, smart = outcomes["v2g"], outcomes["smart_charging"]
    if plan.shortfall_kwh:
        yield (
            f"Even charging flat out, the car leaves {plan.shortfall_kwh:.3g} kWh short in all of what its trips ask "
            "for."
        )
    if problem.initial_kwh > problem.ceiling_kwh:
        yield "The car starts above vehicle.soc_max, and what it sells of that excess counts as gain."
    if effort.in_pieces:
        yield (
            "So many steps are planned three weeks at a time, with a week of overlap. That is close to optimal, "
            "but not proven so."
        )
    if effort.timed_out:
        yield f"The solver reached plan.time_limit_s. A schedule may be up to {effort.gap:.2%} from optimal."
    if (better := min(outcomes, key=lambda name: outcomes[name].total_cost)) != "v2g" and outcomes[
        better
    ].total_cost < plan.total_cost - 1e-3 * abs(plan.total_cost) - 0.01:
        yield (
            "Replayed through the true model, "
            f"{better.replace('_', ' ') if better.isidentifier() else f'pricing wear at {better} times'} costs "
            "less than this plan."
        )
    planned, replayed = (plan.planned_wear_cost or 0) - (smart.planned_wear_cost or 0), plan.wear_cost - smart.wear_cost
    if abs(planned - replayed) > 0.15 * abs(replayed) + 0.01 * plan.wear_cost + 1e-9:
        yield (
            f"The plan reckoned on {planned:.3g} of extra wear, and the true model gives {replayed:.3g}: "
            "its convex fit is rough here."
        )
    if problem.steps * problem.step_hours < 360 * 24:
        yield f"The yearly gain and the life are scaled up from {problem.steps * problem.step_hours / 24:.3g} days."


def v2g(scenario: ScenarioLike, overrides: Overrides = None, *, progress: Progress = None) -> V2g:
    """When to charge and when to sell, with wear paid for, and what that gains over smart charging."""
    checked = car_scenario(scenario, overrides)
    car, sources, warnings = resolve(checked), dict[str, File](), list[str]()
    section, settings = car.section, checked.plan
    if checked.prices is None:
        raise InputError('A plan needs [prices], with file = "prices.csv" or tariff = [{ per_kwh = 0.2 }].')
    if section.replacement_cost is None and section.wear_cost_per_kwh is None:
        raise InputError("Wear has no price. Set vehicle.replacement_cost, or vehicle.wear_cost_per_kwh.")
    market = read_market(checked, checked.prices, sources, warnings)
    problem, departures = build_problem(checked, checked.prices, car, market, sources, warnings)
    wear = Wear(car.ageing, section.replacement_cost or 0.0, section.wear_cost_per_kwh, settings.depth_segments)
    when = decisions(market, checked.prices.published_at) if settings.foresight == "day-ahead" else None
    planner, started = Planner(problem, wear, Optimiser(problem, settings.time_limit_s), when), time.perf_counter()
    weights = sorted(set(settings.wear_weights) - {0, 1})
    try:
        plans = dict(_plans(planner, evenings(problem, market), weights, progress))
    except SolverError as error:
        raise InputError(f"{error} Raise plan.time_limit_s, or shorten plan.days.") from None
    effort = planner.optimiser.effort
    outcomes = {name: _outcome(planner, departures, *each[:2]) for name, each in plans.items()}
    if when is None and outcomes["smart_charging"].total_cost < outcomes["v2g"].total_cost:
        plans["v2g"], outcomes["v2g"] = (
            plans["smart_charging"],
            outcomes["smart_charging"],
        )  # Not exporting is a plan too.

    export = checked.export
    down_to = max((export and export.down_to_soc) or 0.0, section.soc_min) * problem.capacity_kwh
    begins = evenings(problem, market, weekdays_of(export.days if export else "daily"))
    daily = rules.export_daily(problem, begins, down_to, export.kw if export else np.inf, problem.ceiling_kwh)
    outcomes["charge_on_arrival"] = _outcome(planner, departures, rules.charge_on_arrival(problem))
    outcomes["fixed_export"] = _outcome(planner, departures, daily)
    outcomes["wear_ignored"] = replace(outcomes["wear_ignored"], planned_wear_cost=None)

    years, smart = problem.steps * problem.step_hours / HOURS_PER_YEAR, outcomes["smart_charging"]
    points = {0.0: "wear_ignored", 1.0: "v2g", **{weight: str(weight) for weight in weights}}
    front = pd.DataFrame(
        [
            {
                "wear_weight": weight,
                "gain_per_year": (smart.total_cost - outcomes[name].total_cost) / years,
                **vars(outcomes[name]),
            }
            for weight, name in sorted(points.items())
        ]
    )
    shares, doubts = judge(car.ageing_name, car.ageing, profile_of(problem, plans["v2g"].schedule.stored_kwh))
    provenance = car_provenance(
        checked, car, sources, [name for name in CarScenario.model_fields if name != "second_life"]
    )
    provenance["scenario"]["project"]["timezone"] = str(market.times.tz)
    provenance["scenario"]["charger"]["discharge_kw"] = problem.discharge_kw
    provenance["scenario"]["vehicle"]["soc_initial"] = problem.initial_kwh / problem.capacity_kwh
    return V2g(
        plan=outcomes["v2g"],
        gain_per_year=(smart.total_cost - outcomes["v2g"].total_cost) / years,
        break_even_spread_per_kwh=_break_even(problem, market, plans, outcomes),
        period_days=years * 365,
        baselines={
            name: outcomes[name] for name in ("charge_on_arrival", "smart_charging", "fixed_export", "wear_ignored")
        },
        outside_tested_range=shares,
        solver={
            "optimal": not (effort.timed_out or effort.in_pieces),
            **vars(effort),
            "seconds": time.perf_counter() - started,
        },
        front=front.drop(columns="planned_wear_cost"),
        schedule=_schedule_table(problem, market, plans["v2g"].schedule),
        warnings=tuple(dict.fromkeys([*warnings, *doubts, *_cautions(problem, outcomes, effort)])),
        provenance=provenance | {"step_minutes": market.step_minutes},
    )
