"""Reads a derivation and its MRS as one tree of words, each with its dependents and arguments.

It reads only what the core writes, which allows far quicker patterns than PyDelphin's readers have.
"""

import re
from collections.abc import Mapping
from functools import cache, lru_cache, partial
from typing import Any

from headway.propositions.settings import Settings
from headway.support.text import STRING, unescape

# Quotation marks inside a string are escaped, so this can only begin a terminal, or end a form.
_TERMINAL = re.compile(r' \("(?! \d+ ")')
_FROM, _TO = (re.compile(rf'\+{name} (?:#\d+=)?\\"(\d+)') for name in ("FROM", "TO"))
_TAG = re.compile(r'\+TAG(?:S \*cons\* \[ FIRST)? (?:#\d+=)?\\"([^\\]+)')
_RELATION = re.compile(
    rf"\[ ({STRING}|[^\s<]++)<(-?\d+):(-?\d+)> LBL: (\w+)"
    rf'((?:[^"[\]]++|{STRING}|\[[^\]]*+\])*+)\]'
)
_OWN, _CONSTANT = re.compile(r" ARG0: (\w+)"), re.compile(rf" CARG: ({STRING})")
_ROLE = re.compile(r" (ARG[1-4]): (\w+)")
_PROPERTIES = re.compile(r": (\w+) \[ \w ([^\]]*+)\]")
_QEQ = re.compile(r"(h\d+) qeq (h\d+)")
_MOST_PREDICATES = 20_000  # That are remembered. Every unknown word makes a new one.


class Word:
    """A lexical entry in a sentence, or a coordination, which heads its conjuncts."""

    parent: "Word | None" = None
    link = ""  # How it depends on its parent: one of `settings.LINKS`, or "modifier".
    conjuncts: "tuple[Word, ...]" = ()
    conjunction = ""

    # The rest is of its main predicate. A word that has none, such as an auxiliary, has no kind.
    kind = predicate = lemma = properties = ""
    is_negative = False
    roles = ""  # As SimpleMRS writes them.
    owners: "Mapping[str, Word]"  # The word of each variable and each label of the sentence.

    def __init__(self, index: int, start: int, end: int, form: str, tokens: str) -> None:
        self.index = self.first = self.last = index  # The last two are of all that it heads.
        self.start, self.end, self.form, self._tokens = start, end, form, tokens
        self.rules: list[str] = []  # Its entry, and the unary rules above it.
        self.dependents: list[Word] = []  # The innermost first.

    @property
    def tag(self) -> str:
        found = _TAG.search(self._tokens)
        return found[1] if found else ""

    @property
    def arguments(self) -> "dict[str, Argument]":
        """Few words are asked for theirs."""
        found = {}
        for role, value in _ROLE.findall(self.roles):
            if (other := self.owners.get(value, self)) is not self:
                found[role] = other, _is_clause(value, other)
        return found

    @property
    def complement(self) -> "Word | None":
        """The last one, which for an auxiliary is the verb."""
        return next((each for each in reversed(self.dependents) if each.link == "complement"), None)

    def covers(self, other: "Word") -> bool:
        return self.first <= other.index <= self.last

    def attach(self, dependent: "Word", link: str) -> None:
        dependent.parent, dependent.link = self, link
        self.dependents.append(dependent)
        if dependent.first < self.first:
            self.first = dependent.first
        if dependent.last > self.last:
            self.last = dependent.last


# The word that a role leads to, and whether it is a clause. For a clause, it may be any word of it.
Argument = tuple[Word, bool]


