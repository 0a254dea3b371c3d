"""One step of one design. `dispatch` is the whole of it, in the numbered stages of docs/models.md.

This is branch-free arithmetic, so that it vectorises: every `if` here is settled when compiling, and a choice that
depends on a value is made by `where`, or by multiplying with a flag that is 1.0 or 0.0.
"""

from dispatch.bus import forming_limit
from dispatch.jit.overloads import inlined
from dispatch.kernel.flows import ac_needed_in, can_absorb_up_to
from dispatch.kernel.grid import exchange_by_plan, exchange_by_rule, export_surplus
from dispatch.kernel.records import BusSupply, Demand, Features, Flows, Inputs, StepContext, Timed, on
from models.elementwise import Value, clip, maximum, minimum, where


@inlined
def supply_of(uses: Features, step: StepContext) -> BusSupply:
    """Work out what the renewables on the bus give, and what the battery could give."""
    today = step.today
    renewable = today.wind_count * step.inputs.turbine_kwh
    if on(uses.standby):
        renewable -= step.limits.standby
    if on(uses.dc_load):
        renewable -= step.dc_load_kwh
    if not on(uses.ac_pv):
        renewable = today.pv_kwp * step.inputs.pv_kwh_per_kwp + renewable
    floor = today.floor
    if on(uses.cold):
        floor += step.conditions.locked_share * (today.ceiling - today.floor)
    return BusSupply(renewable, clip(step.state.deliverable_kwh - floor, 0.0, step.limits.discharge))


@inlined
def _demand_of(uses: Features, step: StepContext, supply: BusSupply) -> Demand:
    """Work out the load that is left after AC-coupled PV, and how much of it only a generator could serve."""
    inverter = step.parameters.inverter
    load = step.inputs.load_kwh
    bus_load = step.inputs.bus_load_kwh
    if on(uses.ac_pv):
        load -= step.today.pv_kwp * step.inputs.pv_kwh_per_kwp
        bus_load = load * inverter.inverse_efficiency
    if on(uses.metered):
        load -= step.timed.metered_pv_kwh
        load += step.counterflow.stored - step.counterflow.served
        bus_load = load * inverter.inverse_efficiency
    surplus = supply.renewable - bus_load
    shortfall = maximum((-surplus - supply.can_deliver) * inverter.efficiency, load - step.limits.inverter)
    if on(uses.standby) or on(uses.dc_load):
        # What the bus itself lacks is no shortfall of the AC side.
        shortfall = minimum(shortfall, load)
    dc_lack = 0.0
    if on(uses.dc_load):
        dc_lack = maximum(-supply.renewable - step.limits.standby - supply.can_deliver, 0.0)
    import_limit = 0.0
    if on(uses.grid):
        import_limit = where(step.conditions.mains_up > 0.0, step.parameters.import_limit_kwh, 0.0)
        shortfall -= import_limit
    return Demand(load, surplus, shortfall, import_limit, dc_lack)


@inlined
def _is_islanded(uses: Features, step: StepContext) -> bool:
    return step.conditions.mains_up == 0.0 if on(uses.grid) else True


@inlined
def _needs_forming(uses: Features, step: StepContext) -> bool:
    """Return whether the renewables depend on a generator to form the grid, because neither mains nor battery does."""
    battery_power = forming_limit(step.parameters.inverter, step.limits, step.dc_load_kwh)
    too_weak: bool = step.inputs.load_kwh > battery_power + step.parameters.negligible_kwh
    if on(uses.grid):
        return too_weak & _is_islanded(uses, step)
    return too_weak & (step.today.pv_kwp > 0.0) if on(uses.ac_pv) else False


