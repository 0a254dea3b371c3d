"""What a simulated life cost, part by part."""

import math
from dataclasses import dataclass

import numpy as np

from dispatch.system import Designs, Existing, ExistingPart, Operation, System
from models.bill import bill
from models.economics import (
    Costs,
    Finance,
    Outlay,
    Price,
    Renewal,
    cash_flow,
    present_costs,
    renewal_by_age,
    renewal_by_use,
)
from models.units import Flags, Floats


@dataclass(frozen=True)
class PartPrices:
    """The prices of the parts: of each kWh of battery, kWp of PV, turbine, and kW of generator and of inverter."""

    finance: Finance
    battery: Price
    pv: Price
    wind: Price
    generator: Price
    """Its upkeep and its life go by running hours."""
    inverter: Price
    fixed: Price
    fuel_per_l: float
    fuel_escalation_per_year: float = 0.0
    generator_life_years: float = math.inf
    pv_converter: Price | None = None
    """The price of the panels' converter for each kWp, where it has one of its own."""
    grant: float = 0.0
    grant_share: float = 0.0
    """A design is paid this sum and this share of its price, but together no more than the price."""


def yearly_fuel_l(system: System, designs: Designs, operation: Operation) -> Floats:
    """Return the litres that each design's generator burns in each year."""
    yearly = operation.yearly
    return system.generator.fuel_l(designs.generator_kw[:, None], yearly.generator_hours, yearly.generator_kwh)


def _priced_inverter_kw(designs: Designs) -> Floats:
    """Return the inverter size that is paid for. One with no limit is an ideal one, and is not for sale."""
    is_for_sale = np.isfinite(designs.inverter_kw) & (designs.inverter_included == 0)
    return np.where(is_for_sale, designs.inverter_kw, 0.0)


def _is_kept(kw: Floats, existing: ExistingPart) -> Flags:
    """Return whether a generator or an inverter is the existing one, which is so if it has that one's size."""
    return np.asarray((kw == existing.size) & (kw > 0))


def bought_sizes(existing: Existing, designs: Designs) -> dict[str, Floats]:
    """Return, by part, the size that each design buys at the start."""
    inverter_kw = _priced_inverter_kw(designs)
    return {
        "battery": designs.capacity_kwh,
        "pv": designs.pv_kwp - existing.pv.size,
        "wind": designs.wind_count - existing.wind.size,
        "generator": np.where(_is_kept(designs.generator_kw, existing.generator), 0.0, designs.generator_kw),
        "inverter": np.where(_is_kept(inverter_kw, existing.inverter), 0.0, inverter_kw),
    }


def _outlay(price: Price, size: Floats, renewal: Renewal, product_cost: Floats | float = 0.0) -> Outlay:
    """Return the outlay on a part that is bought new, and has the same upkeep each year."""
    nothing = np.zeros((len(size), 1))
    return Outlay(
        capital=price.capital * size + product_cost,
        replacement=price.replacement * size + product_cost,
        renewal=renewal,
        yearly_om=price.om * size[:, None],
        yearly_fuel=nothing,
        yearly_bill=nothing,
    )


def _unless_kept(outlay: Outlay, is_kept: Flags | bool) -> Outlay:
    return outlay._replace(capital=np.where(is_kept, 0.0, outlay.capital))


def _added_to(price: Price, added: Floats, existing: ExistingPart, years: int) -> list[Outlay]:
    """Return the outlays on panels or turbines. The existing and the added ones are replaced in their own time."""
    outlays = [_outlay(price, added, renewal_by_age(price.life, years))]
    if existing.size:
        renewal = renewal_by_age(price.life, years, existing.age_years)
        outlays.append(_unless_kept(_outlay(price, np.full_like(added, existing.size), renewal), True))
    return outlays


