"""What the readers make of a file."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from models.units import HOURS_PER_YEAR as HOURS_PER_YEAR
from sizing.errors import InputError, suggest
from sizing.notices import Code as Code
from sizing.notices import Notice
from sizing.readers.load import GenerationError
from sizing.readers.load import read_load as read_load
from sizing.readers.load.appliances import peaks_of as peaks_of
from sizing.readers.meter import read_pv as read_pv
from sizing.readers.meter.bills import ASSUMED_SHAPE as ASSUMED_SHAPE
from sizing.readers.prices import PRICE_UNITS
from sizing.readers.prices import read_prices as read_prices
from sizing.readers.series import plausible as plausible
from sizing.readers.series.column import FileSeries as FileSeries
from sizing.readers.series.gaps import gap_spans
from sizing.readers.series.recording import VALUE as VALUE
from sizing.readers.series.recording import Recording
from sizing.readers.series.years import share_their_years, trim, whole_years
from sizing.readers.series.zones import standard_time
from sizing.readers.table.options import Options
from sizing.readers.table.source import File, Openable, open_source
from sizing.readers.table.units import UNITS
from sizing.readers.trips.formats import SPEED_UNITS, read_log
from sizing.readers.trips.splitting import trips_in
from sizing.result import NOT_IN_JSON, SPREAD_IN_JSON, Result
from sizing.scenario.generation import WeatherSection
from sizing.scenario.loading import checked_section
from sizing.site.files import columns_of, options_of
from sizing.studies.inspect.facts import (
    NOT_READY_FOR_SIZING,
    generation_facts,
    load_facts,
    price_facts,
    values_as_read,
    weather_facts,
)
from sizing.studies.inspect.facts import Reading as Reading
from sizing.studies.inspect.facts import _power_facts as _power_facts
from sizing.studies.inspect.facts import total_of as total_of
from sizing.studies.inspect.kinds import guess_kind
from sizing.studies.provenance import hashes, head


@dataclass(frozen=True, eq=False, kw_only=True)
class Inspection(Result):
    """The result of `inspect`: a file as it is read."""

    command = "inspect"
    kind: str
    format: str
    rows: int
    step_minutes: float
    timezone: str | None
    start: str | None
    end: str | None
    missing: int
    """The number of steps with no value."""
    gaps: tuple[dict[str, str], ...]
    facts: dict[str, Any] = field(metadata=SPREAD_IN_JSON)
    """Totals and settings that depend on the kind."""
    data: pd.DataFrame = field(repr=False, metadata=NOT_IN_JSON)
    used: tuple[str, ...] = ()
    """The file's columns, kinds of row and blocks that were read."""
    ignored: tuple[str, ...] = ()
    """All its others."""
    file_name: str = field(default="", metadata=NOT_IN_JSON)


def _drive(source: File, options: Options, provenance: dict[str, Any]) -> Inspection:
    log = read_log(source, options)
    trips, warnings = trips_in(log)
    seconds, speed = (np.concatenate([each.drive[column] for each in trips]) for column in (0, 1))
    return Inspection(
        kind="trip",
        format=log.format,
        rows=len(log.seconds),
        step_minutes=float(np.median(np.diff(np.unique(log.seconds[np.isfinite(log.seconds)])))) / 60,
        timezone=None,
        start=None,
        end=None,
        missing=int(np.isnan(log.columns.get("speed_m_per_s", log.columns.get("latitude", log.seconds))).sum()),
        gaps=(),
        facts={
            "trips": len(trips),
            "distance_km": seconds @ speed / 1000,
            "duration_s": seconds.sum(),
            "top_km_per_h": speed.max() * 3.6,
        },
        data=pd.DataFrame({"time_s": np.cumsum(seconds), "speed_km_per_h": speed * 3.6}),
        used=log.used,
        ignored=log.ignored,
        warnings=tuple(warnings),
        file_name=source.name,
        provenance=provenance,
    )


