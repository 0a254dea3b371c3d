"""Fit rolling, drag and auxiliary power to measured battery energy."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from models.units import Floats
from models.vehicle.catalogue import Vehicle
from models.vehicle.power import Drive, energy

_WINDOW_S = 120
_WINDOWS_AT_LEAST = 8
# How far rolling and drag (as factors) and auxiliary kW are likely to lie from where they start.
_LIKELY_CHANGE = np.array([0.25, 0.25, 1.0])


def calibrate(vehicle: Vehicle, drives: Sequence[Drive], measured_kwh: Sequence[Floats]) -> Vehicle:
    """Fit the car by least squares on the energy of short stretches, as single readings are too rough."""
    from scipy.optimize import least_squares

    seconds = np.cumsum(np.concatenate([drive.seconds for drive in drives]))
    window = (seconds // min(_WINDOW_S, seconds[-1] / _WINDOWS_AT_LEAST)).astype(int)
    wanted = np.bincount(window, np.concatenate(measured_kwh))
    scale = np.abs(wanted).mean()
    start = np.array([1.0, 1.0, vehicle.auxiliary_kw])

    def changed(x: Floats) -> Vehicle:
        rolling = float(vehicle.rolling_coefficient * x[0])
        drag = float(vehicle.drag_coefficient * x[1])
        return replace(vehicle, rolling_coefficient=rolling, drag_coefficient=drag, auxiliary_kw=float(x[2]))

    def errors(x: Floats, noise: float) -> Floats:
        modelled = np.concatenate([energy(changed(x), drive).battery_kwh for drive in drives])
        return np.concatenate([(np.bincount(window, modelled) - wanted) / scale, noise * (x - start) / _LIKELY_CHANGE])

    # On a steady road the three look alike. So the second fit draws them toward the start, as far as the log is noisy.
    noise = 1e-3
    for _ in range(2):
        fit = least_squares(errors, start + 1e-3, bounds=([0.2, 0.2, 0], [4, 4, 30]), x_scale=1.0, args=(noise,))
        noise = float(np.sqrt(np.mean(fit.fun[:-3] ** 2)))
    return changed(fit.x)
