"""The one timeline of sites and of cars, on which series that differ in year, zone, start, step and length meet."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, tzinfo
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from models.tariff import Ints
from models.units import DAYS_PER_YEAR, Floats
from sizing.readers.series.recording import STEPS_MINUTES, TYPICAL_YEAR, Recording
from sizing.readers.series.zones import standard_time

FINEST_MINUTES = STEPS_MINUTES[0]
MINUTES_PER_YEAR = DAYS_PER_YEAR * 1440


def on_the_clock(clock: pd.DatetimeIndex, local: tzinfo | None) -> pd.DatetimeIndex:
    """Give local times their zone.

    A time that comes twice is the first, and one that is skipped is the next that exists.
    """
    return clock.tz_localize(local, ambiguous=np.ones(len(clock), dtype=bool), nonexistent="shift_forward")


def position(times: pd.DatetimeIndex, zone: tzinfo) -> Ints:
    """Return times as minutes on a calendar of local standard time that has no leap days."""
    local = times.tz_convert(standard_time(zone))
    day = local.day_of_year - 1 - (local.is_leap_year & (local.month > 2))
    return np.asarray(local.year.astype("int64") * MINUTES_PER_YEAR + day * 1440 + local.hour * 60 + local.minute)


def subdivided(starts: pd.DatetimeIndex, step_minutes: int, every_minutes: int = FINEST_MINUTES) -> pd.DatetimeIndex:
    """Return the UTC starts of the shorter steps within each step."""
    within = np.arange(0, step_minutes, every_minutes).astype("timedelta64[m]")
    return pd.DatetimeIndex((starts.tz_convert(None).to_numpy()[:, None] + within).ravel(), tz=UTC)


@dataclass(frozen=True)
class Timeline:
    """A run of equal steps, with the site's time zone."""

    zone: tzinfo
    step_minutes: int
    times: pd.DatetimeIndex
    """The steps' starts in UTC. A site's have the dates of its longest series."""
    repeats: bool = True
    """A site's timeline is whole years, which its project repeats. A car's plan is one period of the real calendar."""

    @cached_property
    def clock(self) -> pd.DatetimeIndex:
        """The steps' starts on the local clock."""
        return self.times.tz_convert(self.zone)

    def local_days(self, before: int = 0) -> pd.DatetimeIndex:
        """Return the midnights, with no zone, from so many days before the timeline to the second day after it."""
        first = self.clock[0].tz_localize(None).normalize()
        last = self.clock[-1].tz_localize(None).normalize()
        return pd.date_range(first - pd.Timedelta(days=before), last + pd.Timedelta(days=2))

    def steps_at(self, clock: pd.DatetimeIndex) -> Floats:
        """Return how many steps after the start each local time is."""
        since = on_the_clock(clock.round("s"), self.zone) - self.times[0]
        return np.asarray(since / pd.Timedelta(minutes=self.step_minutes), dtype=float)

    def published_steps(self, published_hour: float) -> Ints:
        """Return for how many steps from each one on market prices are known: to the end of its day, or of the next.

        The next day's prices come out at `published_hour` on the local clock.
        """
        # Three more days give the last steps their ends.
        more_steps = 3 * 1440 // self.step_minutes
        later = self.times[:more_steps]
        if not self.repeats:
            later = pd.date_range(self.times[-1], periods=more_steps + 1, freq=f"{self.step_minutes}min")[1:]
        clock = pd.DatetimeIndex(self.times.append(later)).tz_convert(self.zone)
        hours = np.asarray(clock.hour + clock.minute / 60)
        midnights = np.flatnonzero(np.diff(hours) < -12) + 1
        steps = np.arange(len(self.times))
        next_midnight = np.searchsorted(midnights, steps, "right")
        tomorrow_is_out = hours[steps] >= published_hour
        return np.asarray(midnights[next_midnight + tomorrow_is_out] - steps)

    def _skipped_minutes(self, recording: Recording) -> int:
        apart = int(position(self.times[:1], self.zone)[0] - position(recording.times[:1], self.zone)[0])
        return round(apart / FINEST_MINUTES) * FINEST_MINUTES

    def place(self, values: Floats, recording: Recording) -> Floats:
        """Match `values`, which are on the steps of `recording`, to the timeline by local date and time."""
        minutes = self._skipped_minutes(recording) + np.arange(len(self.times)) * self.step_minutes
        return values.take(minutes // recording.step_minutes, mode="wrap")

    def months(self) -> NDArray[np.intp]:
        """Return the month of each step, by the local clock. January is 0."""
        return np.asarray(self.clock.month - 1, dtype=np.intp)

    def finest_clock(self) -> pd.DatetimeIndex:
        """Return the local clock at the finest step."""
        return subdivided(self.times, self.step_minutes).tz_convert(self.zone).tz_localize(None)

    def means(self, finest: Floats) -> Floats:
        """Average values at the times of `finest_clock` over each step."""
        return np.asarray(finest.reshape(len(self.times), -1).mean(axis=1))


def years_in(recording: Recording) -> int:
    """Return the number of whole years in a recording."""
    return len(recording.data) * recording.step_minutes // MINUTES_PER_YEAR


def common_timeline(recordings: Iterable[Recording], zone: tzinfo, project_years: int) -> Timeline:
    """Make the timeline on which all these recordings can be placed.

    The longest recording gives the dates; of equals, the first. The step is one on which all of them fall.
    """
    recordings = list(recordings)
    new_year = pd.Timestamp(TYPICAL_YEAR, 1, 1, tz=standard_time(zone)).tz_convert(UTC)
    lead = max(recordings, key=years_in, default=None)
    if lead is None:
        return Timeline(zone, 60, pd.date_range(new_year, periods=MINUTES_PER_YEAR // 60, freq="h"))
    starts = lead.times.tz_convert(UTC)
    if lead.typical and starts[len(starts) // 2].year == TYPICAL_YEAR:
        # A typical year in UTC is turned to start at local midnight.
        step = pd.Timedelta(minutes=lead.step_minutes)
        starts = pd.date_range(new_year + (starts[0] - new_year) % step, periods=len(starts), freq=step)
    coarse = Timeline(zone, lead.step_minutes, starts)
    step_minutes = math.gcd(*(each.step_minutes for each in recordings), *map(coarse._skipped_minutes, recordings))
    times = subdivided(starts, lead.step_minutes, step_minutes)
    years = min(math.lcm(*map(years_in, recordings)), max(project_years, years_in(lead)))
    return Timeline(zone, step_minutes, times[np.arange(years * MINUTES_PER_YEAR // step_minutes) % len(times)])
