"""Read the imports and the exports of a meter that has solar panels behind it."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from sizing.errors import InputError
from sizing.notices import Code
from sizing.readers.load import SIGN_TURNED, read_load, right_way_up
from sizing.readers.load.appliance_list import appliances_in
from sizing.readers.meter import added_up, contents_of, has_values, is_meter_format
from sizing.readers.meter.channel import Channel, MeterFile
from sizing.readers.meter.choice import choose
from sizing.readers.meter.words import CONSUMED, Role
from sizing.readers.series.column import FileSeries
from sizing.readers.series.recording import VALUE, Recording
from sizing.readers.series.unused import quoted
from sizing.readers.table.options import Options
from sizing.readers.table.source import File
from sizing.readers.weather import weather_reader

IMPORTS_WORKED_OUT = Code(
    "imports-worked-out", "A file has no imports, so they are worked out from its consumption, generation and exports."
)
_MOST_CHANNELS = 100
_MOST_MISMATCH = 0.05
"""The panels' energy that was not exported must fit into the consumption, but for this share of it."""
_LEAST_EXPORT = 0.005
"""Negative values that add up to less than this share of the positive ones are a meter's noise, and no exports."""


class TwoWay(NamedTuple):
    """What a meter counted in each direction. Neither is negative."""

    imports: FileSeries
    exports: FileSeries | None
    """It is None where the file has none."""
    is_whole_load: bool = False
    """It is true where the user chose what the site consumes, from a file that has its imports too."""


def _among(contents: MeterFile, channels: list[Channel]) -> MeterFile:
    return replace(contents, channels=channels)


def _with_values(series: FileSeries, values: "pd.Series[float]") -> FileSeries:
    recording = replace(series.recording, data=values.to_frame(VALUE), highest=None, total=None)
    return series._replace(recording=recording)


def _as_exports(series: FileSeries) -> FileSeries:
    """Name a series for the exports that it holds, so that a message about its gaps says which of the two it means."""
    return series._replace(recording=replace(series.recording, name=f"{series.recording.name} (exports)"))


def _runs_backward(net_kw: "pd.Series[float]") -> bool:
    finite = net_kw[np.isfinite(net_kw)]
    return bool(-finite[finite < 0].sum() > _LEAST_EXPORT * finite[finite > 0].sum() > 0)


def _has_both_signs(channel: Channel) -> bool:
    return has_values(channel) and _runs_backward(pd.Series(channel.values))


def _split_by_sign(net: FileSeries, options: Options) -> TwoWay:
    """Split one series of both directions. No panels export at night, which tells what each sign means."""
    net_kw = net.recording.data[VALUE]
    hours = net.recording.times.tz_convert(options.local_zone).hour
    at_night = net_kw[(hours < 4) & np.isfinite(net_kw)]
    if at_night.sum() < 0:
        net_kw = net_kw.mask(np.isfinite(net_kw), -net_kw)
        notice = SIGN_TURNED(f"{net.recording.name} is negative at night, so its negative values are read as imports.")
        net = net._replace(recording=net.recording.with_warnings(notice))
    is_known = np.isfinite(net_kw)
    imports = _with_values(net, net_kw.mask(is_known, net_kw.clip(lower=0)))
    exports = _with_values(net, net_kw.mask(is_known, 0 - net_kw.clip(upper=0)))
    return TwoWay(imports, _as_exports(exports._replace(recording=replace(exports.recording, warnings=()))))


def _blanks_as_zero(own: Recording, other: Recording) -> Recording:
    """Fill in the zeros of a series that never writes one, at the times at which the other direction has a value."""
    if own.step_minutes != other.step_minutes or (own.data[VALUE] == 0).any():
        return own
    times = own.times.union(other.times.tz_convert(own.times.tz))
    if (np.diff(times) != pd.Timedelta(minutes=own.step_minutes)).any():
        return own
    values = own.data[VALUE].reindex(times)
    is_zero = values.isna() & np.isfinite(other.data[VALUE].reindex(times))
    return replace(own, data=values.mask(is_zero, 0.0).to_frame(VALUE))


def _less_own_use(consumption: FileSeries, output: FileSeries, exports: FileSeries) -> FileSeries:
    """Take off the consumption what the panels gave to it, if it is all that the site uses.

    Utilities also call the imports consumption. Those are zero in the sun, and so cannot hold the panels' share.
    """
    own_use_kw = output.recording.data[VALUE] - exports.recording.data[VALUE]
    import_kw = consumption.recording.data[VALUE] - own_use_kw.reindex(consumption.recording.times)
    if not -import_kw.clip(upper=0).sum() < _MOST_MISMATCH * own_use_kw.sum():
        return consumption
    text = f'"{consumption.column}" less "{output.column}" plus "{exports.column}"'
    notice = IMPORTS_WORKED_OUT(f"{consumption.recording.name} has no imports, so they are taken as {text}.")
    imports = _with_values(consumption, import_kw.clip(lower=0))
    return imports._replace(recording=imports.recording.with_warnings(notice))


