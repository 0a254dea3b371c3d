"""The loops over a block's lanes that make up one step. Each is vectorised, and has no branch."""

from typing import NamedTuple

import numpy as np

from dispatch.compiled.jit import inlined
from dispatch.compiled.lanes import LANES, load, store
from dispatch.compiled.slots import AGEING, AID, MOVE, NOW, SUPPLY, TALLY, TODAY, Aid, Block, Move, Now, Tally
from dispatch.compiled.step import (
    Flows,
    Moment,
    Shared,
    Supply,
    Today,
    dispatch,
    dispatch_unaided,
    gain,
    needs_aid,
    supply_of,
)
from dispatch.futures import Futures
from models.ageing.interface import AgeingModel, Step
from models.elementwise import maximum, where
from models.units import Floats


class Time(NamedTuple):
    """The step that is being taken."""

    common: Moment
    by_lane: Floats
    """With futures, each lane's own `Moment`."""


@inlined
def gather(block: Block, series: Floats, futures: Futures | None, day: int, step: int) -> None:
    """Where each lane has a future of its own, put each one's `Moment` into the block's."""
    if futures is not None:
        load_kwh, bus_load_kwh = series[day % len(series), step, 0], series[day % len(series), step, 1]
        for lane in range(LANES):
            # Unsigned, an index is spared the test for counting from the end.
            own = np.uintp(block.future_rows[lane])
            factor = futures.load_factor[own, day] * futures.noise[np.uintp(futures.noise_from[own, day] + step)]
            row = series[np.uintp(futures.weather_day[own, day]), step]
            store(
                block.moments, lane, 0, Moment(load_kwh * factor, bus_load_kwh * factor, row[2], row[3], row[4], row[5])
            )


@inlined
def _moment(time: Time, futures: Futures | None, lane: int) -> Moment:
    """The test is settled when compiling."""
    if futures is None:
        return time.common
    moment: Moment = load(time.by_lane, lane, 0, Moment)
    return moment


@inlined
def find_supply(memory: Floats, shared: Shared, time: Time, futures: Futures | None) -> bool:
    """Store each lane's `Supply`, and return whether any lane needs more than that."""
    short = False
    for lane in range(LANES):
        moment = _moment(time, futures, lane)
        supply = supply_of(load(memory, lane, TODAY, Today), moment, load(memory, lane, NOW, Now).held_kwh)
        store(memory, lane, SUPPLY, supply)
        short |= needs_aid(shared, moment, supply)
    return short


@inlined
def _flows(memory: Floats, lane: int, shared: Shared, setpoint_soc: float | None, moment: Moment) -> Flows:
    today = load(memory, lane, TODAY, Today)
    now = load(memory, lane, NOW, Now)
    supply = load(memory, lane, SUPPLY, Supply)
    return dispatch(shared, today, setpoint_soc, moment, supply, now.held_kwh, now.running > 0.0)


@inlined
def _carry_out(memory: Floats, lane: int, shared: Shared, flows: Flows, running: float) -> None:
    before, per_capacity = load(memory, lane, NOW, Now).held_kwh, load(memory, lane, TODAY, Today).per_capacity
    gained, tally = gain(shared, flows), load(memory, lane, TALLY, Tally)
    store(memory, lane, NOW, Now(before + gained, running))
    store(memory, lane, MOVE, Move(before * per_capacity, (before + gained) * per_capacity))
    store(memory, lane, TALLY, Tally(tally.spilled_kwh + flows.spilled, tally.moved_held_kwh + abs(gained)))


@inlined
def step_unaided(memory: Floats, shared: Shared, time: Time, futures: Futures | None) -> None:
    for lane in range(LANES):
        today, now = load(memory, lane, TODAY, Today), load(memory, lane, NOW, Now)
        moment, supply = _moment(time, futures, lane), load(memory, lane, SUPPLY, Supply)
        _carry_out(memory, lane, shared, dispatch_unaided(shared, today, moment, supply, now.held_kwh), now.running)


@inlined
def step_aided(memory: Floats, shared: Shared, setpoint_soc: float | None, time: Time, futures: Futures | None) -> bool:
    """Return whether any lane called on its generator."""
    called = False
    for lane in range(LANES):
        flows = _flows(memory, lane, shared, setpoint_soc, _moment(time, futures, lane))
        aid, running = load(memory, lane, AID, Aid), where(flows.runs, 1.0, 0.0)
        aid = Aid(
            aid.unserved_kwh + flows.unserved,
            aid.unserved_steps + where(flows.falls_short, 1.0, 0.0),
            aid.generator_kwh + flows.generator,
            aid.called_steps + running,
            aid.calls + where(flows.runs, 1.0 - load(memory, lane, NOW, Now).running, 0.0),
        )
        store(memory, lane, AID, aid)
        _carry_out(memory, lane, shared, flows, running)
        called |= flows.runs
    return called


@inlined
def age(memory: Floats, shared: Shared, model: AgeingModel, time: Time, futures: Futures | None) -> None:
    """A loop of its own: joined to dispatch, the chain of dependent operations is too long to overlap."""
    for lane in range(LANES):
        move, soh = load(memory, lane, MOVE, Move), load(memory, lane, TODAY, Today).soh
        moment = _moment(time, futures, lane)
        step = Step(move.soc_from, move.soc_to, soh, shared.step_hours, moment.temperature_c, moment.heat)
        store(memory, lane, AGEING, model.advance(load(memory, lane, AGEING, model.new(0.0)), step))


@inlined
def record(
    row: Floats, memory: Floats, shared: Shared, setpoint_soc: float | None, moment: Moment, held_kwh: float
) -> float:
    """Write down the step that lane 0 is about to take. `held_kwh` is what the last step left."""
    today, now = load(memory, 0, TODAY, Today), load(memory, 0, NOW, Now)
    flows = _flows(memory, 0, shared, setpoint_soc, moment)
    charge, discharge = maximum(flows.battery, 0.0), maximum(-flows.battery, 0.0)
    energies = (flows.generator, flows.inverter, flows.charger, charge, discharge, flows.unserved, flows.spilled)
    for column in range(len(energies)):
        row[column] = energies[column] / shared.step_hours
    after_kwh: float = now.held_kwh + gain(shared, flows)
    row[-3], row[-2] = after_kwh / shared.discharge_efficiency, today.soh
    row[-1] = maximum(held_kwh - now.held_kwh, 0.0) / shared.discharge_efficiency
    return after_kwh
