"""Trains a model's taggers and parser on gold derivations."""

import json
import random
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import cache, cached_property, partial
from typing import Any, NamedTuple

from headway import _core
from headway.errors import HeadwayError
from headway.files import StrPath
from headway.grammar.packing import Sections, Words, names, pack
from headway.grammar.store import Store
from headway.lexical.weights import quantize
from headway.pipeline import strategies
from headway.pipeline.batches import ordered_map
from headway.pipeline.model import Model
from headway.pipeline.progress import Progress, Stage
from headway.treebank.checkpoints import Checkpoints, from_sections, to_sections
from headway.treebank.profiles import ProfileLike
from headway.treebank.samples import Sample, fingerprint, read_samples


class Schedule(NamedTuple):
    bits: int  # The table has at most 2 ** bits weights.
    epochs: int
    rate: float = 1
    levels: int = 127  # Steps on each side of zero. Fewer make the shipped weights smaller.


class Schedules(NamedTuple):
    pos: Schedule
    supertags: Schedule
    rules: Schedule
    parser: Schedule


FULL = Schedules(
    pos=Schedule(bits=21, epochs=4, rate=0.3, levels=63),
    supertags=Schedule(bits=23, epochs=4, rate=0.1, levels=63),
    rules=Schedule(bits=23, epochs=2, rate=0.1, levels=63),
    parser=Schedule(bits=23, epochs=5, levels=31),
)
# For a grammar with a few schemata, whose model ships whole.
COMPACT = Schedules(
    pos=Schedule(bits=21, epochs=3, rate=0.3, levels=31),
    supertags=Schedule(bits=23, epochs=3, rate=0.1, levels=31),
    rules=Schedule(bits=22, epochs=2, rate=0.1, levels=31),
    parser=Schedule(bits=22, epochs=3, levels=31),
)

_BATCH = 500


def train(
    model: StrPath,
    profiles: Sequence[ProfileLike],
    output: StrPath,
    dev: Sequence[ProfileLike] = (),
    jobs: int = 1,
    progress: bool = False,
) -> None:
    """Write `model` to `output` with new weights. Run again after an interruption, it resumes."""
    store = Model.open(model).store
    checkpoints = Checkpoints.beside(output, fingerprint(store, profiles, dev), Progress(progress))
    samples = partial(read_samples, checkpoints, "Reading profiles", profiles, jobs)
    held_out = partial(read_samples, checkpoints, "Reading dev profiles", dev, jobs)
    Training(store, samples, held_out, checkpoints, jobs).run().save(output)
    checkpoints.remove()


