"""The loops over a block's lanes that make up one step. Each is vectorised, and has no branch."""

from dispatch.compiled.jit import inlined
from dispatch.compiled.lanes import LANES, load, store
from dispatch.compiled.slots import AGEING, AID, METER, MOVE, NOW, ORDER, SUPPLY, TALLY, TODAY, Aid, Meter, Move, Tally
from dispatch.compiled.step import dispatch, dispatch_on_the_bus, gain, needs_aid, supply_of
from dispatch.compiled.terms import Flows, Now, Shared, Situation, Supply, Today
from dispatch.compiled.time import Time, conditions_of, moment_of
from dispatch.compiled.uses import Uses, on
from dispatch.futures import Futures
from dispatch.system import Order
from models.ageing.half_cycles import may_end_half_cycle
from models.ageing.interface import AgeingModel, Step
from models.elementwise import maximum, where
from models.units import Floats


@inlined
def _situation(memory: Floats, lane: int, uses: Uses, shared: Shared, time: Time, futures: Futures | None) -> Situation:
    today, now = load(memory, lane, TODAY, Today), load(memory, lane, NOW, Now)
    moment, conditions = moment_of(time, futures, lane), conditions_of(uses, time, futures, lane)
    return Situation(shared, today, moment, conditions, now, load(memory, lane, ORDER, Order))


@inlined
def hand_out(memory: Floats, orders: Floats, step: int) -> None:
    for lane in range(LANES):
        row = orders[min(lane, len(orders) - 1), step]
        store(memory, lane, ORDER, Order(row[0], row[1], row[2], row[3], row[4]))


@inlined
def find_supply(memory: Floats, uses: Uses, shared: Shared, time: Time, futures: Futures | None) -> bool:
    """Store each lane's `Supply`, and return whether any lane needs more than that."""
    short = False
    for lane in range(LANES):
        at = _situation(memory, lane, uses, shared, time, futures)
        supply = supply_of(uses, at)
        store(memory, lane, SUPPLY, supply)
        short |= needs_aid(uses, at, supply)
    return short


@inlined
def _carry_out(memory: Floats, lane: int, at: Situation, flows: Flows, run_steps: float) -> None:
    before, per_capacity = at.now.held_kwh, at.today.per_capacity
    gained, tally = gain(at.shared, flows), load(memory, lane, TALLY, Tally)
    store(memory, lane, NOW, Now(before + gained, run_steps))
    store(memory, lane, MOVE, Move(before * per_capacity, (before + gained) * per_capacity))
    store(memory, lane, TALLY, Tally(tally.spilled_kwh + flows.spilled, tally.moved_held_kwh + abs(gained)))


@inlined
def step_on_the_bus(memory: Floats, uses: Uses, shared: Shared, time: Time, futures: Futures | None) -> None:
    for lane in range(LANES):
        at = _situation(memory, lane, uses, shared, time, futures)
        _carry_out(
            memory, lane, at, dispatch_on_the_bus(uses, at, load(memory, lane, SUPPLY, Supply)), at.now.run_steps
        )


@inlined
def _added(meter: Meter, more: Meter) -> Meter:
    return Meter(
        meter.import_kwh + more.import_kwh,
        meter.export_kwh + more.export_kwh,
        maximum(meter.peak_kwh, more.peak_kwh),
        meter.bought + more.bought,
        meter.sold + more.sold,
    )


@inlined
def _count_aid(memory: Floats, lane: int, uses: Uses, at: Situation, flows: Flows) -> None:
    aid = load(memory, lane, AID, Aid)
    aid = Aid(
        aid.unserved_kwh + flows.unserved,
        aid.unserved_steps + where(flows.falls_short, 1.0, 0.0),
        aid.generator_kwh + flows.generator,
        aid.called_steps + where(flows.runs, 1.0, 0.0),
        aid.calls + where(flows.runs & (at.now.run_steps == 0.0), 1.0, 0.0),
        aid.standby_unmet_kwh + flows.standby_unmet if on(uses.standby) else aid.standby_unmet_kwh,
    )
    store(memory, lane, AID, aid)


