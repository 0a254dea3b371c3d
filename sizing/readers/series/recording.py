"""Put stamped rows on even steps. The `Recording` that results is what every reader of a series returns."""

import math
from dataclasses import dataclass, replace
from datetime import UTC, tzinfo

import numpy as np
import pandas as pd

from models.units import DAYS_PER_YEAR, Floats
from sizing.errors import InputError
from sizing.notices import ASSUMED_TIMEZONE, ROWS_LEFT_OUT, Code, Notice, Rank, Severity
from sizing.readers.series import averaging, zones
from sizing.readers.table.layout import Table
from sizing.readers.table.options import Options
from sizing.readers.table.stamps import Stamps
from sizing.wording import counted, figure

VALUE = "value"
"""This names the column of a recording that has only one."""
TYPICAL_YEAR = 2025
"""A year that has no date of its own is labelled as this one."""
MISSING_CODE = -np.inf
"""This stands for a code such as -999. A blank is NaN."""
MAX_YEARS = 60
MAX_STEPS = 2_200_000
STEPS_MINUTES = (5, 10, 15, 20, 30, 60)

_CODES = (-99, -99.9, -999, -999.9, -999.99, -9900, -9999, -9999.9, -99999)
_MINUTE = pd.Timedelta(minutes=1)


STEP_CHANGES = Code("step-changes", "The time between a file's rows changes.", rank=Rank(Severity.LESSER, 160))
ROWS_AVERAGED = Code(
    "rows-averaged",
    "Short rows are averaged over a longer step, which lowers peaks.",
    rank=Rank(Severity.LESSER, 100),
    advice="If you have measured the peak, set load.peak_kw.",
)
ASSUMED_STAMPS = Code(
    "assumed-stamps", "Time stamps may mark the starts or the ends of intervals, and the likelier is taken."
)


@dataclass(frozen=True)
class Recording:
    """A file's values against the starts of evenly long intervals."""

    name: str
    data: pd.DataFrame
    """It has a row for every step from the first to the last. Energy has become mean power."""
    step_minutes: int
    rows: int
    """The file itself has this many."""
    format: str = "table"
    as_read: pd.DataFrame | None = None
    """These are the file's own rows, where `data` repeats them."""
    typical: bool = False
    even_days: bool = False
    """See `zones.Instants`."""
    warnings: tuple[Notice, ...] = ()
    used: tuple[str, ...] = ()
    """These columns, kinds of row and blocks of the file went into `data`."""
    ignored: tuple[str, ...] = ()
    """These are all its other parts."""
    highest: "pd.Series[float] | None" = None
    """This is the highest of the file's rows in each step, where several were averaged."""
    total: float | None = None
    """This is the first column's sum over the file's own rows, where whole steps would not give it."""

    @property
    def times(self) -> pd.DatetimeIndex:
        return pd.DatetimeIndex(self.data.index)

    def showing(self, names: dict[str, str]) -> "Recording":
        """Return the recording with only these columns, under new names."""
        as_read = None if self.as_read is None else self.as_read[list(names)].rename(columns=names)
        return replace(self, data=self.data[list(names)].rename(columns=names), as_read=as_read)

    def with_warnings(self, *warnings: Notice) -> "Recording":
        """Return the recording with more warnings."""
        return replace(self, warnings=(*self.warnings, *warnings))


def when(time: pd.Timestamp) -> str:
    """Write a time for a message."""
    return f"{time:%Y-%m-%d %H:%M}"


def check_span(name: str, first: pd.Timestamp, last: pd.Timestamp, step_minutes: int = 60) -> None:
    """Refuse a span that is too long. A few rows can ask for any number of steps between them."""
    span = f"{name} runs from {when(first)} to {when(last)}"
    advice = "Check those dates, or give a shorter period."
    if last - first > pd.Timedelta(days=366 * MAX_YEARS):
        raise InputError(f"{span}, and the limit is {MAX_YEARS} years. {advice}")
    if (last - first) / _MINUTE > MAX_STEPS * step_minutes:
        raise InputError(f"{span} in steps of {step_minutes} minutes, and the limit is {MAX_STEPS:,} steps. {advice}")


