"""From a scenario's sizes to the values that are tried along each axis."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from models.battery import charge_ah
from models.units import Floats
from sizing.notices import Code, Notice
from sizing.scenario.battery import Battery
from sizing.scenario.inverter import Inverter
from sizing.scenario.site import Scenario
from sizing.scenario.values import AUTO, values_of

WHOLE_UNITS = Code("whole-units", "A size is no whole number of panels or of battery units.")


class Product(NamedTuple):
    """What comes with a value of the generator's or the inverter's axis."""

    name: str | None = None
    cost: float = 0.0
    standby_kw: float = 0.0
    surge_kw: float = math.inf
    charger_kw: float = math.inf


class Axis(NamedTuple):
    key: str
    """In the scenario."""
    column: str
    """In a design record."""
    values: Floats
    automatic: bool = False
    unit: float | None = None
    """Of one panel or one battery unit, in the unit of `values`."""
    products: tuple[Product, ...] = ()
    """One for each value, or none."""
    applies: bool = True
    """False for a level of SOC that means nothing in this scenario. A design's record leaves it empty."""

    @property
    def is_a_choice(self) -> bool:
        """Whether its values are named products, and so no range."""
        return self.key.endswith(".options")


def units_in(sizes: Floats, unit: float) -> Floats:
    """NaN for a size that is no whole number of them."""
    count = np.round(sizes / unit)
    return np.asarray(np.where(np.isclose(count * unit, sizes, rtol=1e-6, atol=0), count, np.nan))


def _in_whole_units(values: Floats, unit: float) -> Floats:
    """The nearest to each, within the given ends where any whole size lies between those."""
    counts = np.maximum(np.round(values / unit), values > 0)
    lowest, highest = np.ceil(values[0] / unit - 1e-6), np.floor(values[-1] / unit + 1e-6)
    return np.asarray(np.unique(np.clip(counts, lowest, highest) if lowest <= highest else counts) * unit).round(9)


def _axis(key: str, column: str, size: Any, unit: float | None = None) -> Axis:
    values = np.array(values_of(0.0 if size is None or size == AUTO else size))
    return Axis(key, column, _in_whole_units(values, unit) if unit and len(values) > 1 else values, size == AUTO, unit)


def _level(key: str, given: Any, applies: bool, otherwise: float) -> Axis:
    """A level of SOC. Where it does not apply, the simulator gets `otherwise`."""
    is_set = applies and given is not None
    return _axis(key, key.partition(".")[2], given if is_set else otherwise)._replace(applies=is_set)


def _capacity(battery: Battery) -> Axis:
    if battery.capacity_ah is None:
        return _axis("battery.capacity_kwh", "capacity_kwh", battery.capacity_kwh, battery.unit_kwh)
    unit_ah = battery.unit_kwh and charge_ah(battery.unit_kwh, battery.voltage_v)
    return _axis("battery.capacity_ah", "capacity_ah", battery.capacity_ah, unit_ah)


def _pv(scenario: Scenario) -> Axis:
    pv = scenario.pv
    return _axis("pv.kwp", "pv_kwp", pv and pv.kwp, pv.panel_w / 1000 if pv and pv.panel_w else None)


def _generator(scenario: Scenario) -> Axis:
    section = scenario.generator
    if section is None or section.options is None:
        return _axis("generator.kw", "generator_kw", section and section.kw)
    options = sorted(section.options, key=lambda option: option.rated_kw)
    products = tuple(Product(option.name, option.cost) for option in options)
    return Axis("generator.options", "generator_kw", np.array([each.rated_kw for each in options]), products=products)


def _inverter(section: Inverter) -> Axis:
    def rated(
        kw: float,
        name: str | None = None,
        cost: float = 0.0,
        standby_w: float | None = None,
        surge_kw: float | None = None,
    ) -> tuple[float, Product]:
        standby_kw = (section.standby_w if standby_w is None else standby_w) / 1000
        charger_kw = kw if section.charger_kw is None else section.charger_kw
        return kw, Product(name, cost, standby_kw, surge_kw or section.surge_kw or 2 * kw, charger_kw)

    if section.options:
        offers = [rated(each.rated_kw, each.name, each.cost, each.standby_w, each.surge_kw) for each in section.options]
    else:
        offers = [rated(kw) for kw in values_of(section.kw or math.inf)]
    sizes, products = zip(*sorted(offers, key=lambda offer: (offer[0], offer[1].surge_kw)), strict=True)
    return Axis(
        "inverter.options" if section.options else "inverter.kw", "inverter_kw", np.array(sizes), products=products
    )


def axes_of(scenario: Scenario) -> tuple[Axis, ...]:
    """An automatic axis holds only zero, until `sizing.search.automatic` has seen the site."""
    battery, generator, grid = scenario.battery or Battery(), scenario.generator, scenario.grid
    charges = generator is not None and generator.strategy == "cycle-charging"
    stores = scenario.battery is not None
    kept_full = grid is not None and grid.strategy == "backup"
    return (
        _capacity(battery),
        _pv(scenario),
        _axis("wind.count", "wind_count", scenario.wind and scenario.wind.count),
        _generator(scenario),
        _axis("battery.soc_min", "soc_min", battery.soc_min)._replace(applies=stores),
        _axis("battery.soc_max", "soc_max", battery.soc_max)._replace(applies=stores),
        _inverter(scenario.inverter or Inverter()),
        _level("generator.start_soc", generator and generator.start_soc, stores, 0.0),
        _level("generator.setpoint_soc", generator and generator.setpoint_soc, charges, 1.0),
        _level("grid.reserve_soc", grid and grid.reserve_soc, not kept_full, 1.0 if kept_full else 0.0),
    )


def unit_notices(scenario: Scenario) -> Iterator[Notice]:
    for axis, what in ((_capacity(scenario.battery or Battery()), "battery units"), (_pv(scenario), "panels")):
        section, key = axis.key.split(".")
        if axis.unit is None or axis.automatic:
            continue
        given = np.array(values_of(getattr(getattr(scenario, section), key)))
        if np.isnan(units_in(given, axis.unit)).any():
            outcome = "The nearest whole sizes are searched" if len(given) > 1 else "It is simulated as it is given"
            yield WHOLE_UNITS(f"{axis.key} is not in whole {what} of {axis.unit:g}. {outcome}.", axis.key)
