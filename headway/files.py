"""Reading text as people save it, and writing files whole or not at all."""

import codecs
import os
import re
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from headway.errors import HeadwayError, Place

StrPath = str | os.PathLike[str]

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DECLARATION = re.compile(rb"-\*-.*\bcoding: *([\w.-]+)", re.IGNORECASE)


def marked_encoding(start: bytes) -> str:
    """Return the encoding that a byte-order mark gives, or else UTF-8."""
    return next((name for mark, name in _MARKS if start.startswith(mark)), "utf-8-sig")


def read_source(path: Path, named_at: Place | None = None) -> tuple[str, str]:
    """Return the text of a grammar file, and its encoding.

    An Emacs coding line is believed only where the file is not valid Unicode.
    """
    try:
        data = path.read_bytes()
    except OSError as error:
        raise HeadwayError(f"cannot read {path}: {error.strerror}", named_at) from None
    declared = _DECLARATION.search(data[:200])
    line = None
    for encoding in [marked_encoding(data), *([declared[1].decode()] if declared else [])]:
        try:
            return re.sub(r"\r\n?", "\n", data.decode(encoding)), encoding
        except UnicodeDecodeError as error:
            line = data.count(b"\n", 0, error.start) + 1
        except LookupError:
            break
    raise HeadwayError("the file is not valid UTF-8; save it as UTF-8", Place(path, line))


@contextmanager
def replacing(path: StrPath) -> Iterator[BinaryIO]:
    """Open a file that takes the place of `path` only if the block ends without an error."""
    target = Path(path)
    draft = target.with_name(f".{target.name}.{secrets.token_hex(4)}.tmp")
    try:
        try:
            with draft.open("xb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise HeadwayError(f"cannot write {target}: {error.strerror}") from None
