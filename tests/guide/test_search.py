from support import compiled, preferred, scrambled, sentences, small_grammar

import headway
from headway import _core
from headway.pipeline import strategies

TEXTS = sentences(60, seed=6)


def test_an_unlimited_beam_finds_what_the_chart_parser_finds(small, tmp_path):
    """The CFG is coarse here, so unification has trees to refuse."""
    coarse = compiled(small_grammar(tmp_path, config="cfg-restrictor := C-CONT KEY NUM BARE."))
    options = strategies.options("guided")
    options.strict, options.results, options.max_sequences = True, 0, 1000
    options.passes = [_core.Pass(work=10**9)]
    for text in [*TEXTS, *scrambled(60, seed=7), "a dog sleeps in parks", "a dogs sleep"]:
        with coarse.worker() as worker:
            found = sorted(a.derivation for a in worker.parse(options, text).analyses)
        assert found == sorted(a.udf for a in small.parse(text, n=0, strict=True).analyses), text


def test_training_teaches_the_treebanks_preferences(small, trained):
    def agreement(parser):
        return sum(
            parser.parse(t).analyses[0].udf == preferred(small.parse(t, n=0)).udf for t in TEXTS
        )

    assert agreement(trained) >= 56 > agreement(small)


def test_n_best_are_distinct_ranked_and_start_with_the_best(small, trained):
    text = "Kim saw the dog in the park in the park in the park with a telescope"
    analyses = trained.parse(text, n=4).analyses
    assert len({a.udf for a in analyses}) == 4
    assert {a.udf for a in analyses} <= {a.udf for a in small.parse(text, n=0).analyses}
    assert [a.score for a in analyses] == sorted((a.score for a in analyses), reverse=True)
    assert analyses[0] == trained.parse(text).analyses[0]


def test_the_guided_parser_is_the_default_only_with_weights(small, trained):
    def stage(parser: headway.Parser):
        return parser.parse("the the", strict=True).cause

    assert (stage(small), stage(trained)) == ("chart", "filter")
