"""Split a log into its trips, each as steps of speed, acceleration and slope."""

import numpy as np
from numpy.typing import NDArray

from models.units import Floats
from models.vehicle.power import Drive, from_speeds
from sizing.errors import InputError
from sizing.notices import Code, Notice
from sizing.readers.globe import metres_between
from sizing.readers.trips import Trip
from sizing.readers.trips.formats import DriveLog
from sizing.wording import counted, figure

MAX_TRIPS = 50_000
MAX_KM = 1_000_000

_PAUSE_S = 120
_PARKED_S = 600
_CHARGED_SOC = 0.02
_CREEP_M_PER_S = 0.3
_FASTEST_M_PER_S = 100
_SHORTEST_KM = 0.05
_SMOOTHING_M = 200
_STEEPEST = 0.3


PAUSES_LEFT_OUT = Code("pauses-left-out", "Pauses within a trip's log are not counted.")


def _filled(seconds: Floats, values: Floats) -> Floats:
    known = np.isfinite(values)
    return np.asarray(np.interp(seconds, seconds[known], values[known]))


def _travelled_m(seconds: Floats, latitude: Floats, longitude: Floats) -> Floats:
    """Return the distance so far, without fixes that jump away and back, or that are only being held."""
    fixes = np.flatnonzero(np.isfinite(latitude + longitude))
    too_fast = metres_between(latitude[fixes], longitude[fixes]) > _FASTEST_M_PER_S * np.maximum(
        np.diff(seconds[fixes]), 3
    )
    fixes = fixes[~(np.append(too_fast, False) & np.append(False, too_fast))]
    metres = np.concatenate([[0], np.cumsum(metres_between(latitude[fixes], longitude[fixes]))])
    since_it_moved = seconds[fixes] - seconds[fixes][np.searchsorted(metres, metres)]
    fresh = (since_it_moved == 0) | (since_it_moved > 6)
    return np.asarray(np.interp(seconds, seconds[fixes][fresh], metres[fresh]))


def _in_order(log: DriveLog) -> tuple[Floats, dict[str, Floats]]:
    """Keep each time once, with no blanks, and no more than a sample a second: finer ones only add noise."""
    seconds, rows = np.unique(log.seconds[np.isfinite(log.seconds)], return_index=True)
    columns = {name: values[np.isfinite(log.seconds)][rows] for name, values in log.columns.items()}
    columns = {name: values for name, values in columns.items() if np.isfinite(values).sum() > 1}
    if "speed_m_per_s" not in columns:
        if np.isfinite(columns.get("latitude", np.nan) + columns.get("longitude", np.nan)).sum() < 2:
            raise InputError(
                f"{log.name} has fewer than two samples of speed or position at different times. Give a longer log."
            )
        columns["metres"] = _travelled_m(seconds, columns["latitude"], columns["longitude"])
    kept = np.unique(np.floor(seconds - seconds[0] + 1e-6), return_index=True)[1]
    columns = {name: _filled(seconds, values) for name, values in columns.items()}
    if len(kept) < 0.9 * len(seconds) and len(kept) > 1:
        even = seconds[0] + np.floor(seconds[kept] - seconds[0] + 1e-6)
        return even, {name: np.interp(even, seconds, values) for name, values in columns.items()}
    return seconds, columns


def _flat_drive(seconds: Floats, columns: dict[str, Floats]) -> Drive:
    if "metres" not in columns:
        return from_speeds(seconds, np.abs(columns["speed_m_per_s"]))
    # Central differences, over at least two seconds either way.
    early = np.maximum(seconds - 2, seconds[0])
    late = np.minimum(seconds + 2, seconds[-1])
    speeds = (np.interp(late, seconds, columns["metres"]) - np.interp(early, seconds, columns["metres"])) / (
        late - early
    )
    return from_speeds(seconds, speeds)._replace(speed_m_per_s=np.diff(columns["metres"]) / np.diff(seconds))


def _slope(drive: Drive, rise_m: Floats) -> Floats:
    """Return the slope, from the elevation averaged along the road.

    A satellite's is far too noisy from one sample to the next.
    """
    run_m = drive.speed_m_per_s * drive.seconds
    along = np.concatenate([[0], np.cumsum(run_m)])
    height = np.concatenate([[0], np.cumsum(rise_m)])
    marks = np.linspace(0, along[-1], int(np.clip(along[-1] / 10, 2, 5e6)) + 1)
    half = min(int(_SMOOTHING_M / 2 / marks[1]), len(marks) - 1)
    # Mirrored through its end points, so that the trip's whole rise is kept.
    padded = np.pad(np.interp(marks, along, height), 2 * half, mode="reflect", reflect_type="odd")
    for _ in range(2):
        padded = np.convolve(padded, np.full(2 * half + 1, 1 / (2 * half + 1)), "valid")
    smooth_rise_m = np.diff(np.interp(along, marks, padded))
    return np.asarray(np.clip(smooth_rise_m / np.maximum(run_m, 1e-6), -_STEEPEST, _STEEPEST))


