"""Tells from its first bytes what a file is, where that is not plain text."""

import bz2
import gzip
import lzma
import re
from collections.abc import Callable
from typing import Any

_UNPACKERS: dict[bytes, Callable[[Any], Any]] = {
    rb"\x1f\x8b": lambda file: gzip.GzipFile(fileobj=file),
    rb"BZh[1-9](1AY&SY|\x17rE8P)": bz2.BZ2File,
    rb"\xfd7zXZ\0": lzma.LZMAFile,
}
_AS_TEXT, _UNPACK = "save it as plain text", "unpack it"
_BINARY = {
    rb"%PDF-\d": ("a PDF file", "convert it to text, as pdftotext does"),
    rb"PK\x03\x04.*(\[Content_Types\]|word/|xl/|ppt/|docProps/|_rels/)": (
        "an Office document, such as docx or xlsx",
        _AS_TEXT,
    ),
    rb"PK\x03\x04.*mimetype": ("an OpenDocument or EPUB file", _AS_TEXT),
    rb"PK(\x03\x04|\x05\x06)": ("a zip archive", _UNPACK),
    rb"\xd0\xcf\x11\xe0": ("an Office document, such as doc or xls", _AS_TEXT),
    rb"\{\\rtf\d": ("an RTF document", _AS_TEXT),
    rb"\x28\xb5\x2f\xfd": ("a Zstandard archive", _UNPACK),
    rb"7z\xbc\xaf|Rar!\x1a": ("a 7z or RAR archive", _UNPACK),
    rb".{257}ustar(\0|  \0)": ("a tar archive", _UNPACK),
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*": ("an image", "give text"),
    rb"SQLite format 3\0|PAR1\x15": ("a database", "export its text"),
    rb"HEADWAY\0": ("a Headway model", "name it with -m"),
}
_CONTROLS = re.compile(rb"[\x00-\x08\x0e-\x1a\x1c-\x1f]")
# Text has a stray control character at times, but far fewer than random bytes have.
_LEAST_CONTROLS, _SHARE_OF_CONTROLS = 16, 0.06


def unpacker(start: bytes) -> Callable[[Any], Any] | None:
    """Return what opens a compressed stream."""
    return next((own for mark, own in _UNPACKERS.items() if re.match(mark, start)), None)


def binary_kind(start: bytes, has_wide_characters: bool) -> str | None:
    """Say what a file is and what to do with it, unless it may be text."""
    for mark, (kind, cure) in _BINARY.items():
        if re.match(mark, start, re.DOTALL):
            return f"this is {kind}, and not text; {cure}"
    controls = 0 if has_wide_characters else len(_CONTROLS.findall(start))
    if controls >= max(_LEAST_CONTROLS, _SHARE_OF_CONTROLS * len(start)):
        return "this is a binary file, and not text"
    return None
