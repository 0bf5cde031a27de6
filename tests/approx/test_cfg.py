import pytest
from support import compiled, scrambled, sentences, small_grammar

import headway
from headway import _core
from headway.pipeline import strategies
from headway.support.errors import Place
from headway.treebank.profiles import Gold

RESTRICTORS = ["C-CONT KEY", "C-CONT KEY NUM", "CONT C-CONT KEY BARE FORM", "CONT C-CONT KEY MOD"]
TEXTS = [*sentences(30, seed=3), *scrambled(60, seed=4), "the dogs barks", "dog barks"]


def model(folder, restrictor, more=""):
    return compiled(small_grammar(folder, config=f"cfg-restrictor := {restrictor}. {more}"))


def accepted_sequences(model, text):
    options = strategies.options("greedy")
    options.trace = options.strict = True
    options.results, options.max_sequences, options.passes = 0, 1000, [_core.Pass(work=10**9)]
    with model.worker() as worker:
        return [items for items, _ in worker.parse(options, text).trace[1:]]


@pytest.mark.parametrize("restrictor", RESTRICTORS)
def test_the_cfg_accepts_whatever_the_chart_parser_does(small, tmp_path, restrictor):
    analyses = [a for result in small.pipe(TEXTS, n=0, strict=True) for a in result.analyses]
    assert len(analyses) > 50
    with model(tmp_path, restrictor).worker() as worker:
        for analysis in analyses:
            assert _core.cfg_accepts(
                worker, Gold("", "", analysis.udf, "", "", Place("")).tree()[1]
            )


@pytest.mark.parametrize("restrictor", RESTRICTORS)
def test_closed_partial_and_on_demand_cfgs_agree(tmp_path, restrictor):
    models = [model(tmp_path / "closed", restrictor)]
    # Each terminal is tried with the six lexical rules before any phrase is made.
    for tries in (6 * models[0].store.facts["cfg"]["terminals"] + 40, 0):
        models.append(model(tmp_path / str(tries), restrictor, f"cfg-max-tries := {tries}."))
    sizes = [m.store.facts["cfg"] for m in models]
    assert [size["closed"] for size in sizes] == [True, False, False]
    assert sizes[0]["rules"] > sizes[1]["rules"] > sizes[2]["rules"] == 0
    for text in TEXTS:
        closed, *others = (accepted_sequences(m, text) for m in models)
        assert others == [closed, closed], text


def test_unification_refuses_what_only_a_coarse_cfg_accepts(tmp_path):
    coarse = model(tmp_path, "C-CONT KEY NUM")
    assert accepted_sequences(coarse, "the dogs barks")
    result = headway.Parser(coarse).parse("the dogs barks", strategy="guided", strict=True)
    assert result.status == "no_parse"
    assert result.error.startswith("unification: subject-head fails at CONT.HOOK.INDEX.NUM")