class Training:
    """The stages of training. Samples are asked for only if an unfinished stage needs them."""

    def __init__(
        self,
        model: Store,
        samples: Callable[[], list[bytes]],
        dev: Callable[[], list[bytes]],
        checkpoints: Checkpoints,
        jobs: int,
        schedules: Schedules = FULL,
    ) -> None:
        self.facts, self.grammar = model.facts, model.without_weights()
        self._samples, self._dev = cache(samples), dev
        self.checkpoints, self.jobs, self.schedules = checkpoints, jobs, schedules

    def run(self) -> Store:
        stage = self.checkpoints.stage
        tagger = stage("Training POS tagger", 0, self._train_pos)
        folds = {
            "weights/supertags": stage("Training supertagger", 0, self._train_supertags),
            "weights/rules": stage("Training rule costs", 0, self._train_rules),
        }
        forests = stage("Building forests", 0, partial(self._forests, folds))
        parser = stage("Training parser", 0, partial(self._train_parser, forests))
        whole = {name: fitted["all"] for name, fitted in folds.items()}
        return Store(self.facts, self.grammar | tagger | whole | parser)

    def _model(self, weights: Sections) -> Model:
        return Model(Store(self.facts, self.grammar | weights))

    @cached_property
    def _lattices(self) -> Sections:
        """Return an example for each sample, and the labels that they have."""
        samples, model = self._samples(), self._model({})

        def make(data: bytes) -> tuple[Sample, bytes, bool]:
            with model.worker() as worker:
                sample = _sample(worker, data)
                return sample, *_core.lattice_example(worker, sample.words, sample.nodes)

        def build(stage: Stage) -> Sections:
            examples, usable = [], []
            tags: set[str] = set()
            rules: set[str] = set()
            roots: Counter[str] = Counter()
            for number, (sample, example, has_tree) in enumerate(
                ordered_map(make, samples, self.jobs)
            ):
                examples.append(example)
                tags.update(tag for *_, given in sample.words for tag, _ in given[:1])
                if has_tree:
                    usable.append(number)
                    rules.update(node.name for node in sample.nodes if node.daughters)
                    roots.update([sample.root] if sample.root else [])
                stage.advance()
            if not usable:
                raise HeadwayError("no derivation in the profiles can be rebuilt with this grammar")
            stage.say(f"{len(usable):,} usable, {len(samples) - len(usable):,} skipped")
            phrasal = sorted(rules & set(model.core.phrase_rules()))
            labels = {"usable": usable, "tags": sorted(tags), "rules": phrasal, "roots": roots}
            return to_sections([*examples, json.dumps(labels).encode()])

        return self.checkpoints.stage("Building lattices", len(samples), build)

    @cached_property
    def _labels(self) -> dict[str, Any]:
        return dict(json.loads(from_sections(self._lattices)[-1]))

    def _train_pos(self, stage: Stage) -> Sections:
        examples, tags = from_sections(self._lattices)[:-1], self._labels["tags"]
        if not tags:
            stage.say("the profiles have no tags")
            return {}
        weights = _maxent(
            self.schedules.pos, examples, lambda model, batch: model.learn_pos(batch, tags), stage
        )
        return {"weights/pos": pack(names(tags), weights)}

    def _train_supertags(self, stage: Stage) -> Sections:
        learn = _core.Maxent.learn_supertags
        return self._jackknife(
            lambda part: pack(_maxent(self.schedules.supertags, part, learn, stage))
        )

    def _train_rules(self, stage: Stage) -> Sections:
        rules, roots = self._labels["rules"], self._labels["roots"]

        def fit(part: list[bytes]) -> Words:
            weights = _maxent(
                self.schedules.rules,
                part,
                lambda model, batch: model.learn_rules(batch, rules),
                stage,
            )
            return pack(names(rules), names(roots), list(roots.values()), weights)

        return self._jackknife(fit)

    def _jackknife(self, fit: Callable[[list[bytes]], Words]) -> Sections:
        """Fit to all, and for each half to the other: the parser must meet errors to mend them."""
        examples = from_sections(self._lattices)
        usable = [examples[number] for number in self._labels["usable"]]
        parts = {"all": usable, "0": _half(usable, 1), "1": _half(usable, 0)}
        return dict(zip(parts, ordered_map(fit, parts.values(), self.jobs), strict=True))

    def _forests(self, folds: dict[str, Sections], stage: Stage) -> Sections:
        samples = [self._samples()[number] for number in self._labels["usable"]]
        parts = {
            "0": _half(samples, 0),
            "1": _half(samples, 1),
            "all": self._dev(),
        }
        stage.expect(sum(map(len, parts.values())))
        options = strategies.training_options()

        def make(model: Model, data: bytes) -> bytes:
            with model.worker() as worker:
                sample = _sample(worker, data)
                stage.advance()
                return _core.forest_example(worker, options, sample.words, sample.nodes)

        forests = {}
        for name, part in parts.items():
            model = self._model({section: fitted[name] for section, fitted in folds.items()})
            forests[name] = list(filter(None, ordered_map(partial(make, model), part, self.jobs)))
        sections = to_sections(forests["0"] + forests["1"] + forests["all"])
        stage.say(f"{len(sections['sizes']):,} forests")
        return sections | {"dev": pack(len(forests["all"]))}

    def _train_parser(self, forests: Sections, stage: Stage) -> Sections:
        """Keep the last epoch, or with dev profiles the best."""
        examples = from_sections(forests)
        dev = [examples.pop() for _ in range(forests["dev"][0])]
        perceptron = _core.Perceptron(
            _bits(self.schedules.parser, examples), strategies.training_options().beam
        )
        kept: list[tuple[float, int, Words]] = []
        for epoch in _epochs(self.schedules.parser, examples, perceptron.learn, stage):
            weights = pack(quantize(perceptron.weights(), self.schedules.parser.levels))
            score = _core.branch_f1(weights, strategies.training_options().beam, dev) if dev else 0
            kept.append((score, epoch, weights))
            if dev:
                stage.say("dev F1 by epoch " + " ".join(f"{100 * f:.2f}" for f, _, _ in kept))
        return {"weights/parser": max(kept, key=lambda entry: entry[:2])[2]}


def _sample(worker: _core.Worker, data: bytes) -> Sample:
    sample = Sample.decode(data)
    return sample._replace(words=sample.words or worker.tokenize(sample.text))


def _half(items: list[bytes], which: int) -> list[bytes]:
    """Split by runs of neighbours, so that a text's words mostly stay on one side."""
    run = max(1, min(200, len(items) // 8))
    return [item for number, item in enumerate(items) if number // run % 2 == which]


def _bits(schedule: Schedule, examples: list[bytes]) -> int:
    return min(schedule.bits, len(examples).bit_length() + 12)


def _epochs(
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


def _maxent(
    schedule: Schedule,
    examples: list[bytes],
    learn: Callable[[_core.Maxent, list[bytes]], None],
    stage: Stage,
) -> tuple[int, bytes]:
    model = _core.Maxent(_bits(schedule, examples), schedule.rate)
    for _ in _epochs(schedule, examples, partial(learn, model), stage):
        pass
    return quantize(model.weights(), schedule.levels)
