"""From a scenario's sizes to the values that are tried along each axis."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from models.equipment import charge_ah
from models.units import ROUNDING, Floats
from sizing.notices import Code, Notice, Rank, Severity
from sizing.scenario.battery import BatteryProduct, BatterySection
from sizing.scenario.equipment import InverterProduct
from sizing.scenario.grid import GridSection
from sizing.scenario.inverter import InverterSection
from sizing.scenario.site import Scenario
from sizing.scenario.values import AUTO, values_of

WHOLE_UNITS = Code(
    "whole-units", "A size is no whole number of panels or of battery units.", rank=Rank(Severity.LESSER, 40)
)


_LEVELS = ("soc_min", "soc_max", "start_soc", "setpoint_soc", "reserve_soc", "charge_to_soc", "shave_to_kw")


class ProductSpecs(NamedTuple):
    """The figures that come with a value of the battery's, the generator's or the inverter's axis."""

    name: str | None = None
    cost: float = 0.0
    standby_kw: float = 0.0
    surge_kw: float = math.inf
    charger_kw: float = math.inf
    own_inverter_kw: float = 0.0
    """A battery may include its inverter. The three figures above are then that inverter's."""


class Axis(NamedTuple):
    """One dimension of the search space, with the values to try along it."""

    key: str
    """Its name in the scenario."""
    column: str
    """Its name in a design record."""
    values: Floats
    automatic: bool = False
    unit: float | None = None
    """The size of one panel or one battery unit, in the unit of `values`."""
    products: tuple[ProductSpecs, ...] = ()
    """There is one for each value, or none at all."""
    applies: bool = True
    """It is false for a level that means nothing in this scenario. A design's record leaves that empty."""
    existing: float = 0.0
    """The size that the site has today."""
    most: float = math.inf
    """The size that the site has room for."""

    @property
    def is_a_level(self) -> bool:
        """Whether its values are levels of charge or of power that a controller is set to, and so no sizes."""
        return self.column in _LEVELS

    @property
    def is_a_choice(self) -> bool:
        """Whether its values are named products, and so no range."""
        return self.key.endswith(".options")

    @property
    def fills_the_room(self) -> bool:
        """Whether its largest value is all that the site has room for."""
        largest = self.existing + whole_units_within(self.most - self.existing, self.unit)
        return bool(self.values[-1] >= largest * (1 - ROUNDING))


def units_in(sizes: Floats, unit: float) -> Floats:
    """Count the units in each size. The count is NaN for a size that is no whole number of them."""
    count = np.round(sizes / unit)
    return np.asarray(np.where(np.isclose(count * unit, sizes, rtol=1e-6, atol=0), count, np.nan))


def _in_whole_units(values: Floats, unit: float) -> Floats:
    """Move each value to the nearest whole size, within the given ends where any whole size lies between those."""
    counts = np.maximum(np.round(values / unit), values > 0)
    lowest = np.ceil(values[0] / unit - 1e-6)
    highest = np.floor(values[-1] / unit + 1e-6)
    return np.asarray(np.unique(np.clip(counts, lowest, highest) if lowest <= highest else counts) * unit).round(9)


def _axis(key: str, column: str, size: Any, unit: float | None = None) -> Axis:
    values = np.array(values_of(0.0 if size is None or size == AUTO else size))
    return Axis(key, column, _in_whole_units(values, unit) if unit and len(values) > 1 else values, size == AUTO, unit)


def _level(key: str, given: Any, applies: bool, otherwise: float) -> Axis:
    """Make the axis of a level. Where it does not apply, the simulator gets `otherwise`."""
    is_set = applies and given is not None
    return _axis(key, key.partition(".")[2], given if is_set else otherwise)._replace(applies=is_set)


def _capacity(battery: BatterySection) -> Axis:
    if battery.capacity_ah is None:
        return _axis("battery.capacity_kwh", "capacity_kwh", battery.capacity_kwh, battery.unit_kwh)
    unit_ah = battery.unit_kwh and charge_ah(battery.unit_kwh, battery.voltage_v)
    return _axis("battery.capacity_ah", "capacity_ah", battery.capacity_ah, unit_ah)


