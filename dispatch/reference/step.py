"""One step of all designs, in the numbered stages of docs/models.md."""

from typing import NamedTuple

import numpy as np

from dispatch.reference.batteries import Batteries
from dispatch.system import Designs, Setpoints, System
from models.elementwise import Value
from models.units import ROUNDING, Flags, Floats


class Inputs(NamedTuple):
    """The load, the generation and the conditions of a step. Each is one value for all designs, or has one for each."""

    load_kw: Value
    pv_kw: Value
    wind_kw: Value
    may_charge: Value
    usable_share: Value
    may_run: Value
    mains_up: Value
    dc_share: Value
    metered_pv_kw: Value
    counterflow_kw: Value
    stores_counterflow: Value
    charge_timer: Value
    sell_timer: Value

    @property
    def ac_load_kw(self) -> Value:
        return self.load_kw * (1 - self.dc_share)

    @property
    def dc_load_kw(self) -> Value:
        return self.load_kw * self.dc_share


class Flows(NamedTuple):
    """The outcome of a step. No power is negative, but for the last."""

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
    own_gain_kw: Value = 0.0
    """The change in what the battery could deliver of the site's own energy, by charging and by selling."""


def inputs_at(system: System, designs: Designs, step: Value, mains_up: Value) -> Inputs:
    """Look up the inputs of a step, which is counted from the project's start."""
    t = step % len(system.load_kw)
    day = step // system.steps_per_day
    share = np.where(mains_up, 1.0, system.grid.critical_share) if system.grid else 1.0
    temperature_c = system.battery_temperature_c[t]
    has_temperature_limits = system.battery.has_temperature_limits
    metered = system.metered
    by_rule = None if system.foresight else system.grid

    def now(series: Floats | Flags | None) -> Value:
        return 0.0 if series is None else series[step % len(series)]

    return Inputs(
        load_kw=system.load_kw[t] * system.load_growth_by_day[day] * share,
        pv_kw=system.working_kwp(designs.pv_kwp, day) * system.pv_kw_per_kwp[t],
        wind_kw=designs.wind_count * system.turbine_kw[t],
        may_charge=system.battery.may_charge(temperature_c),
        usable_share=system.battery.usable_share(temperature_c) if has_temperature_limits else 1.0,
        may_run=True if system.quiet is None else ~system.quiet[t],
        mains_up=mains_up,
        dc_share=now(system.dc_share),
        metered_pv_kw=now(metered.output_kw if metered else None),
        counterflow_kw=now(metered.counterflow_kw if metered else None) * mains_up,
        stores_counterflow=now(system.stores_counterflow if metered else None),
        charge_timer=now(by_rule.charge_timer if by_rule else None),
        sell_timer=now(by_rule.sell_timer if by_rule else None),
    )


def _needs_forming(system: System, designs: Designs, inputs: Inputs) -> Flags:
    """Return whether the renewables depend on a generator to form the grid, because neither mains nor battery does."""
    battery_kw = (designs.capacity_kwh * system.battery.max_c_rate - inputs.dc_load_kw) * system.inverter.efficiency
    too_weak = inputs.ac_load_kw > np.minimum(battery_kw, designs.inverter_kw) + system.negligible_kw
    if system.grid:
        return np.asarray(too_weak & np.logical_not(inputs.mains_up))
    return np.asarray(too_weak & (designs.pv_kwp > 0) & system.pv_on_ac)


