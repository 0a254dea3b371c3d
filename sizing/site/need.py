"""The power that a design must be able to give, however briefly."""

from dataclasses import dataclass

import numpy as np

from dispatch.system import System
from models.units import ROUNDING, Floats
from sizing.readers.load.peaks import Peaks
from sizing.readers.table.hours import minutes_of
from sizing.scenario.site import Scenario


@dataclass(frozen=True)
class Need:
    """In the year of the largest load. On a grid it is that of the critical load in an outage."""

    peak_kw: float = 0.0
    quiet_peak_kw: float = 0.0
    """In the hours in which the generator must not run."""
    surge_kw: float = 0.0
    kw_per_battery_kwh: float | None = None
    """The AC power that each kWh of battery can give. None where the steps hold the peak, and so test the battery."""
    peak_by: str = ""
    quiet_peak_by: str = ""
    surge_by: str = ""

    def shortfalls_kw(
        self, inverter_kw: Floats, surge_kw: Floats, generator_kw: Floats, capacity_kwh: Floats
    ) -> tuple[Floats, Floats, Floats]:
        """At the peak, at the peak of the quiet hours, and at the surge. Each is zero where the design carries it."""
        if self.kw_per_battery_kwh is not None:
            inverter_kw = np.minimum(inverter_kw, self.kw_per_battery_kwh * capacity_kwh)
        lacks = (self.peak_kw - inverter_kw - generator_kw, self.quiet_peak_kw - inverter_kw, self.surge_kw - surge_kw)
        peak, quiet_peak, surge = (np.where(lack > ROUNDING * self.peak_kw, lack, 0.0) for lack in lacks)
        return peak, quiet_peak, surge


def _highest(peaks: Peaks, by_minute_kw: Floats) -> tuple[float, str]:
    minute = int(by_minute_kw.argmax())
    return float(by_minute_kw[minute]), peaks.drawn_by[minute] if peaks.drawn_by else ""


def need_of(scenario: Scenario, system: System, peaks: Peaks) -> Need:
    """Of the whole load, as if there were no grid."""
    load, growth = scenario.load, float(system.load_growth_by_day[: system.days].max())
    if load.peak_kw is not None:
        peaks = peaks._replace(by_minute_kw=np.full(1440, load.peak_kw), drawn_by=())
    quiet = scenario.generator.quiet if scenario.generator else None
    peak_kw, peak_by = _highest(peaks, peaks.by_minute_kw)
    quiet_peak_kw, quiet_peak_by = _highest(peaks, peaks.by_minute_kw * minutes_of(quiet)) if quiet else (0.0, "")
    surge_kw = load.surge_kw or (peak_kw + peaks.start_kw if peaks.start_kw else 0.0)
    # A standard profile is a mean over many customers, so its own peaks tell no more than its steps do.
    is_brief = peak_kw > 1.01 * system.load_kw.max() and not (load.profile and load.peak_kw is None)
    return Need(
        peak_kw=peak_kw * growth,
        quiet_peak_kw=quiet_peak_kw * growth,
        surge_kw=surge_kw * growth,
        kw_per_battery_kwh=system.battery.max_c_rate * system.inverter.efficiency if is_brief else None,
        peak_by=peak_by,
        quiet_peak_by=quiet_peak_by,
        surge_by="" if load.surge_kw else peaks.started_by,
    )
