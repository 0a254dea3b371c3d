"""Say which parts of a file are used, and which are not."""

from collections.abc import Iterable, Sequence

from sizing.notices import Code, Notice, PlainWords, Rank, Severity
from sizing.readers.table.cells import is_total, kind_of
from sizing.readers.table.layout import Table
from sizing.readers.table.source import File

DATA_IGNORED = Code(
    "data-ignored",
    "A column, a kind of row or a block that could change the answer is not used.",
    rank=Rank(Severity.COSTLY, 200),
    for_clients=PlainWords("Part of an input file is not used.", "Check that it holds none of the load."),
)


def quoted(names: Sequence[str], most: int = 30) -> str:
    """List names in quotation marks, and count those beyond the first `most`."""
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(f'"{name}"' for name in names[:most]) + more


def ignored_notice(file: str, names: Sequence[str], advice: str, key: str | None = None) -> list[Notice]:
    """Warn that these parts of a file are not used, if there are any."""
    verb = "is" if len(names) == 1 else "are"
    return [DATA_IGNORED(f"{file}: {quoted(names, 12)} {verb} not used. {advice}", key)] if names else []


def lines_with_numbers(table: Table) -> list[str]:
    """Describe the footer, where it may be data whose times cannot be read."""
    rows = [row for row in table.footer if "number" in map(kind_of, row) and not is_total(row)]
    return [f"{len(rows):,} lines with numbers under the table"] if len(rows) > 5 else []


def outside_the_table(source: File, blocks: bool = True) -> list[str]:
    """Describe the parts of a file that are not in its main table."""
    table = source.table
    lines = {"above the table": table.preamble, "of totals or notes": table.footer}
    parts = [f"{len(rows):,} {'line' if len(rows) == 1 else 'lines'} {where}" for where, rows in lines.items() if rows]
    parts += [f"the table at line {block.lines[0]}" for block in table.blocks if blocks]
    return parts + [f"sheet {name}" for name in source.other_sheets]


def used_and_ignored(source: File, used: Iterable[int]) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Return the names of the columns `used`, and of all the rest of the file."""
    table = source.table
    used = set(used)
    ignored = [table.label(column) for column in range(len(table.header)) if column not in used]
    return tuple(map(table.label, sorted(used))), (*ignored, *outside_the_table(source))
