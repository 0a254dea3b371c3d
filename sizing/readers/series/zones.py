"""Turn time stamps as written into instants, through both clock changes."""

import re
from contextlib import suppress
from datetime import UTC, timedelta, timezone, tzinfo
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sizing.readers.table.layout import Table
from sizing.readers.table.options import Options
from sizing.readers.table.stamps import Stamps

HOUR = pd.Timedelta(hours=1)


class Instants(NamedTuple):
    """The instants that a file's stamps stand for."""

    times: pd.DatetimeIndex
    """A row that stands for no real time has NaT."""
    even_days: bool = False
    """The zone changes its clock, but the rows go on as if it did not."""


def standard_time(zone: tzinfo, year: int = 2025) -> timezone:
    """Return the zone without its summer time."""
    offsets = (pd.Timestamp(year, month, 15, tz=zone).utcoffset() or timedelta() for month in (1, 7))
    return timezone(min(offsets))


def shifts_by_half_an_hour(zone: tzinfo) -> bool:
    """Return whether summer time is not a whole hour ahead, as on Lord Howe Island."""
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
    """Move spring's skipped hour into autumn's repeated one, so that no energy is lost or made up."""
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
    """Respell the stamps that belong in autumn's repeated hour.

    The instant of autumn's change has two names, and a row that borders on it may be written with the other.
    """
    values = clock.to_numpy().copy()
    for keep, shift in (("last", -HOUR), ("first", HOUR)):
        rows = np.flatnonzero(clock.duplicated(keep))  # type: ignore[arg-type]
        moved = clock[rows] + shift
        lacking = ~moved.isin(clock[clock.duplicated()])
        astray = ~_is_doubled(clock[rows], zone) & _is_doubled(moved, zone) & lacking
        values[rows[astray]] = moved[astray]
    return pd.DatetimeIndex(values)


def localize(clock: pd.DatetimeIndex, valued: NDArray[np.bool_], zone: tzinfo, follows_clock: bool) -> Instants:
    """Turn times on a zone's clock into instants.

    `clock` is oldest first, and `valued` marks the rows that are not blank.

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


def _zone_in(header: str) -> tzinfo | None:
    """Return the zone that a header names, as in "Time (America/Los_Angeles)" or "Time (UTC+01:00)"."""
    if offset := re.search(r"(?:UTC|GMT) ?([-+])(0?\d|1[0-4])(?::?([0-5]\d))?\b", header):
        return timezone(int(offset[1] + "1") * timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0)))
    for name in re.findall(r"[A-Z][A-Za-z]+(?:/[A-Z][A-Za-z_-]+){1,2}", header):
        with suppress(KeyError, ValueError, OSError):
            return ZoneInfo(name)
    return None


def zone_of(
    table: Table, stamps: Stamps | list[int] | None, options: Options, of_format: tzinfo | None = None
) -> tzinfo:
    """Return the zone of a table's stamps: the user's, or that in their names, or the format's, or the site's."""
    columns = stamps.columns if isinstance(stamps, Stamps) else stamps or ()
    named: tzinfo | None = UTC if table.matching(r"\b(utc|gmt)\b(?! ?[-+]\d)|utc$", columns) else None
    if table.matching("^local time$") and table.matching("^time$", columns):
        named = UTC
    for pattern, name in (
        ("cet/cest", "Europe/Brussels"),
        ("eet/eest", "Europe/Helsinki"),
        ("wet/west", "WET"),
    ):
        named = ZoneInfo(name) if table.matching(pattern, columns) else named
    for column in columns:
        named = _zone_in(table.header[column]) or named
    return options.zone or named or of_format or options.local_zone
