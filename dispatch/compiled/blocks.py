"""Cut designs into blocks, run the blocks on threads, and gather what they found."""

from concurrent.futures import Executor, ThreadPoolExecutor
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from dispatch.compiled import kernel
from dispatch.compiled.cache import compile_for
from dispatch.compiled.lanes import LANES
from dispatch.compiled.slots import AGEING, AID, LIFE, NOW, TALLY, TODAY, Aid, Block, Life, Meter, Tally
from dispatch.compiled.terms import Now, Shared
from dispatch.compiled.time import SLOTS_A_LANE, series_of
from dispatch.compiled.uses import uses_of
from dispatch.futures import Futures
from dispatch.system import Allowance, Designs, Operation, System, Trace, Yearly, battery_renewal
from models.ageing.states import flatten, unflatten
from models.bill import Readings
from models.units import DAYS_PER_YEAR, HOURS_PER_YEAR, Floats

if TYPE_CHECKING:
    from dispatch.ahead.planner import Planner

Rows = NDArray[np.intp]


def _shared(system: System) -> Shared:
    battery, inverter, grid, hours = system.battery, system.inverter, system.grid, system.step_hours
    shared = Shared(
        step_hours=hours,
        negligible=system.negligible_kw * hours,
        discharge_efficiency=battery.discharge_efficiency,
        round_trip=battery.round_trip,
        per_round_trip=1 / battery.round_trip,
        max_c_rate=battery.max_c_rate,
        charge_c_rate=battery.charge_c_rate,
        kept_per_day=battery.kept_per_day,
        calendar_life_days=battery.calendar_life_years * DAYS_PER_YEAR,
        inverter_efficiency=inverter.efficiency,
        per_inverter_efficiency=1 / inverter.efficiency,
        charger_efficiency=inverter.charger_efficiency,
        per_charger_efficiency=1 / inverter.charger_efficiency,
        min_load=system.generator.min_load,
        min_run_steps=system.min_run_steps,
        import_limit=grid.import_kw * hours if grid else 0,
        export_limit=grid.export_kw * hours if grid else 0,
        charge_from_grid=grid.charge_from_grid if grid else 0,
        export_from_battery=grid.export_from_battery if grid else 0,
        critical_share=grid.critical_share if grid else 1,
    )
    return Shared(*map(float, shared))


def _aligned_zeros(size: int) -> Floats:
    """Zeros that start on a cache line, so that no vector straddles two."""
    padded = np.zeros(size + 8)
    start = -padded.ctypes.data % 64 // 8
    return padded[start : start + size]


