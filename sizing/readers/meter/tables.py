"""Split a file's tables into channels: one for each column of numbers and each kind of row."""

import re
from collections import Counter
from dataclasses import replace
from functools import partial
from itertools import chain

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from models.units import Floats
from sizing.errors import InputError
from sizing.readers.meter.channel import MAX_SERIES, Channel, MeterFile, check_series
from sizing.readers.meter.day_rows import is_label, one_value_a_row, turned
from sizing.readers.meter.words import CONSUMED, Role, joint_role, role_of
from sizing.readers.series.column import counts_rows
from sizing.readers.series.recording import mark_codes
from sizing.readers.series.unused import lines_with_numbers, outside_the_table
from sizing.readers.series.zones import zone_of
from sizing.readers.table.layout import Table
from sizing.readers.table.numbers import numbers
from sizing.readers.table.options import Options
from sizing.readers.table.source import File
from sizing.readers.table.stamps import END, Stamps
from sizing.readers.table.units import Unit, unit_in

_MAX_KINDS_NAMED_BY_WORDS = 40
_UNITS = r"^(units?|uom|unit of \w+|eenheid|\w*einheit|unidad(e|es)?|unite|unita|enhe[dt]|jednostka|yksikko\w*)\b"
_TYPES = (
    r"typ|kind|tipo|art$|rodzaj|register|direction|flow|richt|commodity|service|fuel|channel|con/gen|consum|descr|obis"
)
_STATUS = r"status|qualit|estim|note|valid|real|metodo|laatu|address|name"


def _is_steady(table: Table, column: int) -> bool:
    return len({row[column] for row in table.sample() if column < len(row)}) == 1


def _column_role(table: Table, column: int) -> Role:
    role = role_of(table.header[column])
    unnamed = role is Role.UNNAMED and not unit_in(table.header[column]) and table.kinds.count("number") > 1
    if unnamed and (counts_rows(table, column) or is_label(table, column)):
        return Role.OTHER
    return role


def _tells_what_rows_hold(table: Table, column: int) -> bool:
    """Return whether a column's words name more than one thing: import and export, or two units."""
    if table.kinds[column] != "text" or table.matching(_STATUS, [column]):
        return False
    words = {cell for cell in set(table.cells(column)) if cell.strip("-")}
    if len(words) > _MAX_KINDS_NAMED_BY_WORDS:
        return False
    roles = {role_of(word) for word in words}
    if _holds_units(table, column):
        return len({(role_of(word), unit_in(word)) for word in words}) > 1
    named = bool(roles & set(CONSUMED) or table.matching(_TYPES, [column]))
    return named and len(roles) > 1 and bool(roles - {*CONSUMED, Role.UNNAMED, Role.COST, Role.PRICE})


def _coded(cells: list[str]) -> pd.Categorical:
    """Hold each word once, however many rows have it."""
    codes, words = pd.factorize(np.array(cells, dtype=object))
    return pd.Categorical.from_codes(codes, pd.Index(words, dtype=object))


def _titles(table: Table) -> pd.Categorical:
    starts = sorted(table.titles)
    return _coded([table.titles[starts[at - 1]] for at in np.searchsorted(starts, table.lines, side="right")])


def _repeats_beyond_the_clock_change(keys: pd.DataFrame, stamps: Stamps) -> int:
    """Count the rows that repeat another's time and kind. It is zero if autumn's repeated hour explains them all."""
    repeats = keys.duplicated().to_numpy()
    has_times_of_day = keys["time"].dt.hour.nunique() > 1
    is_explained = stamps.clock[repeats].hour.nunique() <= (2 if has_times_of_day else 0)
    return 0 if is_explained else int(repeats.sum())


