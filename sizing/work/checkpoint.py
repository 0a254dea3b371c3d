"""Checkpoints: a folder with one file for each finished task, and the name under which a task is kept.

Runs are deterministic, so a resumed one asks for the same tasks. A task's name covers every field of every object in
its context, so a new field is covered as soon as it exists. A dataclass field that cannot change a result, such as a
number of threads, opts out with ``compare=False``.
"""

import hashlib
import json
import os
import tempfile
import zipfile
from collections.abc import Callable, Iterator, Mapping
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import IO

import numpy as np
import pandas as pd

from sizing.errors import InputError

PHYSICS_VERSION = 3
"""Raise it whenever the same inputs come to give other results. Checkpoints then do their work again."""


FORMAT_VERSION = 1
_MANIFEST = "checkpoint.json"


def _fields_of(value: object) -> Mapping[str, object] | None:
    """Return the named parts of a record or a mapping, or None for anything else."""
    if is_dataclass(value):
        return {each.name: getattr(value, each.name) for each in fields(value) if each.compare}
    if isinstance(value, tuple) and hasattr(value, "_fields"):
        return dict(zip(value._fields, value, strict=True))
    return value if isinstance(value, Mapping) else None


def _spelling(value: object) -> Iterator[bytes]:
    """Spell a value out, so that two values have the same spelling only if they are the same."""
    if isinstance(value, np.generic):
        value = value.item()
    if value is None or isinstance(value, bool | int | float | str):
        yield f"{value!r};".encode()
    elif isinstance(value, np.ndarray):
        yield f"array{value.shape}".encode()
        yield value.astype("<f8").tobytes()
    elif (named := _fields_of(value)) is not None:
        yield f"{type(value).__name__}({len(named)})".encode()
        for name in sorted(named):
            yield from _spelling(name)
            yield from _spelling(named[name])
    elif isinstance(value, list | tuple):
        yield f"list({len(value)})".encode()
        for item in value:
            yield from _spelling(item)
    else:
        raise TypeError(f"A {type(value).__name__} cannot be part of a task's context.")


def identity_of(context: object) -> str:
    """Return a hash of the whole context and of the version of the physics."""
    hashed = hashlib.sha256()
    for piece in _spelling([PHYSICS_VERSION, context]):
        hashed.update(piece)
    return hashed.hexdigest()[:32]


class Checkpoint:
    """The folder of one run. It is refused if it belongs to other inputs."""

    def __init__(self, folder: Path, fingerprint: str) -> None:
        self._folder = folder
        manifest = {"tool": "battery-sizing", "format_version": FORMAT_VERSION, "inputs": fingerprint}
        try:
            folder.mkdir(parents=True, exist_ok=True)
            if not any(path.suffix != ".part" for path in folder.iterdir()):
                self._write(_MANIFEST, lambda file: file.write(json.dumps(manifest).encode()))
            found = json.loads((folder / _MANIFEST).read_bytes())
        except (OSError, ValueError):
            raise InputError(f"{folder} cannot serve as a checkpoint. Name a new or empty folder.") from None
        if found != manifest:
            raise InputError(f"{folder} is the checkpoint of other inputs, and is left as it is. Name another folder.")

    def _write(self, name: str, write: Callable[[IO[bytes]], object]) -> None:
        """Write a file whole or not at all, even if the power fails."""
        try:
            with tempfile.NamedTemporaryFile(dir=self._folder, suffix=".part", delete=False) as file:
                write(file)
                file.flush()
                os.fsync(file.fileno())
            os.replace(file.name, self._folder / name)
        except OSError as error:
            raise InputError(f"Cannot write to the checkpoint {self._folder}: {error.strerror}.") from None

    def has(self, key: str) -> bool:
        """Return whether a task's result is kept."""
        return (self._folder / f"{key}.npz").exists()

    def get(self, key: str) -> pd.DataFrame | None:
        """Return a task's result, or None if it is not there or its file is damaged."""
        try:
            with (self._folder / f"{key}.npz").open("rb") as file, np.load(file, allow_pickle=False) as columns:
                return pd.DataFrame(dict(columns))
        except (OSError, ValueError, EOFError, zipfile.BadZipFile):
            return None

    def put(self, key: str, table: pd.DataFrame) -> None:
        """Keep a task's result."""
        columns = {str(name): values.to_numpy() for name, values in table.items()}
        self._write(f"{key}.npz", lambda file: np.savez(file, allow_pickle=False, **columns))
