"""Notices about a car's scenario: keys that a command does not use, and charges that a plan only approximates."""

from collections.abc import Iterator, Mapping, Sequence

from dispatch.prices import prices_rise, tiers_are_convex
from models.tariff import Tariff
from models.units import Floats
from sizing.car.house import SITE_ONLY
from sizing.notices import IGNORED_KEY, Code, Notice
from sizing.scenario.car import CarScenario
from sizing.scenario.grid import PricesSection
from sizing.scenario.sections import ignored
from sizing.scenario.values import Section

CHARGE_NOT_PLANNED = Code(
    "charge-not-planned", "A car's plan follows a charge only approximately. Its costs are still the true bill's."
)
HOUSE_OVER_IMPORT_LIMIT = Code("house-over-import-limit", "The house alone takes more than the connection gives.")
_OF_A_PLAN = {
    "project": ["discount_rate", "inflation_rate"],
    "charger": ["discharge_kw", "taper_from_soc", "min_kw", "standby_w", "extra_cost"],
}
_OF_A_ROUTINE = {"project": ["cycles_deepen"], "charger": ["start"]}


def _approximate(key: str, what: str) -> Notice:
    return CHARGE_NOT_PLANNED(
        f"The plan follows prices.{key} only roughly: it {what}. The costs shown are those of the true bill, "
        "but a better plan may exist.",
        f"prices.{key}",
    )


def approximated_charges(section: PricesSection, tariff: Tariff) -> Iterator[Notice]:
    """Yield a notice for each charge that the plan cannot price exactly."""
    if not all(prices_rise(charge.tiers) for charge in tariff.demand_charges):
        yield _approximate("urdb", "prices each demand charge at the tier that charging on arrival would reach")
    if not tiers_are_convex(tariff):
        key = "tiers" if section.tiers else "urdb"
        yield _approximate(key, "prices each month's energy at the tier that charging on arrival would reach")
    if tariff.net_metering:
        yield _approximate(
            "metering",
            "credits exports at the buying price until they outweigh the imports of the same period, and settles any "
            "surplus when it ends",
        )
    if tariff.minimum_per_month or tariff.minimum_per_year:
        yield _approximate(
            "minimum_per_month" if section.minimum_per_month else "urdb",
            "does not know of the minimum charge, and may wear the battery for a saving that the minimum takes back",
        )


def house_over_the_limit(house_kw: Floats, import_kw: float | None) -> Iterator[Notice]:
    """Yield a notice if the house alone takes more than the connection gives."""
    if import_kw is not None and house_kw.max() > import_kw:
        yield HOUSE_OVER_IMPORT_LIMIT(
            f"The house alone takes up to {house_kw.max():,.1f} kW, which is more than grid.import_kw = {import_kw:g}. "
            "The car does not charge at those times. Check that limit and the load.",
            "grid.import_kw",
        )


def _changed(section: Section, keys: Sequence[str]) -> list[str]:
    return [key for key in keys if getattr(section, key) != type(section).model_fields[key].default]


def _unused(
    scenario: CarScenario, sections: Sequence[str], keys: Mapping[str, Sequence[str]], why: str
) -> Iterator[Notice]:
    if given := _changed(scenario, sections):
        yield IGNORED_KEY(f"{', '.join(f'[{name}]' for name in given)}: ignored, because {why}.", given[0])
    for name, those in keys.items():
        section = getattr(scenario, name)
        yield from ignored(name, section, _changed(section, those), why)


def unused_by_v2g(scenario: CarScenario) -> Iterator[Notice]:
    """Yield notices for the keys that only `ev-life` or a site uses. One file may serve both commands."""
    yield from _unused(scenario, ["second_life"], _OF_A_ROUTINE, "only ev-life uses that")
    for name, keys in SITE_ONLY.items():
        if section := getattr(scenario, name):
            yield from ignored(name, section, keys, "only a site uses that, and a car's plan does not")


def unused_by_ev_life(scenario: CarScenario) -> Iterator[Notice]:
    """Yield notices for the keys that only `v2g` uses."""
    why = "only v2g uses that"
    yield from _unused(scenario, ["prices", "grid", "plan", "load", "pv", "weather"], _OF_A_PLAN, why)
    if any(trip.soc_at_leave is not None for trip in scenario.trips):
        yield IGNORED_KEY(f"trips.soc_at_leave: ignored, because {why}.", "trips.soc_at_leave")
