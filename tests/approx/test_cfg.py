import pytest
from support import compiled, scrambled, sentences, small_grammar

import headway
from headway import _core
from headway.models.model import Model
from headway.pipeline import strategies
from headway.store.file import Store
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


@pytest.fixture(scope="module", params=[0, 300])
def open_cfg(request, tmp_path_factory, profile):
    """A grammar whose CFG is not closed, compiled and then trained."""
    folder = tmp_path_factory.mktemp("open")
    grammar = small_grammar(folder / "grammar", config=f"cfg-max-tries := {request.param}.")
    headway.compile(grammar, folder / "plain.hw")
    headway.train(folder / "plain.hw", [profile], folder / "trained.hw")
    return folder


def parsed_afresh(store):
    """Return the results with no cache, and how many productions had to be derived for them."""
    parser = headway.Parser(Model(store, cache_bytes=0))
    results = [parser.parse(text, n=3) for text in TEXTS]
    return results, sum(result.statistics.misses for result in results)


def test_common_productions_spare_work_and_change_no_result(open_cfg):
    plain, trained = (Store.open(open_cfg / name) for name in ("plain.hw", "trained.hw"))
    assert trained.facts["cfg"]["rules"] > plain.facts["cfg"]["rules"]
    results, misses = parsed_afresh(Store(plain.facts, plain.sections | trained.weights()))
    same, fewer = parsed_afresh(trained)
    assert same == results
    assert fewer < 0.7 * misses


def test_common_productions_outlive_a_change_to_the_grammar(open_cfg, tmp_path):
    grammar = small_grammar(tmp_path / "grammar", config="cfg-max-tries := 0.")
    for path in (tmp_path / "grammar").glob("*.tdl"):
        renamed = path.read_text().replace("head-modifier :=", "adjunct :=")
        path.write_text(renamed.replace("\ndog_n :=", "\nhound :="))
    headway.compile(grammar, tmp_path / "changed.hw", weights=open_cfg / "trained.hw")
    changed = headway.load(tmp_path / "changed.hw")
    assert Store.open(tmp_path / "changed.hw").facts["cfg"]["rules"] > 0
    result = changed.parse("the dog slept in the park", strict=True)
    assert result.status == "parsed"
    assert " adjunct " in result.analyses[0].udf and " hound " in result.analyses[0].udf
