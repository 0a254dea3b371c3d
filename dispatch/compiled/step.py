"""One step of one design, in the stages of docs/models.md. Every `if` is settled when compiling."""

from dispatch.compiled.jit import inlined
from dispatch.compiled.terms import Demand, Flows, Moment, Shared, Situation, Supply, Trade
from dispatch.compiled.uses import Uses, on
from models.elementwise import Value, clip, maximum, minimum, where


@inlined
def supply_of(uses: Uses, at: Situation) -> Supply:
    today, floor = at.today, at.today.floor
    renewable = today.wind_count * at.moment.turbine_kwh
    if on(uses.standby):
        renewable -= today.standby
    if not on(uses.ac_pv):
        renewable = today.pv_kwp * at.moment.pv_kwh_per_kwp + renewable
    if on(uses.cold):
        floor += at.conditions.out_of_reach * (today.ceiling - today.floor)
    return Supply(renewable, clip(at.now.held_kwh - floor, 0.0, today.discharge_limit))


@inlined
def _demand_of(uses: Uses, at: Situation, supply: Supply) -> Demand:
    shared, today = at.shared, at.today
    load, bus_load = at.moment.load_kwh, at.moment.bus_load_kwh
    if on(uses.ac_pv):
        load -= today.pv_kwp * at.moment.pv_kwh_per_kwp
        bus_load = load * shared.per_inverter_efficiency
    surplus, import_limit = supply.renewable - bus_load, 0.0
    short = maximum((-surplus - supply.can_deliver) * shared.inverter_efficiency, load - today.inverter_limit)
    if on(uses.standby):
        short = minimum(short, load)
    if on(uses.grid):
        import_limit = where(at.conditions.mains_up > 0.0, shared.import_limit, 0.0)
        short -= import_limit
    return Demand(load, surplus, short, import_limit)


@inlined
def _is_islanded(uses: Uses, at: Situation) -> bool:
    return at.conditions.mains_up == 0.0 if on(uses.grid) else True


@inlined
def _needs_forming(uses: Uses, at: Situation) -> bool:
    """Whether the renewables depend on a generator to form the grid, because neither mains nor battery does."""
    today = at.today
    battery_power = minimum(today.discharge_limit * at.shared.inverter_efficiency, today.inverter_limit)
    too_weak: bool = at.moment.load_kwh > battery_power + at.shared.negligible
    if on(uses.grid):
        return too_weak & _is_islanded(uses, at)
    return too_weak & (today.pv_kwp > 0.0) if on(uses.ac_pv) else False


@inlined
def _shut_down_if_unformed(uses: Uses, at: Situation) -> tuple[Situation, Value]:
    """Return the step without the renewables that nothing forms a grid for, and the energy that they lose."""
    today, moment = at.today, at.moment
    has_generator = (today.generator_max > 0.0) & (at.conditions.may_run > 0.0)
    is_dark = _needs_forming(uses, at) & ~has_generator
    pv = where(is_dark, 0.0, moment.pv_kwh_per_kwp)
    turbine = where(is_dark, 0.0, moment.turbine_kwh) if on(uses.grid) else moment.turbine_kwh
    lost = today.pv_kwp * (moment.pv_kwh_per_kwp - pv) + today.wind_count * (moment.turbine_kwh - turbine)
    left = Moment(moment.load_kwh, moment.bus_load_kwh, pv, turbine, moment.temperature_c, moment.heat)
    return Situation(at.shared, today, left, at.conditions, at.now, at.order), lost


@inlined
def needs_aid(uses: Uses, at: Situation, supply: Supply) -> bool:
    """False only where the generator will not start, and no load goes unserved."""
    short: bool
    if on(uses.grid) or on(uses.ac_pv):
        short = (_demand_of(uses, at, supply).short > 0.0) | _needs_forming(uses, at)
    else:
        drained = at.moment.bus_load_kwh - supply.renewable > supply.can_deliver
        short = drained | (at.moment.load_kwh > at.today.inverter_limit)
    if on(uses.run_rules):
        short |= _is_islanded(uses, at) & (at.now.held_kwh < at.today.start) & (at.conditions.may_run > 0.0)
    if on(uses.generator_plan):
        short |= at.order.generator_kwh > 0.0
    return short


@inlined
def _can_absorb(uses: Uses, at: Situation, up_to: float) -> Value:
    """Negative where the store is above `up_to`."""
    limit = at.today.charge_limit
    if on(uses.cold):
        limit *= at.conditions.may_charge
    return minimum((up_to - at.now.held_kwh) * at.shared.per_round_trip, limit)


