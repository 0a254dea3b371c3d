"""The memory of a block: what the kernel keeps for each design, and at which slot.

`dispatch.jit.lanes` explains how named tuples are loaded from the slots and stored to them.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dispatch.kernel.records import BusSupply, DispatchState, Origin, Today
from dispatch.parameters import StepLimits
from dispatch.system import Designs, Setpoints
from models.elementwise import Value
from models.units import Floats


class Block(NamedTuple):
    """The arrays that the kernel works on and writes to, for one block of designs."""

    memory: Floats
    future_rows: NDArray[np.intp]
    """Each lane's row in the Monte Carlo futures, where there are any."""
    lane_inputs: Floats
    """With futures, this scratch array holds each lane's own `Inputs` and `Conditions`."""
    year_ends: Floats
    """A row for each year of the project has the slots from `STATE` up to `AGEING`, before that day's replacements."""
    replacements: Floats
    """Each row is the lane and the day of a battery's replacement, in order of time."""
    meters: Floats
    """Each lane has a `Meter` for each year of this run and each bucket of the tariff."""
    setpoints: Floats
    """A plan's `Setpoints`, by lane and by step of this run. Lanes beyond those take the last one's."""
    trace: Floats
    """A row for each step of lane 0 has the fields of `dispatch.system.Trace`. With no rows, nothing is traced."""


class SocChange(NamedTuple):
    """The state of charge before and after a step, which dispatch hands to ageing."""

    soc_from: Value
    soc_to: Value


class YearSums(NamedTuple):
    """The sums since the year began that every step adds to."""

    spilled_kwh: Value
    throughput_kwh: Value
    """The deliverable energy that went into the battery or out of it."""


class ShortfallSums(NamedTuple):
    """The sums that only a step with a shortfall adds to. A design with no generator still calls on one."""

    unserved_kwh: Value
    unserved_steps: Value
    generator_kwh: Value
    called_steps: Value
    calls: Value
    standby_unmet_kwh: Value


class Meter(NamedTuple):
    """The fields of `models.bill.MeterReadings`, with the peak as one step's energy."""

    import_kwh: Value
    export_kwh: Value
    peak_kwh: Value
    bought: Value
    sold: Value


class BatteryLife(NamedTuple):
    """The health and the dates of the battery that is in place."""

    soh: Value
    wear: Value
    """The share of its life that it has used."""
    installed_day: Value
    ended_day: Value
    """It is infinite while the battery lives."""
    first_life_days: Value
    """The life of the project's first battery. It is infinite until that has ended."""


# The first slot of each tuple. The ageing model's state comes last, since its length depends on the model.
DESIGN = 0
TODAY = DESIGN + len(Designs._fields)
LIMITS = TODAY + len(Today._fields)
SETPOINTS = LIMITS + len(StepLimits._fields)
SUPPLY = SETPOINTS + len(Setpoints._fields)
SOC_CHANGE = SUPPLY + len(BusSupply._fields)
METER = SOC_CHANGE + len(SocChange._fields)
ORIGIN = METER + len(Meter._fields)
STATE = ORIGIN + len(Origin._fields)
YEAR_SUMS = STATE + len(DispatchState._fields)
SHORTFALL_SUMS = YEAR_SUMS + len(YearSums._fields)
LIFE = SHORTFALL_SUMS + len(ShortfallSums._fields)
AGEING = LIFE + len(BatteryLife._fields)
