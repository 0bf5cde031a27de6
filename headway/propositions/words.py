"""Reads a derivation and its MRS as one tree of words, each with its dependents and arguments."""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache

from headway import _core
from headway.propositions.settings import LINKS, Settings
from headway.support.text import unescape

_LINKS = ("", "modifier", *LINKS)
_MOST_PREDICATES = 20_000  # That are remembered. Every unknown word makes a new one.


class Word:
    """A lexical entry in a sentence, or a coordination, which heads its conjuncts."""

    def __init__(
        self,
        text: str,
        index: int,
        first: int,
        last: int,
        start: int,
        end: int,
        tag: str,
        rules: str,
        link: int,
    ) -> None:
        """`text` is the sentence in lower case. The rest is as in `scanning.h`."""
        self.index, self.first, self.last = index, first, last  # The last two are of all it heads.
        self.start, self.end, self.form, self.tag = start, end, text[start:end], tag
        self.rules = rules  # Its entry and the unary rules above it, each after a space.
        self.parent: Word | None = None
        self.link = _LINKS[link]  # How it depends on its parent.
        self.dependents: list[Word] = []  # The innermost first.
        self.conjuncts: tuple[Word, ...] = ()
        self.conjunction = ""
        # The rest is of its main predicate. A word with none, such as an auxiliary, has no kind.
        self.kind = self.predicate = self.lemma = self.properties = ""
        self.is_negative = False
        self.roles: Sequence[tuple[str, str]] = ()  # Each with its variable.
        self.owners = _NO_OWNERS  # The word of each variable and each label of the sentence.

    @property
    def arguments(self) -> "dict[str, Argument]":
        """Few words are asked for theirs."""
        found = {}
        for role, value in self.roles:
            if (other := self.owners.get(value, self)) is not self:
                found[role] = other, _is_clause(value, other)
        return found

    @property
    def complement(self) -> "Word | None":
        """The last one, which for an auxiliary is the verb."""
        return next((each for each in reversed(self.dependents) if each.link == "complement"), None)

    def detach(self) -> None:
        """Forget all but its dependents, and have the coordinations above it do so too."""
        if self.link == "conjunct" and self.parent:
            self.parent.detach()
        self.parent, self.owners = None, _NO_OWNERS

    def covers(self, other: "Word") -> bool:
        return self.first <= other.index <= self.last


# The word that a role leads to, and whether it is a clause. For a clause, it may be any word of it.
Argument = tuple[Word, bool]
_NO_OWNERS: Mapping[str, Word] = {}
_Heads = dict[tuple[int, int], Word]  # The head of each constituent, by its characters.


