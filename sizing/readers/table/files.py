"""Find a file, and read its bytes within limits. That includes the parts of a zip archive."""

import io
import os
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from importlib.util import find_spec
from pathlib import Path

from sizing.errors import InputError

MAX_BYTES = 200_000_000
_ONLY_FOLDER: ContextVar[Path | None] = ContextVar("only_folder", default=None)


BUILTIN_PREFIX = "builtin:"
BUILTIN_WEATHER = {"builtin:greensboro": "723170TYA.CSV", "builtin:sand-point": "703165TY.csv"}


DAMAGED = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError, OverflowError)
"""zipfile fails in these ways. A password gives a RuntimeError."""

_MAX_PARTS = 10_000
_PART_MARK = b"PK\x01\x02"


@contextmanager
def confined_to(folder: Path) -> Iterator[None]:
    """Make every path that is located meanwhile mean the file of that name in `folder`, and nothing else."""
    token = _ONLY_FOLDER.set(folder)
    try:
        yield
    finally:
        _ONLY_FOLDER.reset(token)


def bare_name(file: str) -> str:
    """Return a file's name without its folders."""
    return re.split(r"[/\\:\x00]", file)[-1].strip(". ") or "unnamed"


def locate(file: str, folder: Path) -> Path:
    """Return the path of a file that is named from `folder`. A name that was written on Windows opens anywhere."""
    if (only := _ONLY_FOLDER.get()) is not None:
        return only / bare_name(file)
    path = folder / os.path.expanduser(file)
    return path if "\\" not in file or os.path.exists(path) else folder / file.replace("\\", "/")


def read_bytes(path: Path, max_bytes: int = MAX_BYTES) -> bytes:
    """Read a file, or refuse it if it is larger than `max_bytes`."""
    pieces = []
    size = 0
    try:
        with path.open("rb") as file:
            # A pipe or a device has no size to check beforehand.
            while max(size, os.fstat(file.fileno()).st_size) <= max_bytes:
                pieces.append(file.read(1 << 18))
                if not pieces[-1]:
                    return b"".join(pieces)
                size += len(pieces[-1])
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the file's name and its folder.") from None
    raise too_large(str(path), max_bytes, "Give a smaller file.")


def too_large(name: str, max_bytes: int, advice: str) -> InputError:
    """Return the error for a file that passes a limit."""
    return InputError(f"{name} is larger than the limit of {max_bytes / 1e6:g} MB. {advice}")


def builtin_path(name: str) -> Path:
    """Return the path of one of the weather years that come with pvlib."""
    pvlib = find_spec("pvlib")
    assert pvlib is not None
    return Path(str(pvlib.origin)).parent / "data" / BUILTIN_WEATHER[name]


def open_archive(content: bytes, name: str, max_bytes: int, advice: str) -> zipfile.ZipFile:
    """Open a zip archive, which may unpack to far more than its size.

    `max_bytes` is for all of its parts, unpacked. zipfile never unpacks one past its stated size.
    """
    if content.count(_PART_MARK) > _MAX_PARTS:
        raise InputError(f"{name} holds more than {_MAX_PARTS:,} parts. {advice}")
    archive = zipfile.ZipFile(io.BytesIO(content))
    if sum(part.file_size for part in archive.infolist()) > max_bytes:
        raise InputError(f"{name} unpacks to more than the limit of {max_bytes / 1e6:g} MB. {advice}")
    if any(part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for part in archive.infolist()):
        # zipfile unpacks the rarer methods with no bound on memory.
        raise InputError(f"{name} is packed by an unusual method. {advice}")
    return archive
