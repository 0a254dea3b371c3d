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
from sizing.site.demand import highest_by_minute_kw
from sizing.site.loads import PlacedLoad
from sizing.site.timeline import Timeline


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
    """Both are the power that each kWh of battery can give to the load."""
    peak_by: str = ""
    quiet_peak_by: str = ""
    surge_by: str = ""
    ac_part: "PeakRequirement | None" = None
    """Where some load is on the DC side, the inverter has to carry only this."""

    def for_share(self, share: float) -> "PeakRequirement":
        """Return the requirement of this share of the load."""
        powers = {key: getattr(self, key) * share for key in ("peak_kw", "quiet_peak_kw", "surge_kw")}
        return replace(self, **powers, ac_part=self.ac_part and self.ac_part.for_share(share))

    def checks(self, ratings: Ratings) -> list[tuple["PeakRequirement", Ratings]]:
        """Return each requirement to check, with the ratings that count for it. No inverter limits a DC load."""
        if self.ac_part is None:
            return [(self, ratings)]
        no_limit = np.full_like(ratings.inverter_kw, np.inf)
        past_the_inverter = ratings._replace(inverter_kw=no_limit, inverter_surge_kw=no_limit)
        return [(self.ac_part, ratings), (replace(self, ac_part=None), past_the_inverter)]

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
        if self.ac_part:
            return Shortfalls(*np.max([each.shortfalls_kw(counted) for each, counted in self.checks(ratings)], axis=0))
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


class _Peaks(NamedTuple):
    """The peaks of one load, or of several together."""

    peaks: LoadPeaks
    surge_kw: float
    is_brief: bool


def _of_one_load(load: PlacedLoad) -> _Peaks:
    section = load.stated.section
    peaks = load.stated.peaks(load.kw)
    if section.peak_kw is not None:
        peaks = peaks._replace(by_minute_kw=np.full(1440, section.peak_kw), drawn_by=())
    if section.surge_kw:
        peaks = peaks._replace(started_by="")
    peak_kw = float(peaks.by_minute_kw.max())
    surge_kw = section.surge_kw or (peak_kw + peaks.start_kw if peaks.start_kw else 0.0)
    # A standard profile is a mean over many customers, so its own peaks tell no more than its steps do.
    is_brief = peak_kw > 1.01 * load.kw.max() and not (section.profile and section.peak_kw is None)
    return _Peaks(peaks, surge_kw, bool(is_brief))


def _together(loads: list[PlacedLoad], timeline: Timeline) -> _Peaks:
    """Add up the peaks of several loads.

    A brief peak may come on any day. Where a load has none, its steps say on which days it is high.
    """
    each = [_of_one_load(load) for load in loads]
    if len(each) == 1:
        return each[0]
    steady_kw = np.zeros(len(timeline.times))
    by_minute_kw = np.zeros(1440)
    for load, own in zip(loads, each, strict=True):
        if own.is_brief:
            by_minute_kw += own.peaks.by_minute_kw
        else:
            steady_kw += load.kw
    by_minute_kw += highest_by_minute_kw(steady_kw, timeline)
    starts = [(own.surge_kw - own.peaks.by_minute_kw.max(), own.peaks.started_by) for own in each if own.surge_kw]
    start_kw, started_by = max(starts, default=(0.0, ""))
    surge_kw = float(by_minute_kw.max() + start_kw) if starts else 0.0
    return _Peaks(LoadPeaks(by_minute_kw, started_by=started_by), surge_kw, any(own.is_brief for own in each))


def _requirement(scenario: Scenario, system: System, found: _Peaks, efficiency: float) -> PeakRequirement:
    """Make the requirement of some loads, which get the share `efficiency` of what the battery gives."""
    battery = scenario.battery or BatterySection()
    peaks = found.peaks
    growth = float(system.load_growth_by_day[: system.days].max())
    quiet = scenario.generator.quiet if scenario.generator else None
    peak_kw, peak_by = _highest(peaks, peaks.by_minute_kw)
    quiet_peak_kw, quiet_peak_by = _highest(peaks, peaks.by_minute_kw * minutes_of(quiet)) if quiet else (0.0, "")
    return PeakRequirement(
        peak_kw=peak_kw * growth,
        quiet_peak_kw=quiet_peak_kw * growth,
        surge_kw=found.surge_kw * growth,
        is_brief=found.is_brief,
        generator_helps=bool(scenario.generator and scenario.generator.helps_with_peaks),
        kw_per_battery_kwh=battery.max_c_rate * efficiency,
        surge_kw_per_battery_kwh=(battery.surge_c_rate or 2 * battery.max_c_rate) * efficiency,
        peak_by=peak_by,
        quiet_peak_by=quiet_peak_by,
        surge_by=peaks.started_by,
    )


def peak_requirement_of(
    scenario: Scenario, system: System, loads: list[PlacedLoad], timeline: Timeline
) -> PeakRequirement:
    """Work out the requirement of the whole load, as if there were no grid."""
    efficiency = system.inverter.efficiency
    on_ac = [load for load in loads if load.stated.section.coupling == "ac"]
    whole = _requirement(scenario, system, _together(loads, timeline), efficiency if on_ac else 1.0)
    if len(on_ac) == len(loads):
        return whole
    return replace(whole, ac_part=_requirement(scenario, system, _together(on_ac, timeline), efficiency))
