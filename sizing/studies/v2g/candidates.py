"""The plan, its baselines and its front, and which of them is kept."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from dispatch.v2g import schedule
from dispatch.v2g.foresight import ChargingPlanner, Planned
from dispatch.v2g.highs import OutOfTimeError
from dispatch.v2g.problem import ChargingProblem
from dispatch.v2g.schedule import Schedule, duty_cycle_of, is_feasible
from dispatch.wear import flat_prices
from sizing.car.market import Market
from sizing.car.planning import evenings
from sizing.readers.table.calendar import weekdays_of
from sizing.scenario.car import ExportSection
from sizing.studies.v2g.outcomes import PlanOutcome
from sizing.work.progress import Progress, report

BASELINES = ("charge_on_arrival", "smart_charging", "fixed_export", "wear_ignored")


def optimised(planner: ChargingPlanner, market: Market, weights: list[float], progress: Progress) -> dict[str, Planned]:
    """Solve as many of the plans as there is time for.

    Smart charging comes first, since no gain can be stated without it.
    """
    problem = planner.problem
    total = 3 + len(weights)
    # The first prices of wear are probed at a middling use that depends on no price.
    quarter_kwh = (problem.ceiling_kwh - problem.floor_kwh) / 4
    middling = schedule.export_daily(
        problem, evenings(problem, market), problem.floor_kwh + quarter_kwh, np.inf, problem.ceiling_kwh - quarter_kwh
    )
    guess = planner.wear.prices_near(duty_cycle_of(problem, middling), match=False)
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
    """Return the name of the plan whose wear is priced at `weight` times its cost."""
    return {0.0: "wear_ignored", 1.0: "v2g"}.get(weight, f"wear_times_{weight:g}")


def by_rule(problem: ChargingProblem, market: Market, export: ExportSection | None) -> dict[str, Schedule]:
    """Return the two schedules that follow a rule, and look at no price."""
    if export is None:
        begins = evenings(problem, market)
        down_to_kwh = problem.floor_kwh
        most_kw = np.inf
    else:
        begins = evenings(problem, market, weekdays_of(export.days))
        most_kw = export.kw
        down_to_kwh = max((export.down_to_soc or 0.0) * problem.capacity_kwh, problem.floor_kwh)
    # A rule keeps no account of where its energy came from.
    allowed = replace(problem, sells="none") if problem.sells == "solar" else problem
    return {
        "charge_on_arrival": schedule.charge_on_arrival(problem),
        "fixed_export": schedule.export_daily(allowed, begins, down_to_kwh, most_kw, problem.ceiling_kwh),
    }


def cheapest(
    problem: ChargingProblem, schedules: dict[str, Schedule], outcomes: dict[str, PlanOutcome], among: list[str]
) -> str:
    """Return the name of the cheapest schedule, under the true bill and the true ageing model.

    A later one must be feasible, and truly cheaper.
    """
    best, *rivals = (name for name in among if name in schedules)
    for name in rivals:
        cost = outcomes[best].total_cost
        if outcomes[name].total_cost < cost - 1e-12 * abs(cost) and is_feasible(problem, schedules[name]):
            best = name
    return best
