"""Reading text as people save it, and writing files whole or not at all."""

import codecs
import io
import lzma
import os
import re
import warnings
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, NamedTuple, cast

from headway.support.containers import binary_kind, unpacker
from headway.support.errors import GuessWarning, HeadwayError, Place

StrPath = str | os.PathLike[str]

MAX_LINE = 10_000_000

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_DECLARATION = re.compile(rb"-\*-.*\bcoding: *([\w.-]+)", re.IGNORECASE)
# Bytes that do not decode are kept as lone surrogates, whatever the encoding.
_UNDECODED = re.compile("[\udc00-\udcff]")


def _keep_bytes(error: UnicodeError) -> tuple[str, int]:
    bad = cast(UnicodeDecodeError, error)
    return "".join(chr(0xDC00 + byte) for byte in bad.object[bad.start : bad.end]), bad.end


codecs.register_error("headway-keep", _keep_bytes)


class Line(NamedTuple):
    """A line without its end. With an `error`, the text is only as much as could be read."""

    text: str
    place: Place
    error: str | None = None


def read_lines(
    file: BinaryIO, name: StrPath, encoding: str | None = None, keeps_ends: bool = False
) -> Iterator[Line]:
    """Yield the lines of a stream, which may be compressed. One bad line spoils no other.

    Unless `encoding` or the stream itself says otherwise it is UTF-8, and a line that is not valid
    UTF-8 is read as Windows-1252, with a warning.
    """
    number, warned = 0, False
    try:
        if unpack := unpacker(_peek(file)):
            file = unpack(file)
        chosen = _evident_encoding(_peek(file), encoding)
        if fault := binary_kind(_peek(file), (chosen or "").startswith(("utf-16", "utf-32"))):
            raise HeadwayError(fault, Place(name))
        stream = io.TextIOWrapper(
            file, chosen or "utf-8", "headway-keep", "" if keeps_ends else None
        )
        while text := stream.readline(MAX_LINE):
            number += 1
            place, error = Place(name, number), None
            if len(text) == MAX_LINE and text[-1] not in "\r\n":
                while (rest := stream.readline(MAX_LINE)) and rest[-1] not in "\r\n":
                    pass
                text, error = text[:100], f"the line has {MAX_LINE:,} characters or more"
            if not text.isascii() and _UNDECODED.search(text):
                if chosen:
                    error = f"the line is not valid {chosen}; name the right one with --encoding"
                    text = _UNDECODED.sub("\ufffd", text)
                else:
                    text = text.encode("utf-8", "surrogateescape").decode("cp1252", "replace")
                    warned = warned or _warn_of_guess(place)
            text = text if keeps_ends else text.removesuffix("\n")
            yield Line(text, place, error and f"{place}: {error}")
    except (OSError, EOFError, UnicodeError, zlib.error, lzma.LZMAError) as error:
        cause = getattr(error, "strerror", None) or error
        raise HeadwayError(f"cannot read the file: {cause}", Place(name, number + 1)) from None


def open_binary(path: StrPath, named_at: Place | None = None) -> BinaryIO:
    try:
        return open(path, "rb")
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise HeadwayError(f"cannot read {path}: {cause}", named_at) from None


def read_source(path: Path, named_at: Place | None, legacy: str | None) -> tuple[str, str]:
    """Return the text of a grammar file, and its encoding.

    A grammar's files often differ, so `legacy`, or else an Emacs coding line, holds only for one
    that is not Unicode.
    """
    with open_binary(path, named_at) as file:
        data = file.read()
    encoding = _evident_encoding(data[:512], None)
    if encoding is None:
        try:
            data.decode(encoding := "utf-8")
        except UnicodeDecodeError as error:
            declared = _DECLARATION.search(data[:200])
            encoding = legacy or (declared and _known(declared[1].decode())) or "utf-8"
            if encoding == "utf-8" and not legacy:
                encoding = "cp1252"
                _warn_of_guess(Place(path, data.count(b"\n", 0, error.start) + 1))
    try:
        return re.sub(r"\r\n?", "\n", data.decode(check_encoding(encoding))), encoding
    except UnicodeDecodeError as error:
        place = Place(path, data.count(b"\n", 0, error.start) + 1)
        message = f"the file is not valid {encoding}; name the right one with --encoding"
        raise HeadwayError(message, place) from None


def check_encoding(name: str) -> str:
    if not (known := _known(name)):
        raise HeadwayError(f"there is no encoding {name}")
    return known


def _known(name: str) -> str | None:
    try:
        "".encode(name)
        return codecs.lookup(name).name
    except (LookupError, ValueError):
        return None


def _peek(file: BinaryIO) -> bytes:
    return cast(io.BufferedReader, file).peek(512)[:512]


def _evident_encoding(start: bytes, given: str | None) -> str | None:
    """A byte-order mark outranks what is given. UTF-16 without one shows in its zero bytes."""
    for mark, name in _MARKS:
        if start.startswith(mark):
            return name
    if given:
        return check_encoding(given)
    for name, high, low in (
        ("utf-16-le", start[1::2], start[::2]),
        ("utf-16-be", start[::2], start[1::2]),
    ):
        if len(start) >= 4 and high.count(0) > 0.6 * len(high) and low.count(0) < 0.1 * len(low):
            return name
    return None


def _warn_of_guess(place: Place) -> bool:
    message = "this is not UTF-8, so its encoding is ambiguous; reading it as Windows-1252"
    warnings.warn(f"{place}: {message}. If that is wrong, use --encoding", GuessWarning, 1)
    return True


@contextmanager
def replacing(path: StrPath) -> Iterator[BinaryIO]:
    """Open a file that takes the place of `path` only if the block ends without an error."""
    target = Path(path)
    draft = target.parent / f".{target.name}.{os.urandom(4).hex()}.tmp"
    with writing(target):
        try:
            with draft.open("xb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)


@contextmanager
def writing(path: StrPath) -> Iterator[None]:
    """Report what goes wrong in the block as a failure to write `path`."""
    try:
        yield
    except OSError as error:
        raise HeadwayError(f"cannot write {path}: {error.strerror}") from None
