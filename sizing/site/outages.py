"""The outages that a file lists, on a calendar that repeats."""

import math
from dataclasses import dataclass
from datetime import tzinfo

import numpy as np
import pandas as pd

from models.tariff import Ints
from models.units import Flags
from sizing.notices import Code, Notice
from sizing.readers.outages import OutageLog
from sizing.site.timeline import FINEST_MINUTES, MINUTES_PER_YEAR, position
from sizing.tariff import timetable
from sizing.wording import counted

OUTAGES = "grid.outages"
_SLACK_YEARS = 0.1

OUTAGES_READ = Code("outages-read", "A file of outages does not cover whole years, or has columns that are not used.")


@dataclass(frozen=True, eq=False)
class ListedOutages:
    """The outages of a file, in minutes of `position`. They repeat after so many `years`."""

    starts: Ints
    ends: Ints
    years: int


def listed_outages(name: str, cuts: OutageLog, zone: tzinfo, notices: list[Notice]) -> ListedOutages:
    """Place a file's outages on the calendar, and add notices about what is assumed."""
    step = pd.Timedelta(minutes=FINEST_MINUTES)
    begin = cuts.starts.floor(step)
    end = cuts.ends.ceil(step)
    if widened := ((begin != cuts.starts) | (end != cuts.ends)).sum():
        text = f"{name}: we lengthen {counted(widened, 'cut')} to begin and end on steps of {FINEST_MINUTES} minutes."
        notices.append(timetable.TIMES_ROUNDED(text, OUTAGES))
    if cuts.ignored:
        text = (
            f"{name}: every row is taken as a cut, and these columns are not used: {', '.join(cuts.ignored)}. "
            "Remove any rows that do not apply to the site."
        )
        notices.append(OUTAGES_READ(text, OUTAGES))
    starts = position(begin, zone)
    span_years = np.ptp(starts) / MINUTES_PER_YEAR
    # A few days more must not make a whole further year, which would be nearly free of cuts.
    years = max(math.ceil(span_years - _SLACK_YEARS), 1)
    if not years - _SLACK_YEARS < span_years < years:
        first, last = (f"{time.tz_convert(zone):%Y-%m-%d}" for time in (begin.min(), end.max()))
        rest = "The last few are added to the first days" if span_years >= years else "The other days have no cuts"
        cycle = "each year" if years == 1 else f"every {years} years"
        text = (
            f"{name} has cuts from {first} to {last}, which repeat {cycle}. {rest}. "
            "If that is not typical of the site, list the cuts of whole years."
        )
        notices.append(OUTAGES_READ(text, OUTAGES))
    return ListedOutages(starts, starts + np.asarray((end - begin) // pd.Timedelta(minutes=1)), years)


def down_at(cuts: ListedOutages, minutes: Ints) -> Flags:
    """Return whether the mains is down at each of these minutes of `position`."""
    down = np.zeros(cuts.years * MINUTES_PER_YEAR // FINEST_MINUTES, dtype=bool)
    for start, end in zip(cuts.starts // FINEST_MINUTES, cuts.ends // FINEST_MINUTES, strict=True):
        first = start % len(down)
        last = first + end - start
        down[first:last] = True
        down[: max(last - len(down), 0)] = True  # What runs past the end comes round to the start.
    return down[minutes // FINEST_MINUTES % len(down)]
