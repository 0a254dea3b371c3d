"""The plan, its baselines and its front, and which of them is kept."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from dispatch.v2g import rules
from dispatch.v2g.foresight import Planned, Planner
from dispatch.v2g.highs import OutOfTimeError
from dispatch.v2g.problem import Problem
from dispatch.v2g.schedule import Schedule, is_feasible, use_of
from dispatch.wear import flat_prices
from sizing.car.market import Market
from sizing.car.planning import evenings
from sizing.scenario.car import Export
from sizing.scenario.values import weekdays_of
from sizing.studies.plans.outcomes import Outcome
from sizing.work.progress import Progress, report

BASELINES = ("charge_on_arrival", "smart_charging", "fixed_export", "wear_ignored")


def optimised(planner: Planner, market: Market, weights: list[float], progress: Progress) -> dict[str, Planned]:
    """Those that there is time for. Smart charging comes first, since no gain can be stated without it."""
    problem, total = planner.problem, 3 + len(weights)
    # The first prices of wear are probed at a middling use that depends on no price.
    quarter_kwh = (problem.ceiling_kwh - problem.floor_kwh) / 4
    middling = rules.export_daily(
        problem, evenings(problem, market), problem.floor_kwh + quarter_kwh, np.inf, problem.ceiling_kwh - quarter_kwh
    )
    guess = planner.wear.prices_near(use_of(problem, middling), match=False)
    report(progress, 0, total)
    plans = {"smart_charging": replace(planner, problem=replace(problem, discharge_kw=0.0)).plan(guess)}
    with suppress(OutOfTimeError):
        report(progress, 1, total)
        plans["v2g"] = planner.plan(guess)
        prices = guess if planner.decisions else plans["v2g"].prices
        for done, weight in enumerate([0.0, *weights], 2):
            report(progress, done, total)
            plans[front_name(weight)] = planner.at(prices.times(weight) if weight else flat_prices(0.0))
    return plans


def front_name(weight: float) -> str:
    return {0.0: "wear_ignored", 1.0: "v2g"}.get(weight, f"wear_times_{weight:g}")


def by_rule(problem: Problem, market: Market, export: Export | None) -> dict[str, Schedule]:
    if export is None:
        begins, down_to_kwh, most_kw = evenings(problem, market), problem.floor_kwh, np.inf
    else:
        begins, most_kw = evenings(problem, market, weekdays_of(export.days)), export.kw
        down_to_kwh = max((export.down_to_soc or 0.0) * problem.capacity_kwh, problem.floor_kwh)
    # A rule keeps no account of where its energy came from.
    allowed = replace(problem, sells="none") if problem.sells == "solar" else problem
    return {
        "charge_on_arrival": rules.charge_on_arrival(problem),
        "fixed_export": rules.export_daily(allowed, begins, down_to_kwh, most_kw, problem.ceiling_kwh),
    }


def cheapest(problem: Problem, schedules: dict[str, Schedule], outcomes: dict[str, Outcome], among: list[str]) -> str:
    """Under the true bill and the true ageing model. A later one must be feasible, and truly cheaper."""
    best, *rivals = (name for name in among if name in schedules)
    for name in rivals:
        cost = outcomes[best].total_cost
        if outcomes[name].total_cost < cost - 1e-12 * abs(cost) and is_feasible(problem, schedules[name]):
            best = name
    return best
