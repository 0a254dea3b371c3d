"""the first year's energy in SAM and here, for one design of the example house."""

import numpy as np

import sizing
from benchmarks.measure import header, row
from benchmarks.peers import BATTERY_KWH, PV_KWP, SOC_MIN, in_sam
from benchmarks.systems import HOUSE
from models.units import HOURS_PER_YEAR
from sizing.scenario.loading import sizing_scenario
from sizing.site.build import build_site

_ON_PV_ALONE = {"wind": None, "generator": None, "pv.kwp": PV_KWP, "battery.capacity_kwh": BATTERY_KWH}


def main() -> None:
    scenario = sizing_scenario(HOUSE, {**_ON_PV_ALONE, "battery.soc_min": SOC_MIN, "battery.soc_max": 1})
    system = build_site(scenario).system
    ours = sizing.simulate(scenario)
    sam = in_sam(system)
    steps = ours.trajectory[:HOURS_PER_YEAR]
    sam.execute()

    def first_year(name: str) -> float:
        return float(np.sum(getattr(sam.Outputs, name)[:HOURS_PER_YEAR]))

    from_battery_kwh = steps["discharge_kw"].sum() * system.inverter.efficiency
    header("First year", "SAM", "Here")
    row("Load served by the battery, kWh", f"{first_year('batt_to_load'):.1f}", f"{from_battery_kwh:.1f}")
    row("From the grid, or unserved, kWh", f"{first_year('grid_to_load'):.1f}", f"{steps['unserved_kw'].sum():.1f}")
    health = sam.Outputs.batt_capacity_percent[HOURS_PER_YEAR - 1]
    row("Capacity left, under different models", f"{health:.1f} %", f"{100 * ours.years['soh'][0]:.1f} %")
