"""The stages of teaching, in order. Each keeps its result, so an interrupted run goes on.

1. The model's network, with a language model's vectors as hints, is trained on into a teacher.
2. The teacher parses raw text, and text with gold dependencies.
3. Gold and model-labelled trees are varied into commands, headlines and careless text.
4. The model's own network, which takes no hints, is trained on all of those. So is its POS tagger.
5. Confidence and the common productions are learnt again. The generator learns from the
   model-labelled trees too.
"""

import random
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import chain, islice, zip_longest
from pathlib import Path
from typing import NamedTuple

import numpy as np
import torch

from headway import _core
from headway.models.artifacts import shipped_for
from headway.models.model import Model
from headway.store import layout
from headway.store.file import Section, Sections, Store, as_words
from headway.store.packing import pack, unpack
from headway.supertag.network import SHAPE, read_parameters
from headway.support.errors import HeadwayError
from headway.support.files import open_binary, read_lines
from headway.support.progress import Progress, Stage
from headway.support.threads import ordered_map
from headway.teaching.labelling import Teacher
from headway.teaching.language_model import Hints, LanguageModel, Tokenized, standardized
from headway.teaching.universal import read_conllu
from headway.teaching.variations import Variations
from headway.training.calibration import count_tags, fit_confidence
from headway.training.checkpoints import Checkpoints, from_sections, to_sections
from headway.training.common_productions import count_productions
from headway.training.fitting import fit_maxent, with_words
from headway.training.network_examples import Batch, Example, Vocabularies, batches
from headway.training.network_training import Network, fit
from headway.training.samples import Sample, fingerprint, read_samples
from headway.training.stages import FULL, count_trees
from headway.treebank.profiles import ProfileLike

_TEACHERS_EPOCHS, _RATE = 3, 3e-3
_PART = 10_000  # Sentences in one stage of embedding or of labelling.
_STANDARDIZED_ON = 200  # Sentences.
_SHORTEST, _LONGEST = 2, 30  # Of a raw sentence, in words.
# How many variations of each kind are made for one gold tree.
_VARIED = {"command": 0.2, "terse": 0.08, "headline": 0.2, "careless": 0.15}
# An entry whose stem is a word of the text less often than this loses so much for each nat.
_COMMON_STEM, _RARITY_COST = 20, 0.8


class Corpus(NamedTuple):
    profiles: Sequence[ProfileLike]
    dev: Sequence[ProfileLike]
    texts: Sequence[Path]  # With a sentence a line.
    dependencies: Sequence[Path]  # In CoNLL-U.
    sentences: int  # The most to take from the texts, equally many from each.


def teach(
    model: Path,
    corpus: Corpus,
    output: Path,
    language_model: LanguageModel,
    jobs: int,
    progress: bool,
) -> None:
    """Write `model` to `output` with better weights."""
    given = Model.open(model)
    if not given.has("network"):
        raise HeadwayError("this model has no network; train one with `headway train --network`")
    files = [
        repr((str(p), p.stat().st_size)).encode() for p in (*corpus.texts, *corpus.dependencies)
    ]
    network = given.store.sections["weights/network"].words.tobytes()
    inputs = [*fingerprint(given.store, corpus.profiles, corpus.dev), *files, network]
    checkpoints = Checkpoints.beside(output, inputs, Progress(progress))
    torch.manual_seed(0)
    torch.set_num_threads(jobs)
    weights = _Teaching(given, corpus, language_model, checkpoints, jobs).run()
    Store(given.store.facts, given.store.sections | weights).save(output)


