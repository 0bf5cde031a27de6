"""Finds strings of which any match of a pattern holds one.

Looking for those in a line takes a hundredth of the time of a search with `re`. They are read off
the tree of `re`'s own parser, and whatever in it is not known here is taken to match anything.
"""

import re
from collections.abc import Iterable
from re import _parser  # type: ignore[attr-defined]
from typing import Any

_MOST_NEEDLES = 40
# If case is ignored, these letters match some of ASCII.
_ODD_CASES = re.compile("[İıſ\u212a]")

Needles = frozenset[bytes]
_ANY_TEXT: Needles = frozenset([b""])
_Nodes = Iterable[tuple[Any, Any]]


def haystack(line: str) -> bytes | None:
    """Return the form of a line that needles are looked for in, or None if they cannot be."""
    return _folded(line) if line.isascii() or not _ODD_CASES.search(line) else None


def needles(pattern: str) -> Needles:
    return _ANY_TEXT if _ODD_CASES.search(pattern) else _needed(_parser.parse(pattern))


def _folded(text: str) -> bytes:
    """Lower the case, and put a question mark for each character outside ASCII."""
    return text.encode("ascii", "replace").lower()


def _needed(nodes: _Nodes) -> Needles:
    """Choose among the runs of nodes that can be spelt out, and the needles of the other nodes."""
    choices, run = [], _ANY_TEXT
    for operation, value in nodes:
        own = _spelt([(operation, value)])
        if own and (longer := _product(run, own)):
            run = longer
            continue
        choices.append(run)
        run = own or _ANY_TEXT
        if operation.name == "SUBPATTERN":
            choices.append(_needed(value[-1]))
        elif operation.name == "BRANCH":
            choices.append(frozenset().union(*map(_needed, value[1])))
        elif operation.name in ("MAX_REPEAT", "MIN_REPEAT") and value[0] > 0:
            choices.append(_needed(value[-1]))
    return max([*choices, run], key=lambda found: (min(map(len, found)), b" " not in found))


def _spelt(nodes: _Nodes) -> Needles | None:
    """Return all the texts that some nodes may match, or None if they are too many."""
    texts: Needles | None = _ANY_TEXT
    for operation, value in nodes:
        own: Needles | None = None
        if operation.name in ("AT", "ASSERT", "ASSERT_NOT"):
            own = _ANY_TEXT
        elif operation.name == "LITERAL":
            own = frozenset([_folded(chr(value))])
        elif operation.name == "RANGE":
            low, high = (min(code, 128) for code in value)
            own = frozenset(_folded(chr(code)) for code in range(low, high + 1))
        elif operation.name == "SUBPATTERN":
            own = _spelt(value[-1])
        elif operation.name in ("BRANCH", "IN"):
            choices = value[1] if operation.name == "BRANCH" else [[member] for member in value]
            spelt = list(filter(None, map(_spelt, choices)))
            own = frozenset().union(*spelt) if len(spelt) == len(choices) else None
        texts = texts and own and _product(texts, own)
    return texts


def _product(starts: Needles, ends: Needles) -> Needles | None:
    if len(starts) * len(ends) > _MOST_NEEDLES:
        return None
    return frozenset(start + end for start in starts for end in ends)
