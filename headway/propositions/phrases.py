"""Cuts phrases out of a sentence, in the sentence's own words."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache
from operator import attrgetter

from headway.propositions.words import Word

_OPENING_BRACKETS = ("(", "[", "-lrb-")
_SETTING_OFF = frozenset([",", ";", ":", "-", "--", "–", "—", *_OPENING_BRACKETS])
_PAIRS = {"(": ")", "[": "]", "“": "”", "``": "''", '"': '"', "-lrb-": "-rrb-"}
_PAIRED = re.compile(r"""[()\[\]“”"]|``|''|-[LR]RB-""")


@dataclass(frozen=True)
class Phrase:
    """Some of a sentence: its `text`, from `start` to `end`. `head` is its main word."""

    text: str
    start: int
    end: int
    head: str

    def __str__(self) -> str:
        return self.text


class Phrases:
    def __init__(self, text: str, words: list[Word]) -> None:
        self._text, self._words = text, words

    def around(self, head: Word, avoided: Word, first: int | None = None) -> Phrase:
        """Return what a word heads, short of the dependent that holds `avoided` and of asides.

        So the subject of a relative clause does not contain that clause.
        """
        own_first = last = head.index
        is_open = {False: True, True: True}  # To the left, and to the right.
        for dependent in head.dependents:
            is_right = dependent.index > head.index
            if dependent.link == "marker" and not head.conjuncts:
                continue
            if dependent.link != "conjunct" and (
                dependent.covers(avoided) or (is_right and self.is_aside(dependent))
            ):
                is_open[is_right] = False
            elif is_open[is_right] and is_right:
                last = max(last, self._last_but_asides(dependent))
            elif is_open[is_right]:
                own_first = min(own_first, dependent.first)
        if head.conjuncts:
            last = max(last, self._last_but_asides(head.conjuncts[-1]))
        return self.between(own_first if first is None else first, last, head)

    def clause(self, head: Word, avoided: Word) -> Phrase:
        """Return all that a word heads. If that holds `avoided`, return its longer side."""
        first, last = head.first, head.last
        if head.covers(avoided):
            inner = avoided
            while inner.parent and inner.parent is not head and not _leads_to(inner.parent, head):
                inner = inner.parent
            if inner.first - first > last - inner.last:
                last = inner.first - 1
            else:
                first = inner.last + 1
        return self.between(min(first, last), last, head)

    def between(self, first: int, last: int, head: Word) -> Phrase:
        """Leave out the marks at either end, but for those that pair with one inside."""
        words = self._words
        while first < last and is_mark(words[first].form):
            first += 1
        while first < last and is_mark(words[last].form):
            last -= 1
        if _PAIRED.search(self._text, words[first].start, words[last].end):
            first, last = self._balanced(first, last)
        start, end = words[first].start, words[last].end
        named = words[head.index]
        return Phrase(self._text[start:end], start, end, self._text[named.start : named.end])

    def joined(self, words: list[Word]) -> str:
        """Write words that need not be neighbours."""
        text, reached = "", -1
        for word in sorted(words, key=attrgetter("index")):
            text += " " * (word.start > reached >= 0) + self._text[word.start : word.end]
            reached = word.end
        return text

    def is_set_off(self, word: Word) -> bool:
        before, first = self._words[max(word.first - 1, 0)], self._words[word.first]
        return before.form in _SETTING_OFF or first.form in _SETTING_OFF

    def is_aside(self, word: Word) -> bool:
        """Tell an apposition or a relative clause between commas, and anything in brackets."""
        if word.link in ("conjunct", "complement", "punctuation") or not (head := word.parent):
            return False
        while head.conjuncts:
            head = head.conjuncts[-1]
        if head.kind not in ("noun", "other") or not self.is_set_off(word):
            return False
        is_clause = word.kind in ("verb", "")
        return is_clause or word.link == "apposition" or self.is_bracketed(word)

    def is_bracketed(self, word: Word) -> bool:
        return self._words[word.first].form in _OPENING_BRACKETS

    def _last_but_asides(self, word: Word) -> int:
        last = word.index
        for dependent in word.conjuncts[-1:] + tuple(word.dependents):
            if dependent.last > last and dependent.link != "punctuation":
                if self.is_aside(dependent):
                    break
                last = max(last, self._last_but_asides(dependent))
        return last

    def _balanced(self, first: int, last: int) -> tuple[int, int]:
        forms = [word.form for word in self._words]
        for opening, closing in _PAIRS.items():
            inside = forms[first : last + 1]
            excess = inside.count(opening) - inside.count(closing)
            is_odd = opening == closing and inside.count(opening) % 2
            # A comma or a full stop may stand before a closing quotation mark.
            after = forms[last + 1 : last + 3]
            if (excess > 0 or is_odd) and closing in after and is_mark(after[0]):
                last += after.index(closing) + 1
            elif (excess < 0 or is_odd) and first and forms[first - 1] == opening:
                first -= 1
        return first, last


def _leads_to(word: Word, head: Word) -> bool:
    """Tell whether a word is a complement or a conjunct of `head`, perhaps of one of those."""
    while word.link in ("complement", "conjunct") and word.parent:
        if word.parent is head:
            return True
        word = word.parent
    return False


@lru_cache(maxsize=4096)
def is_mark(form: str) -> bool:
    """Tell punctuation from words, and from symbols that are read as words."""
    if form in ("-lrb-", "-rrb-"):
        return True
    return bool(form) and all(
        c == "`" or (unicodedata.category(c)[0] == "P" and c not in "%#&@§") for c in form
    )
