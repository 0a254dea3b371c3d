"""Cut designs into blocks, run the blocks on threads, and gather what they found."""

import math
from concurrent.futures import ThreadPoolExecutor
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from dispatch.compiled import kernel
from dispatch.compiled.jit import compile_for
from dispatch.compiled.lanes import LANES, slot_count, unpack
from dispatch.compiled.step import Shared
from dispatch.futures import Futures
from dispatch.system import Designs, Operation, System, Trace, Yearly, battery_renewal
from models.units import DAYS_PER_YEAR, Floats


class _Block(NamedTuple):
    """What a block found, with one entry for each of its designs."""

    yearly: Yearly
    first_life_days: Floats
    life_used: Floats
    replaced_at_days: list[list[float]]
    trace: Floats


def _shared(system: System) -> Shared:
    battery, inverter, hours = system.battery, system.inverter, system.step_hours
    shared = Shared(
        step_hours=hours,
        negligible=system.negligible_kw * hours,
        charge_efficiency=battery.charge_efficiency,
        per_charge_efficiency=1 / battery.charge_efficiency,
        discharge_efficiency=battery.discharge_efficiency,
        per_discharge_efficiency=1 / battery.discharge_efficiency,
        max_c_rate=battery.max_c_rate,
        calendar_life_days=battery.calendar_life_years * DAYS_PER_YEAR,
        inverter_limit=inverter.kw * hours,
        inverter_efficiency=inverter.efficiency,
        per_inverter_efficiency=1 / inverter.efficiency,
        charger_limit=inverter.charger_kw * hours,
        charger_efficiency=inverter.charger_efficiency,
        per_charger_efficiency=1 / inverter.charger_efficiency,
        min_load=system.generator.min_load,
    )
    return Shared(*map(float, shared))


@lru_cache(maxsize=4)
def _series(system: System) -> Floats:
    energies = [kw * system.step_hours for kw in (system.load_kw, system.pv_kw_per_kwp, system.turbine_kw)]
    rows = np.column_stack([*energies, system.battery_temperature_c, system.heat])
    return rows.reshape(-1, system.steps_per_day, len(kernel.Moment._fields))


def _aligned_zeros(size: int) -> Floats:
    """Zeros that start on a cache line, so that no vector straddles two."""
    padded = np.zeros(size + 8)
    start = -padded.ctypes.data % 64 // 8
    return padded[start : start + size]


def _run(
    system: System, designs: Designs, compiled: Any, trace: bool, give_up_above_kwh: float, futures: Futures | None
) -> _Block:
    model, size, hours = system.battery.ageing, designs.size, system.step_hours
    slots = kernel.AGEING + slot_count(model.new(0.0))
    memory = _aligned_zeros(slots * LANES)
    # Spare lanes repeat the last design, so that they never keep the block running.
    memory[: kernel.TODAY * LANES] = np.array(designs).take(np.arange(LANES), axis=1, mode="clip").ravel()
    out = kernel.Output(
        year_ends=np.zeros((system.years, len(memory))),
        project_end=np.zeros(len(memory)),
        replacements=np.empty((system.days * LANES, 2)),  # Room for the worst case; hardly any is touched.
        trace=np.zeros((system.steps if trace else 0, len(Trace._fields))),
    )
    inputs = (_shared(system), system.generator.setpoint_soc, model, _series(system), system.pv_health_by_day)
    count = compiled(
        memory, *inputs, futures, _aligned_zeros(len(kernel.Moment._fields) * LANES), float(give_up_above_kwh), out
    )

    year_ends = out.year_ends.reshape(system.years, slots, LANES).transpose(1, 2, 0)[:, :size]
    tally = kernel.Tally(*year_ends[kernel.TALLY : kernel.LIFE])
    two_capacities = 2 * np.where(designs.capacity_kwh > 0, designs.capacity_kwh, 1.0)[:, None]
    yearly = np.array(
        [
            tally.unserved_kwh,
            tally.unserved_steps * hours,
            tally.generator_kwh,
            tally.generator_steps * hours,
            tally.generator_starts,
            tally.spilled_kwh,
            tally.moved_kwh / two_capacities,
            kernel.Life(*year_ends[kernel.LIFE : kernel.AGEING]).soh,
            kernel.Now(*year_ends[kernel.NOW : kernel.TALLY]).stored_kwh,
        ]
    )
    replaced_at_days: list[list[float]] = [[] for _ in range(LANES)]
    for lane, day in out.replacements[:count].tolist():
        replaced_at_days[int(lane)].append(day)
    life = kernel.Life(*memory.reshape(slots, LANES)[kernel.LIFE : kernel.AGEING, :size])
    first_life_days = np.where(np.isinf(life.first_life_days), np.nan, life.first_life_days)
    at_end = out.project_end.reshape(slots, LANES)[:, :size]
    life_used = model.life_used(unpack(iter(at_end[kernel.AGEING :]), model.new(0.0)))
    # The kernel also renews a battery that dies at the project's very end, but that one was never bought.
    died_at_end = kernel.Life(*at_end[kernel.LIFE : kernel.AGEING]).installed_day >= system.last_replacement_day
    life_used = np.where(died_at_end, 1.0, life_used)
    return _Block(Yearly(*yearly), first_life_days, life_used, replaced_at_days[:size], out.trace)


def simulate(
    system: System,
    designs: Designs,
    trace: bool = False,
    threads: int = 1,
    give_up_above_kwh: float = math.inf,
    futures: Futures | None = None,
) -> Operation:
    """See `dispatch.simulator.Simulator.run`. A design's result depends on neither its block nor `threads`."""
    compiled = compile_for(kernel.run_block, type(system.battery.ageing))
    _series(system)

    def run(start: int) -> _Block:
        own = futures and futures.part(np.minimum(np.arange(start, start + LANES), designs.size - 1))
        return _run(system, designs.part(start, start + LANES), compiled, trace and not start, give_up_above_kwh, own)

    # The calling thread only waits, so that Ctrl-C is heard; map then drops the blocks not yet begun.
    with ThreadPoolExecutor(threads) as pool:
        blocks = list(pool.map(run, range(0, designs.size, LANES)))

    yearly = Yearly(*map(np.concatenate, zip(*(block.yearly for block in blocks), strict=True)))
    first_life_days = np.concatenate([block.first_life_days for block in blocks])
    life_used = np.concatenate([block.life_used for block in blocks])
    replaced_at_days = [days for block in blocks for days in block.replaced_at_days]
    renewal = battery_renewal(system, replaced_at_days, first_life_days, life_used)
    return Operation(yearly, first_life_days / DAYS_PER_YEAR, renewal, Trace(*blocks[0].trace.T) if trace else None)
