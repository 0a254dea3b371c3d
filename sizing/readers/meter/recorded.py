"""Turn one channel into power on even steps, and several into their sum."""

import math
from dataclasses import replace
from datetime import UTC, tzinfo

import numpy as np
import pandas as pd

from models.units import DAYS_PER_YEAR, Floats
from sizing.errors import InputError
from sizing.notices import ASSUMED_UNIT, Code, Notice, PlainWords, Rank, Severity
from sizing.readers.meter import bills, registers
from sizing.readers.meter.channel import Channel, MeterFile
from sizing.readers.meter.words import says_energy, says_register
from sizing.readers.series.column import FileSeries, stated_unit
from sizing.readers.series.elapsed import elapsed_seconds
from sizing.readers.series.gaps import GAPS_FILLED
from sizing.readers.series.recording import (
    ASSUMED_STAMPS,
    VALUE,
    Recording,
    check_span,
    instants,
    one_step_late,
    record,
    record_undated,
    undated_clock,
    when,
)
from sizing.readers.table.calendar import parse_clock
from sizing.readers.table.layout import Table
from sizing.readers.table.options import Options
from sizing.readers.table.source import File, Frame
from sizing.readers.table.stamps import END, ROWS_OF_A_DAY, Stamps
from sizing.readers.table.units import UNITS, Unit
from sizing.wording import counted

HISTORY = "Home Assistant"
_MOST_KWH_IN_A_ROW = 50

TYPICAL_DAY = Code(
    "typical-day",
    "One day of load stands for every day of the year.",
    rank=Rank(Severity.COSTLY, 320),
    for_clients=PlainWords("One day of use stands for the whole year.", "Check that it is a day of the hard season."),
    advice="Check that it is a day of the hard season.",
)


def _order_of_the_day(table: Table, options: Options) -> Floats:
    """Return a key that sorts a typical day's rows.

    A typical day may be listed from any hour, backward, or by the ends of its intervals.
    """
    for column, kind in enumerate(table.kinds):
        clocks = [parse_clock(cell.split("-")[0].strip()) for cell in table.cells(column)]
        seconds = np.array([clock.seconds for clock in clocks if clock])
        is_time = kind == "clock" or table.matching(r"^(hours?|horas?|hr|h|time)\b", [column])
        if is_time and len(set(seconds)) == len(table.rows):
            ends = options.stamps == "end" if options.stamps else bool(table.matching(END, [column]))
            return (seconds - 1) % 86400 if ends else seconds
    return np.arange(len(table.rows), dtype=float)


