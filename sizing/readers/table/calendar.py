"""Parse dates, clock times, and lists and ranges of weekdays and months, in the main European languages.

This is the one parser of them, for files and for scenarios.
"""

import re
from collections.abc import Callable
from datetime import date
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sizing.readers.table.text import folded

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


_MONTHS = (
    "jan ene gen sty tammi|feb fev lut helmi|mar mrt mrz maa mae|apr abr avr kwi huhti|may mai mei maj mag touko|"
    "jun juin giu cze kesa|jul juil lug lip heina|aug ago aou sie elo|sep set wrz syys|oct okt ott out paz loka|"
    "nov lis marras|dec dic dez des gru joulu"
)
_MONTH_BY_START = {start: n for n, starts in enumerate(_MONTHS.split("|"), 1) for start in starts.split()}
_WEEKDAYS = (
    "mo lun seg maa|tu mar di ter|we mi mer woe qua|th jue jeu gio do qui|fr vie ven vr sex|sa za|su dom dim so zo"
)
_WEEKDAY_BY_START = {start: n for n, starts in enumerate(_WEEKDAYS.split("|")) for start in starts.split()}
WEEKDAY_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_ENGLISH_WEEKDAYS = {spelling: day for day, name in enumerate(WEEKDAY_NAMES) for spelling in (name, name[:3])}
_GROUPS_OF_DAYS = {
    r"week ?ends?|fin(es)? de semana|wochenende|fine settimana": "sat-sun",
    r"week ?days?|work(ing)? ?days?|laborables?|entre semana|werktags?|werkdagen|en semaine|feriali": "mon-fri",
}
_ALL = r"all( year( round)?| days)?|year.round|always|daily|every ?day|todos?|diario|alle|taglich|tous|tutti"
_TO = r" ?[-\u2013] ?| (?:to|a|al|au|bis|tot) "
_AND = r"[,;&/+]| (?:and|y|und|et|en|e) "


_MINUTES = np.arange(1440)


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
STAMP = re.compile(rf"'?(?:{_WORD},? )??(?P<date>{_DATE})[T_:,\s]*{_AT}(?P<clock>(?:\d.*)?)")


class TimeOfDay(NamedTuple):
    """A time of day as it is written, perhaps with its offset from UTC."""

    seconds: float
    """They count from midnight, so 24:00 is a whole day."""
    offset_seconds: float
    """It is NaN where no offset is given."""


def parse_clock(text: str) -> TimeOfDay | None:
    """Parse a time of day, or return None. No text is midnight, as spreadsheets write it."""
    found = _CLOCK.fullmatch(text or "0")
    if found is None:
        return None
    hour = int(found["hour"])
    minute = int(found["minute"] or 0)
    if found["half"]:
        is_afternoon = found["half"][0] in "pP"
        hour = hour % 12 + (12 if is_afternoon else 0)
    seconds = hour * 3600 + minute * 60 + float((found["second"] or "0").replace(",", "."))
    offset = _ZONE_HOURS.get((found["zone"] or "").lower(), float("nan")) * 3600
    if found["sign"]:
        offset = int(found["sign"] + "1") * (int(found["hours"]) * 3600 + int(found["minutes"] or 0) * 60)
    return TimeOfDay(seconds, offset) if minute < 60 and seconds <= 86400 else None


def _by_start(word: str, numbers: dict[str, int]) -> int | None:
    starts = [start for start in numbers if word.startswith(start)]
    return numbers[max(starts, key=len)] if starts and word.rstrip(".").isalpha() else None


def month_of(word: str) -> int | None:
    """Return the month that a name or a number stands for, or None. January is 1."""
    word = folded(word)
    return int(word) if re.fullmatch(r"0?[1-9]|1[0-2]", word) else _by_start(word, _MONTH_BY_START)


def _members(text: str, number_of: Callable[[str], int | None], circle: range) -> tuple[int, ...] | None:
    if re.fullmatch(_ALL, text):
        return tuple(circle)
    members: set[int] = set()
    for part in re.sub(_AND, " ", re.sub(_TO, "-", text)).split():
        ends = [number_of(end) for end in part.split("-")]
        if len(ends) > 2 or ends[0] is None or ends[-1] is None:
            return None
        members |= {each for each in circle if (each - ends[0]) % len(circle) <= (ends[-1] - ends[0]) % len(circle)}
    return tuple(sorted(members)) or None


def months_in(text: str) -> tuple[int, ...]:
    """Read months such as "Jun-Aug", "11-2" or "1, 7", or raise a ValueError. January is 1."""
    if months := _members(folded(text), month_of, range(1, 13)):
        return months
    raise ValueError('name the months, like "Jun-Aug" or "Jan, Jul".')


def _weekdays(text: str, number_of: Callable[[str], int | None]) -> tuple[int, ...] | None:
    text = folded(text)
    for words, days in _GROUPS_OF_DAYS.items():
        text = re.sub(words, days, text)
    return _members(text, number_of, range(7))


def weekdays_in(text: str) -> tuple[int, ...]:
    """Read days such as "Mon-Fri", "weekends" or "Mon, Thu", in any of the languages. Monday is 0."""
    if weekdays := _weekdays(text, lambda word: _by_start(word, _WEEKDAY_BY_START)):
        return weekdays
    raise ValueError('name the days, like "Mon-Fri", "weekends" or "Mon, Thu".')


def weekdays_of(days: object) -> tuple[int, ...]:
    """Read the `days` of a tariff, an outage or a trip, which may be a list.

    It is written as for `weekdays_in`, but each day needs its English name, so that "summer" is not taken for Sunday.
    """
    entries = days if isinstance(days, list) else [days]
    found = [_weekdays(str(entry), _ENGLISH_WEEKDAYS.get) for entry in entries]
    if not found or None in found:
        raise ValueError('write "daily", "weekdays", "weekends", or a list such as ["mon", "thu"].')
    return tuple(sorted({day for weekdays in found for day in weekdays or ()}))


def spans_of(between: str) -> list[tuple[int, int]]:
    """Read times such as "18:00-23:00" or "6-8, 22-1", as the minutes of the day at which each starts and stops."""
    spans = []
    for span in re.split(r"[,;&+/\n]| (?:and|y|und|et|en|e) ", between):
        texts = [end.strip() for end in re.split(r"[-\u2013\u2014]| (?:to|a|\u00e0|bis|tot) ", span)]
        ends = [parse_clock(text) if text else None for text in texts]
        if len(ends) != 2 or ends[0] is None or ends[1] is None:
            raise ValueError('write times of day like "18:00-23:00" or "6-8, 19-22".')
        spans.append((round(ends[0].seconds / 60), round(ends[1].seconds / 60)))
    return spans


def minutes_of(between: str | None) -> NDArray[np.bool_]:
    """Return whether each minute of the day is in the times `between`. With no times, every minute is."""
    if not between:
        return np.ones(1440, dtype=bool)
    chosen = np.zeros(1440, dtype=bool)
    for start, stop in spans_of(between):
        chosen |= (_MINUTES - start) % 1440 < ((stop - start) % 1440 or 1440)
    return chosen


def hour_of(clock: str) -> float:
    """Read a time of day such as "08:30" as hours since midnight, or raise a ValueError."""
    parsed = parse_clock(clock) if clock else None
    if parsed is None:
        raise ValueError('write a time of day like "08:00".')
    return parsed.seconds / 3600


def parse_date(text: str, day_first: bool) -> date | None:
    """Parse the date part of a `STAMP`, or return None if there is no such date."""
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
