"""The stages of teaching, in order. Each keeps its result, so an interrupted run goes on.

1. A pretrained encoder learns from the gold trees and their variations, and becomes the teacher.
2. It chooses analyses that agree with gold dependencies, and is refined on all, over forests.
3. It parses raw text, which gives a distribution over each sentence's trees.
4. The small network, the student, learns from all of those. It too is refined over forests.
5. The models that depend on those two are fitted, and the linear ones that do not.

A stage's key covers its settings and what it reads, so a change repeats just the stages after it.
"""

import json
from collections.abc import Callable
from functools import cached_property, partial
from pathlib import Path

import torch

from headway.models.common_productions import with_common_productions
from headway.models.model import Model
from headway.models.scoring import parse_with
from headway.neural.large import restore_scorer, store_scorer
from headway.neural.pretrained import PretrainedScorer
from headway.neural.recurrent import RecurrentScorer
from headway.neural.scorer import NeuralScorer
from headway.pipeline import strategies
from headway.store import layout
from headway.store.file import Sections, Store
from headway.store.packing import as_sections
from headway.support.progress import Progress, Stage
from headway.support.threads import batched
from headway.support.version import VERSION
from headway.teaching.corpus import Corpus, Sources, trees_from_sections, trees_to_sections
from headway.teaching.judging import Judge
from headway.teaching.labelling import Labeller
from headway.teaching.recipe import Recipe, Refining
from headway.teaching.student import new_student, start_from_word_vectors
from headway.teaching.teacher import keep, new_teacher, restore, train_teacher
from headway.training.calibration import ANALYSES, count_tags, fit_confidence, own_confidence
from headway.training.checkpoints import Checkpoints, digest
from headway.training.common_productions import count_productions
from headway.training.descent import Course, OverForests, Rates, descend
from headway.training.fitting import as_users_give_them
from headway.training.generation import train_generator
from headway.training.samples import Trees, lines_of
from headway.training.stages import Training
from headway.training.vocabularies import vocabularies
from headway.training.whole_trees import fit_mixing

_PART = 10_000  # Sentences in one stage of labelling.
_LABELLED_TOGETHER = 1000
_JUDGED = 600  # The most items of each dev profile that are parsed after an epoch.
_MIXED_ON = 1500  # About so many dev trees give the weights of the costs.
# A scorer's first training ends at this share of its rates, where its refining starts.
_RATE_BETWEEN, _STUDENTS_RATE_BETWEEN = 0.3, 0.1
_STUDENTS_VARIATIONS = 3  # So many sets of them take turns in its epochs.
_RAW_TEXT_IN_REFINING = 4  # An epoch has one sentence in so many.


def teach(
    model: Model, sources: Sources, output: Path, recipe: Recipe, jobs: int, progress: bool
) -> None:
    """Write the grammar of `model` to `output`, with new weights."""
    checkpoints = Checkpoints.beside(output, [], Progress(progress))
    grammar = Store(model.store.facts, model.store.without_weights())
    with torch.device("cuda" if torch.cuda.is_available() else "cpu"):
        weights = Teaching(grammar, sources, recipe, checkpoints, jobs).weights()
    with_common_productions(Store(grammar.facts, grammar.sections | weights)).save(output)


