"""Choose which of a file's channels make up the series that is wanted."""

import re
from itertools import chain, islice, product

import numpy as np
import pandas as pd

from models.units import Floats
from sizing.errors import InputError, closest
from sizing.readers.meter.channel import Channel, MeterFile
from sizing.readers.meter.registers import looks_cumulative
from sizing.readers.meter.words import CONSUMED, PRODUCED, Role, role_of, whole_of
from sizing.readers.series.unused import quoted
from sizing.readers.table.options import Options
from sizing.readers.table.text import folded

PREFERRED = {
    "load": (*CONSUMED, Role.UNNAMED),
    "pv": (*PRODUCED, Role.UNNAMED),
    "exports": (Role.EXPORT, Role.GENERATION, Role.UNNAMED),
}
"""These roles can serve each use. The best comes first."""
_MOST_COMPARED = 12


def _by_time(channel: Channel) -> "pd.Series[float]":
    """Return what each row adds, for comparing channels: the rise of a running total, and else its value."""
    values = np.where(np.isfinite(channel.values), channel.values, np.nan)
    series = pd.Series(values, channel.stamps.clock if channel.stamps else None).groupby(level=0).last()
    return series.dropna().diff() if is_running_total(channel) else series


def is_running_total(channel: Channel) -> bool:
    """Return whether a channel is a meter's running total, by its format or else by its values."""
    order = np.argsort(channel.stamps.clock, kind="stable") if channel.stamps else slice(None)
    return looks_cumulative(channel.values[order], 0.01) if channel.cumulative is None else channel.cumulative


def _sum_of_the_others(amounts: Floats) -> int | None:
    """Return the column that is the sum of the others, among three or more."""
    if amounts.shape[1] < 3:
        return None
    totals = amounts.sum(axis=1)
    for column in range(amounts.shape[1]):
        if np.abs(totals - 2 * amounts[:, column]).sum() <= 0.02 * np.abs(amounts[:, column]).sum():
            return column
    return None


def _one_measure(channels: list[Channel], amounts: Floats) -> Channel | None:
    """Return the best channel if all measure the same thing.

    One quantity may be given as energy, as power and as a running total. Energy is the most exact.
    """
    forms = [(is_running_total(each), not (each.unit is None or each.unit.is_energy)) for each in channels]
    if len(set(forms)) < len(forms) or not amounts.std(axis=0).all():
        return None
    best = min(range(len(channels)), key=lambda at: forms[at][::-1])
    smoothed = pd.DataFrame(amounts).rolling(8).mean().dropna() if len(amounts) > 24 else pd.DataFrame(amounts)
    return channels[best] if (smoothed.corr()[best] > 0.8).all() else None


def _together(channels: list[Channel]) -> list[Channel] | None:
    """Return the channels that make up the whole: one that sums up the others, or tariff periods and phases.

    It returns None if that is unclear.
    """
    if len(channels) > _MOST_COMPARED:
        return None
    amounts = pd.concat([_by_time(each) for each in channels], axis=1, sort=True).fillna(0).to_numpy()
    wholes = {
        whole_of(" ".join(each.kinds) if len({each.column for each in channels}) == 1 else each.label)
        for each in channels
    }
    one_meter = len({tuple(re.findall(r"\d{6,}", each.label)) for each in channels}) == 1
    controlled = [bool(re.search("controlled", folded(each.label))) for each in channels]
    if one_meter and ((len(wholes) == 1 and None not in wholes) or controlled.count(False) == 1):
        return channels
    if (total := _sum_of_the_others(amounts)) is not None:
        return [channels[total]]
    totals = [at for at, each in enumerate(channels) if re.search(r"\btotal\b", folded(each.label))]
    if len(totals) == 1 and len({each.unit for each in channels}) == 1 and (amounts[:, totals] >= amounts).all():
        return [channels[totals[0]]]
    if measure := _one_measure(channels, amounts):
        return [measure]
    active = (amounts != 0).sum(axis=1)
    in_turns = (active > 1).sum() <= 0.1 * (active > 0).sum() and (active > 0).mean() > 0.5
    # Imports and the sun take turns too.
    is_mixed = len({role_of(each.label) in PRODUCED for each in channels}) > 1
    return channels if in_turns and not is_mixed else None


def _varies(channel: Channel) -> bool:
    return bool(np.nanmin(channel.values) < np.nanmax(channel.values))


