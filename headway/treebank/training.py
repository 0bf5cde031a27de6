"""Trains a model's taggers and parser on gold derivations."""

import json
import random
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, partial
from pathlib import Path
from typing import Any, NamedTuple

import joblib

from headway import __version__, _core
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
from headway.treebank.profiles import Node, Word, read_gold


class Schedule(NamedTuple):
    bits: int  # The table has at most 2 ** bits weights.
    epochs: int
    rate: float = 1
    levels: int = 127  # Steps on each side of zero. Fewer make the shipped weights smaller.


POS = Schedule(bits=21, epochs=4, rate=0.3, levels=63)
SUPERTAGS = Schedule(bits=23, epochs=4, rate=0.1, levels=63)
RULES = Schedule(bits=23, epochs=2, rate=0.1, levels=63)
PARSER = Schedule(bits=23, epochs=5, levels=31)

_BATCH = 500


class Sample(NamedTuple):
    text: str
    words: list[Word]
    root: str | None
    nodes: list[Node]


def train(
    model: StrPath,
    profiles: Sequence[StrPath],
    output: StrPath,
    dev: Sequence[StrPath] = (),
    jobs: int = 1,
    progress: bool = False,
) -> None:
    """Write `model` to `output` with new weights. Run again after an interruption, it resumes."""
    folder = Path(output).with_name(Path(output).name + ".training")
    training = Training(Model.open(model).store, profiles, dev, folder, jobs, Progress(progress))
    training.run().save(output)
    training.checkpoints.remove()


class Training:
    def __init__(
        self,
        model: Store,
        profiles: Sequence[StrPath],
        dev: Sequence[StrPath],
        folder: Path,
        jobs: int,
        progress: Progress,
    ) -> None:
        self.facts = model.facts
        self.grammar = {k: v for k, v in model.sections.items() if not k.startswith("weights/")}
        self.profiles, self.dev, self.jobs = profiles, dev, jobs
        self.checkpoints = Checkpoints(folder, self._inputs(), progress)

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

    def _inputs(self) -> Iterator[bytes]:
        yield repr((__version__, len(self.profiles))).encode()
        yield from (words.tobytes() for _, words in sorted(self.grammar.items()))
        for profile in map(Path, [*self.profiles, *self.dev]):
            for path in sorted(profile.iterdir()) if profile.is_dir() else ():
                yield repr((str(path), path.stat().st_size, path.stat().st_mtime_ns)).encode()

    def _model(self, weights: Sections) -> Model:
        return Model(Store(self.facts, self.grammar | weights))

    def _read(self, name: str, profiles: Sequence[StrPath]) -> list[bytes]:
        def read(stage: Stage) -> Sections:
            parallel = joblib.Parallel(self.jobs, return_as="generator")
            samples = []
            for part in parallel(map(joblib.delayed(_read_samples), profiles)):
                samples += part
                stage.advance()
            stage.say(f"{len(samples):,} items")
            return to_sections(samples)

        return from_sections(self.checkpoints.stage(name, len(profiles), read))

    @cached_property
    def _samples(self) -> list[bytes]:
        return self._read("Reading profiles", self.profiles)

    @cached_property
    def _lattices(self) -> Sections:
        """Return an example for each sample, and the labels that they have."""
        samples, model = self._samples, self._model({})

        def make(data: bytes) -> tuple[Sample, bytes, bool]:
            with model.worker() as worker:
                sample = _sample(worker, data)
                return sample, *_core.lattice_example(worker, sample.words, sample.nodes)

        def build(stage: Stage) -> Sections:
            examples, usable, tags, rules = [], [], set(), set()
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
        weights = _maxent(POS, examples, lambda model, batch: model.learn_pos(batch, tags), stage)
        return {"weights/pos": pack(names(tags), weights)}

    def _train_supertags(self, stage: Stage) -> Sections:
        learn = _core.Maxent.learn_supertags
        return self._jackknife(lambda part: pack(_maxent(SUPERTAGS, part, learn, stage)))

    def _train_rules(self, stage: Stage) -> Sections:
        rules, roots = self._labels["rules"], self._labels["roots"]

        def fit(part: list[bytes]) -> Words:
            weights = _maxent(
                RULES, part, lambda model, batch: model.learn_rules(batch, rules), stage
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
        samples = [self._samples[number] for number in self._labels["usable"]]
        parts = {
            "0": _half(samples, 0),
            "1": _half(samples, 1),
            "all": self._read("Reading dev profiles", self.dev) if self.dev else [],
        }
        stage.expect(sum(map(len, parts.values())))
        options = strategies.options("guided")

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
        perceptron = _core.Perceptron(_bits(PARSER, examples), strategies.BEAM)
        kept: list[tuple[float, int, Words]] = []
        for epoch in _epochs(PARSER, examples, perceptron.learn, stage):
            weights = pack(quantize(perceptron.weights(), PARSER.levels))
            score = _core.branch_f1(weights, strategies.BEAM, dev) if dev else 0
            kept.append((score, epoch, weights))
            if dev:
                stage.say("dev F1 by epoch " + " ".join(f"{100 * f:.2f}" for f, _, _ in kept))
        return {"weights/parser": max(kept, key=lambda entry: entry[:2])[2]}


def _read_samples(profile: StrPath) -> list[bytes]:
    return [
        json.dumps((gold.text, gold.words(), *gold.tree(with_tokens=False))).encode()
        for gold in read_gold(profile)
    ]


def _sample(worker: _core.Worker, data: bytes) -> Sample:
    text, words, root, nodes = json.loads(data)
    return Sample(text, words or worker.tokenize(text), root, [Node(*node) for node in nodes])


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
