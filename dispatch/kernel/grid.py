"""The grid's part in a step: what each strategy buys and sells. Like `step.py`, it is branch-free arithmetic."""

from dispatch.bus import inverter_output
from dispatch.jit.overloads import inlined
from dispatch.kernel.flows import ac_needed_in, can_absorb_up_to, energy_gain
from dispatch.kernel.records import (
    BusSupply,
    Counterflow,
    Demand,
    Features,
    Flows,
    GridExchange,
    Origin,
    StepContext,
    on,
)
from dispatch.parameters import StepLimits
from models.elementwise import Value, clip, maximum, minimum, where


@inlined
def _counterflow_of(uses: Features, step: StepContext) -> Counterflow:
    """Work out how much of a step's metered export the battery passes on to the import of the same step.

    The battery's level is the same afterwards. All that it takes and gives in the step has to fit within its power.
    """
    parameters = step.parameters
    round_trip = parameters.ac_round_trip
    net_load = step.inputs.load_kwh - step.timed.metered_pv_kwh
    if on(uses.ac_pv):
        net_load -= step.today.pv_kwp * step.inputs.pv_kwh_per_kwp
    counterflow = step.timed.counterflow_kwh * step.conditions.mains_up
    imported = counterflow + maximum(net_load, 0.0)
    exported = counterflow + maximum(-net_load, 0.0)

    charging_power = minimum(step.limits.charge * parameters.inverter.inverse_charger_efficiency, step.limits.charger)
    if on(uses.cold):
        charging_power *= step.conditions.may_charge
    power = minimum(charging_power, inverter_output(parameters.inverter, step.limits, step.limits.discharge))
    by_power = (power - abs(net_load)) * (round_trip / (1.0 + round_trip))
    lowest_level = maximum(step.today.floor, _held_level(uses, step))
    by_window = (step.today.ceiling - lowest_level) * parameters.inverter.efficiency
    most = maximum(minimum(by_power, by_window), 0.0) * step.timed.stores_counterflow

    served = minimum(minimum(imported, exported * round_trip), most)
    stored = served * (1.0 / round_trip)
    return Counterflow(stored, served, maximum(minimum(imported - served, exported - stored), 0.0))


@inlined
def with_counterflow(uses: Features, step: StepContext) -> StepContext:
    """Return the step with its counterflow, and with the power that this leaves for all else."""
    counterflow = _counterflow_of(uses, step)
    inverter = step.parameters.inverter
    limits = step.limits
    limits_left = StepLimits(
        generator_min=limits.generator_min,
        generator_max=limits.generator_max,
        discharge=limits.discharge - counterflow.served * inverter.inverse_efficiency,
        charge=limits.charge - counterflow.stored * inverter.charger_efficiency,
        inverter=limits.inverter - counterflow.served,
        charger=limits.charger - counterflow.stored,
        standby=limits.standby,
    )
    return StepContext(
        parameters=step.parameters,
        limits=limits_left,
        today=step.today,
        inputs=step.inputs,
        dc_load_kwh=step.dc_load_kwh,
        timed=step.timed,
        conditions=step.conditions,
        state=step.state,
        origin=step.origin,
        setpoints=step.setpoints,
        counterflow=counterflow,
    )


@inlined
def _held_level(uses: Features, step: StepContext) -> Value:
    """Return the level that the battery keeps with the mains up: the reserve, or in its hours the timer's level."""
    if on(uses.timers):
        return maximum(step.today.reserve, step.today.timer_level * step.timed.charge_timer)
    return step.today.reserve


@inlined
def _refill(uses: Features, step: StepContext, up_to: float) -> Value:
    """Return the flow with which the grid may charge the battery towards the level `up_to`."""
    return maximum(can_absorb_up_to(uses, step, up_to), 0.0) * step.parameters.grid.charge_from_grid


@inlined
def _spare(uses: Features, step: StepContext, supply: BusSupply) -> Value:
    """Return what the battery can give without going below the held level."""
    return clip(step.state.deliverable_kwh - _held_level(uses, step), 0.0, supply.can_deliver)


@inlined
def _self_consumption_flow(uses: Features, step: StepContext, supply: BusSupply) -> Value:
    """Return the least flow into the battery with the mains up. A surplus may charge it further.

    Below the held level, the grid refills it. Above, it may give what it holds over that, which is a negative flow.
    """
    return _refill(uses, step, _held_level(uses, step)) - _spare(uses, step, supply)


