"""The load that a meter or a bill lacks, because it was recorded while the grid was down."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from models.units import HOURS_PER_YEAR, Flags, Floats
from sizing.notices import Code, Notice, PlainWords, Rank, Severity

KEY = "load.outages_included"
_DARK_IN_AN_OUTAGE = 0.2
"""A meter was dark in the stated outages if it then read less than this share of the load in like hours."""
_DARK_BY_ITSELF = 0.02
"""Where the outages' times are not known, a row is dark if it has less than this share of that load."""
_AS_FREQUENT = 4
"""Dark rows are taken for the stated outages if their hours are within this factor of those of the outages."""

OUTAGES_IN_LOAD = Code(
    "outages-in-load",
    "It is taken that the load's data do, or do not, lack the outages' load.",
    rank=Rank(Severity.COSTLY, 70),
    for_clients=PlainWords("The load during power cuts is an estimate.", "Check it against what must stay on."),
)
OUTAGE_LOAD_GUESSED = Code(
    "outage-load-guessed",
    "A meter is dark at the same time every day, so that load is unknown.",
    rank=Rank(Severity.GRAVE, 170),
    for_clients=PlainWords("The load during power cuts is a guess.", "Check it against what must stay on."),
)


class Outages(NamedTuple):
    """The outages, as the load's data may have met them."""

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


class _Filled(NamedTuple):
    load_kw: Floats
    is_a_guess: bool
    """Whether most of what was filled in has no like hours, because its time of day is dark on every day."""


def _like_hours_kw(load_kw: Floats, is_unknown: Flags, steps_per_day: int) -> Floats:
    """Estimate each step from the same time on the same weekday of the nearest weeks, or else on the nearest days.

    The estimate is NaN where none of those is known.
    """
    known = pd.DataFrame(np.where(is_unknown, np.nan, load_kw).reshape(-1, steps_per_day))

    def median_of(days_apart: tuple[int, ...]) -> pd.DataFrame:
        return pd.concat([known.shift(days) for days in days_apart]).groupby(level=0).median()

    return median_of((-14, -7, 7, 14)).fillna(median_of((-3, -2, -1, 1, 2, 3))).to_numpy().ravel()


def _filled(load_kw: Floats, is_dark: Flags, steps_per_day: int) -> _Filled:
    """Fill the dark steps from like hours, or else along a straight line between the known steps on either side."""
    like_kw = _like_hours_kw(load_kw, is_dark, steps_per_day)
    line_kw = pd.Series(load_kw).mask(is_dark).interpolate(limit_direction="both").to_numpy()
    has_no_like = is_dark & np.isnan(like_kw)
    filled_kw = np.where(is_dark & ~has_no_like, like_kw, line_kw)
    return _Filled(filled_kw, bool(2 * has_no_like.sum() > is_dark.sum()))


def _in_the_outages(
    load_kw: Floats, rows: Floats, outages: Outages, steps_per_day: int, is_certain: bool
) -> _Filled | None:
    """Return the whole load, or None if the meter was not dark in the stated outages.

    Outages that are shorter than a row cannot be seen in the data, and are filled only if the user `is_certain`.
    """
    row = np.cumsum(np.diff(rows, prepend=rows[0]) != 0)
    row_up_share = (np.bincount(row, outages.up_share) / np.bincount(row))[row]
    is_missing = row_up_share == 0
    # A row that is only partly in an outage has all of its energy in the other part.
    whole_kw = np.divide(load_kw, row_up_share, out=np.zeros(len(load_kw)), where=~is_missing)
    filled = _filled(whole_kw, is_missing, steps_per_day)
    if not is_missing.any():
        return filled if is_certain else None
    return filled if load_kw[is_missing].sum() < _DARK_IN_AN_OUTAGE * filled.load_kw[is_missing].sum() else None


def _where_dark(load_kw: Floats, outages: Outages, steps_per_day: int, is_certain: bool) -> _Filled | None:
    """Return the whole load, or None if the file has no dark rows that could be the outages.

    Rows that are dark at the same time on every day may be a site's habit. They count only if the user `is_certain`.
    """
    down_share = 1 - outages.up_share.mean()

    def is_as_frequent(is_dark: Flags) -> bool:
        return bool(down_share / _AS_FREQUENT < is_dark.mean() < down_share * _AS_FREQUENT)

    like_kw = _like_hours_kw(load_kw, np.zeros(len(load_kw), dtype=bool), steps_per_day)
    unusually_dark = load_kw < _DARK_BY_ITSELF * like_kw
    dark = load_kw < _DARK_BY_ITSELF * load_kw.mean()
    if is_as_frequent(unusually_dark):
        return _filled(load_kw, unusually_dark, steps_per_day)
    if is_certain and is_as_frequent(dark):
        return _filled(load_kw, dark, steps_per_day)
    return _filled(load_kw, unusually_dark, steps_per_day) if is_certain and unusually_dark.any() else None


def _filled_notice(name: str, load_kw: Floats, filled: _Filled) -> Notice:
    added_kwh = (filled.load_kw - load_kw).mean() * HOURS_PER_YEAR
    taken = f"{name} is taken to have been recorded through the outages, and to lack the load of those hours."
    undo = f"If the file is the whole load, set {KEY} = false."
    if not filled.is_a_guess:
        return OUTAGES_IN_LOAD(
            f"{taken} That is estimated from like hours, at {added_kwh:,.0f} kWh a year. {undo}", KEY
        )
    return OUTAGE_LOAD_GUESSED(
        f"{taken} They are dark on every day, so their load is a guess: a straight line between the hours on either "
        f"side, or {added_kwh:,.0f} kWh a year. If the site is busiest then, the battery and the inverter will be far "
        f"too small. Check it against what must stay on, and set load.peak_kw. {undo}",
        KEY,
    )


def whole_metered_load(
    name: str, load_kw: Floats, rows: Floats, outages: Outages, steps_per_day: int, included: bool | None
) -> tuple[Floats, list[Notice]]:
    """Return a file's load with that of the outages filled in, and a notice of what was taken.

    `rows` has the row of the file in each step. `included` is the user's word, or None to find out.
    """
    if included is False or not load_kw.any():
        return load_kw, []
    filled = _in_the_outages(load_kw, rows, outages, steps_per_day, bool(included)) if outages.are_timed else None
    filled = filled or _where_dark(load_kw, outages, steps_per_day, bool(included))
    if filled:
        return filled.load_kw, [_filled_notice(name, load_kw, filled)]
    advice = "Check that its times are right." if included else f"If it does lack that load, set {KEY} = true."
    text = f"{name} shows no sign of the outages, so it is taken as the whole load. {advice}"
    return load_kw, [OUTAGES_IN_LOAD(text, KEY)]


def totals_notice(name: str, load_kw: Floats, outages: Outages) -> Notice:
    """Say that totals are taken to lack the load of the outages, and how much is added for that."""
    added_kwh = (load_kw * (1 - outages.up_share)).mean() * HOURS_PER_YEAR
    return OUTAGES_IN_LOAD(
        f"{name} is taken to hold only what was used while the grid was up. The load in the outages comes on top, at "
        f"about {added_kwh:,.0f} kWh a year. If that is already counted, set {KEY} = false.",
        KEY,
    )


def from_like_hours(values: Floats, is_unknown: Flags, steps_per_day: int) -> Floats:
    """Fill the unknown steps of any series, as those of a load are filled."""
    return _filled(values, is_unknown, steps_per_day).load_kw
