"""Prepares everyday text for a grammar's preprocessor, and keeps its offsets.

Grammars are written for edited prose. A grammar's text rules rewrite what people type into what it
expects, and hide from it what should not be taken apart, such as a URL. These run in Python, since
most lines lack the characters that any of them needs.
"""

import re
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

from headway import _core
from headway.lexical.needles import haystack, needles
from headway.store import layout
from headway.support.errors import GrammarError, Place

_RULE = re.compile(r"([!=])([^\t]+)\t+(.*)")
_GROUP = re.compile(r"\\(\d)")

Origin = tuple[int, int]  # The stretch of the line as given that a character stands for.


class Verbatim(NamedTuple):
    """A stretch that is parsed as if it were another word. The results show its own text."""

    start: int
    end: int
    text: str
    stand_in: str
    tag: str


class Prepared(NamedTuple):
    text: str
    origins: list[Origin]  # Of each character. It is empty if nothing has changed.
    verbatim: list[Verbatim]


def compile_text_rules(lines: Iterable[tuple[str, Place]]) -> layout.TextRules:
    rules = []
    for line, place in lines:
        if line.startswith(";"):
            continue
        if not (match := _RULE.fullmatch(line)):
            raise GrammarError("expected ! or =, a pattern, a tab and its replacement", place)
        is_verbatim, pattern, replacement = match[1] == "=", match[2], match[3]
        try:
            groups = re.compile(pattern).groups
        except (re.error, OverflowError) as error:
            raise GrammarError(f"bad regular expression: {error}", place) from None
        if is_verbatim and not (groups and re.fullmatch(r"\w+/\S+", replacement)):
            raise GrammarError("this rule needs a group, and a stand-in such as Kim/NNP", place)
        if any(int(number) > groups for number in _GROUP.findall(replacement)):
            raise GrammarError("the replacement names a group that the pattern lacks", place)
        rules.append(
            layout.TextRule(pattern=pattern, replacement=replacement, is_verbatim=is_verbatim)
        )
    return layout.TextRules(rules=rules)


def needles_of(stored: layout.TextRules) -> layout.TextNeedles:
    sets = [sorted(needle.decode() for needle in needles(rule.pattern)) for rule in stored.rules]
    return layout.TextNeedles(sets=sets)


class TextRules:
    def __init__(self, stored: layout.TextRules, known: layout.TextNeedles | None = None) -> None:
        self._rules = stored.rules
        self._compile = cache(re.compile)  # A short run needs few of the patterns.
        self._needles = _core.Needles((known or needles_of(stored)).sets)

    def prepare(self, line: str) -> Prepared:
        """Apply each rule once, in order. A line of which nothing would be left stays as it is."""
        prepared = unchanged = Prepared(line, [], [])
        waiting = self._worth_trying(line, 0)
        while waiting:
            rule = self._rules[number := waiting.pop(0)]
            pattern = self._compile(rule.pattern)
            if pattern.search(prepared.text):
                prepared = _apply(pattern, rule, prepared)
                waiting = self._worth_trying(prepared.text, number + 1)
        return prepared if prepared.text.strip() else unchanged

    def _worth_trying(self, line: str, first: int) -> list[int]:
        folded = haystack(line)
        found = range(len(self._rules)) if folded is None else self._needles.found_in(folded)
        return [number for number in found if number >= first]


def _apply(pattern: re.Pattern[str], rule: layout.TextRule, before: Prepared) -> Prepared:
    text, verbatim = before.text, list(before.verbatim)
    origins = before.origins or [(at, at + 1) for at in range(len(text))]
    characters: list[tuple[str, Origin]] = []

    def copy(start: int, end: int) -> None:
        characters.extend(zip(text[start:end], origins[start:end], strict=True))

    def insert(new: str, origin: Origin) -> None:
        characters.extend((character, origin) for character in new)

    copied = 0
    for match in (match for match in pattern.finditer(text) if match[0]):
        copy(copied, match.start())
        copied, start = match.end(), origins[match.start()][0]
        if rule.is_verbatim and match[1]:
            span = origins[match.start(1)][0], origins[match.end(1) - 1][1]
            stand_in, _, tag = rule.replacement.partition("/")
            verbatim.append(Verbatim(*span, match[1], stand_in, tag))
            # It must be a word of its own, but punctuation beside it stays attached.
            is_joined = [text[at : at + 1].isalnum() for at in (match.start() - 1, match.end())]
            insert(" " * is_joined[0] + stand_in + " " * is_joined[1], span)
        elif rule.is_verbatim:
            copy(*match.span())
        else:
            # Literal text alternates with the numbers of groups. It stands for whatever of the
            # match lies between its neighbours, which may be nothing.
            pieces, reached = _GROUP.split(rule.replacement), match.start()
            for literal, group in zip(pieces[::2], [*map(int, pieces[1::2]), None], strict=True):
                first, last = (match.end(),) * 2 if group is None else match.span(group)
                end = origins[first - 1][1] if first > reached and literal.strip() else start
                insert(literal, (start, max(start, end)))
                if last > first:
                    copy(first, last)
                    reached, start = last, origins[last - 1][1]
    copy(copied, len(text))
    return Prepared("".join(c for c, _ in characters), [at for _, at in characters], verbatim)
