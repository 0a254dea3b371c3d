"""The balance between the DC bus and the AC side, for all code that needs it but the NumPy reference.

The kernel and the planners compile these formulas, and NumPy runs them on arrays. The two bounds at the end follow from
the balance alone, and so need no simulation.
"""

import numpy as np

from dispatch.parameters import StepLimits
from dispatch.system import Designs, System
from models.elementwise import Value, formula, minimum, where
from models.equipment import Inverter
from models.units import Floats


@formula
def inverter_output(inverter: Inverter, limits: StepLimits, bus_spare: Value) -> Value:
    """Return the AC energy that the inverter makes of what the bus can spare in a step."""
    return minimum(bus_spare * inverter.efficiency, limits.inverter)


@formula
def ac_needed(inverter: Inverter, limits: StepLimits, load: Value, bus_wants: Value) -> Value:
    """Return what the generator or the grid must give for the load, and for the bus to get what it wants.

    Where `bus_wants` is negative, the bus has energy to spare. A negative result is a surplus on the AC side.
    """
    charger_input = minimum(bus_wants * inverter.inverse_charger_efficiency, limits.charger)
    return load + where(bus_wants > 0.0, charger_input, -inverter_output(inverter, limits, -bus_wants))


@formula
def bus_gain(inverter: Inverter, ac_spare: Value) -> Value:
    """Return what the bus gains from a surplus on the AC side, or loses to a deficit there. No rating limits it."""
    return where(ac_spare > 0.0, ac_spare * inverter.charger_efficiency, ac_spare * inverter.inverse_efficiency)


@formula
def forming_limit(inverter: Inverter, limits: StepLimits, dc_load: Value) -> Value:
    """Return the most AC load for which the battery forms the grid, while it also carries `dc_load`."""
    return minimum((limits.discharge - dc_load) * inverter.efficiency, limits.inverter)


def _dc_load_kw(system: System) -> Floats | float:
    return 0.0 if system.dc_share is None else system.demand_kw * system.over_project(system.dc_share)


def _load_left_kw(system: System, design: Designs) -> Floats:
    """Return the AC load that AC-coupled PV and a generator that runs whenever it may leave to the inverter."""
    may_run = 1.0 if system.quiet is None else np.resize(~system.quiet, system.steps)
    ac_pv_kw = system.pv_kw(design.pv_kwp[0]) if system.pv_on_ac else 0.0
    generator_kw = design.generator_kw[0] * system.generator.output_per_rated_kw
    return np.asarray(system.demand_kw - _dc_load_kw(system) - generator_kw * may_run - ac_pv_kw)


def beyond_inverter_kwh(system: System, design: Designs) -> float:
    """Return the load of an off-grid project that is above what the inverter and the AC side deliver together."""
    excess_kw = _load_left_kw(system, design) - design.inverter_kw[0]
    return float(excess_kw[excess_kw > system.negligible_kw].sum() * system.step_hours)


def generation_deficit_kwh(system: System, design: Designs) -> float:
    """Return the load of an off-grid project that goes unserved even if every surplus is stored."""
    load_kw = _load_left_kw(system, design)
    dc_pv_kw = 0.0 if system.pv_on_ac else system.pv_kw(design.pv_kwp[0])
    wind_kw = design.wind_count[0] * system.over_project(system.turbine_kw)
    from_ac_kw = bus_gain(system.inverter, np.minimum(-load_kw, design.charger_kw[0]))
    standby_kw = np.where(load_kw > 0, design.standby_kw[0], 0.0)
    surplus_kw = dc_pv_kw + wind_kw + from_ac_kw - standby_kw - _dc_load_kw(system)
    stored_kw = system.battery.round_trip * np.maximum(surplus_kw, 0.0).sum()
    deficit_kw = np.maximum(-surplus_kw, 0.0).sum() - stored_kw
    return max(float(deficit_kw) * system.inverter.efficiency * system.step_hours, 0.0)
