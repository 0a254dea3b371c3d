"""Find the table among a file's rows: under titles, over footers, with or without a header."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from itertools import compress

from sizing.errors import InputError, suggest
from sizing.readers.table.calendar import STAMP, month_of
from sizing.readers.table.cells import CLOCK, NUMBER, is_total, kind_of, kinds_of, spread
from sizing.readers.table.header import header_of
from sizing.readers.table.rows import Rows, held_like
from sizing.readers.table.text import folded

_MAX_BLOCKS = 200
_MAX_CELLS_ABOVE = 100_000
_LONGEST_NAME = 500
_LONGEST_TITLE = 2000


@dataclass(frozen=True)
class Table:
    """A table of text cells, with what stands around it in its file."""

    name: str
    separator: str
    preamble: list[list[str]]
    header: list[str]
    """Columns that have no name are called "column 1" and so on."""
    kinds: list[str]
    rows: list[list[str]]
    lines: list[int]
    """Each row is this line of the file."""
    titles: dict[int, str] = field(default_factory=dict)
    """Where the rows come in several runs under one header, these words stand above each, by its first line."""
    blocks: tuple["Table", ...] = ()
    """These are the file's other tables, which have other headers."""
    footer: tuple[list[str], ...] = ()
    """These are the lines under the last table, and the totals within it."""
    cell_units: dict[int, str] = field(default_factory=dict)
    """This unit stands in each cell of a column. The header has it too."""

    def bare(self, column: int, cell: str) -> str:
        """Return a cell without the unit that all of its column has."""
        match = NUMBER.fullmatch(cell) if column in self.cell_units else None
        if match and match["before"] + (match["after"] or "") == self.cell_units[column]:
            return match["sign"] + match["digits"]
        return cell

    def cells(self, column: int) -> list[str]:
        """Return a column's cells, with a blank where a row is too short."""
        cells = (row[column] if column < len(row) else "" for row in self.rows)
        return [self.bare(column, cell) for cell in cells] if column in self.cell_units else list(cells)

    def only(self, chosen: list[bool]) -> "Table":
        """Return the table with only the rows that are flagged."""
        return replace(self, rows=list(compress(self.rows, chosen)), lines=list(compress(self.lines, chosen)))

    def taking(self, rows: Iterable[int]) -> "Table":
        """Return the table with only the rows at these places."""
        rows = list(rows)
        return replace(self, rows=[self.rows[row] for row in rows], lines=[self.lines[row] for row in rows])

    def with_column(self, column: int, cells: list[str], kind: str | None = None) -> "Table":
        """Return the table with other cells in one column, which may then be of another kind."""
        rows = [
            held_like(row, [*row[:column], *[""] * (column - len(row)), cell, *row[column + 1 :]])
            for row, cell in zip(self.rows, cells, strict=True)
        ]
        kinds = [kind if kind and at == column else each for at, each in enumerate(self.kinds)]
        return replace(self, rows=rows, kinds=kinds)

    def sample(self) -> list[list[str]]:
        """Return a few hundred rows from all over the table."""
        return spread(self.rows)

    @property
    def words_above(self) -> str:
        return " ".join(cell for row in self.preamble for cell in row)

    def where(self, row: int) -> str:
        """Name a row's file and line, for a message."""
        return f"{self.name}, line {self.lines[row]}"

    def matching(self, pattern: str, among: Iterable[int] | None = None) -> list[int]:
        """Return the columns whose folded name holds `pattern`."""
        columns = range(len(self.header)) if among is None else among
        return [column for column in columns if re.search(pattern, folded(self.header[column]))]

    def label(self, column: int) -> str:
        """Return a column's name, with its place where another column has that name too."""
        name = self.header[column]
        return f"{name} (column {column + 1})" if self.header.count(name) > 1 else name

    def numeric_labels(self) -> list[str]:
        """Return the labels of the columns of numbers, which are those that a user may choose among."""
        return [self.label(column) for column, kind in enumerate(self.kinds) if kind == "number"]

    def called(self, name: str) -> list[int]:
        """Return the columns that the user may mean.

        Case, accents and a unit in brackets may differ, or it is a place.
        """
        wanted = re.escape(folded(name))
        for pattern in (rf"^{wanted}$", rf"^{wanted} ?[\[(]"):
            if found := self.matching(pattern):
                return [column for column in found if self.header[column] == name] or found
        place = re.fullmatch(r"(?:#|column )?(\d{1,5})|.*\(column (\d{1,5})\)", folded(name))
        number = int(place[1] or place[2]) if place else 0
        return [number - 1] if 0 < number <= len(self.header) else []

    def named(self, name: str, key: str) -> int:
        """Return the one column that the user means by `name`."""
        found = self.called(name)
        if len(found) > 1:
            choices = [self.label(column) for column in found]
            labels = ", ".join(f'"{choice}"' for choice in choices)
            raise InputError(
                f'{key} = "{name}": {self.name} has {len(found)} such columns. Set {key} to one of {labels}.',
                keys=[key],
                choices=choices,
            )
        if not found:
            raise InputError(
                f'{key} = "{name}": {self.name} has no such column. {suggest(name, self.header)}',
                keys=[key],
                choices=self.numeric_labels(),
            )
        return found[0]