class WordReader:
    def __init__(self, settings: Settings, heads: Mapping[str, int]) -> None:
        self.settings, self._heads = settings, heads
        self._link = cache(partial(_first_match, settings.links, "modifier"))
        self._described = lru_cache(_MOST_PREDICATES)(self._describe)

    def read(self, text: str, udf: str, simplemrs: str) -> list[Word]:
        """Return the lexical entries in their order."""
        words, heads = self._read_derivation(text, udf)
        self._read_semantics(simplemrs, words, heads)
        return words

    def _read_derivation(
        self, text: str, udf: str
    ) -> tuple[list[Word], dict[tuple[int, int], Word]]:
        """Also return the head of each constituent, by its characters."""
        words: list[Word] = []
        heads: dict[tuple[int, int], Word] = {}
        folded = text.lower().replace("’", "'")
        if len(folded) != len(text):
            folded = "".join(letter.lower()[0] for letter in text).replace("’", "'")
        # An open node is its name, and the heads of its daughters so far are after that.
        stack: list[Any] = []
        before, *terminals = _TERMINAL.split(udf)
        # A root condition is a name alone. Any other node begins with five fields, the name second.
        stack += before.split()[1 if before[1].isdigit() else 2 :: 5]
        for terminal in terminals:
            tokens, _, after = terminal.rpartition('")')
            start, end = _offsets(text, tokens, words[-1].end if words else 0)
            head = heads[start, end] = Word(len(words), start, end, folded[start:end], tokens)
            words.append(head)
            opened = after.lstrip(")")
            for _ in range(len(after) - len(opened)):
                if not stack:
                    break
                if type(top := stack.pop()) is str:
                    head.rules.append(top)
                    continue
                daughters = [top, head]
                while type(top := stack.pop()) is not str:
                    daughters.insert(0, top)
                head = self._join(top, daughters)
                heads[words[head.first].start, words[head.last].end] = head
            stack.append(head)
            stack += opened.split()[1::5]
        return words, heads

    def _join(self, rule: str, daughters: list[Word]) -> Word:
        link = self._link(rule) if rule in self._heads else "apart"
        if link == "conjunct":
            return _coordinate(daughters)
        at = len(daughters) - 1 if link == "marker" else self._heads.get(rule, 0)
        head = daughters.pop(min(at, len(daughters) - 1))
        for daughter in daughters:
            head.attach(daughter, link)
        return head

    def _read_semantics(
        self, simplemrs: str, words: list[Word], heads: dict[tuple[int, int], Word]
    ) -> None:
        properties = dict(_PROPERTIES.findall(simplemrs))
        owners: dict[str, Word] = {}  # Of variables and of labels.
        prefixes: dict[Word, str] = {}
        for predicate, cfrom, cto, label, roles in _RELATION.findall(simplemrs):
            start, end = int(cfrom), int(cto)
            word = heads.get((start, end)) or next((w for w in words if start < w.end), None)
            if word is None:
                continue
            if " RSTR: " in roles:
                word.kind = word.kind or "other"
                continue
            kind, lemma = self._described(predicate)
            if constant := _CONSTANT.search(roles):
                lemma = constant[1][1:-1]
            own = found[1] if (found := _OWN.search(roles)) else ""
            if start < word.start or word.end < end:
                pass  # It is that of a construction, which the word heads.
            elif kind == "negation" or lemma == self.settings.negation:
                word.is_negative = True
            elif lemma[-1:] == "-" and word.form.startswith(lemma[:-1]):
                # A prefix, such as "un-", has a predicate of its own.
                prefixes[word] = lemma if word.form.startswith(lemma) else lemma[:-1]
                continue
            elif kind == "verb" or word.kind in ("", "other"):
                word.kind, word.predicate, word.lemma = kind, predicate, lemma or word.form
                if kind != "noun":
                    word.roles, word.owners = roles, owners
            if kind != "other":
                word.properties = properties.get(own, "")
            # A conjunction stands for its coordination.
            if word.link == "marker" and word.parent and word.parent.conjuncts:
                word = word.parent
            owners[own] = word
            if label not in owners or kind == "verb":
                owners[label] = word
        for hole, low in _QEQ.findall(simplemrs):
            if low in owners:
                owners[hole] = owners[low]
        for word, prefix in prefixes.items():
            word.lemma = prefix + word.lemma
        for mark in (mark for mark in self.settings.unspoken if mark in simplemrs):
            for variable in (name for name, own in properties.items() if mark in own):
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


def _offsets(text: str, terminal: str, reached: int) -> tuple[int, int]:
    first, last = _FROM.search(terminal), _TO.match(terminal, max(terminal.rfind("+TO "), 0))
    if first and last:
        return int(first[1]), int(last[1])
    # A grammar with no token mapping has no offsets in its derivations.
    form = unescape(re.split(r'" \d+ "', terminal)[0])
    found = re.compile(re.escape(form), re.IGNORECASE).search(text, reached)
    return found.span() if found else (reached, reached)


def _coordinate(daughters: list[Word]) -> Word:
    """Join conjuncts. In a list such as "A, B and C", all belong to one coordination."""
    *others, last = daughters
    if last.conjuncts and len(last.dependents) == len(last.conjuncts) + bool(last.conjunction):
        whole = last
    else:
        whole, others = Word(last.index, last.start, last.start, "", ""), daughters
    for conjunct in others:
        whole.attach(conjunct, "conjunct")
        if conjunct.dependents and conjunct.dependents[-1].link == "marker":
            marker = conjunct.dependents.pop()
            conjunct.first = marker.last + 1
            whole.attach(marker, "marker")
            whole.conjunction, whole.index = marker.form, marker.index
    whole.conjuncts = (*others, *whole.conjuncts)
    return whole


def _is_clause(variable: str, word: Word) -> bool:
    while not word.kind and (inner := word.conjuncts[0] if word.conjuncts else word.complement):
        word = inner
    if variable[0] == "h" or word.kind == "verb":
        return True
    return variable[0] != "x" and word.kind in ("adjective", "preposition")
