"""Read what meters and loggers export.

A file is split into channels (`tables`, `green_button`, `nem12`). Those that make up the load or the PV output are
chosen (`choice`), put on even steps and added (`recorded`).
"""

from dataclasses import replace
from zoneinfo import ZoneInfo

import numpy as np

from sizing.errors import InputError
from sizing.notices import Code, Notice
from sizing.readers.meter import bills, tables
from sizing.readers.meter.channel import Channel, MeterFile
from sizing.readers.meter.choice import PREFERRED, choose
from sizing.readers.meter.nem12 import is_nem12, nem12_contents
from sizing.readers.meter.recorded import HISTORY, ChannelRecorder, added, joined
from sizing.readers.meter.words import Role
from sizing.readers.series.column import FileSeries
from sizing.readers.series.recording import VALUE, Recording
from sizing.readers.series.unused import ignored_notice, outside_the_table, quoted
from sizing.readers.table.options import Options
from sizing.readers.table.source import File
from sizing.readers.weather import weather_reader
from sizing.readers.weather.series import from_weather_service

SERIES_ADDED = Code("series-added", "Several tariff periods, phases or registers of a file are added up.")
EXISTING_PANELS = "pv.existing_kwp"
"""A notice about exports that are not read has this key, which is what makes a scenario read them."""
_DARK_HOURS = 6


def is_meter_format(source: File) -> bool:
    """Return whether the file is Green Button or NEM12, which hold no plain table."""
    return source.head.lstrip().startswith("<") or is_nem12(source)


def contents_of(source: File, options: Options) -> MeterFile:
    """Split a file of any meter's format into its channels."""
    if source.head.lstrip().startswith("<"):
        from sizing.readers.meter.green_button import green_button_contents

        return green_button_contents(source)
    if is_nem12(source):
        return nem12_contents(source)
    if months := bills.by_month(source.table):
        table, stamps, dated = months
        contents = tables.channels_of(table, stamps, options)
        totals = [
            f"line {line}"
            for line in source.table.lines
            if line not in table.lines and len(table.rows) <= len(source.table.rows)
        ]
        return replace(contents, ignored=[*contents.ignored, *totals, *outside_the_table(source)], typical=not dated)
    if tables.is_spanish_meter(source.table):
        # They keep the clock of the mainland or of the Canary Islands.
        zone = options.local_zone if str(options.local_zone) == "Atlantic/Canary" else ZoneInfo("Europe/Madrid")
        return replace(tables.contents_of(source, replace(options, local_zone=zone)), format="Spanish smart meter")
    contents = tables.contents_of(source, options)
    is_history = source.table.matching("^entity id$") and source.table.matching("^state$")
    return replace(contents, format=HISTORY) if is_history else contents


def is_dark_at_night(recording: Recording) -> bool:
    """Return whether the series is next to nothing for some hours on end of every day, in whatever zone."""
    values = recording.data[VALUE].to_numpy()
    by_hour = np.bincount(recording.times.hour, np.where(np.isfinite(values), np.abs(values), 0), 24)
    spans = np.convolve(np.tile(by_hour, 2), np.ones(_DARK_HOURS), "valid")
    return bool(spans.min() <= 0.002 * by_hour.sum())


def has_values(channel: Channel) -> bool:
    """Return whether a channel that was not chosen holds anything."""
    try:
        return not channel.is_empty
    except InputError:
        return True  # It is not needed, so its faults stop nothing.


def _stands_still(channel: Channel) -> bool:
    known = channel.values[np.isfinite(channel.values)]
    return bool(len(known) and known.min() > 0.9 * known.max())


def _is_rival(other: Channel, chosen: Channel, wanted: str) -> bool:
    """Return whether the user may have meant `other` in place of `chosen`.

    Beside a series with a name or a unit, a column with neither is no rival.
    """
    if wanted == "pv" and chosen.role is Role.GENERATION:
        return other.role is Role.GENERATION
    is_bare = other.role is Role.UNNAMED and other.unit is None and other.column != chosen.column
    return other.role in PREFERRED[wanted] and not (is_bare and (chosen.unit or chosen.role is not Role.UNNAMED))