@dataclass
class _RowGroup:
    above: list[list[str]]
    indices: list[int] = field(default_factory=list)
    titles: dict[int, str] = field(default_factory=dict)


def _is_header(row: list[str]) -> bool:
    return len(row) > 1 and all(kind_of(cell) in ("text", "") for cell in row) and not row[0].startswith("#")


def _words(rows: list[list[str]]) -> str:
    return " ".join(cell for row in rows[-3:] for cell in row if cell)[-80:]


def _above(name: str, rows: list[list[str]]) -> list[list[str]]:
    """Return the titles and the header of a table. Many patterns are tried on them, so long ones are cut."""
    if sum(map(len, rows)) > _MAX_CELLS_ABOVE:
        raise InputError(f"{name} has more than {_MAX_CELLS_ABOVE:,} cells above a table. Remove those rows.")
    return [[cell[:_LONGEST_TITLE] for cell in row] for row in rows]


def _blocks(
    rows: Rows, start: int, is_data: list[bool], above: list[list[str]]
) -> tuple[list[_RowGroup], list[list[str]]]:
    """Return the runs of rows, gathered by their headers, and the footer.

    A faulty row in the midst of a run stays, so that it is reported and not lost.
    """
    last = len(is_data) - 1 - is_data[::-1].index(True)
    first_header = above[-1] if above else []
    block = _RowGroup(above, titles={start + 1: _words(above[:-1])})
    blocks = {tuple(first_header): block}
    between: list[int] = []
    footer = []
    for index in range(start, last + 1):
        if not is_data[index]:
            between.append(index)
            continue
        if between:
            lines = {at: rows.cells[at] for at in between if rows.cells[at] and not rows.cells[at][0].startswith("#")}
            footer += [lines.pop(at) for at in list(lines) if is_total(lines[at])]
            words = list(lines.values())
            if words and (
                list(words[-1]) == first_header
                or (
                    (len(words) > 1 or not rows.cells[between[0]] or len(words[-1]) >= len(first_header) > 1)
                    and _is_header(words[-1])
                )
            ):
                words = _above(rows.name, words)
                block = blocks.setdefault(tuple(words[-1]), _RowGroup(words))
                if len(blocks) > _MAX_BLOCKS:
                    raise InputError(
                        f"{rows.name} holds more than {_MAX_BLOCKS} different tables. Save the one that you need."
                    )
                block.titles[index + 1] = _words(words[:-1])
            elif (
                words
                and not rows.cells[between[0]]
                and all(len(row) == 1 and kind_of(row[0]) == "text" for row in words)
            ):
                block.titles[index + 1] = _words(words)
            else:
                block.indices += lines
            between = []
        block.indices.append(index)
    return list(blocks.values()), footer + [row for row in rows.cells[last + 1 :] if row]


def whole_table(rows: Rows) -> Table:
    """Make a table of rows that are known to be a header and its data."""
    header, *data = rows.cells
    kinds = kinds_of([*spread(data), [""] * len(header)])
    return Table(
        rows.name,
        rows.separator,
        [],
        [name[:_LONGEST_NAME] for name in header],
        kinds,
        data,
        list(range(1, len(data) + 1)),
    )


def _table(rows: Rows, block: _RowGroup) -> Table:
    data = [rows.cells[index] for index in block.indices]
    kinds = kinds_of(spread(data))
    preamble, names = header_of(block.above, kinds, rows.separator)
    kinds += ["text"] * (len(names) - len(kinds))
    header = [
        name[:_LONGEST_NAME] or f"column {at + 1}" for at, name in enumerate(names + [""] * (len(kinds) - len(names)))
    ]
    lines = [index + 1 for index in block.indices]
    table = Table(rows.name, rows.separator, preamble, header, kinds, data, lines, block.titles)
    _check_widths(table, len(names) or len(kinds))
    _move_units_to_header(table)
    return table


