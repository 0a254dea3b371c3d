"""Give a load a standard shape from demandlib: a German BDEW profile, or that of a heat pump in the site's weather."""

import warnings
from functools import cache

import numpy as np
import pandas as pd

from models.units import Floats

PROFILES = {"household": "H25", "business": "G25", "farm": "L25", "constant": None}

_QUARTER_HOURS_IN_26_WEEKS = 26 * 7 * 96
_FLOW_TEMPERATURE_C = 45.0
"""The heat pump warms its water to this. The value is assumed, and lies between a floor's and old radiators'."""
_BDEW_RANGE_C = (-20.0, 39.0)
"""BDEW's hourly factors begin at the first temperature, and its daily curve has a pole at 40."""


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


def coefficient_of_performance(air_c: Floats) -> Floats:
    """Return the heat that an air-source heat pump gives for each kWh of electricity.

    This is the regression of Staffell et al., Energy Environ. Sci. 5, 2012, which holds for a lift of 15 to 60 K. It is
    taken as PyPSA-Eur quotes it, and the paper was not opened.
    """
    lift = np.clip(_FLOW_TEMPERATURE_C - air_c, 15.0, 60.0)
    return np.asarray(6.81 - 0.121 * lift + 0.000630 * lift**2)


def heat_pump_shape(hourly_air_c: Floats) -> Floats:
    """Return a heat pump's relative use of electricity, with a mean of 1, for whole days that begin at midnight.

    The heat is BDEW's standard profile for a one-family house with its hot water, which follows the last four days'
    mean temperature.
    """
    hours = pd.date_range("2001", periods=len(hourly_air_c), freq="h")
    temperature = pd.Series(np.clip(hourly_air_c, *_BDEW_RANGE_C), hours)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        from demandlib import bdew

        house = bdew.HeatBuilding(hours, temperature=temperature, shlp_type="EFH", building_class=11, wind_class=0)
        heat = np.asarray(house.get_normalized_bdew_profile(), dtype=float)
    electricity = heat / coefficient_of_performance(hourly_air_c)
    return np.asarray(electricity / electricity.mean())
