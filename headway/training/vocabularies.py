"""Chooses the keys for which a neural scorer has weights of their own."""

from collections.abc import Iterable, Iterator
from itertools import islice

import numpy as np

from headway.neural.batches import Example, Numbers, Vocabularies, Vocabulary
from headway.store.packing import NONE

# A key gets weights once it is seen so often. Labels are counted among all the candidates, and not
# the right ones: having a vector must not give the answer away. Lexemes are counted where they are
# right, so that one which is never right scores as one that is never seen.
_INPUT_USES, _LABEL_USES, _LEXEME_USES = 3, 12, 2
# Rarer rules share their weights.
_MOST_RULES = 300
_COUNTED_TOGETHER = 2000  # Examples.


class _Counts:
    def __init__(self) -> None:
        self._keys = np.zeros(0, np.uint32)
        self._counts: np.ndarray = np.zeros(0)

    def add(self, keys: list[Numbers], shares: list[np.ndarray] | None = None) -> None:
        new = np.concatenate(keys)
        counts = np.ones(len(new)) if shares is None else np.concatenate(shares)
        self._keys, numbers = np.unique(np.append(self._keys, new), return_inverse=True)
        self._counts = np.bincount(numbers, np.append(self._counts, counts))

    def at_least(self, uses: float) -> Vocabulary:
        return Vocabulary(self._keys[self._counts >= uses], self._counts[self._counts >= uses])

    def commonest(self, count: int) -> Vocabulary:
        chosen = np.sort(np.argsort(-self._counts, kind="stable")[:count])
        return Vocabulary(self._keys[chosen], self._counts[chosen])


def vocabularies(
    lattices: Iterable[bytes], stems: Iterable[int] = (), inherited: Iterable[int] = ()
) -> Vocabularies:
    """Count the keys of some examples.

    `stems` are those that will have a prior, and `inherited` the inputs to keep in any case.
    """
    inputs, labels, lexemes, binary, unary = (_Counts() for _ in range(5))
    inputs.add([np.fromiter(inherited, np.uint32)] * _INPUT_USES)
    for examples in _groups(map(Example.decode, lattices)):
        inputs.add([e.inputs for e in examples])
        labels.add([e.candidates["labels"].ravel() for e in examples])
        lexemes.add(
            [e.candidates["lexeme"][e.right] for e in examples], [e.shares for e in examples]
        )
        for rules, is_unary in ((binary, False), (unary, True)):
            phrases = [e.phrases[(e.phrases["split"] == NONE) == is_unary] for e in examples]
            rules.add([own["rule"] for own in phrases], [own["share"] for own in phrases])
    return Vocabularies(
        inputs.at_least(_INPUT_USES),
        labels.at_least(_LABEL_USES),
        lexemes.at_least(_LEXEME_USES),
        Vocabulary(np.array(sorted(stems), np.uint32)),
        binary.commonest(_MOST_RULES),
        unary.commonest(_MOST_RULES),
    )


def _groups(examples: Iterator[Example]) -> Iterator[list[Example]]:
    while group := list(islice(examples, _COUNTED_TOGETHER)):
        yield group
