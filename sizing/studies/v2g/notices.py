"""What a user must know about the schedule that is kept, and about what the solver proved."""

import math
from collections.abc import Iterator
from typing import Any

from dispatch.v2g.foresight import Planned
from dispatch.v2g.highs import SolverEffort
from dispatch.v2g.optimiser import PROVEN_GAP
from dispatch.v2g.problem import ChargingProblem
from dispatch.v2g.schedule import Schedule
from models.units import DAYS_PER_YEAR
from sizing.car.planning import Departure
from sizing.notices import Code, Notice, PlainWords, Rank, Severity
from sizing.studies.v2g.candidates import front_name
from sizing.studies.v2g.outcomes import PlanOutcome

DEPARTURE_SHORT = Code(
    "departure-short",
    "The car cannot be charged to what a trip asks for.",
    rank=Rank(Severity.COSTLY, 40),
    for_clients=PlainWords("The car cannot be charged enough for a trip.", "Choose a stronger charger."),
)
TRIP_BELOW_FLOOR = Code(
    "trip-below-floor",
    "A trip takes the car's battery below its lowest state of charge.",
    rank=Rank(Severity.COSTLY, 50),
    for_clients=PlainWords("A trip takes the car below its lowest charge.", "Check the trip's energy."),
)
ENDS_LOWER = Code(
    "ends-lower",
    "The car ends the plan with less energy than it began with, and the costs omit that.",
    rank=Rank(Severity.COSTLY, 60),
    for_clients=PlainWords("The costs leave out some of the car's charging.", "End the plan after a stay at home."),
)
STARTS_ABOVE_CEILING = Code(
    "starts-above-ceiling", "The car starts above its highest state of charge, and selling the excess counts as gain."
)
ROUGH_WEAR_FIT = Code("rough-wear-fit", "The wear that was planned differs from that of the ageing model.")
SCALED_TO_A_YEAR = Code("scaled-to-a-year", "Yearly figures are scaled up from a shorter plan.")

_NOTABLE_SOC = 0.01
_NEARLY_A_YEAR_DAYS = 360


PLANNED_IN_PIECES = Code("planned-in-pieces", "A long plan is solved in pieces, and is not proven optimal.")
TIME_LIMIT = Code("time-limit", "The solver ran out of time before it had made and proved all its plans.")
NOT_PROVEN = Code("not-proven-optimal", "A plan with on and off decisions is not proven optimal. Its gap is stated.")
CHEAPER_PLAN_KNOWN = Code(
    "cheaper-plan-known", "On the true bill and ageing model another schedule costs less than the solver's plan."
)


def _cure_for_a_shortfall(problem: ChargingProblem, departures: list[Departure]) -> tuple[str, str]:
    """Return the advice, and the key that it names."""
    if any(each.wanted_kwh > problem.ceiling_kwh for each in departures):
        return "A trip asks for more than vehicle.soc_max lets the battery hold, so raise that.", "vehicle.soc_max"
    is_throttled = (problem.most_charge_kw < problem.charge_kw * problem.plugged).any()
    key = "grid.import_kw" if is_throttled else "charger.charge_kw"
    return f"Raise {key}, or vehicle.soc_initial if it is the first trip.", key


def unmet_wishes(
    problem: ChargingProblem, departures: list[Departure], schedule: Schedule, plan: PlanOutcome
) -> Iterator[Notice]:
    """Warn where even charging at full power does not give the states of charge that the scenario asks for."""
    capacity_kwh = problem.capacity_kwh
    soc = schedule.stored_kwh / capacity_kwh
    soc_min = problem.floor_kwh / capacity_kwh
    lowest = soc[problem.driven_kwh > 0].min(initial=1.0)
    if plan.shortfall_kwh:
        advice, key = _cure_for_a_shortfall(problem, departures)
        yield DEPARTURE_SHORT(
            f"Even when it charges at full power, the car is {max(plan.shortfall_kwh, 0.1):,.1f} kWh short of what "
            f"its trips ask for, over the whole plan. {advice}",
            key,
        )
    elif lowest < soc_min - _NOTABLE_SOC:
        yield TRIP_BELOW_FLOOR(
            f"A trip takes the battery down to {lowest * 100:.0f} %, which is below vehicle.soc_min = {soc_min:g}, "
            "although the car leaves as full as it can be. Check the trip's energy, or lower vehicle.soc_min.",
            "vehicle.soc_min",
        )
    if soc[-1] < problem.final_kwh / capacity_kwh - _NOTABLE_SOC:
        yield ENDS_LOWER(
            f"The battery begins the plan at {problem.initial_kwh / capacity_kwh * 100:.0f} % and ends it at "
            f"{soc[-1] * 100:.0f} %, because it cannot be charged in time. No cost shown includes the "
            f"{problem.final_kwh - schedule.stored_kwh[-1]:,.1f} kWh that are missing. Change plan.days so that the "
            "plan ends after a stay at home, or lower vehicle.soc_initial.",
            "plan.days",
        )