class _Teaching:
    def __init__(
        self,
        model: Model,
        corpus: Corpus,
        language_model: LanguageModel,
        checkpoints: Checkpoints,
        jobs: int,
    ) -> None:
        self._model, self._corpus, self._language_model = model, corpus, language_model
        self._checkpoints, self._jobs, sections = checkpoints, jobs, model.store.sections
        self._start = read_parameters(sections["weights/network"])
        self._rules = list(unpack(layout.RuleWeights, sections["weights/rules"]).rules)
        pos = sections.get("weights/pos")
        self._tags = list(unpack(layout.PosWeights, pos).tags) if pos else []

    def run(self) -> Sections:
        read = partial(read_samples, self._checkpoints)
        gold = self._part(
            "gold", lambda: read("Reading profiles", self._corpus.profiles, self._jobs)
        )
        dev = self._part("dev", lambda: read("Reading dev profiles", self._corpus.dev, self._jobs))
        self._priors = self._stem_priors(gold.samples)
        sample = gold.samples[:: -(-len(gold.samples) // _STANDARDIZED_ON)]
        self._language_model = standardized(self._language_model, _tokenized(sample))
        taught = self._checkpoints.stage(
            "Training teacher", 0, partial(self._train_teacher, gold, dev)
        )
        teacher = Teacher(
            self._with(taught),
            self._language_model,
            np.frombuffer(taught["projection"].words, np.float32).reshape(-1, SHAPE.hints),
            self._jobs,
        )
        trees = [
            tree for path in self._corpus.dependencies for tree in read_conllu(_lines(path), path)
        ]
        linked = self._labelled("dependencies", lambda: teacher.label_trees(trees, set(self._tags)))
        lines = list(islice(self._sentences(), self._corpus.sentences))
        raw = [
            self._labelled(
                f"text {at // _PART + 1}", partial(teacher.label_text, lines[at : at + _PART])
            )
            for at in range(0, len(lines), _PART)
        ]
        sources = [sample for part in (gold, linked, *raw) for sample in part.samples]
        tagged, untagged = (
            self._labelled(name, partial(self._vary, sources, len(gold.samples) // 2, seed))
            for seed, name in enumerate(("variations with tags", "variations without tags"))
        )
        tagger = self._checkpoints.stage(
            "Training POS tagger", 0, partial(self._train_pos, [gold, linked, linked, tagged])
        )
        trusted = [gold, linked, linked, tagged, untagged]
        train = partial(self._train_student, trusted, raw, dev)
        weights = tagger | self._checkpoints.stage("Training student", 0, train)
        taught_model = self._with(weights)
        last_stages: dict[str, Callable[[Stage], Sections]] = {
            "Counting tags": lambda _: count_tags(taught_model, gold.samples + linked.samples),
            "Fitting confidence": partial(fit_confidence, taught_model, dev.samples, self._jobs),
            "Counting productions": partial(count_productions, taught_model, gold.samples),
            "Training generator": partial(count_trees, taught_model, sources),
        }
        for name, make in last_stages.items():
            weights |= self._checkpoints.stage(name, 0, make)
        return weights

    def _with(self, weights: Sections) -> Model:
        return Model(Store(self._model.store.facts, self._model.store.sections | weights))

    def _part(self, name: str, samples: Callable[[], list[bytes]]) -> "_Part":
        def build(stage: Stage) -> Sections:
            given = samples()
            made = [pair for pair in ordered_map(self._example, given, self._jobs) if pair]
            stage.say(f"{len(made):,} of {len(given):,} trees are usable")
            return to_sections(list(chain.from_iterable(made)))

        blobs = from_sections(self._checkpoints.stage(f"Preparing {name}", 0, build))
        return _Part(blobs[::2], blobs[1::2])

    def _labelled(self, name: str, make: Callable[[], list[Sample]]) -> "_Part":
        return self._part(name, lambda: [sample.encode() for sample in make()])

    def _example(self, data: bytes) -> tuple[bytes, bytes] | None:
        with self._model.worker() as worker:
            sample = with_words(worker, data)
            lattice, is_usable = _core.lattice_example(worker, sample.words, sample.nodes, False)
        return (sample.encode(), lattice) if is_usable else None

    def _sentences(self) -> Iterator[str]:
        """Yield distinct sentences, from each text in turn."""
        texts = []
        for path in self._corpus.texts:
            lines = dict.fromkeys(line.strip() for line in _lines(path))
            fitting = [line for line in lines if _SHORTEST <= len(line.split()) <= _LONGEST]
            texts.append(random.Random(0).sample(fitting, len(fitting)))
        return filter(None, chain.from_iterable(zip_longest(*texts)))

    def _stem_priors(self, gold: list[bytes]) -> dict[int, float]:
        """Commoner lemmas should win: "singing" is from "sing", and not from "singe"."""
        lines = chain(*map(_lines, self._corpus.texts), (Sample.decode(data).text for data in gold))
        counts = Counter(word for line in lines for word in re.findall(r"\w+", line.lower()))
        return {
            entry: _RARITY_COST * float(np.log((counts[stem] + 1) / _COMMON_STEM))
            for entry, stem in _core.entry_stems(self._model.core)
            if stem.isalpha() and counts[stem] + 1 < _COMMON_STEM
        }

    def _variations(self, seed: int = 0) -> Variations | None:
        folder = shipped_for(str(self._model.store.facts.get("grammar")))
        return Variations(folder / "variations.toml", seed) if folder else None

    def _vary(self, sources: list[bytes], gold: int, seed: int) -> list[Sample]:
        """With an odd `seed` the words lose their tags, and so get the tagger's, errors and all."""
        variations, found = self._variations(seed), list[Sample]()
        if variations is None:
            return []
        generator = random.Random(seed)
        for kind, share in _VARIED.items():
            samples = map(Sample.decode, generator.sample(sources, len(sources)))
            found += islice(
                filter(None, map(getattr(variations, kind), samples)), int(share * gold)
            )
        if seed % 2:
            found = [s._replace(words=[(w[0], w[1], w[2], []) for w in s.words]) for s in found]
        return found

    def _examples(self, part: "_Part") -> list[Example]:
        return [Example.decode(data, self._rules) for data in part.lattices]

    def _with_hints(self, name: str, part: "_Part") -> list[Example]:
        def embed(sentences: list[Tokenized], _: Stage) -> Sections:
            return to_sections([hints.tobytes() for hints in self._language_model(sentences)])

        found: list[Hints] = []
        for at in range(0, len(part.samples), _PART):
            sentences = _tokenized(part.samples[at : at + _PART])
            stored = self._checkpoints.stage(
                f"Embedding {name} {at // _PART + 1}", 0, partial(embed, sentences)
            )
            found += (
                np.frombuffer(data, np.float16).reshape(len(words), -1)
                for data, (_, words) in zip(from_sections(stored), sentences, strict=True)
            )
        return [e._replace(hints=h) for e, h in zip(self._examples(part), found, strict=True)]

    def _network(self, examples: list[Example]) -> Network:
        inputs, labels, entries = (table.keys for table in self._start.tables)
        rare = np.fromiter(self._priors, np.uint32)
        known = Vocabularies.of(examples, [inputs, labels, np.append(entries, rare)])
        hints = examples[0].hints
        network = Network(known, len(self._rules), SHAPE, 0 if hints is None else hints.shape[1])
        network.start_from(self._start)
        network.priors[known.entries.rows(rare).tolist()] = torch.tensor(
            list(self._priors.values())
        )
        return network

    def _fit(
        self, network: Network, epochs: list[list[Batch]], dev: list[Example], stage: Stage
    ) -> Sections:
        fit(network, epochs, stage, _RATE)
        if dev:
            accuracy = network.accuracy(list(batches(dev, network.known)))
            stage.say(f"{100 * accuracy:.2f}% of the dev supertags")
        return {"weights/network": network.pack()}

    def _train_teacher(self, gold: "_Part", dev: "_Part", stage: Stage) -> Sections:
        held_out, examples = self._with_hints("dev", dev), self._with_hints("gold", gold)
        network = self._network(examples)
        epochs = [list(batches(examples, network.known))] * _TEACHERS_EPOCHS
        weights = self._fit(network, epochs, held_out, stage)
        return weights | {
            "projection": Section(as_words(network.scaled_projection().detach().numpy().tobytes()))
        }

    def _train_student(
        self, trusted: list["_Part"], raw: list["_Part"], dev: "_Part", stage: Stage
    ) -> Sections:
        """The last epoch leaves the raw text out, so that the teacher's errors are unlearnt."""
        examples = [[e for part in parts for e in self._examples(part)] for parts in (trusted, raw)]
        network = self._network([*examples[0], *examples[1]])
        sure, labelled = (list(batches(own, network.known)) for own in examples)
        del examples
        return self._fit(network, [labelled, sure + labelled, sure], self._examples(dev), stage)

    def _train_pos(self, parts: list["_Part"], stage: Stage) -> Sections:
        if not self._tags:
            return {}
        lattices = [data for part in parts for data in part.lattices]
        with self._model.worker() as worker:
            for sample in self._with_unseen_forms(parts[0]):
                lattices.append(_core.lattice_example(worker, sample.words, sample.nodes, False)[0])
        weights = fit_maxent(
            FULL.pos, lattices, lambda model, batch: model.learn_pos(batch, self._tags), stage
        )
        return {"weights/pos": pack(layout.PosWeights(tags=self._tags, weights=weights))}

    def _with_unseen_forms(self, part: "_Part") -> Iterable[Sample]:
        sections, variations = self._model.store.sections, self._variations()
        if variations is None or "realization" not in sections:
            return []
        rules = [rule.name for rule in unpack(layout.Rules, sections["rules"]).rules]
        forms = unpack(layout.Realization, sections["realization"]).irregular_forms
        irregular = ((each.form, rules[each.rule]) for each in forms)
        return variations.with_unseen_forms(map(Sample.decode, part.samples), irregular)


class _Part(NamedTuple):
    """Some trees, each with its example for the taggers."""

    samples: list[bytes]
    lattices: list[bytes]


def _tokenized(samples: list[bytes]) -> list[Tokenized]:
    return [(sample.text, sample.words) for sample in map(Sample.decode, samples)]


def _lines(path: Path) -> list[str]:
    with open_binary(path) as file:
        return [line.text for line in read_lines(file, path)]
