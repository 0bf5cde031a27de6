"""Has a teacher parse sentences that have no gold derivation. The results are model-labelled."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from headway import _core
from headway._requests import admitted, request_for
from headway.models.model import Model
from headway.models.scoring import Scorer, parse_with
from headway.pipeline import strategies
from headway.semantics.comparison import Semantics
from headway.semantics.relations import relations
from headway.store.file import Sections
from headway.supertag.network import COST_OF_A_NAT
from headway.support.progress import Stage
from headway.support.threads import batched
from headway.teaching.corpus import Corpus
from headway.teaching.universal import UniversalTree
from headway.training.checkpoints import digest
from headway.training.samples import Sample, Trees
from headway.treebank.udf import read_udf

LABELLED_TOGETHER = 1000
# Where the first analysis lacks a gold link, so many are compared.
_ALTERNATIVES = 24
# What it costs to lack one. It is finite, since the two schemes disagree in places.
_MISSED_LINK = 5 * COST_OF_A_NAT
# The best analysis is kept if it lacks at most this share of the links.
_MOST_MISSES = 0.25


class Labeller(NamedTuple):
    model: Model
    teacher: Scorer
    jobs: int

    def distributions(self, lines: Sequence[str], temperature: float) -> Trees:
        """Return the distribution over each sentence's trees, which may have repairs.

        A sentence that the grammar covers has its likeliest tree as its sample.
        """
        options = strategies.labelling_options()
        options.sharpness = 1 / (temperature * COST_OF_A_NAT)
        found = Trees([], [])
        for line, outcome in self._parse(options, lines).items():
            if outcome.example:
                # The words of a line that the text rules have changed would give another lattice.
                is_plain = not self.model.text_rules.prepare(line).verbatim
                is_usable = is_plain and outcome.status == _core.Status.PARSED
                found.samples.append(_sample(line, outcome, outcome.analyses[0]) * is_usable)
                found.lattices.append(outcome.example)
        return found

    def agreeing_with(self, trees: Sequence[UniversalTree]) -> list[bytes]:
        """Return the analyses that agree best with gold dependencies. They may have repairs."""
        by_text, found = {tree.text: tree for tree in trees}, []
        waiting = list(by_text)
        for count in (1, _ALTERNATIVES):
            outcomes, waiting = self._parse(strategies.choosing_options(count), waiting), []
            for text, outcome in outcomes.items():
                if outcome.status not in (_core.Status.PARSED, _core.Status.REPAIRED):
                    continue
                misses, best = _most_agreeing(by_text[text], outcome.analyses)
                if misses and count == 1:
                    waiting.append(text)
                elif misses <= _MOST_MISSES * len(by_text[text].links):
                    found.append(_sample(text, outcome, best))
        return found

    def _parse(self, options: _core.Options, lines: Sequence[str]) -> dict[str, _core.Outcome]:
        sentences = [sentence for sentence in map(admitted, lines) if not sentence.error]
        requests = [request_for(self.model, options, sentence) for sentence in sentences]
        outcomes = parse_with(self.teacher, self.model, self.jobs, options, requests)
        return {s.text: outcome for s, outcome in zip(sentences, outcomes, strict=True)}


def linked_trees(
    name: str, corpus: Corpus, teacher: Callable[[], Scorer], weights: Sections, jobs: int
) -> Trees:
    """Run the stage that follows the gold dependencies, with a teacher that has those `weights`."""

    def label(stage: Stage) -> list[bytes]:
        labeller, samples = Labeller(corpus.model, teacher(), jobs), []
        stage.expect(len(corpus.dependencies))
        for group in batched(corpus.dependencies, LABELLED_TOGETHER):
            samples += labeller.agreeing_with(group)
            stage.advance(len(group))
        return samples

    if not corpus.sources.dependencies:
        return Trees([], [])
    key = digest(weights, corpus.checksums["dependencies"], corpus.checksums["dev"])
    return corpus.trees(name, corpus.model, label, key)


def _most_agreeing(
    tree: UniversalTree, analyses: Sequence[_core.Analysis]
) -> tuple[int, _core.Analysis]:
    """Return the best analysis, with the count of the links that it lacks. They come best first."""
    scored: list[tuple[float, int, int]] = []
    for rank, analysis in enumerate(analyses):
        if scored and -analysis.score >= min(scored)[0]:
            break
        mrs = Semantics(analysis.mrs).mrs
        misses = len(tree.links) if mrs is None else tree.misses(relations(mrs, tree.text))
        scored.append((_MISSED_LINK * misses - analysis.score, rank, misses))
    _, rank, misses = min(scored)
    return misses, analyses[rank]


def _sample(line: str, outcome: _core.Outcome, analysis: _core.Analysis) -> bytes:
    return Sample(line, list(outcome.words), *read_udf(analysis.derivation, False)).encode()
