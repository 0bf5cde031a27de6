"""Two small models that are fitted after the parser: confidence, and the shares of tags."""

from array import array
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any

from headway import _core
from headway.guide.confidence import features
from headway.models.model import Model
from headway.models.scoring import parse_on_threads
from headway.store import layout
from headway.store.file import Sections
from headway.store.packing import as_sections
from headway.supertag.given_tags import pack_tag_shares, supertag_name
from headway.support.progress import Stage
from headway.support.threads import batched
from headway.training.fitting import as_users_give_them
from headway.training.samples import Sample
from headway.treebank.udf import Node, read_udf, shape

ANALYSES = 3  # Of each sentence.
_PARSED_TOGETHER = 500
_LEAST_CASES = 20  # Of right analyses, and of wrong ones.


Parse = Callable[[_core.Options, list[Sequence[Any]]], list[_core.Outcome]]


def fit_confidence(
    options: _core.Options, parse: Parse, dev: Sequence[Sample], stage: Stage
) -> layout.Confidence:
    """Parse held-out sentences, and learn which analyses are the gold ones.

    With too few of either kind there are no coefficients.
    """
    from sklearn.linear_model import LogisticRegression

    options = options.copy()
    options.results, options.strict = ANALYSES, True
    rows = []
    stage.expect(len(dev))
    for samples in batched(dev, _PARSED_TOGETHER):
        outcomes = parse(options, [("", [], sample.words, None, [], []) for sample in samples])
        for sample, found in zip(samples, (outcome.analyses for outcome in outcomes), strict=True):
            shapes = (shape(read_udf(analysis.derivation, False)[1]) for analysis in found)
            for analysis, own in zip(found, shapes, strict=True):
                rows.append((features(analysis, found[0]), own == shape(sample.nodes)))
        stage.advance(len(samples))
    right = sum(is_right for _, is_right in rows)
    stage.say(f"{right:,} of {len(rows):,} analyses are right")
    if min(right, len(rows) - right) < _LEAST_CASES:
        return layout.Confidence(coefficients=b"")
    fitted = LogisticRegression(C=10, fit_intercept=False, max_iter=1000).fit(
        *zip(*rows, strict=True)
    )
    return layout.Confidence(coefficients=array("f", fitted.coef_[0]).tobytes())


def own_confidence(model: Model, dev: list[bytes], jobs: int, stage: Stage) -> Sections:
    """Fit the confidence of a model's own weights."""
    options = model.options("guided", n=ANALYSES)
    parse = partial(parse_on_threads, model, jobs)
    fitted = fit_confidence(options, parse, as_users_give_them(model, dev), stage)
    return as_sections(fitted) if fitted.coefficients else {}


def count_tags(model: Model, samples: Iterable[bytes]) -> Sections:
    """Count the POS tags of the words that have each supertag."""
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    phrase_rules = model.core.phrase_rules()
    for sample in map(Sample.decode, samples):
        tags = {(word[1], word[2]): word[3][0][0] for word in sample.words if word[3]}
        items: list[tuple[Node, list[str]]] = []
        for node in sample.nodes:
            if not node.daughters:
                items.append((node, []))
            elif node.name not in phrase_rules:
                items[-1][1].append(node.name)
        for leaf, rules in items:
            if tag := tags.get((leaf.cfrom, leaf.cto)):
                counts[supertag_name(model.core.type_of(leaf.name) or "", rules)][tag] += 1
    return {"weights/tags": pack_tag_shares(counts)} if counts else {}
