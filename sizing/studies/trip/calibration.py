"""Fit a car to the first half of its logs, and judge the fit on the second."""

from dataclasses import dataclass

import numpy as np

from models.units import Floats
from models.vehicle.calibration import calibrate
from models.vehicle.catalogue import Vehicle
from models.vehicle.power import Drive, energy
from sizing.errors import InputError
from sizing.readers.trips import Trip

_LEAST_KWH = 0.05


@dataclass(frozen=True)
class VehicleFit:
    """A car's fitted figures, and how well they fit. Errors are the modelled energy over the measured, less one."""

    measured_by: str
    rolling_coefficient: float
    drag_coefficient: float
    auxiliary_kw: float
    fitted_error: float
    held_out_km: float
    held_out_measured_kwh: float
    held_out_modelled_kwh: float
    held_out_error: float
    held_out_error_before: float


Half = tuple[list[Drive], list[Floats]]


def _halves(measured: list[tuple[Drive, Floats]]) -> tuple[Half, Half]:
    """Split the logs into their first and their second half, by time."""
    first: Half = ([], [])
    second: Half = ([], [])
    left_s = sum(drive.seconds.sum() for drive, _ in measured) / 2
    for drive, kwh in measured:
        cut = int(np.searchsorted(np.cumsum(drive.seconds), left_s, side="right"))
        for half, steps in ((first, slice(cut)), (second, slice(cut, None))):
            if len(kwh[steps]):
                half[0].append(drive.part(steps))
                half[1].append(kwh[steps])
        left_s -= drive.seconds.sum()
    return first, second


def fit_to_logs(vehicle: Vehicle, trips: list[Trip]) -> tuple[Vehicle, VehicleFit]:
    """Fit the car to the first half of the logs, and return it with the errors on both halves."""
    measured = [(trip.drive, trip.logged_kwh) for trip in trips if trip.logged_kwh is not None]
    by = "battery power" if measured else "SOC"
    measured = measured or [
        (trip.drive, -np.diff(trip.logged_soc) * vehicle.battery_kwh) for trip in trips if trip.logged_soc is not None
    ]
    if not measured:
        raise InputError(
            "Calibration needs a log with battery power, or voltage and current, or SOC. None of these has any."
        )
    halves = _halves(measured)
    true_kwh = [sum(float(kwh.sum()) for kwh in half[1]) for half in halves]
    if min(true_kwh) < _LEAST_KWH:
        raise InputError(
            f"The log is too short to calibrate on: one half of it uses only {min(true_kwh):z.2f} kWh. "
            "Use a longer log."
        )
    fitted = calibrate(vehicle, *halves[0])

    def modelled_kwh(car: Vehicle, half: int) -> float:
        return sum(float(energy(car, drive).battery_kwh.sum()) for drive in halves[half][0])

    return fitted, VehicleFit(
        measured_by=by,
        rolling_coefficient=fitted.rolling_coefficient,
        drag_coefficient=fitted.drag_coefficient,
        auxiliary_kw=fitted.auxiliary_kw,
        fitted_error=modelled_kwh(fitted, 0) / true_kwh[0] - 1,
        held_out_km=sum(drive.distance_km for drive in halves[1][0]),
        held_out_measured_kwh=true_kwh[1],
        held_out_modelled_kwh=modelled_kwh(fitted, 1),
        held_out_error=modelled_kwh(fitted, 1) / true_kwh[1] - 1,
        held_out_error_before=modelled_kwh(vehicle, 1) / true_kwh[1] - 1,
    )
