"""The stages of teaching that make the teacher. Each keeps its result, so a run can resume."""

import json
from functools import cached_property, partial

from headway.models.scoring import parse_with
from headway.neural.large import restore_scorer, store_scorer
from headway.neural.pretrained import PretrainedScorer
from headway.pipeline import strategies
from headway.store import layout
from headway.store.file import Sections
from headway.store.packing import as_sections, unpack
from headway.support.progress import Stage
from headway.teaching.corpus import Corpus
from headway.teaching.judging import HeldOut
from headway.teaching.labelling import linked_trees
from headway.teaching.recipe import Recipe
from headway.teaching.teacher import keep, new_teacher, restore, train_teacher
from headway.training.calibration import ANALYSES, fit_confidence
from headway.training.checkpoints import Checkpoints, digest
from headway.training.descent import Course, OverForests
from headway.training.fitting import as_users_give_them
from headway.training.samples import Trees
from headway.training.vocabularies import vocabularies

SECTION = "weights/large"
# The first training ends at this share of its rates, where refining starts.
_RATE_BETWEEN = 0.3
_OWN_SETTINGS = ("teacher", "teacher_refining", "variations", "constructions")


class TeacherStages:
    """Each property is a stage, which runs when a later one first needs it."""

    def __init__(
        self, corpus: Corpus, recipe: Recipe, held_out: HeldOut, checkpoints: Checkpoints, jobs: int
    ) -> None:
        self._corpus, self._recipe, self._held_out = corpus, recipe, held_out
        self._checkpoints, self._jobs = checkpoints, jobs

    def stored(self, earlier: Sections) -> Sections:
        """Return the teacher's section: that of an `earlier` model, if it was made in this way."""
        if (own := earlier.get(SECTION)) and unpack(layout.LargeScorer, own).recipe == self._record:
            self._checkpoints.note("Training teacher: the model's own has these settings and data")
            return {SECTION: own}
        key = digest(self.refined, self._corpus.tagger, self._record)
        return self._checkpoints.stage("Storing teacher", 0, self._store, key)

    @cached_property
    def first(self) -> Sections:
        corpus, settings = self._corpus, self._recipe.teacher
        epochs = [Trees.joined(corpus.gold, corpus.varied(n)) for n in range(settings.epochs)]
        key = digest(settings, [epoch.lattices for epoch in epochs], corpus.stem_priors)

        def train(stage: Stage) -> Sections:
            teacher, kept = self._scorer({}), self._checkpoints.unfinished(name, key)
            course = Course(epochs, partial(self._held_out.judge, teacher))
            train_teacher(teacher, course, settings, (1, _RATE_BETWEEN), stage, kept)
            return keep(teacher.learnt())

        return self._checkpoints.stage(name := "Training teacher", 0, train, key)

    @cached_property
    def refined(self) -> Sections:
        corpus, settings = self._corpus, self._recipe.teacher
        refining, first = self._recipe.teacher_refining, partial(self._mixed, self.first)
        linked = linked_trees("dependencies", corpus, first, self.first, self._jobs)
        constructed = partial(corpus.constructed, share=self._recipe.constructions)
        epochs = [
            Trees.joined(corpus.gold, linked, corpus.varied(n), constructed(n))
            for n in range(settings.epochs, settings.epochs + refining.epochs)
        ]
        key = digest(self.first, refining, [epoch.lattices for epoch in epochs])

        def train(stage: Stage) -> Sections:
            teacher, kept = first(), self._checkpoints.unfinished(name, key)
            search = strategies.forest_options()
            whole = OverForests(corpus.model, refining.forests, refining.margin, self._jobs, search)
            course = Course(epochs, partial(self._held_out.judge, teacher), whole)
            train_teacher(teacher, course, settings, (_RATE_BETWEEN, 0), stage, kept)
            return keep(teacher.learnt())

        return self._checkpoints.stage(name := "Refining teacher", 0, train, key)

    @cached_property
    def _record(self) -> str:
        """Raw text is left out. It only tells the teacher which stems are rare."""
        settings, data = self._recipe.to_dict(), self._corpus.checksums
        own = {
            "settings": {name: settings[name] for name in _OWN_SETTINGS},
            "data": {kind: checksums for kind, checksums in data.items() if kind != "texts"},
        }
        return json.dumps(own, sort_keys=True)

    def _store(self, stage: Stage) -> Sections:
        """Its confidence is fitted to the teacher as rounding leaves it."""
        model = self._corpus.model
        stored = store_scorer(self._mixed(self.refined), self._record)
        parse = partial(parse_with, ready_to_label(stored, self._jobs), model, self._jobs)
        dev = as_users_give_them(model, self._corpus.dev_samples)
        stored.confidence = fit_confidence(strategies.large_options(ANALYSES), parse, dev, stage)
        return as_sections(stored)

    def _scorer(self, kept: Sections) -> PretrainedScorer:
        priors = self._corpus.stem_priors
        known = vocabularies(self._corpus.gold.lattices, priors)
        teacher = new_teacher(self._recipe.teacher, known, priors)
        restore(teacher.learnt(), kept)
        teacher.use_threads(self._jobs)
        return teacher.eval()

    def _mixed(self, kept: Sections) -> PretrainedScorer:
        teacher = self._scorer(kept)
        self._held_out.mix(teacher)
        return teacher


def ready_to_label(stored: layout.LargeScorer, jobs: int) -> PretrainedScorer:
    teacher = restore_scorer(stored)
    teacher.merge_updates()
    teacher.use_threads(jobs)
    return teacher
