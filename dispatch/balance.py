"""Bounds on unserved energy that no battery can beat. They need no simulation."""

import numpy as np

from dispatch.system import System


def beyond_inverter_kwh(system: System, generator_kw: float) -> float:
    """The load, over the project, above what inverter and generator can deliver together."""
    excess_kw = system.over_project(system.load_kw) - system.inverter.kw - generator_kw
    return float(excess_kw[excess_kw > system.negligible_kw].sum() * system.step_hours)


def generation_deficit_kwh(system: System, pv_kwp: float, wind_count: float, generator_kw: float) -> float:
    """The load, over the project, that is left when every surplus is stored and the generator never rests."""
    inverter, battery = system.inverter, system.battery
    beyond_generator_kw = system.over_project(system.load_kw) - generator_kw
    surplus_kw = (
        system.pv_kw(pv_kwp)
        + wind_count * system.over_project(system.turbine_kw)
        + np.clip(-beyond_generator_kw, 0.0, inverter.charger_kw) * inverter.charger_efficiency
        - np.maximum(beyond_generator_kw, 0.0) / inverter.efficiency
    )
    deficit_kw = np.maximum(-surplus_kw, 0.0).sum() - battery.round_trip * np.maximum(surplus_kw, 0.0).sum()
    return max(float(deficit_kw) * inverter.efficiency * system.step_hours, 0.0)
