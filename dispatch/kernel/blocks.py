"""Cut designs into blocks, run the blocks on threads, and gather what they found."""

from concurrent.futures import Executor, ThreadPoolExecutor
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from dispatch.futures import Futures
from dispatch.jit.cache import compile_for
from dispatch.jit.lanes import LANES
from dispatch.kernel.days import run_days
from dispatch.kernel.memory import (
    AGEING,
    LIFE,
    SHORTFALL_SUMS,
    STATE,
    TODAY,
    YEAR_SUMS,
    BatteryLife,
    Block,
    Meter,
    ShortfallSums,
    YearSums,
)
from dispatch.kernel.records import DispatchState, features_of
from dispatch.kernel.series import INPUT_SLOTS, series_of
from dispatch.parameters import parameters_of
from dispatch.system import Allowance, Designs, Operation, System, Trace, Yearly, battery_renewal
from models.ageing.interface import flatten, unflatten
from models.bill import MeterReadings
from models.units import DAYS_PER_YEAR, HOURS_PER_YEAR, Floats

if TYPE_CHECKING:
    from dispatch.mpc.planner import Planner

Rows = NDArray[np.intp]
"""The numbers of some of the designs."""


def _aligned_zeros(size: int) -> Floats:
    """Return zeros that start on a cache line, so that no vector straddles two."""
    padded = np.zeros(size + 8)
    start = -padded.ctypes.data % 64 // 8
    return padded[start : start + size]


