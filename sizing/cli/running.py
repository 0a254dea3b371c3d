"""What every command does around its study: overrides, progress, output and exit status."""

import io
import json
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

from sizing.cli import terminal
from sizing.errors import InputError, NoDesignError

if TYPE_CHECKING:
    from sizing.result import Result

BAD_INPUT = 2
NO_DESIGN = 3
INTERRUPTED = 130
COMMAND: ContextVar[str] = ContextVar("command")
"""The name of the command that is running."""


@contextmanager
def explaining_failures(as_json: bool) -> Iterator[None]:
    """Turn what a user can cause into a message and an exit status, with no traceback."""

    def fail(status: int, message: str, **details: Any) -> typer.Exit:
        terminal.say(message, sys.stderr)
        if as_json:
            print(json.dumps({"error": message, **details}))
        return typer.Exit(status)

    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    try:
        yield
        sys.stdout.flush()
    except InputError as error:
        raise fail(BAD_INPUT, f"Error: {error}", reason="bad-input", problems=error.problems) from None
    except NoDesignError as error:
        raise fail(NO_DESIGN, f"No design meets the limits. {error}", reason=error.reason) from None
    except KeyboardInterrupt:
        raise fail(
            INTERRUPTED,
            "Stopped. A search that is run with --checkpoint goes on from where it stopped.",
            reason="interrupted",
        ) from None
    except BrokenPipeError:  # The reader, such as `head`, has seen enough.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


@contextmanager
def _remembering_ctrl_c() -> Iterator[threading.Event]:
    """Yield an event that Ctrl-C sets. Now and then a library swallows the KeyboardInterrupt itself."""
    pressed = threading.Event()

    def interrupt(*_: object) -> None:
        pressed.set()
        raise KeyboardInterrupt

    is_main = threading.current_thread() is threading.main_thread()
    if not (is_main and signal.getsignal(signal.SIGINT) is signal.default_int_handler):
        yield pressed
        return
    signal.signal(signal.SIGINT, interrupt)
    try:
        yield pressed
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)


@dataclass(frozen=True)
class Run:
    """The things that a command needs around its study."""

    overrides: dict[str, Any]
    progress: Callable[[int, int], None]
    finish: Callable[["Result"], None]

    def work(self, threads: int | None, checkpoint: Path | None, scheduler: str | None) -> dict[str, Any]:
        """Return the arguments that say how a long study is run."""
        return {"threads": threads, "checkpoint": checkpoint, "scheduler": scheduler, "progress": self.progress}

    def with_flags(self, flags: dict[str, Any]) -> dict[str, Any]:
        """Return the overrides, and the keys that flags stand for."""
        return self.overrides | {key: value for key, value in flags.items() if value is not None}


def _print(result: "Result", as_json: bool) -> None:
    from sizing.encoding import json_pieces
    from sizing.report import summary_of
    from sizing.report.words.notices import ranked

    if as_json:
        sys.stdout.writelines(json_pieces(result._document()))
        terminal.warn(result.warnings)
    else:
        terminal.show(summary_of(result), ranked(result))


@contextmanager
def running(settings: list[str] | None, as_json: bool, out: Path | None, trajectory: bool = False) -> Iterator[Run]:
    """Set a command up, and turn whatever the user has caused into a message and an exit status."""
    with explaining_failures(as_json), terminal.ProgressBar() as bar, _remembering_ctrl_c() as ctrl_c:
        from sizing.report.folder import check_folder, files_of, save
        from sizing.scenario.overrides import parse_settings

        def progress(done: int, total: int) -> None:
            if ctrl_c.is_set():
                raise KeyboardInterrupt
            bar.update(done, total)

        def finish(result: "Result") -> None:
            """Save first, in case the reader of the output goes away, and print however the saving ends."""
            bar.close()
            try:
                try:
                    paths = save(result, out, trajectory=trajectory) if out else []
                finally:
                    _print(result, as_json)
            except InputError as error:  # The result is the one JSON object, so this is not another.
                terminal.say(f"Error: the result is printed, but not saved. {error}", sys.stderr)
                raise typer.Exit(BAD_INPUT) from None
            if paths:
                terminal.say(
                    f"Wrote {', '.join(path.name for path in paths)} to {out}.",
                    sys.stderr if as_json else sys.stdout,
                )

        if trajectory and not out:
            raise InputError("--trajectory writes a file, so it needs --out DIR.")
        if out:
            check_folder(out, files_of(COMMAND.get(), trajectory))
        yield Run(parse_settings(settings or []), progress, finish)