def _hides_load(other: Channel, chosen: Channel, left: list[Channel]) -> bool:
    """Return whether `other` shows generation behind the meter, which makes `chosen` less than the load.

    Utilities call imports consumption, and exports generation. A file with both of a pair means them apart.
    """
    if chosen.role is Role.LOAD and any(each.role is Role.IMPORT for each in left):
        return False
    is_alike = (
        chosen.role is not Role.UNNAMED
        and other.unit == chosen.unit
        and (other.unit or other.kinds or "generat" in other.label.lower())
    )
    return other.role is Role.EXPORT or (other.role is Role.GENERATION and bool(is_alike))


def _notices(name: str, contents: MeterFile, chosen: list[Channel], wanted: str, options: Options) -> list[Notice]:
    key = options.key("column")
    notices = []
    if len(chosen) > max(sum(name.count(" + ") + 1 for name in options.columns), 1):
        labels = quoted([each.label for each in chosen])
        notices.append(SERIES_ADDED(f"{name}: {labels} are added up. To choose otherwise, set {key}.", key))
    left = [each for each in contents.channels if each not in chosen]
    rivals = [each.label for each in left[:100] if _is_rival(each, chosen[0], wanted) and has_values(each)]
    advice = f"To read or add {'it' if len(rivals) == 1 else 'them'}, set {key}, which takes several names."
    notices += ignored_notice(name, rivals, advice, key)
    if wanted == "load":
        produced = [each.label for each in left[:100] if _hides_load(each, chosen[0], left) and has_values(each)]
        advice = (
            "If the site generates power, its meter shows what it buys, which is less than it uses. For solar panels, "
            f"set {EXISTING_PANELS}, and the meter's exports are read too."
        )
        notices += ignored_notice(name, produced, advice, EXISTING_PANELS)
    advice = "If it is part of the series, give it the header and the dates of the rest."
    return notices + ignored_notice(name, contents.doubtful, advice)


def read_pv(source: File, options: Options) -> FileSeries:
    """Read PV output from a weather service's file, or from a meter's or an inverter's."""
    if not is_meter_format(source) and weather_reader(source):
        return from_weather_service(source, "pv", options)
    return read_meter(source, "pv", options)[0]


def read_meter(source: File, wanted: str, options: Options) -> tuple[FileSeries, Role]:
    """Return the series for the use `wanted`, "load" or "pv", and what the file calls it."""
    contents = contents_of(source, options)
    chosen = choose(source.name, contents, wanted, options)
    return added_up(source, contents, chosen, wanted, options), chosen[0].role


def added_up(source: File, contents: MeterFile, chosen: list[Channel], wanted: str, options: Options) -> FileSeries:
    """Put the chosen channels on even steps and add them, with notices about what else `contents` holds."""
    recorder = ChannelRecorder(source, contents, wanted, options)
    # A tariff's register may stand still through a short file.
    rising = [recorder.is_register(each) for each in chosen]
    still = [any(rising) and _stands_still(each) for each in chosen]
    if any(rising):
        parts = [
            recorder.series(each, rises or stands) for each, rises, stands in zip(chosen, rising, still, strict=True)
        ]
    else:
        parts = [recorder.series(each, False) for each in joined(chosen)]
    recording = added([part.recording for part in parts])
    labels = [each.label for each in chosen]
    columns = [each.column for each in chosen if each.column and each.kinds]
    recording = replace(
        recording,
        format=recording.format if contents.format == "table" else contents.format,
        rows=sum(len(each.values) for each in chosen) if chosen[0].kinds else recording.rows,
        typical=recording.typical or contents.typical,
        used=tuple(dict.fromkeys([*contents.used, *columns, *labels])),
        ignored=tuple(
            dict.fromkeys([*(each.label for each in contents.channels if each not in chosen), *contents.ignored])
        ),
    ).with_warnings(*_notices(source.name, contents, chosen, wanted, options))
    return parts[0]._replace(recording=recording, column=" + ".join(labels))
