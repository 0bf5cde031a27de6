"""Finds strings of which a line holds one, if a pattern matches anywhere in it.

Looking for those in a line takes a hundredth of the time of a search with `re`. The pattern is
one that `re` accepts. Whatever in it is not understood here is taken to match anything.
"""

import re
import sys
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

_MOST_NEEDLES = 150
# If case is ignored, these letters match some of ASCII.
_ODD_CASES = re.compile("[İıſ\u212a]")
# Verbose patterns, comments, conditions and named characters have a syntax of their own.
_UNREAD = re.compile(r"\(\?(?:[a-z-]*x|[#(])|\\N")
_ESCAPE = r"\\(?:x..|u....|U........|\d+|.)"
_TOKEN = re.compile(
    rf"""(?P<flags>\(\?[a-zA-Z]+\))
    | (?P<unknown>\(\?P=\w+\))
    | (?P<look>\(\?<?=)
    | (?P<look_not>\(\?<?!)
    | (?P<open>\((?:\?(?:P<\w+>|[a-zA-Z-]*:|>))?)
    | (?P<close>\))
    | (?P<bar>\|)
    | (?P<repeat>(?:[*+?]|\{{(?:\d+|\d*,\d*)\}})[?+]?)
    | (?P<empty>[$^]|\\[AbBzZ])
    | (?P<set>\[\^?\]?(?:\\.|[^]\\])*\]|{_ESCAPE}|.)""",
    re.VERBOSE | re.DOTALL,
)
_OTHER = 0x7F  # What a character outside ASCII is folded to.
_ASCII = "".join(map(chr, range(128)))

Needles = frozenset[bytes]
_ANY_TEXT: Needles = frozenset([b""])


class _Part(NamedTuple):
    spelt: Needles | None  # All the texts that a part of a pattern may match, unless they are many.
    needed: Needles = _ANY_TEXT


def haystack(line: str) -> bytes | None:
    """Return the form of a line that needles are looked for in, or None if they cannot be."""
    if line.isascii():
        return line.encode().lower()
    return (
        None if _ODD_CASES.search(line) else re.sub("[^\0-~]", chr(_OTHER), line).encode().lower()
    )


def needles(pattern: str) -> Needles:
    if _ODD_CASES.search(pattern) or _UNREAD.search(pattern):
        return _ANY_TEXT
    return _alternatives(_TOKEN.finditer(pattern)).needed


def _alternatives(tokens: Iterator[re.Match[str]]) -> _Part:
    """Read to the end of a group."""
    choices: list[list[_Part]] = [[]]
    for token in tokens:
        parts = choices[-1]
        match token.lastgroup:
            case "close":
                break
            case "bar":
                choices.append([])
            case "open":
                parts.append(_alternatives(tokens))
            case "look":
                parts.append(_Part(_ANY_TEXT, _best(_alternatives(tokens))))
            case "look_not":
                _alternatives(tokens)
                parts.append(_Part(_ANY_TEXT))
            case "repeat":
                is_needed = re.match(r"\+|\{0*[1-9]", token[0])
                parts[-1] = _Part(None, _best(parts[-1]) if is_needed else _ANY_TEXT)
            case "set":
                parts.append(_Part(_characters(token[0])))
            case kind:
                parts.append(_Part(None if kind == "unknown" else _ANY_TEXT))
    sequences = list(map(_sequence, choices))
    spelt = [own.spelt for own in sequences if own.spelt]
    whole = frozenset().union(*spelt) if len(spelt) == len(sequences) else None
    return _Part(whole, frozenset().union(*map(_best, sequences)))


def _sequence(parts: list[_Part]) -> _Part:
    """Choose among the runs of parts that can be spelt out, and the needles of the other parts."""
    choices, beside, run = [], [], _ANY_TEXT
    for part in parts:
        if part.spelt == _ANY_TEXT:
            beside.append(part.needed)  # It takes no text, but may look at some.
        elif part.spelt and len(run) * len(part.spelt) <= _MOST_NEEDLES:
            run = frozenset(start + end for start in run for end in part.spelt)
        else:
            choices += [run, part.needed]
            run = part.spelt or _ANY_TEXT
    return _Part(None if choices else run, max([*choices, run, *beside], key=_rarity))


def _best(part: _Part) -> Needles:
    return max(part.needed, part.spelt or _ANY_TEXT, key=_rarity)


def _rarity(found: Needles) -> tuple[bool, int]:
    """Guess how seldom prose holds one of some needles."""
    common = b" .,-'abcdefghijklmnopqrstuvwxyz"
    sizes = (sum(1 if byte in common else 4 for byte in needle) for needle in found)
    return b"" not in found, min(sizes) - (b" " in found)


@cache
def _characters(atom: str) -> Needles | None:
    """Ask `re` itself which characters an atom matches."""
    if re.fullmatch(r"\\\d+|\.|\[\^.*", atom, re.DOTALL):
        return None
    pattern = re.compile(atom)
    found = {character.lower().encode() for character in pattern.findall(_ASCII)}
    codes = (int(code, 16) for code in re.findall(r"\\(?:x|u|U)([0-9a-fA-F]+)", atom))
    if any(chr(min(code, sys.maxunicode)) in "İıſ\u212a" for code in codes):
        return None
    if not atom.isascii() or re.search(r"\\[xuUdDsSwW0-9]", atom):
        found.add(bytes([_OTHER]))
    return frozenset(found) if 0 < len(found) <= 16 else None
