"""One block of designs through time. `run_days` is the function that is compiled, with all else inlined into it.

Between the days, the battery's levels are set from its health, its health is reviewed, and a worn one is replaced.
"""

import numpy as np

from dispatch.futures import Futures
from dispatch.jit.lanes import LANES, load, store
from dispatch.jit.overloads import inlined
from dispatch.kernel.loops import (
    age,
    any_turns,
    find_supply,
    read_meters,
    step_in_full,
    step_on_the_bus,
    store_setpoints,
    trace_step,
)
from dispatch.kernel.memory import AGEING, DESIGN, LIFE, LIMITS, STATE, TODAY, YEAR_SUMS, BatteryLife, Block
from dispatch.kernel.records import DispatchState, Features, Today, on
from dispatch.kernel.series import BUCKET, TimeSeries, look_up_step
from dispatch.parameters import Parameters, step_limits_of
from dispatch.system import Designs
from models.ageing.interface import AgeingModel
from models.elementwise import maximum, minimum, where
from models.units import DAYS_PER_YEAR, ROUNDING, Floats


def run_days(
    block: Block,
    uses: Features,
    parameters: Parameters,
    model: AgeingModel,
    series: TimeSeries,
    futures: Futures | None,
    first_day: int,
    stop_day: int,
) -> int:
    """Take the block through these days, and return the number of batteries that were replaced.

    After the project's end, the run stops as soon as every design's first battery is worn out.
    """
    memory = block.memory
    project_days = len(block.year_ends) * DAYS_PER_YEAR
    steps_per_day = series.inputs.shape[1]
    if first_day == 0:
        _begin_project(memory, parameters, model)
    traced_kwh = load(memory, 0, STATE, DispatchState).deliverable_kwh
    replaced = 0
    any_runs = True
    for day in range(first_day, stop_day):
        _begin_day(memory, parameters, series.pv_health_by_day[day], series.existing_pv_gap_by_day[day])
        for step in range(steps_per_day):
            now = look_up_step(block, uses, parameters, series, futures, day, step)
            if on(uses.grid_plan) or on(uses.generator_plan):
                store_setpoints(memory, block.setpoints, (day - first_day) * steps_per_day + step)
            if day * steps_per_day < len(block.trace):
                row = block.trace[day * steps_per_day + step]
                traced_kwh = trace_step(row, memory, uses, parameters, now, step == 0, traced_kwh)

            # A constant argument makes a copy of its loop that leaves out what no lane needs in this step.
            any_deficit = find_supply(memory, uses, parameters, now, futures)
            if any_deficit or any_runs or on(uses.grid_plan):
                any_runs = step_in_full(memory, uses, parameters, now, futures, True)
            elif on(uses.grid) or on(uses.ac_pv) or on(uses.dc_load):
                step_in_full(memory, uses, parameters, now, futures, False)
            else:
                step_on_the_bus(memory, uses, parameters, now, futures)

            # The meters are read only when the tariff's bucket changes, and at midnight.
            if on(uses.grid) and day < project_days:
                prices = series.prices[day % len(series.prices)]
                if step + 1 == steps_per_day or prices[step + 1, BUCKET] != now.price.bucket:
                    read_meters(memory, block.meters[(day - first_day) // DAYS_PER_YEAR, now.price.bucket])

            if any_turns(memory, parameters, model, now, futures):
                age(memory, parameters, model, now, futures, True)
            else:
                age(memory, parameters, model, now, futures, False)

        ended_lives = _review_health(memory, parameters, model, day + 1.0)
        if (day + 1) % DAYS_PER_YEAR == 0 and day < project_days:
            _end_year(memory, block.year_ends[day // DAYS_PER_YEAR])
        if ended_lives:
            replaced = _replace_batteries(block, parameters, model, project_days, replaced)
            if day >= project_days and _first_lives_are_known(memory):
                break
    return replaced


@inlined
def _install_battery(
    memory: Floats, lane: int, parameters: Parameters, model: AgeingModel, day: float, first_life_days: float
) -> None:
    """Put a new battery into a lane. It holds the energy that the lane's state says."""
    capacity = load(memory, lane, DESIGN, Designs).capacity_kwh * parameters.battery.discharge_efficiency
    soc = where(capacity > 0.0, load(memory, lane, STATE, DispatchState).deliverable_kwh / capacity, 0.0)
    life = BatteryLife(soh=1.0, wear=0.0, installed_day=day, ended_day=np.inf, first_life_days=first_life_days)
    store(memory, lane, LIFE, life)
    store(memory, lane, AGEING, model.new(soc))


@inlined
def _begin_project(memory: Floats, parameters: Parameters, model: AgeingModel) -> None:
    for lane in range(LANES):
        design = load(memory, lane, DESIGN, Designs)
        capacity = design.capacity_kwh * parameters.battery.discharge_efficiency
        store(memory, lane, LIMITS, step_limits_of(parameters, design))
        store(memory, lane, STATE, DispatchState(design.soc_initial * capacity, 0.0))
        _install_battery(memory, lane, parameters, model, 0.0, np.inf)


@inlined
def _begin_day(memory: Floats, parameters: Parameters, pv_health: float, existing_pv_gap: float) -> None:
    """Set the day's levels from each battery's health, and take off what no longer fits and what leaks away."""
    for lane in range(LANES):
        design = load(memory, lane, DESIGN, Designs)
        soh = load(memory, lane, LIFE, BatteryLife).soh
        capacity = design.capacity_kwh * parameters.battery.discharge_efficiency * soh
        setpoint_soc = minimum(design.soc_max, design.setpoint_soc)
        today = Today(
            pv_kwp=design.pv_kwp * pv_health - existing_pv_gap,
            wind_count=design.wind_count,
            floor=design.soc_min * capacity,
            ceiling=design.soc_max * capacity,
            start=(design.start_soc - ROUNDING) * capacity,
            setpoint=setpoint_soc * capacity,
            nearly_setpoint=(setpoint_soc - ROUNDING) * capacity,
            reserve=minimum(design.soc_max, design.reserve_soc) * capacity,
            timer_level=minimum(design.soc_max, design.charge_to_soc) * capacity,
            shaved_import=design.shave_to_kw * parameters.step_hours,
            inverse_capacity=where(capacity > 0.0, 1.0 / capacity, 0.0),
            soh=soh,
        )
        store(memory, lane, TODAY, today)
        state = load(memory, lane, STATE, DispatchState)
        kept_kwh = minimum(state.deliverable_kwh, today.ceiling) * parameters.battery.kept_per_day
        store(memory, lane, STATE, DispatchState(kept_kwh, state.run_steps))


@inlined
def _review_health(memory: Floats, parameters: Parameters, model: AgeingModel, day: float) -> int:
    """Update each battery's health after `day` whole days, and return how many lives have ended."""
    ended_lives = 0
    calendar_life_days = parameters.battery.calendar_life_days
    for lane in range(LANES):
        life = load(memory, lane, LIFE, BatteryLife)
        has_battery = load(memory, lane, DESIGN, Designs).capacity_kwh > 0.0
        health = model.review(load(memory, lane, AGEING, model.new(0.0)), np.floor(day - life.installed_day))

        # A life ends within the day, at the time at which its wear reached 1 or it reached its greatest age.
        share_of_day = minimum((1.0 - life.wear) / maximum(health.wear - life.wear, ROUNDING), 1.0)
        worn_out_day = where(health.wear >= 1.0 - ROUNDING, day - 1.0 + share_of_day, np.inf)
        last_day = life.installed_day + calendar_life_days
        too_old_day = where(last_day <= day + ROUNDING, last_day, np.inf)
        ended_day = where(has_battery, minimum(worn_out_day, too_old_day), np.inf)

        soh = where(has_battery, health.soh, 1.0)
        store(memory, lane, LIFE, BatteryLife(soh, health.wear, life.installed_day, ended_day, life.first_life_days))
        store(memory, lane, AGEING, health.state)
        ended_lives += ended_day < np.inf
    return ended_lives


@inlined
def _replace_batteries(
    block: Block, parameters: Parameters, model: AgeingModel, project_days: int, replaced: int
) -> int:
    """Put in new batteries where a life has ended, and return the new count of replacements."""
    for lane in range(LANES):
        life = load(block.memory, lane, LIFE, BatteryLife)
        if life.ended_day < np.inf:
            first_life_days = minimum(life.first_life_days, life.ended_day)
            _install_battery(block.memory, lane, parameters, model, life.ended_day, first_life_days)
            if life.ended_day < project_days * (1.0 - ROUNDING):
                block.replacements[replaced, 0] = lane
                block.replacements[replaced, 1] = life.ended_day
                replaced += 1
    return replaced


@inlined
def _first_lives_are_known(memory: Floats) -> bool:
    for lane in range(LANES):
        has_battery = load(memory, lane, DESIGN, Designs).capacity_kwh > 0.0
        if has_battery and load(memory, lane, LIFE, BatteryLife).first_life_days == np.inf:
            return False
    return True


@inlined
def _end_year(memory: Floats, year_end: Floats) -> None:
    """Copy the lanes' state and sums to `year_end`, and set the sums back to zero."""
    for index in range(len(year_end)):
        year_end[index] = memory[STATE * LANES + index]
    for index in range(YEAR_SUMS * LANES, LIFE * LANES):
        memory[index] = 0.0
