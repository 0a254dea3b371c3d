"""One block of designs through time: days, then steps, then lanes."""

from dispatch.compiled.daily import begin_day, begin_project, end_year, first_lives_known, replace, review
from dispatch.compiled.lanes import load
from dispatch.compiled.loops import Time, age, find_supply, gather, record, step_aided, step_unaided
from dispatch.compiled.slots import NOW, Block, Now
from dispatch.compiled.step import Moment, Shared
from dispatch.futures import Futures
from models.ageing.interface import AgeingModel
from models.units import DAYS_PER_YEAR, Floats


def run_days(
    block: Block,
    shared: Shared,
    setpoint_soc: float | None,
    model: AgeingModel,
    series: Floats,
    pv_health_by_day: Floats,
    futures: Futures | None,
    first_day: int,
    stop_day: int,
) -> int:
    """Take the block through these days, and return the number of replacements.

    `series` is indexed by day, step and field of `Moment`. After the project, the run stops as soon as every
    first battery is worn out.
    """
    memory, project_days, steps_per_day = block.memory, len(block.year_ends) * DAYS_PER_YEAR, series.shape[1]
    if first_day == 0:
        begin_project(memory, shared, model)
    traced_kwh, count, running = load(memory, 0, NOW, Now).held_kwh, 0, True

    for day in range(first_day, stop_day):
        begin_day(memory, shared, setpoint_soc, pv_health_by_day[day])
        rows = series[day % len(series)]
        for step in range(steps_per_day):
            moment = Moment(rows[step, 0], rows[step, 1], rows[step, 2], rows[step, 3], rows[step, 4], rows[step, 5])
            gather(block, series, futures, day, step)
            time = Time(moment, block.moments)
            short = find_supply(memory, shared, time, futures)
            if day * steps_per_day < len(block.trace):
                row = block.trace[day * steps_per_day + step]
                traced_kwh = record(row, memory, shared, setpoint_soc, moment, traced_kwh)
            if short or running:
                running = step_aided(memory, shared, setpoint_soc, time, futures)
            else:
                step_unaided(memory, shared, time, futures)
            age(memory, shared, model, time, futures)

        endings = review(memory, shared, model, day + 1.0)
        if (day + 1) % DAYS_PER_YEAR == 0 and day < project_days:
            end_year(memory, block.year_ends[day // DAYS_PER_YEAR])
        if endings:
            count = replace(block, shared, model, project_days, count)
            if day >= project_days and first_lives_known(memory):
                break
    return count
