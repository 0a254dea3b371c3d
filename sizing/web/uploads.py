"""A visitor's files: the only ones that their scenario can read."""

import io
import tempfile
import zipfile
from collections.abc import Callable, Iterable
from itertools import count
from pathlib import Path
from typing import Any

import streamlit as st
import tomli_w

from sizing.errors import InputError
from sizing.readers.table.files import DAMAGED, MAX_BYTES, bare_name, open_archive, too_large
from sizing.scenario.loading import read_toml

_MOST_PACKED_FILES = 100


def uploads_folder() -> Path:
    """Return this visitor's own folder. It goes when their session does."""
    if "uploads" not in st.session_state:
        st.session_state["uploads"] = tempfile.TemporaryDirectory(prefix="battery-sizing-")
    return Path(st.session_state["uploads"].name)


def _path(name: str) -> Path:
    return uploads_folder() / bare_name(name).encode()[-200:].decode(errors="ignore")


def free_path(name: str, content: bytes | None = None) -> Path:
    """Return a path for an upload at which no other content lies. Two uploads may both be called data.csv."""
    wanted = _path(name)
    paths = (wanted.with_stem(f"{wanted.stem}-{n}") if n > 1 else wanted for n in count(1))
    return next(path for path in paths if not path.exists() or path.read_bytes() == content)


def keep(name: str, content: bytes) -> str:
    """Store an upload, and return the name under which it now lies."""
    (path := free_path(name, content)).write_bytes(content)
    return path.name


def _unpacked(name: str, content: bytes) -> dict[str, bytes]:
    if not name.lower().endswith(".zip"):
        return {name: content}
    advice = "Unpack it yourself, and upload the scenario and its files."
    try:
        with open_archive(content, name, MAX_BYTES, advice) as archive:
            files = [each for each in archive.infolist() if not (each.is_dir() or "__MACOSX" in each.filename)]
            if len(files) > _MOST_PACKED_FILES:
                raise InputError(f"{name} holds more than {_MOST_PACKED_FILES} files. {advice}")
            return {each.filename: archive.open(each).read(each.file_size) for each in files}
    except InputError:
        raise
    except DAMAGED:
        raise InputError(f"{name} cannot be unpacked. {advice}") from None


def open_project(uploads: Iterable[Any]) -> dict[str, Any]:
    """Return the one scenario among the uploads. The files beside it keep their names, by which it finds them."""
    files: list[tuple[str, bytes]] = []
    for each in uploads:
        files += _unpacked(each.name, each.getvalue()).items()
        if sum(len(content) for _, content in files) > MAX_BYTES:
            raise too_large("The project", MAX_BYTES, "Upload only the scenario and the files that it names.")
    paths = [_path(name) for name, _ in files]
    scenarios = [path for path in paths if path.suffix.lower() == ".toml"]
    if twice := next((path for path in paths if paths.count(path) > 1), None):
        raise InputError(f"Two of the files are called {twice.name}. Remove or rename one.")
    if len(scenarios) != 1:
        raise InputError(f"Upload one scenario, whose name ends in .toml. These files hold {len(scenarios)}.")
    for path, (_, content) in zip(paths, files, strict=True):
        path.write_bytes(content)
    return read_toml(scenarios[0])


def _with_bare_names(value: Any, files: dict[str, Path]) -> Any:
    """Take the folders off the names of a scenario's files. `files` gains each upload that the scenario names."""
    if isinstance(value, dict):
        return {key: item if key == "name" else _with_bare_names(item, files) for key, item in value.items()}
    if isinstance(value, list):
        return [_with_bare_names(item, files) for item in value]
    if isinstance(value, str) and value and (path := _path(value)).is_file():
        files[path.name] = path
        return path.name
    return value


def packed_project(scenario: dict[str, Any]) -> Callable[[], bytes]:
    """Return a function that zips the scenario and the uploads that it names. It may run on any thread."""
    files: dict[str, Path] = {}
    text = tomli_w.dumps(_with_bare_names(scenario, files))

    def pack() -> bytes:
        with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("scenario.toml", text)
            for name, path in files.items():
                archive.write(path, name)
        return packed.getvalue()

    return pack