@inlined
def _shut_down_if_unformed(uses: Features, step: StepContext) -> tuple[StepContext, Value]:
    """Return the step without the renewables that nothing forms a grid for, and the energy that they lose."""
    today = step.today
    inputs = step.inputs
    has_generator = (step.limits.generator_max > 0.0) & (step.conditions.may_run > 0.0)
    is_dark = _needs_forming(uses, step) & ~has_generator
    pv = where(is_dark, 0.0, inputs.pv_kwh_per_kwp)
    turbine = where(is_dark, 0.0, inputs.turbine_kwh) if on(uses.grid) else inputs.turbine_kwh
    lost = today.pv_kwp * (inputs.pv_kwh_per_kwp - pv) + today.wind_count * (inputs.turbine_kwh - turbine)
    left = Inputs(inputs.load_kwh, inputs.bus_load_kwh, pv, turbine, inputs.temperature_c, inputs.heat)
    timed = step.timed
    if on(uses.metered):
        metered_pv = where(is_dark, 0.0, timed.metered_pv_kwh)
        lost += timed.metered_pv_kwh - metered_pv
        timed = Timed(
            charge_timer=timed.charge_timer,
            sell_timer=timed.sell_timer,
            dc_share=timed.dc_share,
            metered_pv_kwh=metered_pv,
            counterflow_kwh=timed.counterflow_kwh,
            stores_counterflow=timed.stores_counterflow,
        )
    unformed = StepContext(
        parameters=step.parameters,
        limits=step.limits,
        today=today,
        inputs=left,
        dc_load_kwh=step.dc_load_kwh,
        timed=timed,
        conditions=step.conditions,
        state=step.state,
        origin=step.origin,
        setpoints=step.setpoints,
        counterflow=step.counterflow,
    )
    return unformed, lost


@inlined
def has_deficit(uses: Features, step: StepContext, supply: BusSupply) -> bool:
    """Return whether the generator may start, or load may go unserved. If not, a shorter step gives the same."""
    deficit: bool
    if on(uses.grid) or on(uses.ac_pv) or on(uses.dc_load):
        demand = _demand_of(uses, step, supply)
        deficit = (demand.shortfall > 0.0) | (demand.dc_lack > 0.0) | _needs_forming(uses, step)
    else:
        is_drained = step.inputs.bus_load_kwh - supply.renewable > supply.can_deliver
        deficit = is_drained | (step.inputs.load_kwh > step.limits.inverter)
    if on(uses.run_rules):
        is_low = step.state.deliverable_kwh < step.today.start
        deficit |= _is_islanded(uses, step) & is_low & (step.conditions.may_run > 0.0)
    if on(uses.generator_plan):
        deficit |= step.setpoints.generator_kwh > 0.0
    return deficit


@inlined
def _run_generator(uses: Features, step: StepContext, supply: BusSupply, demand: Demand) -> tuple[Value, Value]:
    """Return whether the generator is called on, and what it gives."""
    today = step.today
    state = step.state
    negligible = step.parameters.negligible_kwh
    is_islanded = _is_islanded(uses, step)

    # Under load following, it runs for the shortfall alone.
    wanted = demand.shortfall
    if on(uses.dc_load):
        wanted = ac_needed_in(step, demand.shortfall, demand.dc_lack)
    runs = (wanted > negligible) | _needs_forming(uses, step)
    if on(uses.standby) or on(uses.dc_load):
        wanted = ac_needed_in(step, demand.load, -supply.can_deliver - supply.renewable) - demand.import_limit

    # Under cycle charging, it also charges the battery, and runs on until that reaches the setpoint.
    if on(uses.cycle_charging):
        to_setpoint = maximum(can_absorb_up_to(uses, step, today.setpoint), 0.0)
        wanted = ac_needed_in(step, demand.load, to_setpoint - supply.renewable) - demand.import_limit
        is_below_setpoint = state.deliverable_kwh < today.nearly_setpoint
        runs |= is_islanded & (state.run_steps > 0.0) & is_below_setpoint & (wanted > negligible)

    if on(uses.generator_plan):
        runs |= step.setpoints.generator_kwh > 0.0

    # A low battery starts it, and its least run time keeps it going. Quiet hours stop it in every case.
    if on(uses.run_rules):
        is_low = is_islanded & (state.deliverable_kwh < today.start)
        if not on(uses.cycle_charging):
            wanted = where(is_low, ac_needed_in(step, demand.load, -supply.renewable), wanted)
        runs |= is_low & (wanted > negligible)
        runs |= (state.run_steps > 0.0) & (state.run_steps < step.parameters.min_run_steps)
        runs &= step.conditions.may_run > 0.0

    if on(uses.generator_plan):
        wanted = maximum(wanted, step.setpoints.generator_kwh)
    return runs, where(runs, clip(wanted, step.limits.generator_min, step.limits.generator_max), 0.0)


