"""Read a load from a list of appliances, or from what a meter, a logger or a bill gives."""

from dataclasses import replace

import numpy as np
import pandas as pd

from sizing.errors import InputError
from sizing.notices import Code, PlainWords, Rank, Severity
from sizing.readers.load import appliances
from sizing.readers.load.appliance_list import ApplianceList, appliances_in
from sizing.readers.meter import bills, is_dark_at_night, is_meter_format, read_meter
from sizing.readers.meter.words import PRODUCED, Role
from sizing.readers.series.column import FileSeries
from sizing.readers.series.recording import TYPICAL_YEAR, VALUE, Recording, record_undated
from sizing.readers.table.options import Options
from sizing.readers.table.source import File
from sizing.readers.table.units import UNITS
from sizing.readers.weather import weather_reader

SIGN_TURNED = Code("sign-turned", "A load is negative throughout, and is read with its sign turned.")
LIKE_GENERATION = Code(
    "like-generation",
    "What is read as a load has the name or the shape of generation.",
    rank=Rank(Severity.GRAVE, 100),
    for_clients=PlainWords("The load looks like solar output.", "Check that the right column is read."),
)


class GenerationError(InputError):
    """The error when a file that was given as a load holds generation."""


def from_appliances(name: str, listed: ApplianceList, options: Options) -> FileSeries:
    """Build a year's load from a list of appliances.

    It is shown as the day, the week from a Monday, or the year after which it repeats.
    """
    schedules = tuple(appliances.schedule_of(name, appliance) for appliance in listed.appliances)
    step = appliances.step_minutes(schedules)
    clock = pd.date_range(str(TYPICAL_YEAR), str(TYPICAL_YEAR + 1), freq=f"{step}min", inclusive="left")
    year = pd.DataFrame({VALUE: appliances.power_kw(schedules, clock, step)})
    recording = record_undated(name, year, options.zone or options.local_zone, options)
    a_day = 1440 // recording.step_minutes
    shown = recording.data
    if all(schedule.months.all() for schedule in schedules):
        weekly = any(np.ptp(schedule.weekdays) for schedule in schedules)
        monday = -clock[0].day_of_week % 7
        shown = shown.iloc[monday * a_day : (monday + 7) * a_day] if weekly else shown.iloc[:a_day]
    recording = replace(
        recording, format="appliance list", rows=len(schedules), as_read=shown, used=listed.used, ignored=listed.ignored
    )
    warnings = (*listed.warnings, *appliances.notices_of(name, schedules))
    return FileSeries(recording.with_warnings(*warnings), None, UNITS["kW"], appliances=schedules)


def from_months(name: str, monthly_kwh: list[float], options: Options) -> FileSeries:
    """Build a year's load from twelve monthly totals, each spread evenly over its month."""
    zone = options.zone or options.local_zone
    recording, periods = bills.spread_evenly(name, *bills.typical_months(), np.array(monthly_kwh), zone)
    return FileSeries(replace(recording, typical=True), None, UNITS["kWh"], periods=periods)


def right_way_up(series: FileSeries, what: str = "the load") -> FileSeries:
    """Turn the sign of a series that is never positive. Some inverters log what is consumed as a negative power."""
    recording = series.recording
    values = recording.data[VALUE][np.isfinite(recording.data[VALUE])]
    if not values.min() < 0 >= values.max() or recording.as_read is not None:
        return series
    notice = SIGN_TURNED(f"{recording.name} is never above zero, so its negative values are read as {what}.")
    turned = recording.data.mask(np.isfinite(recording.data), 0 - recording.data)
    recording = replace(recording, data=turned, highest=None, total=recording.total and -recording.total)
    return series._replace(recording=recording.with_warnings(notice))


def _has_a_hump(recording: Recording) -> bool:
    """Return whether the mean day takes four hours or more to rise to its top, and as long to fall."""
    by_hour = recording.data[VALUE].clip(lower=0).groupby(recording.times.hour).mean().to_numpy()
    around = np.roll(by_hour, 4 - by_hour.argmax())[:9]
    return len(by_hour) == 24 and bool((np.diff(around[:5]) > 0).all() and (np.diff(around[4:]) < 0).all())


def read_load(source: File, options: Options) -> FileSeries:
    """Read a load file of any kind, and check that it does not hold generation."""
    if not is_meter_format(source):
        if weather_reader(source) and not (options.column and source.table.called(options.column)):
            raise InputError(f"{source.name} is a weather file, not a load.")
        if listed := appliances_in(source.rows, options):
            return from_appliances(source.name, listed, options)
    series, role = read_meter(source, "load", options)
    if role is Role.UNNAMED and is_dark_at_night(series.recording) and _has_a_hump(series.recording):
        message = f"{source.name} is zero every night and rises and falls with the day, as PV output does."
        notice = LIKE_GENERATION(f"{message} It is read as the load. If it is generation, give it as pv.file.")
        return series._replace(recording=series.recording.with_warnings(notice))
    if role not in PRODUCED:
        return right_way_up(series)
    key = options.key("column")
    called = f'{source.name}: "{series.recording.used[-1]}" is called {role.value}'
    if options.column is None and (is_dark_at_night(series.recording) or role is Role.GENERATION):
        raise GenerationError(
            f"{called}, so it is not a load. Give it as pv.file. If it is a load, set {key} to it.",
            keys=[key, "pv.file"],
        )
    notice = LIKE_GENERATION(f"{called}, but is read as the load. Make sure that it is one.", key)
    return series._replace(recording=series.recording.with_warnings(notice))
