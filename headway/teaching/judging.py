"""Judges a scorer by the analyses that it leads to, on each of the dev profiles."""

from collections.abc import Sequence
from contextlib import suppress

from headway import _core
from headway._requests import admitted, request_for
from headway.models.model import Model
from headway.semantics.comparison import Semantics, edm_score
from headway.training.calibration import Parse
from headway.treebank.profiles import Gold, Profile, read_gold, warn_and_skip
from headway.treebank.udf import read_udf, shape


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
