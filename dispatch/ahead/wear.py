"""What a site's plan pays for wear: the prices of `dispatch.wear`, for a battery that cycles once a day."""

from collections.abc import Hashable
from functools import lru_cache
from typing import NamedTuple, cast

import numpy as np

from dispatch.system import System
from dispatch.wear import Figures, Use, Wear
from models.ageing.interface import AgeingModel

_LOW_SOC, _HIGH_SOC, _C_RATE = 0.1, 0.9, 0.5


class SiteWear(NamedTuple):
    """In money, for a kWh in the cells."""

    discharged: float = 0.0
    held_an_hour: float = 0.0


def _usual_day(temperature_c: float) -> Use:
    """Of a battery of 1 kWh, which charges from 09:00 to 13:00 and discharges from 18:00 to 22:00."""
    stored_kwh = np.interp(np.arange(1, 25), [9, 13, 18, 22], [_LOW_SOC, _HIGH_SOC, _HIGH_SOC, _LOW_SOC])
    power_kw = np.abs(np.diff(stored_kwh, prepend=_LOW_SOC))
    battery = Figures(1.0, _LOW_SOC, _HIGH_SOC, _C_RATE, temperature_c)
    return Use(battery, 1.0, _LOW_SOC, stored_kwh, power_kw, _HIGH_SOC - _LOW_SOC)


@lru_cache(maxsize=64)
def _probed(model: AgeingModel, kind: type, replacement_per_kwh: float, temperature_c: float) -> SiteWear:
    """Two models may be equal as tuples, so the cache needs their `kind`."""
    prices = Wear(model, replacement_per_kwh).prices_near(_usual_day(temperature_c))
    low, high = prices.holding(np.array([_LOW_SOC, _HIGH_SOC]), 1.0)
    return SiteWear(prices.least_per_kwh, float(high - low) / (_HIGH_SOC - _LOW_SOC))


def wear_of(system: System) -> SiteWear:
    model, price = system.battery.ageing, system.running_prices.battery_per_kwh
    if not price:
        return SiteWear()
    temperature_c = system.battery_temperature_c
    if system.foresight == "predictive":  # It may not know of later weather, even through a mean.
        temperature_c = temperature_c[: system.steps_per_day]
    return _probed(cast(Hashable, model), type(model), price, float(temperature_c.mean()))
