"""From a file's bytes to its text, however it was encoded."""

import codecs
import os
import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from sizing.errors import InputError

MAX_BYTES = 200_000_000

_PIECE_BYTES = 1 << 20
_AS_WINDOWS_1252 = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
"""From the stand-ins that Python gives to bytes that are not UTF-8."""
_ONLY_FOLDER: ContextVar[Path | None] = ContextVar("only_folder", default=None)
_LOOK_ALIKES = {"\ufeff": "", "\u200b": "", "\u00a0": " ", "\u2009": " ", "\u202f": " "}
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


@contextmanager
def confined_to(folder: Path) -> Iterator[None]:
    """Meanwhile every path that a scenario names means the file of that name in `folder`, and nothing else."""
    token = _ONLY_FOLDER.set(folder)
    try:
        yield
    finally:
        _ONLY_FOLDER.reset(token)


def bare_name(file: str) -> str:
    return re.split(r"[/\\:\x00]", file)[-1].strip(". ") or "unnamed"


def locate(file: str, folder: Path) -> Path:
    """A scenario written on Windows should open anywhere."""
    if (only := _ONLY_FOLDER.get()) is not None:
        return only / bare_name(file)
    path = folder / os.path.expanduser(file)
    return path if "\\" not in file or os.path.exists(path) else folder / file.replace("\\", "/")


def read_bytes(path: Path, max_bytes: int = MAX_BYTES) -> bytes:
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
    return InputError(f"{name} is larger than the limit of {max_bytes / 1e6:g} MB. {advice}")


def _encoding(content: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    head = content[:2000]
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > 0.8 * len(high_bytes):
            return encoding
    return "utf-8"


def _decoded(content: bytes) -> Iterator[str]:
    """What is not Unicode is taken as Windows-1252: only accents can go wrong."""
    encoding = _encoding(content)
    decoder = codecs.getincrementaldecoder(encoding)("surrogateescape" if encoding == "utf-8" else "strict")
    for start in range(0, len(content), _PIECE_BYTES):
        text = decoder.decode(content[start : start + _PIECE_BYTES], final=start + _PIECE_BYTES >= len(content))
        if not text.isascii():
            text = re.sub("[\udc80-\udcff]+", lambda run: run[0].translate(_AS_WINDOWS_1252), text)
            for odd, plain in _LOOK_ALIKES.items():
                text = text.replace(odd, plain)
        yield text


def text_pieces(content: bytes, name: str) -> Iterator[str]:
    """With plain line ends, a piece at a time: one emoji makes Python hold a whole text in four times its bytes."""
    not_text = InputError(
        f"{name} holds bytes that no text has, so it is neither text nor xlsx. Unpack it, or save it as CSV or xlsx."
    )
    held = ""
    is_empty = True
    try:
        for piece in _decoded(content):
            # These may be half of a line end, or the padding after the last line.
            text = (whole := held + piece).rstrip("\r\x1a\x00")
            held = whole[len(text) :][-100:]
            if "\x00" in text:
                raise not_text
            is_empty = is_empty and not text.strip()
            yield re.sub(r"\r(?<!\r\r)\r*+\n", "\n", text).replace("\r", "\n") if "\r" in text else text
    except UnicodeError:
        raise not_text from None
    if is_empty:
        raise InputError(f"{name} is empty. Save or download it again.")


def read_text(path: Path, max_bytes: int = MAX_BYTES) -> str:
    return "".join(text_pieces(read_bytes(path, max_bytes), str(path)))


def folded(name: str) -> str:
    """For comparing names: lower case, no accents, and single spaces for underscores and blanks."""
    if not name.isascii():
        name = "".join(char for char in unicodedata.normalize("NFKD", name) if not unicodedata.combining(char))
    return " ".join(name.lower().replace("_", " ").split())
