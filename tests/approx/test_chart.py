"""The exhaustive parser, against one that tries every rule on every pair of subtrees."""

import re
from itertools import product

import pytest
from oracles import lattice
from support import compiled, scrambled, sentences, small_grammar

import headway
from headway import _core
from headway.models.model import Model
from headway.treebank.udf import Node

UNARY = ["bare-noun"]
BINARY = ["subject-head", "head-complement", "specifier-head", "modifier-head", "head-modifier"]


def all_readings(model, text):
    with model.worker() as worker:
        words = worker.tokenize(text)
        starts, ends = [word[1] for word in words], [word[2] for word in words]

        def unifies(nodes):
            return _core.replay(worker, nodes).error in ("", "no root condition holds")

        cells = {(i, j): [] for j in range(len(words) + 1) for i in reversed(range(j))}
        for (first, last, entry, rules), _ in lattice(model, words):
            i, j = starts.index(first), ends.index(last) + 1
            cells[i, j].append([Node(entry, 0, i, j), *(Node(rule, 1, i, j) for rule in rules)])
        for (i, j), trees in cells.items():
            for k, rule in product(range(i + 1, j), BINARY):
                pairs = product(cells[i, k], cells[k, j])
                trees += filter(unifies, ([*a, *b, Node(rule, 2, i, j)] for a, b in pairs))
            for tree in trees:
                trees += filter(unifies, ([*tree, Node(rule, 1, i, j)] for rule in UNARY))
        outcomes = (_core.replay(worker, tree) for tree in cells.get((0, len(words)), ()))
        return sorted(outcome.analyses[0].mrs for outcome in outcomes if outcome.analyses)


def test_the_chart_parser_finds_exactly_the_readings(small, small_model):
    counts = []
    for text in [*sentences(25, seed=1), *scrambled(40, seed=2)]:
        result = small.parse(text, n=0, strategy="chart", strict=True)
        # A replayed entry has no tokens here, and so no offsets.
        found = sorted(re.sub(r"<\d+:\d+>", "<-1:-1>", a.simplemrs) for a in result.analyses)
        assert found == all_readings(small_model, text), text
        counts.append(len(found))
    assert 0 in counts
    assert max(counts) > 4


@pytest.mark.parametrize(("phrases", "readings"), [(1, 2), (2, 5), (3, 14), (4, 42), (6, 429)])
def test_attachments_give_the_catalan_numbers(small, phrases, readings):
    result = small.parse("Kim saw the dog" + " in the park" * phrases, n=0)
    assert len({analysis.udf for analysis in result.analyses}) == len(result.analyses) == readings


def test_packing_finds_one_reading_among_billions(small):
    assert small.parse("Kim saw the dog" + " in the park" * 40, strict=True).status == "parsed"


def test_running_out_of_budget_keeps_the_readings_so_far(small_model):
    options = headway.pipeline.strategies.options("chart")
    options.results, options.passes = 0, [_core.Pass(work=2_000_000)]
    with small_model.worker() as worker:
        outcome = worker.parse(options, "Kim saw the dog" + " in the park" * 12)
    assert outcome.analyses
    assert "there may be more" in outcome.error


@pytest.mark.parametrize("narrow", [{"step": 0.5}, {"cell": 0}, {"cell_edges": 1}])
def test_a_widened_chart_has_the_trees_of_one_that_was_never_narrow(trained_file, narrow):
    model = Model.open(trained_file)
    options = model.options("guided")
    options.weights, options.strict, options.results, options.margin = "", True, 0, 1e6

    def trees(text, *passes):
        options.passes = [_core.Pass(work=10**8, **limits) for limits in passes]
        with model.worker() as worker:
            return {a.derivation: a.score for a in worker.parse(options, text).analyses}

    texts = [*sentences(60, seed=5), *scrambled(300, seed=6)]
    too_narrow = [text for text in texts if not trees(text, narrow) and trees(text, {})]
    assert too_narrow
    for text in too_narrow:
        assert trees(text, narrow, {}) == pytest.approx(trees(text, {}), abs=1e-3), text


def test_a_spanning_only_rule_applies_to_nothing_smaller(tmp_path):
    parser = headway.Parser(
        compiled(small_grammar(tmp_path, config="spanning-only-rules := subject-head."))
    )
    assert parser.parse("Kim slept", strict=True).status == "parsed"
    assert parser.parse("Sandy said Kim slept", strict=True).status == "no_parse"


def test_an_idiomatic_word_needs_the_rest_of_its_idiom(tmp_path):
    config = small_grammar(
        tmp_path,
        types="idiom := *top* & [ INPUT mrs ].",
        lexicon='walk := transitive-verb & [ ORTH < "walk" >, KEY.PRED "_walk_v_i_rel" ].',
        english=":begin :instance. plain := sign & [ HEAD noun ]. :end :instance.",
        idioms="""walk-the-dog := idiom & [ INPUT.RELS <! [ PRED "_walk_v_i_rel", ARG2 #x ],
                                                          [ PRED "_dog_n_1_rel", ARG0 #x ] !> ].""",
        config="idiom-rules := idioms.tdl. non-idiom-root := plain.",
    )
    texts = ["Kim walked the dog", "Kim walked the cat", "the dog walked Kim", "Kim saw the cat"]
    results = headway.Parser(compiled(config)).pipe(texts, strict=True)
    assert [result.status for result in results] == ["parsed", "no_parse", "no_parse", "parsed"]
