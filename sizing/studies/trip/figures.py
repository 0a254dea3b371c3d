"""The figures of one trip, and what many trips show together."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from dispatch.routine import daily_cycle
from models.ageing.profile import Profile
from models.vehicle.catalogue import Vehicle
from models.vehicle.power import Energy, energy
from sizing.notices import Code, Notice
from sizing.readers.trips import Trip
from sizing.scenario.car import VehicleSection

_USUAL_SOC = 0.9
_ACCEPTED_SOC_ERROR = 0.05

TRIP_UNFINISHED = Code("trip-unfinished", "The battery runs out before the trip ends.")
MOTOR_TOO_WEAK = Code("motor-too-weak", "The motor cannot follow the logged speed.")
SOC_MISMATCH = Code("soc-mismatch", "The modelled state of charge is far from the logged one.")
NO_REGENERATION_DOWNHILL = Code(
    "no-regeneration-downhill", "The published rule recovers nothing on this trip's descents."
)


_RELATED = ("kwh_per_100km", "regen_kwh_per_km", "cycles_to_end_of_life")
_FEWEST = 3


class Driven(NamedTuple):
    """One trip as the car drives it."""

    record: dict[str, Any]
    steps: pd.DataFrame
    day: Profile | None
    """The trip and its recharge as a day's use. None if the battery cannot finish it."""
    warnings: list[Notice]


def _ratio(top: float, bottom: float) -> float | None:
    return top / bottom if bottom > 0 else None


def _warnings(
    trip: Trip, vehicle: Vehicle, used: Energy, record: dict[str, Any], steps: pd.DataFrame
) -> Iterator[Notice]:
    if not record["finished"]:
        empty_km = steps["distance_km"][steps["soc"] < 0].iloc[0]
        yield TRIP_UNFINISHED(
            f"{trip.name}: the battery cannot finish this trip, which takes {record['energy_kwh']:,.1f} kWh. "
            f"It starts at {record['soc_start'] * 100:.0f} %, and is empty after {empty_km:,.1f} of "
            f"{record['distance_km']:,.1f} km. Check vehicle.soc_initial and vehicle.battery_kwh.",
            "vehicle.soc_initial",
        )
    if used.beyond_motor_s > 0.01 * record["duration_s"]:
        yield MOTOR_TOO_WEAK(
            f"{trip.name}: for {used.beyond_motor_s:.0f} s the motor cannot keep up, so the energy is too low. "
            "Check vehicle.motor_kw and the unit of the speed.",
            "vehicle.motor_kw",
        )
    if (record["soc_mean_error"] or 0) > _ACCEPTED_SOC_ERROR:
        yield SOC_MISMATCH(
            f"{trip.name}: the modelled state of charge is off from the logged one by "
            f"{record['soc_mean_error'] * 100:.0f} % of the battery on average. To fit the car to the log, "
            "add --calibrate."
        )
    if vehicle.regeneration == "published" and trip.drive.slope.any():
        better = energy(replace(vehicle, regeneration="braking-force"), trip.drive).regen_kwh
        if better - used.regen_kwh > 0.05 * abs(record["energy_kwh"]):
            yield NO_REGENERATION_DOWNHILL(
                f"{trip.name}: the published rule for braking recovers no energy on steady descents, so the energy is "
                'too high. Try --set regeneration="braking-force".',
                "vehicle.regeneration",
            )


