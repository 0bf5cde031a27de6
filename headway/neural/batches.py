"""Turns the lattices of `supertag/example.h` into the arrays that a neural scorer reads."""

import random
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from headway import _core
from headway.learning.dense import Floats
from headway.store.packing import NONE

Numbers = NDArray[np.integer]
Records = NDArray[np.void]

_LABELS = 5  # Of a candidate. The first is its lexical type.
_CANDIDATE = np.dtype(
    [*((name, "u4") for name in ("start", "end", "lexeme", "stem")), ("labels", "u4", _LABELS)]
)
_PHRASE = np.dtype([*((name, "u4") for name in ("rule", "start", "split", "end")), ("share", "f4")])
_ATTACHMENT = np.dtype([("dependent", "u4"), ("head", "u4"), ("share", "f4")])


class Example(NamedTuple):
    text: str
    ends: Numbers  # Where each vertex after the first lies in the text.
    sizes: Numbers  # How many inputs each vertex has: without its characters, and with them.
    inputs: Numbers
    candidates: Records
    right: Numbers  # Of the candidates.
    shares: Floats  # Of those that are right.
    phrases: Records
    attachments: Records

    @classmethod
    def decode(cls, data: bytes) -> "Example":
        text, *parts = _core.network_example(data)
        kinds: tuple[Any, ...] = (
            "u4",
            np.dtype(("u4", 2)),
            "u4",
            _CANDIDATE,
            "u4",
            "f4",
            _PHRASE,
            _ATTACHMENT,
        )
        arrays: list[Any] = [np.frombuffer(*each) for each in zip(parts, kinds, strict=True)]
        return cls(text, *arrays)


class Vocabulary:
    """Sorted keys, with how often each was seen. Row 0 of a table is for any other key."""

    def __init__(self, keys: NDArray[np.uint32], counts: NDArray[Any] | None = None) -> None:
        self.keys = keys
        self.counts = np.append(0, np.ones(len(keys)) if counts is None else counts)
        self._keys_by_row = np.append(np.uint32(0), keys)

    def __len__(self) -> int:
        return len(self.keys) + 1

    def rows(self, keys: Numbers) -> Numbers:
        after = np.searchsorted(self.keys, keys, side="right")
        return np.where(self._keys_by_row[after] == keys, after, 0)


class Vocabularies(NamedTuple):
    inputs: Vocabulary
    labels: Vocabulary
    lexemes: Vocabulary
    stems: Vocabulary
    binary_rules: Vocabulary
    unary_rules: Vocabulary


class Batch:
    """Some sentences, padded to equally many vertices. Those are numbered through the batch."""

    def __init__(self, examples: Sequence[Example], known: Vocabularies) -> None:
        self.examples, self._known = examples, known
        self.lengths = np.array([len(example.sizes) for example in examples])
        self.shape = len(examples), int(self.lengths.max())

        candidates, firsts = self._joined(example.candidates for example in examples)
        self.starts, self.ends = candidates["start"] + firsts, candidates["end"] + firsts
        self.first_candidates = np.cumsum([0, *(len(e.candidates) for e in examples)])
        self.lexemes = known.lexemes.rows(candidates["lexeme"])
        self.stems = known.stems.rows(candidates["stem"])
        # Candidates with the same labels are of one kind, whose vector is summed once. The last two
        # labels determine the others.
        labels = candidates["labels"]
        pairs = labels[:, -2].astype(np.uint64) << np.uint64(32) | labels[:, -1]
        _, leaders, self.kinds = np.unique(pairs, return_index=True, return_inverse=True)
        self.labels = known.labels.rows(labels[leaders])

    @cached_property
    def inputs(self) -> "Inputs":
        sizes = np.zeros((*self.shape, 2), np.int64)
        for row, example in zip(sizes, self.examples, strict=True):
            row[: len(example.sizes)] = example.sizes
        plain, whole = sizes.reshape(-1, 2).T
        vertices = np.repeat(np.arange(len(whole)), whole)
        places = np.arange(len(vertices)) - (np.cumsum(whole) - whole)[vertices]
        keys = np.concatenate([example.inputs for example in self.examples])
        rows = self._known.inputs.rows(keys)
        return Inputs(rows, vertices, places == 0, places >= plain[vertices])

    @cached_property
    def lexical_types(self) -> tuple[Numbers, Numbers]:
        """The row among the labels of each type that starts at a vertex, and that vertex."""
        count = len(self._known.labels)
        vertices, rows = np.divmod(
            np.unique(self.starts * count + self.labels[self.kinds, 0]), count
        )
        return rows, vertices

    @cached_property
    def right(self) -> tuple[Numbers, Floats]:
        """The right candidates, and their shares."""
        offsets = zip(self.examples, self.first_candidates, strict=False)
        right = np.concatenate([example.right + offset for example, offset in offsets])
        return right, np.concatenate([example.shares for example in self.examples])

    @cached_property
    def phrases(self) -> "tuple[Phrases, Phrases]":
        """The right binary phrases, and the unary ones."""
        every, firsts = self._joined(example.phrases for example in self.examples)

        def chosen(which: NDArray[np.bool_], rules: Vocabulary) -> Phrases:
            own = every[which]
            start, split, end = (own[name] + firsts[which] for name in ("start", "split", "end"))
            return Phrases(rules.rows(own["rule"]), start, split, end, own["share"].copy())

        is_binary, known = every["split"] != NONE, self._known
        return chosen(is_binary, known.binary_rules), chosen(~is_binary, known.unary_rules)

    @cached_property
    def attachments(self) -> tuple[Numbers, Numbers, Floats]:
        """The right dependents, their heads, and the shares of those pairs."""
        every, firsts = self._joined(example.attachments for example in self.examples)
        return every["dependent"] + firsts, every["head"] + firsts, every["share"].copy()

    def _joined(self, parts: Iterable[Records]) -> tuple[Records, Numbers]:
        """Also return the first vertex of each record's sentence."""
        listed = list(parts)
        firsts = np.repeat(np.arange(len(listed)) * self.shape[1], list(map(len, listed)))
        # Joining their bytes is many times as fast as joining arrays with named fields.
        return np.frombuffer(b"".join(part.tobytes() for part in listed), listed[0].dtype), firsts


class Inputs(NamedTuple):
    """Each list has an item for each input of the small network."""

    rows: Numbers
    vertices: Numbers
    is_word: NDArray[np.bool_]
    is_character: NDArray[np.bool_]


class Phrases(NamedTuple):
    rules: Numbers
    starts: Numbers
    splits: Numbers
    ends: Numbers
    shares: Floats


def in_batches(
    sizes: Sequence[int], most: int, seed: int, is_even: bool = False
) -> list[list[int]]:
    """Group the numbers of examples by their size, so that little of a batch is padding.

    With its padding, a batch is no larger than `most`. If it `is_even` it has no padding at all.
    """
    generator = random.Random(seed)
    batches: list[list[int]] = []
    for number in sorted(generator.sample(range(len(sizes)), len(sizes)), key=sizes.__getitem__):
        size = sizes[number]
        has_room = batches and (len(batches[-1]) + 1) * size <= most
        if has_room and not (is_even and sizes[batches[-1][0]] != size):
            batches[-1].append(number)
        else:
            batches.append([number])
    return generator.sample(batches, len(batches))
