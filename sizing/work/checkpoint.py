"""A folder with one file for each finished task. Runs are deterministic, so a resumed one asks for the same tasks."""

import json
import os
import tempfile
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import IO

import numpy as np
import pandas as pd

from sizing.errors import InputError

FORMAT_VERSION = 1
_MANIFEST = "checkpoint.json"


class Checkpoint:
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
        """Whole or not at all, even if the power fails."""
        try:
            with tempfile.NamedTemporaryFile(dir=self._folder, suffix=".part", delete=False) as file:
                write(file)
                file.flush()
                os.fsync(file.fileno())
            os.replace(file.name, self._folder / name)
        except OSError as error:
            raise InputError(f"Cannot write to the checkpoint {self._folder}: {error.strerror}.") from None

    def has(self, key: str) -> bool:
        return (self._folder / f"{key}.npz").exists()

    def get(self, key: str) -> pd.DataFrame | None:
        """None for a task that is not there, or whose file is damaged."""
        try:
            with (self._folder / f"{key}.npz").open("rb") as file, np.load(file, allow_pickle=False) as columns:
                return pd.DataFrame(dict(columns))
        except (OSError, ValueError, EOFError, zipfile.BadZipFile):
            return None

    def put(self, key: str, table: pd.DataFrame) -> None:
        columns = {str(name): values.to_numpy() for name, values in table.items()}
        self._write(f"{key}.npz", lambda file: np.savez(file, allow_pickle=False, **columns))
