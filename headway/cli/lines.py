"""Reads sentences, one a line."""

import io
import re
import sys
from collections.abc import Iterator
from contextlib import nullcontext
from typing import NamedTuple, cast

from headway.errors import HeadwayError, Place
from headway.files import marked_encoding

_UNDECODED = re.compile("[\udc80-\udcff]")


class Line(NamedTuple):
    text: str
    error: str | None = None


def read_lines(path: str) -> Iterator[Line]:
    """Yield the lines of a file, or of standard input for "-". One bad line spoils no other."""
    name = "standard input" if path == "-" else path
    try:
        with nullcontext(sys.stdin.buffer) if path == "-" else open(path, "rb") as file:
            start = cast(io.BufferedReader, file).peek(4)
            encoding = marked_encoding(start)
            if encoding == "utf-8-sig" and b"\0" in start[:2]:
                message = "this looks like UTF-16 with no byte-order mark; save it as UTF-8"
                raise HeadwayError(message, Place(name, 1))
            errors = "surrogateescape" if encoding == "utf-8-sig" else "replace"
            for number, line in enumerate(io.TextIOWrapper(file, encoding, errors), 1):
                text, bad_bytes = _UNDECODED.subn("\ufffd", line.removesuffix("\n"))
                error = f"{Place(name, number)}: the line is not UTF-8; save the file as UTF-8"
                yield Line(text, error if bad_bytes else None)
    except OSError as error:
        raise HeadwayError(f"cannot read {name}: {error.strerror}") from None
