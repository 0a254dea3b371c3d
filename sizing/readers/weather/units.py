"""Read the units of irradiance, temperature and wind speed, however a header spells them."""

import re
from functools import lru_cache
from typing import NamedTuple

from models.units import ZERO_CELSIUS_K
from sizing.readers.table.text import folded
from sizing.readers.table.units import METRES_PER_FOOT


class Conversion(NamedTuple):
    """The way to W/m2, Celsius or m/s: the value times `factor`, plus `offset`."""

    factor: float = 1.0
    offset: float = 0.0
    is_total: bool = False
    """If this is true, the conversion gives Wh/m2 over the row's interval."""


class UnitMatch(NamedTuple):
    """A unit that was found in a text."""

    conversion: Conversion
    rest: str
    """This is the text without the unit."""


_WATTS = {"w": 1.0, "kw": 1e3, "mw": 1e-3}
_WATT_HOURS = {"wh": 1.0, "kwh": 1e3, "j": 1 / 3600, "kj": 1 / 3.6, "mj": 1e6 / 3600, "cal": 4.184 / 3600}
_WATT_HOURS |= {"btu": 1055.056 / 3600}
_SQUARE_METRES = {"m": 1.0, "cm": 1e-4, "ft": METRES_PER_FOOT**2}
_HOURS = {"s": 1 / 3600, "min": 1 / 60, "h": 1.0, "hr": 1.0, "hour": 1.0, "d": 24.0, "day": 24.0}
_TIME = "|".join(sorted(_HOURS, key=len, reverse=True))
_IRRADIANCE = (
    rf"(?P<amount>{'|'.join(_WATT_HOURS | _WATTS)})[ /.*(-]*(?:(?P<per>{_TIME})[ /.*-]+)?(?P<area>c?m|ft)-?2"
    rf"(?:[ /.*-]+(?P<per_after>{_TIME})(?:-1)?)?"
)
_SPEEDS = {
    r"m[ /]?s(?:ec|econds?)?(?:-1)?|mps": 1.0,
    r"km[ /]?h(?:r|our)?(?:-1)?|km?ph": 1 / 3.6,
    r"mp/?h|mi(?:les)?/h(?:r|our)?": 0.44704,
    r"kts?|kn|knots?|knoten|nudos|noeuds": 1852 / 3600,
    r"ft/s(?:ec)?|fps": METRES_PER_FOOT,
    r"cm/s": 0.01,
}
_DEGREES = r"(?:(?:deg(?:rees?)?|grad(?:os|en)?|a?[\u00b0o\ufffd?])[ .]*)?"
_SCALES = {
    rf"{_DEGREES}(?:c|celsius|centigrade)": Conversion(),
    rf"{_DEGREES}(?:f|fahrenheit)": Conversion(1 / 1.8, -32 / 1.8),
    rf"{_DEGREES}(?:k|kelvin)": Conversion(offset=-ZERO_CELSIUS_K),
}
# Other spellings, and the one that the patterns above know.
_RESPELT = [
    (r"[\u2212\u2013]", "-"),
    (r"\^|\*\*", ""),
    (r" per | ?/ ?", "/"),
    (r"watts?", "w"),
    (r"joules?", "j"),
    (r"\bkilo ?", "k"),
    (r"\bmega ?", "m"),
    (r"(?<![a-z])(k?w)[ -](?:hours?|hr|h)\b", r"\1h"),
    (r"(?<![a-z])met(?:er|re)s?\b", "m"),
    (r"\b(?:sq|square)[ .]*(c?m|ft)\b|\b(c?m|ft) (?:squared|sq)\b", r"\1\g<2>2"),
    (r"(?<=/m)(?:a2|[\ufffd?]+)", "2"),  # A raised 2 that went through the wrong encoding.
    (r"\b(?:ly|langleys?)\b", "cal/cm2"),
    (r"\bmj/hr\b(?!.m2)", "mj/m2/hr"),  # NASA POWER leaves out the area.
]


def plain_text(text: str) -> str:
    """Fold a text, take its CamelCase apart, and give the parts of a unit one spelling."""
    text = folded(re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text))
    for spelling, usual in _RESPELT:
        text = re.sub(spelling, usual, text)
    return text


def _last(pattern: str, text: str) -> re.Match[str] | None:
    """Find the last match of a unit, since a unit follows its name.

    Weather services often count in tenths or tens of it.
    """
    scale = r"(?P<scale>0[.,]0*1|1/10|tenths|(?:(?<=[\[(])|(?<=in ))10+(?= ))(?: of)? ?"
    whole = rf"(?<![a-z0-9/])(?:{scale})?(?:{pattern})(?![a-z0-9/])"
    return [None, *re.finditer(whole, text)][-1]


def _found(match: re.Match[str], conversion: Conversion) -> UnitMatch:
    scale = 0.1 if match["scale"] in ("1/10", "tenths") else float((match["scale"] or "1").replace(",", "."))
    scaled = conversion._replace(factor=conversion.factor * scale)
    return UnitMatch(scaled, f"{match.string[: match.start()]} {match.string[match.end() :]}")


@lru_cache(maxsize=64)
def irradiance_unit(text: str) -> UnitMatch | None:
    """Find a unit of irradiance, or of irradiation, in a text."""
    if (match := _last(_IRRADIANCE, text)) is None:
        return None
    amount = match["amount"]
    per = match["per"] or match["per_after"]
    area = _SQUARE_METRES[match["area"]]
    if amount in _WATTS:
        return None if per else _found(match, Conversion(_WATTS[amount] / area))
    return _found(match, Conversion(_WATT_HOURS[amount] / area / _HOURS.get(per, 1.0), is_total=per is None))


@lru_cache(maxsize=64)
def temperature_unit(text: str) -> UnitMatch | None:
    """Find a scale of temperature in a text."""
    return next((_found(match, scale) for name, scale in _SCALES.items() if (match := _last(name, text))), None)


@lru_cache(maxsize=64)
def speed_unit(text: str) -> UnitMatch | None:
    """Find a unit of speed in a text."""
    found = (_found(match, Conversion(factor)) for name, factor in _SPEEDS.items() if (match := _last(name, text)))
    return next(found, None)