@inlined
def dispatch(uses: Features, step: StepContext, supply: BusSupply, with_deficit: bool) -> Flows:
    """Work out all the flows of one step.

    `with_deficit` is a constant. It may be false where `has_deficit` is false and the generator did not just run, and
    the generator and the unserved load are then compiled away.
    """
    converter = step.parameters.inverter

    # 1. Renewables need something to form the grid.
    shut_down = 0.0
    if with_deficit and (on(uses.grid) or on(uses.ac_pv)):
        step, shut_down = _shut_down_if_unformed(uses, step)
        supply = supply_of(uses, step)

    # 2. PV on the AC side lowers the load. What renewables, the battery and the grid cannot give is the shortfall.
    demand = _demand_of(uses, step, supply)

    # 3. The generator makes up what it can, and the rest is unserved.
    runs = False
    generator = 0.0
    falls_short = False
    if with_deficit:
        runs, generator = _run_generator(uses, step, supply, demand)
        falls_short = demand.shortfall - generator > step.parameters.negligible_kwh
    unserved = where(falls_short, demand.shortfall - generator, 0.0)

    # 4. The grid gives what lets the battery do as its strategy wants.
    if on(uses.grid_plan):
        grid = exchange_by_plan(uses, step, supply, demand, generator)
    else:
        grid = exchange_by_rule(uses, step, supply, demand, generator)

    # 5. The inverter serves the rest of the load, or the charger takes the excess.
    rest = demand.load - generator - unserved - (grid.imported - grid.sold)
    inverter = maximum(rest, 0.0)
    excess = inverter - rest
    chargeable = (grid.can_absorb - grid.renewable) * converter.inverse_charger_efficiency
    charger = minimum(excess, clip(chargeable, 0.0, step.limits.charger))

    # 6. The battery balances the bus, and what is left over is sold or spilled.
    # `demand.surplus` is what the bus would have left if the inverter served the whole load. It serves less.
    not_inverted = demand.load - inverter
    surplus = demand.surplus + not_inverted * converter.inverse_efficiency + charger * converter.charger_efficiency
    taken = minimum(surplus, grid.can_absorb)
    battery = maximum(taken, -supply.can_deliver)
    standby_unmet = 0.0
    if on(uses.standby) or on(uses.dc_load):
        standby_unmet = where(supply.renewable + supply.can_deliver < 0.0, battery - taken, 0.0)
    if on(uses.dc_load):
        # Where the bus runs short, the inverter goes without its standby power before the DC load goes without.
        dc_unserved = standby_unmet - step.limits.standby
        standby_unmet = minimum(standby_unmet, step.limits.standby)
        dc_falls_short = dc_unserved > step.parameters.negligible_kwh
        unserved += where(dc_falls_short, dc_unserved, 0.0)
        falls_short |= dc_falls_short
    ac_spare = excess - charger
    bus_spare = surplus - taken
    flows = Flows(
        generator=generator,
        inverter=inverter,
        charger=charger,
        battery=battery,
        unserved=unserved,
        spilled=bus_spare + ac_spare + shut_down,
        imported=grid.imported,
        exported=grid.sold,
        counterflow=step.counterflow,
        standby_unmet=standby_unmet,
        runs=runs,
        falls_short=falls_short,
    )
    if on(uses.grid):
        flows = export_surplus(step, flows, grid.export_limit, ac_spare, bus_spare, shut_down)
    return flows


@inlined
def dispatch_on_the_bus(uses: Features, step: StepContext, supply: BusSupply) -> Flows:
    """Take the commonest step by a shortcut, which gives the same bits as `dispatch`.

    It holds off the grid with DC-coupled PV and an AC load, while there is no deficit and no generator just ran.
    """
    surplus = supply.renewable - step.inputs.bus_load_kwh
    taken = minimum(surplus, can_absorb_up_to(uses, step, step.today.ceiling))
    return Flows(
        generator=0.0,
        inverter=step.inputs.load_kwh,
        charger=0.0,
        battery=taken,
        unserved=0.0,
        spilled=surplus - taken,
        imported=0.0,
        exported=0.0,
        counterflow=step.counterflow,
        standby_unmet=0.0,
        runs=False,
        falls_short=False,
    )