@inlined
def dispatch_on_the_bus(uses: Uses, at: Situation, supply: Supply) -> Flows:
    """`dispatch`, to the last bit, where all is on the DC bus, no aid is needed and the generator did not just run."""
    surplus = supply.renewable - at.moment.bus_load_kwh
    taken = minimum(surplus, _can_absorb(uses, at, at.today.ceiling))
    return Flows(0.0, at.moment.load_kwh, 0.0, taken, 0.0, surplus - taken, 0.0, 0.0, 0.0, False, False)


@inlined
def _ac_needed(at: Situation, load: float, bus_wants: float) -> Value:
    """From the generator or the grid, so that the bus gets what it wants, or gives what it can spare."""
    through_charger = minimum(bus_wants * at.shared.per_charger_efficiency, at.today.charger_limit)
    through_inverter = maximum(bus_wants * at.shared.inverter_efficiency, -at.today.inverter_limit)
    return load + where(bus_wants > 0.0, through_charger, through_inverter)


@inlined
def _run_generator(uses: Uses, at: Situation, supply: Supply, demand: Demand) -> tuple[Value, Value]:
    """Whether it is called on, and what it gives."""
    shared, today, now = at.shared, at.today, at.now
    load, import_limit, islanded = demand.load, demand.import_limit, _is_islanded(uses, at)
    runs = (demand.short > shared.negligible) | _needs_forming(uses, at)
    wanted = demand.short
    if on(uses.standby):
        wanted = _ac_needed(at, load, -supply.can_deliver - supply.renewable) - import_limit
    if on(uses.cycle_charging):
        to_setpoint = maximum(_can_absorb(uses, at, today.setpoint), 0.0)
        wanted = _ac_needed(at, load, to_setpoint - supply.renewable) - import_limit
        runs |= islanded & (now.run_steps > 0.0) & (now.held_kwh < today.nearly_setpoint) & (wanted > shared.negligible)
    if on(uses.generator_plan):
        runs |= at.order.generator_kwh > 0.0
    if on(uses.run_rules):
        low = islanded & (now.held_kwh < today.start)
        if not on(uses.cycle_charging):
            wanted = where(low, _ac_needed(at, load, -supply.renewable), wanted)
        runs |= low & (wanted > shared.negligible)
        runs |= (now.run_steps > 0.0) & (now.run_steps < shared.min_run_steps)
        runs &= at.conditions.may_run > 0.0
    if on(uses.generator_plan):
        wanted = maximum(wanted, at.order.generator_kwh)
    return runs, where(runs, clip(wanted, today.generator_min, today.generator_max), 0.0)


@inlined
def _wanted_on_grid(uses: Uses, at: Situation, supply: Supply) -> Value:
    """The battery's flow while there is mains: it is filled up to the reserve, and gives only what is above it."""
    refill = maximum(_can_absorb(uses, at, at.today.reserve), 0.0) * at.shared.charge_from_grid
    return refill - clip(at.now.held_kwh - at.today.reserve, 0.0, supply.can_deliver)


@inlined
def _trade_by_rule(uses: Uses, at: Situation, supply: Supply, load: float, generator: float, limit: float) -> Trade:
    imported, can_absorb, export_limit = 0.0, _can_absorb(uses, at, at.today.ceiling), 0.0
    if on(uses.grid):
        needed = _ac_needed(at, load, _wanted_on_grid(uses, at, supply) - supply.renewable)
        imported = clip(needed - generator, 0.0, limit)
        export_limit = where(at.conditions.mains_up > 0.0, at.shared.export_limit, 0.0)
    return Trade(imported, 0.0, export_limit, can_absorb, supply.renewable)


