"""Reads TDL as ACE does.

ACE accepts a good deal that the TDL specification, and so PyDelphin's reader, refuses: nested block
comments, `'symbols`, the older docstrings, stray commas and full stops, and almost any character
in a name. Real grammars rely on all of these. ACE's configuration files are TDL too, except that
the value of a setting is a plain list of words.
"""

import re
from bisect import bisect_left
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from types import MappingProxyType
from typing import NamedTuple

from headway.grammar.tdl.faults import Faults
from headway.support.errors import GrammarError, Place

MAX_DEPTH = 150
CONFIG = "config"  # The status of settings.


class TypeName(str):
    """In lower case."""


class String(str):
    """With its escapes undone."""


class Symbol(str):
    """The older `'name`, with its quote. It is a string, unless some type has that name."""


class Regex(str):
    """Without its `^` and `$`."""


class Tag(str):
    """A coreference, in lower case."""


class Avm(dict[str, list["Term"]]):
    """The conjunction of terms at each feature. A path is nested AVMs."""

    # For a feature that is given several values, where among its terms each later one starts.
    repeats: Mapping[str, tuple[int, ...]] = MappingProxyType({})


class ConsList(NamedTuple):
    members: list[list["Term"]]
    is_open: bool = False  # It ends with `...`.
    tail: list["Term"] | None = None  # What follows a dot.


class DiffList(NamedTuple):
    members: list[list["Term"]]


Term = TypeName | String | Symbol | Regex | Tag | Avm | ConsList | DiffList


@dataclass
class Definition:
    """A type or an instance. `parts` has the terms of its definition, then of each addendum."""

    name: str
    place: Place
    parts: list[list[Term]]
    affix: str | None = None  # "prefix" or "suffix", for a spelling rule.
    patterns: list[tuple[str, str]] = field(default_factory=list)
    is_addendum: bool = False
    written: list[tuple[Place, str]] = field(default_factory=list)  # The text of each part.

    def add(self, addendum: "Definition") -> None:
        self.parts += addendum.parts
        self.written += addendum.written

    @property
    def parents(self) -> list[str]:
        terms = (term for part in self.parts for term in part)
        return list(dict.fromkeys(str(term) for term in terms if isinstance(term, TypeName)))


class Setting(NamedTuple):
    name: str
    place: Place
    values: list[str]
    is_addendum: bool


class Include(NamedTuple):
    path: Path
    place: Place


class LetterSet(NamedTuple):
    variable: str
    letters: str


Statement = Definition | Setting | Include | LetterSet

_SPACE = re.compile(r"(?:\s+|;.*)*")
_BLOCK_MARK = re.compile(r"#\||\|#")
_HEAD = re.compile(r'([^\s;"\[\]<>]+?)\s*:([=<+])')
_COMMAND = re.compile(r':(begin|end|include)\b|(include)(?=\s*")')
_DOCSTRING = re.compile(r'"""(?:[^"\\]|\\.|"(?!""))*"""', re.DOTALL)
_STRING = re.compile(r'"((?:[^"\\]|\\.)*)"', re.DOTALL)
_REGEX = re.compile(r"\^((?:[^$\\]|\\.)*)\$", re.DOTALL)
_CHARACTER = r'(?:[^\s\[\]<>,&;".!#]|!(?!\s*>)|#(?!\|))'
# What a full stop means depends on where the name is. In an AVM it is part of the name, and in a
# list it comes before the tail. Elsewhere it ends the statement, unless more of the name follows.
_IN_AVM = re.compile(rf"(?:{_CHARACTER}|\.)+")
_IN_LIST = re.compile(rf"{_CHARACTER}+")
_AT_TOP = re.compile(rf"(?:{_CHARACTER}|\.(?=\.|{_CHARACTER})(?!:|[^\s.]+\s*:[=<+]))+")
_PATH = re.compile(rf"{_CHARACTER}+(?:\s*\.\s*{_CHARACTER}+)*")
_WORD = re.compile(r'(?:(?!:=|#\||\.(?:[\s;]|\Z))[^\s";])+')
_AFFIX = re.compile(r"%\s*(prefix|suffix)")
_PATTERN = re.compile(r"\(\s*((?:[^\s\\]|\\.)+)\s+((?:[^\s)\\]|\\.)+)\s*\)")
_LETTER_SET = re.compile(
    r"%\s*\(\s*(?:letter-set|wild-card)\s*\(\s*([!?].)\s+((?:[^)\\\n]|\\.)*?)\s*\)\s*\)"
)
_END_OF_STATEMENT = re.compile(r"\.[ \t]*(?:;.*)?$|\Z", re.MULTILINE)


def _unescaped(text: str) -> str:
    return re.sub(r"\\(.)", r"\1", text) if "\\" in text else text


