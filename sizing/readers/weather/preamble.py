"""Read what the lines above a weather table say: its site, its clock, and the meaning of its columns."""

import re
from collections.abc import Sequence
from datetime import UTC, tzinfo
from itertools import pairwise
from zoneinfo import ZoneInfo, available_timezones

from sizing.errors import InputError
from sizing.readers.globe import fixed_zone
from sizing.readers.table.layout import Table
from sizing.readers.table.text import folded
from sizing.readers.table.units import METRES_PER_FOOT
from sizing.readers.weather.names import height_in

_SIGNED = r"(-?\d+(?:[.,]\d+)?)"
_ANGLE = (
    r"(?P<label>\([^)]*\)|\[[^\]]*\])?[ :=\"]*(?P<before>[nsew] ?)?\+?(?P<degrees>-?\d*[.,]?\d+)"
    r"(?: ?(?:\u00b0|deg\w*|o(?= ?\d))"
    r"(?: ?(?P<minutes>\d+(?:[.,]\d+)?) ?['\u2032](?: ?(?P<seconds>\d+(?:[.,]\d+)?)[\"'\u2032]*)?)?)?"
    r"(?: ?(?P<after>[nsewo]|north|south|east|west)\b)?"
)
ZONE_OF_THE_SITE = "time[ _]?zone"
# The last must not take the time at which the file was made for its clock.
_ZONE_LABELS = ("time (?:reference|standard)", ZONE_OF_THE_SITE, r"time(?: ?stamp)?s?(?=\D{0,25}\b(?:UTC?|GMT))")
_CONVENTIONS = {"end": "end", "middle": "middle|cent(?:er|re)", "start": "start|beginning"}


def _float(text: str | None) -> float:
    return float((text or "0").replace(",", "."))


def number_after(label: str, text: str) -> float | None:
    """Return the number that follows the pattern `label` in a text, if one does."""
    found = re.search(label + _SIGNED, text, re.IGNORECASE)
    return _float(found[1]) if found else None


class Preamble:
    """The lines above a weather table.

    Its settings are labels with their values beside them, or a row of labels over a row of values.
    """

    def __init__(self, table: Table) -> None:
        self._table = table
        self._rows = table.preamble[:300]
        self.text = "\n".join(" ".join(row)[:2000] for row in self._rows)
        self._labelled: dict[str, str] = {}
        for row, below in pairwise([*self._rows, []]):
            if any(re.fullmatch(_SIGNED, cell) for cell in row):
                self._labelled |= {folded(label): value for label, value in pairwise(row)}
            elif len(row) > 1:
                self._labelled |= {folded(label): value for label, value in zip(row, below, strict=False)}

    def labelled(self, *names: str) -> float | None:
        """Return the number under or beside the first of these labels."""
        return next((number_after("^[+]?", self._labelled[name]) for name in names if name in self._labelled), None)

    def _angle(self, label: str, negative: str) -> float | None:
        in_cells = [f"{name} {value}" for name, value in self._labelled.items() if re.match(rf"(?:{label})\b", name)]
        text = "\n".join(map(folded, [*self.text.split("\n"), *in_cells])).replace("\u2212", "-")
        found = re.search(rf"\b(?:{label})\b\.? ?{_ANGLE}", text)
        if found is None or found["after"] == "o":  # O is west in Spanish, and east in German.
            return None
        degrees = abs(_float(found["degrees"])) + _float(found["minutes"]) / 60 + _float(found["seconds"]) / 3600
        side = found["after"] or found["before"] or ""
        counted_that_way = re.fullmatch(rf"\W*(?:positive |deg\w*\W*)?{negative}(?:est|outh)?\W*", found["label"] or "")
        return -degrees if "-" in found["degrees"] or side.startswith(negative) or counted_that_way else degrees

    def position(self) -> tuple[float | None, float | None]:
        """Return the latitude and the longitude."""
        return self._angle("latitude?|lat|breite", "s"), self._angle("longitude?|lon|long|lng|lange", "w")

    def altitude_m(self) -> float | None:
        """Return the site's height above the sea."""
        if (labelled := self.labelled("elevation", "elev", "altitude")) is not None:
            return labelled
        label = r"\b(?:elevation|elev|altitude|altitud|station height)(?: ?[\[(]\w+[\])]|.*region)?[ :=\t]+"
        found = re.search(rf"{label}{_SIGNED}(?: ?f(?:ee)?t)?", self.text, re.IGNORECASE)
        return _float(found[1]) * (METRES_PER_FOOT if re.search(r"f(ee)?t\b", found[0]) else 1) if found else None

    def wind_height_m(self) -> float | None:
        """Return the height at which the wind was measured."""
        label = r"\b(?:anemometer|wind(?: speed)?(?: sensor| measurement)?|mast) height\b"
        found = re.search(rf"{label}(?: ?[\[(](?P<unit>\w+)[\])])?[ \t:=]*(?P<rest>.*)", self.text, re.IGNORECASE)
        return height_in(f"{found['rest']} {found['unit'] or 'm'}") if found else None

    def zone(self, labels: Sequence[str] = _ZONE_LABELS) -> tzinfo | None:
        """Return the time zone after the first of these labels that is followed by one."""
        for label in labels:
            for line in re.findall(rf"\b{label}\b(.{{1,40}})", self.text, re.IGNORECASE):
                if (zone := self._zone_in(line, bare_hours="zone" in label)) is not None:
                    return zone
        return None

    def _zone_in(self, text: str, bare_hours: bool) -> tzinfo | None:
        if re.search("true solar time", text, re.IGNORECASE):
            raise InputError(f"{self._table.name} is in true solar time, which no clock keeps. Download it in UTC.")
        if (name := re.search(r"[A-Z]\w+(/[\w+-]+)+", text)) and name[0] in available_timezones():
            return ZoneInfo(name[0])
        before = r"(?:\b(?:UTC?|GMT) ?(?=[-+])" + (r"|^[ :=\t]+)" if bare_hours else ")")
        if found := re.search(rf"{before}([-+]?) ?(\d\d?(?:[.,]\d+)?)(?::?(\d\d))?(?![\d/])", text):
            hours = _float(found[2]) + _float(found[3]) / 60
            return fixed_zone(-hours if found[1] == "-" else hours) if hours <= 14 else None
        return UTC if re.search(r"\b(UTC?|GMT)\b", text) else None

    def stamps_mark(self) -> str | None:
        """Return the "start", "middle" or "end" of an interval, where the text names just one of them."""
        of_interval = r" of (?:the |each )?(?:\w+ )?(?:period|interval|hour)s?\b(?![ :=]*\d)"
        text = self.text.lower()
        found = [mark for mark, words in _CONVENTIONS.items() if re.search(rf"\b(?:{words}){of_interval}", text)]
        return found[0] if len(found) == 1 else None

    def legend(self) -> dict[str, str]:
        """Return what a line that begins with a column's name says of it, or a label such as "GHI Units"."""
        legend = {}
        for name in self._table.header[:300]:
            line = re.search(
                rf"^[# ]*(?:\d+\. )?{re.escape(name)}(?: *[:.=] |\s+-\s|\s\s|\t| (?=.*\) *$))(.*)",
                self.text,
                re.MULTILINE,
            )
            if unit := self._labelled.get(f"{folded(name)} units"):
                legend[name] = f"({unit})"
            elif line:
                legend[name] = line[1]
        return legend
