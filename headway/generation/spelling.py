"""Morphology forwards: spells a stem with its rules, and holds the tree of such words."""

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import count, islice, product
from typing import NamedTuple

from headway.store import layout
from headway.store.file import as_words
from headway.support.text import quoted


class Node(NamedTuple):
    """A node of a derivation. An entry has its words, as its rules have spelled them."""

    name: str
    daughters: list["Node"]
    words: list[str]
    is_name: bool = False  # Or an unknown word. Such a one may have its affix already.

    def items(self) -> list[list[str]]:
        """Return the words of each entry, left to right."""
        return [item for daughter in self.daughters for item in daughter.items()] or [self.words]

    def respelled(self, word: str) -> "Node":
        """Change the last word of a lexical item."""
        if self.daughters:
            return self._replace(daughters=[self.daughters[0].respelled(word)])
        return self._replace(words=[*self.words[:-1], word])

    def udf(self) -> str:
        numbers = count(1)

        def write(node: Node, start: int) -> tuple[str, int]:
            number, parts, end = next(numbers), [], start
            for daughter in node.daughters:
                text, end = write(daughter, end)
                parts.append(text)
            end += len(node.words)
            below = " ".join(parts) or f"({quoted(' '.join(node.words))})"
            return f"({number} {node.name} 0 {start} {end} {below})", end

        return write(self, 0)[0]


class Speller:
    """It gives every form that the grammar allows, or with `is_usual` those that people write."""

    def __init__(self, stored: layout.Realization, is_usual: bool) -> None:
        self._is_usual = is_usual
        self._affixes: dict[int, tuple[bool, dict[str, list[str]]]] = {}
        for affix in stored.affixes:
            _, patterns = self._affixes[affix.rule] = affix.is_prefix, {}
            for before, after in zip(affix.before, affix.after, strict=True):
                patterns.setdefault(before, []).append(after)
        self._irregular: dict[tuple[str, int], list[str]] = {}
        for form in stored.irregular_forms:
            self._irregular.setdefault((form.stem, form.rule), []).append(form.form)
        if is_usual:
            self._keep_usual_forms([as_words(bytes(row)) for row in stored.spelling_families])
        self._spelling_rules = {*self._affixes, *(rule for _, rule in self._irregular)}
        self._choosy = [rule for rule, (_, patterns) in self._affixes.items() if "" not in patterns]
        self.blocked = lru_cache(50_000)(self._blocked)

    def apply(self, word: str, rule: int) -> list[str]:
        """Return the irregular forms, or else those of the longest patterns that match."""
        if (forms := self._irregular.get((word.lower(), rule))) is not None:
            return [f[:1].upper() + f[1:] if word[:1].isupper() else f for f in forms]
        if rule not in self._affixes:
            return [word]
        return next(self._regular(word, rule), [])

    def trees(self, name: str, rule: int, daughters: list[list[Node]], most: int) -> list[Node]:
        """Apply a rule to up to `most` choices among the ways to spell its daughters."""
        nodes = (Node(name, list(chosen), []) for chosen in islice(product(*daughters), most))
        if rule not in self._spelling_rules:
            return list(nodes)
        return [node.respelled(word) for node in nodes for word in self._forms(node, rule)]

    def _forms(self, node: Node, rule: int) -> list[str]:
        while node.daughters:
            node = node.daughters[0]
        word = node.words[-1]
        if node.is_name and self._is_usual and self._has_affix(word.lower(), rule):
            return [word]
        return self.apply(word, rule)

    def _has_affix(self, word: str, rule: int) -> bool:
        is_prefix, patterns = self._affixes.get(rule, (False, {}))
        affixes = tuple(affix for own in patterns.values() for affix in own if affix)
        return word.startswith(affixes) if is_prefix else word.endswith(affixes)

    def _regular(self, word: str, rule: int) -> Iterator[list[str]]:
        """Yield the forms of each pattern that matches, the longest first."""
        is_prefix, patterns = self._affixes[rule]
        for kept in range(len(word) + 1):
            cut = len(word) - kept if is_prefix else kept
            if affixes := patterns.get((word[:cut] if is_prefix else word[cut:]).lower()):
                yield [affix + word[cut:] if is_prefix else word[:cut] + affix for affix in affixes]

    def _keep_usual_forms(self, families: Sequence[Sequence[int]]) -> None:
        """A rule with no irregular form of a stem gets those of its family that it can spell."""
        for (stem, rule), forms in list(self._irregular.items()):
            forms.sort(key=lambda form: form == stem)
            for other in (
                r for rules in families if rule in rules for r in rules if r in self._affixes
            ):
                regular = [form for own in self._regular(stem, other) for form in own]
                self._irregular.setdefault((stem, other), [f for f in forms if f in regular])

    def _blocked(self, word: str) -> list[int]:
        """List the spelling rules that do not fit a stem."""
        return [rule for rule in self._choosy if not self.apply(word, rule)]


def capitalized(words: list[str], constants: list[str], usual: Mapping[str, str]) -> list[str]:
    """Give an entry's words the capitals of its constant, or else those that text gives them."""
    named = {
        w.lower(): w for own in constants for w in re.findall(r"[^\W_]+", own) if not w.islower()
    }

    def respelled(match: re.Match[str]) -> str:
        return named.get(match[0].lower()) or usual.get(match[0], match[0])

    # A clitic is not the name or the initial that it looks like.
    return [re.sub(r"(?<![\w'’])[^\W_]+", respelled, word) for word in words]
