"""Has a teacher parse sentences that have no gold derivation. The trees are model-labelled."""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from delphin.exceptions import PyDelphinException

from headway import _core
from headway.learning.dense import Floats
from headway.models.model import Model
from headway.pipeline import strategies
from headway.results import to_result
from headway.semantics.relations import relations
from headway.sentences import Word
from headway.support.text import clean
from headway.support.threads import ordered_map
from headway.teaching.language_model import Hints, LanguageModel
from headway.teaching.universal import UniversalTree
from headway.training.samples import Sample
from headway.treebank.udf import read_udf

# Where the first analysis lacks a gold link, so many are compared.
_ALTERNATIVES = 12
# The best of them is kept if it lacks at most this share of the links.
_MOST_MISSES = 0.2


class Teacher(NamedTuple):
    model: Model  # Its network takes hints.
    language_model: LanguageModel
    projection: Floats  # From the language model's vectors to the network's.
    jobs: int

    def label_text(self, lines: Sequence[str]) -> list[Sample]:
        """Return the trees of the sentences that the grammar covers."""
        options = self.model.options("guided")
        # A sentence that needs a wider search is seldom right.
        options.strict, options.passes = True, options.passes[:1]

        def label(line: str, words: list[Word], hints: Hints) -> Sample | None:
            found = self._parse(options, words, hints).analyses
            return _sample(line, words, found[0]) if found else None

        given = self._with_hints(lines, [self._tokens(line) for line in lines])
        return list(filter(None, ordered_map(lambda each: label(*each[1:]), given, self.jobs)))

    def label_trees(self, trees: Sequence[UniversalTree], tags: set[str]) -> list[Sample]:
        """Return the analyses that agree best with gold dependencies. They may have repairs.

        The words get their gold tags, where those are among `tags`.
        """
        first, wider = (self.model.options("guided") for _ in range(2))
        wider.results = _ALTERNATIVES

        def label(at: int, line: str, words: list[Word], hints: Hints) -> Sample | None:
            best, tree = None, trees[at]
            for options in (first, wider):
                outcome = self._parse(options, words, hints)
                if outcome.status not in (_core.Status.PARSED, _core.Status.REPAIRED):
                    return None
                analyses = to_result(line, outcome, self.model.formalism, False).analyses
                for own, analysis in list(zip(outcome.analyses, analyses, strict=True))[
                    options is wider :
                ]:
                    misses = tree.misses(relations(analysis.mrs, line))
                    if misses == 0:
                        return _sample(line, words, own)
                    best = (misses, own) if best is None or misses < best[0] else best
            is_near = best and best[0] <= _MOST_MISSES * len(tree.links)
            return _sample(line, words, best[1]) if best and is_near else None

        def label_or_skip(each: tuple[int, str, list[Word], Hints]) -> Sample | None:
            with suppress(PyDelphinException):
                return label(*each)
            return None

        tagged = [
            [_with_tag(word, tree, tags) for word in self._tokens(tree.text)] for tree in trees
        ]
        given = self._with_hints([tree.text for tree in trees], tagged)
        return list(filter(None, ordered_map(label_or_skip, given, self.jobs)))

    def _tokens(self, line: str) -> list[Word]:
        """A line that cleaning would change gets none, so that offsets need no mapping."""
        with self.model.worker() as worker, suppress(_core.LimitError):
            if len(line) <= strategies.MAX_CHARACTERS and clean(line, True)[0] == line:
                return list(worker.tokenize(line))
        return []

    def _with_hints(
        self, lines: Sequence[str], words: list[list[Word]]
    ) -> list[tuple[int, str, list[Word], Hints]]:
        usable = [at for at, own in enumerate(words) if own]
        hints = self.language_model([(lines[at], words[at]) for at in usable])
        return [(at, lines[at], words[at], own) for at, own in zip(usable, hints, strict=True)]

    def _parse(self, options: _core.Options, words: list[Word], hints: Hints) -> _core.Outcome:
        with self.model.worker() as worker:
            return _core.parse_with_hints(
                worker, options, words, hints.astype(np.float32) @ self.projection
            )


def _with_tag(word: Word, tree: UniversalTree, tags: set[str]) -> Word:
    tag = tree.tags.get((word[1], word[2]), "")
    return (word[0], word[1], word[2], [(tag, 1.0)]) if tag in tags and tag[0].isalpha() else word


def _sample(line: str, words: list[Word], analysis: _core.Analysis) -> Sample:
    return Sample(line, words, *read_udf(analysis.derivation, with_tokens=False))
