import math

import pytest
from oracles import lattice
from support import sentences

from headway import _core
from headway.models.model import Model
from headway.pipeline import strategies
from headway.store.file import Store
from headway.support.errors import Place
from headway.treebank.profiles import Gold, gold_items

TEXTS = [*sentences(40, seed=5), "Kim saw the saw with a watch in the park with it in New York"]


@pytest.fixture(scope="module")
def model(trained_file):
    """The trained model without rule costs, so that a sequence scores as in the paper."""
    sections = Store.open(trained_file).sections
    return Model(
        Store({}, {name: words for name, words in sections.items() if name != "weights/rules"})
    )


def names(items):
    return tuple((entry, *rules) for _, _, entry, rules in items)


def enumerated(model, text, beta=math.inf, theta=math.inf):
    options = strategies.options("greedy")
    options.trace = options.strict = True
    options.results, options.max_sequences, options.theta = 0, 10_000, theta
    options.passes = [_core.Pass(beta=beta, work=10**9)]
    with model.worker() as worker:
        return [(names(items), cost) for items, cost in worker.parse(options, text).trace[1:]]


def brute_force(small, model, text):
    """Score the leaves of every reading. This grammar's CFG accepts no other sequence."""
    with model.worker() as worker:
        scored = lattice(model, words := worker.tokenize(text))
    scores = {(item[0], *names([item])): score for item, score in scored}
    costs = {}
    for analysis in small.parse(text, n=0).analyses:
        nodes = Gold("", "", analysis.udf, "", "", Place("")).tree()[1]
        starts = [words[node.start][1] for node in nodes if not node.daughters]
        fringe = names(gold_items(model.core, nodes))
        costs[fringe] = -sum(scores[pair] for pair in zip(starts, fringe, strict=True))
    return costs


def test_sequences_come_distinct_complete_and_best_first(small, model):
    most = 0
    for text in TEXTS:
        found, costs = enumerated(model, text), brute_force(small, model, text)
        assert sorted(fringe for fringe, _ in found) == sorted(costs)
        in_order = [costs[fringe] for fringe, _ in found]
        assert in_order == pytest.approx(sorted(costs.values()), abs=1e-3)
        gaps = [cost - in_order[0] for cost in in_order]
        assert [cost - found[0][1] for _, cost in found] == pytest.approx(gaps, abs=1e-3)
        most = max(most, len(found))
    assert most >= 6


def test_theta_ends_the_list(model):
    shortened = 0
    for text in TEXTS:
        everything = enumerated(model, text)
        within = [pair for pair in everything if pair[1] <= everything[0][1] + 3]
        assert enumerated(model, text, theta=3) == within
        shortened += len(within) < len(everything)
    assert shortened


def test_beta_drops_unlikely_supertags(model):
    text = "Kim saw the dog with a telescope"
    assert len(enumerated(model, text)) == 2
    assert [fringe[4] for fringe, _ in enumerated(model, text, beta=0.5)] == [("with_vp",)]
