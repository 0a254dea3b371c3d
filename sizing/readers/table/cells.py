"""Tell what one cell holds, and what a column of them does."""

import re
from collections import Counter
from itertools import zip_longest

from sizing.readers.table.calendar import STAMP
from sizing.readers.table.text import folded

_AFFIX = r"[$\u20ac\u00a3%]|[kM]?Wh?|\u00b0C|[km]{1,2}/[hs]|mph|EUR"
_DIGITS = r"[-+\u2212]?[.,]?\d[\d.,' \u2019]*?(?:[eE][-+]?\d+)?"
NUMBER = re.compile(rf"(?P<sign>-?)(?P<before>[$\u20ac\u00a3]?) ?(?P<digits>{_DIGITS}) ?(?P<after>{_AFFIX})?")
CLOCK = re.compile(r"\d{1,4}(?::\d\d| ?[-\u2013] ?\d| ?[ap]m|h\d\d$)", re.IGNORECASE)
_OBIS_CODE = re.compile(r"\d-\d+:\d+\.\d+\.\d.*|\d\.\d\d?\.\d")
_TOTAL = re.compile(
    r"((sub|grand|daily|annual|yearly) ?-?)?(totals?|totale|totaal|totalt|sum|suma|summe|summa|gesamt\w*|"
    r"somme|razem|yhteensa)\b"
)


def kind_of(cell: str) -> str:
    """Return "date", "number", "clock" or "text", or "" for an empty cell."""
    if _OBIS_CODE.fullmatch(cell):
        return "text"
    if STAMP.fullmatch(cell):
        return "date"
    return "number" if NUMBER.fullmatch(cell) else "clock" if CLOCK.match(cell) else cell and "text"


def is_total(row: list[str]) -> bool:
    """Return whether the row's first cell says that it sums up others."""
    return bool(_TOTAL.match(folded(next(filter(None, row), ""))))


def spread(rows: list[list[str]]) -> list[list[str]]:
    """Return a few hundred rows from all over the table. The stride is chosen not to fall in step with the hours."""
    return rows[:: len(rows) // 1800 * 6 + 1]


def kinds_of(rows: list[list[str]]) -> list[str]:
    """Return what each column holds. A column with some numbers among its blanks and dashes holds numbers."""
    kinds = []
    for cells in zip_longest(*rows, fillvalue=""):
        counts: Counter[str] = Counter()
        for cell, count in Counter(cells).items():
            counts[kind_of(cell)] += count
        values = Counter({kind: counts[kind] for kind in ("date", "number", "clock")})
        kinds.append(values.most_common(1)[0][0] if values.total() > counts["text"] / 20 else "text")
    return kinds
