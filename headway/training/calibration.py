"""Two small models that are fitted after the parser: confidence, and the shares of tags."""

from array import array
from collections import Counter, defaultdict
from collections.abc import Iterable

from headway.guide.confidence import features
from headway.models.model import Model
from headway.store import layout
from headway.store.file import Sections
from headway.store.packing import as_sections
from headway.supertag.given_tags import pack_tag_shares, supertag_name
from headway.support.progress import Stage
from headway.support.threads import ordered_map
from headway.training.fitting import with_words
from headway.training.samples import Sample
from headway.treebank.udf import Node, read_udf, shape

_ANALYSES = 3  # Of each sentence.
_LEAST_CASES = 20  # Of right analyses, and of wrong ones.


def fit_confidence(model: Model, dev: list[bytes], jobs: int, stage: Stage) -> Sections:
    """Parse held-out sentences, and learn which analyses are the gold ones."""
    from sklearn.linear_model import LogisticRegression

    options = model.options("guided", n=_ANALYSES)
    options.results, options.strict = _ANALYSES, True

    def cases(data: bytes) -> list[tuple[list[float], bool]]:
        with model.worker() as worker:
            sample = with_words(worker, data)
            # Users' text comes without tags.
            words = [
                (w[0], w[1], w[2], []) if len(w) == 4 and model.has("pos") else w
                for w in sample.words
            ]
            found = worker.parse(options, "", words=words).analyses
        stage.advance()
        return [
            (
                features(a, found[0]),
                shape(read_udf(a.derivation, False)[1]) == shape(sample.nodes),
            )
            for a in found
        ]

    stage.expect(len(dev))
    rows = [case for own in ordered_map(cases, dev, jobs) for case in own]
    right = sum(is_right for _, is_right in rows)
    stage.say(f"{right:,} of {len(rows):,} analyses are right")
    if min(right, len(rows) - right) < _LEAST_CASES:
        return {}
    fitted = LogisticRegression(C=10, fit_intercept=False, max_iter=1000).fit(
        *zip(*rows, strict=True)
    )
    return as_sections(layout.Confidence(coefficients=array("f", fitted.coef_[0]).tobytes()))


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