class ChannelRecorder:
    """A converter of channels to power on even steps. It knows what all of a file's channels share."""

    def __init__(self, source: File, contents: MeterFile, wanted: str, options: Options) -> None:
        self.source = source
        self.contents = contents
        self.wanted = wanted
        self.options = options
        self.name = source.name

    def _assumed(self, channel: Channel, unit: str) -> tuple[Unit, list[Notice]]:
        key = self.options.key("unit")
        message = f'{self.name}: "{channel.label}" has no unit, and is read in {unit}. If that is wrong, set {key}.'
        return UNITS[unit], [ASSUMED_UNIT(message, key)]

    def _unit_of_rows(self, channel: Channel, minutes: float) -> tuple[Unit, list[Notice]]:
        """Infer a unit that the file does not state.

        Over an hour, kW and kWh are the same number. Else only a meter's layout or words can tell.
        """
        if isinstance(self.source, Frame):
            return UNITS["kW"], []
        if minutes == 60:
            return self._assumed(channel, "kW")
        values = channel.values[np.isfinite(channel.values)]
        like_kwh = minutes >= 5 and (values % 1).any() and values.mean() < _MOST_KWH_IN_A_ROW
        is_utilitys = self.contents.format == "a day a row" or (
            self.contents.in_intervals and says_energy(channel.label)
        )
        if like_kwh and is_utilitys:
            return self._assumed(channel, "kWh")
        raise InputError(
            f'{self.name}: "{channel.label}" has no unit. Set {self.options.key("unit")} to "kW" or "W" for power, '
            'or to "kWh" or "Wh" for the energy in each step.',
            keys=[self.options.key("unit")],
        )

    def _readings(self, channel: Channel, stamps: Stamps) -> "pd.Series[float]":
        times = instants(stamps, pd.DataFrame(channel.values), self._zone(channel), self.options).times
        return pd.Series(channel.values, times).sort_index(kind="stable")

    def _zone(self, channel: Channel) -> tzinfo:
        return channel.zone or self.options.zone or self.options.local_zone

    def is_register(self, channel: Channel) -> bool:
        """Return whether the channel is a running total: as the user or the format says, or by its values."""
        unit = UNITS.get(self.options.unit or "") or channel.unit
        stamps = channel.stamps
        options = self.options
        if options.cumulative and (stamps is None or (unit and not unit.is_energy)):
            raise InputError(
                f"{options.key('cumulative')} needs dates in {self.name}, and a unit of energy. Add the dates, or set "
                f'{options.key("unit")} to a unit such as "kWh".',
                keys=[options.key("cumulative"), options.key("unit")],
            )
        if (stated := channel.cumulative if options.cumulative is None else options.cumulative) is not None:
            return stated
        if stamps is None or (not unit.is_energy if unit else isinstance(self.source, Frame)):
            return False
        if bills.are_totals(stamps) and len(stamps.clock) < 40 and not says_register(channel.label):
            return False
        values = channel.values[np.argsort(stamps.clock, kind="stable")]
        if unit and registers.restarts_daily(values):
            return True
        return registers.looks_cumulative(values, 0.2 if self.contents.format == HISTORY else 0.01)

    def _totals(self, channel: Channel, stamps: Stamps, unit: Unit) -> tuple[Recording, pd.DatetimeIndex]:
        if not unit.is_energy:
            raise InputError(
                f'{self.name}: "{channel.label}" is in {unit.name}, with rows a day or more apart. Give the energy '
                f'of each period. If it is that, set {self.options.key("unit")} to "kWh".',
                keys=[self.options.key("unit")],
            )
        order = np.argsort(stamps.clock, kind="stable")
        stamps = stamps.only(order)
        kwh = channel.values[order] * unit.factor
        table = channel.table
        starts, ends, warnings = bills.periods_of(table, stamps, self.options)
        if table and (stated := bills.stated_ends(table, stamps, self.options)):
            starts = stamps.clock.normalize()
            warnings = []
            ends = pd.DatetimeIndex([stated[start] for start in starts])
        if len(kwh) > 8 and (np.diff(kwh) > 0).all() and self.options.cumulative is None:
            key = self.options.key("cumulative")
            message = f"{self.name} rises in every row, and is read as each period's own energy. "
            warnings.append(registers.RISING_TOTALS(f"{message}If these are meter readings, set {key} to true.", key))
        recording, edges = bills.spread_evenly(self.name, starts, ends, kwh, self._zone(channel))
        return recording.with_warnings(*warnings), edges

    def _typical_day(self, channel: Channel, unit: Unit) -> Recording:
        day = channel.values[np.argsort(_order_of_the_day(channel.table or self.source.table, self.options))]
        if not np.isfinite(day).all():
            raise InputError(
                f"{self.name} is one typical day, and lacks its value number {np.isfinite(day).argmin() + 1}. "
                "Fill it in."
            )
        year = pd.DataFrame({VALUE: np.tile(day * unit.factor, DAYS_PER_YEAR)})
        recording = record_undated(self.name, year, self._zone(channel), self.options, unit.is_energy)
        shown = recording.data.iloc[: 1440 // recording.step_minutes]
        recording = replace(recording, format="typical day", rows=len(day), as_read=shown, total=None)
        message = f"{self.name} is one day, and stands for every day of the year."
        return recording.with_warnings(TYPICAL_DAY(f"{message} If the load varies by season, add load.monthly_kwh."))

    def _undated_minutes(self, rows: int) -> float | None:
        """Return the minutes from row to row: as the user says, or by elapsed time, or by the rows' number."""
        if self.options.step_minutes is not None:
            return self.options.step_minutes
        for days in (1, DAYS_PER_YEAR, DAYS_PER_YEAR + 1):
            if rows / days in (*ROWS_OF_A_DAY, 1440) or (days > 1 and rows / days in (72, 720)):
                return days * 1440 / rows
        try:
            apart = np.diff(elapsed_seconds(self.source, self.options)) / 60
        except InputError:
            return None
        return float(apart[0]) if len(apart) and 0 < apart[0] <= 60 and np.allclose(apart, apart[0]) else None

    def _undated(self, channel: Channel, unit: Unit | None) -> tuple[Recording, Unit, list[Notice]]:
        rows = len(channel.values)
        options = replace(self.options, step_minutes=self._undated_minutes(rows))
        undated_clock(self.name, rows, options)
        minutes = options.step_minutes or 60
        unit, warnings = (unit, []) if unit else self._unit_of_rows(channel, minutes)
        if self.wanted == "load" and rows * minutes == 1440:
            return self._typical_day(channel, unit), unit, warnings
        data = pd.DataFrame({VALUE: channel.values * unit.factor})
        return record_undated(self.name, data, self._zone(channel), options, unit.is_energy), unit, warnings

    def _dated(self, channel: Channel, stamps: Stamps, unit: Unit | None) -> tuple[Recording, Unit, list[Notice]]:
        values = channel.values
        valued = ~np.isnan(channel.values)
        minutes = _usual_minutes(stamps.clock)
        if valued.any() and valued.mean() < 0.6 and minutes < (own := _usual_minutes(stamps.clock[valued])) <= 60:
            # A column with a longer step.
            stamps = stamps.only(valued)
            values = values[valued]
            minutes = own
        unit, warnings = (unit, []) if unit else self._unit_of_rows(channel, minutes)
        late = one_step_late(stamps.clock, minutes)
        if late and not (stamps.ends or self.options.stamps or isinstance(self.source, Frame) or channel.table is None):
            stamps = stamps._replace(ends=True)
            key = self.options.key("stamps")
            message = f"{self.name} {late}, so its times are read as the ends of "
            warnings.append(ASSUMED_STAMPS(f'{message}intervals. If they are the starts, set {key} to "start".', key))
        data = pd.DataFrame({VALUE: values * unit.factor})
        return record(self.name, stamps, data, self._zone(channel), self.options, unit.is_energy), unit, warnings

    def series(self, channel: Channel, is_register: bool) -> FileSeries:
        """Convert a channel, whether it holds power, energy, totals by period or a running total."""
        stamps = channel.stamps
        unit, warnings = stated_unit(self.name, channel.label, channel.unit, self.wanted, self.options)
        in_periods = stamps is not None and self.wanted == "load" and bills.are_totals(stamps)
        periods = None
        if unit is None and (is_register or (in_periods and self.contents.format != HISTORY)):
            unit, warnings = self._assumed(channel, "kWh")
        if stamps is None:
            recording, unit, assumed = self._undated(channel, unit)
            warnings += assumed
        elif is_register and unit:
            readings = self._readings(channel, stamps) * unit.factor
            recording = registers.from_register(self.name, readings, self.options)
            periods = pd.DatetimeIndex(readings.dropna().index.dropna()) if in_periods else None
        elif self.contents.format == HISTORY:
            if unit is None or unit.is_energy:
                key = self.options.key("unit")
                raise InputError(
                    f'{self.name}: "{channel.label}" is not a running total. If it is power, set {key} to "W" or "kW".',
                    keys=[key],
                )
            recording = registers.from_held_power(self.name, self._readings(channel, stamps) * unit.factor)
        elif in_periods and unit:
            recording, periods = self._totals(channel, stamps, unit)
        else:
            recording, unit, assumed = self._dated(channel, stamps, unit)
            warnings += assumed
        return FileSeries(recording.with_warnings(*warnings), channel.label, unit, periods=periods)


def _usual_minutes(clock: pd.DatetimeIndex) -> float:
    apart = np.diff(np.unique(clock.to_numpy()[:5000])) / np.timedelta64(1, "m")
    return float(np.median(apart).round(1)) if len(apart) else 60.0


def joined(channels: list[Channel]) -> list[Channel]:
    """Join kinds of row that take turns, such as day and night, into one channel."""
    first = channels[0]
    stamps = [each.stamps for each in channels if each.stamps]
    if (
        len(stamps) < 2
        or len({(each.column, each.unit) for each in channels}) > 1
        or any(each.rows is None for each in channels)
    ):
        return channels
    clocks = [each.clock.unique() for each in stamps]
    if clocks[0].append(clocks[1:]).has_duplicates:
        return channels
    order = np.argsort(np.concatenate([each.rows for each in channels if each.rows is not None]))
    clock, offsets, _, days, _ = ([part for part in parts if part is not None] for parts in zip(*stamps, strict=True))
    whole = stamps[0]._replace(
        clock=clock[0].append(clock[1:]),
        offset_seconds=np.concatenate(offsets) if offsets else None,
        days=days[0].append(days[1:]) if days else None,
    )
    values = np.concatenate([each.values for each in channels])[order]
    return [replace(first, stamps=whole.only(order), read=lambda: values)]


def added(recordings: list[Recording]) -> Recording:
    """Add up recordings. A step that only some of them have is their sum, and one that none has is a gap."""
    first = recordings[0]
    if len(recordings) == 1:
        return first
    step = math.gcd(*(each.step_minutes for each in recordings))
    start = min(each.times[0] for each in recordings).tz_convert(UTC)
    end = max(each.times[-1] + pd.Timedelta(minutes=each.step_minutes) for each in recordings).tz_convert(UTC)
    check_span(first.name, start, end, step)
    times = pd.date_range(start, end, freq=f"{step}min", inclusive="left").tz_convert(first.times.tz)

    def on_times(values: "pd.Series[float]", recording: Recording) -> "pd.Series[float]":
        return values.reindex(times, method="ffill", tolerance=pd.Timedelta(minutes=recording.step_minutes - 1))

    parts = pd.concat([on_times(each.data[VALUE], each) for each in recordings], axis=1)
    data = parts.sum(axis=1, min_count=1).to_frame(VALUE)
    highest = [on_times(each.highest, each) for each in recordings if each.highest is not None]
    totals = [each.total for each in recordings if each.total is not None]
    warnings = [warning for each in recordings for warning in each.warnings]
    counts = parts.notna().sum(axis=1)
    if (counts == len(recordings)).mean() > 0.1 and (partial := counts.between(1, len(recordings) - 1)).any():
        message = (
            f"{first.name}: for {counted(partial.sum() * step / 60, 'hour')}, first at {when(times[partial][0])}, "
            "only some of the series that are added have values. The others count as zero. "
            "Check the file at those times."
        )
        warnings.append(GAPS_FILLED(message))
    return replace(
        first,
        data=data,
        step_minutes=step,
        as_read=None if first.as_read is None else data.iloc[: len(first.as_read)],
        warnings=tuple(dict.fromkeys(warnings)),
        highest=pd.concat(highest, axis=1).sum(axis=1) if len(highest) == len(recordings) else None,
        total=sum(totals) if len(totals) == len(recordings) else None,
    )
