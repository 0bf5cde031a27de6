"""Cleaning text for the core and for terminals, and quoting it as DELPH-IN's formats do."""

import re
import unicodedata
from collections.abc import Sequence

# White space, controls, and the marks that are only about layout.
_SPACE = re.compile(r"[\s\x00-\x1f\x7f-\x9f\u200b\ufeff]")
# The pattern of what `quoted` writes.
STRING = r'"[^"\\]*+(?:\\.[^"\\]*+)*+"'
_SURROGATE = re.compile("[\ud800-\udfff]")


def clean(
    text: str, composes_accents: bool, moved: Sequence[tuple[int, int]] = ()
) -> tuple[str, Sequence[tuple[int, int]]]:
    """Give the core one form of each character.

    Returns the text, and the offsets in the line as given of each of its characters. The list is
    empty if no character has moved. `moved` is such a list for `text` itself.
    """
    text = text if text.isprintable() else _SPACE.sub(" ", text)
    if text.isascii():
        return text, moved
    text = _SURROGATE.sub("\ufffd", text)
    if not composes_accents or unicodedata.is_normalized("NFC", text):
        return text, moved
    pieces, origins, start = [], [], 0
    for end in range(1, len(text) + 1):
        piece = unicodedata.normalize("NFC", text[start:end])
        following = text[end : end + 1]
        if following and (
            unicodedata.combining(following)
            or not unicodedata.is_normalized("NFC", piece[-1] + following)
        ):
            continue
        pieces.append(piece)
        origins += [(moved[start][0], moved[end - 1][1]) if moved else (start, end)] * len(piece)
        start = end
    return "".join(pieces), origins


def printable(text: str) -> str:
    """Blank out the control characters, which a terminal would obey."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text)


def quoted(text: str) -> str:
    """Write a string as TDL, YY, UDF and s-expressions do."""
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


def unescape(text: str) -> str:
    """Undo the backslashes of a string in YY or UDF, which PyDelphin leaves in."""
    return "\\".join(part.replace("\\", "") for part in text.split("\\\\"))