@inlined
def step_in_full(memory: Floats, uses: Uses, shared: Shared, time: Time, futures: Futures | None, aided: bool) -> bool:
    """Return whether any lane called on its generator. `aided` is as for `dispatch`."""
    called = False
    for lane in range(LANES):
        at = _situation(memory, lane, uses, shared, time, futures)
        flows = dispatch(uses, at, load(memory, lane, SUPPLY, Supply), aided)
        if aided or on(uses.standby):
            _count_aid(memory, lane, uses, at, flows)
        if on(uses.grid):
            bought, sold = flows.imported * time.rate.buy_per_kwh, flows.exported * time.rate.sell_per_kwh
            metered = Meter(flows.imported, flows.exported, flows.imported, bought, sold)
            store(memory, lane, METER, _added(load(memory, lane, METER, Meter), metered))
        _carry_out(memory, lane, at, flows, where(flows.runs, at.now.run_steps + 1.0, 0.0))
        called |= flows.runs
    return called


@inlined
def read_meters(memory: Floats, bucket: Floats) -> None:
    """Move what the lanes' meters have counted into a bucket of the tariff."""
    for lane in range(LANES):
        store(bucket, lane, 0, _added(load(bucket, lane, 0, Meter), load(memory, lane, METER, Meter)))
        store(memory, lane, METER, Meter(0.0, 0.0, 0.0, 0.0, 0.0))


@inlined
def _ageing_step(
    memory: Floats, lane: int, shared: Shared, time: Time, futures: Futures | None, may_turn: bool
) -> Step:
    move, soh = load(memory, lane, MOVE, Move), load(memory, lane, TODAY, Today).soh
    moment = moment_of(time, futures, lane)
    return Step(move.soc_from, move.soc_to, soh, shared.step_hours, moment.temperature_c, moment.heat, may_turn)


@inlined
def any_turns(memory: Floats, shared: Shared, model: AgeingModel, time: Time, futures: Futures | None) -> bool:
    """Whether any lane's move ends a half cycle. In most steps none does."""
    found = False
    for lane in range(LANES):
        step = _ageing_step(memory, lane, shared, time, futures, True)
        found |= may_end_half_cycle(load(memory, lane, AGEING, model.new(0.0)), step)
    return found


@inlined
def age(memory: Floats, shared: Shared, model: AgeingModel, time: Time, futures: Futures | None, turn: bool) -> None:
    """A loop of its own: joined to dispatch, the chain of dependent operations is too long to overlap."""
    for lane in range(LANES):
        step = _ageing_step(memory, lane, shared, time, futures, turn)
        store(memory, lane, AGEING, model.advance(load(memory, lane, AGEING, model.new(0.0)), step))


@inlined
def record(row: Floats, memory: Floats, uses: Uses, shared: Shared, time: Time, step: int, held_kwh: float) -> float:
    """Write down the step that lane 0 is about to take, as a `Trace`. `held_kwh` is what the last step left."""
    at = _situation(memory, 0, uses, shared, time, None)
    flows, before_kwh = dispatch(uses, at, supply_of(uses, at), True), at.now.held_kwh
    after_kwh: float = before_kwh + gain(shared, flows)
    leaked_kwh = before_kwh / shared.kept_per_day - before_kwh if step == 0 else 0.0
    hours, per_stored = shared.step_hours, shared.discharge_efficiency
    values = (
        flows.generator / hours,
        flows.inverter / hours,
        flows.charger / hours,
        maximum(flows.battery, 0.0) / hours,
        maximum(-flows.battery, 0.0) / hours,
        flows.unserved / hours,
        flows.spilled / hours,
        after_kwh / per_stored,
        at.today.soh,
        maximum(held_kwh - before_kwh - leaked_kwh, 0.0) / per_stored,
        leaked_kwh / per_stored,
        (at.today.standby - flows.standby_unmet) / hours,
        flows.imported / hours,
        flows.exported / hours,
    )
    for column in range(len(values)):
        row[column] = values[column]
    return after_kwh
