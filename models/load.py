"""Give a load a standard shape: one of the German BDEW profiles, from demandlib."""

import warnings
from functools import cache

import numpy as np
import pandas as pd

from models.units import Floats

PROFILES = {"household": "H25", "business": "G25", "farm": "L25", "constant": None}

_QUARTER_HOURS_IN_26_WEEKS = 26 * 7 * 96


@cache
def _quarter_hours(bdew_name: str, year: int) -> Floats:
    # demandlib uses pandas features that are deprecated, which is nothing that our users can mend.
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        from demandlib import bdew

        clock = pd.date_range(str(year), str(year + 1), freq="15min", inclusive="left")
        return np.asarray(getattr(bdew, bdew_name)(clock), dtype=float)


def shape(profile: str, clock: pd.DatetimeIndex, southern: bool) -> Floats:
    """Return the relative load, with a mean of 1, at the given local clock times.

    South of the equator the seasons are moved by 26 weeks, which keeps the weekdays.
    """
    values = np.ones(len(clock))
    bdew_name = PROFILES[profile]
    if bdew_name is not None:
        quarter_hour = ((clock.day_of_year - 1) * 96 + clock.hour * 4 + clock.minute // 15).to_numpy()
        years = clock.year.to_numpy()
        for year in np.unique(years):
            within = years == year
            northern = _quarter_hours(bdew_name, int(year))
            at = quarter_hour[within]
            if southern:  # A year is no whole number of weeks, so its second half goes back and does not wrap.
                later = at + _QUARTER_HOURS_IN_26_WEEKS
                at = np.where(later < len(northern), later, at - _QUARTER_HOURS_IN_26_WEEKS)
            values[within] = northern[at]
    return np.asarray(values / values.mean())
