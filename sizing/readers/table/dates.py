"""The spellings of one date and of one time of day."""

import re
from datetime import date
from typing import NamedTuple

from sizing.readers.table.calendar import month_of
from sizing.readers.table.text import folded

YEARS = range(1900, 2200)

_WORD = r"[^\W\d_]{3,10}\.?"
_AT = r"(?:(?:-|at|um|kl\.?|klo|\u00e0) )?"
_DATE = "|".join(
    [
        r"\d{4}[-/.]\d\d?[-/.]\d\d?",
        r"\d{4}\. ?\d\d?\. ?\d\d?\.?",
        r"\d\d?(?:[-/]|\. ?)\d\d?(?:[-/]|\. ?)(?:\d{4}|\d\d)(?![.\d])",
        r"(?:19|20)\d\d[01]\d[0-3]\d(?![.,]|\d{1,3}$|\d{5}$)",
        rf"\d\d?(?:st|nd|rd|th|\.)?[-/ ]?(?:de )?{_WORD}[-/, ]*(?:de )?(?:\d{{4}}|\d\d)",
        rf"{_WORD} \d\d?(?:st|nd|rd|th)?,? \d{{4}}",
    ]
)
STAMP = re.compile(
    rf"'?(?:{_WORD},? )??(?P<date>{_DATE})[T_:,\s]*(?:(?:-|at|um|kl\.?|klo|\u00e0) )?(?P<clock>(?:\d.*)?)"
)

_CLOCK = re.compile(
    r"(?P<hour>\d\d?)(?:[:.h]?(?P<minute>\d\d)(?:[:.]?(?P<second>\d\d(?:[.,]\d+)?))?)?h?\s*"
    r"(?P<half>[ap]\.?\s?m\.?)?\s*\(?(?P<zone>z|[a-z]{2,4}t|utc|uhr|uur|mes?z)?\)?"
    r"(?:\s?(?P<sign>[-+])(?P<hours>\d\d?):?(?P<minutes>\d\d)?(?: [a-z]{3,4}| ?[\[(].*[\])])?)?"
    r"(?:\s*[-\u2013]\s+.*|\u2013.*|"
    r"\s+(?:to|bis|tot|a|\u00e0)\s.*|-\d\d?:\d\d(?::\d\d| ?[ap]m))?",  # The end of an interval.
    re.IGNORECASE,
)
_ZONE_HOURS = {
    "z": 0,
    "utc": 0,
    "gmt": 0,
    "wet": 0,
    "bst": 1,
    "west": 1,
    "cet": 1,
    "cest": 2,
    "mez": 1,
    "mesz": 2,
    "eet": 2,
    "eest": 3,
}


class Clock(NamedTuple):
    seconds: float
    """Since midnight; 24:00 is a whole day."""
    offset_seconds: float
    """From UTC; NaN where it is not given."""


def parse_date(text: str, day_first: bool) -> date | None:
    """`text` is the date part of a `STAMP`."""
    parts = re.findall(r"\d+", text)
    word = re.search(r"[^\W\d]{3,}", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", folded(text)))
    if len(parts) not in ((2,) if word else (1, 3)):
        return None
    if word:
        day, year, month = int(parts[0]), int(parts[1]), month_of(word[0]) or 0
    elif len(parts) == 1:
        year, month, day = int(text[:4]), int(text[4:6]), int(text[6:])
    elif len(parts[0]) == 4:
        year, month, day = map(int, parts)
    else:
        day, month, year = map(int, parts if day_first else (parts[1], parts[0], parts[2]))
    if year < 100:
        year += 2000 if year < 70 else 1900
    try:
        return date(year, month, day) if year in YEARS else None
    except ValueError:
        return None


def parse_clock(text: str) -> Clock | None:
    """No text is midnight, as spreadsheets write it."""
    found = _CLOCK.fullmatch(text or "0")
    if found is None:
        return None
    hour, minute = int(found["hour"]), int(found["minute"] or 0)
    if found["half"]:
        hour = hour % 12 + 12 * (found["half"][0] in "pP")
    seconds = hour * 3600 + minute * 60 + float((found["second"] or "0").replace(",", "."))
    offset = _ZONE_HOURS.get((found["zone"] or "").lower(), float("nan")) * 3600
    if found["sign"]:
        offset = int(found["sign"] + "1") * (int(found["hours"]) * 3600 + int(found["minutes"] or 0) * 60)
    return Clock(seconds, offset) if minute < 60 and seconds <= 86400 else None
