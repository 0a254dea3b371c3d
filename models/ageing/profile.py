"""Describe a stretch of a battery's use, and find how much of it lies outside what a model was tested on."""

from typing import NamedTuple

import numpy as np

from models.ageing import rainflow
from models.ageing.interface import Span, Tested, Usage
from models.units import Floats

# A test at "35 C and 1C" is taken to cover this much around it.
_LEEWAY_C = 0.5
_LEEWAY_RATIO = 1.05


class Profile(NamedTuple):
    """A run of steps, over each of which SOC moves in a straight line. `soc` has one entry more than the others."""

    hours: Floats
    soc: Floats
    temperature_c: Floats
    soh: Floats
    """It scales SOC movement to nominal capacity."""

    @property
    def moved(self) -> Floats:
        return np.abs(np.diff(self.soc)) * self.soh

    def usage(self) -> Usage:
        """Return the mean C-rate and the mean temperature."""
        mean_c = np.average(self.temperature_c, weights=self.hours)
        return Usage(float(self.moved.sum() / self.hours.sum()), float(mean_c))


class Outside(NamedTuple):
    """The shares of a profile that lie outside a model's tested range."""

    time_fraction: float
    """Time is judged by temperature."""
    throughput_fraction: float
    """Throughput is judged by temperature, C-rate and depth."""


def outside(tested: Tested, profile: Profile) -> Outside:
    """Return the shares of a profile that lie outside the tested range."""

    def beyond(values: Floats, span: Span | None, by_ratio: bool = False) -> np.ndarray:
        low, high = span or (-np.inf, np.inf)
        low, high = (low / _LEEWAY_RATIO, high * _LEEWAY_RATIO) if by_ratio else (low - _LEEWAY_C, high + _LEEWAY_C)
        return (values < low) | (values > high)

    moved = profile.moved
    turns = rainflow.reversals(profile.soc)
    time = np.average(beyond(profile.temperature_c, tested.storage_c or tested.cycling_c), weights=profile.hours)
    if not len(turns):
        return Outside(float(time), 0.0)
    half_cycle = np.clip(np.searchsorted(turns, np.arange(len(moved)), side="right") - 1, 0, len(turns) - 2)
    depth = np.abs(np.diff(profile.soc[turns]))[half_cycle]
    off = beyond(profile.temperature_c, tested.cycling_c) | beyond(moved / profile.hours, tested.c_rate, by_ratio=True)
    return Outside(float(time), float(np.average(off | beyond(depth, tested.depth, by_ratio=True), weights=moved)))
