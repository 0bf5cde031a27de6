"""What teaching learns from, and the examples that are made of it before there is a teacher."""

import hashlib
import random
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import asdict
from functools import cached_property, partial
from itertools import chain, islice, zip_longest
from pathlib import Path
from typing import NamedTuple

import numpy as np

from headway import _core
from headway.models.model import Model
from headway.models.weights import shipped_for
from headway.sentences import Word
from headway.store import layout
from headway.store.file import Sections, Store
from headway.store.packing import pack, unpack
from headway.support.errors import HeadwayError
from headway.support.files import open_binary
from headway.support.progress import Stage
from headway.teaching import recipe
from headway.teaching.constructions import Constructions
from headway.teaching.universal import UniversalTree, read_conllu
from headway.teaching.variations import Variations
from headway.training.checkpoints import Checkpoints, digest, from_sections, to_sections
from headway.training.fitting import NO_TREES, find_trees, fit_maxent, root_costs
from headway.training.samples import Sample, Trees, lines_of, read_samples
from headway.training.stages import FULL, POS_TAGS
from headway.treebank.profiles import Profile

# An entry whose stem is a word of the text less often than this loses so much for each nat.
_COMMON_STEM, _RARITY_COST = 20, 0.8
# The POS tagger gets variations of its own, as many as so many epochs have.
_TAGGERS_EPOCHS = 2
_SOURCES_OF_FILLERS = 30_000  # About so many gold trees fill the slots of constructions.


class Sources(NamedTuple):
    profiles: Sequence[Profile]
    dev: Sequence[Profile]
    texts: Sequence[Path]  # With a sentence a line.
    dependencies: Sequence[Path]  # In CoNLL-U.

    def checksums(self) -> dict[str, dict[str, str]]:
        """Return the SHA-256 of each source by its name. A profile's is that of all its files."""
        folders = ([profile.path for profile in own] for own in (self.profiles, self.dev))
        paths = zip(self._fields, (*folders, self.texts, self.dependencies), strict=True)
        return {kind: {path.name: _checksum(path) for path in own} for kind, own in paths}


