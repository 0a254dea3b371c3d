"""The power that a design must be able to give, however briefly."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from dispatch.system import System
from models.units import ROUNDING, Floats
from sizing.readers.load.appliances import LoadPeaks
from sizing.readers.table.calendar import minutes_of
from sizing.scenario.battery import BatterySection
from sizing.scenario.site import Scenario


class Ratings(NamedTuple):
    """The parts that carry a peak, with one entry a design."""

    capacity_kwh: Floats
    inverter_kw: Floats
    inverter_surge_kw: Floats
    generator_kw: Floats
    """This is the most that the generator can give."""


class Shortfalls(NamedTuple):
    """The kW that each design lacks. It is zero where the design carries the load."""

    at_peak: Floats
    when_quiet: Floats
    at_surge: Floats


@dataclass(frozen=True)
class PeakRequirement:
    """The brief loads to carry, in the year of the largest load.

    On a grid they are the critical load's in an outage.
    """

    peak_kw: float = 0.0
    quiet_peak_kw: float = 0.0
    """The peak in the hours in which the generator must not run."""
    surge_kw: float = 0.0
    is_brief: bool = False
    """Whether the peak is above the load's highest step. If it is not, the simulation itself tests the battery."""
    generator_helps: bool = False
    """Whether the generator is sure to be running at a brief peak."""
    kw_per_battery_kwh: float = math.inf
    surge_kw_per_battery_kwh: float = math.inf
    """Both are the AC power that each kWh of battery can give."""
    peak_by: str = ""
    quiet_peak_by: str = ""
    surge_by: str = ""

    def for_share(self, share: float) -> "PeakRequirement":
        """Return the requirement of this share of the load."""
        return replace(self, **{key: getattr(self, key) * share for key in ("peak_kw", "quiet_peak_kw", "surge_kw")})

    def inverted_kw(self, ratings: Ratings) -> Floats:
        """Return what the inverter gives at the peak."""
        if not self.is_brief:
            return ratings.inverter_kw
        return np.minimum(ratings.inverter_kw, self.kw_per_battery_kwh * ratings.capacity_kwh)

    def generated_kw(self, ratings: Ratings) -> Floats:
        """Return what the generator gives at the peak. Beside a battery it is mostly off, and misses a brief one."""
        is_running = (ratings.capacity_kwh == 0) | self.generator_helps | (not self.is_brief)
        return np.where(is_running, ratings.generator_kw, 0.0)

    def starting_kw(self, ratings: Ratings) -> Floats:
        """Return what starts a motor: the inverter on the battery, or the generator where there is no battery."""
        from_the_battery = np.minimum(ratings.inverter_surge_kw, self.surge_kw_per_battery_kwh * ratings.capacity_kwh)
        return np.where(ratings.capacity_kwh > 0, from_the_battery, ratings.generator_kw)

    def shortfalls_kw(self, ratings: Ratings) -> Shortfalls:
        """Return what each design lacks at the peak, in quiet hours and at the surge."""
        inverted_kw = self.inverted_kw(ratings)
        lacks = Shortfalls(
            at_peak=self.peak_kw - inverted_kw - self.generated_kw(ratings),
            when_quiet=self.quiet_peak_kw - inverted_kw,
            at_surge=self.surge_kw - self.starting_kw(ratings),
        )
        return Shortfalls(*(np.where(lack > ROUNDING * self.peak_kw, lack, 0.0) for lack in lacks))

    @property
    def least_battery_kwh(self) -> float:
        """The smallest battery that has the power for the peak and the surge."""
        for_the_peak = self.peak_kw / self.kw_per_battery_kwh if self.is_brief else 0.0
        return max(for_the_peak, self.surge_kw / self.surge_kw_per_battery_kwh)


def _highest(peaks: LoadPeaks, by_minute_kw: Floats) -> tuple[float, str]:
    minute = int(by_minute_kw.argmax())
    return float(by_minute_kw[minute]), peaks.drawn_by[minute] if peaks.drawn_by else ""


def peak_requirement_of(scenario: Scenario, system: System, peaks: LoadPeaks) -> PeakRequirement:
    """Work out the requirement of the whole load, as if there were no grid."""
    load = scenario.load
    battery = scenario.battery or BatterySection()
    growth = float(system.load_growth_by_day[: system.days].max())
    if load.peak_kw is not None:
        peaks = peaks._replace(by_minute_kw=np.full(1440, load.peak_kw), drawn_by=())
    quiet = scenario.generator.quiet if scenario.generator else None
    peak_kw, peak_by = _highest(peaks, peaks.by_minute_kw)
    quiet_peak_kw, quiet_peak_by = _highest(peaks, peaks.by_minute_kw * minutes_of(quiet)) if quiet else (0.0, "")
    surge_kw = load.surge_kw or (peak_kw + peaks.start_kw if peaks.start_kw else 0.0)
    # A standard profile is a mean over many customers, so its own peaks tell no more than its steps do.
    is_brief = peak_kw > 1.01 * system.load_kw.max() and not (load.profile and load.peak_kw is None)
    return PeakRequirement(
        peak_kw=peak_kw * growth,
        quiet_peak_kw=quiet_peak_kw * growth,
        surge_kw=surge_kw * growth,
        is_brief=bool(is_brief),
        generator_helps=bool(scenario.generator and scenario.generator.helps_with_peaks),
        kw_per_battery_kwh=battery.max_c_rate * system.inverter.efficiency,
        surge_kw_per_battery_kwh=(battery.surge_c_rate or 2 * battery.max_c_rate) * system.inverter.efficiency,
        peak_by=peak_by,
        quiet_peak_by=quiet_peak_by,
        surge_by="" if load.surge_kw else peaks.started_by,
    )
