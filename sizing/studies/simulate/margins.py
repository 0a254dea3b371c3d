"""Where a design is pressed hardest: the moment at which it comes closest to failing, and the peak that it carries."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from sizing.search.record import Design
from sizing.site.peak_requirement import PeakRequirement, Ratings


@dataclass(frozen=True)
class TightestMoment:
    """The step in which a design came closest to failing, or failed worst."""

    year: int
    date: str
    """The local date, with the year of the input series."""
    time: str
    soh: float
    soc: float
    reserve_kwh: float
    unserved_kw: float


def tightest_moment(design: Design, capacity_kwh: float, trajectory: pd.DataFrame) -> TightestMoment | None:
    """Find the step with the most unserved, or else with the least in reserve, or else that asks most of the
    battery.
    """
    if not design.capacity_kwh or design.soc_min is None or design.soc_max is None:
        return None
    share = (trajectory["soc"] - design.soc_min).clip(lower=0).round(12)
    reserve_kwh = share * trajectory["soh"] * capacity_kwh
    net_load_kw = trajectory["load_kw"] - trajectory["pv_kw"] - trajectory["wind_kw"]
    candidates = np.arange(len(trajectory))
    for badness in (trajectory["unserved_kw"].to_numpy(), -reserve_kwh.to_numpy(), net_load_kw.to_numpy()):
        candidates = candidates[badness[candidates] == badness[candidates].max()]
    at = int(candidates[0])
    step = trajectory.iloc[at]
    # Where a new battery came in since the last full charge, the old one set how much was stored.
    last_full = np.flatnonzero(trajectory["soc"].to_numpy()[: at + 1] >= design.soc_max - 1e-9).max(initial=0)
    numbers = map(
        float,
        (trajectory["soh"].iloc[last_full : at + 1].min(), step["soc"], reserve_kwh.iloc[at], step["unserved_kw"]),
    )
    return TightestMoment(int(step["year"]), f"{step['input_time']:%Y-%m-%d}", f"{step['input_time']:%H:%M}", *numbers)


@dataclass(frozen=True)
class Peak:
    """The highest power that a design was checked for, in the year of the largest load.

    On a grid it is the critical load's.
    """

    kw: float
    surge_kw: float | None
    """The power with the largest start. It is None where no start is known."""
    needs_generator: bool
    """Whether it is carried only with the generator's help."""


def peak_of(requirement: PeakRequirement, ratings: Ratings) -> Peak | None:
    """Return None where nothing is asked of the design, as on a grid that never fails."""
    if not requirement.peak_kw:
        return None
    alone = requirement.shortfalls_kw(ratings._replace(generator_kw=0 * ratings.generator_kw))
    return Peak(
        requirement.peak_kw,
        requirement.surge_kw or None,
        bool(requirement.generated_kw(ratings)[0] and alone.at_peak[0]),
    )