class _Lives:
    """The slots of all designs. Any of them can be put side by side in blocks, and taken further."""

    def __init__(self, system: System, designs: Designs, trace: bool, futures: Futures | None, pool: Executor) -> None:
        model, uses = system.battery.ageing, uses_of(system)
        self._system, self._designs, self._pool = system, designs, pool
        self._planner, self._a_block = None, LANES
        if system.foresight:
            from dispatch.ahead.planner import DESIGNS_A_BLOCK, Planner

            self._planner, self._a_block = Planner(system, designs, futures), DESIGNS_A_BLOCK
        self._future_count = len(futures.load_factor) if futures else 1
        self._kernel = compile_for(kernel.run_days, model, *map(bool, uses), futures is None)
        self._inputs = (uses, _shared(system), model, series_of(system), futures)
        self._slots = np.zeros((AGEING + len(flatten(model.new(0.0))), designs.size))
        self._slots[:TODAY] = designs
        self._year_ends = np.zeros((AGEING - NOW, designs.size, system.years))
        buckets = system.grid.tariff.buckets if system.grid else 0
        self._meters = np.zeros((len(Meter._fields), designs.size, system.years, buckets))
        self.replaced_at_days: list[list[float]] = [[] for _ in range(designs.size)]
        self.trace = np.zeros((system.steps if trace else 0, len(Trace._fields)))

    def _follow_plans(self, planner: "Planner", block: Block, rows: Rows, first_day: int, stop_day: int) -> int:
        """Plan a month, run it, and so on. Return the number of replacements."""
        slots, replaced = block.memory.reshape(-1, LANES)[:, : len(rows)], 0
        (held_kwh, run_steps), life, design = slots[NOW:TALLY], Life(*slots[LIFE:AGEING]), Designs(*slots[:TODAY])
        if first_day == 0:  # A run of no days only puts the batteries in.
            self._kernel(block, *self._inputs, 0, 0)
        for first, stop in planner.months(first_day, stop_day):
            if first >= self._system.days and np.isfinite(life.first_life_days[design.capacity_kwh > 0]).all():
                break
            month = block._replace(
                orders=planner.orders(rows.tolist(), first, held_kwh, life.soh, run_steps),
                replacements=block.replacements[replaced:],
                meters=block.meters[(first - first_day) // DAYS_PER_YEAR :],
            )
            replaced += self._kernel(month, *self._inputs, first, stop)
        return replaced

    def _run_block(self, rows: Rows, first_day: int, stop_day: int) -> None:
        # Spare lanes repeat the last design, so that they never keep the block running.
        designs, years = rows.take(np.arange(LANES), mode="clip"), self._system.years
        ran = slice(first_day // DAYS_PER_YEAR, stop_day // DAYS_PER_YEAR)
        fields, _, years_run, buckets = self._meters[:, :, ran].shape
        block = Block(
            memory=_aligned_zeros(len(self._slots) * LANES),
            future_rows=designs % self._future_count,
            moments=_aligned_zeros(SLOTS_A_LANE * LANES),
            year_ends=np.empty((years, len(self._year_ends) * LANES)),
            replacements=np.empty(((stop_day - first_day) * LANES, 2)),  # For the worst case; hardly any is touched.
            meters=np.zeros((years_run, buckets, fields * LANES)),
            orders=np.zeros((0, 0, 0)),
            trace=self.trace[: len(self.trace) if rows[0] == 0 else 0],
        )
        block.memory[:] = self._slots[:, designs].ravel()
        if self._planner:
            replaced = self._follow_plans(self._planner, block, rows, first_day, stop_day)
        else:
            replaced = self._kernel(block, *self._inputs, first_day, stop_day)

        self._slots[:, rows] = block.memory.reshape(-1, LANES)[:, : len(rows)]
        year_ends = block.year_ends.reshape(years, -1, LANES).transpose(1, 2, 0)
        self._year_ends[:, rows, ran] = year_ends[:, : len(rows), ran]
        meters = block.meters.reshape(years_run, buckets, fields, LANES).transpose(2, 3, 0, 1)
        self._meters[:, rows, ran] = meters[:, : len(rows)]
        for lane, day in block.replacements[:replaced].tolist():
            if lane < len(rows):
                self.replaced_at_days[rows[int(lane)]].append(day)

    def run(self, rows: Rows, first_day: int, stop_day: int) -> None:
        # The calling thread only waits, so that Ctrl-C is heard; map then drops the blocks not yet begun.
        blocks = [rows[start : start + self._a_block] for start in range(0, len(rows), self._a_block)]
        list(self._pool.map(lambda block: self._run_block(block, first_day, stop_day), blocks))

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
            stored_kwh=np.asarray(Now(*now).held_kwh) / held,
            standby_kwh=np.maximum(designs.standby_kw[:, None] * HOURS_PER_YEAR - aided.standby_unmet_kwh, 0.0),
        )

    def readings(self) -> Readings | None:
        if self._system.grid is None:
            return None
        meter = Meter(*self._meters)
        peak_kw = meter.peak_kwh / self._system.step_hours
        return Readings(meter.import_kwh, meter.export_kwh, peak_kw, meter.bought, meter.sold)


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
    past_the_end: bool = True,
) -> Operation:
    """See `dispatch.simulator.Simulator.run`. A design's result depends on neither its block nor `threads`."""
    with ThreadPoolExecutor(threads) as pool:
        lives, going = _Lives(system, designs, trace, futures, pool), np.ones(designs.size, dtype=bool)
        order, year = np.arange(designs.size), 0
        while year < system.years and going.any():
            thinning = allowance is not None and (going.sum() > threads * LANES or bool(system.foresight or futures))
            stop = system.years if trace else _next_stop(year, system.years, thinning)
            lives.run(order[going[order]], year * DAYS_PER_YEAR, stop * DAYS_PER_YEAR)
            # A step is quicker when no lane runs short, so designs that often do are put together.
            order, year = np.argsort(-lives.short_steps(stop - 1), kind="stable"), stop
            if allowance:
                going = ~allowance.passed(lives.yearly())[:, -1]
        life_used = lives.life_used()
        going &= np.isinf(lives.life.first_life_days) & (designs.capacity_kwh > 0) & past_the_end
        lives.run(np.flatnonzero(going), system.days, len(system.pv_health_by_day))

    first_life_days = np.where(np.isinf(lives.life.first_life_days), np.nan, lives.life.first_life_days)
    renewal = battery_renewal(system, lives.replaced_at_days, first_life_days, life_used)
    steps = Trace(*lives.trace.T) if trace else None
    return Operation(lives.yearly(), first_life_days / DAYS_PER_YEAR, renewal, steps, lives.readings())