def doubts_on_the_gain(problem: ChargingProblem, outcomes: dict[str, PlanOutcome], kept: str) -> Iterator[Notice]:
    """Yield the reasons why the yearly gain may be off."""
    plan = outcomes["v2g"]
    smart = outcomes["smart_charging"]
    if problem.initial_kwh > problem.ceiling_kwh:
        yield STARTS_ABOVE_CEILING(
            "The car starts above vehicle.soc_max, and what it sells of that excess counts as gain. "
            "For a fair yearly figure, lower vehicle.soc_initial.",
            "vehicle.soc_initial",
        )
    planned = (plan.planned_wear_cost or 0) - (smart.planned_wear_cost or 0)
    true = plan.wear_cost - smart.wear_cost
    if kept == "v2g" and abs(planned - true) > 0.15 * abs(true) + 0.01 * plan.wear_cost + 1e-9:
        yield ROUGH_WEAR_FIT(
            f"The plan reckoned that V2G changes the cost of wear by {planned:+z,.2f}, but the ageing model gives "
            f"{true:+z,.2f}. The costs shown are the model's, and a better plan may exist. "
            "Try more plan.depth_segments.",
            "plan.depth_segments",
        )
    days = problem.years * DAYS_PER_YEAR
    if days < _NEARLY_A_YEAR_DAYS:
        period = f"{days:.3g} days" if days > 1.5 else f"{days * 24:.3g} h"
        yield SCALED_TO_A_YEAR(
            f"The yearly gain and the life are scaled up from {period}. "
            "If prices or use change with the season, plan a whole year before you decide.",
            "plan.days",
        )


def solver_record(plans: dict[str, Planned], effort: SolverEffort, kept: str) -> dict[str, Any]:
    """Sum up the solving. The gap is the larger of the plan's and smart charging's, since the gain rests on both."""
    proofs = [plans[name].optimality for name in ("v2g", "smart_charging")] if "v2g" in plans else []
    gap = max((each.gap for each in proofs), default=None)
    return {
        "optimal": gap is not None and gap <= PROVEN_GAP and not (effort.timed_out or effort.in_pieces),
        **vars(effort),
        "gap": gap,
        "kept": kept,
    }


def _in_words(name: str, weights: list[float]) -> str:
    """Describe the schedule of this name, which may be the plan for one of the `weights` on wear."""
    for weight in weights:
        if name == front_name(weight):
            return f"the plan with wear priced at {weight:g} times its cost"
    return f'"{name.replace("_", " ")}"'


def _what_is_unproven(plans: dict[str, Planned], years: float) -> str:
    """Say how far the gain could still move. A better plan raises the gain, and better smart charging lowers it."""
    more, less = (plans[name].optimality.slack / years for name in ("v2g", "smart_charging"))
    or_less = f", or {less:,.0f} less" if less >= 0.5 else ""
    return f" The best possible plans could gain up to {math.ceil(more):,} a year more{or_less}."


def solver_warnings(
    plans: dict[str, Planned],
    outcomes: dict[str, PlanOutcome],
    solver: dict[str, Any],
    years: float,
    rolling: bool,
    weights: list[float],
) -> Iterator[Notice]:
    """Yield notices where the plan is not proven optimal.

    `outcomes` are those from before the cheapest was kept.
    """
    if solver["in_pieces"]:
        yield PLANNED_IN_PIECES(
            "The period is too long to plan at once, so it is planned three weeks at a time, with a week of overlap. "
            "That is close to the best plan, but not proven so. To plan it at once, shorten plan.days.",
            "plan.days",
        )
    if "v2g" not in plans:
        yield TIME_LIMIT(
            "plan.time_limit_s ran out before V2G was planned, so the best baseline stands in for it. The true gain "
            "may be much higher. Raise the limit, or shorten plan.days.",
            "plan.time_limit_s",
        )
        return
    gap = f"The planned cost may be up to {solver['gap'] * 100:.2f} % above the lowest that is possible."
    if solver["timed_out"]:
        stand_in = "" if "wear_ignored" in plans else ' The plan itself stands in for "wear ignored".'
        yield TIME_LIMIT(
            f"plan.time_limit_s ran out before the search was done. {gap} Some of the plans for other prices of wear "
            f"may be missing.{stand_in} Raise the limit, or shorten plan.days.",
            "plan.time_limit_s",
        )
    elif solver["gap"] > PROVEN_GAP:
        gain = "" if rolling else _what_is_unproven(plans, years)
        yield NOT_PROVEN(f"{gap}{gain} To search on, set plan.max_gap and plan.time_limit_s.", "plan.max_gap")
    planned = outcomes["v2g"].total_cost
    kept = outcomes[solver["kept"]].total_cost
    if kept < planned - 1e-3 * abs(planned) - 0.01:
        hindsight = " That is a choice made in hindsight, which a real charger could not make." if rolling else ""
        cheaper = _in_words(solver["kept"], weights)
        yield CHEAPER_PLAN_KNOWN(
            f"On the true bill and ageing model, {cheaper} costs {planned - kept:,.2f} less than "
            f"the solver's plan, so it is given in its place.{hindsight}"
        )
