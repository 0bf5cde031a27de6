"""The analyses that some decisions leave, and the discriminants that tell those apart."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import log
from typing import NamedTuple

from headway import _core
from headway._core import Pass
from headway._requests import admitted, request_for
from headway.parser import Parser
from headway.results import Result, to_result
from headway.sentences import Sentence
from headway.supertag.network import COST_OF_A_NAT
from headway.workbench.decisions import Chains, Decision, chains_of, fixing

# Sums of the shares of trees are rounded by less than this.
_ROUNDING = 1e-5
# More make settling quicker, and fewer make its decisions less redundant.
_ADDED_AT_ONCE = 2


class Effort(NamedTuple):
    whole: Pass  # For the whole forest.
    likely: list[Pass]  # For the likeliest trees, if that is too large.
    most_verified: int  # Up to so many trees are each unified, which makes their count exact.


QUICK = Effort(
    Pass(work=400_000),
    [
        Pass(beta=log(3000), step=12, cell=10, cell_edges=16, work=500_000),
        Pass(beta=log(1e7), step=20, cell=14, cell_edges=40, work=1_500_000),
    ],
    12,
)
WIDE = Effort(
    Pass(work=10_000_000),
    [Pass(beta=log(1e9), step=30, cell=25, cell_edges=100, work=6_000_000)],
    200,
)


class Discriminant(NamedTuple):
    decision: Decision
    share: float  # Of the remaining trees that have it.
    probability: float  # By the model. Without weights, that is the share again.

    @property
    def usefulness(self) -> tuple[float, float]:
        """The most useful is the least certain. An answer for a long span settles more besides."""
        reach = 1 + log(self.decision.end - self.decision.start)
        doubt, evenness = (round(min(p, 1 - p), 2) for p in (self.probability, self.share))
        return doubt * reach, evenness * reach


@dataclass(frozen=True)
class Survey:
    result: Result  # With the best analysis that remains, if any does.
    trees: float
    is_complete: bool  # Otherwise only the likeliest trees were counted.
    is_exact: bool  # Otherwise some of the trees may fail to unify.
    candidates: Sequence[Discriminant]  # Those that all the trees share are among them.
    chains: Chains  # Of the best analysis.

    @cached_property
    def discriminants(self) -> list[Discriminant]:
        """The most useful first."""
        own = (found for found in self.candidates if found.share < 1 - _ROUNDING)
        return sorted(own, key=lambda found: found.usefulness, reverse=True)

    def over(self, start: int, end: int) -> list[Discriminant]:
        """Return all the chains over a span, the likeliest first."""
        own = (found for found in self.candidates if found.decision[:2] == (start, end))
        return sorted(own, key=lambda found: -found.probability)

    @property
    def is_settled(self) -> bool:
        """Trees that differ only in their tokens count as one."""
        return bool(self.result.analyses) and not self.discriminants


def survey(
    parser: Parser, sentence: Sentence, decisions: Sequence[Decision], effort: Effort = QUICK
) -> Survey:
    model, sentence = parser._model, admitted(sentence)
    if sentence.error:
        return _nothing(sentence, sentence.error)
    strategy = "guided" if model.is_trained else "chart"
    options = parser._options(strategy=strategy, text_rules=False, labels=True, trace=True)
    request = request_for(model, options, sentence)
    request = request._replace(constraints=[decision.constraint() for decision in decisions])
    try:
        with model.worker() as worker:
            found = _core.survey(worker, options, request, *effort, 1 / COST_OF_A_NAT)
    except _core.LimitError as error:
        return _nothing(sentence, str(error))
    result = to_result(sentence, found.outcome, model.extractor, model.formalism, trace=True)
    if result.status == "rejected":
        return _nothing(sentence, str(result.error))
    chains = chains_of(result.analyses[0].udf, model.core.type_of) if result.analyses else {}
    candidates = list(_candidates(found.chains))
    return Survey(result, found.trees, found.is_complete, found.is_verified, candidates, chains)


def settling(
    parser: Parser, sentence: Sentence, decisions: Sequence[Decision], chains: Chains
) -> list[Decision]:
    """Add to some decisions until they leave just one tree, if the grammar has that."""
    made, wanted = list(decisions), fixing(chains)
    while (found := survey(parser, sentence, made)).result.analyses:
        shares = {own.decision: own.share for own in found.candidates}
        telling = [own.decision for own in found.discriminants if own.decision in wanted]
        # The search may have pruned the tree, and then some of its chains are no candidates.
        telling += [own for own in wanted if own not in shares and not own.fits(found.chains)]
        telling = [own for own in telling if own not in made]
        if not telling:
            return made
        made += sorted(telling, key=lambda own: shares.get(own, 0))[:_ADDED_AT_ONCE]
    return list(decisions)


def _nothing(sentence: Sentence, error: str) -> Survey:
    return Survey(Result(sentence.text, "rejected", error, cause="input"), 0, True, True, (), {})


def _candidates(
    chains: Sequence[tuple[int, int, list[str], str, float, float]],
) -> Iterator[Discriminant]:
    """Entries are named only where their lexical type does not tell them apart."""
    sums: dict[Decision, list[float]] = defaultdict(lambda: [0.0, 0.0])
    entries: dict[tuple[int, int, str], set[Decision]] = defaultdict(set)
    for start, end, names, entry, share, probability in chains:
        own = [Decision(start, end, tuple(names), True)]
        if entry:
            own.append(Decision(start, end, (entry,)))
            entries[start, end, names[-1]].add(own[-1])
        for decision in own:
            sums[decision][0] += share
            sums[decision][1] += probability
    rivals = {entry for group in entries.values() if len(group) > 1 for entry in group}
    for decision, (share, probability) in sums.items():
        if decision.is_whole_chain or decision in rivals:
            yield Discriminant(decision, share, probability)
