"""What the dev profiles do for a scorer: they weigh its costs, and judge its analyses."""

from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property, partial

from headway import _core
from headway._requests import admitted, request_for
from headway.models.model import Model
from headway.models.scoring import parse_with
from headway.neural.scorer import NeuralScorer
from headway.pipeline import strategies
from headway.semantics.comparison import Semantics, edm_score
from headway.teaching.corpus import Corpus
from headway.training.calibration import Parse
from headway.training.whole_trees import fit_mixing
from headway.treebank.profiles import Gold, Profile, read_gold, warn_and_skip
from headway.treebank.udf import read_udf, shape

_JUDGED = 600  # The most items of each dev profile that are parsed after an epoch.
_MIXED_ON = 1500  # About so many dev trees give the weights of the costs.


class HeldOut:
    def __init__(self, corpus: Corpus, jobs: int) -> None:
        self._corpus, self._jobs = corpus, jobs

    def mix(self, scorer: NeuralScorer) -> None:
        dev = self._corpus.dev
        some = dev.every(max(1, len(dev.samples) // _MIXED_ON))
        fit_mixing(scorer, self._corpus.model, some, self._jobs)

    def judge(self, scorer: NeuralScorer) -> str:
        model = self._corpus.model
        options = strategies.options("guided", network=True, spans=True)
        options.text_rules = True
        return self._judge(model, options, partial(parse_with, scorer, model, self._jobs))

    @cached_property
    def _judge(self) -> "Judge":
        return Judge(self._corpus.sources.dev, _JUDGED)


class Judge:
    def __init__(self, profiles: Sequence[Profile], most: int) -> None:
        """Take up to `most` items of each profile, from all over it."""
        self._golds: dict[str, list[tuple[Gold, Semantics]]] = {}
        for profile in profiles:
            golds = [
                g for g in read_gold(profile, warn_and_skip) if not admitted(g.sentence()).error
            ]
            chosen = golds[:: max(1, -(-len(golds) // most))]
            self._golds[profile.path.name] = [(gold, Semantics(gold.simplemrs)) for gold in chosen]

    def __call__(self, model: Model, options: _core.Options, parse: Parse) -> str:
        """Give EDM, and the share of exact trees, from raw text."""
        verdicts = []
        for name, golds in self._golds.items():
            outcomes = parse(options, [request_for(model, options, g.sentence()) for g, _ in golds])
            pairs, exact = [], 0
            for (gold, semantics), outcome in zip(golds, outcomes, strict=True):
                best = outcome.analyses[:1]
                pairs.append((semantics, Semantics(best[0].mrs if best else "")))
                exact += bool(best) and _is_exact(gold, best[0])
            figures = [f"{100 * edm_score(pairs):.2f} EDM"] * any(g.is_comparable for g, _ in pairs)
            figures.append(f"{100 * exact / max(len(golds), 1):.1f}% exact")
            verdicts.append(f"{name} {', '.join(figures)}")
        return "; ".join(verdicts)


def _is_exact(gold: Gold, analysis: _core.Analysis) -> bool:
    with suppress(ValueError):
        return shape(read_udf(analysis.derivation, False)[1]) == shape(read_udf(gold.udf, False)[1])
    return False