def _data_flags(rows: Rows, sample: list[list[str]], kinds: list[str]) -> list[bool]:
    """Flag the lines that hold data.

    Rows are told from other lines by one column: of dates if most rows have one, or else the fullest.
    """
    filling = [
        sum(at < len(row) and kind_of(row[at]) == kind != "text" for row in sample)
        for at, kind in enumerate(kinds[:100])
    ]
    key = max(
        range(len(filling)), key=lambda at: (kinds[at] == "date" and filling[at] > max(filling) / 10, filling[at])
    )
    fits = {"date": STAMP.fullmatch, "clock": CLOCK.match}.get(kinds[key], NUMBER.fullmatch)
    is_data = [key < len(row) and fits(row[key]) is not None for row in rows.cells]
    if kinds[0] == "text" and len({month_of(row[0]) for row in sample} - {None}) > 6:  # A month stays, even if blank.
        months = [month_of(row[0]) if row else None for row in rows.cells]
        valued = {None, *compress(months, is_data)}
        return [flag or month not in valued for month, flag in zip(months, is_data, strict=True)]
    return is_data


def _with_dates_from_headings(rows: Rows, column: int) -> Rows | None:
    """Add the dates where each day's rows have only times, under a line with the date."""
    cells = []
    date = ""
    days = set()
    for row in rows.cells:
        if 0 < len(row) <= 2 and (found := STAMP.fullmatch(row[-1])) and not found["clock"]:
            date = found["date"]
            row = []
        elif date and column < len(row) and kind_of(row[column]) == "clock":
            row = held_like(row, [*row[:column], f"{date} {row[column]}", *row[column + 1 :]])
            days.add(date)
        cells.append(row)
    is_dated = len(days) > 1 and "date" in kinds_of(spread([row for row in cells if row]))
    return rows._replace(cells=cells) if is_dated else None


def _no_table(rows: Rows) -> InputError:
    return InputError(f"{rows.name} holds no table of numbers. Check that it is the right file, saved as CSV or xlsx.")


def find_table(rows: Rows) -> Table:
    """Find the table in a file. Of several, it is the first that is not much shorter than the longest."""
    filled = [row for row in rows.cells if row]
    sample = spread(filled[len(filled) // 4 :])
    if not sample or set(kinds := kinds_of(sample)) == {"text"}:
        raise _no_table(rows)
    if "date" not in kinds and "clock" in kinds and (dated := _with_dates_from_headings(rows, kinds.index("clock"))):
        return find_table(dated)
    is_data = _data_flags(rows, sample, kinds)

    # The data begin with the first three such rows on end; a lone one is part of the preamble.
    used = [index for index, row in enumerate(rows.cells) if row]
    runs = (at for at in range(len(used)) if all(is_data[index] for index in used[at : at + 3]))
    first = next(runs, None)
    if first is None:
        raise _no_table(rows)
    while first > 1 and any(is_data[index] for index in used[max(first - 3, 0) : first]) and _alike(rows, used, first):
        first -= 1
    blocks, footer = _blocks(rows, used[first], is_data, _above(rows.name, filled[:first]))
    tables = [_table(rows, block) for block in blocks]
    longest = max(len(table.rows) for table in tables)
    main = next(table for table in tables if len(table.rows) > longest / 5)
    return replace(main, blocks=tuple(table for table in tables if table is not main), footer=tuple(footer))


def _move_units_to_header(table: Table) -> None:
    """Move to the header a unit or a currency that a spreadsheet's number format left in every cell."""
    sample = table.sample()
    for column in (at for at, kind in enumerate(table.kinds) if kind == "number"):
        found = map(NUMBER.fullmatch, {row[column] for row in sample if column < len(row)})
        seen = {match["before"] + (match["after"] or "") for match in found if match}
        if len(seen) == 1 and (unit := seen.pop()):
            table.cell_units[column] = unit
            table.header[column] += f" ({unit})"


def _alike(rows: Rows, used: list[int], first: int) -> bool:
    """Return whether the row above the first sound ones is data too, if faulty: it holds numbers where they do."""
    above = rows.cells[used[first - 1]]
    sound = rows.cells[used[first]]
    return any(kind_of(a) == kind_of(b) != "text" for a, b in zip(above, sound, strict=False) if a)


def _check_widths(table: Table, names: int) -> None:
    """Refuse a row with more cells than names: a number was split there, and would be misread."""
    if table.separator not in (",", " ") or table.kinds[:2] == ["date", "clock"]:
        return
    for index, row in enumerate(table.rows):
        if len(row) > names:
            raise InputError(
                f"{table.where(index)}: the row has {len(row)} cells under {names} names. If numbers are split "
                "at their commas, save the file with semicolons between the cells."
            )
