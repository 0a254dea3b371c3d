"""What a design does for a site on the grid: its bills, and how long it lasts in a cut."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from dispatch.reference.outage import hours_survived
from dispatch.simulator import Simulator
from dispatch.system import Designs, Operation, System, Trace
from models.bill import Bill, bill
from models.units import HOURS_PER_YEAR, Floats

LONGEST_CUT_HOURS = 168
_AS_OLD = 0.005
"""Of the moments at which a battery's SOH is within this of its lowest, the last is taken, for the grown load."""


@dataclass(frozen=True)
class OnGrid:
    """The bills and the backup of a design on the grid."""

    bill_before: dict[str, float]
    """The first year's bill for the site as it is today, by kind of charge and in all."""
    bill_after: dict[str, float]
    saving_first_year: float
    self_sufficiency: float | None
    """The share of the served load, over the project, that is not bought. It is None where the load is not known."""
    outage_hours_per_year: float
    backup_hours: dict[str, dict[str, float]] | None
    """For the battery when new and when old: the least, the tenth percentile, the median and the mean.

    It is None where the design has no backup, is too weak for the critical load, or that load is not known.
    """


def bill_of(system: System, operation: Operation) -> Bill:
    """Return the first design's bill, by year and month. Off the grid it is nothing."""
    if system.grid is None or operation.readings is None:
        return Bill(*np.zeros((len(Bill._fields), system.years, 12)))
    return Bill(*(each[0] for each in bill(system.grid.tariff, operation.readings)))


def charges(amounts: Bill, axis: int) -> dict[str, Floats]:
    """Sum each kind of charge over the years (axis 0) or over the months (axis 1)."""
    return {name: each.sum(axis=axis) for name, each in (amounts._asdict() | {"bill": amounts.total}).items()}


def _without_outages(simulator: Simulator, design: Designs, trace: Trace) -> Trace:
    grid = simulator.system.grid
    if grid is None or grid.down is None:
        return trace
    calm = replace(simulator, system=replace(simulator.system, grid=replace(grid, down=None))).run(design, trace=True)
    assert calm.trace is not None
    return calm.trace


def backup_table(simulator: Simulator, design: Designs, trace: Trace) -> pd.DataFrame:
    """Return the hours survived in an outage that starts at each hour of a year, with no other just before."""
    system = simulator.system
    calm = _without_outages(simulator, design, trace)
    steps_per_year = system.steps // system.years
    hourly = np.arange(0, steps_per_year, max(steps_per_year // HOURS_PER_YEAR, 1))
    soc = np.append(design.soc_initial, calm.stored_kwh / (calm.soh * (design.capacity_kwh[0] or 1.0)))
    oldest = int(np.flatnonzero(trace.soh <= trace.soh.min() + _AS_OLD)[-1])
    last_year = max((oldest + 1) // system.steps_per_day * system.steps_per_day - steps_per_year, 0) + hourly
    new = hours_survived(system, design, hourly, soc[hourly], np.ones(len(hourly)), LONGEST_CUT_HOURS)
    old = hours_survived(
        system, design, last_year, soc[last_year], np.full(len(hourly), trace.soh.min()), LONGEST_CUT_HOURS
    )
    by_date = np.argsort(last_year % steps_per_year)
    return pd.DataFrame({"hour_of_year": np.arange(len(hourly)), "hours_new": new, "hours_old": old[by_date]})


def _spread(hours: "pd.Series[float]") -> dict[str, float]:
    least, p10, median = map(float, hours.quantile([0, 0.1, 0.5]))
    return {"least": least, "p10": p10, "median": median, "mean": float(hours.mean())}


def on_grid(system: System, before: Bill, after: Bill, years: pd.DataFrame, backup: pd.DataFrame | None) -> OnGrid:
    """Sum up the bills before and after, and the hours of backup."""
    first_before, first_after = (
        {name: float(each[0]) for name, each in charges(one, 1).items()} for one in (before, after)
    )
    served_kwh = float((years["load_kwh"] - years["unserved_kwh"]).sum())
    return OnGrid(
        bill_before=first_before,
        bill_after=first_after,
        saving_first_year=first_before["bill"] - first_after["bill"],
        self_sufficiency=max(1 - float(years["import_kwh"].sum()) / served_kwh, 0.0) if served_kwh > 0 else None,
        outage_hours_per_year=float((~system.mains_up).mean() * HOURS_PER_YEAR),
        backup_hours=None if backup is None else {age: _spread(backup[f"hours_{age}"]) for age in ("new", "old")},
    )