def _served_from_the_same_step_kw(
    system: System, batteries: Batteries, inputs: Inputs, net_load_kw: Value, held_soc: Value
) -> Floats:
    """Return how much of a step's metered import the battery serves with the export of the same step."""
    designs = batteries.designs
    battery = system.battery
    inverter = system.inverter
    import_kw = inputs.counterflow_kw + np.maximum(net_load_kw, 0.0)
    export_kw = inputs.counterflow_kw + np.maximum(-net_load_kw, 0.0)
    in_kw = designs.capacity_kwh * battery.charge_c_rate * inputs.may_charge / inverter.charger_efficiency
    out_kw = designs.capacity_kwh * battery.max_c_rate * inverter.efficiency
    power_kw = np.minimum(np.minimum(in_kw, designs.charger_kw), np.minimum(out_kw, designs.inverter_kw))
    # The net flow, the energy on its way in and the energy on its way out share that power.
    by_power_kw = (power_kw - np.abs(net_load_kw)) / (1 + 1 / system.ac_round_trip)
    window_kwh = (designs.soc_max - np.maximum(designs.soc_min, held_soc)) * batteries.capacity_kwh
    by_window_kw = window_kwh * battery.discharge_efficiency * inverter.efficiency / system.step_hours
    most_kw = np.maximum(np.minimum(by_power_kw, by_window_kw), 0.0) * inputs.stores_counterflow
    return np.asarray(np.minimum(np.minimum(import_kw, export_kw * system.ac_round_trip), most_kw))