def _battery_product(option: BatteryProduct, inverter: InverterSection) -> ProductSpecs:
    if not option.kw:
        return ProductSpecs(option.name, option.cost)
    plain = plain_inverter(inverter, option.kw)
    return ProductSpecs(
        name=option.name,
        cost=option.cost,
        standby_kw=plain.standby_kw if option.standby_w is None else option.standby_w / 1000,
        surge_kw=max(plain.surge_kw, option.kw),
        charger_kw=min(plain.charger_kw, option.kw),
        own_inverter_kw=option.kw,
    )


def _battery(battery: BatterySection, inverter: InverterSection) -> Axis:
    if battery.options is None:
        return _capacity(battery)
    options = sorted(battery.options, key=lambda option: (option.kwh, option.cost))
    products = tuple(_battery_product(option, inverter) for option in options)
    return Axis("battery.options", "capacity_kwh", np.array([each.kwh for each in options]), products=products)


def _added_to(axis: Axis, existing: float, unit: float | None = None, most: float = math.inf) -> Axis:
    """Fit an axis of panels or turbines to the site. Its sizes are totals, and what is added comes in whole units."""
    added = np.unique(np.clip(axis.values, existing, most) - existing).round(9)
    if unit and len(axis.values) > 1:
        added = _in_whole_units(added, unit)
        added = np.unique(np.minimum(added, whole_units_within(most - existing, unit)))
    values = (existing + added).round(9) if existing or unit or math.isfinite(most) else axis.values
    # The existing size itself must stay exact, since a design of that size buys nothing.
    return axis._replace(values=np.where(added > 0, values, existing), unit=unit, existing=existing, most=most)


def whole_units_within(room: float, unit: float | None) -> float:
    """Return the largest size in whole units that fits into `room`."""
    return round(math.floor(room / unit + 1e-6) * unit, 9) if unit and math.isfinite(room) else room


def _pv(scenario: Scenario) -> Axis:
    pv = scenario.pv
    if pv is None:
        return _axis("pv.kwp", "pv_kwp", None)
    panel_kwp = pv.panel_w / 1000 if pv.panel_w else None
    return _added_to(_axis("pv.kwp", "pv_kwp", pv.total_kwp), pv.existing_kwp, panel_kwp, pv.max_kwp or math.inf)


def _wind(scenario: Scenario) -> Axis:
    wind = scenario.wind
    axis = _axis("wind.count", "wind_count", wind and wind.total_count)
    return _added_to(axis, wind.existing_count) if wind else axis


def product_for(kw: float, axis: Axis) -> tuple[float, float]:
    """Return the size and the price of the cheapest product that gives `kw`.

    Where none does, it is one of just that size, at the largest one's price for each kW.
    """
    offers = [(each.cost, float(size)) for size, each in zip(axis.values, axis.products, strict=False) if size > 0]
    if not offers:
        return kw, 0.0
    largest_cost, largest_kw = offers[-1]
    cost, size = min((offer for offer in offers if offer[1] >= kw), default=(largest_cost * kw / largest_kw, kw))
    return size, cost


def existing_product(axis: Axis, unnamed: ProductSpecs) -> ProductSpecs:
    """Return what comes with the existing generator or inverter. Its cost is that of its replacement.

    It is the cheapest product of that size, or else `unnamed` at the price of the product that would replace it.
    """
    same = [each for size, each in zip(axis.values, axis.products, strict=False) if size == axis.existing]
    return min(same, key=lambda each: each.cost, default=unnamed._replace(cost=product_for(axis.existing, axis)[1]))


def _or_the_existing_one(axis: Axis, existing_kw: float, unnamed: ProductSpecs) -> Axis:
    """Add the existing part to the choices, where there is a choice among products."""
    axis = axis._replace(existing=existing_kw)
    if not (existing_kw and axis.is_a_choice and len(axis.values) > 1) or existing_kw in axis.values:
        return axis
    at = int(axis.values.searchsorted(existing_kw))
    products = (*axis.products[:at], existing_product(axis, unnamed), *axis.products[at:])
    return axis._replace(values=np.insert(axis.values, at, existing_kw), products=products)


