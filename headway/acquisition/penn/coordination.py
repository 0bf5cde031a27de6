"""Gives each coordination a node of its own. The treebank leaves them flat among their sisters."""

from dataclasses import dataclass, field

from headway.acquisition.penn.brackets import Bracket
from headway.acquisition.penn.rules import Rules, fits
from headway.sentences import Word

_SEPARATORS = frozenset(",;")
# The tags that may be coordinated with each other share their first letters.
_KIND = 2


@dataclass(eq=False)
class Coordination(Bracket):
    """Its daughters are the conjuncts, and its label is that of the last."""

    # The conjunction before each conjunct, if there is one.
    markers: list[Bracket | None] = field(default_factory=list)

    def words(self) -> list[Bracket]:
        marked = zip(self.markers, self.daughters, strict=True)
        return [w for pair in marked for own in pair if own for w in own.words()]


def is_lexical(node: Bracket) -> bool:
    """Tell whether it is a word, or a coordination of words."""
    if isinstance(node, Coordination):
        return all(map(is_lexical, node.daughters))
    return node.word is not None


def group_conjuncts(node: Bracket, rules: Rules, words: list[Word]) -> None:
    for daughter in node.daughters:
        group_conjuncts(daughter, rules, words)
    _Grouping(node, rules, words).run()


class _Grouping:
    def __init__(self, mother: Bracket, rules: Rules, words: list[Word]) -> None:
        self._mother, self._rules, self._words = mother, rules, words

    def run(self) -> None:
        """It works from the right, so that the rest of a list is there for its first member."""
        sisters = self._mother.daughters
        for at in reversed(range(1, len(sisters) - 1)):
            if at < len(sisters) - 1 and self._is_marker(sisters[at]):
                self._group_around(at)
        if fits(self._rules.listed, self._mother):
            alike = [at for at, own in enumerate(sisters) if self._is_listed(own)]
            if len(alike) > 1:
                self._replace(alike, [None] * len(alike))

    def _is_marker(self, node: Bracket) -> bool:
        return node.word is not None and fits(self._rules.conjunctions, node)

    def _is_listed(self, node: Bracket) -> bool:
        is_adverbial = fits(self._rules.adverbial, node) or fits(self._rules.subject, node)
        return node.label == self._mother.label and not (node.trace or node.index or is_adverbial)

    def _candidates(self, places: range) -> list[int]:
        """List the sisters that could be conjuncts, up to the next conjunction."""
        found: list[int] = []
        for at in places:
            own = self._mother.daughters[at]
            if self._is_marker(own) and (found or places.step < 0):
                break
            if not (own.trace or self._is_marker(own) or fits(self._rules.parenthetical, own)):
                found.append(at)
        return found

    def _group_around(self, marker: int) -> None:
        sisters = self._mother.daughters
        lefts = self._candidates(range(marker - 1, -1, -1))
        rights = self._candidates(range(marker + 1, len(sisters)))
        if not (lefts and rights):
            return
        # An adverb may stand between a conjunction and its conjunct, and so may an apposition.
        pairs = ((a, b) for a in lefts for b in rights if self._are_alike(a, b, marker))
        first, last = next(pairs, (lefts[0], rights[0]))
        places = [first, last]
        for at in (at for at in lefts if at < first):
            follower = sisters[at + 1 : places[0]]
            if not self._ends_with_separator(sisters[places[0] - 1]) or len(follower) > 1:
                break
            if self._are_alike(at, first, None) or self._mother.label == "UCP":
                places.insert(0, at)
        self._replace(places, [*[None] * (len(places) - 1), sisters[marker]])

    def _are_alike(self, a: int, b: int, marker: int | None) -> bool:
        left, right = self._mother.daughters[a], self._mother.daughters[b]
        if is_lexical(left) and is_lexical(right):
            is_next = marker is None or a == marker - 1
            return is_next and left.label[:_KIND] == right.label[:_KIND] and b <= a + 3
        return left.label == right.label

    def _ends_with_separator(self, node: Bracket) -> bool:
        marks = (at for word in node.words()[-1:] for at in word.after)
        return any(self._words[at][0] in _SEPARATORS for at in marks)

    def _replace(self, places: list[int], markers: list[Bracket | None]) -> None:
        """What is between two conjuncts joins the first, unless it follows their conjunction."""
        sisters = self._mother.daughters
        starts = [sisters.index(m) + 1 if m else at for at, m in zip(places, markers, strict=True)]
        ends = [start - bool(m) for start, m in zip(starts[1:], markers[1:], strict=True)]
        conjuncts = []
        for at, start, end in zip(places, starts, [*ends, places[-1] + 1], strict=True):
            own = sisters[at]
            label = self._mother.label if is_lexical(own) else own.label
            conjuncts.append(
                own if end - start == 1 else Bracket(label, own.functions, sisters[start:end])
            )
        last = conjuncts[-1]
        whole = Coordination(last.label, last.functions, conjuncts, markers=markers)
        sisters[places[0] : places[-1] + 1] = [whole]
