"""The life of one block of designs: days, then steps, then lanes."""

from typing import NamedTuple

import numpy as np

from dispatch.compiled.jit import inlined
from dispatch.compiled.lanes import LANES, load, store
from dispatch.compiled.step import Flows, Shared, Today, dispatch, gain
from dispatch.futures import Futures
from dispatch.system import Designs
from models.ageing.interface import AgeingModel, Step
from models.elementwise import maximum, minimum, where
from models.units import DAYS_PER_YEAR, ROUNDING, Floats


class Moment(NamedTuple):
    """One step of the series."""

    load_kwh: float
    pv_kwh_per_kwp: float
    turbine_kwh: float
    temperature_c: float
    heat: float


class Now(NamedTuple):
    stored_kwh: float
    running: float


class Move(NamedTuple):
    soc_from: float
    soc_to: float


class Tally(NamedTuple):
    """Sums since the year began."""

    unserved_kwh: float
    unserved_steps: float
    generator_kwh: float
    generator_steps: float
    generator_starts: float
    spilled_kwh: float
    moved_kwh: float


class Life(NamedTuple):
    soh: float
    wear: float
    installed_day: float
    ended_day: float
    """Infinity while the battery lives."""
    first_life_days: float
    """Infinity until it is known."""


class Output(NamedTuple):
    year_ends: Floats
    """The block's memory after each year, before that day's replacements: (years, slots * LANES)."""
    project_end: Floats
    """The block's memory after the last day's replacements."""
    replacements: Floats
    """Rows of (lane, day), in order of time."""
    trace: Floats
    """For each step of lane 0, its `Flows`, stored energy, SOH and fade loss; no rows for no trace."""


# The first slot of each tuple in a block's memory.
DESIGN = 0
TODAY = DESIGN + len(Designs._fields)
MOVE = TODAY + len(Today._fields)
NOW = MOVE + len(Move._fields)
TALLY = NOW + len(Now._fields)
LIFE = TALLY + len(Tally._fields)
AGEING = LIFE + len(Life._fields)


@inlined
def _install(memory: Floats, lane: int, model: AgeingModel, day: float, first_life_days: float) -> None:
    capacity_kwh = load(memory, lane, DESIGN, Designs).capacity_kwh
    soc = where(capacity_kwh > 0.0, load(memory, lane, NOW, Now).stored_kwh / capacity_kwh, 0.0)
    store(memory, lane, LIFE, Life(1.0, 0.0, day, np.inf, first_life_days))
    store(memory, lane, AGEING, model.new(soc))


@inlined
def _begin_day(memory: Floats, shared: Shared, setpoint_soc: float | None, pv_health: float) -> None:
    for lane in range(LANES):
        design, now = load(memory, lane, DESIGN, Designs), load(memory, lane, NOW, Now)
        soh = load(memory, lane, LIFE, Life).soh
        capacity = design.capacity_kwh * soh
        setpoint = design.soc_max
        if setpoint_soc is not None:
            setpoint = minimum(setpoint, setpoint_soc)
        today = Today(
            design.pv_kwp * pv_health,
            design.wind_count,
            design.generator_kw * shared.step_hours * shared.min_load,
            design.generator_kw * shared.step_hours,
            design.capacity_kwh * shared.max_c_rate * shared.step_hours,
            design.soc_min * capacity,
            design.soc_max * capacity,
            setpoint * capacity,
            (setpoint - ROUNDING) * capacity,
            where(capacity > 0.0, 1.0 / capacity, 0.0),
            soh,
        )
        store(memory, lane, TODAY, today)
        store(memory, lane, NOW, Now(minimum(now.stored_kwh, today.ceiling), now.running))


@inlined
def _gather(lanes: Floats, series: Floats, futures: Futures | None, day: int, step: int) -> None:
    """Where each lane has a future of its own, put each one's `Moment` into `lanes`."""
    if futures is not None:
        load_kwh = series[day % len(series), step, 0]
        for lane in range(LANES):
            factor = futures.load_factor[lane, day] * futures.noise[futures.noise_from[lane, day] + step]
            row = series[futures.weather_day[lane, day], step]
            store(lanes, lane, 0, Moment(load_kwh * factor, row[1], row[2], row[3], row[4]))