def _row_kinds(table: Table, stamps: Stamps | None) -> dict[int, pd.Categorical]:
    """Return the cells that tell kinds of row apart, by their column. -1 stands for the titles of runs of rows."""
    kinds = {at: _coded(table.cells(at)) for at in range(len(table.header)) if _tells_what_rows_hold(table, at)}
    if len(table.titles) > 1 and len({role_of(title) for title in table.titles.values()} - {Role.OTHER}) > 1:
        kinds[-1] = _titles(table)
    kinds |= {at: _coded(table.cells(at)) for at in table.matching("^entity id$")}
    if stamps is None or not stamps.clock.has_duplicates:
        return kinds
    times = stamps.clock - pd.to_timedelta(0 if stamps.offset_seconds is None else stamps.offset_seconds, unit="s")
    labels = (
        (at, _coded(table.cells(at)))
        for at, kind in enumerate(table.kinds)
        if at not in stamps.columns and (kind == "text" or is_label(table, at))
    )
    titles = [(-1, _titles(table))] if len(table.titles) > 1 else []
    most = min(len(times) / 2, MAX_SERIES)
    others = {at: cells for at, cells in chain(labels, titles) if 1 < len(cells.categories) <= most}
    keys = pd.DataFrame(kinds, range(len(times))).assign(time=times)
    while repeats := _repeats_beyond_the_clock_change(keys, stamps):
        left = {at: keys.assign(new=cells).duplicated().sum() for at, cells in others.items() if at not in kinds}
        best = min(left, key=left.__getitem__, default=None)
        if best is None or left[best] > 0.8 * repeats:
            break
        kinds[best] = others[best]
        keys[best] = others[best]
    return dict(sorted(kinds.items()))


def _usual_word(table: Table, column: int) -> str:
    words = [row[column] for row in table.sample() if column < len(row) and row[column].strip("-")]
    return Counter(words).most_common(1)[0][0] if words else ""


def _holds_units(table: Table, column: int) -> bool:
    return bool(table.matching(_UNITS, [column]) or re.fullmatch("[km]?wh?", _usual_word(table, column).lower()))


def _unit_above(table: Table) -> Unit | None:
    """Return the one unit that the lines above the table name. A number with a unit is a total or a rating."""
    cells = [cell for row in table.preamble for cell in row if not re.search(r"\d ?[kM]?W|/ ?kWh", cell)]
    alone = [cell for cell in cells if len(cell) <= 5 and unit_in(cell)]
    units = {unit for cell in alone or cells if (unit := unit_in(cell)) and not unit.is_speed}
    return units.pop() if len(units) == 1 else None


def _values(table: Table, column: int, options: Options) -> Floats:
    return mark_codes(numbers(table, column, options))


def _with_ends(table: Table, stamps: Stamps | None) -> Stamps | None:
    """Mark the stamps of Spanish meters, which count hours by their ends."""
    if stamps and is_spanish_meter(table) and table.matching("^fecha.hora$"):
        return stamps._replace(ends=True)
    return stamps


def is_spanish_meter(table: Table) -> bool:
    """Return whether the table has the columns of a Spanish distributor's download."""
    return bool(
        table.matching(r"^cups\b") or (table.matching("^fecha") and table.matching("metodo.*obtencion|real/estimado"))
    )


