"""Text, tables and progress on the terminal."""

import re
import shutil
import sys
import textwrap
import time
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Self, TextIO

if TYPE_CHECKING:
    from sizing.report.words.notices import Ranked
    from sizing.report.words.summary import Summary

_SECONDS_BETWEEN_LINES = 10
_COLUMN_GAP = 3


def _harmless(text: str) -> str:
    """Blank out control characters, so that a file's text cannot steer the terminal."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", text)


def say(text: str, stream: TextIO) -> None:
    """Print a text. It is wrapped for a person at a terminal, and whole for a program."""
    lines = _harmless(text).split("\n")
    if stream.isatty():
        width = min(shutil.get_terminal_size().columns, 110)
        lines = [textwrap.fill(line, width, break_long_words=False, break_on_hyphens=False) for line in lines]
    print(*lines, sep="\n", file=stream)


def warn(warnings: Iterable[str]) -> None:
    """Print warnings on standard error."""
    sys.stdout.flush()
    for warning in warnings:
        say(f"Warning: {warning}", sys.stderr)


def _least_width(cells: list[list[str]]) -> int:
    """Return the width in which a table breaks no figure and no word. Only its header and its names may wrap."""
    rows = cells[1:]
    words = [[max(cell.split() or [""], key=len) for cell in row] for row in cells]
    unbroken = [words[0], *([wrapped[0], *row[1:]] for wrapped, row in zip(words[1:], rows, strict=True))]
    return sum(max(map(len, column)) + _COLUMN_GAP for column in zip(*unbroken, strict=True))


def _fitted(cells: list[list[str]], width: int) -> list[list[str]]:
    """Turn a table on its side if it is too wide for the terminal, and is narrower that way."""
    turned = [list(column) for column in zip(*cells, strict=True)]
    return turned if _least_width(cells) > max(width, _least_width(turned)) else cells


def show(summary: "Summary", notices: "Ranked") -> None:
    """Print the decision, the notices that matter, and then the figures."""
    from rich import box
    from rich.console import Console
    from rich.table import Table

    for sentence in summary.sentences:
        say(sentence, sys.stdout)
    warn(notices.first)
    if notices.rest:
        say(f"{len(notices.rest)} lesser warnings are in the report (--out DIR) and in --json.", sys.stderr)
    console = Console(markup=False, emoji=False, highlight=False, width=None if sys.stdout.isatty() else 200)
    for cells in summary.tables:
        header, *rows = ([_harmless(cell) for cell in row] for row in _fitted(cells, console.width))
        table = Table(box=box.SIMPLE_HEAD, pad_edge=False)
        for at, name in enumerate(header):
            table.add_column(name, justify="right" if at else "left", overflow="fold")
        for row in rows:
            table.add_row(*row)
        console.print(table)
    for sentence in summary.details:
        say(sentence, sys.stdout)


def describe(entry: tuple[Any, dict[Any, Any]]) -> str:
    """Write a name, and under it each of its facts."""
    lines = [str(entry[0])]
    for key, value in entry[1].items():
        text = ", ".join(f"{name}={each}" for name, each in value.items()) if isinstance(value, dict) else str(value)
        label = f"  {key.replace('_', ' '):14}"
        lines.append(
            textwrap.fill(
                {"True": "yes", "False": "no"}.get(text, text),
                100,
                initial_indent=label,
                subsequent_indent=" " * len(label),
            )
        )
    return "\n".join(lines)


class ProgressBar:
    """A progress bar on standard error. Where that is no terminal, a line now and then stands in for the bar."""

    def __init__(self) -> None:
        self._bar: Any = None
        self._last_line = time.monotonic()

    def update(self, done: int, total: int) -> None:
        """Show how much of the work is done."""
        if not sys.stderr.isatty():
            if time.monotonic() - self._last_line > _SECONDS_BETWEEN_LINES:
                self._last_line = time.monotonic()
                print(f"Simulating: {done / total:.0%}", file=sys.stderr)
            return
        if self._bar is None:
            from rich.console import Console
            from rich.progress import Progress

            self._bar = Progress(console=Console(stderr=True), transient=True, redirect_stdout=False)
            self._bar.add_task("Simulating")
            self._bar.start()
        self._bar.update(self._bar.task_ids[0], completed=done, total=total)

    def close(self) -> None:
        """Take the bar off the terminal."""
        if self._bar is not None:
            self._bar.stop()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()
