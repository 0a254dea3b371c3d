"""Read Green Button, the Atom and ESPI XML that North American utilities export.

A usage point has meter readings, each with one reading type and any number of interval blocks. Links tie them together,
and where a file has none, their order does.
"""

import re
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import IO, cast
from xml.etree.ElementTree import Element, ParseError

import numpy as np
import pandas as pd
from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from sizing.errors import InputError
from sizing.readers.meter.channel import Channel, MeterFile, check_series, checked_readings
from sizing.readers.meter.words import Role
from sizing.readers.table.source import File
from sizing.readers.table.stamps import Stamps
from sizing.readers.table.units import UNITS, unit_in

MAX_ELEMENTS = 10_000_000
MAX_ENTRIES = 200_000

_MAX_ELEMENTS_HELD = 500_000
_LONGEST_LINK = 2000
_UNITS = {"72": UNITS["Wh"], "38": UNITS["W"]}
_ELECTRICITY = ("0", "1", "2")
"""These commodities are "not stated", and electricity metered on either side of the transformer."""
_KINDS = ("0", "8", "12", "37")
"""These kinds are "not stated", demand, energy and power."""
_FLOWS = {"0": Role.IMPORT, "1": Role.IMPORT, "4": Role.NET, "19": Role.EXPORT, "20": Role.UNNAMED}
_REGISTERS = ("1", "2", "3", "9")
"""These accumulations are bulk quantity, continuous cumulative, cumulative and summation."""


@dataclass(eq=False)
class _AtomEntry:
    kind: str
    title: str
    links: list[str]
    """Its own link comes first, then its parent's and its relations'."""
    fields: dict[str, str]
    readings: list[tuple[int, int, float]] = field(default_factory=list)
    """Each has a start, a length in seconds and a value."""


def _tag(element: Element) -> str:
    return element.tag.rpartition("}")[2]


class _Stream:
    """A file's text as `iterparse` asks for it, with no blanks before its first tag."""

    def __init__(self, source: File) -> None:
        self._pieces = source.pieces()
        self._has_begun = False

    def read(self, size: int) -> str:
        for piece in self._pieces:
            if text := piece if self._has_begun else piece.lstrip():
                self._has_begun = True
                return text
        return ""


def _finished(source: File) -> Iterator[Element]:
    """Yield each reading and each entry, once it is whole. It is then dropped, so that the tree stays small."""
    parents: list[tuple[Element, int]] = []
    held = 0
    for count, (event, element) in enumerate(iterparse(cast("IO[str]", _Stream(source)), ("start", "end"))):
        if event == "start":
            parents.append((element, held))
            held += 1
            if count > 2 * MAX_ELEMENTS or held > _MAX_ELEMENTS_HELD:
                raise InputError(
                    f"{source.name} passes the limit of {MAX_ELEMENTS:,} XML elements, of which "
                    f"{_MAX_ELEMENTS_HELD:,} outside its readings. Download a shorter period."
                )
            continue
        _, before = parents.pop()
        if _tag(element) in ("IntervalReading", "entry"):
            yield element
            element.clear()
            held = before


def _entries(source: File) -> list[_AtomEntry]:
    entries = []
    readings = []
    for element in _finished(source):
        if _tag(element) == "IntervalReading":
            parts = {_tag(part): (part.text or "").strip() for part in element.iter()}
            readings.append(
                (int(float(parts["start"])), int(parts.get("duration", 3600)), float(parts.get("value") or "nan"))
            )
        else:
            links = [(part.get("rel"), part.get("href", "").rstrip("/")) for part in element if _tag(part) == "link"]
            hrefs = [dict(links).get("self", ""), *(href for rel, href in links if rel != "self")]
            title = next((part.text or "" for part in element if _tag(part) == "title"), "").strip()
            for part in element.iter():
                if _tag(part) in ("UsagePoint", "MeterReading", "ReadingType"):
                    fields = {_tag(each): (each.text or "").strip() for each in reversed(list(part.iter()))}
                    entries.append(_AtomEntry(_tag(part), title, hrefs, {k: v for k, v in fields.items() if v}))
            stated = [part.text or "" for part in element.iter() if _tag(part) == "unitOfMeasure"]
            if stated and (unit := unit_in(stated[0])) and unit.is_energy:  # In words, with no reading type.
                fields = {"uom": "72", "powerOfTenMultiplier": f"{np.log10(unit.factor * 1000):.0f}"}
                entries.append(_AtomEntry("ReadingType", title, [""], fields))
            if readings:
                entries.append(_AtomEntry("IntervalBlock", title, hrefs, {}, readings))
            readings = []
            if len(entries) > MAX_ENTRIES:
                raise InputError(f"{source.name} has more than {MAX_ENTRIES:,} entries. Download a shorter period.")
    return entries