class _Population:
    """The memory of all designs. Any of them can be put side by side in a block, and taken further in time."""

    def __init__(self, system: System, designs: Designs, trace: bool, futures: Futures | None, pool: Executor) -> None:
        self._system = system
        self._designs = designs
        self._pool = pool
        self._planner = None
        self._block_size = LANES
        if system.foresight:
            from dispatch.mpc.planner import DESIGNS_PER_BLOCK, Planner

            self._planner = Planner(system, designs, futures)
            self._block_size = DESIGNS_PER_BLOCK
        self._future_count = len(futures.load_factor) if futures else 1

        model = system.battery.ageing
        uses = features_of(system)
        self._kernel = compile_for(run_days, model, *map(bool, uses), futures is None)
        self._inputs = (uses, parameters_of(system), model, series_of(system), futures)

        self._slots = np.zeros((AGEING + len(flatten(model.new(0.0))), designs.size))
        self._slots[:TODAY] = designs
        self._year_ends = np.zeros((AGEING - STATE, designs.size, system.years))
        buckets = system.grid.tariff.buckets if system.grid else 0
        self._meters = np.zeros((len(Meter._fields), designs.size, system.years, buckets))
        self.replaced_at_days: list[list[float]] = [[] for _ in range(designs.size)]
        self.trace = np.zeros((system.steps if trace else 0, len(Trace._fields)))

    def _follow_plans(self, planner: "Planner", block: Block, rows: Rows, first_day: int, stop_day: int) -> int:
        """Plan a month, run it, and so on. Return the number of replacements."""
        # These are views of the block's memory, so they follow it from month to month.
        slots = block.memory.reshape(-1, LANES)[:, : len(rows)]
        deliverable_kwh, run_steps = slots[STATE:YEAR_SUMS]
        life = BatteryLife(*slots[LIFE:AGEING])
        has_battery = Designs(*slots[:TODAY]).capacity_kwh > 0

        if first_day == 0:  # A run of no days only puts the batteries in.
            self._kernel(block, *self._inputs, 0, 0)
        replaced = 0
        for first, stop in planner.months(first_day, stop_day):
            if first >= self._system.days and np.isfinite(life.first_life_days[has_battery]).all():
                break
            month = block._replace(
                setpoints=planner.plan_month(rows.tolist(), first, deliverable_kwh, life.soh, run_steps),
                replacements=block.replacements[replaced:],
                meters=block.meters[(first - first_day) // DAYS_PER_YEAR :],
            )
            replaced += self._kernel(month, *self._inputs, first, stop)
        return replaced

    def _new_block(self, rows: Rows, days: int, years: int) -> Block:
        """Copy these designs into a block, for a run of so many days, of which so many years are in the project."""
        # Spare lanes repeat the last design, so that they never keep the block running.
        designs = rows.take(np.arange(LANES), mode="clip")
        buckets = self._meters.shape[-1]
        block = Block(
            memory=_aligned_zeros(len(self._slots) * LANES),
            future_rows=designs % self._future_count,
            lane_inputs=_aligned_zeros(INPUT_SLOTS * LANES),
            year_ends=np.empty((self._system.years, len(self._year_ends) * LANES)),
            replacements=np.empty((days * LANES, 2)),  # This is for the worst case, and hardly any of it is touched.
            meters=np.zeros((years, buckets, len(Meter._fields) * LANES)),
            setpoints=np.zeros((0, 0, 0)),
            trace=self.trace if rows[0] == 0 else self.trace[:0],
        )
        block.memory[:] = self._slots[:, designs].ravel()
        return block

    def _copy_back(self, block: Block, rows: Rows, years: slice, replaced: int) -> None:
        """Keep the state that a block has reached, and what it counted in these years."""
        self._slots[:, rows] = block.memory.reshape(-1, LANES)[:, : len(rows)]
        year_ends = block.year_ends.reshape(self._system.years, -1, LANES).transpose(1, 2, 0)
        self._year_ends[:, rows, years] = year_ends[:, : len(rows), years]
        meters = block.meters.reshape(*block.meters.shape[:2], len(Meter._fields), LANES).transpose(2, 3, 0, 1)
        self._meters[:, rows, years] = meters[:, : len(rows)]
        for lane, day in block.replacements[:replaced].tolist():
            if lane < len(rows):
                self.replaced_at_days[rows[int(lane)]].append(day)

    def _run_block(self, rows: Rows, first_day: int, stop_day: int) -> None:
        years = slice(first_day // DAYS_PER_YEAR, stop_day // DAYS_PER_YEAR)
        block = self._new_block(rows, stop_day - first_day, len(range(self._system.years)[years]))
        if self._planner:
            replaced = self._follow_plans(self._planner, block, rows, first_day, stop_day)
        else:
            replaced = self._kernel(block, *self._inputs, first_day, stop_day)
        self._copy_back(block, rows, years, replaced)

    def run(self, rows: Rows, first_day: int, stop_day: int) -> None:
        """Take these designs through these days. Neighbours in `rows` share a block."""
        # The calling thread only waits, so that Ctrl-C is heard; map then drops the blocks not yet begun.
        blocks = [rows[start : start + self._block_size] for start in range(0, len(rows), self._block_size)]
        list(self._pool.map(lambda block: self._run_block(block, first_day, stop_day), blocks))

    @property
    def life(self) -> BatteryLife:
        return BatteryLife(*self._slots[LIFE:AGEING])

    def deficit_steps(self, year: int) -> Floats:
        """Return in how many steps of a year each design called on its generator."""
        sums = ShortfallSums(*self._year_ends[SHORTFALL_SUMS - STATE : LIFE - STATE, :, year])
        return np.asarray(sums.called_steps)

    def life_used(self) -> Floats:
        """Return the share of its life that the battery in place at the project's end has used."""
        model = self._system.battery.ageing
        used = model.life_used(unflatten(self._slots[AGEING:], model.new(0.0)))
        # The kernel also renews a battery that dies at the project's very end, but that one was never bought.
        return np.where(self.life.installed_day >= self._system.last_replacement_day, 1.0, used)

    def yearly(self) -> Yearly:
        """Turn the sums of each year into the units of `Yearly`."""
        designs = self._designs
        hours = self._system.step_hours
        discharge_efficiency = self._system.battery.discharge_efficiency
        state, year_sums, shortfall_sums, life = np.split(
            self._year_ends, np.array([YEAR_SUMS, SHORTFALL_SUMS, LIFE]) - STATE
        )
        sums = YearSums(*year_sums)
        shortfall = ShortfallSums(*shortfall_sums)
        has_generator = designs.generator_kw[:, None] > 0
        capacity_kwh = np.where(designs.capacity_kwh > 0, designs.capacity_kwh, 1.0)[:, None]
        return Yearly(
            unserved_kwh=shortfall.unserved_kwh,
            unserved_hours=shortfall.unserved_steps * hours,
            generator_kwh=shortfall.generator_kwh,
            generator_hours=np.where(has_generator, shortfall.called_steps * hours, 0.0),
            generator_starts=np.where(has_generator, shortfall.calls, 0.0),
            spilled_kwh=sums.spilled_kwh,
            battery_efc=sums.throughput_kwh / (2 * discharge_efficiency * capacity_kwh),
            soh=BatteryLife(*life).soh,
            stored_kwh=np.asarray(DispatchState(*state).deliverable_kwh) / discharge_efficiency,
            standby_kwh=np.maximum(designs.standby_kw[:, None] * HOURS_PER_YEAR - shortfall.standby_unmet_kwh, 0.0),
        )

    def readings(self) -> MeterReadings | None:
        """Return what the meters have counted, or None off the grid."""
        if self._system.grid is None:
            return None
        meter = Meter(*self._meters)
        peak_kw = meter.peak_kwh / self._system.step_hours
        return MeterReadings(meter.import_kwh, meter.export_kwh, peak_kw, meter.bought, meter.sold)


def _next_regrouping(year: int, years: int, drops_designs: bool) -> int:
    """Return the year in which the blocks are next formed anew.

    That is always done after the first year. Where failed designs are dropped, it is done again ever more seldom,
    because most designs that fail do so at once.
    """
    return min(year + 1 + year // 2, years) if drops_designs or not year else years


def simulate(
    system: System,
    designs: Designs,
    trace: bool = False,
    threads: int = 1,
    allowance: Allowance | None = None,
    futures: Futures | None = None,
    past_the_end: bool = True,
) -> Operation:
    """Run the designs, as `dispatch.simulator.Simulator.run` describes. No result depends on the blocks or threads."""
    with ThreadPoolExecutor(threads) as pool:
        population = _Population(system, designs, trace, futures, pool)
        is_going = np.ones(designs.size, dtype=bool)
        order = np.arange(designs.size)
        year = 0
        while year < system.years and is_going.any():
            fewer_is_quicker = is_going.sum() > threads * LANES or bool(system.foresight or futures)
            drops_designs = allowance is not None and fewer_is_quicker
            stop = system.years if trace else _next_regrouping(year, system.years, drops_designs)
            population.run(order[is_going[order]], year * DAYS_PER_YEAR, stop * DAYS_PER_YEAR)
            # A step is quicker when no lane has a deficit, so designs that often have one are put together.
            order = np.argsort(-population.deficit_steps(stop - 1), kind="stable")
            year = stop
            if allowance:
                is_going = ~allowance.is_exceeded(population.yearly())[:, -1]
        life_used = population.life_used()

        # A first battery that outlives the project is run on, so that its life is known.
        is_going &= np.isinf(population.life.first_life_days) & (designs.capacity_kwh > 0) & past_the_end
        population.run(np.flatnonzero(is_going), system.days, len(system.pv_health_by_day))

    first_life_days = np.where(np.isinf(population.life.first_life_days), np.nan, population.life.first_life_days)
    renewal = battery_renewal(system, population.replaced_at_days, first_life_days, life_used)
    steps = Trace(*population.trace.T) if trace else None
    return Operation(population.yearly(), first_life_days / DAYS_PER_YEAR, renewal, steps, population.readings())
