"""Average rows that are short or uneven over even steps."""

from datetime import UTC
from typing import NamedTuple

import numpy as np
import pandas as pd

from models.units import Floats

_LONGEST_ROW_S = 3600
_NO_GAP_S = 300


class Averages(NamedTuple):
    """The means over even steps, and what averaging would lose."""

    data: pd.DataFrame
    highest: "pd.Series[float]"
    """This is the first column's highest row in each step."""
    total: float
    """This is the first column's sum over the hours that its rows cover."""


def row_seconds(times: pd.DatetimeIndex) -> Floats:
    """Return how long each row lasts.

    A row lasts until the next, unless that is far longer than the rows around it do. Then a gap follows.
    """
    apart = pd.Series((times[1:] - times[:-1]).total_seconds())
    usual = apart.rolling(11, center=True, min_periods=1).median().clip(upper=_LONGEST_ROW_S)
    seconds = apart.where(apart <= np.maximum(2.5 * usual, _NO_GAP_S), usual)
    return np.append(seconds, usual.iloc[-1])


def averaged(data: pd.DataFrame, step_minutes: int, energy: bool) -> Averages:
    """Give each step the mean over the part of it that rows cover. With `energy` each row is a total."""
    times = pd.DatetimeIndex(data.index)
    step = pd.Timedelta(minutes=step_minutes)
    first = times[0].tz_convert(UTC) - (times[0].tz_localize(None) - times[0].tz_localize(None).floor(step))
    starts = (times - first).total_seconds().to_numpy()
    seconds = row_seconds(times)
    edges = np.arange(np.ceil((starts[-1] + seconds[-1]) / step.seconds - 1e-9) + 1) * step.seconds
    values = data.to_numpy(dtype=float) * (3600 / seconds[:, None] if energy else 1)
    known = np.isfinite(values)
    row = np.maximum(np.searchsorted(starts, edges, side="right") - 1, 0)
    into = np.clip(edges - starts[row], 0, seconds[row])[:, None]

    def in_each_step(rates: Floats) -> Floats:
        amounts = rates * seconds[:, None]
        return np.asarray(np.diff((np.cumsum(amounts, axis=0) - amounts)[row] + rates[row] * into, axis=0))

    sums = in_each_step(np.where(known, values, 0))
    covered = in_each_step(known.astype(float))
    means = np.divide(sums, covered, out=np.full(sums.shape, np.nan), where=covered > 1e-6).round(9)
    highest = means[:, 0].copy()
    np.fmax.at(highest, (starts // step.seconds).astype(int)[known[:, 0]], values[known[:, 0], 0])
    index = pd.date_range(first, periods=len(means), freq=step).tz_convert(times.tz)
    return Averages(pd.DataFrame(means, index, data.columns), pd.Series(highest, index), sums[:, 0].sum() / 3600)
