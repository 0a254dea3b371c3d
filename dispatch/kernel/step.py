"""One step of one design. `dispatch` is the whole of it, in the numbered stages of docs/models.md.

This is branch-free arithmetic, so that it vectorises: every `if` here is settled when compiling, and a choice that
depends on a value is made by `where`, or by multiplying with a flag that is 1.0 or 0.0.
"""

from dispatch.bus import ac_needed
from dispatch.jit.overloads import inlined
from dispatch.kernel.records import BusSupply, Demand, Features, Flows, GridExchange, Inputs, StepContext, on
from dispatch.parameters import Parameters
from models.elementwise import Value, clip, maximum, minimum, where


@inlined
def supply_of(uses: Features, step: StepContext) -> BusSupply:
    """Work out what the renewables on the bus give, and what the battery could give."""
    today = step.today
    renewable = today.wind_count * step.inputs.turbine_kwh
    if on(uses.standby):
        renewable -= step.limits.standby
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
    surplus = supply.renewable - bus_load
    shortfall = maximum((-surplus - supply.can_deliver) * inverter.efficiency, load - step.limits.inverter)
    if on(uses.standby):
        # Standby power that cannot be met is no unserved load.
        shortfall = minimum(shortfall, load)
    import_limit = 0.0
    if on(uses.grid):
        import_limit = where(step.conditions.mains_up > 0.0, step.parameters.import_limit_kwh, 0.0)
        shortfall -= import_limit
    return Demand(load, surplus, shortfall, import_limit)


@inlined
def _is_islanded(uses: Features, step: StepContext) -> bool:
    return step.conditions.mains_up == 0.0 if on(uses.grid) else True


@inlined
def _needs_forming(uses: Features, step: StepContext) -> bool:
    """Return whether the renewables depend on a generator to form the grid, because neither mains nor battery does."""
    battery_power = minimum(step.limits.discharge * step.parameters.inverter.efficiency, step.limits.inverter)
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
    return StepContext(step.parameters, step.limits, today, left, step.conditions, step.state, step.setpoints), lost


@inlined
def has_deficit(uses: Features, step: StepContext, supply: BusSupply) -> bool:
    """Return whether the generator may start, or load may go unserved. If not, a shorter step gives the same."""
    deficit: bool
    if on(uses.grid) or on(uses.ac_pv):
        deficit = (_demand_of(uses, step, supply).shortfall > 0.0) | _needs_forming(uses, step)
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
def _can_absorb(uses: Features, step: StepContext, up_to: float) -> Value:
    """Return what the battery can take from the bus without passing the level `up_to`. Above that it is negative."""
    limit = step.limits.charge
    if on(uses.cold):
        limit *= step.conditions.may_charge
    return minimum((up_to - step.state.deliverable_kwh) * step.parameters.battery.inverse_round_trip, limit)


@inlined
def _ac_needed(step: StepContext, load: float, bus_wants: float) -> Value:
    return ac_needed(step.parameters.inverter, step.limits, load, bus_wants)


@inlined
def _run_generator(uses: Features, step: StepContext, supply: BusSupply, demand: Demand) -> tuple[Value, Value]:
    """Return whether the generator is called on, and what it gives."""
    today = step.today
    state = step.state
    negligible = step.parameters.negligible_kwh
    is_islanded = _is_islanded(uses, step)

    # Under load following, it runs for the shortfall alone.
    runs = (demand.shortfall > negligible) | _needs_forming(uses, step)
    wanted = demand.shortfall
    if on(uses.standby):
        wanted = _ac_needed(step, demand.load, -supply.can_deliver - supply.renewable) - demand.import_limit

    # Under cycle charging, it also charges the battery, and runs on until that reaches the setpoint.
    if on(uses.cycle_charging):
        to_setpoint = maximum(_can_absorb(uses, step, today.setpoint), 0.0)
        wanted = _ac_needed(step, demand.load, to_setpoint - supply.renewable) - demand.import_limit
        is_below_setpoint = state.deliverable_kwh < today.nearly_setpoint
        runs |= is_islanded & (state.run_steps > 0.0) & is_below_setpoint & (wanted > negligible)

    if on(uses.generator_plan):
        runs |= step.setpoints.generator_kwh > 0.0

    # A low battery starts it, and its least run time keeps it going. Quiet hours stop it in every case.
    if on(uses.run_rules):
        is_low = is_islanded & (state.deliverable_kwh < today.start)
        if not on(uses.cycle_charging):
            wanted = where(is_low, _ac_needed(step, demand.load, -supply.renewable), wanted)
        runs |= is_low & (wanted > negligible)
        runs |= (state.run_steps > 0.0) & (state.run_steps < step.parameters.min_run_steps)
        runs &= step.conditions.may_run > 0.0

    if on(uses.generator_plan):
        wanted = maximum(wanted, step.setpoints.generator_kwh)
    return runs, where(runs, clip(wanted, step.limits.generator_min, step.limits.generator_max), 0.0)


@inlined
def _self_consumption_flow(uses: Features, step: StepContext, supply: BusSupply) -> Value:
    """Return the least flow into the battery with the mains up. A surplus may charge it further.

    Below the reserve, the grid refills it. Above, it may give what it holds over the reserve, which is a negative flow.
    """
    reserve = step.today.reserve
    refill = maximum(_can_absorb(uses, step, reserve), 0.0) * step.parameters.grid.charge_from_grid
    return refill - clip(step.state.deliverable_kwh - reserve, 0.0, supply.can_deliver)


