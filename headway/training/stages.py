"""Trains a model's taggers and parser on gold derivations."""

import json
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

from headway import _core
from headway.models.common_productions import with_common_productions
from headway.models.model import Model
from headway.pipeline import strategies
from headway.store import layout
from headway.store.file import Section, Sections, Store
from headway.store.packing import pack
from headway.support.errors import HeadwayError
from headway.support.files import StrPath
from headway.support.progress import Progress, Stage
from headway.support.threads import ordered_map
from headway.training.calibration import count_tags, own_confidence
from headway.training.checkpoints import Checkpoints, from_sections, to_sections
from headway.training.common_productions import count_productions
from headway.training.fitting import (
    NO_TREES,
    TREES_VERSION,
    Schedule,
    find_trees,
    fit_maxent,
    root_costs,
    with_words,
)
from headway.training.generation import train_generator
from headway.training.guided import Part, half, make_forests, train_perceptron, training_forests
from headway.training.samples import Sample, Trees, fingerprint, lines_of, read_samples
from headway.training.scorers import Scorers
from headway.treebank.profiles import ProfileLike


class Schedules(NamedTuple):
    pos: Schedule
    supertags: Schedule
    rules: Schedule
    parser: Schedule
    reranker: Schedule = Schedule(bits=22, epochs=3, levels=31)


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

# Only the commonest rules have labels of their own in the rule model.
_RULE_LABELS = 300
# The POS tagger scores every tag for every word, so it too knows only the commonest.
POS_TAGS = 2000


@dataclass(frozen=True)
class Plan:
    """What to train besides the taggers and the guided parser, and how to go about it."""

    strategies: Sequence[str] = ()
    network: bool = False
    jobs: int = 1
    progress: bool = False
    only_generator: bool = False  # The model keeps all its other weights.
    texts: Sequence[Path] = ()

    def __post_init__(self) -> None:
        if self.network and find_spec("torch") is None:
            raise HeadwayError("training the network needs PyTorch: pip install '.[network]'")