def _import_channels(name: str, contents: MeterFile, exported: list[Channel], options: Options) -> list[Channel]:
    """Choose the imports. A column of what passed the meter comes before one of all that the site consumes."""
    if options.columns:
        return choose(name, contents, "load", options)
    others = [each for each in contents.channels if each not in exported] or contents.channels
    at_the_meter = [each for each in others if exported and each.role is Role.IMPORT]
    at_the_meter = at_the_meter or [each for each in others if each.role is Role.NET and _has_both_signs(each)]
    return choose(name, _among(contents, at_the_meter or others), "load", options)


def _question(name: str, unclear: list[Channel], key: str) -> InputError:
    labels = [each.label for each in unclear]
    return InputError(
        f"The site has panels, and {name} also holds {quoted(labels)}. If the meter's exports are there, set {key} to "
        f"that column. If the load that is read is all that the site uses, set {key} = false.",
        keys=[key],
        choices=labels,
    )


def read_two_way(source: File, options: Options, export_columns: list[str], also_gives_pv: bool) -> TwoWay:
    """Read the load file of a site with panels. With no `export_columns`, the exports are found, or asked for.

    If the file `also_gives_pv`, its column of generation is known to be the panels' output, and is not asked about.
    """
    is_no_meters = not is_meter_format(source) and (weather_reader(source) or appliances_in(source.rows, options))
    if is_no_meters and not export_columns:
        return TwoWay(read_load(source, options), None)
    name = source.name
    contents = contents_of(source, options)
    first_named = next(iter(export_columns), None)
    for_exports = replace(
        options, prefix=f"{options.prefix}export_", column=first_named, more_columns=tuple(export_columns[1:])
    )
    key = for_exports.key("column")
    filled = [each for each in contents.channels[:_MOST_CHANNELS] if has_values(each)]
    exported = [each for each in filled if each.role is Role.EXPORT]
    if export_columns:
        exported = choose(name, contents, "exports", for_exports)
    imported = _import_channels(name, contents, exported, options)
    left = [each for each in filled if each not in imported]
    if not export_columns:
        if imported[0].role is Role.LOAD and any(each.role is Role.IMPORT for each in left):
            return TwoWay(read_load(source, options), None, is_whole_load=True)
        if imported[0].role not in (*CONSUMED, Role.UNNAMED):
            return TwoWay(read_load(source, options), None)

    rest = [each for each in contents.channels if each in imported or each not in exported]
    imports = right_way_up(added_up(source, _among(contents, rest), imported, "load", options))
    if imports.periods is not None and export_columns:
        raise InputError(
            f"{name} holds totals for days or months, which do not say when the site exported. Give the meter's "
            f"readings for each hour or less, or remove {key}.",
            keys=[options.key("file"), key],
        )
    if imports.periods is not None:
        return TwoWay(read_load(source, options), None)
    is_net = _runs_backward(imports.recording.data[VALUE])
    if set(exported) & set(imported) and not is_net:
        raise InputError(
            f'{name}: "{exported[0].label}" is read both as the imports and as the exports, but it is never negative. '
            f"Set {options.key('column')} to the one, and {key} to the other.",
            keys=[key, options.key("column")],
        )
    if is_net and (not exported or set(exported) & set(imported)):
        return _split_by_sign(imports, options)
    if not exported:
        unclear = [
            each for each in left if each.role in (Role.GENERATION, Role.UNNAMED) and each.unit == imported[0].unit
        ]
        if unclear and not also_gives_pv:
            raise _question(name, unclear, key)
        return TwoWay(read_load(source, options), None)

    if not export_columns:
        exported = choose(name, _among(contents, exported), "exports", for_exports)
    named = replace(options, column=exported[0].label, more_columns=tuple(each.label for each in exported[1:]))
    exports = right_way_up(added_up(source, _among(contents, exported), exported, "load", named), "the exports")
    generated = [each for each in left if each.role is Role.GENERATION and each not in exported]
    if imported[0].role is Role.LOAD and len(generated) == 1:
        output = added_up(source, _among(contents, generated), generated, "pv", replace(options, column=None))
        imports = _less_own_use(imports, output, exports)
    if is_net:
        gross_kw = imports.recording.data[VALUE] + exports.recording.data[VALUE]
        imports = _with_values(imports, gross_kw.clip(lower=0))
    return TwoWay(
        imports._replace(recording=_blanks_as_zero(imports.recording, exports.recording)),
        _as_exports(exports._replace(recording=_blanks_as_zero(exports.recording, imports.recording))),
    )