def _generator(scenario: Scenario) -> Axis:
    section = scenario.generator
    if section is None:
        return _axis("generator.kw", "generator_kw", None)
    if section.options is None:
        return _axis("generator.kw", "generator_kw", section.total_kw)._replace(existing=section.existing_kw)
    options = sorted(section.options, key=lambda option: option.rated_kw)
    products = tuple(ProductSpecs(option.name, option.cost) for option in options)
    axis = Axis("generator.options", "generator_kw", np.array([each.rated_kw for each in options]), products=products)
    return _or_the_existing_one(axis, section.existing_kw, ProductSpecs())


def plain_inverter(section: InverterSection, kw: float) -> ProductSpecs:
    """Return what comes with an inverter of this size, where it has no figures of its own."""
    return ProductSpecs(
        standby_kw=section.standby_w / 1000,
        surge_kw=section.surge_kw or 2 * kw,
        charger_kw=kw if section.charger_kw is None else section.charger_kw,
    )


def _inverter_product(section: InverterSection, option: InverterProduct) -> ProductSpecs:
    plain = plain_inverter(section, option.rated_kw)
    standby_kw = plain.standby_kw if option.standby_w is None else option.standby_w / 1000
    return ProductSpecs(option.name, option.cost, standby_kw, option.surge_kw or plain.surge_kw, plain.charger_kw)


def _inverter(section: InverterSection) -> Axis:
    if section.options:
        offers = [(each.rated_kw, _inverter_product(section, each)) for each in section.options]
    else:
        offers = [(kw, plain_inverter(section, kw)) for kw in values_of(section.total_kw or math.inf)]
    sizes, products = zip(*sorted(offers, key=lambda offer: (offer[0], offer[1].surge_kw)), strict=True)
    key = "inverter.options" if section.options else "inverter.kw"
    axis = Axis(key, "inverter_kw", np.array(sizes), products=products)
    return _or_the_existing_one(axis, section.existing_kw, plain_inverter(section, section.existing_kw))


def axes_of(scenario: Scenario) -> tuple[Axis, ...]:
    """Make all the axes of a scenario.

    An automatic axis holds only its least size, until `sizing.search.automatic` has seen the site.
    """
    battery = scenario.battery or BatterySection()
    generator = scenario.generator
    grid = scenario.grid
    charges = generator is not None and generator.strategy == "cycle-charging"
    stores = scenario.battery is not None
    kept_full = grid is not None and grid.strategy == "backup"
    inverter = scenario.inverter or InverterSection()
    rules = grid if grid and grid.follows_rules and stores else GridSection()
    charge_to_soc = 1.0 if rules.charge_to_soc is None else rules.charge_to_soc
    return (
        _battery(battery, inverter),
        _pv(scenario),
        _wind(scenario),
        _generator(scenario),
        _axis("battery.soc_min", "soc_min", battery.soc_min)._replace(applies=stores),
        _axis("battery.soc_max", "soc_max", battery.soc_max)._replace(applies=stores),
        _inverter(inverter),
        _level("generator.start_soc", generator and generator.start_soc, stores, 0.0),
        _level("generator.setpoint_soc", generator and generator.setpoint_soc, charges, 1.0),
        _level("grid.reserve_soc", grid and grid.reserve_soc, not kept_full, 1.0 if kept_full else 0.0),
        _level("grid.charge_to_soc", charge_to_soc, rules.charge_between is not None, 0.0),
        _level("grid.shave_to_kw", rules.shave_to_kw, True, 0.0),
    )


def unit_notices(scenario: Scenario) -> Iterator[Notice]:
    """Yield a notice for each size that is no whole number of panels or of battery units."""
    for axis, what in ((_capacity(scenario.battery or BatterySection()), "battery units"), (_pv(scenario), "panels")):
        section, key = axis.key.split(".")
        if axis.unit is None or axis.automatic:
            continue
        given = np.array(values_of(getattr(getattr(scenario, section), key) or 0))
        if np.isnan(units_in(np.maximum(given - axis.existing, 0.0), axis.unit)).any():
            outcome = "The nearest whole sizes are searched" if len(given) > 1 else "It is simulated as it is given"
            subject = f"What {axis.key} adds" if axis.existing else axis.key
            yield WHOLE_UNITS(f"{subject} is not in whole {what} of {axis.unit:g}. {outcome}.", axis.key)
