"""From drives to energy, driving style and what they would do to the battery."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import UTC
from pathlib import Path
from typing import Any, Literal, TypeAlias

import numpy as np
import pandas as pd

from models.ageing.profile import Profile
from models.units import DAYS_PER_YEAR
from models.vehicle import aggressiveness
from models.vehicle.catalogue import CATALOGUE
from sizing.car.vehicle import ResolvedCar, resolve, vehicle_file
from sizing.errors import InputError
from sizing.notices import IGNORED_KEY, Code, Notice
from sizing.readers.table.files import locate
from sizing.readers.table.source import File, open_source
from sizing.readers.trips import CYCLES, Trip, cycle, cycle_named
from sizing.readers.trips.formats import read_log
from sizing.readers.trips.splitting import trips_in
from sizing.result import NOT_IN_JSON, CarResult
from sizing.result import Result as Result
from sizing.scenario.car import TripSection
from sizing.scenario.loading import Overrides, car_scenario, checked_section
from sizing.scenario.sections import FileSection
from sizing.site.files import options_of
from sizing.studies.battery_life import fade_under, no_life_range, outside_columns
from sizing.studies.provenance import car_provenance, with_keys, with_resolved_car
from sizing.studies.trip.calibration import VehicleFit, fit_to_logs
from sizing.studies.trip.figures import Driven, correlations, drive_through, means_by_class
from sizing.work.progress import Progress, reporting

Drivable: TypeAlias = "str | os.PathLike[str] | pd.DataFrame | pd.Series[float]"

TRIP_TOO_SHORT = Code("trip-too-short", "A trip is too short to rate its driving style.")
POOR_VEHICLE_FIT = Code("poor-vehicle-fit", "A fitted car misses the half of the log that it was not fitted to.")

_FITTED = "Rolling, drag and auxiliary power are fitted to the first half of a log."


@dataclass(frozen=True, eq=False, kw_only=True)
class Trips(CarResult):
    """The result of `trip`."""

    command = "trip"
    regeneration: str
    step_s: float
    cutoff_hz: float
    trips: pd.DataFrame = field(repr=False)
    by_length: pd.DataFrame = field(repr=False)
    correlations: dict[str, dict[str, Any]] | None
    mix: dict[str, Any] | None
    calibration: VehicleFit | None
    standing: dict[str, str] = field(repr=False)
    vehicle_toml: str | None = field(repr=False, metadata=NOT_IN_JSON)
    steps: pd.DataFrame = field(repr=False, metadata=NOT_IN_JSON)

    def _texts(self) -> dict[str, str]:
        return {"vehicle.toml": self.vehicle_toml} if self.vehicle_toml else {}


def vehicles() -> pd.DataFrame:
    """List the catalogue: a row for each car and parameter, with whether it is published, calibrated or assumed."""
    rows = [
        (name, key, value, entry.standing()[key])
        for name, entry in CATALOGUE.items()
        for key, value in vars(entry.vehicle()).items()
        if value is not None
    ]
    return pd.DataFrame(rows, columns=["vehicle", "parameter", "value", "standing"])


def _as_table(drive: "str | pd.DataFrame | pd.Series[float]") -> str | pd.DataFrame:
    """Turn a series of speeds, by time or by seconds, into a table. Its name may give the unit."""
    if not isinstance(drive, pd.Series):
        return drive
    table = drive.to_frame(f"speed ({drive.name or ''})")
    if isinstance(table.index, pd.TimedeltaIndex):
        table.index = table.index.total_seconds()
    return table if isinstance(table.index, pd.DatetimeIndex) else table.rename_axis("time_s").reset_index()


def _read(
    drives: Sequence[Drivable], settings: dict[str, Any], sources: dict[str, File], warnings: list[Notice]
) -> list[Trip]:
    column = settings.pop("column", None)
    section = checked_section(TripSection, settings, "--")
    trips = []
    problems: list[str] = []
    if unused := [key for key in settings if key not in (*FileSection.model_fields, "unit")]:
        warnings.append(IGNORED_KEY(f"{', '.join(unused)}: ignored, because each drive is worked out once, as it is."))
    for number, drive in enumerate(drives, 1):
        given = os.fspath(drive) if isinstance(drive, os.PathLike) else _as_table(drive)
        if isinstance(given, str) and not os.path.exists(locate(given, Path())):
            if name := cycle_named(given):
                trips.append(cycle(name))
            else:
                problems.append(f"There is no file {given}, and no such cycle. The cycles are {', '.join(CYCLES)}.")
            continue
        try:
            source = sources[f"trip {number}"] = open_source(given, Path(), section.sheet, "--")
            source.name = Path(source.name).name if isinstance(given, str) else f"table {number}"
            found, log_warnings = trips_in(read_log(source, options_of("--", section, UTC, column=column)))
        except InputError as error:
            problems += error.problems
            continue
        trips += found
        warnings += log_warnings
    if problems or not trips:
        raise InputError(*problems or ["Give a log, or a cycle such as wltc-3b."])
    return trips


def _style(trips: list[Trip], step_s: float, cutoff: float | str, warnings: list[Notice]) -> tuple[float, pd.DataFrame]:
    """Return the cutoff that all share, and each trip's own cutoff and aggressiveness."""
    if not 0.5 <= step_s <= 60:
        raise InputError(f"step = {step_s:g}: must be 0.5 to 60 seconds.")
    if cutoff not in ("amplitude", "variance") and (isinstance(cutoff, str) or not 0 < cutoff < 0.5 / step_s):
        raise InputError(
            f'cutoff = {cutoff}: must be "amplitude", "variance", or 0 to {0.5 / step_s:g} Hz at this step.'
        )
    speeds = {at: aggressiveness.moving_speeds(trip.drive, step_s) for at, trip in enumerate(trips)}
    for at in [at for at, each in speeds.items() if len(each) < aggressiveness.FEWEST_SAMPLES]:
        needed_s = aggressiveness.FEWEST_SAMPLES * step_s
        warnings.append(
            TRIP_TOO_SHORT(
                f"{trips[at].name} is too short to rate its driving style, which takes {needed_s:g} s of movement. "
                "It has no aggressiveness. For short trips, lower --step."
            )
        )
        del speeds[at]
    rule: Literal["amplitude", "variance"] = "variance" if cutoff == "variance" else "amplitude"
    own = {at: aggressiveness.cutoff_hz(each, step_s, rule) for at, each in speeds.items()}
    shared = max(own.values(), default=aggressiveness.CUTOFF_HZ) if isinstance(cutoff, str) else cutoff
    ripple = {at: aggressiveness.ripple_aggressiveness(each, step_s, shared) for at, each in speeds.items()}
    return shared, pd.DataFrame({"own_cutoff_hz": own, "ripple_aggressiveness": ripple}, range(len(trips)), dtype=float)


