"""What depends on time alone: worked out once for all designs, and looked up step by step."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from dispatch.compiled.jit import inlined
from dispatch.compiled.lanes import LANES, load, store
from dispatch.compiled.slots import Block
from dispatch.compiled.terms import Conditions, Moment, Rate, Shared
from dispatch.compiled.uses import Uses, on
from dispatch.futures import Futures
from dispatch.system import System
from models.units import Flags, Floats

_CONDITIONS = len(Moment._fields)
SLOTS_A_LANE = _CONDITIONS + len(Conditions._fields)


class Series(NamedTuple):
    """All but the last three are indexed by day and step, and repeat."""

    moments: Floats
    conditions: Floats
    """All but `mains_up`, which may span more years."""
    rates: Floats
    mains_up: Flags
    pv_health_by_day: Floats
    existing_pv_gap_by_day: Floats
    load_growth_by_day: Floats


class Time(NamedTuple):
    """The step that is being taken."""

    moment: Moment
    conditions: Conditions
    rate: Rate
    by_lane: Floats
    """With futures, each lane's own `Moment` and `Conditions`."""


@lru_cache(maxsize=4)
def series_of(system: System) -> Series:
    def by_day(*columns: Floats | Flags) -> Floats:
        return np.column_stack(columns).astype(float).reshape(-1, system.steps_per_day, len(columns))

    battery, temperature_c = system.battery, system.battery_temperature_c
    powers_kw = (system.load_kw, system.load_kw / system.inverter.efficiency, system.pv_kw_per_kwp, system.turbine_kw)
    may_run = np.ones(len(temperature_c), dtype=bool) if system.quiet is None else ~system.quiet
    rates = np.zeros((1, system.steps_per_day, len(Rate._fields)))
    if system.grid:
        tariff = system.grid.tariff
        rates = by_day(tariff.buy_per_kwh, tariff.sell_per_kwh, tariff.bucket.astype(float))
    return Series(
        by_day(*(kw * system.step_hours for kw in powers_kw), temperature_c, system.heat),
        by_day(battery.may_charge(temperature_c), 1 - battery.usable_share(temperature_c), may_run),
        rates,
        system.mains_up.reshape(-1, system.steps_per_day),
        system.pv_health_by_day,
        system.existing_pv_gap_by_day,
        system.load_growth_by_day,
    )


@inlined
def _share_of_load(uses: Uses, shared: Shared, mains_up: bool) -> float:
    return shared.critical_share if on(uses.grid) and not mains_up else 1.0


@inlined
def _gather(block: Block, uses: Uses, shared: Shared, series: Series, futures: Futures, day: int, step: int) -> None:
    today = day % len(series.moments)
    load_kwh = series.moments[today, step, 0] * series.load_growth_by_day[day]
    bus_load_kwh = series.moments[today, step, 1] * series.load_growth_by_day[day]
    mains_up = series.mains_up[day % len(series.mains_up), step]
    for lane in range(LANES):
        # Unsigned, an index is spared the test for counting from the end.
        own = np.uintp(block.future_rows[lane])
        weather_day = np.uintp(futures.weather_day[own, day])
        factor = futures.load_factor[own, day] * futures.noise[np.uintp(futures.noise_from[own, day] + step)]
        if on(uses.grid):
            if len(futures.down):
                mains_up = not futures.down[own, day, step]
            factor *= _share_of_load(uses, shared, mains_up)
        row = series.moments[weather_day, step]
        store(block.moments, lane, 0, Moment(load_kwh * factor, bus_load_kwh * factor, row[2], row[3], row[4], row[5]))
        if on(uses.cold) or on(uses.grid):
            cold, may_run = series.conditions[weather_day, step], series.conditions[today, step, 2]
            store(block.moments, lane, _CONDITIONS, Conditions(cold[0], cold[1], may_run, 1.0 * mains_up))


@inlined
def time_at(
    block: Block, uses: Uses, shared: Shared, series: Series, futures: Futures | None, day: int, step: int
) -> Time:
    """Where each lane has a future of its own, this also fills the block's `moments`."""
    if futures is not None:
        _gather(block, uses, shared, series, futures, day, step)
    row, more = series.moments[day % len(series.moments), step], series.conditions[day % len(series.moments), step]
    rate, mains_up = series.rates[day % len(series.rates), step], series.mains_up[day % len(series.mains_up), step]
    factor = series.load_growth_by_day[day] * _share_of_load(uses, shared, mains_up)
    return Time(
        Moment(row[0] * factor, row[1] * factor, row[2], row[3], row[4], row[5]),
        Conditions(more[0], more[1], more[2], 1.0 * mains_up),
        Rate(rate[0], rate[1], int(rate[2])),
        block.moments,
    )


@inlined
def moment_of(time: Time, futures: Futures | None, lane: int) -> Moment:
    if futures is None:
        return time.moment
    moment: Moment = load(time.by_lane, lane, 0, Moment)
    return moment


@inlined
def conditions_of(uses: Uses, time: Time, futures: Futures | None, lane: int) -> Conditions:
    conditions = time.conditions
    if futures is not None and (on(uses.cold) or on(uses.grid)):
        conditions = load(time.by_lane, lane, _CONDITIONS, Conditions)
    return conditions
