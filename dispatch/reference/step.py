"""One step, in the stages of docs/models.md."""

from typing import NamedTuple

import numpy as np

from dispatch.reference.batteries import Batteries
from dispatch.system import Designs, Order, System
from models.elementwise import Value
from models.units import ROUNDING, Flags, Floats


class Moment(NamedTuple):
    """What time brings. Each is one value for all designs, or has one for each."""

    load_kw: Value
    pv_kw: Value
    wind_kw: Value
    may_charge: Value
    usable_share: Value
    may_run: Value
    mains_up: Value


class Flows(NamedTuple):
    generator_kw: Floats
    inverter_kw: Floats
    charger_kw: Floats
    charge_kw: Floats
    discharge_kw: Floats
    unserved_kw: Floats
    spilled_kw: Floats
    standby_kw: Floats
    import_kw: Floats
    export_kw: Floats
    runs: Flags


def moment_at(system: System, designs: Designs, step: Value, mains_up: Value) -> Moment:
    """`step` counts from the project's start."""
    t, day = step % len(system.load_kw), step // system.steps_per_day
    share = np.where(mains_up, 1.0, system.grid.critical_share) if system.grid else 1.0
    temperature_c, minds_the_cold = system.battery_temperature_c[t], system.battery.minds_the_cold
    return Moment(
        load_kw=system.load_kw[t] * system.load_growth_by_day[day] * share,
        pv_kw=system.working_kwp(designs.pv_kwp, day) * system.pv_kw_per_kwp[t],
        wind_kw=designs.wind_count * system.turbine_kw[t],
        may_charge=system.battery.may_charge(temperature_c),
        usable_share=system.battery.usable_share(temperature_c) if minds_the_cold else 1.0,
        may_run=True if system.quiet is None else ~system.quiet[t],
        mains_up=mains_up,
    )


def _needs_forming(system: System, designs: Designs, moment: Moment) -> Flags:
    """Whether the renewables depend on a generator to form the grid, because neither mains nor battery does."""
    battery_kw = designs.capacity_kwh * system.battery.max_c_rate * system.inverter.efficiency
    too_weak = moment.load_kw > np.minimum(battery_kw, designs.inverter_kw) + system.negligible_kw
    if system.grid:
        return np.asarray(too_weak & np.logical_not(moment.mains_up))
    return np.asarray(too_weak & (designs.pv_kwp > 0) & system.pv_on_ac)


