"""One design of the example house, in the two other programs that are run beside ours."""

from typing import Any

import microgrids

from dispatch.system import System

PV_KWP = 2.4
BATTERY_KWH = 9.6
GENERATOR_KW = 0.5
SOC_MIN = 0.05


def in_microgrids(system: System) -> Any:
    """For `microgrids.simulate`, which runs one year and works out the project's costs from it."""
    return microgrids.Microgrid(
        microgrids.Project(system.years, 0.05, system.step_hours),
        system.load_kw,
        microgrids.DispatchableGenerator(GENERATOR_KW, 0.08, 0.4, 1.7, 700, 0.15, 3000),
        microgrids.Battery(BATTERY_KWH, 300, 2, 20, 3000, 1, 1, 0.08, SOC_MIN),
        {"pv": microgrids.Photovoltaic(PV_KWP, system.pv_kw_per_kwp, 900, 15, 25, 1.0)},
    )


def in_sam(system: System) -> Any:
    """SAM's Battery module over the whole project, with its default cells and their ageing.

    It has no generator, so its grid stands in. PV and battery are on the AC side, with converters that lose
    what ours do on each path.
    """
    from PySAM import Battery, BatteryTools

    model = Battery.default("CustomGenerationBatteryResidential")
    battery = system.battery
    inverter = system.inverter
    model.Lifetime.analysis_period = system.years
    model.SystemOutput.gen = (system.pv_kw(PV_KWP) * inverter.efficiency).tolist()
    model.Load.load = system.load_kw.tolist()
    model.Load.crit_load = [0.0] * len(system.load_kw)
    model.BatteryDispatch.batt_dispatch_choice = 5  # Self-consumption, which is load following.
    model.BatterySystem.batt_ac_dc_efficiency = model.BatterySystem.batt_dc_ac_efficiency = 100
    BatteryTools.battery_model_sizing(model, BATTERY_KWH * battery.max_c_rate, BATTERY_KWH, 48)
    model.BatterySystem.batt_ac_dc_efficiency = 100 * battery.charge_efficiency / inverter.efficiency
    model.BatterySystem.batt_dc_ac_efficiency = 100 * battery.discharge_efficiency * inverter.efficiency
    model.BatterySystem.batt_replacement_capacity = 80
    cells = model.BatteryCell
    cells.batt_minimum_SOC = 100 * SOC_MIN
    cells.batt_maximum_SOC = 100
    cells.batt_initial_SOC = 100
    return model