class _Owners:
    """The entries of one kind, by the links that lead to them."""

    def __init__(self, entries: list[_AtomEntry], kind: str) -> None:
        self._entries = entries
        self._is_by_path = kind != "ReadingType"
        self._places = [place for place, entry in enumerate(entries) if entry.kind == kind]
        self._by_link: dict[str, list[int]] = {}
        for place in self._places:
            own, *others = entries[place].links
            below = [link for link in others if self._is_by_path and not own.startswith(link)]
            for link in filter(None, [own, *below]):
                self._by_link.setdefault(link, []).append(place)

    def of(self, child: _AtomEntry, at: int) -> _AtomEntry | None:
        """Return the entry that owns `child`.

        Of those that its links fit, or else of all, it is the last before place `at`, or the first after.
        """
        links = set(child.links)
        if self._is_by_path:
            links |= {link[: slash.start()] for link in links for slash in re.finditer("/", link[:_LONGEST_LINK])}
        found = [self._by_link[link] for link in links if link in self._by_link] or [self._places]
        before = [places[bisect_left(places, at) - 1] for places in found if places and places[0] < at]
        place = max(before) if before else min((places[0] for places in found if places), default=None)
        return None if place is None else self._entries[place]


def _role(point: _AtomEntry | None, fields: dict[str, str]) -> Role:
    if fields.get("commodity", "0") not in _ELECTRICITY or (point and point.fields.get("kind", "0") != "0"):
        return Role.FUEL
    if fields.get("uom") not in _UNITS or fields.get("kind", "0") not in _KINDS:
        return Role.OTHER
    return _FLOWS.get(fields.get("flowDirection", "0"), Role.OTHER)


def _channel(
    name: str, meter: str, role: Role, fields: dict[str, str], readings: list[tuple[int, int, float]]
) -> Channel:
    starts, seconds, values = np.array(readings, dtype=float).T
    unit = _UNITS.get(fields.get("uom", ""))
    is_register = fields.get("accumulationBehaviour") in _REGISTERS
    stamps = Stamps(pd.DatetimeIndex(pd.to_datetime(pd.Index(starts), unit="s")), np.zeros(len(starts)))
    what = role.value
    if unit is UNITS["W"]:
        what += " as power"
    if seconds.min() > 3600:
        what += " by the day or longer"
    with np.errstate(over="ignore", invalid="ignore"):  # What overflows is refused as too large.
        values = values * 10.0 ** int(fields.get("powerOfTenMultiplier", 0))
    read = checked_readings(name, stamps.clock, values).copy
    # Some utilities call the energy of each interval a bulk quantity, so the values must show a register too.
    return Channel(
        f"{meter}: {what}", role, unit, stamps, read, kinds=(meter, what), cumulative=None if is_register else False
    )


def _channels(name: str, entries: list[_AtomEntry]) -> list[Channel]:
    heads = [entry for entry in entries if entry.kind != "IntervalBlock"]
    points = [entry for entry in heads if entry.kind == "UsagePoint"]
    check_series(name, len(points))
    of_points, of_readings, of_types = (_Owners(heads, kind) for kind in ("UsagePoint", "MeterReading", "ReadingType"))
    titles = [point.title for point in points]
    groups: dict[tuple[_AtomEntry | None, _AtomEntry | None, bool], list[tuple[int, int, float]]] = {}
    at = 0
    for entry in entries:
        at += entry.kind != "IntervalBlock"
        if entry.readings:
            reading = of_readings.of(entry, at) or entry
            owners = (of_points.of(reading, at), of_types.of(reading, at))
            for each in entry.readings:
                groups.setdefault((*owners, each[1] > 3600), []).append(each)
    merged: dict[tuple[str, Role, bool, tuple[tuple[str, str], ...]], list[tuple[int, int, float]]] = {}
    for (point, kind, is_long), readings in groups.items():
        fields = kind.fields if kind else {}
        meter = "meter"
        if point:
            meter = (
                point.title if point.title and titles.count(point.title) == 1 else f"meter {points.index(point) + 1}"
            )
        same = tuple(
            (key, fields[key]) for key in ("uom", "accumulationBehaviour", "powerOfTenMultiplier") if key in fields
        )
        merged.setdefault((meter, _role(point, fields), is_long, same), []).extend(readings)
    check_series(name, len(merged))
    channels = [_channel(name, meter, role, dict(same), rows) for (meter, role, _, same), rows in merged.items()]
    for channel, (_, _, is_long, _) in zip(channels, merged, strict=True):
        finer = (other for other in channels if other.kinds == (channel.kinds[0], channel.role.value))
        if (is_long or channel.unit is UNITS["W"]) and any(other is not channel for other in finer):
            channel.role = Role.OTHER  # The same meter's energy is there in short intervals.
    return channels


def green_button_contents(source: File) -> MeterFile:
    """Split a Green Button file into its channels."""
    try:
        channels = _channels(source.name, _entries(source))
    except InputError:
        raise
    except DefusedXmlException:
        raise InputError(
            f"{source.name} declares XML entities, which are not safe to read. Download it again from the utility."
        ) from None
    except ParseError as error:
        raise InputError(f"{source.name} is damaged XML, at line {error.position[0]}. Download it again.") from None
    except (SyntaxError, LookupError, ValueError, OverflowError):
        raise InputError(
            f"{source.name} is damaged XML: a time or a number cannot be read. Download it again."
        ) from None
    if not channels:
        raise InputError(f"{source.name} is XML with no Green Button readings. Download the usage as XML or CSV.")
    labels = [channel.label for channel in channels]
    for number, channel in enumerate(channels, 1):
        if labels.count(channel.label) > 1:
            channel.label += f" ({number})"
    return MeterFile(channels, "Green Button")
