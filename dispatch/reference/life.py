"""The loop that takes all designs through the project, step by step."""

from collections.abc import Iterator
from itertools import islice, repeat

import numpy as np

from dispatch.reference.batteries import Batteries
from dispatch.reference.step import Flows, dispatch, inputs_at
from dispatch.system import Designs, Operation, Setpoints, System, Trace, Yearly, battery_renewal
from models.bill import MeterReadings
from models.tariff import Tariff
from models.units import DAYS_PER_YEAR, Floats


def _add_step(yearly: Yearly, year: int, flows: Flows, run_steps: Floats, efc: Floats, hours: float) -> None:
    yearly.unserved_kwh[:, year] += flows.unserved_kw * hours
    yearly.unserved_hours[:, year] += (flows.unserved_kw > 0) * hours
    yearly.generator_kwh[:, year] += flows.generator_kw * hours
    yearly.generator_hours[:, year] += flows.runs * hours
    yearly.generator_starts[:, year] += run_steps == 1
    yearly.spilled_kwh[:, year] += flows.spilled_kw * hours
    yearly.standby_kwh[:, year] += flows.standby_kw * hours
    yearly.battery_efc[:, year] += efc


def _meter_step(readings: MeterReadings, tariff: Tariff, year: int, step: int, flows: Flows) -> None:
    t = step % len(tariff.bucket)
    at = np.s_[:, year, tariff.bucket[t]]
    import_kwh = flows.import_kw * tariff.step_hours
    export_kwh = flows.export_kw * tariff.step_hours
    readings.import_kwh[at] += import_kwh
    readings.export_kwh[at] += export_kwh
    readings.peak_kw[at] = np.maximum(readings.peak_kw[at], flows.import_kw)
    readings.bought[at] += import_kwh * tariff.buy_per_kwh[t]
    readings.sold[at] += export_kwh * tariff.sell_per_kwh[t]


def _planned_setpoints(system: System, batteries: Batteries, run_steps: Floats) -> Iterator[Setpoints | None]:
    """Yield each step's setpoints. A month is planned when its first step is asked for, from the state then."""
    if not system.foresight:
        yield from repeat(None)
    from dispatch.mpc.planner import Planner

    planner = Planner(system, batteries.designs)
    rows = range(batteries.designs.size)
    for day, _ in planner.months(0, len(system.pv_health_by_day)):
        month = planner.plan_month(rows, day, batteries.deliverable_kwh, batteries.soh, run_steps)
        yield from (Setpoints(*step) for step in month.transpose(1, 2, 0))


def simulate(system: System, designs: Designs, trace: bool = False) -> Operation:
    """Run all designs through the project, and on until each one's first battery is worn out."""
    batteries = Batteries(system, designs)
    grid = system.grid
    yearly = Yearly(*np.zeros((len(Yearly._fields), designs.size, system.years)))
    buckets = grid.tariff.buckets if grid else 0
    readings = MeterReadings(*np.zeros((len(MeterReadings._fields), designs.size, system.years, buckets)))
    rows = np.zeros((system.steps if trace else 0, len(Trace._fields)))
    run_steps = np.zeros(designs.size)
    life_used = np.zeros(designs.size)
    setpoints_by_step = _planned_setpoints(system, batteries, run_steps)

    for day in range(len(system.pv_health_by_day)):
        year = day // DAYS_PER_YEAR
        todays = list(islice(setpoints_by_step, system.steps_per_day))
        losses = {"fade_loss_kwh": batteries.shed_above_ceiling(), "self_discharge_kwh": batteries.self_discharge()}
        for step, setpoints in enumerate(todays, day * system.steps_per_day):
            inputs = inputs_at(system, designs, step, system.mains_up[step % len(system.mains_up)])
            flows = dispatch(system, designs, batteries, inputs, run_steps, setpoints)
            efc = batteries.run(flows.charge_kw, flows.discharge_kw, step % len(system.load_kw))
            if grid and grid.sells_only_own_energy:
                batteries.count_own_energy(flows.own_gain_kw)
            run_steps[:] = np.where(flows.runs, run_steps + 1, 0)
            if year < system.years:
                _add_step(yearly, year, flows, run_steps, efc, system.step_hours)
                if grid:
                    _meter_step(readings, grid.tariff, year, step, flows)
            if step < len(rows):
                values = flows._asdict() | losses | {"stored_kwh": batteries.stored_kwh, "soh": batteries.soh}
                rows[step] = [values[name][0] for name in Trace._fields]
                losses = dict.fromkeys(losses, np.zeros(1))

        ended_day = batteries.review(day + 1)
        if year < system.years:
            yearly.soh[:, year] = batteries.soh
            yearly.stored_kwh[:, year] = batteries.stored_kwh
        batteries.replace(ended_day)
        if day + 1 == system.days:
            life_used = batteries.model.life_used(batteries.state)
        if day + 1 >= system.days and not np.isnan(batteries.first_life_days[batteries.present]).any():
            break

    renewal = battery_renewal(system, batteries.replaced_at_days, batteries.first_life_days, life_used)
    life_years = batteries.first_life_days / DAYS_PER_YEAR
    return Operation(yearly, life_years, renewal, Trace(*rows.T) if trace else None, readings if grid else None)
