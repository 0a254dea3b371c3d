"""Turn a file's bytes into text, however it was encoded."""

import codecs
import re
import unicodedata
from collections.abc import Iterator
from pathlib import Path

from sizing.errors import InputError
from sizing.readers.table.files import MAX_BYTES, read_bytes

_PIECE_BYTES = 1 << 20
_AS_WINDOWS_1252 = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
"""This translates the stand-ins that Python gives to bytes that are not UTF-8."""
_LOOK_ALIKES = {"\ufeff": "", "\u200b": "", "\u00a0": " ", "\u2009": " ", "\u202f": " "}
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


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
    """Yield the decoded text in pieces. What is not Unicode is taken as Windows-1252: only accents can go wrong."""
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
    """Yield the text with plain line ends, a piece at a time.

    One emoji would make Python hold a whole text in four times its bytes.
    """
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
    """Read a whole text file."""
    return "".join(text_pieces(read_bytes(path, max_bytes), str(path)))


def folded(name: str) -> str:
    """Return a name in the form in which names are compared: lower case, with no accents and single spaces."""
    if not name.isascii():
        name = "".join(char for char in unicodedata.normalize("NFKD", name) if not unicodedata.combining(char))
    return " ".join(name.lower().replace("_", " ").split())
