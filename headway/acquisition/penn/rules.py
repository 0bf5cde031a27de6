"""The rules that tell heads and arguments. `artifacts/penn/rules.toml` says what each means."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from headway.acquisition.penn.brackets import Bracket
from headway.acquisition.tree import VERBS
from headway.support.artifacts import artifacts
from headway.support.errors import HeadwayError, Place
from headway.support.settings_files import read_settings

_PARTS_OF_SPEECH = {"noun", "determiner", "adjective", "adverb", "preposition"}


def _pattern() -> Any:
    return field(default="(?!)", metadata={"patterns": True})


@dataclass(frozen=True)
class Rules:
    punctuation: str = _pattern()
    conjunctions: str = _pattern()
    expletive: str = _pattern()
    possessive: str = _pattern()
    wh_words: str = _pattern()
    pronouns: str = _pattern()
    inflected: str = _pattern()
    names: str = _pattern()

    subject: str = _pattern()
    predicate: str = _pattern()
    agent: str = _pattern()
    nominal: str = _pattern()
    adverbial: str = _pattern()
    selected: str = _pattern()
    parenthetical: str = _pattern()
    filler: str = _pattern()
    subordinate: str = _pattern()
    subordinator: str = _pattern()
    verbal: str = _pattern()
    predicative: str = _pattern()
    reduced: str = _pattern()
    listed: str = _pattern()

    auxiliaries: Sequence[str] = ()
    copulas: Sequence[str] = ()
    perfect_auxiliaries: Sequence[str] = ()
    complementizers: Sequence[str] = ()
    raising: Sequence[str] = ()

    heads: dict[str, str] = field(default_factory=dict)
    complements: dict[str, str] = field(default_factory=dict, metadata={"patterns": True})
    phrases: dict[str, str] = field(default_factory=dict)
    words: dict[str, str] = field(default_factory=dict)
    verbs: dict[str, str] = field(default_factory=dict)

    def head_of(self, label: str, daughters: Sequence[Bracket]) -> Bracket:
        for side, pattern in _searches(look_up(self.heads, label) or ""):
            for daughter in daughters if side == "left" else reversed(daughters):
                if fits(pattern, daughter):
                    return daughter
        return daughters[0]


def read_rules(path: Path | None) -> dict[str, Any]:
    """Check a file, or with None the shipped one, and return it as plain data."""
    path = path or artifacts() / "penn/rules.toml"
    given = read_settings(path, Rules)
    rules = Rules(**given)
    searches = [search for own in rules.heads.values() for search in _searches(own)]
    tables = (rules.heads, rules.complements, rules.phrases, rules.words, rules.verbs)
    for values, allowed in (
        ([side for side, _ in searches], {"left", "right"}),
        (rules.phrases.values(), {*_PARTS_OF_SPEECH, "verb"}),
        (rules.words.values(), _PARTS_OF_SPEECH),
        (rules.verbs.values(), VERBS),
    ):
        for value in sorted(set(values) - allowed):
            raise HeadwayError(f"{value} is none of {', '.join(sorted(allowed))}", Place(path))
    for pattern in (*(own for _, own in searches), *(key for table in tables for key in table)):
        try:
            re.compile(pattern)
        except re.error as error:
            raise HeadwayError(
                f"{pattern} is no regular expression: {error}", Place(path)
            ) from None
    return given


def fits(pattern: str, node: Bracket) -> bool:
    return _matches(pattern, node.label) or (
        bool(node.functions) and _matches(pattern, "-".join((node.label, *node.functions)))
    )


def look_up(table: Mapping[str, str], label: str) -> str | None:
    return next((value for pattern, value in table.items() if _matches(pattern, label)), None)


@cache
def _matches(pattern: str, text: str) -> bool:
    return re.fullmatch(pattern, text) is not None


@cache
def _searches(text: str) -> list[tuple[str, str]]:
    parts = (search.strip().partition(" ") for search in text.split(";") if search.strip())
    return [(side, pattern.strip()) for side, _, pattern in parts]