def train(
    model: StrPath,
    profiles: Sequence[ProfileLike],
    output: StrPath,
    dev: Sequence[ProfileLike] = (),
    plan: Plan | None = None,
) -> None:
    """Write `model` to `output` with new weights. Run again after an interruption, it resumes.

    A trained model keeps its weights if all that is asked for is further strategies.
    """
    plan = plan or Plan()
    given, jobs = Model.open(model), plan.jobs
    adds = plan.strategies and not plan.network and not {"guided", "greedy"} & {*plan.strategies}
    kept = given.store.checksum if adds and given.is_trained else None
    inputs = [*fingerprint(given.store, profiles, dev), repr(kept).encode()]
    checkpoints = Checkpoints.beside(output, inputs, Progress(plan.progress))
    samples = partial(read_samples, checkpoints, "Reading profiles", profiles, jobs)
    held_out = partial(read_samples, checkpoints, "Reading dev profiles", dev, jobs)
    training = Training(given.store, samples, held_out, checkpoints, jobs, texts=plan.texts)
    if plan.only_generator:
        _ = given.generator  # It says why, if the model cannot generate.
        trained = Store(given.store.facts, given.store.sections | training.train_generator())
    else:
        trained = training.run(plan.network) if kept is None else given.store
    training.add_scorers(trained, plan.strategies).save(output)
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
        texts: Sequence[Path] = (),
    ) -> None:
        """`texts` are for the generator's language model."""
        self.facts, self.grammar = model.facts, model.without_weights()
        self._samples, self._dev = cache(samples), cache(dev)
        self.checkpoints, self.jobs, self.schedules = checkpoints, jobs, schedules
        self._texts = texts
        self._jackknifed: Sections | None = None  # The forests, once they are made.

    def run(self, network: bool = False, start: Section | None = None) -> Store:
        """Train the taggers and the guided parser. The network may `start` from another."""
        stage = self.checkpoints.stage
        tagger = stage("Training POS tagger", 0, self._train_pos)
        if network:
            tagger = tagger | self._network("Training network", start)
        weights = tagger | self.train_linear_models()
        # Through its start a network has seen every sentence, so it could make no fair forests.
        if network and start is None:
            weights |= self.train_reranker(weights)
        weights |= stage("Counting tags", 0, lambda _: count_tags(self._model({}), self._samples()))
        if self._jackknifed and self._jackknifed["dev"].words[0]:
            weights |= stage(
                "Fitting confidence",
                0,
                lambda own: own_confidence(self._model(weights), self._dev(), self.jobs, own),
            )
        if not self.facts["cfg"]["closed"]:
            weights |= stage(
                "Counting productions",
                0,
                lambda own: count_productions(self._model(weights), self._samples(), own),
            )
        trained = Store(self.facts, self.grammar | weights | self.train_generator())
        return with_common_productions(trained)

    def train_linear_models(self) -> Sections:
        """Train the maxent supertagger and rule costs, and the perceptron that goes with them."""
        stage = self.checkpoints.stage
        folds = {
            "weights/supertags": stage("Training supertagger", 0, self._train_supertags),
            "weights/rules": stage("Training rule costs", 0, self._train_rules),
        }
        return {name: fitted["all"] for name, fitted in folds.items()} | self._train_parser(folds)

    def train_generator(self) -> Sections:
        """Return the generator's weights, or nothing for a model that cannot generate."""
        if "generation" not in self.grammar:
            return {}
        grammar, dev = Store(self.facts, self.grammar), self._dev()
        lines = [line for path in self._texts for line in lines_of(path)]
        return train_generator(grammar, self._samples(), dev, lines, self.checkpoints, self.jobs)

    def add_scorers(self, trained: Store, names: Sequence[str]) -> Store:
        """Add the weights of other strategies to a trained model."""
        scorers = Scorers(Model(trained), self._samples, self.checkpoints, self.jobs)
        if made := self._jackknifed:
            scorers.forests = partial(training_forests, made)
        return Store(trained.facts, trained.sections | scorers.train(names))

    def _model(self, weights: Sections) -> Model:
        return Model(Store(self.facts, self.grammar | weights))

    @cached_property
    def _lattices(self) -> Sections:
        """Return an example for each sample, and the labels that they have."""
        samples, model = self._samples(), self._model({})

        def make(data: bytes) -> tuple[Sample, bytes, bool]:
            with model.worker() as worker:
                sample = with_words(worker, data)
                return sample, *_core.lattice_example(worker, sample.words, sample.nodes)

        def build(stage: Stage) -> Sections:
            examples, usable = [], []
            tags: Counter[str] = Counter()
            rules: Counter[str] = Counter()
            roots: Counter[str] = Counter()
            for number, (sample, example, has_tree) in enumerate(
                ordered_map(make, samples, self.jobs)
            ):
                examples.append(example)
                tags.update(tag for word in sample.words for tag, _ in word[3][:1])
                if has_tree:
                    usable.append(number)
                    rules.update(node.name for node in sample.nodes if node.daughters)
                    roots.update([sample.root] if sample.root else [])
                stage.advance()
            if not usable:
                raise HeadwayError(NO_TREES)
            stage.say(f"{len(usable):,} usable, {len(samples) - len(usable):,} skipped")
            known = model.core.phrase_rules()
            common = [name for name, _ in rules.most_common() if name in known]
            phrasal = sorted(common[:_RULE_LABELS] + [""] * (len(common) > _RULE_LABELS))
            labels = {
                "usable": usable,
                "tags": sorted(tag for tag, _ in tags.most_common(POS_TAGS)),
                "rules": phrasal,
                "roots": roots,
            }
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
        weights = fit_maxent(
            self.schedules.pos, examples, lambda model, batch: model.learn_pos(batch, tags), stage
        )
        return {"weights/pos": pack(layout.PosWeights(tags=tags, weights=weights))}

    def _train_supertags(self, stage: Stage) -> Sections:
        learn = _core.Maxent.learn_supertags
        return self._jackknife(
            lambda part: pack(fit_maxent(self.schedules.supertags, part, learn, stage))
        )

    def _train_rules(self, stage: Stage) -> Sections:
        rules, roots = self._labels["rules"], self._labels["roots"]

        def fit(part: list[bytes]) -> Section:
            weights = fit_maxent(
                self.schedules.rules,
                part,
                lambda model, batch: model.learn_rules(batch, rules),
                stage,
            )
            return pack(
                layout.RuleWeights(
                    rules=rules, roots=roots, root_counts=list(roots.values()), weights=weights
                )
            )

        return self._jackknife(fit)

    def _network(self, name: str, start: Section | None, which: int | None = None) -> Sections:
        """Train on one half of the examples, or with None on all."""

        def train(stage: Stage) -> Sections:
            from headway.training.network_training import train_network

            lattices = self._usable() if which is None else half(self._usable(), which)
            model, gold = self._model(root_costs(self._labels["roots"])), Trees([], lattices)
            dev = find_trees(model, self._dev(), self.jobs)
            kept = self.checkpoints.unfinished(name)
            return {
                "weights/network": train_network(model, gold, dev, start, self.jobs, stage, kept)
            }

        return self.checkpoints.stage(name, 0, train)

    def _usable(self) -> list[bytes]:
        examples = from_sections(self._lattices)
        return [examples[number] for number in self._labels["usable"]]

    def _jackknife(self, fit: Callable[[list[bytes]], Section]) -> Sections:
        """Fit to all, and for each half to the other: the parser must meet errors to mend them."""
        usable = self._usable()
        parts = {"all": usable, "0": half(usable, 1), "1": half(usable, 0)}
        return dict(zip(parts, ordered_map(fit, parts.values(), self.jobs), strict=True))

    def _parts(self, weights: Callable[[str], Sections]) -> list[Part]:
        """Pair each half, and then the dev samples, with a model that has not seen them."""
        samples = [self._samples()[number] for number in self._labels["usable"]]
        parts = {"0": half(samples, 0), "1": half(samples, 1), "all": self._dev()}
        return [(partial(self._model, weights(name)), part) for name, part in parts.items()]

    def _train_parser(self, folds: dict[str, Sections]) -> Sections:
        stage, options = self.checkpoints.stage, strategies.training_options()

        def build(own: Stage) -> Sections:
            parts = self._parts(lambda name: {key: fitted[name] for key, fitted in folds.items()})
            return make_forests(parts, options, self.jobs, own)

        self._jackknifed = stage("Building forests", 0, build, TREES_VERSION)
        fit = partial(train_perceptron, self._jackknifed, options, self.schedules.parser)
        return stage("Training parser", 0, lambda own: {"weights/parser": fit(own)})

    def train_reranker(self, weights: Sections) -> Sections:
        """Train a network on each half, and a perceptron on its forests for the other half."""
        stage, options = self.checkpoints.stage, strategies.training_options(network=True)
        networks = {"all": Sections()}
        for which in (0, 1):
            networks[str(which)] = self._network(
                f"Training network for half {which + 1}", None, 1 - which
            )

        def build(own: Stage) -> Sections:
            parts = self._parts(lambda name: weights | networks[name])
            return make_forests(parts, options, self.jobs, own)

        forests = stage("Building forests with networks", 0, build, TREES_VERSION)
        fit = partial(train_perceptron, forests, options, self.schedules.reranker)
        return stage("Training reranker", 0, lambda own: {"weights/reranker": fit(own)})
