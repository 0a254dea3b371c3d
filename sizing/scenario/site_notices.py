"""Notices about a site's settings that run, but may well not be what was meant. They span its sections."""

from collections.abc import Iterator
from typing import get_args

from dispatch.system import Foresight
from sizing.notices import Code, Notice, PlainWords, Rank, Severity
from sizing.scenario.battery import ASSUMED_VOLTAGE, BatterySection
from sizing.scenario.document import parts_of
from sizing.scenario.grid import RULE_KEYS, GridSection
from sizing.scenario.inverter import InverterSection
from sizing.scenario.sections import ignored
from sizing.scenario.site import Scenario, has_use_for_an_inverter
from sizing.scenario.values import values_of

NO_PRICE = Code(
    "no-price",
    "A part has no price, and counts as free.",
    rank=Rank(Severity.GRAVE, 220),
    for_clients=PlainWords("Some things have no price, so the costs are too low.", "Give each its price."),
    advice="Give each its price.",
)
_PRICES = {
    "pv": ["cost_per_kwp"],
    "wind": ["cost_each"],
    "battery": ["cost_per_kwh"],
    "generator": ["cost_per_kw", "fuel_price_per_l"],
    "inverter": ["cost_per_kw"],
}
_SIZES = {
    "pv": ("total_kwp", "existing_kwp"),
    "wind": ("total_count", "existing_count"),
    "inverter": ("total_kw", "existing_kw"),
}
NO_STANDBY = Code(
    "no-standby",
    "The inverter is taken to draw nothing while idle, which no real one does.",
    rank=Rank(Severity.COSTLY, 170),
    for_clients=PlainWords("The inverter's own use of power is left out.", "Take it from the datasheet."),
)


def _buys_none(scenario: Scenario, name: str) -> bool:
    """Return whether the part is wholly there already. Its replacements then cost every design the same."""
    section = getattr(scenario, name)
    total_key, existing_key = _SIZES[name]
    existing = getattr(section, existing_key)
    if name == "inverter" and not scenario.has_existing_dc_parts:  # Only a design that adds some would replace it.
        return False
    return bool(existing) and values_of(getattr(section, total_key) or 0) == [existing]


def _why_no_inverter_is_bought(scenario: Scenario) -> str | None:
    if not (has_use_for_an_inverter(scenario) or scenario.pv_on_ac):
        return "the load is on the DC side, so no inverter is bought. A charger's price goes into project.fixed_cost"
    other_dc_parts = scenario.wind or (scenario.pv and not scenario.pv_on_ac)
    if scenario.battery and scenario.battery.includes_inverters and not other_dc_parts:
        return "each of battery.options includes its inverter"
    return None


def _inverter_notices(scenario: Scenario, inverter: InverterSection) -> Iterator[Notice]:
    products = [each for each in (scenario.battery and scenario.battery.options) or [] if each.kw]
    lacks_standby = any(each.standby_w is None for each in products) and "standby_w" not in inverter.model_fields_set
    if why := _why_no_inverter_is_bought(scenario):
        keys = ["cost_per_kw", "replacement_cost_per_kw", "om_per_kw_year", "life_years", "options"]
        yield from ignored("inverter", inverter, [*keys, "kw"] if products else [*keys, "standby_w"], why)
    elif not inverter.states_standby:
        lacks_standby = True
    if lacks_standby:
        yield NO_STANDBY(
            "inverter.standby_w is not set, so the inverter is taken to draw nothing while idle. Real ones draw "
            "10 to 50 W, or 90 to 440 kWh a year, which can call for a much larger battery. See its datasheet.",
            "inverter.standby_w",
        )


def _grid_notices(scenario: Scenario, grid: GridSection) -> Iterator[Notice]:
    rules = list(RULE_KEYS)
    if grid.strategy == "backup":
        yield from ignored("grid", grid, ["reserve_soc", *rules], "a backup battery is kept full")
    elif not grid.follows_rules:
        yield from ignored("grid", grid, rules, f'"{grid.strategy}" chooses its own hours and levels')
    elif not scenario.battery:
        yield from ignored("grid", grid, rules, "there is no battery")
    elif grid.charge_to_soc and max(values_of(grid.charge_to_soc)) <= min(values_of(scenario.battery.soc_min)):
        yield from ignored("grid", grid, ["charge_to_soc"], "the battery never falls below battery.soc_min")
    if grid.export_from_battery and not grid.sells_stored_energy:
        why = f'"{grid.strategy}" never sells stored energy'
        if grid.follows_rules:
            why += " without grid.sell_between"
        yield from ignored("grid", grid, ["export_from_battery"], why)
    if not grid.sells_stored_energy:
        yield from ignored("grid", grid, ["sell_grid_energy"], "the battery sells nothing")


def _unpriced(scenario: Scenario) -> Iterator[str]:
    for name, keys in _PRICES.items():
        section = getattr(scenario, name)
        if section is None or (name in _SIZES and _buys_none(scenario, name)):
            continue
        # An inverter with no size is only a loss, and nothing to buy.
        if name == "inverter" and (section.total_kw is None or _why_no_inverter_is_bought(scenario)):
            continue
        for key in keys:
            by_product = key.startswith("cost_") and getattr(section, "options", None)
            if key not in section.model_fields_set and not by_product:
                yield f"{name}.{key}"


def notices_of(scenario: Scenario) -> Iterator[Notice]:
    """Yield notices about settings that run, but may well not be what was meant."""
    generator = scenario.generator
    grid = scenario.grid
    if unpriced := list(_unpriced(scenario)):
        yield NO_PRICE(f"These prices are not set, and so are counted as free: {', '.join(unpriced)}.", unpriced[0])
    for part in parts_of(scenario):
        yield from part.notices()
    if scenario.inverter:
        yield from _inverter_notices(scenario, scenario.inverter)
    battery = scenario.battery or BatterySection()
    if any(load.gives_amps for load in scenario.loads.values()) and "voltage_v" not in battery.model_fields_set:
        text = f"battery.voltage_v is not set, so the appliances' amps are taken at {battery.voltage_v:g} V."
        yield ASSUMED_VOLTAGE(text, "battery.voltage_v")
    if generator and not scenario.battery:
        yield from ignored("generator", generator, ["start_soc", "helps_with_peaks"], "there is no battery")
    if scenario.on_grid and generator and generator.strategy in get_args(Foresight):
        why = "on a grid the generator only follows the load, when the mains and the battery fall short"
        yield from ignored("generator", generator, ["strategy"], why)
    if not scenario.on_grid:
        yield from ignored("load", scenario.load, ["critical_share"], "there is no grid")
    if grid:
        yield from _grid_notices(scenario, grid)
