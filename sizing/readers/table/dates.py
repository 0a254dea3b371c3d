"""The spellings of one date and of one time of day."""

import re
from datetime import date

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


def parse_date(text: str, day_first: bool) -> date | None:
    """`text` is the date part of a `STAMP`."""
    parts = re.findall(r"\d+", text)
    word = re.search(r"[^\W\d]{3,}", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", folded(text)))
    if len(parts) not in ((2,) if word else (1, 3)):
        return None
    if word:
        day = int(parts[0])
        year = int(parts[1])
        month = month_of(word[0]) or 0
    elif len(parts) == 1:
        year = int(text[:4])
        month = int(text[4:6])
        day = int(text[6:])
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