def channels_of(table: Table, stamps: Stamps | None, options: Options) -> MeterFile:
    """Split one table into its channels."""
    timing = set(stamps.columns) if stamps else {at for at, kind in enumerate(table.kinds) if kind == "clock"}
    kinds = _row_kinds(table, stamps)
    columns = [at for at, kind in enumerate(table.kinds) if kind == "number" and at not in {*timing, *kinds}]
    groups: dict[tuple[str, ...], NDArray[np.intp] | None] = {(): None}
    if kinds:
        grouped = pd.DataFrame(kinds).groupby(list(kinds), sort=False, observed=True)
        check_series(table.name, grouped.ngroups)
        found = grouped.indices
        groups = {key if isinstance(key, tuple) else (str(key),): np.asarray(rows) for key, rows in found.items()}
    check_series(table.name, len(groups) * len(columns))
    types = [
        at
        for at in table.matching(_TYPES)
        if table.kinds[at] == "text" and at not in kinds and not table.matching(_STATUS, [at])
    ]
    roles = {column: _column_role(table, column) for column in columns}
    with_units = [at for at, kind in enumerate(table.kinds) if kind == "text" and _holds_units(table, at)]
    # The nearest to a column's right, or else any.
    unit_columns = {
        column: next((at for at in with_units if at > column), max(with_units, default=None)) for column in columns
    }
    measured = [column for column in columns if roles[column] not in (Role.OTHER, Role.COST, Role.PRICE)]
    zone = zone_of(table, stamps, options)
    unit_above = _unit_above(table)
    channels = []
    used = timing | set(kinds) - {-1}
    for words, rows in groups.items():
        part = table if rows is None else table.taking(rows)
        own_stamps = stamps if rows is None or stamps is None else stamps.only(rows)
        said = [
            word
            for word, at in zip(words, kinds, strict=True)
            if at not in table.matching("^entity id$") and role_of(word) not in (Role.COST, Role.PRICE)
        ]
        said += [
            word
            for at in types
            if role_of(word := _usual_word(part, at)) in (*CONSUMED, Role.FUEL, Role.EXPORT, Role.GENERATION)
            and _is_steady(part, at)
        ]
        for column in columns:
            name = table.label(column)
            unit_column = unit_columns[column]
            unit_word = "" if unit_column is None or unit_in(name) else _usual_word(part, unit_column)
            role = min(roles[column], joint_role(unit_word, *said), key=list(Role).index)
            # A sensor's id often holds its maker's name, so it is trusted only to tell the exports from the others.
            if len(groups) > 1 and role is Role.UNNAMED and Role.EXPORT in map(role_of, words):
                role = Role.EXPORT
            unit = next(filter(None, map(unit_in, (name, unit_word, *said))), None) or unit_above
            used |= {unit_column} if unit_word and unit_column is not None else set()
            label = " / ".join(filter(None, [*words, *([] if words and measured == [column] else [name])]))
            read = partial(_values, part, column, options)
            channels.append(
                Channel(
                    label or name,
                    role,
                    unit,
                    own_stamps,
                    read,
                    name,
                    words,
                    zone,
                    table=part,
                    rows=rows,
                )
            )
    return MeterFile(
        channels,
        columns_called=lambda name: [table.label(at) for at in table.called(name)],
        used=[table.label(at) for at in sorted(used)],
        ignored=[table.label(at) for at in range(len(table.header)) if at not in used and at not in columns],
        in_intervals=bool(
            table.matching(END, (at for at, kind in enumerate(table.kinds) if kind in ("date", "clock")))
        ),
    )


def _of_one_table(source: File, table: Table, options: Options) -> MeterFile:
    table = turned(table) or table
    long = one_value_a_row(table)
    if long is None:
        return channels_of(table, _with_ends(table, source.narrowed(table).stamps(options)), options)
    contents = channels_of(long, source.narrowed(long).stamps(options), options)
    return replace(contents, used=contents.used[1:], format="a day a row", in_intervals=True)


def contents_of(source: File, options: Options) -> MeterFile:
    """Split all of a file's tables into channels.

    A further block counts where its rows are timed as the main table's are.
    """
    table = source.table
    whole = _of_one_table(source, table, options)
    parts = [whole]
    labels = {channel.label for channel in whole.channels}
    whole.ignored += outside_the_table(source, blocks=False)
    whole.doubtful += lines_with_numbers(table)
    for block in table.blocks:
        name = f"the table at line {block.lines[0]}"
        try:
            part = _of_one_table(source, block, options)
        except InputError:
            part = MeterFile([])
        timed = [each for each in part.channels if each.stamps and each.stamps.clock.hour.nunique() > 1]
        if not timed:
            whole.ignored.append(name)
            whole.doubtful.append(name)
            continue
        for channel in timed:
            if channel.label in labels:
                channel.label += f" ({name})"
            labels.add(channel.label)
        parts.append(part)
        check_series(source.name, sum(len(each.channels) for each in parts))
    return replace(
        whole,
        channels=[channel for part in parts for channel in part.channels],
        columns_called=lambda name: [column for part in parts for column in part.columns_called(name)],
        used=[name for part in parts for name in part.used],
        ignored=[name for part in parts for name in part.ignored],
    )
