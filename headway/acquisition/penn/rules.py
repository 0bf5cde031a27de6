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

    def is_complement(self, mother: Bracket, node: Bracket) -> bool:
        """Tell whether it is one, given that it follows a word that heads their mother."""
        if fits(self.parenthetical, node) or fits(self.subject, node):
            return False
        if node.word and fits(self.conjunctions, node):
            return False
        kind = look_up(self.phrases, mother.label)
        if kind == "verb" and (fits(self.predicate, node) or fits(self.selected, node)):
            return True
        if kind == "noun" and any(fits(self.filler, own) for own in node.below()):
            return False
        is_adverbial = fits(self.adverbial, node) and kind != "preposition"
        return fits(look_up(self.complements, mother.label) or "", node) and not is_adverbial

    def is_agent(self, node: Bracket) -> bool:
        """The tag may be on the phrase, on its noun phrase, or on those of its conjuncts."""
        near = [node, *(own for below in node.daughters for own in (below, *below.daughters))]
        return node.label == "PP" and any(fits(self.agent, own) for own in near)

    def is_possessive(self, node: Bracket) -> bool:
        last = node.daughters[-1]
        return last.word is not None and fits(self.possessive, last) and len(node.words()) > 1

    def category_of(
        self, mother: Bracket, head: Bracket, auxiliary: str, is_modifier: bool
    ) -> str | None:
        """Return the part of speech of a word that heads a phrase. None leaves it to its tag."""
        category, form = look_up(self.phrases, mother.label), (head.word or "").lower()
        if fits(self.subordinate, mother) and form in self.complementizers:
            return category if is_modifier and form != self.complementizers[0] else "complementizer"
        if category != "verb":
            return category
        category = look_up(self.verbs, head.label)
        # Taggers confuse the past tense with the participle, but an auxiliary does not.
        if auxiliary and category in ("passive", "finite") and fits(self.inflected, head):
            return "perfect" if auxiliary in self.perfect_auxiliaries else "passive"
        return category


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
