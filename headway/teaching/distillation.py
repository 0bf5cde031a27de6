"""The stages of teaching, in order. Each keeps its result, so an interrupted run goes on.

1. A pretrained encoder learns from the gold trees and their variations, and becomes the teacher.
2. It chooses analyses that agree with gold dependencies, and is refined on all, over forests.
3. It parses raw text, which gives a distribution over each sentence's trees.
4. The small network, the student, learns from all of those. It too is refined over forests.
5. The models that depend on those two are fitted, and the linear ones that do not.

The first two are in `teacher_stages.py`. A stage's key covers its settings and what it reads,
so a change repeats just the stages after it.
"""

import json
import random
from collections.abc import Callable
from functools import cached_property, partial
from pathlib import Path

import torch

from headway.models.common_productions import with_common_productions
from headway.models.model import Model
from headway.neural.batches import Vocabularies
from headway.neural.pretrained import PretrainedScorer
from headway.neural.recurrent import RecurrentScorer
from headway.pipeline import strategies
from headway.store import layout
from headway.store.file import Sections, Store
from headway.store.packing import as_sections, unpack
from headway.support.errors import HeadwayError
from headway.support.progress import Progress, Stage
from headway.support.threads import batched
from headway.support.version import VERSION
from headway.teaching.corpus import Corpus, Sources, trees_from_sections, trees_to_sections
from headway.teaching.inheritance import Inheritance
from headway.teaching.judging import HeldOut
from headway.teaching.labelling import LABELLED_TOGETHER, Labeller, linked_trees
from headway.teaching.recipe import Recipe
from headway.teaching.student import make_priors_whole, new_student, start_from_word_vectors
from headway.teaching.teacher import keep, restore
from headway.teaching.teacher_stages import SECTION, TeacherStages, ready_to_label
from headway.training.calibration import count_tags, own_confidence
from headway.training.checkpoints import Checkpoints, digest
from headway.training.common_productions import count_productions
from headway.training.descent import Course, OverForests, Rates, descend
from headway.training.samples import Trees
from headway.training.stages import Training
from headway.training.vocabularies import vocabularies

_NETWORK = "weights/network"
# These weights are made anew for the student.
_OF_THE_NETWORK = {_NETWORK, "weights/confidence", "weights/common"}
_PART = 5000  # Sentences in one stage of labelling.
# The student's first training ends at this share of its rates, where its refining starts.
_RATE_BETWEEN = 0.1
_STUDENTS_VARIATIONS = 3  # So many sets of them take turns in its epochs.
_MOST_VARIED = 150_000  # Each set is made from at most so many trees.
# The most raw sentences, and the most variations, in an epoch of refining for each trusted tree.
_RAW_TEXT_IN_REFINING, _VARIATIONS_IN_REFINING = 0.25, 0.5


def teach(
    model: Model,
    sources: Sources,
    output: Path,
    recipe: Recipe,
    only_teacher: bool,
    jobs: int,
    progress: bool,
) -> None:
    """Write `model` to `output` with new weights, or with a new teacher beside those it has."""
    checkpoints = Checkpoints.beside(output, [], Progress(progress))
    facts, teaching = model.store.facts, Teaching(model.store, sources, recipe, checkpoints, jobs)
    with torch.device("cuda" if torch.cuda.is_available() else "cpu"):
        if only_teacher:
            taught = Store(facts, model.store.sections | teaching.teacher)
        else:
            sections = model.store.without_weights() | teaching.weights()
            taught = with_common_productions(Store(facts, sections))
    taught.save(output)


