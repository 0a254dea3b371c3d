"""Notices about a scenario whose comparison rests on something that no real site has."""

from collections.abc import Iterator

from models.economics import Finance
from sizing.notices import Code, Notice
from sizing.scenario.site import Scenario
from sizing.scenario.values import AUTO, values_of

FREE_PART = Code("free-part", "A part has a price of 0, and the purchase is credited with what that part saves.")
NEGATIVE_REAL_RATE = Code("negative-real-rate", "Inflation is above the discount rate, so later money counts for more.")
LOAD_BESIDE_PANELS = Code("load-beside-panels", "A meter or a bill may lack the load that the existing panels served.")
UNSTATED_INVERTER = Code("unstated-inverter", "Existing parts feed the DC side, but their inverter is not stated.")

_PARTS = {
    "pv": ("cost_per_kwp", "total_kwp", "existing_kwp"),
    "wind": ("cost_each", "total_count", "existing_count"),
    "generator": ("cost_per_kw", "total_kw", "existing_kw"),
}
"""For each section, the keys of its price, its size and what the site has of it."""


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


def _load_beside_panels(scenario: Scenario, is_metered: bool) -> Iterator[Notice]:
    if is_metered and scenario.pv and scenario.pv.existing_kwp:
        key = "load.monthly_kwh" if scenario.load.file is None else "load.file"
        yield LOAD_BESIDE_PANELS(
            f"{key} is taken as the site's whole load. If it is only what was bought from the grid, the existing "
            "panels' output is counted twice. Add to it the solar energy that the site used itself.",
            key,
        )


def _unstated_inverter(scenario: Scenario) -> Iterator[Notice]:
    if scenario.has_existing_dc_parts and scenario.inverter and not scenario.inverter.existing_kw:
        yield UNSTATED_INVERTER(
            "Existing panels or turbines feed the DC side, but inverter.existing_kw is "
            "not set. Today's inverter is taken to be free and to have no limit, and any design that adds to the DC "
            "side buys a new one. Set inverter.existing_kw.",
            "inverter.existing_kw",
        )


def premise_notices(scenario: Scenario, finance: Finance, is_metered: bool) -> Iterator[Notice]:
    """`is_metered` says whether the load comes from a meter's file or from bills."""
    yield from _free_parts(scenario)
    yield from _negative_rate(scenario, finance)
    yield from _load_beside_panels(scenario, is_metered)
    yield from _unstated_inverter(scenario)
