import math
from collections import defaultdict

import numpy as np
import pytest
from support import sentences

from headway import _core
from headway._core import Semantic
from headway.models.model import Model
from headway.pipeline import strategies
from headway.results import to_result
from headway.store import layout
from headway.store.file import Store
from headway.store.packing import pack
from headway.training.scorers import objective
from headway.treebank.profiles import read_gold

SIZE = 256
# Multiples of an eighth, which the stored bytes hold exactly.
WEIGHTS = np.random.default_rng(0).integers(-4, 5, SIZE) / 8


def unpruned(name):
    options = strategies.options(name)
    options.results, options.margin, options.passes = 0, math.inf, [_core.Pass(work=10**12)]
    return options


def supertags(analysis):
    """The derivation less its phrases."""
    nodes = analysis.derivation.preterminals()
    return tuple((node.entity, node.start) for node in nodes)


@pytest.fixture(scope="module")
def model(small_model):
    """With no supertagger, every sequence of supertags has the probability 1."""
    values = np.pad(WEIGHTS * 8, (0, layout.ROW_PADDING)).astype(np.int8).tobytes()
    section = pack(layout.Weights(scale=1 / 8, values=values))
    return Model(Store({}, small_model.store.sections | {"weights/forest": section}))


@pytest.fixture(scope="module")
def forests(model, profile):
    found = []
    with model.worker() as worker:
        for gold in list(read_gold(profile))[:40]:
            words, nodes = gold.words(), gold.tree()[1]
            found.append((gold, _core.forest_example(worker, unpruned("forest"), words, nodes)))
    return found


def enumerated(model, text, words=None):
    with model.worker() as worker:
        return to_result(text, worker.parse(unpruned("forest"), text, words=words))


@pytest.mark.parametrize("semantic", [Semantic.WHOLE, Semantic.INDEPENDENT])
def test_the_gradient_agrees_with_finite_differences(semantic, forests):
    likelihood = _core.Likelihood([forest for _, forest in forests])
    _, gradient = objective(WEIGHTS, likelihood, semantic)
    assert np.abs(gradient - objective(WEIGHTS, _core.Likelihood([]), semantic)[1]).max() > 1
    for step in 1e-5 * np.eye(SIZE):
        above, below = (objective(WEIGHTS + s, likelihood, semantic)[0] for s in (step, -step))
        assert above - below == pytest.approx(2 * step @ gradient, abs=1e-9)


def test_the_inside_sum_is_that_of_the_enumerated_trees(model, small):
    ambiguous = 0
    for text in sentences(40, seed=23):
        result, totals = enumerated(model, text), defaultdict(list)
        assert len(result.analyses) == len(small.parse(text, n=0).analyses)
        for analysis in result.analyses:
            totals[supertags(analysis)].append(analysis.probability)
        assert [sum(p) for p in totals.values()] == pytest.approx([1] * len(totals), abs=1e-4)
        ambiguous += any(len(set(p)) > 1 for p in totals.values())
    assert ambiguous > 3


def test_training_and_parsing_give_a_tree_one_probability(model, forests):
    checked = 0
    for gold, forest in forests:
        loss = _core.Likelihood([forest]).add_gradient(Semantic.WHOLE, WEIGHTS, np.zeros(SIZE))
        (found,) = (
            a for a in enumerated(model, gold.text, gold.words()).analyses if a.udf == gold.udf
        )
        assert found.probability == pytest.approx(math.exp(-loss), rel=0.01)
        checked += loss > 0
    assert checked > 3


def test_only_the_forest_strategies_carry_probabilities(versatile):
    text = "Kim saw the dog in the park in the park"
    records = versatile.parse(text, strategy="forest", n=5).to_dict()["results"]
    shares = [record["probability"] for record in records]
    assert len(shares) > 1 and shares == sorted(shares, reverse=True) and 0.5 < sum(shares) < 1.001
    assert "probability" not in versatile.parse(text).to_dict()["results"][0]