def dispatch(
    system: System,
    designs: Designs,
    batteries: Batteries,
    inputs: Inputs,
    run_steps: Floats,
    setpoints: Setpoints | None = None,
) -> Flows:
    """Work out all the flows of one step.

    `run_steps` says for how many steps in a row each generator has run. `setpoints` are the plan's, if there is one.
    """
    inverter = system.inverter
    generator = system.generator
    grid = system.grid
    negligible_kw = system.negligible_kw
    import_limit_kw = np.where(inputs.mains_up, grid.import_kw, 0.0) if grid else 0.0
    export_limit_kw = np.where(inputs.mains_up, grid.export_kw, 0.0) if grid else 0.0

    # 1. Renewables need something to form the grid. PV on the AC side lowers the load, which may then be negative.
    needs_forming = _needs_forming(system, designs, inputs)
    is_dark = needs_forming & np.logical_not((designs.generator_kw > 0) & inputs.may_run)
    pv_kw = np.where(is_dark, 0.0, inputs.pv_kw)
    wind_kw = np.where(is_dark, 0.0, inputs.wind_kw) if grid else inputs.wind_kw
    metered_pv_kw = np.where(is_dark, 0.0, inputs.metered_pv_kw)
    shut_down_kw = (inputs.pv_kw - pv_kw) + (inputs.wind_kw - wind_kw) + (inputs.metered_pv_kw - metered_pv_kw)
    ac_pv_kw = pv_kw if system.pv_on_ac else 0.0
    dc_pv_kw = 0.0 if system.pv_on_ac else pv_kw
    load_kw = inputs.ac_load_kw - ac_pv_kw - metered_pv_kw
    bus_kw = dc_pv_kw + wind_kw - designs.standby_kw - inputs.dc_load_kw
    held_soc = np.maximum(designs.reserve_soc, designs.charge_to_soc * inputs.charge_timer)

    # Where the meter ran both ways, the battery passes export on to import. That takes power, and its loss is load.
    passed_in_kw: Value = 0.0
    passed_out_kw: Value = 0.0
    counterflow_kw: Value = 0.0
    if system.metered:
        passed_out_kw = _served_from_the_same_step_kw(system, batteries, inputs, load_kw, held_soc)
        passed_in_kw = passed_out_kw / system.ac_round_trip
        import_left_kw = inputs.counterflow_kw + np.maximum(load_kw, 0.0) - passed_out_kw
        export_left_kw = inputs.counterflow_kw + np.maximum(-load_kw, 0.0) - passed_in_kw
        counterflow_kw = np.maximum(np.minimum(import_left_kw, export_left_kw), 0.0)
        load_kw = load_kw + passed_in_kw - passed_out_kw
        batteries.passing_in_kw = passed_in_kw * inverter.charger_efficiency
        batteries.passing_out_kw = passed_out_kw / inverter.efficiency
        designs = designs._replace(
            inverter_kw=designs.inverter_kw - passed_out_kw, charger_kw=designs.charger_kw - passed_in_kw
        )
    can_deliver_kw = batteries.can_deliver_kw(inputs.usable_share)
    can_absorb_kw = batteries.can_absorb_kw(inputs.may_charge)

    def ac_needed_kw(battery_kw: Value, load_kw: Value = load_kw, bus_kw: Value = bus_kw) -> Floats:
        """Return what the generator or the grid must give for the battery to take this power, or to give it."""
        through_charger = np.minimum((battery_kw - bus_kw) / inverter.charger_efficiency, designs.charger_kw)
        through_inverter = np.minimum((bus_kw - battery_kw) * inverter.efficiency, designs.inverter_kw)
        return np.asarray(load_kw + np.where(battery_kw > bus_kw, through_charger, -through_inverter))

    # 2. What renewables, the battery and the grid cannot give is short.
    can_invert_kw = np.minimum(inverter.efficiency * np.maximum(bus_kw + can_deliver_kw, 0.0), designs.inverter_kw)
    short_kw = load_kw - can_invert_kw - import_limit_kw
    dc_lack_kw = np.maximum(inputs.dc_load_kw - dc_pv_kw - wind_kw - can_deliver_kw, 0.0)
    for_the_dc_load_kw = np.minimum(dc_lack_kw / inverter.charger_efficiency, designs.charger_kw)

    # 3. The generator makes up what it can, and the rest is unserved.
    by_soc = batteries.present & np.logical_not(inputs.mains_up)
    soc = batteries.soc
    low = by_soc & (soc < designs.start_soc - ROUNDING)
    if generator.cycle_charging:
        wanted_kw = ac_needed_kw(batteries.can_absorb_kw(inputs.may_charge, designs.setpoint_soc)) - import_limit_kw
        goes_on = by_soc & (run_steps > 0) & (soc < np.minimum(designs.setpoint_soc, designs.soc_max) - ROUNDING)
    else:
        wanted_kw = ac_needed_kw(np.where(low, 0.0, -can_deliver_kw)) - import_limit_kw
        goes_on = False
    too_soon_to_stop = (run_steps > 0) & (run_steps < system.min_run_steps)
    is_short = short_kw + for_the_dc_load_kw > negligible_kw
    called = is_short | ((low | goes_on) & (wanted_kw > negligible_kw)) | too_soon_to_stop
    called |= needs_forming
    if setpoints:
        called |= setpoints.generator_kwh > 0
        wanted_kw = np.maximum(wanted_kw, setpoints.generator_kwh / system.step_hours)
    runs = called & inputs.may_run & (designs.generator_kw > 0)
    most_kw = generator.output_per_rated_kw * designs.generator_kw
    running_kw = np.clip(wanted_kw, generator.min_load * designs.generator_kw, most_kw)
    generator_kw = np.where(runs, running_kw, 0.0)
    unserved_kw = np.where(short_kw - generator_kw > negligible_kw, short_kw - generator_kw, 0.0)

    # 4. The grid gives what lets the battery do as its strategy wants.
    import_kw = np.zeros(designs.size)
    sold_kw = np.zeros(designs.size)
    kept_kw = bus_kw
    if grid:
        refill_kw = batteries.can_absorb_kw(inputs.may_charge, held_soc) if grid.charge_from_grid else 0.0
        spare_kw = batteries.can_deliver_kw(inputs.usable_share, held_soc)
        battery_kw = refill_kw - spare_kw
        needed_kw = ac_needed_kw(battery_kw)
        may_sell_kw: Value = np.inf
        if grid.sells_only_own_energy:
            may_sell_kw = np.maximum(-ac_needed_kw(0.0), 0.0) + batteries.own_kw * inverter.efficiency
        if grid.sell_timer is not None:
            sold_kw = np.clip(-needed_kw, 0.0, np.minimum(export_limit_kw, may_sell_kw)) * inputs.sell_timer
        if grid.shaves and not system.foresight:
            recharging_kw = ac_needed_kw(can_absorb_kw if grid.charge_from_grid else 0.0)
            shaved_kw = np.clip(designs.shave_to_kw - counterflow_kw, ac_needed_kw(-spare_kw), recharging_kw)
            needed_kw = np.where(inputs.sell_timer, needed_kw, shaved_kw)
        if setpoints and inputs.mains_up:
            battery_kw = np.maximum(np.minimum(batteries.flow_to_kw(setpoints.target_kwh), can_absorb_kw), battery_kw)
            kept_kw = np.where(setpoints.curtails, np.minimum(bus_kw, 0.0), bus_kw)
            bought_kw = battery_kw if grid.charge_from_grid else np.minimum(battery_kw, 0.0)
            planned_kw = ac_needed_kw(bought_kw, np.where(setpoints.curtails, inputs.ac_load_kw, load_kw), kept_kw)
            needed_kw = np.maximum(needed_kw, np.minimum(planned_kw, setpoints.most_import_kwh / system.step_hours))
            export_limit_kw = np.minimum(export_limit_kw, setpoints.most_export_kwh / system.step_hours)
            sells = (battery_kw < 0) & (generator_kw == 0) & grid.export_from_battery
            sold_kw = np.where(sells, np.clip(-planned_kw, 0.0, np.minimum(export_limit_kw, may_sell_kw)), 0.0)
            can_absorb_kw = np.where(generator_kw > 0, can_absorb_kw, np.clip(battery_kw, 0.0, can_absorb_kw))
        import_kw = np.clip(needed_kw - generator_kw, 0.0, import_limit_kw)
        export_limit_kw = export_limit_kw - sold_kw

    # 5. The inverter serves the rest of the load, or the charger takes the excess.
    rest_kw = load_kw - unserved_kw - generator_kw - import_kw + sold_kw
    inverter_kw = np.maximum(rest_kw, 0.0)
    excess_kw = np.maximum(-rest_kw, 0.0)
    room_kw = np.maximum(can_absorb_kw - kept_kw, 0.0) / inverter.charger_efficiency
    charger_kw = np.minimum(np.minimum(excess_kw, designs.charger_kw), room_kw)

    # 6. The battery balances the bus, and what is left over is sold or spilled.
    surplus_kw = bus_kw + charger_kw * inverter.charger_efficiency - inverter_kw / inverter.efficiency
    charge_kw = np.minimum(np.maximum(surplus_kw, 0.0), can_absorb_kw)
    discharge_kw = np.minimum(np.maximum(-surplus_kw, 0.0), can_deliver_kw)
    # Where the bus runs short, the inverter goes without its standby power before the DC load goes without.
    unmet_kw = np.maximum(-surplus_kw - discharge_kw, 0.0)
    standby_kw = np.maximum(designs.standby_kw - unmet_kw, 0.0)
    dc_unserved_kw = np.minimum(unmet_kw - designs.standby_kw, inputs.dc_load_kw)
    unserved_kw = unserved_kw + np.where(dc_unserved_kw > negligible_kw, dc_unserved_kw, 0.0)
    ac_spare_kw = excess_kw - charger_kw
    bus_spare_kw = np.maximum(surplus_kw - charge_kw, 0.0)
    from_ac_kw = np.minimum(ac_spare_kw, export_limit_kw)
    headroom_kw = np.minimum(np.maximum(designs.inverter_kw - inverter_kw, 0.0), export_limit_kw - from_ac_kw)
    from_bus_kw = np.minimum(bus_spare_kw, headroom_kw / inverter.efficiency)
    export_kw = sold_kw + from_ac_kw + from_bus_kw * inverter.efficiency

    own_gain_kw: Value = 0.0
    if grid and grid.sells_only_own_energy:
        own_charge_kw = np.maximum(charge_kw - np.minimum(charger_kw, import_kw) * inverter.charger_efficiency, 0.0)
        own_gain_kw = own_charge_kw * system.battery.round_trip - np.minimum(
            discharge_kw, export_kw / inverter.efficiency
        )
    return Flows(
        generator_kw=generator_kw,
        inverter_kw=inverter_kw + from_bus_kw * inverter.efficiency + passed_out_kw,
        charger_kw=charger_kw + passed_in_kw,
        charge_kw=charge_kw + batteries.passing_in_kw,
        discharge_kw=discharge_kw + batteries.passing_out_kw,
        unserved_kw=unserved_kw,
        spilled_kw=(ac_spare_kw - from_ac_kw) + (bus_spare_kw - from_bus_kw) + shut_down_kw,
        standby_kw=standby_kw,
        import_kw=import_kw + counterflow_kw,
        export_kw=export_kw + counterflow_kw,
        runs=runs,
        own_gain_kw=own_gain_kw,
    )
