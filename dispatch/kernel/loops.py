"""The loops over a block's lanes that make up one step. Each has no branch, and is vectorised."""

from dispatch.futures import Futures
from dispatch.jit.lanes import LANES, load, store
from dispatch.jit.overloads import inlined
from dispatch.kernel.flows import energy_gain
from dispatch.kernel.grid import origin_after, with_counterflow
from dispatch.kernel.memory import (
    AGEING,
    LIMITS,
    METER,
    ORIGIN,
    SETPOINTS,
    SHORTFALL_SUMS,
    SOC_CHANGE,
    STATE,
    SUPPLY,
    TODAY,
    YEAR_SUMS,
    Meter,
    ShortfallSums,
    SocChange,
    YearSums,
)
from dispatch.kernel.records import (
    BusSupply,
    Counterflow,
    DispatchState,
    Features,
    Flows,
    Inputs,
    Origin,
    StepContext,
    Today,
    on,
)
from dispatch.kernel.series import CurrentStep, conditions_of, inputs_of
from dispatch.kernel.step import dispatch, dispatch_on_the_bus, has_deficit, supply_of
from dispatch.parameters import Parameters, StepLimits
from dispatch.system import Setpoints
from models.ageing.half_cycles import may_end_half_cycle
from models.ageing.interface import AgeingModel, Step
from models.elementwise import maximum, where
from models.units import Floats


@inlined
def _with_share_of_load(inputs: Inputs, share: float) -> Inputs:
    return Inputs(
        load_kwh=inputs.load_kwh * share,
        bus_load_kwh=inputs.bus_load_kwh * share,
        pv_kwh_per_kwp=inputs.pv_kwh_per_kwp,
        turbine_kwh=inputs.turbine_kwh,
        temperature_c=inputs.temperature_c,
        heat=inputs.heat,
    )


@inlined
def _context(
    memory: Floats, lane: int, uses: Features, parameters: Parameters, now: CurrentStep, futures: Futures | None
) -> StepContext:
    """Load all that one lane's step depends on. The compiler drops the loads of fields that the step never reads."""
    inputs = inputs_of(now, futures, lane)
    dc_load_kwh = 0.0
    if on(uses.dc_load):
        dc_load_kwh = inputs.load_kwh * now.timed.dc_share
        inputs = _with_share_of_load(inputs, 1.0 - now.timed.dc_share)
    step = StepContext(
        parameters,
        load(memory, lane, LIMITS, StepLimits),
        load(memory, lane, TODAY, Today),
        inputs,
        dc_load_kwh,
        now.timed,
        conditions_of(uses, now, futures, lane),
        load(memory, lane, STATE, DispatchState),
        load(memory, lane, ORIGIN, Origin),
        load(memory, lane, SETPOINTS, Setpoints),
        Counterflow(0.0, 0.0, 0.0),
    )
    if on(uses.metered):
        return with_counterflow(uses, step)
    return step


@inlined
def store_setpoints(memory: Floats, setpoints: Floats, step: int) -> None:
    """Give each lane its plan's setpoints for this step."""
    for lane in range(LANES):
        row = setpoints[min(lane, len(setpoints) - 1), step]
        store(memory, lane, SETPOINTS, Setpoints(row[0], row[1], row[2], row[3], row[4]))


@inlined
def find_supply(
    memory: Floats, uses: Features, parameters: Parameters, now: CurrentStep, futures: Futures | None
) -> bool:
    """Store each lane's `BusSupply`, and return whether any lane has a deficit."""
    any_deficit = False
    for lane in range(LANES):
        step = _context(memory, lane, uses, parameters, now, futures)
        supply = supply_of(uses, step)
        store(memory, lane, SUPPLY, supply)
        any_deficit |= has_deficit(uses, step, supply)
    return any_deficit


@inlined
def _update_state(memory: Floats, lane: int, step: StepContext, flows: Flows, run_steps: float) -> None:
    """Store the state that the flows lead to, and add them to the year's sums."""
    before = step.state.deliverable_kwh
    gain = energy_gain(step.parameters, flows)
    inverse_capacity = step.today.inverse_capacity
    sums = load(memory, lane, YEAR_SUMS, YearSums)
    store(memory, lane, STATE, DispatchState(before + gain, run_steps))
    store(memory, lane, SOC_CHANGE, SocChange(before * inverse_capacity, (before + gain) * inverse_capacity))
    store(memory, lane, YEAR_SUMS, YearSums(sums.spilled_kwh + flows.spilled, sums.throughput_kwh + abs(gain)))


@inlined
def step_on_the_bus(
    memory: Floats, uses: Features, parameters: Parameters, now: CurrentStep, futures: Futures | None
) -> None:
    """Take the step in every lane by the shortcut `dispatch_on_the_bus`."""
    for lane in range(LANES):
        step = _context(memory, lane, uses, parameters, now, futures)
        flows = dispatch_on_the_bus(uses, step, load(memory, lane, SUPPLY, BusSupply))
        _update_state(memory, lane, step, flows, step.state.run_steps)


@inlined
def _meter_sum(meter: Meter, more: Meter) -> Meter:
    return Meter(
        meter.import_kwh + more.import_kwh,
        meter.export_kwh + more.export_kwh,
        maximum(meter.peak_kwh, more.peak_kwh),
        meter.bought + more.bought,
        meter.sold + more.sold,
    )