def _runs_of(flags: NDArray[np.bool_]) -> NDArray[np.intp]:
    """Return a number for each step, which rises wherever the flag changes."""
    return np.cumsum(np.diff(flags, prepend=flags[0]))


def _classify(drive: Drive, columns: dict[str, Floats]) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """Flag the steps that are pauses in the logging, and those that lie between trips."""
    silent = drive.seconds > max(_PAUSE_S, 5 * np.median(drive.seconds))
    # Positions tell how far the car went while the log was silent, as in a tunnel. Speeds do not.
    paused = silent & ((drive.speed_m_per_s < 2) | (drive.seconds > _PARKED_S) | ("metres" not in columns))
    still = paused | (drive.speed_m_per_s < _CREEP_M_PER_S)
    stop = _runs_of(still)
    charged = np.bincount(stop, np.diff(columns.get("soc", np.zeros(len(stop) + 1)))) > _CHARGED_SOC
    plugged = columns.get("plugged", np.zeros(len(stop) + 1)) > 0
    plugged = np.bincount(stop, plugged[1:] | plugged[:-1]) > 0
    return paused, still & ((np.bincount(stop, drive.seconds) >= _PARKED_S) | charged | plugged)[stop]


def _trip(name: str, drive: Drive, columns: dict[str, Floats], steps: NDArray[np.intp]) -> Trip:
    def means(key: str) -> Floats:
        return (columns[key][steps] + columns[key][steps + 1]) / 2

    drive = Drive(*(each[steps] for each in drive))
    if "grade" in columns:
        drive = drive._replace(slope=np.sin(np.arctan(means("grade"))))
    elif "elevation_m" in columns:
        drive = drive._replace(slope=_slope(drive, columns["elevation_m"][steps + 1] - columns["elevation_m"][steps]))
    soc = columns["soc"][np.append(steps[0], steps + 1)] if "soc" in columns else None
    return Trip(name, drive, soc, means("battery_kw") * drive.seconds / 3600 if "battery_kw" in columns else None)


def trips_in(log: DriveLog) -> tuple[list[Trip], list[Notice]]:
    """Split a log into trips.

    A trip ends where the car charges, or stands for ten minutes. Shorter pauses in the log are left out.
    """
    seconds, columns = _in_order(log)
    drive = _flat_drive(seconds, columns)
    paused, between = _classify(drive, columns)
    if (fastest := drive.speed_m_per_s[~paused].max(initial=0)) > _FASTEST_M_PER_S:
        raise InputError(f"{log.name} reaches {figure(fastest * 3.6)} km/h. Check the units of its speed and its time.")
    driven = np.flatnonzero(~paused & ~between)
    groups = np.split(driven, np.flatnonzero(np.diff(_runs_of(between)[driven])) + 1)
    groups = [steps for steps in groups if drive.speed_m_per_s[steps] @ drive.seconds[steps] >= _SHORTEST_KM * 1000]
    if not groups:
        raise InputError(
            f"{log.name} shows no movement: the car never covers {_SHORTEST_KM * 1000:g} m in one go. "
            "Check the units of its speed and its time."
        )
    if len(groups) > MAX_TRIPS or drive.speed_m_per_s[driven] @ drive.seconds[driven] > MAX_KM * 1000:
        raise InputError(
            f"{log.name} passes the limit of {MAX_TRIPS:,} trips and {MAX_KM:,} km. "
            "Check the unit of its time, or give a shorter log."
        )
    if "battery_kw" in columns and columns["battery_kw"][driven] @ drive.seconds[driven] < 0:
        columns["battery_kw"] = -columns["battery_kw"]  # Loggers disagree on the sign of a discharge.
    warnings = list(log.warnings)
    if lost := (paused & ~between).sum():
        warnings.append(
            PAUSES_LEFT_OUT(
                f"{log.name} has {counted(lost, 'pause')} in its log, of {drive.seconds[paused & ~between].sum():,.0f} "
                "seconds in all. That time is left out, and so is any driving in it."
            )
        )
    names = [log.name] if len(groups) == 1 else [f"{log.name} #{number}" for number in range(1, len(groups) + 1)]
    return [_trip(name, drive, columns, steps) for name, steps in zip(names, groups, strict=True)], warnings
