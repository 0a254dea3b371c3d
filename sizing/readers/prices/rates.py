"""A tariff is first stated by month, weekday and minute. `sizing.tariff` then lays it on dates."""

from dataclasses import dataclass, field

import numpy as np

from models.tariff import MONTHS, Ints, Ratchet, Tier, Tiers
from models.units import Floats

TIMETABLE = (MONTHS, 7, 1440)
"""A timetable has this shape: by month, by weekday from Monday, and by minute of the local day."""


def _one_period() -> Ints:
    return np.zeros(TIMETABLE, dtype=np.int64)


@dataclass(frozen=True, eq=False, kw_only=True)
class StatedTariff:
    """A tariff as it is stated. Left as they are, the fields state that all is free."""

    energy_period: Ints = field(default_factory=_one_period)
    """This is a timetable of indices into `energy`."""
    energy: tuple[Tiers, ...] = ((Tier(0.0),),)
    """These prices are before fees and tax."""
    sell_per_kwh: Floats = field(default_factory=lambda: np.full(TIMETABLE, np.nan))
    """This is a timetable, with NaN where no selling price is stated."""
    demand_period: Ints = field(default_factory=_one_period)
    """This is a timetable of indices into `demand`."""
    demand: tuple[Tiers, ...] = ((),)
    monthly_demand: tuple[Tiers, ...] = ((),) * MONTHS
    """These charges are on the peak of each whole month."""
    ratchet: Ratchet | None = None
    fixed_per_month: float = 0.0
    minimum_per_month: float = 0.0
    minimum_per_year: float = 0.0
    demand_window_minutes: float | None = None
    """The utility's meter takes the mean of a peak over this time."""
