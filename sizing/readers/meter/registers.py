"""Convert readings that are taken at any moment: a running total, or a power that holds until the next."""

from dataclasses import replace

import numpy as np
import pandas as pd

from models.units import Floats
from sizing.errors import InputError
from sizing.notices import Code, PlainWords, Rank, Severity
from sizing.readers.series.gaps import SHORT_GAP_HOURS
from sizing.readers.series.recording import STEPS_MINUTES, VALUE, Recording, check_span, when
from sizing.readers.table.options import Options
from sizing.wording import counted, figure

_QUIET_HOURS = 24


SPARSE_READINGS = Code("sparse-readings", "A meter's readings are far apart, which hides peaks.")
RUNNING_TOTAL = Code("running-total", "A column is read as a meter's running total.")
RISING_TOTALS = Code(
    "rising-totals",
    "Bills rise from each to the next, as a meter's readings would.",
    rank=Rank(Severity.GRAVE, 110),
    for_clients=PlainWords("The bills look like a meter's running readings.", "Give each month's own use."),
)
TOTAL_FALLS = Code("total-falls", "A running total falls, and the falls are taken as faults or resets.")


def looks_cumulative(values: Floats, most_falls: float) -> bool:
    """Return whether the values rise as a running total does.

    `values` are oldest first. `most_falls` is the share of their changes that may go down.
    """
    changes = np.diff(values[np.isfinite(values)])
    changes = changes[changes != 0]
    return len(changes) >= 8 and bool((changes < 0).mean() <= most_falls)


def restarts_daily(values: Floats) -> bool:
    """Return whether the values are a counter that starts again each day.

    Inverters count "today's energy" up from midnight, so it falls seldom, and then nearly to zero.

    A ramp in even steps is a made-up load, and no counter.
    """
    values = values[np.isfinite(values)]
    falls = np.flatnonzero(np.diff(values) < 0)
    is_ramp = len(np.unique(np.diff(values).round(9).clip(min=0))) <= 2
    return looks_cumulative(values, 0.05) and not is_ramp and bool((values[falls + 1] < values[falls] / 5).all())


def _running_total(readings: Floats) -> tuple[Floats, int, int]:
    """Return a total that starts at zero and never falls, and the numbers of faulty readings and of resets.

    A fall that the meter jumps back from is a fault. A fall by over half that it climbs from is a reset.
    """
    values = readings.copy()
    before = values[:-2]
    here = values[1:-1]
    after = values[2:]
    is_dip = here < before
    is_spike = (here > 2 * after - before + 1e-9) & (here > 1.1 * after)
    lone = np.flatnonzero((before <= after) & (is_dip | is_spike)) + 1
    values[lone] = values[lone - 1]
    resets = [0]
    faults = len(lone)
    for at in (np.flatnonzero(np.diff(values) < 0) + 1).tolist():
        level = values[at - 1]
        if values[at] >= level:
            continue
        back = at + int(np.argmax(values[at : at + 100_000] >= level))
        if values[at] < level / 2 and not (back > at and values[back - 1] < level / 10):
            resets.append(at)
        else:
            values[at : max(back, at + 1)] = level
            faults += 1
    total = np.empty(len(values))
    reached = -values[0]
    for start, stop in zip(resets, [*resets[1:], len(values)], strict=True):
        total[start:stop] = np.maximum.accumulate(values[start:stop]) + reached
        reached = total[stop - 1]
    return total, faults, len(resets) - 1


def _in_order(name: str, readings: "pd.Series[float]") -> tuple[pd.DatetimeIndex, Floats]:
    readings = readings[np.isfinite(readings) & readings.index.notna()].sort_index(kind="stable")
    times = pd.DatetimeIndex(readings.index)
    if len(times) < 2 or times[-1] - times[0] < pd.Timedelta(hours=1):
        raise InputError(f"{name} has readings for less than an hour. Give a longer period.")
    return times, np.asarray(readings)


def _from_total(name: str, times: pd.DatetimeIndex, total_kwh: Floats, rows: int, what: str) -> Recording:
    """Spread the energy between each two readings evenly. The step is the one at which most of the time was read."""
    seconds = (times - times[0]).total_seconds().to_numpy()
    apart = np.sort(np.diff(seconds))
    usual_minutes = apart[np.searchsorted(np.cumsum(apart), seconds[-1] / 2)] / 60
    step = next((step for step in STEPS_MINUTES if usual_minutes <= 1.05 * step), STEPS_MINUTES[-1])
    check_span(name, times[0], times[-1], step)
    first = times[0] - (times[0].tz_localize(None) - times[0].tz_localize(None).floor(f"{step}min"))
    count = int(np.ceil((times[-1] - first) / pd.Timedelta(minutes=step)))
    edges = pd.date_range(first, periods=count + 1, freq=f"{step}min")
    power_kw = np.diff(np.interp((edges - times[0]).total_seconds(), seconds, total_kwh)) * 60 / step
    recording = Recording(name, pd.DataFrame({VALUE: np.maximum(power_kw, 0.0)}, edges[:-1]), step, rows)
    if apart[-1] > _QUIET_HOURS * 3600 or usual_minutes > SHORT_GAP_HOURS * 60:
        longest = int(np.diff(seconds).argmax())
        return recording.with_warnings(
            SPARSE_READINGS(
                f"{name} has no reading for up to {apart[-1] / 3600:,.0f} hours, from {when(times[longest])}. {what}, "
                "which hides peaks. If you know the highest power, give it as load.peak_kw."
            )
        )
    return recording


def from_register(name: str, readings_kwh: "pd.Series[float]", options: Options) -> Recording:
    """Turn a meter's running total into power on even steps."""
    times, values = _in_order(name, readings_kwh)
    total, faults, resets = _running_total(values)
    recording = _from_total(name, times, total, len(readings_kwh), "The energy is spread evenly between readings")
    warnings = [
        RUNNING_TOTAL(
            f"{name} is read as a meter's running total. Check that no other register belongs to it. "
            f"If it is not a running total, set {options.key('cumulative')} to false.",
            options.key("cumulative"),
        )
    ]
    if falls := [counted(count, what) for count, what in ((faults, "faulty reading"), (resets, "reset")) if count]:
        warnings.append(
            TOTAL_FALLS(
                f"{name}: the running total falls at times, which is taken as {' and '.join(falls)}. "
                "Check that the yearly energy matches the bills."
            )
        )
    return replace(recording, format="meter readings").with_warnings(*warnings)


def from_held_power(name: str, readings_kw: "pd.Series[float]") -> Recording:
    """Turn readings of power, each of which holds until the next, into power on even steps."""
    times, values = _in_order(name, readings_kw)
    if values.min() < 0:
        raise InputError(
            f"{name} has {figure(values.min())} kW at {when(times[int(values.argmin())])}. "
            "Give what is consumed, without what is exported."
        )
    hours = np.diff((times - times[0]).total_seconds()) / 3600
    total = np.concatenate([[0.0], np.cumsum(values[:-1] * hours)])
    return _from_total(name, times, total, len(readings_kw), "The last power is held between readings")
