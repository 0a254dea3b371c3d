"""Turn time stamps as written into instants, through both clock changes."""

from datetime import timedelta, timezone, tzinfo
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

HOUR = pd.Timedelta(hours=1)


class Instants(NamedTuple):
    times: pd.DatetimeIndex
    """NaT for a row that stands for no real time."""
    even_days: bool = False
    """The zone changes its clock, but the rows go on as if it did not."""


def standard_time(zone: tzinfo, year: int = 2025) -> timezone:
    """The zone without its summer time."""
    offsets = (pd.Timestamp(year, month, 15, tz=zone).utcoffset() or timedelta() for month in (1, 7))
    return timezone(min(offsets))


def shifts_by_half_an_hour(zone: tzinfo) -> bool:
    """As on Lord Howe Island, where whole hours on the clock are not whole hours apart."""
    return bool((pd.Timestamp(2025, 7, 15, tz=zone) - pd.Timestamp(2025, 1, 15, tz=zone)) % HOUR)


def renumber_odd_days(clock: pd.DatetimeIndex, days: pd.DatetimeIndex, zone: tzinfo) -> pd.DatetimeIndex:
    """Give their true clock times to the numbered rows of days that have 23 or 25 hours."""
    counts = days.value_counts()
    midnights = [pd.DatetimeIndex(counts.index + pd.Timedelta(days=n)) for n in (0, 1)]
    dst = np.ones(len(counts), dtype=bool)
    start, end = (each.tz_localize(zone, ambiguous=dst, nonexistent="shift_forward") for each in midnights)
    values = clock.to_numpy().copy()
    for day in np.flatnonzero(end - start != 24 * HOUR).tolist():
        rows = np.flatnonzero(days == counts.index[day])
        step = (end[day] - start[day]) / len(rows)
        if step == pd.Series(clock[rows]).sort_values().diff().min():
            true = pd.date_range(start[day], periods=len(rows), freq=step).tz_localize(None)
            values[rows[np.argsort(values[rows], kind="stable")]] = true
    return pd.DatetimeIndex(values)


def _onto_the_clock(clock: pd.DatetimeIndex, local: pd.DatetimeIndex, zone: tzinfo) -> pd.DatetimeIndex:
    """Spring's skipped hour goes into autumn's repeated one, so that no energy is lost or made up."""
    second_pass = clock.tz_localize(zone, ambiguous=np.zeros(len(clock), dtype=bool), nonexistent="NaT")
    skipped = np.flatnonzero(local.isna())
    repeated = second_pass[local.notna() & (second_pass != local)]
    times = pd.Series(local)
    pairs = min(len(skipped), len(repeated))
    times.iloc[skipped[:pairs]] = repeated[:pairs]
    return pd.DatetimeIndex(times)


def _is_doubled(clock: pd.DatetimeIndex, zone: tzinfo) -> NDArray[np.bool_]:
    return np.asarray(clock.tz_localize(zone, ambiguous="NaT", nonexistent="shift_forward").isna())


def _into_the_doubled_hour(clock: pd.DatetimeIndex, zone: tzinfo) -> pd.DatetimeIndex:
    """The instant of autumn's change has two names, and a row that borders on it may be written with the other."""
    values = clock.to_numpy().copy()
    for keep, shift in (("last", -HOUR), ("first", HOUR)):
        rows = np.flatnonzero(clock.duplicated(keep))  # type: ignore[arg-type]
        moved = clock[rows] + shift
        lacking = ~moved.isin(clock[clock.duplicated()])
        astray = ~_is_doubled(clock[rows], zone) & _is_doubled(moved, zone) & lacking
        values[rows[astray]] = moved[astray]
    return pd.DatetimeIndex(values)


def localize(clock: pd.DatetimeIndex, valued: NDArray[np.bool_], zone: tzinfo, follows_clock: bool) -> Instants:
    """`clock` is oldest first, and `valued` marks the rows that are not blank.

    Of two rows with the same stamp in autumn, the first is summer time.
    """
    clock = _into_the_doubled_hour(clock, zone) if clock.has_duplicates else clock
    repeat = clock.duplicated()
    local = clock.tz_localize(zone, ambiguous=~repeat, nonexistent="NaT")
    impossible = local.isna() & valued
    if not impossible.any():
        return Instants(local)
    # Where intervals are stamped at their end, the hour before the spring change lands in the skipped one.
    earlier = clock - HOUR
    misplaced = impossible & ~earlier.isin(clock)
    if misplaced.any():
        return Instants(clock.where(~misplaced, earlier).tz_localize(zone, ambiguous=~repeat, nonexistent="NaT"))
    if (repeat & ~local.duplicated()).any():
        return Instants(local)  # Autumn's hour comes twice, so spring's row is only a filler.
    if follows_clock:
        return Instants(_onto_the_clock(clock, local, zone), even_days=True)
    return Instants(clock.tz_localize(standard_time(zone, clock[0].year)), even_days=True)