@inlined
def _moment(common: Moment, lanes: Floats, futures: Futures | None, lane: int) -> Moment:
    """The test is settled when compiling."""
    if futures is None:
        return common
    moment: Moment = load(lanes, lane, 0, Moment)
    return moment


@inlined
def _flows(today: Today, now: Now, shared: Shared, setpoint_soc: float | None, moment: Moment) -> Flows:
    renewable = today.pv_kwp * moment.pv_kwh_per_kwp + today.wind_count * moment.turbine_kwh
    return dispatch(shared, today, setpoint_soc, moment.load_kwh, renewable, now.stored_kwh, now.running > 0.0)


@inlined
def _step(
    memory: Floats, shared: Shared, setpoint_soc: float | None, moment: Moment, lanes: Floats, futures: Futures | None
) -> None:
    for lane in range(LANES):
        today, now = load(memory, lane, TODAY, Today), load(memory, lane, NOW, Now)
        flows = _flows(today, now, shared, setpoint_soc, _moment(moment, lanes, futures, lane))
        gained = gain(shared, flows)
        after = Now(now.stored_kwh + gained, where(flows.generator > 0.0, 1.0, 0.0))
        store(memory, lane, NOW, after)

        tally = load(memory, lane, TALLY, Tally)
        tally = Tally(
            tally.unserved_kwh + flows.unserved,
            tally.unserved_steps + where(flows.unserved > 0.0, 1.0, 0.0),
            tally.generator_kwh + flows.generator,
            tally.generator_steps + after.running,
            tally.generator_starts + maximum(after.running - now.running, 0.0),
            tally.spilled_kwh + flows.spilled,
            tally.moved_kwh + abs(gained),
        )
        store(memory, lane, TALLY, tally)
        store(
            memory,
            lane,
            MOVE,
            Move(now.stored_kwh * today.per_capacity, after.stored_kwh * today.per_capacity),
        )


@inlined
def _age(
    memory: Floats, shared: Shared, model: AgeingModel, common: Moment, lanes: Floats, futures: Futures | None
) -> None:
    """A loop of its own: joined to dispatch, the chain of dependent operations is too long to overlap."""
    for lane in range(LANES):
        move, soh = load(memory, lane, MOVE, Move), load(memory, lane, TODAY, Today).soh
        moment = _moment(common, lanes, futures, lane)
        step = Step(move.soc_from, move.soc_to, soh, shared.step_hours, moment.temperature_c, moment.heat)
        store(memory, lane, AGEING, model.advance(load(memory, lane, AGEING, model.new(0.0)), step))


@inlined
def _record(
    row: Floats, memory: Floats, shared: Shared, setpoint_soc: float | None, moment: Moment, stored_kwh: float
) -> float:
    """Write down the step that lane 0 is about to take. `stored_kwh` is what the last step left."""
    today, now = load(memory, 0, TODAY, Today), load(memory, 0, NOW, Now)
    flows = _flows(today, now, shared, setpoint_soc, moment)
    after_kwh: float = now.stored_kwh + gain(shared, flows)
    for column in range(len(flows)):
        row[column] = flows[column] / shared.step_hours
    row[-3], row[-2], row[-1] = after_kwh, today.soh, maximum(stored_kwh - now.stored_kwh, 0.0)
    return after_kwh


@inlined
def _review(memory: Floats, shared: Shared, model: AgeingModel, day: float) -> int:
    """Update health after `day` whole days, and return how many lives have ended."""
    endings = 0
    for lane in range(LANES):
        life = load(memory, lane, LIFE, Life)
        present = load(memory, lane, DESIGN, Designs).capacity_kwh > 0.0
        health = model.review(load(memory, lane, AGEING, model.new(0.0)), np.floor(day - life.installed_day))
        share_of_day = minimum((1.0 - life.wear) / maximum(health.wear - life.wear, ROUNDING), 1.0)
        worn_out = where(health.wear >= 1.0 - ROUNDING, day - 1.0 + share_of_day, np.inf)
        too_old = life.installed_day + shared.calendar_life_days
        ended = where(present, minimum(worn_out, where(too_old <= day + ROUNDING, too_old, np.inf)), np.inf)
        soh = where(present, health.soh, 1.0)
        store(memory, lane, LIFE, Life(soh, health.wear, life.installed_day, ended, life.first_life_days))
        store(memory, lane, AGEING, health.state)
        endings += ended < np.inf
    return endings