def mark_codes(values: Floats, *more_codes: float) -> Floats:
    """Replace the usual codes for a missing value, and `more_codes`, with `MISSING_CODE`."""
    return np.where(np.isin(values, (*_CODES, *more_codes)), MISSING_CODE, values)


def _row_minutes(name: str, times: pd.DatetimeIndex) -> Floats | None:
    """Return how long each row lasts, or None where rows are shorter than any step, or fit none.

    A step that holds for a dozen rows is the step there, and the rest are gaps.
    """
    if len(times) < 2:
        raise InputError(f"{name} has fewer than two different times. Give a row for each time.")
    apart = pd.Series((times[1:] - times[:-1]) / _MINUTE).round()
    run = apart.groupby((apart != apart.shift()).cumsum()).transform("size")
    usual = float(apart.mode().iloc[0])
    if usual > 60:
        raise InputError(f"{name} has a row every {figure(usual)} minutes. Give rows that are at most an hour apart.")
    if usual not in STEPS_MINUTES or ((run >= 12) & (apart < STEPS_MINUTES[0])).any():
        return None
    steady = apart.where((run >= 12) & apart.isin(STEPS_MINUTES)).ffill().bfill().fillna(usual)
    minutes = np.where(apart.isin(STEPS_MINUTES), np.minimum(steady, apart), steady)
    return np.append(minutes, minutes[-1])


def _once_each(name: str, data: pd.DataFrame, options: Options) -> tuple[pd.DataFrame, list[Notice]]:
    repeated = data.index.duplicated()
    if not repeated.any():
        return data, []
    copies = data.reset_index().duplicated().to_numpy() | data.isna().all(axis=1).to_numpy()
    if (clash := repeated & ~copies).any():
        raise InputError(
            f"{name} has different values for {when(data.index[clash][0])}. If the clock went back then, set "
            f'{options.key("timezone")} to its zone, such as "Europe/Madrid". If not, remove one of the rows.',
            keys=[options.key("timezone")],
        )
    message = f"{name} has {counted(repeated.sum(), 'repeated row')}. Each time is counted only once."
    return data[~repeated], [ROWS_LEFT_OUT(message)]


def _averaged(name: str, data: pd.DataFrame, rows: int, energy: bool) -> Recording:
    usual_s = np.quantile(averaging.row_seconds(pd.DatetimeIndex(data.index)), 0.25)
    step = next((step for step in STEPS_MINUTES if usual_s <= 1.2 * 60 * step), STEPS_MINUTES[-1])
    check_span(name, data.index[0], data.index[-1], step)
    means, highest, total = averaging.averaged(data, step, energy)
    notice = ROWS_AVERAGED(f"{name}: its rows are averaged over {step} minutes, which lowers short peaks.")
    return Recording(name, means, step, rows, warnings=(notice,), highest=highest, total=total)