@inlined
def _for_sale(
    uses: Features, step: StepContext, supply: BusSupply, demand: Demand, needed: float, export_limit: float
) -> Value:
    """Return what may be sold, where the battery's flow leaves the grid to give `needed`."""
    if on(uses.own_sales):
        own_surplus = maximum(-ac_needed_in(step, demand.load, -supply.renewable), 0.0)
        export_limit = minimum(export_limit, own_surplus + step.origin.own_kwh * step.parameters.inverter.efficiency)
    return clip(-needed, 0.0, export_limit)


@inlined
def _shaved_import(uses: Features, step: StepContext, supply: BusSupply, demand: Demand) -> Value:
    """Return the import nearest to the shaving limit that the battery can bring about, by giving or by taking."""
    least = ac_needed_in(step, demand.load, -_spare(uses, step, supply) - supply.renewable)
    most = ac_needed_in(step, demand.load, _refill(uses, step, step.today.ceiling) - supply.renewable)
    return clip(step.today.shaved_import - step.counterflow.left, least, most)


@inlined
def exchange_by_rule(
    uses: Features, step: StepContext, supply: BusSupply, demand: Demand, generator: float
) -> GridExchange:
    """Import what self-consumption or shaving needs, and sell by the timer. Off the grid, nothing is exchanged."""
    imported = 0.0
    sold = 0.0
    export_limit = 0.0
    if on(uses.grid):
        export_limit = where(step.conditions.mains_up > 0.0, step.parameters.export_limit_kwh, 0.0)
        needed = ac_needed_in(step, demand.load, _self_consumption_flow(uses, step, supply) - supply.renewable)
        if on(uses.shaving):
            needed = where(step.timed.sell_timer > 0.0, needed, _shaved_import(uses, step, supply, demand))
        imported = clip(needed - generator, 0.0, demand.import_limit)
        if on(uses.timers):
            sold = _for_sale(uses, step, supply, demand, needed, export_limit) * step.timed.sell_timer
            export_limit -= sold
    return GridExchange(
        imported, sold, export_limit, can_absorb_up_to(uses, step, step.today.ceiling), supply.renewable
    )


@inlined
def exchange_by_plan(
    uses: Features, step: StepContext, supply: BusSupply, demand: Demand, generator: float
) -> GridExchange:
    """Move the battery towards the plan's target, within the plan's limit on import. The reserve comes first."""
    parameters = step.parameters
    plan = step.setpoints
    mains_up = step.conditions.mains_up > 0.0
    can_absorb = can_absorb_up_to(uses, step, step.today.ceiling)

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
    needed = ac_needed_in(step, load, flow_from_grid - renewable)
    least_import = ac_needed_in(step, demand.load, least_flow - supply.renewable)
    wanted_import = maximum(minimum(needed, plan.most_import_kwh), least_import)
    imported = clip(wanted_import - generator, 0.0, demand.import_limit)

    # In an outage, or beside a running generator, the battery follows the rules and not the plan.
    follows_plan = mains_up & (generator == 0.0)
    export_limit = where(mains_up, minimum(plan.most_export_kwh, parameters.export_limit_kwh), 0.0)
    for_sale = _for_sale(uses, step, supply, demand, needed, export_limit) * parameters.grid.export_from_battery
    sold = where(follows_plan & (flow < 0.0), for_sale, 0.0)
    can_absorb = where(follows_plan, minimum(can_absorb, maximum(flow, 0.0)), can_absorb)
    return GridExchange(imported, sold, export_limit - sold, can_absorb, renewable)


@inlined
def export_surplus(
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
        counterflow=flows.counterflow,
        standby_unmet=flows.standby_unmet,
        runs=flows.runs,
        falls_short=flows.falls_short,
    )


@inlined
def origin_after(step: StepContext, flows: Flows) -> Origin:
    """Return how much of the battery's energy is the site's own after a step. The load takes the grid's first."""
    parameters = step.parameters
    from_grid = minimum(flows.charger, flows.imported) * parameters.inverter.charger_efficiency
    stored = maximum(flows.battery - from_grid, 0.0) * parameters.battery.round_trip
    sold = clip(-flows.battery, 0.0, flows.exported * parameters.inverter.inverse_efficiency)
    usable = step.state.deliverable_kwh + energy_gain(parameters, flows) - step.today.floor
    return Origin(maximum(minimum(step.origin.own_kwh + stored - sold, usable), 0.0))
