"""A scenario's trips as absences in the week, each with its energy."""

from collections.abc import Iterator
from datetime import UTC
from itertools import pairwise
from typing import NamedTuple

from dispatch.routine import WEEK_H, Absence
from models.vehicle.power import Drive, energy
from sizing.car.vehicle import ResolvedCar
from sizing.errors import InputError
from sizing.notices import Notice
from sizing.readers.table.calendar import hour_of, weekdays_of
from sizing.readers.table.source import File, open_source
from sizing.readers.trips import cycle
from sizing.readers.trips.formats import read_log
from sizing.readers.trips.splitting import trips_in
from sizing.scenario.car import CarScenario, TripSection
from sizing.scenario.sections import ignored
from sizing.site.files import options_of

_FIRST_LEAVE_H = 8.0
_MEAN_KM_PER_H = 46.5
"""That of the WLTC, for a trip that is given by its distance or its energy alone."""
_USUAL_KWH_PER_KM = 0.16


class _Measured(NamedTuple):
    """One repeat of a trip."""

    kwh: float
    km: float | None
    hours: float
    """The time of driving."""


def _driven(drives: list[Drive], car: ResolvedCar) -> _Measured:
    return _Measured(
        kwh=sum(float(energy(car.vehicle, drive).battery_kwh.sum()) for drive in drives),
        km=sum(drive.distance_km for drive in drives),
        hours=sum(float(drive.seconds.sum()) for drive in drives) / 3600,
    )


def _stated(trip: TripSection, car: ResolvedCar) -> _Measured:
    """Measure a trip that is given by its distance, its energy or both."""
    km = trip.distance_km
    kwh = trip.energy_kwh
    if kwh is None:
        assert km is not None
        if trip.kwh_per_100km:
            kwh = km * trip.kwh_per_100km / 100
        else:
            wltc = cycle("wltc-3b").drive
            kwh = km * _driven([wltc], car).kwh / wltc.distance_km
    elif km is None and trip.kwh_per_100km:
        km = kwh / trip.kwh_per_100km * 100
    likely_km = kwh / _USUAL_KWH_PER_KM if km is None else km
    return _Measured(kwh, km, max(likely_km / _MEAN_KM_PER_H, 0.1))


def _measure(trip: TripSection, car: ResolvedCar, source: File | None, warnings: list[Notice]) -> _Measured:
    if trip.cycle or source or (trip.energy_kwh is not None and trip.distance_km is not None):
        warnings += ignored("trips", trip, ["kwh_per_100km"], "that trip's energy is given in another way")
    if source:
        found, log_warnings = trips_in(read_log(source, options_of("trips.", trip, UTC)))
        warnings += log_warnings
        return _driven([each.drive for each in found], car)
    return _driven([cycle(trip.cycle).drive], car) if trip.cycle else _stated(trip, car)


def _clashes(week: list[Absence]) -> Iterator[str]:
    next_week = [each._replace(leave_h=each.leave_h + WEEK_H) for each in week[:1]]
    for first, second in pairwise([*week, *next_week]):
        if first.back_h > second.leave_h + 1e-9:
            yield (
                f"trips: number {second.number} leaves before number {first.number} is back. Mend leave, back or days."
            )


def absences(
    scenario: CarScenario, car: ResolvedCar, sources: dict[str, File], warnings: list[Notice]
) -> list[Absence]:
    """Return the week's trips, in order from Monday. The logs that it opens go into `sources`."""
    week = []
    free_from_h = dict.fromkeys(range(7), _FIRST_LEAVE_H)
    for number, trip in enumerate(scenario.trips, 1):
        if trip.file is not None:
            sources[f"trips.{number}"] = open_source(trip.file, scenario.folder, trip.sheet, "trips.")
        kwh, km, hours = _measure(trip, car, sources.get(f"trips.{number}"), warnings)
        if kwh * trip.repeats > car.battery_kwh:
            raise InputError(
                f"trips, number {number}: it takes {kwh * trip.repeats:,.1f} kWh, and the battery holds "
                f"{car.battery_kwh:g}. The car cannot finish it, and charging on the way is not modelled. "
                "Give only the energy that is charged at home, as energy_kwh."
            )
        for day in weekdays_of(trip.days):
            leave_h = free_from_h[day] if trip.leave is None else hour_of(trip.leave)
            away_h = hours * trip.repeats if trip.back is None else (hour_of(trip.back) - leave_h) % 24 or 24
            free_from_h[day] = leave_h + away_h
            start = 24 * day + leave_h
            week.append(
                Absence(start, start + away_h, kwh * trip.repeats, km and km * trip.repeats, trip.soc_at_leave, number)
            )
    week.sort(key=lambda each: each.leave_h)
    if clashes := list(dict.fromkeys(_clashes(week))):
        raise InputError(*clashes)
    return week