class Teaching:
    """Each property is a stage, which runs when a later one first needs it."""

    def __init__(
        self, grammar: Store, sources: Sources, recipe: Recipe, checkpoints: Checkpoints, jobs: int
    ) -> None:
        self._grammar, self._recipe = grammar, recipe
        self._checkpoints, self._jobs = checkpoints, jobs
        self.corpus = Corpus(grammar, sources, recipe.variations, checkpoints, jobs)

    def weights(self) -> Sections:
        corpus, jobs = self.corpus, self._jobs
        weights = self.student | self.linear_models | corpus.tagger
        model = Model(Store(self._grammar.facts, self._grammar.sections | weights))
        trusted = self._trusted.samples
        stages: dict[str, Callable[[Stage], Sections]] = {
            "Counting tags": lambda _: count_tags(model, trusted),
            "Fitting confidence": partial(own_confidence, model, corpus.dev_samples, jobs),
            "Storing teacher": self._store_teacher,
        }
        if not self._grammar.facts["cfg"]["closed"]:
            stages["Counting productions"] = partial(count_productions, model, trusted)
        key = digest(model.store.sections, self.refined_teacher, corpus.checksums)
        for name, make in stages.items():
            weights = weights | self._checkpoints.stage(name, 0, make, key)
        if "generation" in self._grammar.sections:
            lines = [line for path in corpus.sources.texts for line in lines_of(path)]
            weights |= train_generator(
                self._grammar,
                corpus.gold.samples,
                corpus.dev_samples,
                lines,
                self._checkpoints,
                jobs,
            )
        record = {"headway": VERSION, "settings": self._recipe.to_dict(), "data": corpus.checksums}
        return weights | as_sections(layout.Recipe(text=json.dumps(record, sort_keys=True)))

    @cached_property
    def first_teacher(self) -> Sections:
        corpus, settings = self.corpus, self._recipe.teacher
        epochs = [Trees.joined(corpus.gold, corpus.varied(n)) for n in range(settings.epochs)]
        key = digest(settings, [epoch.lattices for epoch in epochs], corpus.stem_priors)

        def train(stage: Stage) -> Sections:
            teacher, kept = self._teacher({}), self._checkpoints.unfinished("Training teacher", key)
            course = Course(epochs, partial(self._judge, teacher))
            train_teacher(teacher, course, settings, (1, _RATE_BETWEEN), stage, kept)
            return keep(teacher.learnt())

        return self._checkpoints.stage("Training teacher", 0, train, key)

    @cached_property
    def linked(self) -> Trees:
        """The analyses that agree with the gold dependencies."""
        corpus = self.corpus

        def label() -> list[bytes]:
            labeller = Labeller(corpus.model, self._mixed_teacher(self.first_teacher), self._jobs)
            groups = batched(corpus.dependencies, _LABELLED_TOGETHER)
            return [sample for group in groups for sample in labeller.agreeing_with(group)]

        if not corpus.sources.dependencies:
            return Trees([], [])
        key = digest(self.first_teacher, corpus.checksums["dependencies"], corpus.checksums["dev"])
        return corpus.trees("dependencies", corpus.model, label, key)

    @cached_property
    def refined_teacher(self) -> Sections:
        corpus, settings = self.corpus, self._recipe.teacher
        refining = self._recipe.teacher_refining
        epochs = [
            Trees.joined(self._trusted, corpus.varied(n), self._constructed(n))
            for n in range(settings.epochs, settings.epochs + refining.epochs)
        ]
        key = digest(self.first_teacher, refining, [epoch.lattices for epoch in epochs])

        def train(stage: Stage) -> Sections:
            teacher = self._mixed_teacher(self.first_teacher)
            course = Course(epochs, partial(self._judge, teacher), self._over_forests(refining))
            kept = self._checkpoints.unfinished("Refining teacher", key)
            train_teacher(teacher, course, settings, (_RATE_BETWEEN, 0), stage, kept)
            return keep(teacher.learnt())

        return self._checkpoints.stage("Refining teacher", 0, train, key)

    @cached_property
    def labelled(self) -> Trees:
        """The teacher's distributions, for the raw text and for the text of the gold trees."""
        lines, settings = (
            self.corpus.lines(self._recipe.labelling.sentences),
            self._recipe.labelling,
        )
        key = digest(self.refined_teacher, self.corpus.model.store.sections, settings.temperature)

        def label(part: list[str], stage: Stage) -> Sections:
            labeller = Labeller(self.corpus.model, self._last_teacher, self._jobs)
            found = []
            for group in batched(sorted(part, key=len), _LABELLED_TOGETHER):
                found.append(labeller.distributions(group, settings.temperature))
                stage.advance(len(group))
            trees = Trees.joined(*found)
            stage.say(f"{len(trees.lattices):,} of {len(part):,} sentences have trees")
            return trees_to_sections(trees)

        parts = (
            self._checkpoints.stage(
                f"Labelling text {number}", len(part), partial(label, part), digest(key, part)
            )
            for number, part in enumerate(batched(lines, _PART), 1)
        )
        return Trees.joined(Trees([], []), *map(trees_from_sections, parts))

    @cached_property
    def first_student(self) -> Sections:
        settings, varied = self._recipe.student, self._varied_for_student
        epochs = [
            Trees.joined(self._trusted, self.labelled, varied[n % len(varied)])
            for n in range(settings.epochs)
        ]
        learnt_from = [self._students_lattices, *(own.lattices for own in varied)]
        key = digest(settings, learnt_from, self._recipe.teacher.encoder)

        def train(stage: Stage) -> Sections:
            student = self._student({})
            start_from_word_vectors(student, self._students_lattices, self._teacher({}))
            course = Course(epochs, partial(self._judge, student))
            rates = Rates(student.groups(settings.rate), _STUDENTS_RATE_BETWEEN)
            descend(student, course, rates, stage, self._checkpoints.unfinished(name, key))
            return keep(student.state_dict())

        return self._checkpoints.stage(name := "Training student", 0, train, key)

    @cached_property
    def student(self) -> Sections:
        """The network's section. Refining has little of the raw text, so gold trees weigh more."""
        settings, refining = self._recipe.student, self._recipe.student_refining
        varied, step = self._varied_for_student, _RAW_TEXT_IN_REFINING
        epochs = [
            Trees.joined(
                self._trusted, self.labelled.every(step, n % step), varied[n % len(varied)]
            )
            for n in range(refining.epochs)
        ]
        key = digest(self.first_student, refining, self.corpus.checksums["dev"])

        def train(stage: Stage) -> Sections:
            student = self._student(self.first_student)
            self._mix(student)
            course = Course(epochs, partial(self._judge, student), self._over_forests(refining))
            rates = Rates(student.groups(_STUDENTS_RATE_BETWEEN * settings.rate))
            descend(student, course, rates, stage, self._checkpoints.unfinished(name, key))
            self._mix(student)
            return {"weights/network": student.pack()}

        return self._checkpoints.stage(name := "Refining student", 0, train, key)

    @cached_property
    def _trusted(self) -> Trees:
        return Trees.joined(self.corpus.gold, self.linked)

    @cached_property
    def _varied_for_student(self) -> list[Trees]:
        """Variations of the teacher's trees too, since those have far more words than gold ones."""
        sources = [sample for sample in self._trusted.samples + self.labelled.samples if sample]
        count = min(self._recipe.student.epochs, _STUDENTS_VARIATIONS)
        varied = partial(self.corpus.varied, name="student's variations", samples=sources)
        return [Trees.joined(varied(n), self._constructed(n)) for n in range(count)]

    def _constructed(self, epoch: int) -> Trees:
        return self.corpus.constructed(epoch, self._recipe.constructions)

    @cached_property
    def _students_lattices(self) -> list[bytes]:
        # A word of one sentence is no commoner for being in its variations, so those are left out.
        return self._trusted.lattices + self.labelled.lattices

    def _student(self, kept: Sections) -> RecurrentScorer:
        priors = self.corpus.stem_priors
        known = vocabularies(self._students_lattices, priors)
        student = new_student(self._recipe.student, known, priors)
        restore(student.state_dict(), kept)
        student.use_threads(self._jobs)
        return student.eval()

    def _teacher(self, kept: Sections) -> PretrainedScorer:
        priors = self.corpus.stem_priors
        known = vocabularies(self.corpus.gold.lattices, priors)
        teacher = new_teacher(self._recipe.teacher, known, priors)
        restore(teacher.learnt(), kept)
        teacher.use_threads(self._jobs)
        return teacher.eval()

    def _mixed_teacher(self, kept: Sections) -> PretrainedScorer:
        teacher = self._teacher(kept)
        self._mix(teacher)
        return teacher

    @cached_property
    def _last_teacher(self) -> PretrainedScorer:
        teacher = self._mixed_teacher(self.refined_teacher)
        teacher.merge_updates()
        return teacher

    def _store_teacher(self, stage: Stage) -> Sections:
        """Its confidence is fitted to the teacher as rounding leaves it."""
        model = self.corpus.model
        stored = store_scorer(self._mixed_teacher(self.refined_teacher))
        rounded = restore_scorer(stored)
        rounded.merge_updates()
        rounded.use_threads(self._jobs)
        parse = partial(parse_with, rounded, model, self._jobs)
        dev = as_users_give_them(model, self.corpus.dev_samples)
        options = strategies.options("guided", "best", n=ANALYSES)
        stored.confidence = fit_confidence(options, parse, dev, stage)
        return as_sections(stored)

    @cached_property
    def linear_models(self) -> Sections:
        """Those of `headway train`, which the strategies without a network use."""
        gold, dev = self.corpus.gold.samples, self.corpus.dev_samples
        key = digest(self._grammar.sections, gold, dev)
        checkpoints = self._checkpoints.inside("linear", key)
        training = Training(self._grammar, lambda: gold, lambda: dev, checkpoints, self._jobs)
        return training.train_linear_models()

    def _mix(self, scorer: NeuralScorer) -> None:
        dev = self.corpus.dev
        held_out = dev.every(max(1, len(dev.samples) // _MIXED_ON))
        fit_mixing(scorer, self.corpus.model, held_out, self._jobs)

    def _over_forests(self, settings: Refining) -> OverForests | None:
        whole = OverForests(self.corpus.model, settings.forests, settings.margin, self._jobs)
        return whole if settings.forests else None

    def _judge(self, scorer: NeuralScorer) -> str:
        model = self.corpus.model
        options = strategies.options("guided", network=True, spans=True)
        options.text_rules = True
        return self._dev_judge(model, options, partial(parse_with, scorer, model, self._jobs))

    @cached_property
    def _dev_judge(self) -> Judge:
        return Judge(self.corpus.sources.dev, _JUDGED)
