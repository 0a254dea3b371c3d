"""Cut designs into blocks, run the blocks on threads, and gather what they found."""

from concurrent.futures import Executor, ThreadPoolExecutor
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from dispatch.compiled import kernel
from dispatch.compiled.cache import compile_for
from dispatch.compiled.lanes import LANES
from dispatch.compiled.slots import AGEING, AID, LIFE, NOW, TALLY, TODAY, Aid, Block, Life, Now, Tally
from dispatch.compiled.step import Moment, Shared
from dispatch.futures import Futures
from dispatch.system import Allowance, Designs, Operation, System, Trace, Yearly, battery_renewal
from models.ageing.states import flatten, unflatten
from models.units import DAYS_PER_YEAR, Floats

Rows = NDArray[np.intp]


def _shared(system: System) -> Shared:
    battery, inverter, hours = system.battery, system.inverter, system.step_hours
    shared = Shared(
        step_hours=hours,
        negligible=system.negligible_kw * hours,
        discharge_efficiency=battery.discharge_efficiency,
        round_trip=battery.round_trip,
        per_round_trip=1 / battery.round_trip,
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
    powers_kw = (system.load_kw, system.load_kw / system.inverter.efficiency, system.pv_kw_per_kwp, system.turbine_kw)
    energies = [kw * system.step_hours for kw in powers_kw]
    rows = np.column_stack([*energies, system.battery_temperature_c, system.heat])
    return rows.reshape(-1, system.steps_per_day, len(Moment._fields))


def _aligned_zeros(size: int) -> Floats:
    """Zeros that start on a cache line, so that no vector straddles two."""
    padded = np.zeros(size + 8)
    start = -padded.ctypes.data % 64 // 8
    return padded[start : start + size]


class _Lives:
    """The slots of all designs. Any of them can be put side by side in blocks, and taken further."""

    def __init__(self, system: System, designs: Designs, trace: bool, futures: Futures | None, pool: Executor) -> None:
        model, setpoint_soc = system.battery.ageing, system.generator.setpoint_soc
        self._system, self._designs, self._pool = system, designs, pool
        self._future_count = len(futures.load_factor) if futures else 1
        self._kernel = compile_for(kernel.run_days, model, setpoint_soc is None, futures is None)
        self._inputs = (_shared(system), setpoint_soc, model, _series(system), system.pv_health_by_day, futures)
        self._slots = np.zeros((AGEING + len(flatten(model.new(0.0))), designs.size))
        self._slots[:TODAY] = designs
        self._year_ends = np.zeros((AGEING - NOW, designs.size, system.years))
        self.replaced_at_days: list[list[float]] = [[] for _ in range(designs.size)]
        self.trace = np.zeros((system.steps if trace else 0, len(Trace._fields)))

    def _run_block(self, rows: Rows, first_day: int, stop_day: int) -> None:
        # Spare lanes repeat the last design, so that they never keep the block running.
        designs, years = rows.take(np.arange(LANES), mode="clip"), self._system.years
        block = Block(
            memory=_aligned_zeros(len(self._slots) * LANES),
            future_rows=designs % self._future_count,
            moments=_aligned_zeros(len(Moment._fields) * LANES),
            year_ends=np.empty((years, len(self._year_ends) * LANES)),
            replacements=np.empty(((stop_day - first_day) * LANES, 2)),  # For the worst case; hardly any is touched.
            trace=self.trace[: len(self.trace) if rows[0] == 0 else 0],
        )
        block.memory[:] = self._slots[:, designs].ravel()
        replaced = self._kernel(block, *self._inputs, first_day, stop_day)

        self._slots[:, rows] = block.memory.reshape(-1, LANES)[:, : len(rows)]
        ran = slice(first_day // DAYS_PER_YEAR, stop_day // DAYS_PER_YEAR)
        year_ends = block.year_ends.reshape(years, -1, LANES).transpose(1, 2, 0)
        self._year_ends[:, rows, ran] = year_ends[:, : len(rows), ran]
        for lane, day in block.replacements[:replaced].tolist():
            if lane < len(rows):
                self.replaced_at_days[rows[int(lane)]].append(day)

    def run(self, rows: Rows, first_day: int, stop_day: int) -> None:
        # The calling thread only waits, so that Ctrl-C is heard; map then drops the blocks not yet begun.
        starts = range(0, len(rows), LANES)
        list(self._pool.map(lambda start: self._run_block(rows[start : start + LANES], first_day, stop_day), starts))

    @property
    def life(self) -> Life:
        return Life(*self._slots[LIFE:AGEING])

    def short_steps(self, year: int) -> Floats:
        return np.asarray(Aid(*self._year_ends[AID - NOW : LIFE - NOW, :, year]).called_steps)

    def life_used(self) -> Floats:
        """By the battery that is in place at the project's end."""
        model = self._system.battery.ageing
        used = model.life_used(unflatten(self._slots[AGEING:], model.new(0.0)))
        # The kernel also renews a battery that dies at the project's very end, but that one was never bought.
        return np.where(self.life.installed_day >= self._system.last_replacement_day, 1.0, used)

    def yearly(self) -> Yearly:
        designs, hours, held = self._designs, self._system.step_hours, self._system.battery.discharge_efficiency
        now, tally, aid, life = np.split(self._year_ends, np.array([TALLY, AID, LIFE]) - NOW)
        sums, aided, has_generator = Tally(*tally), Aid(*aid), designs.generator_kw[:, None] > 0
        a_cycle_kwh = 2 * held * np.where(designs.capacity_kwh > 0, designs.capacity_kwh, 1.0)[:, None]
        return Yearly(
            unserved_kwh=aided.unserved_kwh,
            unserved_hours=aided.unserved_steps * hours,
            generator_kwh=aided.generator_kwh,
            generator_hours=has_generator * aided.called_steps * hours,
            generator_starts=has_generator * aided.calls,
            spilled_kwh=sums.spilled_kwh,
            battery_efc=sums.moved_held_kwh / a_cycle_kwh,
            soh=Life(*life).soh,
            stored_kwh=Now(*now).held_kwh / held,
        )


def _next_stop(year: int, years: int, worth_thinning: bool) -> int:
    """When blocks are formed anew. Most designs that fail do so at once, so that is done ever more seldom."""
    return min(year + 1 + year // 2, years) if worth_thinning or not year else years


def simulate(
    system: System,
    designs: Designs,
    trace: bool = False,
    threads: int = 1,
    allowance: Allowance | None = None,
    futures: Futures | None = None,
) -> Operation:
    """See `dispatch.simulator.Simulator.run`. A design's result depends on neither its block nor `threads`."""
    with ThreadPoolExecutor(threads) as pool:
        lives, going = _Lives(system, designs, trace, futures, pool), np.ones(designs.size, dtype=bool)
        order, year = np.arange(designs.size), 0
        while year < system.years and going.any():
            thinning = allowance is not None and going.sum() > threads * LANES
            stop = system.years if trace else _next_stop(year, system.years, thinning)
            lives.run(order[going[order]], year * DAYS_PER_YEAR, stop * DAYS_PER_YEAR)
            # A step is quicker when no lane runs short, so designs that often do are put together.
            order, year = np.argsort(-lives.short_steps(stop - 1), kind="stable"), stop
            if allowance:
                going = ~allowance.passed(lives.yearly())[:, -1]
        life_used = lives.life_used()
        going &= np.isinf(lives.life.first_life_days) & (designs.capacity_kwh > 0)
        lives.run(np.flatnonzero(going), system.days, len(system.pv_health_by_day))

    first_life_days = np.where(np.isinf(lives.life.first_life_days), np.nan, lives.life.first_life_days)
    renewal = battery_renewal(system, lives.replaced_at_days, first_life_days, life_used)
    return Operation(lives.yearly(), first_life_days / DAYS_PER_YEAR, renewal, Trace(*lives.trace.T) if trace else None)
