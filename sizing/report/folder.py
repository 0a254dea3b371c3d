"""The results folder. It replaces or removes only what an earlier run wrote there, and nobody has changed since."""

import hashlib
import json
import os
import tempfile
from collections.abc import Container, Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

import pandas as pd

from sizing.encoding import json_pieces
from sizing.errors import InputError
from sizing.result import Result

ALWAYS = ("result.json", "report.html")

_ONE_DESIGN = "costs cash_flow years parts months baseline_cash_flow backup"
_FRONT = f"{_ONE_DESIGN} front knee_curve"
_TABLES = {
    "simulate": f"{_ONE_DESIGN} models strategies",
    "best": f"{_ONE_DESIGN} runners_up",
    "compare": "alternatives runners_up",
    "min-battery": f"{_ONE_DESIGN} curve combinations",
    "pareto": _FRONT,
    "sweep": f"{_FRONT} designs",
    "demo": f"{_FRONT} curve combinations",
    "risk": "futures",
    "sensitivity": "runs",
    "sites": "sites",
    "marquino": "cases",
    "inspect": "data",
    "ageing": "soh models",
    "calibrate": "checkups curve",
    "trip": "trips by_length steps",
    "ev-life": "week soh",
    "v2g": "front schedule baselines",
}


_WRITTEN = ".sizing-files.json"


def files_of(command: str, trajectory: bool = False) -> list[str]:
    """Return the files that a command may write. They are known before it runs."""
    tables = _TABLES.get(command, "").split()
    if trajectory:
        tables.append("trajectory")
    return [*ALWAYS, *(f"{name}.csv" for name in tables)]


@contextmanager
def _writing(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"Cannot write results to {folder}: {error.strerror or error}. "
            "Close any of its files that another program holds open and try again, or name another folder."
        ) from None


def _sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _ours(folder: Path) -> dict[str, str]:
    """Return the files that we wrote and that are unchanged, with their hashes.

    The list has a hash for each name. While a run replaces the files, it has both the old hash and the new.
    """
    try:
        written = dict(json.loads((folder / _WRITTEN).read_bytes()))
    except (OSError, ValueError, TypeError):
        return {}
    found = {path.name: _sha256(path) for path in folder.iterdir() if path.name in written and path.is_file()}
    return {name: digest for name, digest in found.items() if digest in str(written[name]).split()}


def check_folder(folder: Path, names: Iterable[str] = ALWAYS, inputs: Container[str] = ()) -> None:
    """Refuse before a long run what could not be saved after it. `inputs` are hashes of files to keep."""
    with _writing(folder):
        nearest = next(path for path in (folder.absolute(), *folder.absolute().parents) if os.path.lexists(path))
        if not nearest.is_dir():
            raise InputError(f"Cannot write results to {folder}: {nearest} is a file. Name a folder.")
        tempfile.TemporaryFile(dir=nearest).close()
        ours = _ours(folder)
        for path in (folder / name for name in names if os.path.lexists(folder / name)):
            if path.name not in ours or ours[path.name] in inputs:
                why = "is an input of this run" if path.name in ours else "is not an unchanged result of ours"
                raise InputError(f"{path} {why}, so it is kept. Move it, or name another folder.")


def write_new(stem: str, suffix: str, text: str) -> Path:
    """Write a file in the working folder, under the first name that is free."""
    path = next(path for n in count(1) if not (path := Path(f"{stem}{f'-{n}' if n > 1 else ''}{suffix}")).exists())
    with _writing(Path()), path.open("x", encoding="utf-8") as file:
        file.write(text)
    return path


def as_csv_text(table: pd.DataFrame) -> pd.DataFrame:
    """Put an apostrophe before text that begins like a formula, which a spreadsheet would otherwise run."""

    def defused(cell: object) -> object:
        return f"'{cell}" if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")) else cell

    texts = table.select_dtypes(exclude=["number", "bool", "datetime", "datetimetz"])
    return table.assign(**{name: texts[name].map(defused) for name in texts.columns}).rename(columns=defused)


def _write_list(folder: Path, aside: Path, hashes: dict[str, str]) -> None:
    (aside / _WRITTEN).write_text(json.dumps(hashes, indent=1), encoding="utf-8")
    (aside / _WRITTEN).replace(folder / _WRITTEN)


def _move_all_or_none(moves: list[tuple[Path, Path]]) -> None:
    done = []
    try:
        for source, target in moves:
            source.replace(target)
            done.append((source, target))
    except BaseException:
        for source, target in reversed(done):
            with suppress(OSError):
                target.replace(source)
        raise


def _move_in(folder: Path, aside: Path, names: list[str], inputs: Container[str]) -> None:
    """Move the new results into the folder.

    The earlier results all go, but for one that this run has read. However it ends, the list knows our files.
    """
    old = _ours(folder)
    new = {name: _sha256(aside / name) for name in names}
    kept = {name: digest for name, digest in old.items() if digest in inputs}
    _write_list(folder, aside, old | {name: f"{old.get(name, '')} {new[name]}".strip() for name in names})
    out = [(folder / name, aside / f"old-{name}") for name in old if name not in kept]
    _move_all_or_none(out + [(aside / name, folder / name) for name in names])
    with suppress(OSError):  # The results are whole, and the list above knows them too.
        _write_list(folder, aside, kept | new)


def save(result: Result, folder: str | os.PathLike[str], *, trajectory: bool = False) -> list[Path]:
    """Write result.json, report.html and the tables as CSV, and return their paths.

    With `trajectory`, trajectory.csv holds every step of the design that the report shows. What an earlier run wrote
    there is removed, unless it has been changed since or this result has read it.
    """
    from sizing.report.page import report_html

    folder = Path(folder)
    tables = {f"{name}.csv": table for name, table in result._tables().items() if trajectory or name != "trajectory"}
    names = [*ALWAYS, *tables, *result._texts()]
    inputs = {each["sha256"] for each in result.provenance["inputs"].values()}
    check_folder(folder, names, inputs)
    with _writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
        # All are written aside first, so that a failure leaves the earlier results whole.
        with tempfile.TemporaryDirectory(dir=folder, prefix=".writing-") as name:
            aside = Path(name)
            with (aside / "result.json").open("w", encoding="utf-8") as file:
                file.writelines(json_pieces(result._document()))
            (aside / "report.html").write_text(report_html(result), encoding="utf-8", errors="replace")
            for name, table in tables.items():
                as_csv_text(table).to_csv(aside / name, index=False, errors="replace")
            for name, text in result._texts().items():
                (aside / name).write_text(text, encoding="utf-8")
            _move_in(folder, aside, names, inputs)
    return [folder / name for name in names]