def tdl_file(path: Path) -> Path:
    """Return the file that an include means: its `.tdl` may be left out."""
    with_suffix = path.with_name(path.name + ".tdl") if path.name else path
    return with_suffix if with_suffix.is_file() or not (path.suffix or path.is_file()) else path


class _Unfinished(Exception):
    """The file ends where a statement's full stop should be."""


class Reader:
    """Yields each statement of one file with its status: "type", CONFIG, or that of an instance.

    A statement with a fault is reported to `faults`, and reading goes on after it.
    """

    def __init__(self, text: str, path: Path, status: str, faults: Faults) -> None:
        self._text, self._path, self._faults = text, path, faults
        self._statuses = [status]
        self._at = 0
        self._line_ends = [match.start() for match in re.finditer("\n", text)]

    def __iter__(self) -> Iterator[tuple[str, Statement]]:
        while self._peek():
            start, place, statement = self._at, self._place(), None
            with self._faults:
                try:
                    statement = self._statement(place)
                except _Unfinished:
                    self._warn("this statement lacks its final full stop, so it is ignored", place)
                except GrammarError:
                    self._skip_statement(max(self._at, start + 1) - 1)
                    raise
            if isinstance(statement, Definition):
                statement.written.append((place, self._text[start : self._at]))
            if statement is not None:
                yield self._statuses[-1], statement

    # Characters

    def _place(self) -> Place:
        at = min(self._at, len(self._text) - 1)
        return Place(self._path, bisect_left(self._line_ends, at) + 1)

    def _error(self, expected: str) -> GrammarError:
        found = self._text[self._at :][:20].partition("\n")[0]
        where = f"at {found!r}" if found else "before the end of the file"
        return GrammarError(f"invalid TDL: expected {expected} {where}", self._place())

    def _warn(self, message: str, place: Place | None = None) -> None:
        self._faults.warn(message, message, place or self._place())

    def _peek(self) -> str:
        """Skip white space and comments, and return the next character or nothing."""
        text = self._text
        while True:
            self._at = _SPACE.match(text, self._at).end()  # type: ignore[union-attr]
            if not text.startswith("#|", self._at):
                return text[self._at : self._at + 1]
            self._skip_block_comment()

    def _skip_block_comment(self) -> None:
        depth, place = 0, self._place()
        for mark in _BLOCK_MARK.finditer(self._text, self._at):
            depth += 1 if mark[0] == "#|" else -1
            if depth == 0:
                self._at = mark.end()
                return
        # The TDL specification has no nesting, so there the first `|#` would have closed it.
        first = self._text.find("|#", self._at + 2)
        self._at = len(self._text) if first < 0 else first + 2
        self._warn("this block comment is never closed", place)

    def _take(self, literal: str) -> bool:
        self._peek()
        found = self._text.startswith(literal, self._at)
        self._at += len(literal) * found
        return found

    def _match(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        """Take a match from where the last `_peek` stopped."""
        if match := pattern.match(self._text, self._at):
            self._at = match.end()
        return match

    def _skip_statement(self, start: int) -> None:
        self._at = _END_OF_STATEMENT.search(self._text, start).end()  # type: ignore[union-attr]

    # Statements

    def _statement(self, place: Place) -> Statement | None:
        if match := self._match(_LETTER_SET):
            return LetterSet(match[1], _unescaped(match[2]))
        if match := self._match(_COMMAND):
            return self._command(match[1] or match[2], self._words(), place)
        if self._peek() == "%" and self._text[self._at + 1 :][:20].lstrip().startswith("("):
            raise self._error("%(letter-set (!x letters))")
        if self._text.startswith(".", self._at) and not _HEAD.match(self._text, self._at):
            self._at += 1
            self._warn("this full stop ends no statement", place)
            return None
        if not (head := self._match(_HEAD)):
            self._warn("this statement has no := or :+, so it is ignored", place)
            self._skip_statement(self._at)
            return None
        name, is_addendum = head[1].lower(), head[2] == "+"
        if self._statuses[-1] == CONFIG:
            return Setting(name, place, self._words(), is_addendum)
        return self._definition(Definition(name, place, [], is_addendum=is_addendum))

    def _words(self) -> list[str]:
        """Read words and strings up to a full stop. File names need no quotes."""
        words: list[str] = []
        whole = None
        while character := self._peek():
            if self._take(":="):
                swallowed = words.pop() if words else "the next setting"
                message = f"the setting before {swallowed} lacks its full stop"
                self._warn(f"{message}, so {swallowed} is ignored, as it is in ACE")
                whole = list(words) if whole is None else whole
            elif match := self._match(_STRING if character == '"' else _WORD):
                words.append(match[1] if character == '"' else match[0])
            elif self._take("."):
                return words if whole is None else whole
            else:
                raise GrammarError("this string is never closed", self._place())
        raise _Unfinished

    def _command(self, name: str, words: list[str], place: Place) -> Include | None:
        match name, [word.lower().lstrip(":") for word in words]:
            case "include", [_]:
                return Include(tdl_file(self._path.parent / words[0]), place)
            case "begin", [status] | [_, "status", status]:
                self._statuses.append(status)
            case "end", _:
                if len(self._statuses) == 1:
                    self._warn("this :end has no :begin", place)
                else:
                    self._statuses.pop()
            case _:
                raise GrammarError(f"invalid TDL: this :{name} is malformed", place)
        return None

    def _definition(self, definition: Definition) -> Definition:
        """At the top of a definition a string is a docstring, which may stand anywhere."""
        terms: list[Term] = []
        wants_term = True
        while character := self._peek():
            if character == '"':
                if not (self._match(_DOCSTRING) or self._match(_STRING)):
                    raise GrammarError("this string is never closed", self._place())
            elif character == "%" and (affix := self._match(_AFFIX)):
                definition.affix = affix[1]
                while self._peek() == "(" and (pattern := self._match(_PATTERN)):
                    definition.patterns.append((pattern[1], pattern[2]))
            elif character in "&.":
                self._at += 1
                if character == ".":
                    definition.parts.append(terms)
                    return definition
                wants_term = True
            elif wants_term:
                terms.append(self._term(_AT_TOP, 0))
                wants_term = False
            else:
                raise self._error("& or a full stop")
        raise _Unfinished

    # Terms

    def _conjunction(self, names: re.Pattern[str], depth: int) -> list[Term]:
        terms = [self._term(names, depth)]
        while self._peek() == "&":
            self._at += 1
            terms.append(self._term(names, depth))
        return terms

    def _term(self, names: re.Pattern[str], depth: int) -> Term:
        if depth > MAX_DEPTH:
            raise GrammarError(f"this definition nests over {MAX_DEPTH} deep", self._place())
        character = self._peek()
        if character == '"' and self._match(_DOCSTRING):
            character = self._peek()
        if character == "[":
            self._at += 1
            return self._avm(depth + 1)
        if character == "<":
            self._at += 1
            return self._list(depth + 1)
        if character == '"' and (match := self._match(_STRING)):
            return String(_unescaped(match[1]))
        if character == "^" and (match := self._match(_REGEX)):
            return Regex(match[1])
        if not (match := self._match(names)):
            raise self._error("a type, a string, a tag, an AVM or a list")
        if character == "#":
            return Tag(match[0][1:].lower())
        return Symbol(match[0]) if character == "'" else TypeName(match[0].lower())

    def _avm(self, depth: int) -> Avm:
        avm, is_after_comma = Avm(), False
        while (character := self._peek()) != "]":
            if character == ",":
                if is_after_comma or not avm:
                    self._warn("this comma follows no feature")
                self._at += 1
                is_after_comma = True
                continue
            if avm and not is_after_comma:
                raise self._error("a comma or ]")
            if not (path := self._match(_PATH)):
                raise self._error("a feature")
            *above, last = (feature.strip() for feature in path[0].upper().split("."))
            owner = avm
            for feature in above:
                terms = owner.setdefault(feature, [])
                if not (terms and isinstance(terms[-1], Avm)):
                    terms.append(Avm())
                owner = terms[-1]  # type: ignore[assignment]
            if last in owner:
                starts = (*owner.repeats.get(last, ()), len(owner[last]))
                owner.repeats = {**owner.repeats, last: starts}
            owner.setdefault(last, []).extend(self._conjunction(_IN_AVM, depth + len(above)))
            is_after_comma = False
        if is_after_comma:
            self._warn("no feature follows the last comma")
        self._at += 1
        return avm

    def _list(self, depth: int) -> ConsList | DiffList:
        is_difference = self._text.startswith("!", self._at)
        self._at += is_difference
        members: list[list[Term]] = []
        is_open, tail = False, None
        while self._peek() not in ("!", ">"):
            if members and self._take(","):
                if self._peek() in ("!", ">"):
                    self._warn("no member follows the last comma, so any value may")
                    members.append([])
                    is_open = True
                    break
            elif members and not self._text.startswith("...", self._at) and self._take("."):
                tail = self._conjunction(_IN_LIST, depth)
                break
            elif members:
                raise self._error("a comma or >")
            if is_open := self._take("..."):
                break
            members.append(self._conjunction(_IN_LIST, depth))
        if (is_difference and (tail or not self._take("!"))) or not self._take(">"):
            raise self._error("!>" if is_difference else ">")
        return DiffList(members) if is_difference else ConsList(members, is_open, tail)
