"""What a simulated life cost, part by part."""

import math
from dataclasses import dataclass

import numpy as np

from dispatch.system import Designs, Operation, System
from models.economics import Finance, Outlay, Price, Renewal, renewal_by_age, renewal_by_use
from models.units import Floats


@dataclass(frozen=True)
class PartPrices:
    """For each kWh of battery, kWp of PV, turbine, and kW of generator and of inverter."""

    finance: Finance
    battery: Price
    pv: Price
    wind: Price
    generator: Price
    """Its upkeep and its life go by running hours."""
    inverter: Price
    fixed: Price
    fuel_per_l: float


def yearly_fuel_l(system: System, designs: Designs, operation: Operation) -> Floats:
    yearly = operation.yearly
    return system.generator.fuel_l(designs.generator_kw[:, None], yearly.generator_hours, yearly.generator_kwh)


def outlays(system: System, prices: PartPrices, designs: Designs, operation: Operation) -> dict[str, Outlay]:
    every_year, nothing = np.ones((1, 1)), np.zeros((designs.size, 1))

    def of(price: Price, size: Floats, renewal: Renewal | None = None, use: Floats = every_year) -> Outlay:
        renewal = renewal or renewal_by_age(price.life, system.years)
        return Outlay(price.capital * size, price.replacement * size, renewal, price.om * size[:, None] * use, nothing)

    hours = operation.yearly.generator_hours
    generator = of(prices.generator, designs.generator_kw, renewal_by_use(hours, prices.generator.life), hours)
    inverter_kw = system.inverter.kw if math.isfinite(system.inverter.kw) else 0.0
    return {
        "battery": of(prices.battery, designs.capacity_kwh, operation.battery_renewal),
        "pv": of(prices.pv, designs.pv_kwp),
        "wind": of(prices.wind, designs.wind_count),
        "generator": generator._replace(yearly_fuel=prices.fuel_per_l * yearly_fuel_l(system, designs, operation)),
        "inverter": of(prices.inverter, np.full(designs.size, inverter_kw)),
        "fixed": of(prices.fixed, np.ones(designs.size)),
    }
