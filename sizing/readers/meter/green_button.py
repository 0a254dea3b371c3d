"""Green Button, the Atom and ESPI XML that North American utilities export.

A usage point has meter readings, each with one reading type and any number of interval blocks. Links tie them
together, and where a file has none, their order does.
"""

import io
from dataclasses import dataclass, field
from functools import partial
from xml.etree.ElementTree import Element

import numpy as np
import pandas as pd
from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from sizing.errors import InputError
from sizing.readers.meter.channel import Channel, Contents
from sizing.readers.meter.words import Role
from sizing.readers.table.rows import check_size
from sizing.readers.table.source import File
from sizing.readers.table.stamps import Stamps
from sizing.readers.table.units import UNITS, unit_in

_UNITS = {"72": UNITS["Wh"], "38": UNITS["W"]}
_ELECTRICITY = ("0", "1", "2")
"""Commodities: not stated, and metered on either side of the transformer."""
_KINDS = ("0", "8", "12", "37")
"""Not stated, demand, energy and power."""
_FLOWS = {"0": Role.IMPORT, "1": Role.IMPORT, "4": Role.NET, "19": Role.EXPORT, "20": Role.UNNAMED}
_REGISTERS = ("1", "2", "3", "9")
"""Accumulations: bulk quantity, continuous cumulative, cumulative and summation."""


@dataclass(eq=False)
class _Entry:
    kind: str
    title: str
    links: list[str]
    """Its own first, then its parent's and its relations'."""
    fields: dict[str, str]
    readings: list[tuple[int, int, float]] = field(default_factory=list)
    """Start, seconds and value."""


def _tag(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def _entries(source: File) -> list[_Entry]:
    entries, readings = [], []
    for count, (_, element) in enumerate(iterparse(io.StringIO(source.text.lstrip()))):
        check_size(source.name, 0, 3 * count)
        if _tag(element) == "IntervalReading":
            parts = {_tag(part): (part.text or "").strip() for part in element.iter()}
            readings.append(
                (int(float(parts["start"])), int(parts.get("duration", 3600)), float(parts.get("value") or "nan"))
            )
            element.clear()
        elif _tag(element) == "entry":
            links = [(part.get("rel"), part.get("href", "").rstrip("/")) for part in element if _tag(part) == "link"]
            hrefs = [dict(links).get("self", ""), *(href for rel, href in links if rel != "self")]
            title = next((part.text or "" for part in element if _tag(part) == "title"), "").strip()
            for part in element.iter():
                if _tag(part) in ("UsagePoint", "MeterReading", "ReadingType"):
                    fields = {_tag(each): (each.text or "").strip() for each in reversed(list(part.iter()))}
                    entries.append(_Entry(_tag(part), title, hrefs, {k: v for k, v in fields.items() if v}))
            stated = [part.text or "" for part in element.iter() if _tag(part) == "unitOfMeasure"]
            if stated and (unit := unit_in(stated[0])) and unit.is_energy:  # In words, with no reading type.
                fields = {"uom": "72", "powerOfTenMultiplier": f"{np.log10(unit.factor * 1000):.0f}"}
                entries.append(_Entry("ReadingType", title, [""], fields))
            if readings:
                entries.append(_Entry("IntervalBlock", title, hrefs, {}, readings))
            readings = []
            element.clear()
    return entries


def _is_parent(parent: _Entry, child: _Entry) -> bool:
    own, below = parent.links[0], [link for link in parent.links[1:] if link and not parent.links[0].startswith(link)]
    return any(f"{link}/".startswith(f"{start}/") for link in child.links if link for start in (own, *below) if start)


def _owner(entries: list[_Entry], child: _Entry, kind: str, at: int) -> _Entry | None:
    """By the links, or else the last of its kind before place `at`, or the first after."""
    found = [(place, entry) for place, entry in enumerate(entries) if entry.kind == kind]
    if kind == "ReadingType":
        found = [each for each in found if each[1].links[0] and each[1].links[0] in child.links] or found
    else:
        found = [each for each in found if _is_parent(each[1], child)] or found
    before = [entry for place, entry in found if place < at]
    return before[-1] if before else found[0][1] if found else None


def _role(point: _Entry | None, fields: dict[str, str]) -> Role:
    if fields.get("commodity", "0") not in _ELECTRICITY or (point and point.fields.get("kind", "0") != "0"):
        return Role.FUEL
    if fields.get("uom") not in _UNITS or fields.get("kind", "0") not in _KINDS:
        return Role.OTHER
    return _FLOWS.get(fields.get("flowDirection", "0"), Role.OTHER)


def _channel(meter: str, role: Role, fields: dict[str, str], readings: list[tuple[int, int, float]]) -> Channel:
    starts, seconds, values = np.array(readings).T
    unit, is_register = _UNITS.get(fields.get("uom", "")), fields.get("accumulationBehaviour") in _REGISTERS
    stamps = Stamps(pd.DatetimeIndex(pd.to_datetime(pd.Index(starts), unit="s")), np.zeros(len(starts)))
    words = [role.value, "as power" * (unit is UNITS["W"]), "by the day or longer" * bool(seconds.min() > 3600)]
    what = " ".join(filter(None, words))
    read = partial(np.multiply, values, 10.0 ** int(fields.get("powerOfTenMultiplier", 0)))
    # Some utilities call the energy of each interval a bulk quantity, so the values must show a register too.
    return Channel(
        f"{meter}: {what}", role, unit, stamps, read, kinds=(meter, what), cumulative=None if is_register else False
    )


def _channels(entries: list[_Entry]) -> list[Channel]:
    heads = [entry for entry in entries if entry.kind != "IntervalBlock"]
    points = [entry for entry in heads if entry.kind == "UsagePoint"]
    titles = [point.title for point in points]
    groups: dict[tuple[_Entry | None, _Entry | None, bool], list[tuple[int, int, float]]] = {}
    at = 0
    for entry in entries:
        at += entry.kind != "IntervalBlock"
        if entry.readings:
            reading = _owner(heads, entry, "MeterReading", at) or entry
            owners = (_owner(heads, reading, "UsagePoint", at), _owner(heads, reading, "ReadingType", at))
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
    channels = [_channel(meter, role, dict(same), rows) for (meter, role, _, same), rows in merged.items()]
    for channel, (_, _, is_long, _) in zip(channels, merged, strict=True):
        finer = (other for other in channels if other.kinds == (channel.kinds[0], channel.role.value))
        if (is_long or channel.unit is UNITS["W"]) and any(other is not channel for other in finer):
            channel.role = Role.OTHER  # The same meter's energy is there in short intervals.
    return channels


def green_button_contents(source: File) -> Contents:
    try:
        channels = _channels(_entries(source))
    except InputError:
        raise
    except DefusedXmlException:
        raise InputError(
            f"{source.name} declares XML entities, which are not safe to read. Download it again from the utility."
        ) from None
    except (SyntaxError, KeyError, ValueError, OverflowError) as error:  # A ParseError is a SyntaxError.
        raise InputError(f"{source.name} is damaged XML ({str(error)[:100]}). Download it again.") from None
    if not channels:
        raise InputError(f"{source.name} is XML with no Green Button readings. Download the usage as XML or CSV.")
    labels = [channel.label for channel in channels]
    for number, channel in enumerate(channels, 1):
        channel.label += f" ({number})" * (labels.count(channel.label) > 1)
    return Contents(channels, "Green Button")