@inlined
def _count_shortfall(memory: Floats, lane: int, uses: Features, step: StepContext, flows: Flows) -> None:
    sums = load(memory, lane, SHORTFALL_SUMS, ShortfallSums)
    standby_unmet_kwh = sums.standby_unmet_kwh
    if on(uses.standby):
        standby_unmet_kwh += flows.standby_unmet
    sums = ShortfallSums(
        unserved_kwh=sums.unserved_kwh + flows.unserved,
        unserved_steps=sums.unserved_steps + where(flows.falls_short, 1.0, 0.0),
        generator_kwh=sums.generator_kwh + flows.generator,
        called_steps=sums.called_steps + where(flows.runs, 1.0, 0.0),
        calls=sums.calls + where(flows.runs & (step.state.run_steps == 0.0), 1.0, 0.0),
        standby_unmet_kwh=standby_unmet_kwh,
    )
    store(memory, lane, SHORTFALL_SUMS, sums)


@inlined
def step_in_full(
    memory: Floats,
    uses: Features,
    parameters: Parameters,
    now: CurrentStep,
    futures: Futures | None,
    with_deficit: bool,
) -> bool:
    """Take the step in every lane by `dispatch`, and return whether any lane called on its generator."""
    any_runs = False
    for lane in range(LANES):
        step = _context(memory, lane, uses, parameters, now, futures)
        flows = dispatch(uses, step, load(memory, lane, SUPPLY, BusSupply), with_deficit)
        if with_deficit or on(uses.standby):
            _count_shortfall(memory, lane, uses, step, flows)
        if on(uses.grid):
            imported = flows.imported
            exported = flows.exported
            if on(uses.metered):
                imported += flows.counterflow.left
                exported += flows.counterflow.left
            bought = imported * now.price.buy_per_kwh
            sold = exported * now.price.sell_per_kwh
            metered = Meter(imported, exported, imported, bought, sold)
            store(memory, lane, METER, _meter_sum(load(memory, lane, METER, Meter), metered))
        if on(uses.own_sales):
            store(memory, lane, ORIGIN, origin_after(step, flows))
        _update_state(memory, lane, step, flows, where(flows.runs, step.state.run_steps + 1.0, 0.0))
        any_runs |= flows.runs
    return any_runs


@inlined
def read_meters(memory: Floats, bucket: Floats) -> None:
    """Move what the lanes' meters have counted into a bucket of the tariff."""
    for lane in range(LANES):
        store(bucket, lane, 0, _meter_sum(load(bucket, lane, 0, Meter), load(memory, lane, METER, Meter)))
        store(memory, lane, METER, Meter(0.0, 0.0, 0.0, 0.0, 0.0))


@inlined
def _ageing_step(
    memory: Floats, lane: int, parameters: Parameters, now: CurrentStep, futures: Futures | None, may_turn: bool
) -> Step:
    change = load(memory, lane, SOC_CHANGE, SocChange)
    soh = load(memory, lane, TODAY, Today).soh
    inputs = inputs_of(now, futures, lane)
    return Step(change.soc_from, change.soc_to, soh, parameters.step_hours, inputs.temperature_c, inputs.heat, may_turn)


@inlined
def any_turns(
    memory: Floats, parameters: Parameters, model: AgeingModel, now: CurrentStep, futures: Futures | None
) -> bool:
    """Return whether any lane's battery turns from charging to discharging, or back. In most steps none does."""
    found = False
    for lane in range(LANES):
        step = _ageing_step(memory, lane, parameters, now, futures, True)
        found |= may_end_half_cycle(load(memory, lane, AGEING, model.new(0.0)), step)
    return found


@inlined
def age(
    memory: Floats,
    parameters: Parameters,
    model: AgeingModel,
    now: CurrentStep,
    futures: Futures | None,
    may_turn: bool,
) -> None:
    """Age every lane's battery by the step that it has just taken.

    This is a loop of its own because, joined to dispatch, its chain of dependent operations is too long to overlap.
    """
    for lane in range(LANES):
        step = _ageing_step(memory, lane, parameters, now, futures, may_turn)
        store(memory, lane, AGEING, model.advance(load(memory, lane, AGEING, model.new(0.0)), step))


@inlined
def trace_step(
    row: Floats,
    memory: Floats,
    uses: Features,
    parameters: Parameters,
    now: CurrentStep,
    begins_day: bool,
    last_kwh: float,
) -> float:
    """Write the step that lane 0 is about to take into `row`, as the fields of `dispatch.system.Trace`.

    `last_kwh` is the deliverable energy that the last step left. Return what this step leaves.
    """
    step = _context(memory, 0, uses, parameters, now, None)
    flows = dispatch(uses, step, supply_of(uses, step), True)
    before_kwh = step.state.deliverable_kwh
    after_kwh: float = before_kwh + energy_gain(parameters, flows)
    leaked_kwh = before_kwh / parameters.battery.kept_per_day - before_kwh if begins_day else 0.0
    faded_kwh = maximum(last_kwh - before_kwh - leaked_kwh, 0.0)
    hours = parameters.step_hours
    discharge_efficiency = parameters.battery.discharge_efficiency
    counterflow = flows.counterflow
    values = (
        flows.generator / hours,
        (flows.inverter + counterflow.served) / hours,
        (flows.charger + counterflow.stored) / hours,
        (maximum(flows.battery, 0.0) + counterflow.stored * parameters.inverter.charger_efficiency) / hours,
        (maximum(-flows.battery, 0.0) + counterflow.served * parameters.inverter.inverse_efficiency) / hours,
        flows.unserved / hours,
        flows.spilled / hours,
        after_kwh / discharge_efficiency,
        step.today.soh,
        faded_kwh / discharge_efficiency,
        leaked_kwh / discharge_efficiency,
        (step.limits.standby - flows.standby_unmet) / hours,
        (flows.imported + counterflow.left) / hours,
        (flows.exported + counterflow.left) / hours,
    )
    for column in range(len(values)):
        row[column] = values[column]
    return after_kwh
