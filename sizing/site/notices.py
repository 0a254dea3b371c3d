"""Notices about a site whose comparison rests on something that no real site has, or whose strategy plans ahead."""

from collections.abc import Iterator

from dispatch.system import System
from models.economics import Finance
from models.equipment import Grid
from sizing.notices import Code, Notice, PlainWords, Rank, Severity
from sizing.scenario.site import Scenario, has_use_for_an_inverter
from sizing.scenario.values import AUTO, values_of

FREE_PART = Code(
    "free-part",
    "A part has a price of 0, and the purchase is credited with what that part saves.",
    rank=Rank(Severity.GRAVE, 120),
    for_clients=PlainWords("A part counts as free, so the saving is too high.", "Say that the site has it already."),
)
NEGATIVE_REAL_RATE = Code(
    "negative-real-rate",
    "Inflation is above the discount rate, so later money counts for more.",
    rank=Rank(Severity.GRAVE, 140),
    for_clients=PlainWords("Later money counts for more than today's.", "Check the rate of interest."),
)
LOAD_BESIDE_PANELS = Code(
    "load-beside-panels",
    "A meter or a bill may lack the load that the existing panels served.",
    rank=Rank(Severity.GRAVE, 190),
    for_clients=PlainWords("The existing panels may be counted twice.", "Check that no load is missing."),
)
UNSTATED_INVERTER = Code(
    "unstated-inverter",
    "Existing parts feed the DC side, but their inverter is not stated.",
    rank=Rank(Severity.COSTLY, 120),
    for_clients=PlainWords("The existing inverter is not described.", "Give its size."),
)

_PARTS = {
    "pv": ("cost_per_kwp", "total_kwp", "existing_kwp"),
    "wind": ("cost_each", "total_count", "existing_count"),
    "generator": ("cost_per_kw", "total_kw", "existing_kw"),
}
"""For each section, the keys of its price, its size and what the site has of it."""


PERFECT_FORESIGHT = Code(
    "perfect-foresight",
    "The strategy knows the future, which no real controller does.",
    rank=Rank(Severity.GRAVE, 210),
    for_clients=PlainWords("No real controller does this well.", "Simulate the strategy that will be used."),
)
NO_RESERVE = Code(
    "no-reserve",
    "There are outages, but the strategy keeps no energy for them.",
    rank=Rank(Severity.COSTLY, 140),
    for_clients=PlainWords("No energy is kept for power cuts.", "Set a reserve."),
)
PLAN_NOT_EXACT = Code(
    "plan-not-exact",
    "The plan that knows the future may not be the best, so it is no strict bound.",
    rank=Rank(Severity.COSTLY, 30),
    for_clients=PlainWords("Another strategy may cost less than this plan.", "Compare the strategies."),
)


def _free_parts(scenario: Scenario) -> Iterator[Notice]:
    for name, (price_key, size_key, existing_key) in _PARTS.items():
        section = getattr(scenario, name)
        if section is None or price_key not in section.model_fields_set or getattr(section, price_key):
            continue
        size = getattr(section, size_key)
        existing = getattr(section, existing_key)
        if size == AUTO or any(each not in (0, existing) for each in values_of(size)):
            yield FREE_PART(
                f"{name}.{price_key} is 0, so that part counts as a gift, and what it saves is credited to the "
                f"purchase. If the site has it already, set {name}.{existing_key}, and give the price of a new one.",
                f"{name}.{existing_key}",
            )


def _negative_rate(scenario: Scenario, finance: Finance) -> Iterator[Notice]:
    project = scenario.project
    if finance.real_rate < 0:
        yield NEGATIVE_REAL_RATE(
            f"project.discount_rate = {project.discount_rate:g} is below project.inflation_rate = "
            f"{project.inflation_rate:g}. The real rate is then {finance.real_rate * 100:.2g} %, so later money counts "
            "for more than today's, which favours buying. The discount rate includes inflation, so raise it.",
            "project.discount_rate",
        )


def _load_beside_panels(scenario: Scenario, may_lack_own_use: bool) -> Iterator[Notice]:
    if may_lack_own_use and scenario.pv and scenario.pv.existing_kwp:
        key = "load.monthly_kwh" if scenario.load.file is None else "load.file"
        yield LOAD_BESIDE_PANELS(
            f"{key} is taken as the site's whole load. If it is only what was bought from the grid, the existing "
            "panels' output is counted twice. Give a meter file that has the exports too, or add to the load the solar "
            "energy that the site used itself. If it is the whole load, set load.export_column = false.",
            key,
        )