def _candidates(channels: list[Channel], wanted: str) -> list[Channel]:
    """Return the channels of the best role.

    Channels that are empty, or that state no unit beside some that do, give way.
    """
    ranks = [[each for each in channels if each.role is role] for role in PREFERRED[wanted]]
    metered = any(each.unit and each.unit.is_energy for rank in ranks[1:-1] for each in rank)
    if metered:  # Beside a meter's energy, "demand" is the highest power in the interval.
        ranks[0] = [
            each for each in ranks[0] if "demand" not in folded(each.label) or (each.unit and each.unit.is_energy)
        ]
    if any(each.unit and each.role in PRODUCED for each in channels):
        ranks[-1] = [each for each in ranks[-1] if each.unit]
    ranks = [rank for rank in ranks if rank]
    if sum(map(len, ranks)) <= 1:
        return list(chain(*ranks))
    for rank in ranks:
        with_unit = (each for each in rank if each.unit and not each.is_empty)
        varying = (each for each in rank if not each.is_empty and (each.role is not Role.UNNAMED or _varies(each)))
        for filled in (with_unit, varying, (each for each in rank if not each.is_empty)):
            if found := list(islice(filled, _MOST_COMPARED + 1)):  # With more, the user is asked, so none need be read.
                return found
    return ranks[0][:1]


def _last_resort(channels: list[Channel], wanted: str) -> list[Channel]:
    """Take a file's only measurement, whatever it is called. It is then judged by its shape."""
    produced = [each for each in channels if each.role in PREFERRED["pv" if wanted == "load" else "load"]]
    if produced and wanted == "load":
        return _candidates(produced, "pv")
    others = produced or [each for each in channels if each.role is Role.OTHER]
    if len(channels) == 1:
        return others
    return [each for each in others if each.unit]


def _best(name: str, channels: list[Channel], wanted: str, options: Options, is_named: bool = False) -> list[Channel]:
    if len(channels) == 1 and is_named:
        return channels
    candidates = _candidates(channels, wanted) or _last_resort(channels, wanted)
    if is_named and not candidates:
        candidates = channels
    key = options.key("column")
    if not candidates:
        held = ", ".join(f'"{each.label}" ({each.role.value})' for each in channels[:20])
        raise InputError(
            f"{name} holds no electric power or energy, but {held}. If one of these is what you need, set {key} to it.",
            keys=[key],
            choices=[each.label for each in channels],
        )
    if chosen := candidates if len(candidates) == 1 else _together(candidates):
        return chosen
    labels = [each.label for each in candidates]
    labels += [each.label for each in channels if each.role in PREFERRED[wanted] and each not in candidates]
    adding = f"repeat {key}" if options.prefix == "--" else "give a list"
    raise InputError(
        f"{name} holds several series. Set {key} to one of {quoted(labels)}. To add some up, {adding}.",
        keys=[key],
        choices=labels,
    )


def _is_called(text: str, name: str) -> bool:
    return bool(re.match(rf"{re.escape(folded(name))}($| ?[\[(])", folded(text)))


def _named(name: str, contents: MeterFile, wanted: str, options: Options) -> list[Channel]:
    """Return the channels that the user has named.

    A name is a channel's label, a column or a kind of row. Columns and kinds of row narrow each other.
    """
    channels = contents.channels
    chosen: list[Channel] = []
    columns: list[list[Channel]] = []
    kinds: list[list[Channel]] = []
    labels = [channel.label for channel in channels]
    sums = [each.split(" + ") if set(each.split(" + ")) <= set(labels) else [each] for each in options.columns]
    for each in chain(*sums):
        called = contents.columns_called(each)
        if exact := [channel for channel in channels if channel.label == each]:
            chosen += exact[:1]
        elif found := [channel for channel in channels if channel.column in called]:
            columns.append(found)
        elif found := [c for c in channels if any(_is_called(text, each) for text in (c.label, *c.kinds))]:
            kinds.append(found)
        else:
            meant = closest(each, labels)
            hint = f'Did you mean "{meant}"?' if meant else f"Choose from {quoted(labels)}."
            raise InputError(
                f'{options.key("column")} = "{each}": {name} has no such column of numbers. {hint}',
                keys=[options.key("column")],
                choices=labels,
            )
    for column, kind in product(columns or [channels], kinds or [channels]) if columns or kinds else ():
        if both := [channel for channel in column if channel in kind]:
            chosen += _best(name, both, wanted, options, is_named=True)
    return list(dict.fromkeys(chosen)) or _best(name, channels, wanted, options)


def choose(name: str, contents: MeterFile, wanted: str, options: Options) -> list[Channel]:
    """Return the channels to add up. `wanted` is "load", "pv" or "exports"."""
    if not contents.channels:
        raise InputError(
            f"{name} has no column of numbers. Its columns are {quoted(contents.used + contents.ignored)}. "
            "Check that it is the right file."
        )
    return (
        _named(name, contents, wanted, options) if options.columns else _best(name, contents.channels, wanted, options)
    )
