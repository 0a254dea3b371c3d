"""Warnings about an answer: what it rests on besides the data."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from dispatch.system import Trace
from sizing.notices import Code, Notice, PlainWords, Rank, Severity
from sizing.search.axes import Axis
from sizing.search.evaluation import SizingProblem
from sizing.search.overload import overload_words
from sizing.search.record import Design
from sizing.search.space import Indices
from sizing.studies.simulate.buildable import design_notices

LIFE_CAPPED = Code(
    "life-capped",
    "The calendar limit sets the battery's life, and not the ageing model.",
    rank=Rank(Severity.LESSER, 10),
    advice="If the maker promises another age, set that.",
)
INITIAL_CHARGE = Code(
    "initial-charge",
    "The result rests on the energy that the battery starts with.",
    rank=Rank(Severity.GRAVE, 290),
    for_clients=PlainWords("The result rests on the battery starting full.", "Try it with a lower first charge."),
)
EDGE_OF_RANGE = Code(
    "edge-of-range",
    "A chosen size is the lowest or the highest that was searched.",
    rank=Rank(Severity.COSTLY, 150),
    for_clients=PlainWords("A size or setting that was not tried may cost less.", "Search a wider range."),
    advice="Try more values of {key}.",
)
OVERLOAD = Code(
    "overload",
    "The design cannot carry the load's peak, or the start of its largest motor.",
    rank=Rank(Severity.GRAVE, 20),
    for_clients=PlainWords("The system is too weak for the load's peak.", "Choose a larger inverter or generator."),
)
ONE_DRAW_OF_OUTAGES = Code(
    "one-draw-of-outages",
    "A design is judged on one random series of outages.",
    rank=Rank(Severity.COSTLY, 10),
    for_clients=PlainWords(
        "Other power cuts than the simulated ones may outlast it.", "To be surer, size it for many series of cuts."
    ),
)
RULE_COSTS_LESS = Code(
    "rule-costs-less",
    "Plain self-consumption costs less here than the strategy that plans.",
    rank=Rank(Severity.COSTLY, 20),
    for_clients=PlainWords("A plainer controller would cost less.", "Set the inverter to self-consumption."),
)

_WORTH_SAYING = 0.002
"""This is a share of the cost over the project."""


def _one_draw(problem: SizingProblem, design: Design) -> Iterator[Notice]:
    grid = problem.site.system.grid
    search = problem.site.scenario.search
    if grid and grid.outage_rate and design.capacity_kwh and design.within_limits and search.confidence is None:
        yield ONE_DRAW_OF_OUTAGES(
            "This design holds in one random series of outages, and may fail in another. `sizing risk` says how "
            "often, and search.confidence = 0.9 finds a design that holds in nine of ten.",
            "search.confidence",
        )


def _beaten_by_the_rule(problem: SizingProblem, index: Indices, design: Design) -> Iterator[Notice]:
    """Warn where self-consumption costs less than the plan.

    A plan rests on forecasts and on an estimated price of wear, so the plain rule is run beside it.
    """
    system = problem.simulator.system
    if not (system.foresight and system.grid and design.capacity_kwh):
        return
    never_sells = replace(system.grid, export_from_battery=False)
    by_rule = replace(problem.simulator, system=replace(system, foresight=None, grid=never_sells))
    ruled = problem.evaluator.records(index, by_rule.run(problem.space.designs(index))).iloc[0]
    saved = design.npc - ruled["npc"]
    if saved > _WORTH_SAYING * abs(design.npc) and ruled["unserved_kwh"] <= design.unserved_kwh:
        yield RULE_COSTS_LESS(
            f'With grid.strategy = "self-consumption", this design costs about {saved:,.0f} less over the project '
            f'than with "{system.foresight}". Use that strategy, and search again with it.',
            "grid.strategy",
        )


def _overload(problem: SizingProblem, index: Indices, design: Design) -> Iterator[Notice]:
    if design.overload_kw:
        key = problem.space.inverter_key(index) if design.inverter_kw else None
        yield OVERLOAD(f"This design is outside the limits. {overload_words(problem, index)}", key)


def _calendar_cap(problem: SizingProblem, design: Design, subject: str) -> Iterator[Notice]:
    if design.battery_life_capped:
        years = problem.site.system.battery.calendar_life_years
        yield LIFE_CAPPED(
            f"The life of {subject} is set by battery.calendar_life_years = {years:g}, not by the ageing model.",
            "battery.calendar_life_years",
        )


def _initial_charge(
    problem: SizingProblem, index: Indices, design: Design, subject: str, trace: Trace | None
) -> Iterator[Notice]:
    """Warn of a result that rests on the battery's first charge.

    A battery that starts full supplies energy that was never generated.
    """
    drawn_kwh = design.stored_start_kwh - design.stored_end_kwh
    if drawn_kwh <= 0 or problem.site.system.grid:
        return
    designs = problem.space.designs(index)
    trace = trace or problem.simulator.run(designs, trace=True).trace
    assert trace is not None
    # The same project again, from the SOC at which this one ended.
    as_at_the_end = designs._replace(
        soc_initial=np.array([design.stored_end_kwh / designs.capacity_kwh[0] / trace.soh[-1]])
    )
    again = problem.evaluator.records(index, problem.simulator.run(as_at_the_end)).iloc[0]
    fails_again = design.within_limits and not again["within_limits"]
    much_worse = again["unserved_kwh"] > 1.1 * design.unserved_kwh > 0
    runs_down = drawn_kwh - (trace.fade_loss_kwh + trace.self_discharge_kwh).sum() > max(
        design.spilled_kwh + design.generator_kwh, 100 * design.unserved_kwh
    )
    if fails_again or much_worse or runs_down:
        outcome = (
            "It uses more than it generates, and will run down."
            if runs_down
            else f"Started as low as it ends, it leaves {again['unserved_kwh']:,.4g} kWh unserved."
        )
        yield (
            INITIAL_CHARGE(
                f"The result for {subject} rests on its initial charge: "
                f"it starts with {design.stored_start_kwh:,.4g} kWh "
                f"stored and ends with {design.stored_end_kwh:,.4g}. {outcome} Try a lower battery.soc_initial.",
                "battery.soc_initial",
            )
        )


def of_design(
    problem: SizingProblem, index: Indices, design: Design, subject: str, trace: Trace | None = None
) -> list[Notice]:
    """Return the notices about one design, which they call `subject`.

    Without its `trace`, the design is run again if that is needed.
    """
    return [
        *_overload(problem, index, design),
        *design_notices(problem, index, design),
        *_one_draw(problem, design),
        *_beaten_by_the_rule(problem, index, design),
        *_calendar_cap(problem, design, subject),
        *_initial_charge(problem, index, design, subject, trace),
    ]


def _is_no_edge(problem: SizingProblem, axis: Axis, value: float) -> bool:
    """Return whether no range could go beyond this end of an axis, or there is no gain in doing so."""
    if axis.column == "shave_to_kw":
        return value == 0
    if axis.is_a_level:
        # A reserve or a timer's level at the battery's floor is already none.
        least = problem.space.axis("soc_min").values[0] if axis.column in ("reserve_soc", "charge_to_soc") else 0
        return bool(value <= least or value == 1)
    return value in (0, axis.existing) or (value == axis.values[-1] and axis.fills_the_room)


def on_the_edge(problem: SizingProblem, picks: Mapping[str, Design]) -> Iterator[Notice]:
    """Name the sizes at an end of their range. An automatic range is widened only for the cheapest of the picks."""
    cheapest = min(picks.values(), key=lambda design: design.npc)
    for axis in (axis for axis in problem.space.searched if not axis.is_a_choice):
        judged = {name: design for name, design in picks.items() if design is cheapest or not axis.automatic}
        for end, value in (("lowest", axis.values[0]), ("highest", axis.values[-1])):
            names = [name for name, design in judged.items() if getattr(design, axis.column) == value]
            if names and not _is_no_edge(problem, axis, value):
                yield EDGE_OF_RANGE(
                    f"{axis.key} = {value:g} in {' and '.join(names)} is the {end} value searched. "
                    "A wider range may hold a better design.",
                    axis.key,
                )