def _life(car: ResolvedCar, use: Profile | None, warnings: list[Notice]) -> dict[str, Any]:
    keys = ("cycles_to_end_of_life", "life_years", "life_years_low", "life_years_high")
    if use is None:
        return dict.fromkeys(keys, np.nan) | outside_columns(None)
    fade, ageing_warnings = fade_under(car.section.ageing_name, car.ageing, use, 1, car.life_spread)
    warnings += ageing_warnings
    return {key: getattr(fade, key) or np.nan for key in keys} | outside_columns(fade.outside_tested_range)


def _mix(car: ResolvedCar, driven: list[Driven], seed: int, warnings: list[Notice]) -> dict[str, Any] | None:
    """Work out the life under a year of one trip a day, drawn at random.

    Each day's recharge goes to where the next trip starts.
    """
    days = [each.day for each in driven if each.day]
    if len(days) < 2:
        return None
    drawn = [days[at] for at in np.random.default_rng(seed).integers(len(days), size=DAYS_PER_YEAR)]
    soc = []
    for day, after in zip(drawn, [*drawn[1:], drawn[0]], strict=True):
        soc += [day.soc[0], day.soc[1], after.soc[0]]
    year = Profile(*(np.concatenate(column) for column in zip(*drawn, strict=True)))
    return {"seed": seed, **_life(car, year._replace(soc=np.array([*soc, soc[0]])), warnings)}


def trip(
    drives: "Drivable | Sequence[Drivable]",
    vehicle: str | os.PathLike[str] = "nissan-leaf-40",
    overrides: Overrides = None,
    *,
    calibrate: bool = False,
    step_s: float = aggressiveness.STEP_S,
    cutoff: float | str = aggressiveness.CUTOFF_HZ,
    seed: int = 1,
    progress: Progress = None,
    **settings: Any,
) -> Trips:
    """Work out the energy, regeneration, SOC and driving style, for logs or built-in cycles.

    `vehicle` is a name from the catalogue or a vehicle file, and `overrides` changes its keys. With `calibrate` it is
    first fitted to the logs. `settings` are keys for the files, such as ``unit="mph"``.
    """
    changes = {f"vehicle.{key.removeprefix('vehicle.')}": value for key, value in (overrides or {}).items()}
    scenario = car_scenario({"vehicle": {"model": vehicle}}, changes)
    car = resolve(scenario)
    sources: dict[str, File] = {}
    warnings: list[Notice] = []
    if seed < 0:
        raise InputError(f"seed = {seed}: must be at least 0.")
    several = [drives] if isinstance(drives, str | os.PathLike | pd.DataFrame | pd.Series) else drives
    found = _read(several, settings, sources, warnings)
    warnings += no_life_range(car.section.ageing_table, "vehicle.ageing")
    cutoff_hz, style = _style(found, step_s, cutoff, warnings)
    used, calibration = fit_to_logs(car.vehicle, found) if calibrate else (car.vehicle, None)
    if calibration and abs(calibration.held_out_error) > 0.05:
        warnings.append(
            POOR_VEHICLE_FIT(
                f"The car was fitted to the first half of the log, and misses the energy of the second half by "
                f"{calibration.held_out_error * 100:+.0f} %. Use a longer log."
            )
        )
    driven = []
    lives = []
    for each in reporting(progress, found):
        driven.append(drive_through(each, used, car.section))
        lives.append(_life(car, driven[-1].day, warnings if len(found) == 1 else []))
        warnings += driven[-1].warnings
    table = pd.concat([pd.DataFrame([each.record for each in driven]), style, pd.DataFrame(lives)], axis=1)
    fitted = {key: value for key, value in vars(used).items() if value != getattr(car.vehicle, key)}
    as_run = with_keys(with_resolved_car(scenario, car), {"vehicle": fitted})
    steps = pd.concat([each.steps for each in driven], keys=range(1, len(found) + 1), names=["trip", None])
    return Trips(
        regeneration=used.regeneration,
        step_s=step_s,
        cutoff_hz=cutoff_hz,
        trips=table,
        by_length=means_by_class(table),
        correlations=correlations(table) if len(found) > 1 else None,
        mix=_mix(car, driven, seed, warnings),
        calibration=calibration,
        standing=car.standing | dict.fromkeys(fitted, "calibrated"),
        vehicle_toml=vehicle_file(car, used, _FITTED) if calibration else None,
        steps=steps.reset_index(0).reset_index(drop=True),
        warnings=tuple(dict.fromkeys(warnings)),
        scenario=as_run,
        provenance=car_provenance(as_run, car, sources, ("vehicle",)),
    )
