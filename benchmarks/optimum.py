"""A site's least bill plus wear, by Pyomo and HiGHS. It shares no code with the planners."""

from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo
from pyomo.contrib.appsi.solvers import Highs

from dispatch.system import Designs, System


class Optimum(NamedTuple):
    cost: float
    """Energy, demand and wear. Fixed charges are left out."""
    solver_seconds: float


def _model(system: System, design: Any, wear_per_kwh: float, holding_per_kwh_hour: float) -> Any:
    battery = system.battery
    inverter = system.inverter
    grid = system.grid
    hours = system.step_hours
    assert grid is not None
    tariff = grid.tariff
    steps = range(system.steps)
    capacity = design.capacity_kwh
    load = system.demand_kw
    pv = system.pv_kw(design.pv_kwp)
    ac_pv = pv * system.pv_on_ac
    on_bus = pv - ac_pv + design.wind_count * system.over_project(system.turbine_kw)
    buy = system.over_project(tariff.buy_per_kwh)
    sell = system.over_project(tariff.sell_per_kwh)
    spare = ac_pv + (on_bus - design.standby_kw) * inverter.efficiency - load
    may_charge = battery.may_charge(system.over_project(system.battery_temperature_c))
    most_charge = battery.charge_c_rate * capacity * may_charge
    if not grid.charge_from_grid:
        left = ac_pv - load
        surplus = (
            on_bus - design.standby_kw + np.minimum(left * inverter.charger_efficiency, left / inverter.efficiency)
        )
        most_charge = np.minimum(most_charge, np.maximum(surplus, 0))
    most_export = grid.export_kw if grid.export_from_battery else np.clip(spare, 0, grid.export_kw)

    def up_to(limit: Any) -> Any:
        limits = np.broadcast_to(limit, len(steps)).tolist()
        return pyo.Var(steps, bounds=lambda _, t: (0, limits[t]))

    m = pyo.ConcreteModel()
    m.bought = up_to(grid.import_kw)
    m.sold = up_to(most_export)
    m.ac_pv = up_to(ac_pv)
    m.on_bus = up_to(on_bus)
    m.inverter = up_to(design.inverter_kw)
    m.charger = up_to(design.charger_kw)
    m.charge = up_to(most_charge)
    m.discharge = up_to(battery.max_c_rate * capacity)
    m.stored = pyo.Var(steps, bounds=(max(design.soc_min, design.reserve_soc) * capacity, design.soc_max * capacity))
    m.peak = pyo.Var(range(len(tariff.demand_charges)), bounds=(0, None))
    m.rules = pyo.ConstraintList()
    for t in steps:
        before = m.stored[t - 1] if t else design.soc_initial * capacity
        gain = battery.charge_efficiency * m.charge[t] - m.discharge[t] / battery.discharge_efficiency
        into_bus = m.on_bus[t] + inverter.charger_efficiency * m.charger[t] + m.discharge[t]
        m.rules.add(m.stored[t] == before + hours * gain)
        m.rules.add(into_bus == m.charge[t] + m.inverter[t] / inverter.efficiency + design.standby_kw)
        m.rules.add(m.bought[t] + m.ac_pv[t] + m.inverter[t] == load[t] + m.sold[t] + m.charger[t])
    for number, charge in enumerate(tariff.demand_charges):
        for t in np.flatnonzero(np.isin(tariff.bucket, charge.buckets)).tolist():
            m.rules.add(m.bought[t] <= m.peak[number])
    wear = wear_per_kwh / battery.discharge_efficiency
    m.cost = pyo.Objective(
        expr=hours * sum(buy[t] * m.bought[t] - sell[t] * m.sold[t] + wear * m.discharge[t] for t in steps)
        + hours * holding_per_kwh_hour * sum(m.stored.values())
        + sum(charge.per_kw * m.peak[number] for number, charge in enumerate(tariff.demand_charges))
    )
    return m


def optimum(system: System, designs: Designs, wear_per_kwh: float = 0.0, holding_per_kwh_hour: float = 0.0) -> Optimum:
    """Of the first design, with no fade and no outage. Wear is priced by the kWh in the cells."""
    model = _model(system, Designs(*np.transpose(designs)[0].tolist()), wear_per_kwh, holding_per_kwh_hour)
    solver = Highs()
    solver.solve(model)
    return Optimum(pyo.value(model.cost), solver._solver_model.getRunTime())
