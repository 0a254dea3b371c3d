"""One design's run as tables: by step, by month, by year and by part."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from dispatch.accounts import all_outlays, bought_sizes, outlays, total_cash_flow, total_present_costs, yearly_fuel_l
from dispatch.system import Designs, Existing, Operation, System, Trace
from models.ageing.profile import Profile
from models.bill import Bill
from sizing.scenario.site import Scenario
from sizing.search.record import Design
from sizing.site.build import Site
from sizing.studies.simulate.on_grid import charges

_COSTS = ["capital_cost", "replacement_cost", "om_cost", "fuel_cost", "salvage_value", "grid_cost", "grant"]
_LATER_COLUMNS = ("self_discharge_kwh", "standby_kw", "import_kw", "export_kw")
"""They come last, so that a program that counts the columns of a released trajectory.csv still finds them."""
_MONTHLY = ("load", "pv", "wind", "generator", "unserved", "spilled", "import", "export")


def trajectory_table(site: Site, design: Design, capacity_kwh: float, trace: Trace) -> pd.DataFrame:
    """Make the table of every step of the project."""
    system = site.system
    timeline = site.timeline
    steps = np.arange(system.steps)
    load_kw = system.demand_kw
    soh = trace.soh if design.capacity_kwh else np.full(system.steps, np.nan)
    return pd.DataFrame(
        {
            "time": pd.date_range(timeline.times[0], periods=system.steps, freq=f"{timeline.step_minutes}min"),
            "year": steps // (system.steps // system.years) + 1,
            "input_time": timeline.times[steps % len(timeline.times)].tz_convert(timeline.zone),
            "load_kw": load_kw,
            "pv_kw": system.pv_kw(design.pv_kwp),
            "wind_kw": design.wind_count * system.over_project(system.turbine_kw),
            **{name: values for name, values in trace._asdict().items() if name not in _LATER_COLUMNS},
            "soh": soh,
            "soc": np.clip(trace.stored_kwh / (soh * capacity_kwh), 0.0, 1.0),
            "temperature_c": system.over_project(system.battery_temperature_c),
            **{name: getattr(trace, name) for name in _LATER_COLUMNS},
            "switched_off_kw": system.grown_load_kw - load_kw,
        },
        copy=False,
    )


def _without_the_unknown(table: pd.DataFrame, system: System) -> pd.DataFrame:
    """Blank the load and the panels' output where only the meter tells of them, since it misses a part of both."""
    return table if system.load_is_whole else table.assign(load_kwh=np.nan, pv_kwh=np.nan)


def years_table(
    site: Site, designs: Designs, operation: Operation, trajectory: pd.DataFrame, bill: Bill
) -> pd.DataFrame:
    """Make the table of each year's energies, health, fuel and bills."""
    system = site.system
    columns = {name: values[0] for name, values in operation.yearly._asdict().items()}
    standby_kwh = columns.pop("standby_kwh")
    years = pd.DataFrame(
        {
            "year": np.arange(1, system.years + 1),
            **{f"{name}_kwh": system.by_year(trajectory[f"{name}_kw"].to_numpy()) for name in ("load", "pv", "wind")},
            **columns,
            "fuel_l": yearly_fuel_l(system, designs, operation)[0],
            "standby_kwh": standby_kwh,
            **{f"{name}_kwh": system.by_year(trajectory[f"{name}_kw"].to_numpy()) for name in ("import", "export")},
            **charges(bill, 1),
        }
    )
    years["soh"] = years["soh"].where(np.full(system.years, designs.capacity_kwh[0] > 0))
    return _without_the_unknown(years.astype({"generator_starts": int}), system)


def months_table(site: Site, trajectory: pd.DataFrame, before: Bill, after: Bill) -> pd.DataFrame:
    """Make the table of each month's energies and bills, as means over the years."""
    system = site.system
    timeline = site.timeline
    month = np.resize(timeline.clock.month - 1, system.steps)
    table: dict[str, Any] = {"month": np.arange(1, 13)}
    for name in _MONTHLY:
        table[f"{name}_kwh"] = np.bincount(month, trajectory[f"{name}_kw"], 12) * system.step_hours / system.years
    table |= {name: amounts / system.years for name, amounts in charges(after, 0).items()}
    table |= {f"{name}_before": amounts / system.years for name, amounts in charges(before, 0).items()}
    return _without_the_unknown(pd.DataFrame(table), system)


def costs_table(site: Site, designs: Designs, operation: Operation) -> pd.DataFrame:
    """Make the table of each part's present costs."""
    rows = []
    for part, paid in outlays(site.system, site.prices, designs, operation).items():
        costs = total_present_costs(site.prices.finance, paid)
        rows.append([part, *(float(value[0]) for value in (*costs, costs.npc))])
    return pd.DataFrame(rows, columns=["part", *_COSTS, "npc"])[["part", *_COSTS[:-2], "npc", *_COSTS[-2:]]]


def cash_flow_table(site: Site, designs: Designs, operation: Operation) -> pd.DataFrame:
    """Make the table of what is paid in each year."""
    flow = total_cash_flow(site.prices.finance, all_outlays(site.system, site.prices, designs, operation))
    return pd.DataFrame(np.transpose(flow), columns=_COSTS).rename_axis("year").reset_index()


def ageing_profile_of(system: System, designs: Designs, trace: Trace) -> Profile:
    """Return what the battery of the first design went through."""
    soc = np.concatenate([designs.soc_initial[:1], trace.stored_kwh / (trace.soh * designs.capacity_kwh[0])])
    return Profile(
        np.full(system.steps, system.step_hours), soc, system.over_project(system.battery_temperature_c), trace.soh
    )


class _Item(NamedTuple):
    name: str
    quantity: float
    size: float | None
    """The size of all of them together."""
    unit: str


def _items(scenario: Scenario, design: Design, bought: dict[str, float]) -> dict[str, _Item]:
    pv = scenario.pv
    battery = scenario.battery
    wind = scenario.wind
    panels = f"PV panel, {pv.panel_w:g} W" if pv and design.pv_panels else "PV array"
    units = (
        f"Battery unit, {battery.unit_kwh:g} kWh"
        if battery and design.battery_units
        else design.battery_name or "Battery"
    )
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
    """Make the bill of materials, which adds up to the capital cost. `designs` holds just this design."""
    capital = costs.set_index("part")["capital_cost"]
    bought = {part: round(float(size[0]), 9) for part, size in bought_sizes(existing, designs).items()}
    rows = [
        (part, *item, capital[part] / item.quantity, capital[part])
        for part, item in _items(scenario, design, bought).items()
        if item.size or capital.get(part)
    ]
    return pd.DataFrame(rows, columns=["part", "name", "quantity", "size", "unit", "cost_each", "cost"])
