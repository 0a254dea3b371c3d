"""What a user must know about a strategy that looks ahead."""

from collections.abc import Iterator

from dispatch.system import System
from models.grid import Grid
from sizing.notices import Code, Notice
from sizing.scenario.site import Scenario

PERFECT_FORESIGHT = Code("perfect-foresight", "The strategy knows the future, which no real controller does.")
NO_RESERVE = Code("no-reserve", "There are outages, but the strategy keeps no energy for them.")
PLAN_NOT_EXACT = Code("plan-not-exact", "The plan that knows the future may not be the best, so it is no strict bound.")


def _inexact_on(grid: Grid, system: System) -> list[str]:
    tariff, battery = grid.tariff, system.battery
    reasons = {
        "demand charges": tariff.demand_charges,
        "a demand charge that remembers earlier months": tariff.ratchet,
        "tiered prices": tariff.surcharges or any(len(charge.tiers) > 1 for charge in tariff.demand_charges),
        "net metering": tariff.net_metering,
        "a minimum charge": tariff.minimum_per_month or tariff.minimum_per_year,
        "negative prices for imports": (tariff.buy_per_kwh < 0).any(),
        "exports that pay more than imports cost": grid.export_kw and (tariff.sell_per_kwh > tariff.buy_per_kwh).any(),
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
    if system.foresight == "predictive" and system.grid and system.grid.down is not None:
        yield from _unreserved(scenario)
    if system.foresight == "perfect":
        yield from _foresight_notices(scenario, system)
