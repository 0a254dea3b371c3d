"""The power that a drive takes, after Fiori, Ahn and Rakha (2016).

    P_wheel = (m a + m g cos(th) Cr / 1000 (0.0328 v + 4.575) + rho A Cd v^2 / 2 + m g sin(th)) v
    driving:  P_battery = P_wheel / eta + P_aux
    braking:  P_battery = P_wheel eta eta_regen + P_aux,    eta_regen = e^(-0.0411 / |a|) for a < 0, else 0

That published rule recovers nothing on a descent at steady speed. The rule "braking-force" puts in place of
|a| the braking force over the mass, and so does.
"""

from typing import NamedTuple

import numpy as np

from models.units import Floats
from models.vehicle.catalogue import Vehicle

GRAVITY = 9.8066
_JOULES_A_KWH = 3.6e6


class Drive(NamedTuple):
    """A drive, with one entry for each step."""

    seconds: Floats
    speed_m_per_s: Floats
    """This is the step's mean."""
    acceleration_m_per_s2: Floats
    slope: Floats
    """The sine of the road's angle."""

    @property
    def distance_km(self) -> float:
        return float(self.speed_m_per_s @ self.seconds) / 1000

    def part(self, steps: slice) -> "Drive":
        """Return some of the steps."""
        return Drive(*(column[steps] for column in self))


def from_speeds(seconds: Floats, speed_m_per_s: Floats) -> Drive:
    """Make a drive on the flat from samples of time and speed."""
    steps = np.diff(seconds)
    return Drive(
        steps, (speed_m_per_s[1:] + speed_m_per_s[:-1]) / 2, np.diff(speed_m_per_s) / steps, np.zeros(len(steps))
    )


class Energy(NamedTuple):
    """The energy of a drive, by step and by cause."""

    battery_kwh: Floats
    """This comes out of the battery in each step."""
    by_cause_kwh: dict[str, float]
    """They add up to the total. Inertia and slope are net, so what braking does not recover is in the losses."""
    regen_kwh: float
    braking_kwh: float
    """It is measured at the wheels."""
    beyond_motor_s: float
    """The time in which the motor cannot give what the drive asks. It then gives what it can."""


def _most_force_n(vehicle: Vehicle, speed_m_per_s: Floats) -> Floats:
    """Return the motor's greatest force, referred to the road."""
    force_n = vehicle.motor_kw * 1000 / np.maximum(speed_m_per_s, 1e-3)
    if vehicle.motor_nm and vehicle.gear_ratio and vehicle.wheel_radius_m:
        return np.minimum(force_n, vehicle.motor_nm * vehicle.gear_ratio / vehicle.wheel_radius_m)
    return force_n


def energy(vehicle: Vehicle, drive: Drive, room_kwh: float = np.inf) -> Energy:
    """Work out the energy that a drive takes from the battery.

    `room_kwh` is what the battery can take at the start. Once it is full, braking recovers nothing.
    """
    v = drive.speed_m_per_s
    mass = vehicle.kerb_kg + vehicle.payload_kg
    forces_n = {
        "inertia": mass * drive.acceleration_m_per_s2,
        "air": vehicle.air_density_kg_per_m3 * vehicle.frontal_area_m2 * vehicle.drag_coefficient * v**2 / 2,
        "rolling": mass
        * GRAVITY
        * np.sqrt(1 - drive.slope**2)
        * vehicle.rolling_coefficient
        / 1000
        * (0.0328 * v + 4.575),
        "slope": mass * GRAVITY * drive.slope,
    }
    force_n = np.sum(list(forces_n.values()), axis=0)
    most_n = _most_force_n(vehicle, v)
    kwh_a_newton = v * drive.seconds / _JOULES_A_KWH
    driving_n = np.clip(force_n, 0, most_n * vehicle.driveline_efficiency)
    braking_n = np.maximum(-force_n, 0)
    slowing = -drive.acceleration_m_per_s2 if vehicle.regeneration == "published" else braking_n / mass
    recovered = np.where(slowing > 0, np.exp(-0.0411 / np.maximum(slowing, 1e-4)), 0.0)
    regen_kwh = (
        np.minimum(braking_n * recovered, most_n / vehicle.driveline_efficiency) * vehicle.efficiency * kwh_a_newton
    )
    auxiliaries_kwh = vehicle.auxiliary_kw * drive.seconds / 3600
    battery_kwh = driving_n * kwh_a_newton / vehicle.efficiency - regen_kwh + auxiliaries_kwh

    overflow_kwh = np.maximum.accumulate(np.maximum(-np.cumsum(battery_kwh) - room_kwh, 0.0))
    battery_kwh += np.diff(overflow_kwh, prepend=0.0)
    beyond = force_n > driving_n
    met = np.divide(driving_n, force_n, out=np.ones(len(v)), where=beyond)
    causes = {name: float(each @ (met * kwh_a_newton)) for name, each in forces_n.items()}
    causes["auxiliaries"] = float(auxiliaries_kwh.sum())
    causes["losses"] = float(battery_kwh.sum()) - sum(causes.values())
    totals = (regen_kwh.sum() - overflow_kwh[-1], braking_n @ kwh_a_newton, drive.seconds[beyond].sum())
    return Energy(battery_kwh, causes, *map(float, totals))
