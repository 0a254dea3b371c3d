"""What the solver proved, in figures and in notices."""

import math
from collections.abc import Iterator
from typing import Any

from dispatch.v2g.foresight import Planned
from dispatch.v2g.highs import Effort
from dispatch.v2g.optimiser import PROVEN_GAP
from sizing.notices import Code, Notice
from sizing.studies.plans.outcomes import Outcome

PLANNED_IN_PIECES = Code("planned-in-pieces", "A long plan is solved in pieces, and is not proven optimal.")
TIME_LIMIT = Code("time-limit", "The solver ran out of time before it had made and proved all its plans.")
NOT_PROVEN = Code("not-proven-optimal", "A plan with on and off decisions is not proven optimal. Its gap is stated.")
CHEAPER_PLAN_KNOWN = Code(
    "cheaper-plan-known", "On the true bill and ageing model another schedule costs less than the solver's plan."
)


def solver_record(plans: dict[str, Planned], effort: Effort, kept: str) -> dict[str, Any]:
    """The gap is the larger of the plan's and smart charging's, since the gain rests on both."""
    proofs = [plans[name].proof for name in ("v2g", "smart_charging")] if "v2g" in plans else []
    gap = max((each.gap for each in proofs), default=None)
    return {
        "optimal": gap is not None and gap <= PROVEN_GAP and not (effort.timed_out or effort.in_pieces),
        **vars(effort),
        "gap": gap,
        "kept": kept,
    }


def _in_words(name: str) -> str:
    weight = name.removeprefix("wear_times_")
    return f"the plan with wear priced at {weight} times its cost" if weight != name else f'"{name.replace("_", " ")}"'


def _what_is_unproven(plans: dict[str, Planned], years: float) -> str:
    """A better plan raises the gain, and better smart charging lowers it."""
    more, less = (plans[name].proof.slack / years for name in ("v2g", "smart_charging"))
    or_less = f", or {less:,.0f} less" if less >= 0.5 else ""
    return f" The best possible plans could gain up to {math.ceil(more):,} a year more{or_less}."


def solver_warnings(
    plans: dict[str, Planned], outcomes: dict[str, Outcome], solver: dict[str, Any], years: float, rolling: bool
) -> Iterator[Notice]:
    """`outcomes` are those from before the cheapest was kept."""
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
    planned, kept = outcomes["v2g"].total_cost, outcomes[solver["kept"]].total_cost
    if kept < planned - 1e-3 * abs(planned) - 0.01:
        hindsight = " That is a choice made in hindsight, which a real charger could not make." if rolling else ""
        yield CHEAPER_PLAN_KNOWN(
            f"On the true bill and ageing model, {_in_words(solver['kept'])} costs {planned - kept:,.2f} less than "
            f"the solver's plan, so it is given in its place.{hindsight}"
        )
