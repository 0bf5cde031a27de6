"""Turns lattice examples into the batches that the network learns from."""

import random
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from headway import _core
from headway.store.packing import NONE

Numbers = NDArray[np.integer]

_VERTICES_PER_BATCH = 640
# A key gets a vector of its own once it is seen so often. Labels are counted among all the
# candidates, not the right ones: having a vector must not give the answer away.
_INPUT_USES, _LABEL_USES, _ENTRY_USES = 3, 12, 3


class Example(NamedTuple):
    sizes: Numbers  # How many inputs each vertex has.
    inputs: Numbers
    candidates: Numbers  # Rows of a start, an entry and four labels.
    gold: Numbers  # Of the candidates.
    phrases: Numbers  # Rows of a rule, a start, a split and an end.
    places: Numbers  # Of the vertices, as in `lattice.h`.
    hints: NDArray[np.float16] | None = None  # For a teacher: a vector for each word.

    @classmethod
    def decode(cls, data: bytes, rules: list[str]) -> "Example":
        sizes, inputs, candidates, gold, phrases, places = (
            np.frombuffer(part, np.uint32) for part in _core.network_example(data, rules)
        )
        return cls(sizes, inputs, candidates.reshape(-1, 6), gold, phrases.reshape(-1, 4), places)


class Vocabulary:
    """Sorted keys. Row 0 of a table stands for any other key, and theirs follow."""

    def __init__(self, keys: Iterable[Numbers], uses: int, kept: Numbers) -> None:
        """Take the keys that have so many uses. Those in `kept` start with that many."""
        distinct, counts = np.unique(np.concatenate([kept, *keys]), return_counts=True)
        counts[np.isin(distinct, kept)] += uses - 1
        self.keys, self.counts = distinct[counts >= uses], np.append(0, counts[counts >= uses])

    def __len__(self) -> int:
        return len(self.keys) + 1

    def rows(self, keys: Numbers) -> Numbers:
        after = np.searchsorted(self.keys, keys, side="right")
        return np.where(np.append(0, self.keys)[after] == keys, after, 0).astype(np.int32)


class Vocabularies(NamedTuple):
    inputs: Vocabulary
    labels: Vocabulary
    entries: Vocabulary

    @classmethod
    def of(cls, examples: list[Example], inherited: Sequence[Numbers] = ()) -> "Vocabularies":
        """Count the keys of the examples. `inherited` has keys of each kind to keep in any case."""
        inputs, labels, entries = [*inherited, *[np.zeros(0, np.uint32)] * 3][:3]
        return cls(
            Vocabulary((e.inputs for e in examples), _INPUT_USES, inputs),
            Vocabulary((e.candidates[:, 2:].ravel() for e in examples), _LABEL_USES, labels),
            Vocabulary((e.candidates[:, 1] for e in examples), _ENTRY_USES, entries),
        )


class Batch:
    """Sentences with equally many vertices. A vertex is numbered through the whole batch."""

    def __init__(self, examples: list[Example], known: Vocabularies) -> None:
        self.shape = len(examples), len(examples[0].sizes)
        firsts = np.arange(len(examples)) * self.shape[1]
        sizes = np.concatenate([e.sizes for e in examples])
        self.inputs = known.inputs.rows(np.concatenate([e.inputs for e in examples]))
        self.owners = np.repeat(np.arange(len(sizes), dtype=np.int32), sizes)

        hinted = [(e.hints, e.places[:-1] // 2) for e in examples if e.hints is not None]
        self.hints = np.stack([hints[words] for hints, words in hinted]) if hinted else None

        counts = np.array([len(e.candidates) for e in examples])
        candidates = np.concatenate([e.candidates for e in examples])
        self.starts = (candidates[:, 0] + np.repeat(firsts, counts)).astype(np.int32)
        self.entries = known.entries.rows(candidates[:, 1])
        # Candidates with the same labels are of one kind, whose vector is summed once.
        _, leaders, kinds = np.unique(candidates[:, -1], return_index=True, return_inverse=True)
        self.kinds, self.labels = kinds.astype(np.int32), known.labels.rows(candidates[leaders, 2:])
        offsets = np.cumsum(counts) - counts
        self.gold = np.concatenate([e.gold + at for e, at in zip(examples, offsets, strict=True)])

        phrases = np.concatenate([e.phrases for e in examples]).astype(np.int64)
        self.rules, self.is_binary = phrases[:, 0], phrases[:, 2] != NONE
        self.spans = phrases[:, 1:] + np.repeat(firsts, [len(e.phrases) for e in examples])[:, None]


def batches(examples: list[Example], known: Vocabularies) -> Iterator[Batch]:
    by_length = defaultdict(list)
    for example in random.Random(0).sample(examples, len(examples)):
        by_length[len(example.sizes)].append(example)
    for length, group in by_length.items():
        count = min(len(group), -(-len(group) * length // _VERTICES_PER_BATCH))
        yield from (Batch(group[first::count], known) for first in range(count))
