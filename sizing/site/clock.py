"""A timeline whose steps fit all that goes by the clock."""

import math

import numpy as np

from models.tariff import Ints
from models.units import Flags
from sizing.readers.files import Files
from sizing.readers.table.hours import minutes_of
from sizing.scenario.site import Scenario
from sizing.scenario.values import hour_of
from sizing.site.grid import GridInputs
from sizing.site.timeline import FINEST_MINUTES, Timeline, common_timeline, subdivided


def _shortened(timeline: Timeline, *minutes: int) -> Timeline:
    """With a step that divides each of `minutes`, or else with the shortest."""
    step_minutes = math.gcd(timeline.step_minutes, *minutes)
    step_minutes = step_minutes if step_minutes % FINEST_MINUTES == 0 else FINEST_MINUTES
    return Timeline(timeline.zone, step_minutes, subdivided(timeline.times, timeline.step_minutes, step_minutes))


def fitted_timeline(scenario: Scenario, files: Files, mains: GridInputs | None) -> Timeline:
    """Its steps also fit the tariff, the outages and the generator's quiet hours."""
    timeline = common_timeline(files.years.values(), files.zone, scenario.project.years)
    edges = [mains.step_minutes] if mains else []
    if scenario.generator and scenario.generator.quiet:
        quiet = minutes_of(scenario.generator.quiet)
        edges += (np.flatnonzero(quiet != np.roll(quiet, 1)) - timeline.finest_clock()[0].minute).tolist()
    return _shortened(timeline, *edges) if edges else timeline


def published_steps(timeline: Timeline, published_at: str) -> Ints:
    """For how many steps from each one on market prices are known: to the end of its day, or of the next."""
    clock = timeline.times.tz_convert(timeline.zone)
    hour, a_day = np.asarray(clock.hour + clock.minute / 60), 1440 // timeline.step_minutes
    # The series repeats, so a few more days of it give the last steps their ends.
    hours = np.append(hour, hour[: 3 * a_day])
    midnights, step = np.flatnonzero(np.diff(hours) < -12) + 1, np.arange(len(hour))
    next_midnight, tomorrow_is_out = np.searchsorted(midnights, step, "right"), hour >= hour_of(published_at)
    return np.asarray(midnights[next_midnight + tomorrow_is_out] - step)


def quiet_steps(scenario: Scenario, timeline: Timeline) -> Flags | None:
    """A step is quiet if any of it is."""
    if not (scenario.generator and scenario.generator.quiet):
        return None
    clock = timeline.finest_clock()
    in_a_day = np.asarray(minutes_of(scenario.generator.quiet).reshape(-1, FINEST_MINUTES).any(axis=1))
    quiet = in_a_day[(clock.hour * 60 + clock.minute) // FINEST_MINUTES]
    return np.asarray(quiet.reshape(len(timeline.times), -1).any(axis=1))