class WordReader:
    def __init__(self, settings: Settings, heads: Mapping[str, int]) -> None:
        self.settings = settings
        rules = {
            rule: (head, _LINKS.index(_first_match(settings.links, "modifier", rule)))
            for rule, head in heads.items()
        }
        self._scanner = _core.DerivationScanner(rules, _LINKS)
        self._described = lru_cache(_MOST_PREDICATES)(self._describe)

    def read(self, text: str, udf: str, simplemrs: str) -> list[Word]:
        """Return the lexical entries in their order."""
        words, heads = self._read_derivation(text, udf)
        self._read_semantics(simplemrs, words, heads)
        return words

    def _read_derivation(self, text: str, udf: str) -> tuple[list[Word], _Heads]:
        folded = text.lower().replace("’", "'")
        if len(folded) != len(text):
            folded = "".join(letter.lower()[0] for letter in text).replace("’", "'")
        rows, entries, forms, attachments, coordinations, phrases = self._scanner.scan(udf)
        nodes = [Word(folded, *row) for row in rows]
        words = [nodes[number] for number in entries]
        if forms:
            _find_offsets(text, folded, words, forms)
        for head, number in attachments:
            nodes[number].parent = nodes[head]
            nodes[head].dependents.append(nodes[number])
        for number, conjuncts, marker in coordinations:
            whole = nodes[number]
            whole.conjuncts = tuple(nodes[each] for each in conjuncts)
            whole.conjunction = "" if marker is None else nodes[marker].form
            whole.start = whole.end = whole.conjuncts[-1].start
        heads = {(word.start, word.end): word for word in words}
        heads |= {(words[first].start, words[last].end): nodes[at] for first, last, at in phrases}
        return words, heads

    def _read_semantics(self, simplemrs: str, words: list[Word], heads: _Heads) -> None:
        relations, quantifiers, marked, holes = _core.scan_mrs(simplemrs)
        properties = dict(marked)
        owners: dict[str, Word] = {}  # Of variables and of labels.
        prefixes: dict[Word, str] = {}
        negative: list[Word] = []
        for predicate, start, end, label, own, constant, arguments in relations:
            word = heads.get((start, end)) or _first_after(start, words)
            if word is None:
                continue
            kind, lemma = self._described(predicate)
            lemma = constant or lemma
            if start < word.start or word.end < end:
                pass  # It is that of a construction, which the word heads.
            elif kind == "negation" or lemma == self.settings.negation:
                word.is_negative = True
                negative.append(word)
            elif lemma[-1:] == "-" and word.form.startswith(lemma[:-1]):
                # A prefix, such as "un-", has a predicate of its own.
                prefixes[word] = lemma if word.form.startswith(lemma) else lemma[:-1]
                continue
            elif kind == "verb" or word.kind in ("", "other"):
                word.kind, word.predicate, word.lemma = kind, predicate, lemma or word.form
                if kind != "noun":
                    word.roles, word.owners = arguments, owners
            if kind != "other":
                word.properties = properties.get(own, "")
            # A conjunction stands for its coordination.
            if word.link == "marker" and word.parent and word.parent.conjuncts:
                word = word.parent
            owners[own] = word
            if label not in owners or kind == "verb":
                owners[label] = word
        for span in quantifiers:
            if word := heads.get(span) or _first_after(span[0], words):
                word.kind = word.kind or "other"
        for word in negative:
            # The "don't" of a command brings its subject, but is an auxiliary all the same.
            if word.kind in ("noun", "other") and word.complement:
                word.kind = word.predicate = word.lemma = ""
        owners |= {hole: owners[low] for hole, low in holes if low in owners}
        for word, prefix in prefixes.items():
            word.lemma = prefix + word.lemma
        for mark in (mark for mark in self.settings.unspoken if mark in simplemrs):
            for variable in (name for name, own in marked if mark in own):
                owners.pop(variable, None)

    def _describe(self, predicate: str) -> tuple[str, str]:
        """Return its kind, and its lemma if it has one."""
        kind, parts = _first_match(self.settings.kinds, "other", predicate), predicate.split("_")
        if len(parts) < 3 or parts[0].strip('"'):
            return kind, ""
        # An unknown word's lemma has its tag after a slash.
        return kind, (parts[1].rpartition("/")[0] or parts[1]).replace("+", " ")


def _first_match(patterns: Mapping[str, str], default: str, name: str) -> str:
    name = name.strip('"')
    return next((key for key, pattern in patterns.items() if re.search(pattern, name)), default)


def _first_after(start: int, words: list[Word]) -> Word | None:
    return next((word for word in words if start < word.end), None)


def _find_offsets(text: str, folded: str, words: list[Word], forms: list[str]) -> None:
    """A grammar with no token mapping has no offsets in its derivations."""
    reached, lacking = 0, iter(forms)
    for word in words:
        if word.start < 0 or word.end < 0:
            pattern = re.compile(re.escape(unescape(next(lacking))), re.IGNORECASE)
            found = pattern.search(text, reached)
            word.start, word.end = found.span() if found else (reached, reached)
            word.form = folded[word.start : word.end]
        reached = word.end


def _is_clause(variable: str, word: Word) -> bool:
    while not word.kind and (inner := word.conjuncts[0] if word.conjuncts else word.complement):
        word = inner
    if variable[0] == "h" or word.kind == "verb":
        return True
    return variable[0] != "x" and word.kind in ("adjective", "preposition")
