"""Work with positions on the earth: the distance between them, and the time zone that a longitude suggests."""

import math
from datetime import timedelta, timezone

import numpy as np

from models.units import Floats
from sizing.errors import InputError


def metres_between(latitude: Floats, longitude: Floats) -> Floats:
    """Return the distance from each point to the next, by the haversine formula."""
    north = np.radians(latitude)
    east = np.radians(longitude)
    chord = np.sin(np.diff(north) / 2) ** 2 + np.cos(north[1:]) * np.cos(north[:-1]) * np.sin(np.diff(east) / 2) ** 2
    return np.asarray(2 * 6_371_000 * np.arcsin(np.sqrt(np.minimum(chord, 1))))


def distance_km(one: tuple[float, float], other: tuple[float, float]) -> float:
    """Return the distance along a great circle between two pairs of latitude and longitude."""
    return float(metres_between(*np.array([one, other]).T)[0]) / 1000


def fixed_zone(hours: float) -> timezone:
    """Return the time zone that is always so many hours ahead of UTC."""
    return timezone(timedelta(hours=hours))


def zone_by_longitude(longitude_deg: float) -> timezone:
    """Return the whole-hour zone that is nearest to solar time. Some files count eastward all the way round, to 360."""
    return fixed_zone(round(math.remainder(longitude_deg, 360) / 15))


def check_position(name: str, latitude_deg: float | None, longitude_deg: float | None) -> None:
    """Refuse a latitude or a longitude that is off the globe."""
    if not (abs(latitude_deg or 0) <= 90 and abs(longitude_deg or 0) <= 360):  # NaN too.
        raise InputError(f"{name} puts its site off the globe. Correct the latitude and the longitude in the file.")
