"""What all the learners share: their schedules, their examples, and passes over those."""

import random
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

from headway import _core
from headway.learning.weights import quantize
from headway.models.model import Model
from headway.pipeline.strategies import MAX_CHARACTERS, MAX_TOKENS
from headway.sentences import Word
from headway.store import layout
from headway.store.file import Sections
from headway.store.packing import as_sections
from headway.support.progress import Stage
from headway.support.text import clean
from headway.support.threads import ordered_map
from headway.training.samples import Sample, Trees
from headway.treebank.udf import Node

# Of the bytes of examples that have trees or forests; see `examples.h`.
TREES_VERSION = 3
_BATCH = 500
NO_TREES = "no derivation in the profiles can be rebuilt with this grammar"

Maker = Callable[[_core.Worker, _core.Options, list[Word], list[Node]], bytes]


class Schedule(NamedTuple):
    bits: int  # The table has at most 2 ** bits weights.
    epochs: int
    rate: float = 1
    levels: int = 127  # Steps on each side of zero. Fewer make the shipped weights smaller.

    def bits_for(self, examples: list[bytes]) -> int:
        return min(self.bits, len(examples).bit_length() + 12)


def with_words(worker: _core.Worker, data: bytes) -> Sample:
    """Decode a sample, and tokenize it if its profile has no tokens.

    One that the parser would reject gets no words, and so gives no example.
    """
    sample = Sample.decode(data)
    words: list[Word] = []
    with suppress(_core.LimitError):
        words = sample.words or list(
            worker.tokenize(clean(sample.text[: MAX_CHARACTERS + 1], False)[0])
        )
    is_too_long = len(sample.text) > MAX_CHARACTERS or max(n.end for n in sample.nodes) > MAX_TOKENS
    return sample._replace(words=[] if is_too_long else words)


def as_users_give_them(model: Model, samples: Sequence[bytes]) -> list[Sample]:
    """Return the samples with their words, but without tags if the model has its own tagger."""
    with model.worker() as worker:
        found = [with_words(worker, data) for data in samples]
    return [sample.without_tags() for sample in found] if model.has("pos") else found


def make_examples(
    make: Maker, model: Model, options: _core.Options, samples: list[bytes], jobs: int, stage: Stage
) -> list[bytes]:
    """Return an example for each sample whose tree can be used."""

    def one(data: bytes) -> bytes:
        with model.worker() as worker:
            sample = with_words(worker, data)
            stage.advance()
            return make(worker, options, sample.words, sample.nodes)

    stage.expect(len(samples))
    return list(filter(None, ordered_map(one, samples, jobs)))


def find_trees(model: Model, samples: Sequence[bytes], jobs: int) -> Trees:
    """Keep the samples whose items are in their lattices. Their trees need not unify."""

    def find(data: bytes) -> tuple[bytes, bytes] | None:
        with model.worker() as worker:
            sample = with_words(worker, data)
            lattice, fits = _core.lattice_example(worker, sample.words, sample.nodes, False)
        return (sample.encode(), lattice) if fits else None

    found = list(filter(None, ordered_map(find, samples, jobs)))
    return Trees([sample for sample, _ in found], [lattice for _, lattice in found])


def root_costs(counts: Mapping[str, int]) -> Sections:
    """Return a rule model that prices the roots alone, which a neural scorer leaves to it."""
    nothing = layout.Weights(scale=0, values=b"")
    return as_sections(
        layout.RuleWeights(rules=[], roots=counts, root_counts=[*counts.values()], weights=nothing)
    )


def epochs(
    schedule: Schedule, examples: list[bytes], learn: Callable[[list[bytes]], object], stage: Stage
) -> Iterator[int]:
    order, generator = list(examples), random.Random(0)
    stage.expect(schedule.epochs * len(order))
    for epoch in range(schedule.epochs):
        generator.shuffle(order)
        for start in range(0, len(order), _BATCH):
            learn(batch := order[start : start + _BATCH])
            stage.advance(len(batch))
        yield epoch


def fit_maxent(
    schedule: Schedule,
    examples: list[bytes],
    learn: Callable[[_core.Maxent, list[bytes]], None],
    stage: Stage,
) -> layout.Weights:
    model = _core.Maxent(schedule.bits_for(examples), schedule.rate)
    for _ in epochs(schedule, examples, lambda batch: learn(model, batch), stage):
        pass
    return quantize(model.weights(), schedule.levels)
