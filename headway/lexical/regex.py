"""Compiles the Perl-style regular expressions of REPP and chart mapping, for `regex.h`.

The core matches them itself, so that a sentence is parsed without Python's lock and without
regard to the locale.
"""

import re
import sys
import unicodedata
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache
from itertools import groupby

from headway.store import layout
from headway.store.layout import RegexOp as Op
from headway.store.packing import NONE
from headway.support.errors import GrammarError, Place

Ranges = tuple[tuple[int, int], ...]

_MAX_REPEAT = 1000
_CONTROLS = {"t": "\t", "n": "\n", "r": "\r", "f": "\f", "v": "\v", "e": "\x1b", "a": "\a"}
_SHORTHANDS = {"d": "digit", "s": "space", "w": "word"}
_CLASSES: dict[str, Callable[[str], bool]] = {
    "alpha": lambda c: unicodedata.category(c)[0] in "LM",
    "digit": lambda c: "0" <= c <= "9",
    "xdigit": lambda c: c in "0123456789abcdefABCDEF",
    "alnum": lambda c: unicodedata.category(c)[0] in "LM" or c.isdecimal(),
    "word": lambda c: c.isalnum() or c == "_",
    "upper": str.isupper,
    "lower": str.islower,
    "space": str.isspace,
    "blank": lambda c: c == "\t" or unicodedata.category(c) == "Zs",
    "punct": lambda c: unicodedata.category(c)[0] in "PS",
    "cntrl": lambda c: unicodedata.category(c) == "Cc",
    "print": str.isprintable,
    "graph": lambda c: c.isprintable() and not c.isspace(),
}
_LAST_ASSIGNED = 0x33FFF


Instruction = tuple[int, int, int, int]


@dataclass(frozen=True)
class _Piece:
    """Code for part of a pattern, with jumps relative to it, and what any match of it is like."""

    code: tuple[Instruction, ...] = ()
    width: int | None = 0  # Its length, where that is fixed.
    first: Ranges = ()  # Holds its first character, unless it is empty.
    optional: bool = True  # It can be empty.
    needed: Ranges | None = None  # Holds one of its characters.


class Regexes:
    """Compiles patterns. They share one table of character sets."""

    def __init__(self) -> None:
        self._sets: dict[Ranges, int] = {}

    def compile(self, pattern: str, place: Place) -> layout.Regex:
        parser = _Parser(pattern, self)
        try:
            piece = parser.whole()
        except (ValueError, IndexError, RecursionError) as error:
            cause = error if isinstance(error, ValueError) else "it is incomplete or too deep"
            raise GrammarError(f"bad regular expression {pattern}: {cause}", place) from None
        code = [word for instruction in (*piece.code, _MATCH) for word in instruction]
        first = None if piece.optional else self.number(piece.first)
        needed = self.number(piece.needed) if piece.needed else None
        return layout.Regex(
            slots=parser.slots,
            first=first,
            needed=needed,
            groups=parser.groups,
            code=[word & NONE for word in code],
        )

    def number(self, ranges: Ranges) -> int:
        return self._sets.setdefault(ranges, len(self._sets))

    def characters(self) -> layout.Characters:
        """Lay out each set as a bitmap of ASCII and then its ranges; and the case mapping."""
        rows = []
        for ranges in self._sets:
            bits = sum(1 << c for low, high in ranges for c in range(low, min(high + 1, 128)))
            bounds = [bound for low, high in ranges for bound in (low, high + 1)]
            rows.append([bits >> shift & NONE for shift in range(0, 128, 32)] + bounds)
        return layout.Characters(sets=rows, upper=_capitals(), lower=lower(_capitals()))


@cache
def _capitals() -> str:
    return "".join(c for c in map(chr, range(0x1F000)) if c.lower() != c)


def lower(text: str) -> str:
    """Lower the case one character at a time, as the core does."""
    return text.lower() if text.isascii() else "".join(c.lower()[0] for c in text)


_MATCH = (Op.MATCH, 0, 0, 0)


def _single(op: Op, a: int = 0, b: int = 0) -> _Piece:
    return _Piece(((op, a, b, 0),))