class Corpus:
    def __init__(
        self,
        grammar: Store,
        sources: Sources,
        shares: recipe.Variations,
        checkpoints: Checkpoints,
        jobs: int,
    ) -> None:
        self.sources, self.checksums = sources, sources.checksums()
        self._grammar, self._shares = grammar, shares
        self._checkpoints, self._jobs = checkpoints, jobs
        self._grammar_key = digest(grammar.sections)
        folder = shipped_for(str(grammar.facts.get("grammar")))
        self._variations = folder and folder / "variations.toml"
        if self._variations:
            self.checksums["variations"] = {self._variations.name: _checksum(self._variations)}

    @cached_property
    def dev_samples(self) -> list[bytes]:
        return self._samples("dev")

    def _samples(self, kind: str) -> list[bytes]:
        profiles, key = getattr(self.sources, kind), digest(self.checksums[kind])
        return read_samples(self._checkpoints, f"Reading {kind}", profiles, self._jobs, key)

    @cached_property
    def gold(self) -> Trees:
        samples = self._samples("profiles")
        trees = self.trees("gold trees", Model(self._grammar), lambda _: samples, digest(samples))
        if not trees.samples:
            raise HeadwayError(NO_TREES)
        return trees

    @cached_property
    def dependencies(self) -> list[UniversalTree]:
        paths = self.sources.dependencies
        return [tree for path in paths for tree in read_conllu(lines_of(path), path)]

    @cached_property
    def tagger(self) -> Sections:
        """The weights of the POS tagger, if the profiles have tags."""
        key = digest(self._varied_key, self.checksums["dependencies"])
        return self._checkpoints.stage("Training POS tagger", 0, self._train_tagger, key)

    @cached_property
    def model(self) -> Model:
        """The grammar with its POS tagger and its roots' costs: all that a scorer needs."""
        roots = Counter(filter(None, (Sample.decode(data).root for data in self.gold.samples)))
        sections = self._grammar.sections | self.tagger | root_costs(roots)
        return Model(Store(self._grammar.facts, sections))

    @cached_property
    def dev(self) -> Trees:
        samples = self.dev_samples
        return self.trees("dev trees", self.model, lambda _: samples, digest(samples, self.tagger))

    def varied(
        self, epoch: int, name: str = "variations", samples: Sequence[bytes] | None = None
    ) -> Trees:
        """Return new variations for an epoch, of the gold trees or of some others.

        Half of them get the tagger's tags, errors and all.
        """

        if not self._variations:
            return Trees([], [])

        def vary(_: Stage) -> list[bytes]:
            made = enumerate(self._vary(epoch, samples or self.gold.samples))
            return [(s.without_tags() if at % 2 else s).encode() for at, s in made]

        key = digest(self._varied_key, self.tagger, *[list(samples)] if samples else [])
        return self.trees(f"{name} {epoch + 1}", self.model, vary, key)

    def constructed(self, epoch: int, share: float) -> Trees:
        """Return new sentences with rare constructions, all with the tagger's tags."""
        if not self._variations:
            return Trees([], [])

        def construct(_: Stage) -> list[bytes]:
            made = islice(self._constructions.sentences(epoch), int(share * len(self.gold.samples)))
            return [sample.without_tags().encode() for sample in made]

        key = digest(self._varied_key, self.tagger, share)
        return self.trees(f"constructions {epoch + 1}", self.model, construct, key)

    @cached_property
    def _constructions(self) -> Constructions:
        assert self._variations
        step = max(1, len(self.gold.samples) // _SOURCES_OF_FILLERS)
        samples = map(Sample.decode, self.gold.samples[::step])
        return Constructions(self._variations, samples, self.model.core.type_of)

    def lines(self, most: recipe.Labelling) -> list[str]:
        """Return distinct sentences from each text in turn, and then those of the gold trees."""
        texts = (list(dict.fromkeys(map(str.strip, lines_of(p)))) for p in self.sources.texts)
        shuffled = (random.Random(0).sample(lines, len(lines)) for lines in texts)
        raw = islice(filter(None, chain.from_iterable(zip_longest(*shuffled))), most.sentences)
        trees = random.Random(0).sample(self.gold.samples, len(self.gold.samples))
        gold = (Sample.decode(data).text for data in trees[: most.treebank])
        return list(dict.fromkeys(chain(raw, gold)))

    def trees(
        self, name: str, model: Model, make: Callable[[Stage], list[bytes]], key: str
    ) -> Trees:
        """Find the trees that `make` gives in their lattices. They need not unify."""

        def build(stage: Stage) -> Sections:
            found = find_trees(model, given := make(stage), self._jobs)
            stage.say(f"{len(found.samples):,} of {len(given):,} are usable")
            return trees_to_sections(found)

        key = digest(key, self._grammar_key)
        return trees_from_sections(self._checkpoints.stage(f"Preparing {name}", 0, build, key))

    @cached_property
    def stem_priors(self) -> dict[int, float]:
        """Commoner lemmas should win: "singing" is from "sing", and not from "singe"."""
        gold = (Sample.decode(data).text for data in self.gold.samples)
        lines = chain(*map(lines_of, self.sources.texts), gold)
        counts = Counter(word for line in lines for word in re.findall(r"\w+", line.lower()))
        return {
            key: _RARITY_COST * float(np.log((counts[stem] + 1) / _COMMON_STEM))
            for key, stem in sorted(_core.entry_stems(self.model.core))
            if stem.isalpha() and counts[stem] + 1 < _COMMON_STEM
        }

    def tagged(self, tree: UniversalTree, words: Iterable[Word]) -> list[Word]:
        """Give words their gold tags, where the tagger has those."""
        tags = ((word, tree.tags.get((word[1], word[2]), "")) for word in words)
        return [
            (word[0], word[1], word[2], [(tag, 1.0)])
            if tag in self._tags and tag[0].isalpha()
            else word
            for word, tag in tags
        ]

    @cached_property
    def _tags(self) -> list[str]:
        words = (word for data in self.gold.samples for word in Sample.decode(data).words)
        counts = Counter(tag for word in words for tag, _ in word[3][:1])
        return sorted(tag for tag, _ in counts.most_common(POS_TAGS))

    @cached_property
    def _varied_key(self) -> str:
        settings = self._variations and self._variations.read_bytes()
        return digest(self.gold.samples, self._shares, settings)

    def _vary(self, seed: int, sources: Sequence[bytes]) -> Iterator[Sample]:
        if self._variations:
            variations, generator = Variations(self._variations, seed), random.Random(seed)
            for kind, share in asdict(self._shares).items():
                samples = map(Sample.decode, generator.sample(sources, len(sources)))
                varied = filter(None, map(getattr(variations, kind), samples))
                yield from islice(varied, int(share * len(sources)))

    def _train_tagger(self, stage: Stage) -> Sections:
        if not self._tags:
            stage.say("the profiles have no tags")
            return {}
        gold = self.gold.samples
        varied = (sample for n in range(_TAGGERS_EPOCHS) for sample in self._vary(-1 - n, gold))
        sentences = [sample.words for sample in chain(varied, self._with_unseen_forms())]
        fit = partial(self._fit_tagger, stage)
        # Some gold tags of the dependencies are not the treebank's. A first tagger gives those.
        first = Model(Store(self._grammar.facts, self._grammar.sections | fit([])))
        with first.worker() as worker:
            for tree in self.dependencies:
                with suppress(_core.LimitError):
                    sentences += [self.tagged(tree, worker.tokenize(tree.text))] * 2
        return fit(sentences)

    def _fit_tagger(self, stage: Stage, sentences: list[list[Word]]) -> Sections:
        with Model(self._grammar).worker() as worker:
            added = [_core.lattice_example(worker, words, [])[0] for words in sentences]
        examples, tags = self.gold.lattices + added, self._tags
        weights = fit_maxent(FULL.pos, examples, lambda m, batch: m.learn_pos(batch, tags), stage)
        return {"weights/pos": pack(layout.PosWeights(tags=tags, weights=weights))}

    def _with_unseen_forms(self) -> Iterable[Sample]:
        sections = self._grammar.sections
        if not self._variations or "realization" not in sections:
            return []
        rules = [rule.name for rule in unpack(layout.Rules, sections["rules"]).rules]
        forms = unpack(layout.Realization, sections["realization"]).irregular_forms
        irregular = ((each.form, rules[each.rule]) for each in forms)
        samples = map(Sample.decode, self.gold.samples)
        return Variations(self._variations).with_unseen_forms(samples, irregular)


def trees_to_sections(trees: Trees) -> Sections:
    return to_sections(list(chain.from_iterable(zip(*trees, strict=True))))


def trees_from_sections(sections: Sections) -> Trees:
    blobs = from_sections(sections)
    return Trees(blobs[::2], blobs[1::2])


def _checksum(path: Path) -> str:
    hashed = hashlib.sha256()
    parts = Profile(path).parts() if path.is_dir() else []
    for own in sorted(f for part in parts for f in part.path.iterdir() if f.is_file()) or [path]:
        with open_binary(own) as file:
            hashed.update(file.read())
    return hashed.hexdigest()
