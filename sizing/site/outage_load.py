"""The load that a meter or a bill lacks, because it was recorded while the grid was down."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from models.units import HOURS_PER_YEAR, Flags, Floats
from sizing.notices import Code, Notice

KEY = "load.outages_included"
_DARK_IN_AN_OUTAGE = 0.2
"""A meter was dark in the stated outages if it then read less than this share of the load in like hours."""
_DARK_BY_ITSELF = 0.02
"""Where the outages' times are not known, a row is dark if it has less than this share of that load."""
_AS_FREQUENT = 4
"""Dark rows are taken for the stated outages if their hours are within this factor of those of the outages."""

OUTAGES_IN_LOAD = Code("outages-in-load", "It is taken that the load's data do, or do not, lack the outages' load.")


class Outages(NamedTuple):
    up_share: Floats
    """For each step of the timeline, the share of the years in which the mains is up then."""
    are_timed: bool
    """It is false for outages that are drawn at random, whose times say nothing about the data."""


def outages_of(down: Flags | None, steps: int, are_drawn: bool) -> Outages | None:
    """Lay the outages on a timeline of so many `steps`. Return None if the mains is never down, or never up."""
    if down is None or down.all() or not (are_drawn or down.any()):
        return None
    if are_drawn:
        return Outages(np.full(steps, 1 - down.mean()), are_timed=False)
    repeats = max(len(down) // steps, 1)
    return Outages(1 - np.resize(down, (repeats, steps)).mean(axis=0), are_timed=repeats == 1)


def _like_hours_kw(load_kw: Floats, is_unknown: Flags, steps_per_day: int) -> Floats:
    """Estimate each step from known steps like it.

    Those are the same time on the same weekday of the nearest weeks, or else on the nearest days. Where a time of day
    is never known, the estimate is a straight line between the known steps on either side.
    """
    known = pd.DataFrame(np.where(is_unknown, np.nan, load_kw).reshape(-1, steps_per_day))

    def median_of(days_apart: tuple[int, ...]) -> pd.DataFrame:
        return pd.concat([known.shift(days) for days in days_apart]).groupby(level=0).median()

    by_days = median_of((-14, -7, 7, 14)).fillna(median_of((-3, -2, -1, 1, 2, 3)))
    by_line = pd.Series(known.to_numpy().ravel()).interpolate(limit_direction="both")
    return np.asarray(pd.Series(by_days.to_numpy().ravel()).fillna(by_line))


def _filled_in_the_outages(load_kw: Floats, rows: Floats, outages: Outages, steps_per_day: int) -> Floats | None:
    """Return the whole load, or None if the meter was not dark in the stated outages."""
    row = np.cumsum(np.diff(rows, prepend=rows[0]) != 0)
    row_up_share = (np.bincount(row, outages.up_share) / np.bincount(row))[row]
    is_missing = row_up_share == 0
    if not is_missing.any():
        return None
    # A row that is only partly in an outage has all of its energy in the other part.
    whole_kw = np.divide(load_kw, row_up_share, out=np.zeros(len(load_kw)), where=~is_missing)
    like_kw = _like_hours_kw(whole_kw, is_missing, steps_per_day)
    if load_kw[is_missing].sum() >= _DARK_IN_AN_OUTAGE * like_kw[is_missing].sum():
        return None
    return np.where(is_missing, like_kw, whole_kw)


def _filled_where_dark(load_kw: Floats, steps_per_day: int) -> tuple[Floats, float]:
    """Fill the rows that have no load although like hours have. Return also the share of the time that they take."""
    like_kw = _like_hours_kw(load_kw, np.zeros(len(load_kw), dtype=bool), steps_per_day)
    is_dark = load_kw < _DARK_BY_ITSELF * like_kw
    filled_kw = np.where(is_dark, _like_hours_kw(load_kw, is_dark, steps_per_day), load_kw)
    return filled_kw, float(is_dark.mean())


def whole_metered_load(
    name: str, load_kw: Floats, rows: Floats, outages: Outages, steps_per_day: int, included: bool | None
) -> tuple[Floats, list[Notice]]:
    """Return a file's load with that of the outages filled in, and a notice of what was taken.

    `rows` has the row of the file in each step. `included` is the user's word, or None to find out.
    """
    if included is False:
        return load_kw, []
    filled_kw = _filled_in_the_outages(load_kw, rows, outages, steps_per_day) if outages.are_timed else None
    where = "during grid.outages"
    if filled_kw is None:
        filled_kw, dark_share = _filled_where_dark(load_kw, steps_per_day)
        down_share = 1 - outages.up_share.mean()
        as_frequent = down_share / _AS_FREQUENT < dark_share < down_share * _AS_FREQUENT
        where = f"for {dark_share * HOURS_PER_YEAR:,.0f} hours a year in which there is usually a load"
        if not (dark_share and (included or as_frequent)):
            advice = "Check that its times are right." if included else f"If it does lack that load, set {KEY} = true."
            text = f"{name} shows no sign of the outages, so it is taken as the whole load. {advice}"
            return load_kw, [OUTAGES_IN_LOAD(text, KEY)]
    added_kwh = (filled_kw - load_kw).mean() * HOURS_PER_YEAR
    text = (
        f"{name} reads next to nothing {where}, so it is taken to have been recorded through the outages. The load of "
        f"those hours is estimated from like hours, at {added_kwh:,.0f} kWh a year. If the file is the whole load, "
        f"set {KEY} = false."
    )
    return filled_kw, [OUTAGES_IN_LOAD(text, KEY)]


def totals_notice(name: str, load_kw: Floats, outages: Outages) -> Notice:
    added_kwh = (load_kw * (1 - outages.up_share)).mean() * HOURS_PER_YEAR
    return OUTAGES_IN_LOAD(
        f"{name} is taken to hold only what was used while the grid was up. The load in the outages comes on top, at "
        f"about {added_kwh:,.0f} kWh a year. If that is already counted, set {KEY} = false.",
        KEY,
    )
