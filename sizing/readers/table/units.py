"""Read units of power, energy, speed and temperature, as the user or a column's name states them."""

import re
from typing import NamedTuple

import numpy as np

from models.units import ZERO_CELSIUS_K, Floats
from sizing.errors import InputError
from sizing.notices import ASSUMED_UNIT, Notice
from sizing.readers.table.text import folded
from sizing.wording import figure

METRES_PER_FOOT = 0.3048


class Unit(NamedTuple):
    """A unit of power, energy or speed."""

    name: str
    factor: float
    """This converts it to kW, kWh or m/s."""

    @property
    def is_energy(self) -> bool:
        return "Wh" in self.name

    @property
    def is_speed(self) -> bool:
        return self.name in _SPEED

    @property
    def per_kwp(self) -> bool:
        return self.name.endswith("/kWp")


_POWER = {"W": 1e-3, "kW": 1.0, "MW": 1e3, "Wh": 1e-3, "kWh": 1.0, "MWh": 1e3}
_PER_KWP = {f"{name}/kWp": _POWER[name] for name in ("W", "kW", "Wh", "kWh")}
_SPEED = {"m/s": 1.0, "km/h": 1 / 3.6, "mph": 0.44704, "kn": 1852 / 3600}
UNITS = {name: Unit(name, factor) for name, factor in (_PER_KWP | _POWER | _SPEED | {"C": 1.0}).items()}
_SPELLINGS = {"kmh": "km/h", "kph": "km/h", "mp/h": "mph", "knots": "kn", "ms": "m/s", "mps": "m/s"}
_IN_WORDS = {
    r"kilo-? ?(?=watt|vati)": "k",
    r"mega-? ?(?=watt|vati)": "m",
    r"(watts?|vatios?)[- ]?(hours?|hrs?|h\b|horas?|heures?|stunden?|uur|uren|or[ae]\b)": "wh",
    r"watts?\b|vatios?\b": "w",
    r"(?<=\bkw)[ .\u00b7*-]h\b|(?<=\bkw)h(rs?|s)\b": "h",
    r"\u043a\u0432\u0442\W?(\u0447|\u0433\u043e\u0434)": "kwh",
    r"\u043a\u0432\u0442": "kw",
    r"\b([km]) (?=wh?\b)": r"\1",
    r" ?/ ?| per ": "/",
}


def unit_in(header: str) -> Unit | None:
    """Return the unit that a column's name states, if it states one."""
    name = folded(re.sub(r"(?<=[a-z]{2})(?=[kK]W[hH]?\b|Wh\b)", " ", header))  # As in "usageKWh".
    for words, symbol in _IN_WORDS.items():
        name = re.sub(words, symbol, name)
    spellings = {unit.lower(): unit for unit in UNITS if unit != "C"} | _SPELLINGS
    for spelling in sorted(spellings, key=len, reverse=True):
        if re.search(rf"(?<![a-z/]){re.escape(spelling)}(?![a-z]|/m(?![eo]))", name):
            return UNITS[spellings[spelling]]
    return None


def celsius(name: str, header: str, values: Floats, warnings: list[Notice]) -> Floats:
    """Convert temperatures from whichever scale the header names. No battery is at 150 C, so such values are kelvin."""
    known = values[np.isfinite(values)]
    unit = folded(header)
    if re.search(r"(\b|deg ?)f\b|fahrenheit", unit):
        values = (values - 32) / 1.8
    elif re.search(r"\bk\b|kelvin", unit) or known.min(initial=np.inf) > 150:
        values = values - ZERO_CELSIUS_K
        warnings.append(
            ASSUMED_UNIT(f'{name}: "{header}" is read in kelvin. If that is wrong, correct its name or its values.')
        )
    for wrong in values[np.isfinite(values) & ((values < -60) | (values > 70))][:1]:
        raise InputError(
            f'{name}: "{header}" comes to {figure(wrong)} C, which is outside -60 to 70 C. '
            "Correct the value, or if the "
            "column is in Fahrenheit, name it temperature_f."
        )
    return values