@inlined
def _exchange_by_rule(
    uses: Features, step: StepContext, supply: BusSupply, demand: Demand, generator: float
) -> GridExchange:
    """Import just what self-consumption needs. Off the grid, nothing is exchanged."""
    imported = 0.0
    export_limit = 0.0
    if on(uses.grid):
        needed = _ac_needed(step, demand.load, _self_consumption_flow(uses, step, supply) - supply.renewable)
        imported = clip(needed - generator, 0.0, demand.import_limit)
        export_limit = where(step.conditions.mains_up > 0.0, step.parameters.export_limit_kwh, 0.0)
    return GridExchange(imported, 0.0, export_limit, _can_absorb(uses, step, step.today.ceiling), supply.renewable)


@inlined
def _exchange_by_plan(
    uses: Features, step: StepContext, supply: BusSupply, demand: Demand, generator: float
) -> GridExchange:
    """Move the battery towards the plan's target, within the plan's limit on import. The reserve comes first."""
    parameters = step.parameters
    plan = step.setpoints
    mains_up = step.conditions.mains_up > 0.0
    can_absorb = _can_absorb(uses, step, step.today.ceiling)

    least_flow = _self_consumption_flow(uses, step, supply)
    gap = plan.target_kwh - step.state.deliverable_kwh
    # Only a rise has a loss to make up, so the greater of the two is right for either sign of the gap.
    flow_to_target = maximum(gap * parameters.battery.inverse_round_trip, gap)
    flow = maximum(minimum(flow_to_target, can_absorb), least_flow)

    # While importing pays, the site's own generation is left out, so that the grid serves all that it can.
    renewable = where(plan.curtails > 0.0, minimum(supply.renewable, 0.0), supply.renewable)
    load = where(plan.curtails > 0.0, step.inputs.load_kwh, demand.load)
    # Where the grid may not charge the battery, the switch is 0. That cuts a charge to zero, and leaves a discharge.
    flow_from_grid = minimum(flow, flow * parameters.grid.charge_from_grid)
    needed = _ac_needed(step, load, flow_from_grid - renewable)
    least_import = _ac_needed(step, demand.load, least_flow - supply.renewable)
    wanted_import = maximum(minimum(needed, plan.most_import_kwh), least_import)
    imported = clip(wanted_import - generator, 0.0, demand.import_limit)

    # In an outage, or beside a running generator, the battery follows the rules and not the plan.
    follows_plan = mains_up & (generator == 0.0)
    export_limit = where(mains_up, minimum(plan.most_export_kwh, parameters.export_limit_kwh), 0.0)
    for_sale = clip(-needed, 0.0, export_limit) * parameters.grid.export_from_battery
    sold = where(follows_plan & (flow < 0.0), for_sale, 0.0)
    can_absorb = where(follows_plan, minimum(can_absorb, maximum(flow, 0.0)), can_absorb)
    return GridExchange(imported, sold, export_limit - sold, can_absorb, renewable)


@inlined
def _export_surplus(
    step: StepContext, flows: Flows, limit: float, ac_spare: float, bus_spare: float, shut_down: float
) -> Flows:
    """Sell what would be spilled, as far as the connection and the inverter allow."""
    inverter = step.parameters.inverter
    from_ac = minimum(ac_spare, limit)
    headroom = clip(step.limits.inverter - flows.inverter, 0.0, limit - from_ac)
    from_bus = minimum(bus_spare, headroom * inverter.inverse_efficiency)
    inverted = from_bus * inverter.efficiency
    return Flows(
        generator=flows.generator,
        inverter=flows.inverter + inverted,
        charger=flows.charger,
        battery=flows.battery,
        unserved=flows.unserved,
        spilled=(ac_spare - from_ac) + (bus_spare - from_bus) + shut_down,
        imported=flows.imported,
        exported=flows.exported + from_ac + inverted,
        standby_unmet=flows.standby_unmet,
        runs=flows.runs,
        falls_short=flows.falls_short,
    )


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
        grid = _exchange_by_plan(uses, step, supply, demand, generator)
    else:
        grid = _exchange_by_rule(uses, step, supply, demand, generator)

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
    if on(uses.standby):
        standby_unmet = where(supply.renewable + supply.can_deliver < 0.0, battery - taken, 0.0)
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
        standby_unmet=standby_unmet,
        runs=runs,
        falls_short=falls_short,
    )
    if on(uses.grid):
        flows = _export_surplus(step, flows, grid.export_limit, ac_spare, bus_spare, shut_down)
    return flows


@inlined
def dispatch_on_the_bus(uses: Features, step: StepContext, supply: BusSupply) -> Flows:
    """Take the commonest step by a shortcut, which gives the same bits as `dispatch`.

    It holds off the grid with DC-coupled PV, where there is no deficit and the generator did not just run.
    """
    surplus = supply.renewable - step.inputs.bus_load_kwh
    taken = minimum(surplus, _can_absorb(uses, step, step.today.ceiling))
    return Flows(
        generator=0.0,
        inverter=step.inputs.load_kwh,
        charger=0.0,
        battery=taken,
        unserved=0.0,
        spilled=surplus - taken,
        imported=0.0,
        exported=0.0,
        standby_unmet=0.0,
        runs=False,
        falls_short=False,
    )


@inlined
def energy_gain(parameters: Parameters, flows: Flows) -> float:
    """Return the change in the battery's deliverable energy.

    That is counted after the loss of discharging, so the whole round-trip loss falls on charging. The lesser of the two
    is thus right for either sign of the flow.
    """
    change: float = minimum(flows.battery * parameters.battery.round_trip, flows.battery)
    return change
