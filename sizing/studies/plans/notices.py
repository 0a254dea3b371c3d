"""What a user must know about the schedule that is kept."""

from collections.abc import Iterator

from dispatch.v2g.problem import Problem
from dispatch.v2g.schedule import Schedule
from models.units import DAYS_PER_YEAR
from sizing.car.planning import Departure
from sizing.notices import Code, Notice
from sizing.studies.plans.outcomes import Outcome

DEPARTURE_SHORT = Code("departure-short", "The car cannot be charged to what a trip asks for.")
TRIP_BELOW_FLOOR = Code("trip-below-floor", "A trip takes the car's battery below its lowest state of charge.")
ENDS_LOWER = Code("ends-lower", "The car ends the plan with less energy than it began with, and the costs omit that.")
STARTS_ABOVE_CEILING = Code(
    "starts-above-ceiling", "The car starts above its highest state of charge, and selling the excess counts as gain."
)
ROUGH_WEAR_FIT = Code("rough-wear-fit", "The wear that was planned differs from that of the ageing model.")
SCALED_TO_A_YEAR = Code("scaled-to-a-year", "Yearly figures are scaled up from a shorter plan.")

_NOTABLE_SOC = 0.01
_NEARLY_A_YEAR_DAYS = 360


def _cure_for_a_shortfall(problem: Problem, departures: list[Departure]) -> tuple[str, str]:
    """The advice, and the key that it names."""
    if any(each.wanted_kwh > problem.ceiling_kwh for each in departures):
        return "A trip asks for more than vehicle.soc_max lets the battery hold, so raise that.", "vehicle.soc_max"
    is_throttled = (problem.most_charge_kw < problem.charge_kw * problem.plugged).any()
    key = "grid.import_kw" if is_throttled else "charger.charge_kw"
    return f"Raise {key}, or vehicle.soc_initial if it is the first trip.", key


def unmet_wishes(problem: Problem, departures: list[Departure], schedule: Schedule, plan: Outcome) -> Iterator[Notice]:
    """Where even charging at full power does not give the states of charge that the scenario asks for."""
    capacity_kwh = problem.capacity_kwh
    soc, soc_min = schedule.stored_kwh / capacity_kwh, problem.floor_kwh / capacity_kwh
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


def doubts_on_the_gain(problem: Problem, outcomes: dict[str, Outcome], kept: str) -> Iterator[Notice]:
    plan, smart = outcomes["v2g"], outcomes["smart_charging"]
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