class _Parser:
    def __init__(self, pattern: str, regexes: Regexes) -> None:
        self.text, self.at, self.regexes = pattern, 0, regexes
        self.slots = 0
        self.groups: list[int] = []  # Each group's first slot; the next holds its end.
        self.ignore_case = False

    def whole(self) -> _Piece:
        piece = self._capture()
        if self.at < len(self.text):
            raise ValueError("unbalanced )")
        return piece

    def _take(self, pattern: str) -> re.Match[str] | None:
        match = re.compile(pattern).match(self.text, self.at)
        self.at = match.end() if match else self.at
        return match

    def _next(self) -> str:
        self.at += 1
        return self.text[self.at - 1]

    def _capture(self) -> _Piece:
        slot, self.slots = self.slots, self.slots + 2
        self.groups.append(slot)
        return _join([_single(Op.SAVE, slot), self._alternatives(), _single(Op.SAVE, slot + 1)])

    def _alternatives(self) -> _Piece:
        outer = self.ignore_case
        choices = [self._sequence()]
        while self._take(r"\|"):
            choices.append(self._sequence())
        self.ignore_case = outer
        piece = choices.pop()
        while choices:
            piece = _either(choices.pop(), piece)
        return piece

    def _sequence(self) -> _Piece:
        pieces = []
        while self.at < len(self.text) and self.text[self.at] not in "|)":
            piece = self._atom()
            if match := self._take(r"(?:([*+?])|\{(\d+)(,?)(\d*)\})(\??)"):
                if match[1]:
                    low, high = {"*": (0, NONE), "+": (1, NONE), "?": (0, 1)}[match[1]]
                else:
                    low, high = int(match[2]), int(match[4] or (NONE if match[3] else match[2]))
                piece = self._repeat(piece, low, high, lazy=bool(match[5]))
            pieces.append(piece)
        return _join(pieces)

    def _repeat(self, piece: _Piece, low: int, high: int, lazy: bool) -> _Piece:
        if low > min(high, _MAX_REPEAT) or _MAX_REPEAT < high < NONE:
            raise ValueError(f"a count must be in order and at most {_MAX_REPEAT}")
        if len(piece.code) == 1 and piece.width == 1 and not lazy:
            code = ((Op.RUN, piece.code[0][1], low, high),)
            width, needed = low if low == high else None, piece.needed if low else None
            return _Piece(code, width, piece.first, low == 0, needed)
        if high < NONE:
            rest = _Piece()
            for _ in range(high - low):
                more = _join([piece, rest])
                rest = _either(_Piece(), more) if lazy else _either(more, _Piece())
        else:
            # PROGRESS leaves the loop after a turn that matched nothing.
            slot, self.slots = self.slots, self.slots + 1
            body = ((Op.SAVE, slot, 0, 0), *piece.code, (Op.PROGRESS, slot, 0, 0))
            targets = (len(body) + 2, 1) if lazy else (1, len(body) + 2)
            loop = ((Op.SPLIT, *targets, 0), *body, (Op.JUMP, -len(body) - 1, 0, 0))
            rest = _Piece(loop, None, piece.first)
        return _join([*[piece] * low, rest])

    def _atom(self) -> _Piece:
        if self._take(r"\^|\\A"):
            return _single(Op.START)
        if self._take(r"\$|\\[zZ]"):
            return _single(Op.END)
        if match := self._take(r"\\([bB])"):
            return _single(Op.BOUNDARY, self.regexes.number(_named("word")), match[1] == "b")
        if match := self._take(r"\\([1-9])"):
            if int(match[1]) >= len(self.groups):
                raise ValueError(f"there is no group {match[1]}")
            return _Piece(((Op.BACKREFERENCE, self.groups[int(match[1])], 0, 0),), None, _ANY)
        if self._take(r"\(\?i\)"):
            self.ignore_case = True
            return _Piece()
        if self._take(r"\("):
            piece = self._group()
            if not self._take(r"\)"):
                raise ValueError("missing )")
            return piece
        if self._take(r"[*+?]"):
            raise ValueError("nothing to repeat")
        if self._take(r"\["):
            ranges = self._bracket()
        else:
            ranges = _ANY if self._take(r"\.") else self._cased(self._character())
        code = ((Op.RUN, self.regexes.number(ranges), 1, 1),)
        return _Piece(code, 1, ranges, False, ranges)

    def _group(self) -> _Piece:
        if match := self._take(r"\?(i?):"):
            outer, self.ignore_case = self.ignore_case, self.ignore_case or bool(match[1])
            piece, self.ignore_case = self._alternatives(), outer
            return piece
        if match := self._take(r"\?(<?)([=!])"):
            inner = self._alternatives()
            behind = inner.width if match[1] else 0
            if behind is None:
                raise ValueError("a look-behind needs a fixed length")
            look = (Op.LOOK, len(inner.code) + 2, match[2] == "=", behind)
            return _Piece((look, *inner.code, _MATCH))
        if self._take(r"\?"):
            raise ValueError("this kind of (?...) group is not supported")
        return self._capture()

    def _bracket(self) -> Ranges:
        negated = self._take(r"\^")
        found: list[tuple[int, int]] = []
        while not (found and self._take(r"\]")):
            if match := self._take(r"\[:(\w+):\]"):
                found += _named(match[1])
                continue
            ranges = self._character()
            if ranges[0][0] == ranges[-1][1] and self._take(r"-(?!\])"):
                ranges = ((ranges[0][0], self._character()[-1][1]),)
                if ranges[0][0] > ranges[0][1]:
                    raise ValueError("a range is out of order")
            found += self._cased(ranges)
        return _complement(_union(found)) if negated else _union(found)

    def _character(self) -> Ranges:
        if match := self._take(r"\\(?:x\{([0-9a-fA-F]+)\}|x([0-9a-fA-F]{2})|u([0-9a-fA-F]{4}))"):
            character = chr(int(match[1] or match[2] or match[3], 16))
        elif match := self._take(r"\\([dswDSW])"):
            ranges = _named(_SHORTHANDS[match[1].lower()])
            return ranges if match[1].islower() else _complement(ranges)
        elif match := self._take(r"\\([pP])(?:\{([A-Z][a-z]?)\}|([A-Z]))"):
            ranges = _named(match[2] or match[3])
            return ranges if match[1] == "p" else _complement(ranges)
        elif (character := self._next()) == "\\":
            character = self._next()
            if character.isascii() and character.isalnum() and character not in _CONTROLS:
                raise ValueError(f"\\{character} is not supported")
            character = _CONTROLS.get(character, character)
        return ((ord(character), ord(character)),)

    def _cased(self, ranges: Ranges) -> Ranges:
        if not self.ignore_case:
            return ranges
        members = (chr(c) for low, high in ranges for c in range(low, min(high + 1, 0x2200)))
        others = (ord(other) for c in members if len(other := c.swapcase()) == 1)
        return _union([*ranges, *((c, c) for c in others)])