def drive_through(trip: Trip, vehicle: Vehicle, car: VehicleSection) -> Driven:
    """Work out a trip's energy and state of charge, step by step and in all."""
    drive = trip.drive
    capacity_kwh = vehicle.battery_kwh
    unstated = _USUAL_SOC if trip.logged_soc is None else min(float(trip.logged_soc[0]), 1.0)
    soc_start = unstated if car.soc_initial is None else car.soc_initial
    used = energy(vehicle, drive, (1 - soc_start) * capacity_kwh)
    flat_kwh = float(energy(vehicle, drive._replace(slope=0 * drive.slope)).battery_kwh.sum())
    kwh = float(used.battery_kwh.sum())
    km = drive.distance_km
    seconds = float(drive.seconds.sum())
    soc = soc_start - np.cumsum(used.battery_kwh) / capacity_kwh
    errors = None if trip.logged_soc is None else (soc - soc_start) - (trip.logged_soc[1:] - trip.logged_soc[0])
    record = {
        "name": trip.name,
        "length_class": length_class(km),
        "distance_km": km,
        "duration_s": seconds,
        "mean_speed_km_per_h": km / seconds * 3600,
        "energy_kwh": kwh,
        "kwh_per_100km": kwh / km * 100,
        "range_km": _ratio(capacity_kwh * km, kwh),
        "range_without_slopes_km": _ratio(capacity_kwh * km, flat_kwh),
        **{f"{cause}_kwh": value for cause, value in used.by_cause_kwh.items()},
        "regen_kwh": used.regen_kwh,
        "regen_kwh_per_km": used.regen_kwh / km,
        "regen_kwh_per_h": used.regen_kwh / seconds * 3600,
        "regen_over_braking": _ratio(used.regen_kwh, used.braking_kwh),
        "soc_start": soc_start,
        "soc_end": max(float(soc[-1]), 0.0),
        "finished": bool(soc.min() >= 0),
        "measured_kwh": None if trip.logged_kwh is None else float(trip.logged_kwh.sum()),
        "soc_mean_error": None if errors is None else float(np.average(np.abs(errors), weights=drive.seconds)),
        "soc_mean_squared_error": None if errors is None else float(np.average(errors**2, weights=drive.seconds)),
    }
    run_m = drive.speed_m_per_s * drive.seconds
    steps = pd.DataFrame(
        {
            "time_s": np.cumsum(drive.seconds),
            "distance_km": np.cumsum(run_m) / 1000,
            "speed_km_per_h": drive.speed_m_per_s * 3.6,
            "rise_m": np.cumsum(run_m * drive.slope),
            "battery_kw": used.battery_kwh / drive.seconds * 3600,
            "soc": soc,
            "logged_soc": np.nan if trip.logged_soc is None else trip.logged_soc[1:],
        }
    )
    fall = (seconds / 3600, kwh / capacity_kwh)
    day = daily_cycle(soc_start, [fall], car.temperature_c) if record["finished"] else None
    warnings = list(_warnings(trip, vehicle, used, record, steps))
    return Driven(record, steps.assign(soc=np.maximum(soc, 0.0)), day, warnings)


def length_class(distance_km: float) -> str:
    """Return whether a trip is short, medium or long."""
    return "short" if distance_km < 10 else "long" if distance_km > 30 else "medium"


def means_by_class(trips: pd.DataFrame) -> pd.DataFrame:
    """Return the mean figures of the short, the medium and the long trips."""
    columns = ["distance_km", "mean_speed_km_per_h", "ripple_aggressiveness", *_RELATED]
    groups = trips.astype(dict.fromkeys(columns, float)).groupby("length_class")
    means = groups[columns].mean().assign(count=groups.size())
    return means.loc[[name for name in ("short", "medium", "long") if name in means.index]].reset_index()


def _correlation(pairs: pd.DataFrame) -> float | None:
    varies = len(pairs) >= _FEWEST and bool((np.ptp(pairs.to_numpy(), axis=0) > 1e-12).all())
    return float(pairs.corr().to_numpy()[0, 1]) if varies else None


def correlations(trips: pd.DataFrame) -> dict[str, dict[str, Any]]:
    """Correlate ripple aggressiveness with each figure, and again without the tenth that lie farthest from the line."""
    found = {}
    for name in _RELATED:
        pairs = trips[["ripple_aggressiveness", name]].astype(float).dropna()
        whole = _correlation(pairs)
        farthest = pairs.index[:0]
        if whole is not None and len(pairs) > _FEWEST:
            x, y = pairs.to_numpy().T
            off_the_line = np.abs(y - np.polyval(np.polyfit(x, y, 1), x))
            farthest = pairs.index[np.argsort(-off_the_line)[: max(len(pairs) // 10, 1)]]
        found[name] = {
            "r": whole,
            "count": len(pairs),
            "r_without_outliers": _correlation(pairs.drop(farthest)) if len(farthest) else None,
            "count_without_outliers": len(pairs) - len(farthest),
            "outliers": trips.loc[farthest, "name"].tolist(),
        }
    return found
