"""The inputs that depend on time alone. They are worked out once for all designs, and looked up step by step."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from dispatch.futures import Futures
from dispatch.jit.lanes import LANES, load, store
from dispatch.jit.overloads import inlined
from dispatch.kernel.memory import Block
from dispatch.kernel.records import Conditions, Features, Inputs, StepPrice, Timed, on
from dispatch.parameters import Parameters
from dispatch.system import System
from models.units import Flags, Floats

_CONDITIONS_SLOT = len(Inputs._fields)
INPUT_SLOTS = _CONDITIONS_SLOT + len(Conditions._fields)
"""The slots that a lane takes up in `Block.lane_inputs`."""
_MAY_RUN = Conditions._fields.index("may_run")
BUCKET = StepPrice._fields.index("bucket")


class TimeSeries(NamedTuple):
    """The series of a system. The first five are indexed by day and step, and repeat over the project."""

    inputs: Floats
    """The last axis has the fields of `Inputs`."""
    conditions: Floats
    """The last axis has the fields of `Conditions`, but for `mains_up`, which may span more years."""
    prices: Floats
    """The last axis has the fields of `StepPrice`."""
    timed: Floats
    """The last axis has the fields of `Timed`."""
    mains_up: Flags
    pv_health_by_day: Floats
    existing_pv_gap_by_day: Floats
    load_growth_by_day: Floats


class CurrentStep(NamedTuple):
    """The values of the series in the step that is being taken."""

    inputs: Inputs
    conditions: Conditions
    price: StepPrice
    timed: Timed
    lane_inputs: Floats
    """With futures, each lane has its own `Inputs` and `Conditions` here."""


def _timed_columns(system: System) -> list[Floats | Flags]:
    """Return a series for each field of `Timed`. Where none is used, they are zeros for one day."""
    used: dict[str, Floats | Flags | None] = {"dc_share": system.dc_share}
    if system.grid:
        used |= {"charge_timer": system.grid.charge_timer, "sell_timer": system.grid.sell_timer}
    if system.metered:
        used["metered_pv_kwh"] = system.metered.output_kw * system.step_hours
        used["counterflow_kwh"] = system.metered.counterflow_kw * system.step_hours
        used["stores_counterflow"] = system.stores_counterflow
    given = {name: series for name, series in used.items() if series is not None}
    zeros = np.zeros(max(map(len, given.values()), default=system.steps_per_day))
    return [given.get(name, zeros) for name in Timed._fields]


@lru_cache(maxsize=4)
def series_of(system: System) -> TimeSeries:
    """Lay out the series of a system for the kernel."""

    def by_day(*columns: Floats | Flags) -> Floats:
        return np.column_stack(columns).astype(float).reshape(-1, system.steps_per_day, len(columns))

    hours = system.step_hours
    temperature_c = system.battery_temperature_c
    inputs = by_day(
        system.load_kw * hours,
        system.load_kw / system.inverter.efficiency * hours,
        system.pv_kw_per_kwp * hours,
        system.turbine_kw * hours,
        temperature_c,
        system.heat,
    )
    conditions = by_day(
        system.battery.may_charge(temperature_c),
        1 - system.battery.usable_share(temperature_c),
        np.ones(len(temperature_c), dtype=bool) if system.quiet is None else ~system.quiet,
    )
    prices = np.zeros((1, system.steps_per_day, len(StepPrice._fields)))
    if system.grid:
        tariff = system.grid.tariff
        prices = by_day(tariff.buy_per_kwh, tariff.sell_per_kwh, tariff.bucket.astype(float))
    return TimeSeries(
        inputs,
        conditions,
        prices,
        by_day(*_timed_columns(system)),
        system.mains_up.reshape(-1, system.steps_per_day),
        system.pv_health_by_day,
        system.existing_pv_gap_by_day,
        system.load_growth_by_day,
    )


@inlined
def _share_of_load(uses: Features, parameters: Parameters, mains_up: bool) -> float:
    """Return the share of the load that is switched on. In an outage, only the critical load is."""
    return parameters.grid.critical_share if on(uses.grid) and not mains_up else 1.0


@inlined
def _gather_futures(
    block: Block, uses: Features, parameters: Parameters, series: TimeSeries, futures: Futures, day: int, step: int
) -> None:
    """Fill the block's `lane_inputs` with the load, the weather and the outages of each lane's own future."""
    series_day = day % len(series.inputs)
    load_kwh = series.inputs[series_day, step, 0] * series.load_growth_by_day[day]
    bus_load_kwh = series.inputs[series_day, step, 1] * series.load_growth_by_day[day]
    mains_up = series.mains_up[day % len(series.mains_up), step]
    for lane in range(LANES):
        # Unsigned, an index is spared the test for counting from the end.
        future = np.uintp(block.future_rows[lane])
        weather_day = np.uintp(futures.weather_day[future, day])
        factor = futures.load_factor[future, day] * futures.noise[np.uintp(futures.noise_from[future, day] + step)]
        if on(uses.grid):
            if len(futures.down):
                mains_up = not futures.down[future, day, step]
            factor *= _share_of_load(uses, parameters, mains_up)
        weather = series.inputs[weather_day, step]
        inputs = Inputs(load_kwh * factor, bus_load_kwh * factor, weather[2], weather[3], weather[4], weather[5])
        store(block.lane_inputs, lane, 0, inputs)
        if on(uses.cold) or on(uses.grid):
            cold = series.conditions[weather_day, step]
            may_run = series.conditions[series_day, step, _MAY_RUN]
            store(block.lane_inputs, lane, _CONDITIONS_SLOT, Conditions(cold[0], cold[1], may_run, 1.0 * mains_up))


@inlined
def look_up_step(
    block: Block,
    uses: Features,
    parameters: Parameters,
    series: TimeSeries,
    futures: Futures | None,
    day: int,
    step: int,
) -> CurrentStep:
    """Look up the series at one step. Where each lane has a future of its own, gather those too."""
    if futures is not None:
        _gather_futures(block, uses, parameters, series, futures, day, step)
    inputs = series.inputs[day % len(series.inputs), step]
    conditions = series.conditions[day % len(series.inputs), step]
    price = series.prices[day % len(series.prices), step]
    timed = series.timed[day % len(series.timed), step]
    mains_up = series.mains_up[day % len(series.mains_up), step]
    factor = series.load_growth_by_day[day] * _share_of_load(uses, parameters, mains_up)
    return CurrentStep(
        Inputs(inputs[0] * factor, inputs[1] * factor, inputs[2], inputs[3], inputs[4], inputs[5]),
        Conditions(conditions[0], conditions[1], conditions[2], 1.0 * mains_up),
        StepPrice(price[0], price[1], int(price[2])),
        Timed(timed[0], timed[1], timed[2], timed[3], timed[4], timed[5]),
        block.lane_inputs,
    )


@inlined
def inputs_of(now: CurrentStep, futures: Futures | None, lane: int) -> Inputs:
    """Return the load and the weather that a lane meets in this step."""
    if futures is None:
        return now.inputs
    inputs: Inputs = load(now.lane_inputs, lane, 0, Inputs)
    return inputs


@inlined
def conditions_of(uses: Features, now: CurrentStep, futures: Futures | None, lane: int) -> Conditions:
    """Return the conditions that a lane meets in this step."""
    conditions = now.conditions
    if futures is not None and (on(uses.cold) or on(uses.grid)):
        conditions = load(now.lane_inputs, lane, _CONDITIONS_SLOT, Conditions)
    return conditions