@inlined
def _trade_by_plan(uses: Uses, at: Situation, supply: Supply, load: float, generator: float, limit: float) -> Trade:
    """The battery heads for the plan's level, within the plan's ceiling on import. The reserve comes first."""
    shared, order, up = at.shared, at.order, at.conditions.mains_up > 0.0
    can_absorb, least = _can_absorb(uses, at, at.today.ceiling), _wanted_on_grid(uses, at, supply)
    gap = order.held_kwh - at.now.held_kwh
    flow = maximum(minimum(maximum(gap * shared.per_round_trip, gap), can_absorb), least)
    renewable = where(order.curtails > 0.0, minimum(supply.renewable, 0.0), supply.renewable)
    gross = where(order.curtails > 0.0, at.moment.load_kwh, load)
    needed = _ac_needed(at, gross, minimum(flow, flow * shared.charge_from_grid) - renewable)
    imported = maximum(minimum(needed, order.most_import_kwh), _ac_needed(at, load, least - supply.renewable))
    export_limit = where(up, minimum(order.most_export_kwh, shared.export_limit), 0.0)
    obeys = up & (generator == 0.0)
    sold = where(obeys & (flow < 0.0), clip(-needed, 0.0, export_limit) * shared.export_from_battery, 0.0)
    can_absorb = where(obeys, minimum(can_absorb, maximum(flow, 0.0)), can_absorb)
    return Trade(clip(imported - generator, 0.0, limit), sold, export_limit - sold, can_absorb, renewable)


@inlined
def _export(at: Situation, flows: Flows, limit: float, ac_spare: float, bus_spare: float, shut_down: float) -> Flows:
    """What would be spilled is sold, as far as the connection and the inverter allow."""
    shared = at.shared
    from_ac = minimum(ac_spare, limit)
    room = clip(at.today.inverter_limit - flows.inverter, 0.0, limit - from_ac)
    from_bus = minimum(bus_spare, room * shared.per_inverter_efficiency)
    inverted = from_bus * shared.inverter_efficiency
    return Flows(
        flows.generator,
        flows.inverter + inverted,
        flows.charger,
        flows.battery,
        flows.unserved,
        (ac_spare - from_ac) + (bus_spare - from_bus) + shut_down,
        flows.imported,
        flows.exported + from_ac + inverted,
        flows.standby_unmet,
        flows.runs,
        flows.falls_short,
    )


@inlined
def dispatch(uses: Uses, at: Situation, supply: Supply, aided: bool) -> Flows:
    """`aided` may be false where `needs_aid` is, unless the generator has just run."""
    shared, today = at.shared, at.today

    # 1. Renewables need something to form the grid. PV on the AC side lowers the load.
    shut_down = 0.0
    if aided and (on(uses.grid) or on(uses.ac_pv)):
        at, shut_down = _shut_down_if_unformed(uses, at)
        supply = supply_of(uses, at)

    # 2. What renewables, the battery and the grid cannot give is short.
    demand = _demand_of(uses, at, supply)
    load, surplus, short, import_limit = demand

    # 3. The generator makes up what it can, and the rest is unserved.
    runs, generator, falls_short = False, 0.0, False
    if aided:
        runs, generator = _run_generator(uses, at, supply, demand)
        falls_short = short - generator > shared.negligible
    unserved = where(falls_short, short - generator, 0.0)

    # 4. The grid gives what lets the battery do as its strategy wants.
    if on(uses.grid_plan):
        trade = _trade_by_plan(uses, at, supply, load, generator, import_limit)
    else:
        trade = _trade_by_rule(uses, at, supply, load, generator, import_limit)

    # 5. The inverter serves the rest of the load, or the charger takes the excess.
    imported, sold, can_absorb = trade.imported, trade.sold, trade.can_absorb
    rest = load - generator - unserved - (imported - sold)
    inverter = maximum(rest, 0.0)
    excess = inverter - rest
    room = clip((can_absorb - trade.renewable) * shared.per_charger_efficiency, 0.0, today.charger_limit)
    charger = minimum(excess, room)

    # 6. The battery balances the bus, and what is left over is sold or spilled.
    surplus = surplus + (load - inverter) * shared.per_inverter_efficiency + charger * shared.charger_efficiency
    taken = minimum(surplus, can_absorb)
    battery, unmet = maximum(taken, -supply.can_deliver), 0.0
    if on(uses.standby):
        unmet = where(supply.renewable + supply.can_deliver < 0.0, battery - taken, 0.0)
    spilled = (surplus - taken) + (excess - charger) + shut_down
    flows = Flows(generator, inverter, charger, battery, unserved, spilled, imported, sold, unmet, runs, falls_short)
    if on(uses.grid):
        flows = _export(at, flows, trade.export_limit, excess - charger, surplus - taken, shut_down)
    return flows


@inlined
def gain(shared: Shared, flows: Flows) -> float:
    """The change in what is held. The round trip is at most 1, so the lesser is the right one either way."""
    change: float = minimum(flows.battery * shared.round_trip, flows.battery)
    return change
