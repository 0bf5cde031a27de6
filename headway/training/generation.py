"""Trains the generator: a network for the choices that its chart faces, and a language model."""

import random
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from difflib import SequenceMatcher
from functools import partial
from itertools import chain

import numpy as np
from scipy.optimize import minimize
from scipy.special import logsumexp

from headway import _core
from headway.generation.ranking.language import LanguageModel, estimate_language
from headway.generation.request import Request
from headway.models.model import Model
from headway.store import layout
from headway.store.file import Sections, Store
from headway.store.packing import as_sections, unpack
from headway.support.errors import HeadwayError
from headway.support.progress import Stage
from headway.support.threads import batched, ordered_map
from headway.training.checkpoints import Checkpoints, digest
from headway.training.fitting import NO_TREES, with_words
from headway.training.samples import Sample

_MOST_FEATURES = 100_000
_EPOCHS, _RATE = 4, 0.04
# A small treebank gets more epochs, until it has been through about so many sentences.
_LEAST_SENTENCES = 4000
_BATCH = 500
# The language model's weight is fitted on about so many dev sentences, if this many need ranking.
_WEIGHED_ON, _LEAST_WEIGHED_ON = 1500, 50


def train_generator(
    grammar: Store,
    samples: Sequence[bytes],
    dev: Sequence[bytes],
    lines: Sequence[str],
    checkpoints: Checkpoints,
    jobs: int,
) -> Sections:
    """Return the weights, or nothing if the grammar cannot generate any of the trees."""

    def with_weights(weights: Sections) -> Model:
        return Model(Store(grammar.facts, grammar.sections | weights))

    key = digest(grammar.sections, samples)
    train = partial(_train_chooser, with_weights, samples, jobs)
    weights = checkpoints.stage("Training generator", len(samples), train, key)
    if not weights:
        return {}

    def add_language(stage: Stage) -> Sections:
        stored = unpack(layout.GenerationWeights, weights["weights/generation"])
        texts = chain(lines, (Sample.decode(data).text for data in samples))
        language = estimate_language(list(dict.fromkeys(texts)))
        model = with_weights(as_sections(replace(stored, language=language)))
        held_out = dev[:: max(1, len(dev) // _WEIGHED_ON)]
        return as_sections(
            replace(stored, language=_weighed(language, model, held_out, jobs, stage))
        )

    return checkpoints.stage(
        "Training language model", 0, add_language, digest(weights, dev, lines)
    )


def _train_chooser(
    with_weights: Callable[[Sections], Model], samples: Sequence[bytes], jobs: int, stage: Stage
) -> Sections:
    """The counts come first, since the network sees them."""
    decoded = map(Sample.decode, samples)
    trees = [[(node.name, node.daughters) for node in sample.nodes] for sample in decoded]
    slots, counted = with_weights({}).generator.core.count(trees)
    if not counted:
        raise HeadwayError(NO_TREES)
    del trees
    model = with_weights(as_sections(layout.GenerationWeights(slots=slots)))
    training = _core.ChooserTraining()
    for example in ordered_map(partial(_example, model), samples, jobs):
        stage.advance()
        if example:
            training.add(example)
    stage.say(f"{len(training):,} of {len(samples):,} trees can be generated")
    if not len(training):
        return {}
    return as_sections(layout.GenerationWeights(slots=slots, chooser=_fit(training, stage)))


def _example(model: Model, data: bytes) -> bytes:
    """The meaning is the one that this grammar gives the tree, whatever the treebank recorded."""
    with model.worker() as worker:
        sample, generator = with_words(worker, data), model.generator
        try:
            text = _core.gold_meaning(worker, sample.words, sample.nodes)
            meaning, seeds = generator.prepare(worker, text, is_ranked=True, strict=False)
            return _core.generation_example(
                generator.core, worker, meaning.record(), seeds, sample.nodes
            )
        except (HeadwayError, _core.LimitError):
            return b""


def _fit(training: _core.ChooserTraining, stage: Stage) -> layout.Chooser:
    order, generator = list(range(len(training))), random.Random(0)
    training.start(_MOST_FEATURES, min(3, 1 + len(order) // 1000))
    epochs = max(_EPOCHS, min(_LEAST_SENTENCES // len(order), 30))
    for epoch in range(epochs):
        generator.shuffle(order)
        loss = 0.0
        for done, batch in enumerate(batched(order, _BATCH)):
            left = 1 - (epoch + done * _BATCH / len(order)) / epochs
            loss += training.learn(batch, _RATE * min(1, 2 * left))
        stage.say(f"epoch {epoch + 1} of {epochs}, loss {loss / len(order):.2f} a sentence")
    vectors = np.frombuffer(training.vectors, np.float32)
    scale = float(np.quantile(np.abs(vectors), 0.9999)) / 127 or 1.0
    rounded = np.clip(np.rint(vectors / scale), -127, 127).astype(np.int8)
    return layout.Chooser(keys=training.keys, vectors=rounded.tobytes(), scale=scale)


def _weighed(
    language: layout.Language, model: Model, dev: Sequence[bytes], jobs: int, stage: Stage
) -> layout.Language:
    """Fit a log-linear model that picks, of the generator's best few, the nearest to the text."""
    stage.expect(len(dev))
    lists = []
    for own in ordered_map(partial(_candidates, model, LanguageModel(language)), dev, jobs):
        stage.advance()
        lists += [own] if len(own) > 1 and np.ptp(own[:, 0]) > 0 else []
    if len(lists) < _LEAST_WEIGHED_ON:
        stage.say("there are too few dev sentences to weigh it by, so it only gives capitals")
        return layout.Language(cased_words=language.cased_words)

    def loss(weights: np.ndarray) -> float:
        scored = ((-own[:, 1:] @ weights, own[:, 0] == own[:, 0].max()) for own in lists)
        return float(sum(logsumexp(scores) - logsumexp(scores[best]) for scores, best in scored))

    tree, surprisal, word = minimize(loss, [1.0, 0.0, 0.0], bounds=[(0.1, 10)] + [(-10, 10)] * 2).x
    stage.say(f"its weight beside the network's is {surprisal / tree:.2f}")
    return replace(language, weight=float(surprisal / tree), word_cost=float(word / tree))


def _candidates(model: Model, language: LanguageModel, data: bytes) -> np.ndarray:
    """Return a row for each sentence: its likeness to the gold text, and then its features."""
    with model.worker() as worker:
        sample = with_words(worker, data)
        try:
            meaning = _core.gold_meaning(worker, sample.words, sample.nodes)
        except _core.LimitError:
            return np.empty(0)
        found = model.generator.candidates(worker, meaning, Request()).sentences
    texts = [sample.text, *(own.text for own in found)]
    gold, *others = (re.findall(r"\w+", text.lower()) for text in texts)
    return np.array(
        [
            (SequenceMatcher(None, gold, words).ratio(), -own.score, *language.features(own.text))
            for own, words in zip(found, others, strict=True)
        ]
    )
