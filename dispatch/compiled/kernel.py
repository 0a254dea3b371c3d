"""One block of designs through time: days, then steps, then lanes."""

from dispatch.compiled.daily import begin_day, begin_project, end_year, first_lives_known, replace, review
from dispatch.compiled.lanes import load
from dispatch.compiled.loops import (
    age,
    any_turns,
    find_supply,
    hand_out,
    read_meters,
    record,
    step_in_full,
    step_on_the_bus,
)
from dispatch.compiled.slots import NOW, Block
from dispatch.compiled.terms import Now, Shared
from dispatch.compiled.time import Series, time_at
from dispatch.compiled.uses import Uses, on
from dispatch.futures import Futures
from models.ageing.interface import AgeingModel
from models.units import DAYS_PER_YEAR


def run_days(
    block: Block,
    uses: Uses,
    shared: Shared,
    model: AgeingModel,
    series: Series,
    futures: Futures | None,
    first_day: int,
    stop_day: int,
) -> int:
    """Take the block through these days, and return the number of replacements.

    After the project, the run stops as soon as every first battery is worn out.
    """
    memory, project_days, steps_per_day = block.memory, len(block.year_ends) * DAYS_PER_YEAR, series.moments.shape[1]
    if first_day == 0:
        begin_project(memory, shared, model)
    traced_kwh, count, running = load(memory, 0, NOW, Now).held_kwh, 0, True

    for day in range(first_day, stop_day):
        begin_day(memory, shared, series.pv_health_by_day[day], series.existing_pv_gap_by_day[day])
        for step in range(steps_per_day):
            time = time_at(block, uses, shared, series, futures, day, step)
            if on(uses.grid_plan) or on(uses.generator_plan):
                hand_out(memory, block.orders, (day - first_day) * steps_per_day + step)
            if day * steps_per_day < len(block.trace):
                traced_kwh = record(
                    block.trace[day * steps_per_day + step], memory, uses, shared, time, step, traced_kwh
                )
            # A constant argument makes a copy of its loop that leaves out what no lane needs in this step.
            short = find_supply(memory, uses, shared, time, futures)
            if short or running or on(uses.grid_plan):
                running = step_in_full(memory, uses, shared, time, futures, True)
            elif on(uses.grid) or on(uses.ac_pv):
                step_in_full(memory, uses, shared, time, futures, False)
            else:
                step_on_the_bus(memory, uses, shared, time, futures)
            if on(uses.grid) and day < project_days:
                rates = series.rates[day % len(series.rates)]
                if step + 1 == steps_per_day or rates[step + 1, 2] != time.rate.bucket:
                    read_meters(memory, block.meters[(day - first_day) // DAYS_PER_YEAR, time.rate.bucket])
            if any_turns(memory, shared, model, time, futures):
                age(memory, shared, model, time, futures, True)
            else:
                age(memory, shared, model, time, futures, False)

        endings = review(memory, shared, model, day + 1.0)
        if (day + 1) % DAYS_PER_YEAR == 0 and day < project_days:
            end_year(memory, block.year_ends[day // DAYS_PER_YEAR])
        if endings:
            count = replace(block, shared, model, project_days, count)
            if day >= project_days and first_lives_known(memory):
                break
    return count
