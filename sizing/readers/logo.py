"""Read an installer's logo: a PNG, JPEG or SVG file, which a page shows as a picture and never runs."""

import struct
from base64 import b64encode
from pathlib import Path
from xml.etree.ElementTree import ParseError

from defusedxml import DefusedXmlException, ElementTree

from sizing.errors import InputError
from sizing.readers.table.files import locate, read_bytes

MAX_BYTES = 2_000_000
_MAX_PIXELS = 50_000_000
_PNG = b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR"
_JPEG = b"\xff\xd8\xff"
_JPEG_SCAN = b"\xff\xda"
_JPEG_END = b"\xff\xd9"
_SVG = "{http://www.w3.org/2000/svg}svg"


class Logo(str):
    """The file's name as it was written. It carries the picture, so that a result needs the file no more."""

    data_uri: str
    """This is for the `src` of an `<img>`, where a browser runs no script of an SVG and fetches nothing."""


def _check_png(content: bytes, path: Path) -> None:
    if b"IEND" not in content[len(_PNG) + 8 :]:
        raise InputError(f"{path} is a PNG file that is cut short. Save it again.")
    width, height = struct.unpack_from(">II", content, len(_PNG))
    if not 0 < width * height <= _MAX_PIXELS:
        raise InputError(f"{path} is {width:,} by {height:,} pixels. Save it about 1,000 pixels wide.")


def _is_svg(content: bytes, path: Path) -> bool:
    try:
        return bool(ElementTree.fromstring(content).tag == _SVG)
    except DefusedXmlException:
        raise InputError(
            f"{path} uses XML entities, which are not safe to read. Save it as plain SVG, or as PNG."
        ) from None
    except (ParseError, SyntaxError, LookupError, ValueError):
        return False


def _media_type(content: bytes, path: Path) -> str:
    """Tell the picture's type from what the file holds, whatever its name."""
    if content.startswith(_PNG):
        _check_png(content, path)
        return "image/png"
    if content.startswith(_JPEG):
        if _JPEG_END not in content.partition(_JPEG_SCAN)[2]:
            raise InputError(f"{path} is a JPEG file that is cut short. Save it again.")
        return "image/jpeg"
    if _is_svg(content, path):
        return "image/svg+xml"
    raise InputError(f"{path} is not a PNG, JPEG or SVG picture. Save the logo as one of those.")


def read_logo(file: str, folder: Path) -> Logo:
    """Read and check a logo. A relative path starts in `folder`."""
    if "://" in file:
        raise InputError("nothing is downloaded. Save the file, and give its path.")
    path = locate(file, folder)
    content = read_bytes(path, MAX_BYTES)
    logo = Logo(file)
    logo.data_uri = f"data:{_media_type(content, path)};base64,{b64encode(content).decode()}"
    return logo
