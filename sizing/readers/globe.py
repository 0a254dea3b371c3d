"""Distances on the earth."""

import numpy as np

from models.units import Floats


def metres_between(latitude: Floats, longitude: Floats) -> Floats:
    """From each point to the next, by the haversine."""
    north = np.radians(latitude)
    east = np.radians(longitude)
    chord = np.sin(np.diff(north) / 2) ** 2 + np.cos(north[1:]) * np.cos(north[:-1]) * np.sin(np.diff(east) / 2) ** 2
    return np.asarray(2 * 6_371_000 * np.arcsin(np.sqrt(np.minimum(chord, 1))))
