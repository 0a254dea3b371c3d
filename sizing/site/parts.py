"""From a scenario's sections to the records of its equipment and its prices."""

import math
from dataclasses import fields
from typing import Any, TypeVar

from dispatch.accounts import PartPrices
from dispatch.system import Existing, ExistingPart, RunningPrices
from models import economics
from models.economics import Finance, Price
from models.equipment import Battery, Generator, Grid, Inverter
from sizing.scenario.ageing import ageing_model
from sizing.scenario.battery import BatterySection
from sizing.scenario.generation import PvSection
from sizing.scenario.generator import GeneratorSection
from sizing.scenario.inverter import InverterSection
from sizing.scenario.site import Scenario
from sizing.scenario.values import Section

Record = TypeVar("Record", Battery, Inverter, Generator, Grid)


def by_name(record: type[Record], section: Section, **derived: Any) -> Record:
    """Make a record of `models.equipment` from the section's keys that have the names of its fields.

    So a new key needs no line here. A key that is unset leaves the field at the record's default. `derived` are the
    fields that have to be worked out, or that come from elsewhere.
    """
    names = {each.name for each in fields(record)}
    stated = {key: value for key, value in section if key in names and value is not None}
    return record(**(stated | derived))


def battery(section: BatterySection) -> Battery:
    """Make the record of the battery."""
    points = tuple((celsius, share) for celsius, share in section.capacity_by_temperature or [])
    return by_name(Battery, section, ageing=ageing_model(section.ageing), capacity_by_temperature=points)


def inverter(section: InverterSection | None, battery: BatterySection) -> Inverter:
    """Make the record of the inverter, which may be a part of a battery product. With no section, it has no loss."""
    has_standby = any(product.standby_w for product in battery.options or [])
    if section is None:
        return Inverter(has_standby=has_standby)
    has_standby |= bool(section.standby_w) or any(product.standby_w for product in section.options or [])
    charger_efficiency = section.charger_efficiency or section.efficiency
    return by_name(Inverter, section, charger_efficiency=charger_efficiency, has_standby=has_standby)


def generator(section: GeneratorSection | None) -> Generator:
    """Make the record of the generator."""
    if section is None:
        return Generator()
    cycle_charging = section.strategy == "cycle-charging"
    return by_name(Generator, section, cycle_charging=cycle_charging, starts_by_soc=section.start_soc is not None)


def existing(scenario: Scenario) -> Existing:
    """Collect the parts that the site already has."""
    parts = {}
    if pv := scenario.pv:
        parts["pv"] = ExistingPart(pv.existing_kwp, pv.age_years)
    if wind := scenario.wind:
        parts["wind"] = ExistingPart(wind.existing_count, wind.age_years)
    if genset := scenario.generator:
        parts["generator"] = ExistingPart(genset.existing_kw, genset.age_years, genset.hours_run)
    if converter := scenario.inverter:
        parts["inverter"] = ExistingPart(converter.existing_kw, converter.age_years)
    return Existing(**parts)


def _pv_converter_price(section: PvSection | None) -> Price | None:
    if section is None or not section.converter_cost_per_kwp:
        return None
    return Price(section.converter_cost_per_kwp, section.converter_cost_per_kwp, life=section.converter_life_years)


def _price(section: Section | None, cost_key: str, om_key: str, life_key: str) -> Price:
    if section is None:
        return Price()
    capital = getattr(section, cost_key)
    replacement = getattr(section, f"replacement_{cost_key}")
    replacement = capital if replacement is None else replacement
    if getattr(section, "options", None):
        capital = replacement = 0.0
    return Price(capital, replacement, getattr(section, om_key), getattr(section, life_key))


def _battery_price(section: BatterySection | None) -> Price:
    """Return the price of each kWh that is simulated.

    A used battery is priced by its nameplate, but simulated by what is left of it.
    """
    price = _price(section, "cost_per_kwh", "om_per_kwh_year", "calendar_life_years")
    left = section.initial_soh if section else 1.0
    return Price(price.capital / left, price.replacement / left, price.om / left, price.life)


def running_prices(prices: PartPrices) -> RunningPrices:
    """Pick out the prices that a plan weighs against the tariff."""
    generator = prices.generator
    return RunningPrices(
        battery_per_kwh=prices.battery.replacement,
        fuel_per_l=prices.fuel_per_l,
        fuel_escalation_per_year=prices.fuel_escalation_per_year,
        generator_per_kw_hour=generator.om + generator.replacement / generator.life,
        generator_life_hours=generator.life,
    )


def prices(scenario: Scenario) -> PartPrices:
    """Collect the prices of all the parts."""
    project = scenario.project
    return PartPrices(
        Finance(project.years, economics.real_rate(project.discount_rate, project.inflation_rate), project.salvage),
        battery=_battery_price(scenario.battery),
        pv=_price(scenario.pv, "cost_per_kwp", "om_per_kwp_year", "life_years"),
        wind=_price(scenario.wind, "cost_each", "om_each_year", "life_years"),
        generator=_price(scenario.generator, "cost_per_kw", "om_per_kw_hour", "life_hours"),
        inverter=_price(scenario.inverter, "cost_per_kw", "om_per_kw_year", "life_years"),
        fixed=Price(project.fixed_cost, 0.0, project.fixed_om_per_year),
        fuel_per_l=scenario.generator.fuel_price_per_l if scenario.generator else 0.0,
        fuel_escalation_per_year=scenario.generator.fuel_escalation_per_year if scenario.generator else 0.0,
        generator_life_years=(scenario.generator.life_years if scenario.generator else None) or math.inf,
        pv_converter=_pv_converter_price(scenario.pv),
        grant=project.grant,
        grant_share=project.grant_share,
    )
