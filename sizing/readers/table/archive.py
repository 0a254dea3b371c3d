"""Zip archives, which may unpack to far more than their size."""

import io
import zipfile
import zlib

from sizing.errors import InputError

DAMAGED = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError, OverflowError)
"""The ways in which zipfile fails. A password gives a RuntimeError."""

_MAX_PARTS = 10_000
_PART_MARK = b"PK\x01\x02"


def open_archive(content: bytes, name: str, max_bytes: int, advice: str) -> zipfile.ZipFile:
    """`max_bytes` is for all of its parts, unpacked. zipfile never unpacks one past its stated size."""
    if content.count(_PART_MARK) > _MAX_PARTS:
        raise InputError(f"{name} holds more than {_MAX_PARTS:,} parts. {advice}")
    archive = zipfile.ZipFile(io.BytesIO(content))
    if sum(part.file_size for part in archive.infolist()) > max_bytes:
        raise InputError(f"{name} unpacks to more than the limit of {max_bytes / 1e6:g} MB. {advice}")
    if any(part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for part in archive.infolist()):
        # zipfile unpacks the rarer methods with no bound on memory.
        raise InputError(f"{name} is packed by an unusual method. {advice}")
    return archive
