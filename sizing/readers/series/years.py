"""Cut a recording to whole years of 365 days, with a value in every step."""

from dataclasses import replace
from datetime import UTC, tzinfo

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from models.units import DAYS_PER_YEAR
from sizing.errors import InputError
from sizing.notices import Code, Rank, Severity
from sizing.readers.series.gaps import SHORT_GAP_HOURS, fill_advice, fill_gaps
from sizing.readers.series.recording import Recording, when
from sizing.readers.table.options import Options
from sizing.wording import counted

PART_YEAR_UNUSED = Code(
    "part-year-unused", "The days after a file's last whole year are not used.", rank=Rank(Severity.LESSER, 130)
)
LEAP_DAY_STANDS_IN = Code(
    "leap-day-stands-in", "29 February stands in for a date that the file lacks.", rank=Rank(Severity.LESSER, 170)
)


def trim(recording: Recording) -> Recording:
    """Drop the empty rows at either end, which downloads have where data are not in yet."""
    valued = np.flatnonzero(np.isfinite(recording.data.to_numpy()).all(axis=1))
    if not len(valued):
        raise InputError(
            f"{recording.name} has no row with a value for {' and '.join(recording.data.columns)}. "
            "Check that it is the right file."
        )
    length = (valued[-1] + 1 - valued[0]) * recording.step_minutes
    a_year = DAYS_PER_YEAR * 1440
    if length // a_year < len(recording.data) * recording.step_minutes // a_year and length % a_year > 0.9 * a_year:
        return recording  # Trimming would cost a year that is nearly whole, so the ends count as gaps.
    return replace(recording, data=recording.data.iloc[valued[0] : valued[-1] + 1])


def share_their_years(recordings: list[Recording]) -> bool:
    """Return whether all cover the same 365 days in a row, or a multiple, so that a leap day shifts nothing."""
    spans = {(each.times[0].value, len(each.data) * each.step_minutes) for each in recordings}
    return len(spans) == 1 and spans.pop()[1] % (DAYS_PER_YEAR * 1440) == 0


def _leap_days(data: pd.DataFrame, zone: tzinfo) -> NDArray[np.bool_]:
    """Flag the rows of 29 February.

    Where the file has already dropped 29 February, by its own clock or UTC, that is the day that goes.
    """
    times = pd.DatetimeIndex(data.index)
    clocks = (times, times.tz_convert(UTC), times.tz_convert(zone))
    *others, local = (np.asarray((clock.month == 2) & (clock.day == 29)) for clock in clocks)
    return next((days for days in others if days.any() and data[days].isna().all(axis=None)), local)


def whole_years(recording: Recording, zone: tzinfo, options: Options, keep_leap_day: bool = False) -> Recording:
    """Cut a recording to whole years of 365 days, and fill its gaps. 29 February goes, by the standard time `zone`,
    unless it is needed to make up the 365 days.

    It then stands in for the date that is missing, or with `keep_leap_day` stays where it is.
    """
    name = recording.name
    step = recording.step_minutes
    data = recording.data
    a_day = 1440 // step
    warnings = []
    a_year = DAYS_PER_YEAR * a_day
    years = (len(data) + SHORT_GAP_HOURS * 60 // step) // a_year
    if not years and options.fill is None:
        raise InputError(
            f"{name} has values from {when(data.index[0])} to {when(data.index[-1])}, which is "
            f"{counted(round(len(data) / a_day, 1), 'day')}. "
            f"Sizing takes a whole year. Give one, or {fill_advice(options)}.",
            keys=[options.key("fill")],
        )
    wanted = max(years, 1) * a_year
    given = len(data)
    if given < wanted:
        data = data.reindex(pd.date_range(data.index[0], periods=wanted + a_day, freq=pd.Timedelta(minutes=step)))
    leap = _leap_days(data, zone) & (not keep_leap_day)
    kept = np.flatnonzero(~leap)[:wanted]
    if (unused := given - 1 - kept[-1]) > a_day:
        warnings.append(
            PART_YEAR_UNUSED(
                f"{name}: only whole years are used, "
                f"so the {counted(round(unused / a_day), 'day')} after {when(data.index[kept[-1]])} will be left out."
            )
        )
    whole = data.iloc[kept]
    if (short := wanted - len(kept)) > 0:
        after = pd.date_range(data.index[-1], periods=short + 1, freq=pd.Timedelta(minutes=step))[1:]
        leap_rows = np.flatnonzero(leap)
        stand_ins = leap_rows.take(np.arange(given, given + short) - leap_rows[0], mode="wrap")
        whole = pd.concat([whole, data.iloc[stand_ins].set_axis(after)])
        warnings.append(
            LEAP_DAY_STANDS_IN(f"{name}: 29 February stands in for {after[0]:%Y-%m-%d}, which the file lacks.")
        )
    columns = {}
    for column, values in whole.items():
        label = name if whole.shape[1] == 1 else f"{name} ({column})"
        columns[column], filled = fill_gaps(label, values, step, options)
        warnings += filled
    return replace(recording, data=pd.DataFrame(columns)).with_warnings(*warnings)