class Teaching:
    """Each property is a stage, which runs when a later one first needs it."""

    def __init__(
        self, given: Store, sources: Sources, recipe: Recipe, checkpoints: Checkpoints, jobs: int
    ) -> None:
        self._given, self._grammar = given, Store(given.facts, given.without_weights())
        self._recipe, self._checkpoints, self._jobs = recipe, checkpoints, jobs
        self.corpus = Corpus(self._grammar, sources, recipe.variations, checkpoints, jobs)
        self._held_out = HeldOut(self.corpus, jobs)
        if recipe.inherit and _NETWORK not in given.sections:
            raise HeadwayError("the setting inherit needs a model that has a network")
        self._inherited = Inheritance.read(given.sections[_NETWORK]) if recipe.inherit else None
        self.teacher_stages = TeacherStages(self.corpus, recipe, self._held_out, checkpoints, jobs)

    def weights(self) -> Sections:
        corpus, jobs = self.corpus, self._jobs
        weights = self.student | self._untaught | corpus.tagger
        model = Model(Store(self._grammar.facts, self._grammar.sections | weights))
        trusted = self._trusted.samples
        stages: dict[str, Callable[[Stage], Sections]] = {
            "Counting tags": lambda _: count_tags(model, trusted),
            "Fitting confidence": partial(own_confidence, model, corpus.dev_samples, jobs),
        }
        if not self._grammar.facts["cfg"]["closed"]:
            stages["Counting productions"] = partial(count_productions, model, self._samples)
        key = digest(model.store.sections, self.teacher, corpus.checksums)
        for name, make in stages.items():
            weights = weights | self._checkpoints.stage(name, 0, make, key)
        record = {"headway": VERSION, "settings": self._recipe.to_dict(), "data": corpus.checksums}
        recipe = as_sections(layout.Recipe(text=json.dumps(record, sort_keys=True)))
        return weights | self.teacher | recipe

    @cached_property
    def teacher(self) -> Sections:
        return self.teacher_stages.stored(self._given.sections)

    @cached_property
    def labelled(self) -> Trees:
        """The teacher's distributions, for the raw text and for the text of the gold trees."""
        settings = self._recipe.labelling
        key = digest(self.teacher, self.corpus.model.store.sections, settings.temperature)

        def label(part: list[str], stage: Stage) -> Sections:
            labeller = Labeller(self.corpus.model, self._labelling_teacher, self._jobs)
            found = []
            for group in batched(sorted(part, key=len), LABELLED_TOGETHER):
                found.append(labeller.distributions(group, settings.temperature))
                stage.advance(len(group))
            trees = Trees.joined(*found)
            stage.say(f"{len(trees.lattices):,} of {len(part):,} sentences have trees")
            return trees_to_sections(trees)

        parts = (
            self._checkpoints.stage(
                f"Labelling text {number}", len(part), partial(label, part), digest(key, part)
            )
            for number, part in enumerate(batched(self.corpus.lines(settings), _PART), 1)
        )
        return Trees.joined(Trees([], []), *map(trees_from_sections, parts))

    @cached_property
    def first_student(self) -> Sections:
        settings, varied = self._recipe.student, self._varied
        epochs = [
            Trees.joined(self._trusted, self.labelled, varied[n % len(varied)])
            for n in range(settings.epochs)
        ]
        learnt_from = [self._students_lattices, *(own.lattices for own in varied)]
        inherited = self._inherited and self._given.sections[_NETWORK].words
        key = digest(settings, learnt_from, self._recipe.teacher.encoder, inherited)

        def train(stage: Stage) -> Sections:
            student = self._student({})
            lattices, teacher = self._students_lattices, self._labelling_teacher
            start_from_word_vectors(student, lattices, teacher, self._inherited)
            course = Course(epochs, partial(self._held_out.judge, student))
            rates = Rates(student.groups(settings.rate), _RATE_BETWEEN)
            descend(student, course, rates, stage, self._checkpoints.unfinished(name, key))
            return keep(student.state_dict())

        return self._checkpoints.stage(name := "Training student", 0, train, key)

    @cached_property
    def student(self) -> Sections:
        """The network's section. Refining has little of the raw text, so gold trees weigh more."""
        settings, refining = self._recipe.student, self._recipe.student_refining
        varied, most = self._varied, self._recipe.refining_sentences
        count = len(self._trusted.samples)
        epochs = [
            Trees.joined(
                self._trusted,
                self.labelled.some(int(_RAW_TEXT_IN_REFINING * count), n),
                varied[n % len(varied)].some(int(_VARIATIONS_IN_REFINING * count), n),
            ).some(most, n)
            for n in range(refining.epochs)
        ]
        whole_priors = self._recipe.whole_priors
        key = digest(self.first_student, refining, most, whole_priors, self.corpus.checksums["dev"])

        def train(stage: Stage) -> Sections:
            student = self._student(self.first_student)
            self._held_out.mix(student)
            # Beside a small network, wide forests would take most of the time.
            search = strategies.forest_options(is_narrow=True)
            whole = OverForests(
                self.corpus.model, refining.forests, refining.margin, self._jobs, search
            )
            course = Course(epochs, partial(self._held_out.judge, student), whole)
            rates = Rates(student.groups(_RATE_BETWEEN * settings.rate))
            descend(student, course, rates, stage, self._checkpoints.unfinished(name, key))
            self._held_out.mix(student)
            if whole_priors:
                make_priors_whole(student.heads)
            return {_NETWORK: student.pack()}

        return self._checkpoints.stage(name := "Refining student", 0, train, key)

    @cached_property
    def _trusted(self) -> Trees:
        """The gold trees, and the analyses that agree with gold dependencies."""
        corpus, name = self.corpus, "student's dependencies"
        linked = linked_trees(
            name, corpus, lambda: self._labelling_teacher, self.teacher, self._jobs
        )
        return Trees.joined(corpus.gold, linked)

    @cached_property
    def _varied(self) -> list[Trees]:
        """Variations of the teacher's trees too, since those have far more words than gold ones."""
        corpus, samples = self.corpus, self._samples

        def varied(number: int) -> Trees:
            sources = random.Random(number).sample(samples, min(len(samples), _MOST_VARIED))
            return Trees.joined(
                corpus.varied(number, "student's variations", sources),
                corpus.constructed(number, self._recipe.constructions),
            )

        return list(map(varied, range(min(self._recipe.student.epochs, _STUDENTS_VARIATIONS))))

    @cached_property
    def _samples(self) -> list[bytes]:
        return [sample for sample in self._trusted.samples + self.labelled.samples if sample]

    @cached_property
    def _students_lattices(self) -> list[bytes]:
        # A word of one sentence is no commoner for being in its variations, so those are left out.
        return self._trusted.lattices + self.labelled.lattices

    @cached_property
    def _vocabularies(self) -> Vocabularies:
        inputs = self._inherited.encoder.keys if self._inherited else ()
        return vocabularies(self._students_lattices, self.corpus.stem_priors, inputs)

    def _student(self, kept: Sections) -> RecurrentScorer:
        settings, priors = self._recipe.student, self.corpus.stem_priors
        student = new_student(settings, self._vocabularies, priors, self._inherited)
        restore(student.state_dict(), kept)
        student.use_threads(self._jobs)
        return student.eval()

    @cached_property
    def _labelling_teacher(self) -> PretrainedScorer:
        return ready_to_label(unpack(layout.LargeScorer, self.teacher[SECTION]), self._jobs)

    @cached_property
    def _untaught(self) -> Sections:
        """The weights of `headway train` that need no network: linear models and the generator."""
        if self._recipe.inherit:
            own = self._given.weights()
            return {name: own[name] for name in own if name not in _OF_THE_NETWORK}
        gold, dev = self.corpus.gold.samples, self.corpus.dev_samples
        key = digest(self._grammar.sections, gold, dev, self.corpus.checksums["texts"])
        checkpoints, texts = self._checkpoints.inside("linear", key), self.corpus.sources.texts
        training = Training(
            self._grammar, lambda: gold, lambda: dev, checkpoints, self._jobs, texts=texts
        )
        return training.train_linear_models() | training.train_generator()
