"""The results folder. It replaces only what an earlier run wrote there, and nobody has changed since."""

import hashlib
import json
import os
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path

import pandas as pd

from sizing.encoding import json_pieces
from sizing.errors import InputError
from sizing.result import Result

_WRITTEN = ".sizing-files.json"
_ALWAYS = ("result.json", "report.html")


@contextmanager
def _writing(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"Cannot write results to {folder}: {error.strerror}. Name another folder.") from None


def _sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _written_before(folder: Path) -> dict[str, str]:
    try:
        return dict(json.loads((folder / _WRITTEN).read_bytes()))
    except (OSError, ValueError, TypeError):
        return {}


def check_folder(folder: Path, names: Iterable[str] = _ALWAYS, inputs: Iterable[str] = ()) -> None:
    """Refuse before a long run what could not be saved after it. `inputs` are hashes of files to keep."""
    with _writing(folder):
        nearest = next(path for path in (folder.absolute(), *folder.absolute().parents) if path.exists())
        if not nearest.is_dir():
            raise InputError(f"Cannot write results to {folder}: {nearest} is a file. Name a folder.")
        tempfile.TemporaryFile(dir=nearest).close()
        ours = {name: digest for name, digest in _written_before(folder).items() if digest not in set(inputs)}
        for path in (folder / name for name in names):
            if path.exists() and not (path.is_file() and _sha256(path) == ours.get(path.name)):
                raise InputError(
                    f"{path} is not an unchanged result of ours, so it is kept. Move it, or name another folder."
                )


def write_new(stem: str, suffix: str, text: str) -> Path:
    """In the working folder, under the first name that is free."""
    path = next(path for n in count(1) if not (path := Path(f"{stem}{f'-{n}' if n > 1 else ''}{suffix}")).exists())
    with _writing(Path()), path.open("x", encoding="utf-8") as file:
        file.write(text)
    return path


def as_csv_text(table: pd.DataFrame) -> pd.DataFrame:
    """A spreadsheet would run text that begins like a formula; an apostrophe in front keeps it text."""

    def defused(cell: object) -> object:
        return f"'{cell}" if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")) else cell

    texts = table.select_dtypes(exclude=["number", "bool", "datetime", "datetimetz"])
    return table.assign(**{name: texts[name].map(defused) for name in texts.columns}).rename(columns=defused)


def save(result: Result, folder: str | os.PathLike[str], *, trajectory: bool = False) -> list[Path]:
    """Write result.json, report.html and the tables as CSV, and return their paths.

    With `trajectory`, trajectory.csv holds every step of the design that the report shows.
    """
    from sizing.report.page import report_html

    folder = Path(folder)
    tables = {f"{name}.csv": table for name, table in result._tables().items() if trajectory or name != "trajectory"}
    names = [*_ALWAYS, *tables, *result._texts()]
    check_folder(folder, names, [each["sha256"] for each in result.provenance["inputs"].values()])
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
            written = _written_before(folder) | {name: _sha256(aside / name) for name in names}
            (aside / _WRITTEN).write_text(json.dumps(written, indent=1), encoding="utf-8")
            for name in (*names, _WRITTEN):
                (aside / name).replace(folder / name)
    return [folder / name for name in names]
