"""Units of power, energy and speed: as the user states them, or as a column's name does."""

import re
from typing import NamedTuple

from sizing.readers.text import folded


class Unit(NamedTuple):
    name: str
    factor: float
    """To kW, kWh or m/s."""

    @property
    def is_energy(self) -> bool:
        return "Wh" in self.name

    @property
    def is_speed(self) -> bool:
        return "W" not in self.name

    @property
    def per_kwp(self) -> bool:
        return self.name.endswith("/kWp")


_POWER = {"W": 1e-3, "kW": 1.0, "MW": 1e3, "Wh": 1e-3, "kWh": 1.0, "MWh": 1e3}
_PER_KWP = {f"{name}/kWp": _POWER[name] for name in ("W", "kW", "Wh", "kWh")}
_SPEED = {"m/s": 1.0, "km/h": 1 / 3.6, "mph": 0.44704, "kn": 1852 / 3600}
UNITS = {name: Unit(name, factor) for name, factor in (_PER_KWP | _POWER | _SPEED).items()}
_SPELLINGS = {"kmh": "km/h", "kph": "km/h", "mp/h": "mph", "knots": "kn", "ms": "m/s", "mps": "m/s"}
_SPELLINGS |= {"watts": "W", "watt": "W", "vatios": "W", "kw h": "kWh"}


def unit_in(header: str) -> Unit | None:
    name = re.sub(r" ?/ ?| per ", "/", re.sub(r"\b([km]) (?=wh?\b)", r"\1", folded(header)))
    spellings = {unit.lower(): unit for unit in UNITS} | _SPELLINGS
    for spelling in sorted(spellings, key=len, reverse=True):
        if re.search(rf"(?<![a-z/]){re.escape(spelling)}(?![a-z]|/m)", name):
            return UNITS[spellings[spelling]]
    return None
