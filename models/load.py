"""Standard load shapes: the German BDEW profiles, by demandlib."""

import warnings
from functools import cache

import numpy as np
import pandas as pd

from models.units import Floats

PROFILES = {"household": "h0_dyn", "business": "g0", "farm": "l0", "constant": None}

_QUARTER_HOURS_IN_26_WEEKS = 26 * 7 * 96


@cache
def _bdew_profiles(year: int) -> pd.DataFrame:
    from demandlib import bdew

    # demandlib turns all warnings into errors for the whole process; this undoes that.
    with warnings.catch_warnings():
        profiles: pd.DataFrame = bdew.ElecSlp(year).get_profiles()
    return profiles


def shape(profile: str, clock: pd.DatetimeIndex, southern: bool) -> Floats:
    """Relative load, with mean 1, at the given local clock times of one year.

    South of the equator the seasons are moved by 26 weeks, which keeps the weekdays.
    """
    column = PROFILES[profile]
    if column is None:
        return np.ones(len(clock))
    year = _bdew_profiles(int(clock[len(clock) // 2].year))[column].to_numpy()
    quarter_hour = ((clock.dayofyear - 1) * 96 + clock.hour * 4 + clock.minute // 15).to_numpy()
    values = year.take(quarter_hour + southern * _QUARTER_HOURS_IN_26_WEEKS, mode="wrap")
    return np.asarray(values / values.mean())