def _generator(system: System, prices: PartPrices, designs: Designs, operation: Operation) -> Outlay:
    price = prices.generator
    existing = system.existing.generator
    is_kept = _is_kept(designs.generator_kw, existing)
    hours = operation.yearly.generator_hours
    renewal = renewal_by_use(
        hours,
        price.life,
        prices.generator_life_years,
        used=np.where(is_kept, existing.hours_run, 0.0),
        age_years=np.where(is_kept, existing.age_years, 0.0),
    )
    outlay = _unless_kept(_outlay(price, designs.generator_kw, renewal, designs.generator_cost), is_kept)
    per_l = prices.fuel_per_l * (1 + prices.fuel_escalation_per_year) ** np.arange(system.years)
    fuel = per_l * yearly_fuel_l(system, designs, operation)
    return outlay._replace(yearly_om=outlay.yearly_om * hours, yearly_fuel=fuel)


def _inverter(system: System, price: Price, designs: Designs) -> Outlay:
    existing = system.existing.inverter
    kw = _priced_inverter_kw(designs)
    is_kept = _is_kept(kw, existing)
    renewal = renewal_by_age(price.life, system.years, np.where(is_kept, existing.age_years, 0.0))
    return _unless_kept(_outlay(price, kw, renewal, designs.inverter_cost), is_kept)


def _with_grant(parts: dict[str, list[Outlay]], prices: PartPrices) -> dict[str, list[Outlay]]:
    """Share the grant among the parts, in proportion to their prices."""
    capital = np.sum([each.capital for paid in parts.values() for each in paid], axis=0)
    share = np.minimum(prices.grant / np.where(capital > 0, capital, 1.0) + prices.grant_share, 1.0)
    return {part: [each._replace(grant=share * each.capital) for each in paid] for part, paid in parts.items()}


def outlays(system: System, prices: PartPrices, designs: Designs, operation: Operation) -> dict[str, list[Outlay]]:
    """Return what is paid for each part. Existing parts cost nothing at the start, and are replaced like any other."""
    years = system.years
    existing = system.existing
    bought = bought_sizes(existing, designs)
    buys_something = np.any([size > 0 for size in bought.values()], axis=0)
    never_renewed = renewal_by_age(math.inf, years)
    parts = {
        "battery": [_outlay(prices.battery, designs.capacity_kwh, operation.battery_renewal, designs.battery_cost)],
        "pv": _added_to(prices.pv, bought["pv"], existing.pv, years),
        "wind": _added_to(prices.wind, bought["wind"], existing.wind, years),
        "generator": [_generator(system, prices, designs, operation)],
        "inverter": [_inverter(system, prices.inverter, designs)],
        "fixed": [_outlay(prices.fixed, buys_something.astype(float), never_renewed)],
    }
    if system.grid and operation.readings:
        by_month = bill(system.grid.tariff, operation.readings).total
        nothing = _outlay(Price(), np.zeros(designs.size), never_renewed)
        parts["grid"] = [nothing._replace(yearly_bill=by_month.sum(axis=-1))]
    if converter := prices.pv_converter:
        # The existing panels' converter has been replaced whenever it was due.
        installed = ExistingPart(existing.pv.size, existing.pv.age_years % converter.life)
        parts["pv_converter"] = _added_to(converter, bought["pv"], installed, years)
    return _with_grant(parts, prices) if prices.grant or prices.grant_share else parts


def all_outlays(system: System, prices: PartPrices, designs: Designs, operation: Operation) -> list[Outlay]:
    """Return the outlays on all the parts in one list."""
    return [each for paid in outlays(system, prices, designs, operation).values() for each in paid]


def total_present_costs(finance: Finance, paid: list[Outlay]) -> Costs:
    """Add up the present values of these outlays, for each design."""
    return Costs(*np.sum([present_costs(finance, each) for each in paid], axis=0))


def total_cash_flow(finance: Finance, paid: list[Outlay]) -> Costs:
    """Add up what the first design pays for these outlays in each year."""
    return Costs(*np.sum([cash_flow(finance, each) for each in paid], axis=0))


def replacement_times(paid: list[Outlay]) -> list[float]:
    """Return the times, in years, at which the first design pays for a replacement."""
    times = {float(at) for each in paid if each.replacement[0] for at in each.renewal.at_years[0]}
    return sorted(filter(math.isfinite, times))
