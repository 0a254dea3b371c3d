"""The bill of materials, which lists what is bought and adds up to the capital cost."""

from typing import NamedTuple

import pandas as pd

from dispatch.accounts import bought_sizes
from dispatch.system import Designs, Existing
from sizing.scenario.site import Scenario
from sizing.search.record import Design


class _Item(NamedTuple):
    name: str
    quantity: float
    size: float | None
    """Of all of them together."""
    unit: str


def _items(scenario: Scenario, design: Design, bought: dict[str, float]) -> dict[str, _Item]:
    pv = scenario.pv
    battery = scenario.battery
    wind = scenario.wind
    panels = f"PV panel, {pv.panel_w:g} W" if pv and design.pv_panels else "PV array"
    units = f"Battery unit, {battery.unit_kwh:g} kWh" if battery and design.battery_units else "Battery"
    turbine = f"Wind turbine, {wind.turbine}" if wind and wind.turbine else "Wind turbine"
    converter = "PV inverter" if scenario.pv_on_ac else "Charge controller"
    converter_kwp = bought["pv"] if pv and pv.converter_cost_per_kwp else 0.0
    return {
        "pv": _Item(panels, design.pv_panels or 1, bought["pv"], "kWp"),
        "pv_converter": _Item(converter, 1, converter_kwp, "kWp"),
        "battery": _Item(units, design.battery_units or 1, design.capacity_kwh, "kWh"),
        "inverter": _Item(design.inverter_name or "Inverter-charger", 1, bought["inverter"], "kW"),
        "generator": _Item(design.generator_name or "Generator", 1, bought["generator"], "kW"),
        "wind": _Item(turbine, round(bought["wind"]), bought["wind"], "turbines"),
        "fixed": _Item("Installation and other fixed costs", 1, None, ""),
    }


def parts_table(
    scenario: Scenario, existing: Existing, design: Design, designs: Designs, costs: pd.DataFrame
) -> pd.DataFrame:
    """`designs` holds just this design."""
    capital = costs.set_index("part")["capital_cost"]
    bought = {part: round(float(size[0]), 9) for part, size in bought_sizes(existing, designs).items()}
    rows = [
        (part, *item, capital[part] / item.quantity, capital[part])
        for part, item in _items(scenario, design, bought).items()
        if item.size or capital.get(part)
    ]
    return pd.DataFrame(rows, columns=["part", "name", "quantity", "size", "unit", "cost_each", "cost"])