@inlined
def _replace(memory: Floats, model: AgeingModel, project_days: int, replacements: Floats, count: int) -> int:
    """Put in new batteries where a life has ended, and return the new count of replacements."""
    for lane in range(LANES):
        life = load(memory, lane, LIFE, Life)
        if life.ended_day < np.inf:
            _install(memory, lane, model, life.ended_day, minimum(life.first_life_days, life.ended_day))
            if life.ended_day < project_days * (1.0 - ROUNDING):
                replacements[count, 0], replacements[count, 1] = lane, life.ended_day
                count += 1
    return count


@inlined
def _first_lives_known(memory: Floats) -> bool:
    for lane in range(LANES):
        present = load(memory, lane, DESIGN, Designs).capacity_kwh > 0.0
        if present and load(memory, lane, LIFE, Life).first_life_days == np.inf:
            return False
    return True


@inlined
def _all_unserved_above(year_ends: Floats, years: int, limit_kwh: float) -> bool:
    for lane in range(LANES):
        unserved_kwh = 0.0
        for year in range(years):
            unserved_kwh += load(year_ends[year], lane, TALLY, Tally).unserved_kwh
        if unserved_kwh <= limit_kwh:
            return False
    return True


def run_block(
    memory: Floats,
    shared: Shared,
    setpoint_soc: float | None,
    model: AgeingModel,
    series: Floats,
    pv_health_by_day: Floats,
    futures: Futures | None,
    lanes: Floats,
    give_up_above_kwh: float,
    out: Output,
) -> int:
    """Run the designs in `memory` and return the number of replacements.

    `lanes` is room for a `Moment` a lane.
    `series` is indexed by day, step and field of `Moment`. The run goes on after the project until every
    first battery is worn out, and stops early once every design has left `give_up_above_kwh` unserved.
    """
    project_days, steps_per_day = len(out.year_ends) * DAYS_PER_YEAR, series.shape[1]
    for lane in range(LANES):
        design = load(memory, lane, DESIGN, Designs)
        store(memory, lane, NOW, Now(design.soc_initial * design.capacity_kwh, 0.0))
        _install(memory, lane, model, 0.0, np.inf)
    traced_kwh = load(memory, 0, NOW, Now).stored_kwh
    count = 0

    for day in range(len(pv_health_by_day)):
        _begin_day(memory, shared, setpoint_soc, pv_health_by_day[day])
        rows = series[day % len(series)]
        for step in range(steps_per_day):
            moment = Moment(rows[step, 0], rows[step, 1], rows[step, 2], rows[step, 3], rows[step, 4])
            if day * steps_per_day < len(out.trace):
                row = out.trace[day * steps_per_day + step]
                traced_kwh = _record(row, memory, shared, setpoint_soc, moment, traced_kwh)
            _gather(lanes, series, futures, day, step)
            _step(memory, shared, setpoint_soc, moment, lanes, futures)
            _age(memory, shared, model, moment, lanes, futures)

        endings = _review(memory, shared, model, day + 1.0)
        if (day + 1) % DAYS_PER_YEAR == 0 and day < project_days:
            year = day // DAYS_PER_YEAR
            for index in range(len(memory)):
                out.year_ends[year, index] = memory[index]
            for index in range(TALLY * LANES, LIFE * LANES):
                memory[index] = 0.0
            if _all_unserved_above(out.year_ends, year + 1, give_up_above_kwh):
                break
        if endings:
            count = _replace(memory, model, project_days, out.replacements, count)
        if day + 1 == project_days:
            for index in range(len(memory)):
                out.project_end[index] = memory[index]
        if day + 1 >= project_days and _first_lives_known(memory):
            break
    return count