def _unstated_inverter(scenario: Scenario) -> Iterator[Notice]:
    is_unstated = scenario.inverter and not scenario.inverter.existing_kw
    if scenario.has_existing_dc_parts and has_use_for_an_inverter(scenario) and is_unstated:
        yield UNSTATED_INVERTER(
            "Existing panels or turbines feed the DC side, but inverter.existing_kw is "
            "not set. Today's inverter is taken to be free and to have no limit, and any design that adds to the DC "
            "side buys a new one. Set inverter.existing_kw.",
            "inverter.existing_kw",
        )


def premise_notices(scenario: Scenario, finance: Finance, may_lack_own_use: bool) -> Iterator[Notice]:
    """Yield notices about what the comparison rests on.

    `may_lack_own_use` says whether the load comes from bills or from a meter's file, and may be the imports alone.
    """
    yield from _free_parts(scenario)
    yield from _negative_rate(scenario, finance)
    yield from _load_beside_panels(scenario, may_lack_own_use)
    yield from _unstated_inverter(scenario)


def _inexact_on(grid: Grid, system: System) -> list[str]:
    tariff = grid.tariff
    battery = system.battery
    reasons = {
        "demand charges": tariff.demand_charges,
        "a demand charge that remembers earlier months": tariff.ratchet,
        "tiered prices": tariff.surcharges or any(len(charge.tiers) > 1 for charge in tariff.demand_charges),
        "net metering": tariff.net_metering,
        "a minimum charge": tariff.minimum_per_month or tariff.minimum_per_year,
        "negative prices for imports": (tariff.buy_per_kwh < 0).any(),
        "exports that pay more than imports cost": grid.export_kw and (tariff.sell_per_kwh > tariff.buy_per_kwh).any(),
        "the bar on selling the grid's energy": grid.sells_only_own_energy,
        "a meter that runs both ways within a step": system.metered and system.metered.counterflow_kw.any(),
        "outages": grid.down is not None,
        "capacity that changes with the cold": battery.capacity_by_temperature,
        "self-discharge": battery.self_discharge_per_month,
    }
    return [reason for reason, applies in reasons.items() if applies]


def _unreserved(scenario: Scenario) -> Iterator[Notice]:
    if scenario.battery and scenario.grid and scenario.grid.reserve_soc is None:
        yield NO_RESERVE(
            'grid.strategy = "predictive" does not foresee outages, and may meet one with an empty battery. '
            "Set grid.reserve_soc to keep energy for them.",
            "grid.reserve_soc",
        )


def _why_inexact(scenario: Scenario, system: System) -> list[str]:
    if system.grid:
        reasons = _inexact_on(system.grid, system)
        if scenario.generator:
            reasons.append("a generator, which is not planned on a grid")
    else:
        reasons = ["a generator, which is planned on steps of the battery's charge"]
    if scenario.battery and scenario.battery.ageing["model"] != "fixed-life":
        reasons.append("a battery that fades, whose wear has an estimated price")
    return reasons


def _foresight_notices(scenario: Scenario, system: System) -> Iterator[Notice]:
    key = "grid.strategy" if system.grid else "generator.strategy"
    known = "load, weather, prices and outages" if system.grid else "load and weather"
    yield PERFECT_FORESIGHT(
        f'{key} = "perfect" knows the {known} of all the years ahead, which no real controller does. '
        'Use "predictive" to decide what to buy.',
        key,
    )
    if reasons := _why_inexact(scenario, system):
        rival = "self-consumption" if system.grid else "a simple rule"
        yield PLAN_NOT_EXACT(
            f'The "perfect" plan is not sure to be the best one here, because of: {"; ".join(reasons)}. So it is no '
            f"strict bound, and even {rival} can cost less. "
            "`sizing simulate --compare-strategies` shows them side by side.",
            key,
        )


def strategy_notices(scenario: Scenario, system: System) -> Iterator[Notice]:
    """Yield what a user must know about a strategy that plans ahead."""
    if system.foresight == "predictive" and system.grid and system.grid.down is not None:
        yield from _unreserved(scenario)
    if system.foresight == "perfect":
        yield from _foresight_notices(scenario, system)