def on_steps(name: str, data: pd.DataFrame, options: Options, energy: bool = False) -> Recording:
    """Put rows that are indexed by instant on one step. With `energy` each is a total over its interval."""
    rows = len(data)
    data, warnings = _once_each(name, data[data.index.notna()].sort_index(kind="stable"), options)
    times = pd.DatetimeIndex(data.index)
    minutes = _row_minutes(name, times)
    if minutes is None:
        return _averaged(name, data, rows, energy).with_warnings(*warnings)
    step = math.gcd(*np.unique(minutes).astype(int))
    check_span(name, times[0], times[-1], step)
    exact = ((times - times[0]) / (step * _MINUTE)).to_numpy()
    exact = exact - np.median(exact - np.round(exact))
    slots = np.round(exact).astype(int)
    astray = (np.abs(exact - slots) > 0.2) | (np.diff(slots, prepend=-1) == 0)
    if astray.any() and (valued := data.notna().any(axis=1)).sum() not in (0, 1, len(data)):
        return replace(on_steps(name, data[valued], options, energy), rows=rows).with_warnings(*warnings)
    if astray.any() and (step <= 15 or astray.sum() > 2):
        return _averaged(name, data, rows, energy).with_warnings(*warnings)
    if astray.any():
        raise InputError(
            f"{name}: {when(times[astray][0])} is off its step of {step} minutes. Correct or remove that row."
        )
    spans = np.minimum(minutes // step, np.diff(slots, append=np.iinfo(np.int32).max)).astype(int)
    values = data.to_numpy(dtype=float) * (60 / minutes[:, None] if energy else 1)
    grid = np.full((slots[-1] + spans[-1], data.shape[1]), np.nan)
    for part in range(spans.max()):
        grid[slots[spans > part] + part] = values[spans > part]
    if spans.max() > 1:
        warnings.append(
            STEP_CHANGES(
                f"{name}: the time between its rows changes, so longer rows are spread over steps of {step} minutes."
            )
        )
    start = (times[0] - exact[0] * step * _MINUTE).tz_convert(UTC).round("min").tz_convert(times.tz)
    data = pd.DataFrame(grid, pd.date_range(start, periods=len(grid), freq=step * _MINUTE), data.columns)
    return Recording(name, data, step, rows, warnings=tuple(warnings))


def instants(stamps: Stamps, data: pd.DataFrame, zone: tzinfo, options: Options) -> zones.Instants:
    """Return the instants of the stamps themselves. `zone` is for stamps that carry no offset."""
    clock = stamps.clock
    if stamps.offset_seconds is not None:
        utc = (clock - pd.to_timedelta(stamps.offset_seconds, unit="s")).tz_localize(UTC)
        return zones.Instants(utc.tz_convert(zone))
    if stamps.days is not None:
        clock = zones.renumber_odd_days(clock, stamps.days, zone)
    order = slice(None, None, -1 if clock[0] > clock[-1] else 1)
    found = zones.localize(clock[order], data.notna().any(axis=1).to_numpy()[order], zone, options.follows_clock)
    return found._replace(times=found.times[order])


def _in_one_year(clock: pd.DatetimeIndex) -> pd.DatetimeIndex | None:
    """Move the stamps of a typical year, whose months are from different years, into one. Others give None."""
    if (
        clock.max() - clock.min() < pd.Timedelta(days=DAYS_PER_YEAR + 2)
        or clock.normalize().nunique() > 2 * DAYS_PER_YEAR
    ):
        return None
    dates = pd.DataFrame({"year": TYPICAL_YEAR, "month": clock.month, "day": clock.day})
    # 29 February becomes NaT.
    moved = pd.DatetimeIndex(pd.to_datetime(dates, errors="coerce")) + (clock - clock.normalize())
    return moved if moved.dropna().is_unique and moved.normalize().nunique() == DAYS_PER_YEAR else None


def _starts(name: str, ends: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """Return the starts of the intervals that have these ends.

    An interval may be written to end in its last minute, as in 00:14 or 00:14:59.
    """
    if (ends.minute % 5 == 4).all():
        ends = ends.floor("min") + _MINUTE
    ordered = ends.unique().sort_values()
    minutes = _row_minutes(name, ordered)
    seconds = pd.Series(averaging.row_seconds(ordered) if minutes is None else minutes * 60, ordered).shift().bfill()
    return ends - pd.to_timedelta(seconds[ends].to_numpy(), unit="s")


def _in_half_hours(stamps: Stamps, data: pd.DataFrame) -> tuple[Stamps, pd.DataFrame]:
    clock = stamps.clock.repeat(2) + pd.to_timedelta(np.tile([0, 30], len(data)), unit="min")
    return stamps._replace(clock=clock, days=None), data.iloc[np.arange(len(data)).repeat(2)]


def one_step_late(clock: pd.DatetimeIndex, step_minutes: float) -> str | None:
    """Describe stamps that run from one step after midnight to a midnight, as the ends of intervals do.

    It returns None for any others.
    """
    first = clock.min()
    last = clock.max()
    is_late = last == last.normalize() and (first - first.normalize()) / _MINUTE == step_minutes
    return f"runs from {when(first)} to {when(last)}" if is_late else None


def record(
    name: str, stamps: Stamps, data: pd.DataFrame, zone: tzinfo, options: Options, energy: bool = False
) -> Recording:
    """Make a recording of rows in the file's order, with their stamps. With `energy`, each row is a total."""
    ends = options.stamps == "end" if options.stamps else stamps.ends
    if ends and stamps.days is None:
        stamps = stamps._replace(clock=_starts(name, stamps.clock))
    if (typical := _in_one_year(stamps.clock)) is not None:
        stamps = stamps._replace(clock=typical, days=None)
    rows = len(data)
    if stamps.offset_seconds is None and zones.shifts_by_half_an_hour(zone) and not stamps.clock.minute.any():
        stamps, data = _in_half_hours(stamps, data / 2 if energy else data)
    times, even_days = instants(stamps, data, zone, options)
    recording = on_steps(name, data.set_axis(times), options, energy)
    recording = replace(recording, rows=rows, typical=typical is not None, even_days=even_days)
    if even_days and not options.follows_clock:
        recording = recording.with_warnings(
            ASSUMED_TIMEZONE(
                f"{name} has no clock changes, so it is read as standard time in {zone}. "
                f'If it is UTC, set {options.key("timezone")} to "UTC".',
                options.key("timezone"),
            )
        )
    late = one_step_late(stamps.clock, recording.step_minutes)
    if late and not ends and not options.stamps and stamps.offset_seconds is None:
        recording = recording.with_warnings(
            ASSUMED_STAMPS(
                f"{name} {late}, and its times are read as the starts of "
                f'intervals. If they are the ends, set {options.key("stamps")} to "end".',
                options.key("stamps"),
            )
        )
    return recording


def undated_clock(name: str, rows: int, options: Options) -> pd.DatetimeIndex:
    """Give times to rows that have no dates, from midnight on 1 January.

    With no stated step, they must be a whole year.
    """
    for year, days in ((TYPICAL_YEAR, DAYS_PER_YEAR), (TYPICAL_YEAR - 1, DAYS_PER_YEAR + 1)):
        step = days * 1440 / max(rows, 1)
        if step in ((1, 2, *STEPS_MINUTES) if options.step_minutes is None else (options.step_minutes,)):
            return pd.date_range(str(year), periods=rows, freq=step * _MINUTE)
    if options.step_minutes is not None:
        return pd.date_range(str(TYPICAL_YEAR), periods=rows, freq=(options.step_minutes * _MINUTE).round("s"))
    raise InputError(
        f"{name} has {rows:,} rows and no dates that can be read. Add a column of dates and times, or give one whole "
        f"year, such as 8,760 hours. Or set {options.key('step_minutes')} to the minutes from row to row.",
        keys=[options.key("step_minutes")],
    )


def record_undated(name: str, data: pd.DataFrame, zone: tzinfo, options: Options, energy: bool = False) -> Recording:
    """Make a recording of rows that have no dates, as a typical year."""
    stamps = Stamps(undated_clock(name, len(data), options))
    return replace(record(name, stamps, data, zone, replace(options, stamps=None), energy), typical=True)


def record_table(
    table: Table,
    stamps: Stamps | None,
    data: pd.DataFrame,
    zone: tzinfo,
    options: Options,
    energy: bool = False,
) -> Recording:
    """Make a recording of a table's rows, with or without stamps."""
    if stamps is None:
        return record_undated(table.name, data, zone, options, energy)
    return record(table.name, stamps, data, zone, options, energy)