def dispatch(
    system: System,
    designs: Designs,
    batteries: Batteries,
    moment: Moment,
    run_steps: Floats,
    order: Order | None = None,
) -> Flows:
    """`run_steps` says for how many steps in a row each generator has run. `order` is the plan's, if there is one."""
    inverter, generator, grid, negligible_kw = system.inverter, system.generator, system.grid, system.negligible_kw
    can_deliver_kw, can_absorb_kw = (
        batteries.can_deliver_kw(moment.usable_share),
        batteries.can_absorb_kw(moment.may_charge),
    )
    import_limit_kw = np.where(moment.mains_up, grid.import_kw, 0.0) if grid else 0.0
    export_limit_kw = np.where(moment.mains_up, grid.export_kw, 0.0) if grid else 0.0

    # 1. Renewables need something to form the grid. PV on the AC side lowers the load, which may then be negative.
    needs_forming = _needs_forming(system, designs, moment)
    is_dark = needs_forming & np.logical_not((designs.generator_kw > 0) & moment.may_run)
    pv_kw = np.where(is_dark, 0.0, moment.pv_kw)
    wind_kw = np.where(is_dark, 0.0, moment.wind_kw) if grid else moment.wind_kw
    shut_down_kw = (moment.pv_kw - pv_kw) + (moment.wind_kw - wind_kw)
    load_kw = moment.load_kw - pv_kw * system.pv_on_ac
    bus_kw = pv_kw * (not system.pv_on_ac) + wind_kw - designs.standby_kw

    def ac_needed_kw(battery_kw: Value, load_kw: Value = load_kw, bus_kw: Value = bus_kw) -> Floats:
        """From the generator or the grid, so that the battery takes this, or gives it where it is negative."""
        through_charger = np.minimum((battery_kw - bus_kw) / inverter.charger_efficiency, designs.charger_kw)
        through_inverter = np.minimum((bus_kw - battery_kw) * inverter.efficiency, designs.inverter_kw)
        return np.asarray(load_kw + np.where(battery_kw > bus_kw, through_charger, -through_inverter))

    # 2. What renewables, the battery and the grid cannot give is short.
    can_invert_kw = np.minimum(inverter.efficiency * np.maximum(bus_kw + can_deliver_kw, 0.0), designs.inverter_kw)
    short_kw = load_kw - can_invert_kw - import_limit_kw

    # 3. The generator makes up what it can, and the rest is unserved.
    by_soc = batteries.present & np.logical_not(moment.mains_up)
    soc = batteries.soc
    low = by_soc & (soc < designs.start_soc - ROUNDING)
    if generator.cycle_charging:
        wanted_kw = ac_needed_kw(batteries.can_absorb_kw(moment.may_charge, designs.setpoint_soc)) - import_limit_kw
        goes_on = by_soc & (run_steps > 0) & (soc < np.minimum(designs.setpoint_soc, designs.soc_max) - ROUNDING)
    else:
        wanted_kw = ac_needed_kw(np.where(low, 0.0, -can_deliver_kw)) - import_limit_kw
        goes_on = False
    too_soon_to_stop = (run_steps > 0) & (run_steps < system.min_run_steps)
    called = (short_kw > negligible_kw) | ((low | goes_on) & (wanted_kw > negligible_kw)) | too_soon_to_stop
    called |= needs_forming
    if order:
        called |= order.generator_kwh > 0
        wanted_kw = np.maximum(wanted_kw, order.generator_kwh / system.step_hours)
    runs = called & moment.may_run & (designs.generator_kw > 0)
    generator_kw = runs * np.minimum(
        np.maximum(wanted_kw, generator.min_load * designs.generator_kw), designs.generator_kw
    )
    unserved_kw = np.where(short_kw - generator_kw > negligible_kw, short_kw - generator_kw, 0.0)

    # 4. The grid gives what lets the battery do as its strategy wants.
    import_kw, sold_kw, kept_kw = np.zeros(designs.size), np.zeros(designs.size), bus_kw
    if grid:
        refill_kw = batteries.can_absorb_kw(moment.may_charge, designs.reserve_soc) * grid.charge_from_grid
        battery_kw = refill_kw - batteries.can_deliver_kw(moment.usable_share, designs.reserve_soc)
        needed_kw = ac_needed_kw(battery_kw)
        if order and moment.mains_up:
            battery_kw = np.maximum(np.minimum(batteries.flow_to_kw(order.held_kwh), can_absorb_kw), battery_kw)
            kept_kw = np.where(order.curtails, np.minimum(bus_kw, 0.0), bus_kw)
            bought_kw = battery_kw if grid.charge_from_grid else np.minimum(battery_kw, 0.0)
            planned_kw = ac_needed_kw(bought_kw, np.where(order.curtails, moment.load_kw, load_kw), kept_kw)
            needed_kw = np.maximum(needed_kw, np.minimum(planned_kw, order.most_import_kwh / system.step_hours))
            export_limit_kw = np.minimum(export_limit_kw, order.most_export_kwh / system.step_hours)
            sells = (battery_kw < 0) & (generator_kw == 0) & grid.export_from_battery
            sold_kw = np.clip(-planned_kw, 0.0, export_limit_kw) * sells
            export_limit_kw = export_limit_kw - sold_kw
            can_absorb_kw = np.where(generator_kw > 0, can_absorb_kw, np.clip(battery_kw, 0.0, can_absorb_kw))
        import_kw = np.clip(needed_kw - generator_kw, 0.0, import_limit_kw)

    # 5. The inverter serves the rest of the load, or the charger takes the excess.
    rest_kw = load_kw - unserved_kw - generator_kw - import_kw + sold_kw
    inverter_kw, excess_kw = np.maximum(rest_kw, 0.0), np.maximum(-rest_kw, 0.0)
    room_kw = np.maximum(can_absorb_kw - kept_kw, 0.0) / inverter.charger_efficiency
    charger_kw = np.minimum(np.minimum(excess_kw, designs.charger_kw), room_kw)

    # 6. The battery balances the bus, and what is left over is sold or spilled.
    surplus_kw = bus_kw + charger_kw * inverter.charger_efficiency - inverter_kw / inverter.efficiency
    charge_kw = np.minimum(np.maximum(surplus_kw, 0.0), can_absorb_kw)
    discharge_kw = np.minimum(np.maximum(-surplus_kw, 0.0), can_deliver_kw)
    standby_kw = np.maximum(designs.standby_kw - np.maximum(-surplus_kw - discharge_kw, 0.0), 0.0)
    ac_spare_kw, bus_spare_kw = excess_kw - charger_kw, np.maximum(surplus_kw - charge_kw, 0.0)
    from_ac_kw = np.minimum(ac_spare_kw, export_limit_kw)
    headroom_kw = np.minimum(np.maximum(designs.inverter_kw - inverter_kw, 0.0), export_limit_kw - from_ac_kw)
    from_bus_kw = np.minimum(bus_spare_kw, headroom_kw / inverter.efficiency)
    return Flows(
        generator_kw=generator_kw,
        inverter_kw=inverter_kw + from_bus_kw * inverter.efficiency,
        charger_kw=charger_kw,
        charge_kw=charge_kw,
        discharge_kw=discharge_kw,
        unserved_kw=unserved_kw,
        spilled_kw=(ac_spare_kw - from_ac_kw) + (bus_spare_kw - from_bus_kw) + shut_down_kw,
        standby_kw=standby_kw,
        import_kw=import_kw,
        export_kw=sold_kw + from_ac_kw + from_bus_kw * inverter.efficiency,
        runs=runs,
    )
