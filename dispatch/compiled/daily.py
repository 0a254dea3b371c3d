"""What happens to a block between days: limits are set, health is reviewed, and batteries are replaced."""

import numpy as np

from dispatch.compiled.jit import inlined
from dispatch.compiled.lanes import LANES, load, store
from dispatch.compiled.slots import AGEING, DESIGN, LIFE, NOW, TALLY, TODAY, Block, Life
from dispatch.compiled.terms import Now, Shared, Today
from dispatch.system import Designs
from models.ageing.interface import AgeingModel
from models.elementwise import maximum, minimum, where
from models.units import ROUNDING, Floats


@inlined
def _install(memory: Floats, lane: int, shared: Shared, model: AgeingModel, day: float, first_life_days: float) -> None:
    capacity = load(memory, lane, DESIGN, Designs).capacity_kwh * shared.discharge_efficiency
    soc = where(capacity > 0.0, load(memory, lane, NOW, Now).held_kwh / capacity, 0.0)
    store(memory, lane, LIFE, Life(1.0, 0.0, day, np.inf, first_life_days))
    store(memory, lane, AGEING, model.new(soc))


@inlined
def begin_project(memory: Floats, shared: Shared, model: AgeingModel) -> None:
    for lane in range(LANES):
        design = load(memory, lane, DESIGN, Designs)
        store(memory, lane, NOW, Now(design.soc_initial * (design.capacity_kwh * shared.discharge_efficiency), 0.0))
        _install(memory, lane, shared, model, 0.0, np.inf)


@inlined
def begin_day(memory: Floats, shared: Shared, pv_health: float, existing_pv_gap: float) -> None:
    for lane in range(LANES):
        design, now = load(memory, lane, DESIGN, Designs), load(memory, lane, NOW, Now)
        soh, hours = load(memory, lane, LIFE, Life).soh, shared.step_hours
        capacity = design.capacity_kwh * shared.discharge_efficiency * soh
        setpoint = minimum(design.soc_max, design.setpoint_soc)
        today = Today(
            pv_kwp=design.pv_kwp * pv_health - existing_pv_gap,
            wind_count=design.wind_count,
            generator_min=design.generator_kw * hours * shared.min_load,
            generator_max=design.generator_kw * hours,
            discharge_limit=design.capacity_kwh * shared.max_c_rate * hours,
            charge_limit=design.capacity_kwh * shared.charge_c_rate * hours,
            inverter_limit=design.inverter_kw * hours,
            charger_limit=design.charger_kw * hours,
            standby=design.standby_kw * hours,
            floor=design.soc_min * capacity,
            ceiling=design.soc_max * capacity,
            start=(design.start_soc - ROUNDING) * capacity,
            setpoint=setpoint * capacity,
            nearly_setpoint=(setpoint - ROUNDING) * capacity,
            reserve=minimum(design.soc_max, design.reserve_soc) * capacity,
            per_capacity=where(capacity > 0.0, 1.0 / capacity, 0.0),
            soh=soh,
        )
        store(memory, lane, TODAY, today)
        store(memory, lane, NOW, Now(minimum(now.held_kwh, today.ceiling) * shared.kept_per_day, now.run_steps))


@inlined
def review(memory: Floats, shared: Shared, model: AgeingModel, day: float) -> int:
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
def replace(block: Block, shared: Shared, model: AgeingModel, project_days: int, count: int) -> int:
    """Put in new batteries where a life has ended, and return the new count of replacements."""
    for lane in range(LANES):
        life = load(block.memory, lane, LIFE, Life)
        if life.ended_day < np.inf:
            _install(block.memory, lane, shared, model, life.ended_day, minimum(life.first_life_days, life.ended_day))
            if life.ended_day < project_days * (1.0 - ROUNDING):
                block.replacements[count, 0], block.replacements[count, 1] = lane, life.ended_day
                count += 1
    return count


@inlined
def first_lives_known(memory: Floats) -> bool:
    for lane in range(LANES):
        present = load(memory, lane, DESIGN, Designs).capacity_kwh > 0.0
        if present and load(memory, lane, LIFE, Life).first_life_days == np.inf:
            return False
    return True


@inlined
def end_year(memory: Floats, year_end: Floats) -> None:
    for index in range(len(year_end)):
        year_end[index] = memory[NOW * LANES + index]
    for index in range(TALLY * LANES, LIFE * LANES):
        memory[index] = 0.0