_KINDS = {"weather": weather_facts, "load": load_facts, "generation": generation_facts, "prices": price_facts}
_OTHER_NAMES = {"price": "prices", "trips": "trip", "pv": "generation"}
_UNITS = {
    "weather": [],
    "trip": list(SPEED_UNITS),
    "load": [name for name, unit in UNITS.items() if "W" in name and not unit.per_kwp],
    "generation": [name for name in UNITS if "W" in name],
    "prices": list(PRICE_UNITS),
}


def _fitness_for_sizing(recording: Recording, options: Options) -> list[Notice]:
    first = str(recording.data.columns[0])
    zone = standard_time(recording.times.tz or UTC)
    try:
        main = trim(recording.showing({first: first}))
        return list(whole_years(main, zone, options, share_their_years([main])).warnings)
    except InputError as error:
        return [*recording.warnings, NOT_READY_FOR_SIZING(f"Not ready for sizing: {error}")]


def inspect(
    file: Openable,
    *,
    kind: str | None = None,
    column: str | int | Sequence[str | int] | None = None,
    unit: str | None = None,
    timezone: str | None = None,
    **settings: Any,
) -> Inspection:
    """Report the format, zone, step, span, gaps and totals of a file, over its rows as they are.

    `settings` are the other keys that a scenario takes beside `file`, such as ``decimal=","``. Several columns are
    added up.
    """
    cumulative = settings.pop("cumulative", None)
    given = {key: value for key, value in {"timezone": timezone, **settings}.items() if value is not None}
    section = checked_section(WeatherSection, given, "--")
    source = open_source(file, Path(), section.sheet, "--")
    columns = columns_of(column)
    is_guessed = kind is None
    kind = _OTHER_NAMES.get(kind or "", kind) or guess_kind(source, next(iter(columns), None), unit)
    if kind not in _UNITS:
        raise InputError(f'--kind "{kind}": not known. {suggest(kind, _UNITS)}', keys=["--kind"])
    units = {name.lower(): name for name in _UNITS[kind]}
    if unit is not None and unit.lower() not in units:
        raise InputError(
            f'--unit "{unit}" is not one for {kind}. {suggest(unit, _UNITS[kind]) if units else "Leave it out."}',
            keys=["--unit"],
        )
    options = options_of(
        "--",
        section,
        UTC,
        column=columns,
        unit=unit and units[unit.lower()],
        cumulative=cumulative,
        follows_clock=kind == "load",
    )
    provenance = {**head(), "scenario": {}, "inputs": hashes({"file": source})}
    if kind == "trip":
        return _drive(source, options, provenance)
    try:
        recording, facts, warnings = _KINDS[kind](source, options)
    except GenerationError:
        if not is_guessed:
            raise
        kind = "generation"
        options = replace(options, follows_clock=False)
        recording, facts, warnings = generation_facts(source, options)
    data = values_as_read(recording)
    missing = data.iloc[:, 0].isna().to_numpy()
    if missing.all():
        raise InputError(f"{source.name} has no values for {data.columns[0]}.")
    warnings += recording.warnings if kind == "prices" else _fitness_for_sizing(recording, options)
    return Inspection(
        kind=kind,
        format=recording.format,
        rows=recording.rows,
        step_minutes=recording.step_minutes,
        timezone=str(recording.times.tz),
        start=data.index[0].isoformat(),
        end=(data.index[-1] + pd.Timedelta(minutes=recording.step_minutes)).isoformat(),
        missing=int(missing.sum()),
        gaps=tuple({"first": a.isoformat(), "last": b.isoformat()} for a, b in gap_spans(data.index, missing)[:100]),
        facts=facts,
        data=data.rename_axis("time").reset_index(),
        used=recording.used,
        ignored=recording.ignored,
        warnings=tuple(dict.fromkeys(warnings)),
        file_name=source.name,
        provenance=provenance,
    )
