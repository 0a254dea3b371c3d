"""What a log holds, whatever its format, and the trips in it."""

from dataclasses import dataclass, field
from typing import NamedTuple

from models.units import Floats
from models.vehicle.power import Drive
from sizing.notices import Notice


@dataclass(frozen=True)
class Log:
    name: str
    format: str
    seconds: Floats
    columns: dict[str, Floats]
    """Some of speed_m_per_s, latitude, longitude, elevation_m, grade, soc, battery_kw and plugged. NaN is blank."""
    warnings: list[Notice] = field(default_factory=list)
    used: tuple[str, ...] = ()
    ignored: tuple[str, ...] = ()


class Trip(NamedTuple):
    name: str
    drive: Drive
    logged_soc: Floats | None = None
    """At the start, and after each step."""
    logged_kwh: Floats | None = None
    """Out of the battery in each step."""
