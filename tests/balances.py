"""What must hold in every step of a simulated design."""

import numpy as np
from numpy.testing import assert_allclose

from models.bill import read_meter


def check_every_step(system, designs, operation):
    trace = operation.trace
    design = type(designs)(*(column[0] for column in designs))
    battery = system.battery
    inverter = system.inverter
    grid = system.grid

    sources = system.pv_kw(design.pv_kwp) + design.wind_count * system.over_project(system.turbine_kw)
    sources += trace.generator_kw + trace.discharge_kw + trace.import_kw
    losses = trace.inverter_kw * (1 / inverter.efficiency - 1) + trace.charger_kw * (1 - inverter.charger_efficiency)
    uses = system.demand_kw - trace.unserved_kw + trace.charge_kw + trace.export_kw + trace.spilled_kw
    assert_allclose(sources, uses + losses + trace.standby_kw, atol=1e-9)

    gain_kw = trace.charge_kw * battery.charge_efficiency - trace.discharge_kw / battery.discharge_efficiency
    change_kwh = np.diff(trace.stored_kwh, prepend=design.soc_initial * design.capacity_kwh)
    assert_allclose(change_kwh, gain_kw * system.step_hours - trace.fade_loss_kwh - trace.self_discharge_kwh, atol=1e-9)

    assert min(column.min() for column in trace) >= -1e-12
    # Only where the meter ran both ways within a step may the battery and the grid do so too.
    counterflow_kw = system.over_project(system.metered.counterflow_kw) if system.metered else np.zeros(system.steps)
    assert not (np.minimum(trace.charge_kw, trace.discharge_kw) > 0)[counterflow_kw == 0].any()
    assert (np.minimum(trace.import_kw, trace.export_kw) < counterflow_kw + 1e-12).all()
    assert (trace.stored_kwh <= design.soc_max * trace.soh * design.capacity_kwh + 1e-9).all()
    assert (trace.unserved_kw <= system.demand_kw + 1e-9).all()
    mains_up = np.resize(system.mains_up, system.steps)
    may_charge = battery.may_charge(system.over_project(system.battery_temperature_c))
    may_run = 1 if system.quiet is None else np.resize(~system.quiet, system.steps)
    limits = {
        "discharge_kw": battery.max_c_rate * design.capacity_kwh,
        "charge_kw": battery.charge_c_rate * design.capacity_kwh * may_charge,
        "inverter_kw": design.inverter_kw,
        "charger_kw": design.charger_kw,
        "standby_kw": design.standby_kw,
        "generator_kw": design.generator_kw * may_run,
        "import_kw": np.where(mains_up, grid.import_kw + counterflow_kw, 0) if grid else 0,
        "export_kw": np.where(mains_up, grid.export_kw + counterflow_kw, 0) if grid else 0,
    }
    assert [name for name, limit in limits.items() if (getattr(trace, name) > limit + 1e-9).any()] == []
    running_kw = trace.generator_kw[trace.generator_kw > 0]
    assert grid or len(running_kw)
    assert (running_kw >= system.generator.min_load * design.generator_kw - 1e-9).all()
    for name in ("spilled", "standby"):
        totals = getattr(operation.yearly, f"{name}_kwh")[0]
        assert_allclose(system.by_year(getattr(trace, f"{name}_kw")), totals, atol=1e-7)
    if grid:
        from_the_flows = read_meter(grid.tariff, trace.import_kw, trace.export_kw, system.years)
        assert_allclose(np.array(operation.readings)[:, 0], from_the_flows, atol=1e-9)
