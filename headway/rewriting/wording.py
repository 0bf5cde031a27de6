"""Keeps a rewritten sentence close to the words of the given one, as a person would."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from difflib import SequenceMatcher
from itertools import accumulate, pairwise
from typing import Any

_WORD = re.compile(r"\w+")
_DEPTHS = {"Ps": 1, "Pe": -1, "“": 1, "”": -1}  # Of opening and closing marks, or their categories.


def words_of(text: str) -> tuple[str, ...]:
    """Return what two sentences share if they differ only in case and punctuation."""
    return tuple(_WORD.findall(text.casefold()))


class Wording:
    def __init__(self, text: str, mrs: Any, changing: Iterable[Any]) -> None:
        """The words of the relations that are `changing` are free to move and to inflect."""
        free = {(relation.cfrom, relation.cto) for relation in changing}
        spans = {(relation.cfrom, relation.cto) for relation in mrs.rels}
        single = {span for span in spans if " " not in text[slice(*span)]}
        words = [word for word in _WORD.finditer(text) if not _is_within(word, free & single)]
        self._kept = Counter(word[0].casefold() for word in words)
        # An auxiliary has no relation, and must move in a question.
        self._ordered = [word[0].casefold() for word in words if _is_within(word, single)]
        self._text, self._words = text, list(_WORD.finditer(text))

    def departures(self, text: str) -> int:
        """Count the words that a sentence has lost, and the neighbours that it has parted."""
        words = words_of(text)
        ordered = (word for word in words if word in self._ordered)
        parted = set(pairwise(self._ordered)) - set(pairwise(ordered))
        return (self._kept - Counter(words)).total() + len(parted)

    def restored(self, text: str) -> str:
        """Write each run of the given words as it was given, with its capitals and its marks."""
        words, restored, reached = list(_WORD.finditer(text)), "", 0
        old, new = ([word[0].casefold() for word in own] for own in (self._words, words))
        for first, at, size in SequenceMatcher(None, old, new, False).get_matching_blocks()[:-1]:
            start, end = self._words[first].start(), self._words[first + size - 1].end()
            opening, run, closing = _with_its_marks(self._text, start, end)
            stop = words[at + size - 1].end()
            is_fronted = at == 0 < first and text.count(",", 0, stop) > run.count(",")
            if is_fronted or not _is_balanced(opening + run + closing):
                continue
            # Only the generator knows the first letter of a word that began a sentence.
            initial = words[at][0][0] if first == 0 or at == 0 else run[0]
            restored += text[reached : words[at].start()].removesuffix(opening)
            restored += opening + initial + run[1:]
            reached = stop
            is_needless = closing == "," and not text.startswith(" ", reached)
            restored += "" if is_needless or text.startswith(closing, reached) else closing
        restored += text[reached:]
        if "'" in self._text and "’" not in self._text:
            restored = restored.replace("’", "'")
        return restored if _is_balanced(restored) else text


def _with_its_marks(text: str, start: int, end: int) -> tuple[str, str, str]:
    """Return some words, between the marks next to them that pair with one among them."""
    run, opening, closing = text[start:end], "", ""
    depths = list(accumulate(map(_depth, run), initial=0))
    for mark in re.split(r"[\w\s]", text[:start][::-1], maxsplit=1)[0]:
        if sum(map(_depth, opening)) + min(depths) < 0:
            opening = mark + opening
    for mark in re.split(r"[\w\s]", text[end:], maxsplit=1)[0]:
        if sum(map(_depth, opening + run + closing)) > 0:
            closing += mark
    is_aside = not closing and text.startswith(",", end) and run.count(", ") % 2
    return opening, run, "," if is_aside else closing


def _depth(mark: str) -> int:
    return _DEPTHS.get(mark) or _DEPTHS.get(unicodedata.category(mark), 0)


def _is_balanced(text: str) -> bool:
    depths = list(accumulate(map(_depth, text), initial=0))
    return min(depths) == depths[-1] == 0 and text.count('"') % 2 == 0


def _is_within(word: re.Match[str], spans: Iterable[tuple[int, int]]) -> bool:
    return any(start <= word.start() and word.end() <= end for start, end in spans)
