"""Lays values out as the 32-bit words that `sections.h` reads."""

from array import array
from collections.abc import Iterable, Sequence
from itertools import accumulate

Words = memoryview  # Of the format "I".
Sections = dict[str, Words]

NONE = 0xFFFFFFFF


def pack(*values: object) -> Words:
    """Pack values in order.

    A number is one word, and None is NONE. A tuple is its members. A list, a string or a run of
    bytes is its length and then its members.
    """
    words = array("I")
    _append(words, values)
    return memoryview(words)


def as_words(data: bytes | memoryview) -> Words:
    return memoryview(data).cast("I") if data else pack()


def _append(words: "array[int]", value: object) -> None:
    if isinstance(value, int):
        words.append(value)
    elif value is None:
        words.append(NONE)
    elif isinstance(value, str):
        _append(words, _code_points(value))
    elif isinstance(value, bytes):
        words.append(len(value) // 4)
        words.frombytes(value)
    elif isinstance(value, list | tuple):
        if isinstance(value, list):
            words.append(len(value))
        for member in value:
            _append(words, member)
    else:
        raise TypeError(f"cannot pack {type(value).__name__}")


def _code_points(text: str) -> bytes:
    return text.encode("utf-32-le", "surrogatepass")


def table(rows: Iterable[bytes | Sequence[int]]) -> tuple[bytes, bytes]:
    """Lay out rows of words for access by number."""
    data = [row if isinstance(row, bytes) else array("I", row).tobytes() for row in rows]
    offsets = array("I", accumulate((len(row) // 4 for row in data), initial=0))
    return offsets.tobytes(), b"".join(data)


def names(texts: Iterable[str]) -> tuple[object, ...]:
    """Lay out strings for access by number and by spelling."""
    listed = list(texts)
    order = array("I", sorted(range(len(listed)), key=listed.__getitem__))
    return table(map(_code_points, listed)), order.tobytes()