_ANY = ((0, sys.maxunicode),)


def _join(pieces: list[_Piece]) -> _Piece:
    first: Ranges = ()
    for piece in pieces:
        first = _union(first + piece.first)
        if not piece.optional:
            break
    widths = [piece.width for piece in pieces]
    return _Piece(
        tuple(instruction for piece in pieces for instruction in piece.code),
        None if None in widths else sum(filter(None, widths)),
        first,
        all(piece.optional for piece in pieces),
        min((piece.needed for piece in pieces if piece.needed), key=_commonness, default=None),
    )


def _either(a: _Piece, b: _Piece) -> _Piece:
    return _Piece(
        ((Op.SPLIT, 1, len(a.code) + 2, 0), *a.code, (Op.JUMP, len(b.code) + 1, 0, 0), *b.code),
        a.width if a.width == b.width else None,
        _union(a.first + b.first),
        a.optional or b.optional,
        _union(a.needed + b.needed) if a.needed and b.needed else None,
    )


@cache
def _commonness(ranges: Ranges) -> int:
    """Guess how often running text has a character of the set."""
    usual = [ord(c) for c in "    abcdefghijklmnopqrstuvwxyz.,"]
    return sum(high - low + 1 + 100 * sum(low <= c <= high for c in usual) for low, high in ranges)


def _union(ranges: Iterable[tuple[int, int]]) -> Ranges:
    merged: list[tuple[int, int]] = []
    for low, high in sorted(ranges):
        if merged and low <= merged[-1][1] + 1:
            merged[-1] = (merged[-1][0], max(high, merged[-1][1]))
        else:
            merged.append((low, high))
    return tuple(merged)


def _complement(ranges: Ranges) -> Ranges:
    lows = [0, *(high + 1 for _, high in ranges)]
    highs = [*(low - 1 for low, _ in ranges), sys.maxunicode]
    return tuple((low, high) for low, high in zip(lows, highs, strict=True) if low <= high)


@cache
def _named(name: str) -> Ranges:
    """Return a POSIX class, or a Unicode general category such as L or Lu."""
    if name not in _CLASSES and not re.fullmatch(r"[LMNPSZC][a-z]?", name):
        raise ValueError(f"there is no class {name}")
    test = _CLASSES.get(name, lambda c: unicodedata.category(c).startswith(name))
    runs = groupby(range(_LAST_ASSIGNED), key=lambda c: test(chr(c)))
    return tuple((run[0], run[-1]) for run in (list(run) for holds, run in runs if holds))
