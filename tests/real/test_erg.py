import oracles
import pytest
from delphin import mrs
from delphin.codecs import dmrspenman, eds, simpledmrs

import headway
from headway.evaluation.scores import evaluate, references
from headway.models.model import Model
from headway.output.formats import FORMATS
from headway.pipeline import strategies
from headway.results import to_result
from headway.store import layout
from headway.store.file import Store
from headway.store.packing import pack, unpack
from headway.treebank.profiles import read_gold
from headway.treebank.udf import read_udf, shape


@pytest.fixture(scope="module")
def golds(shared):
    """Every tenth dev item that can be replayed."""
    table = (shared / "redwoods/not-replayable.tsv").read_text().splitlines()
    skipped = {tuple(line.split("\t")[:2]) for line in table}
    profiles = sorted((shared / "redwoods/dev").iterdir())
    return [g for p in profiles for g in read_gold(p) if (p.name, g.id) not in skipped][::10]


@pytest.mark.parametrize(
    ("check", "share"), [("replay", 1), ("tokens", 0.995), ("lattice", 0.98), ("cfg", 1)]
)
def test_a_stage_reproduces_the_gold_data(erg, golds, check, share):
    differences = [d for gold in golds if (d := oracles.CHECKS[check](erg, gold))]
    assert len(golds) > 400
    assert len(differences) <= (1 - share) * len(golds), differences


def test_the_shipped_weights_are_attached_and_accurate(erg, shared):
    figures = evaluate(erg, references(erg, [shared / "redwoods/dev/hike"]), {})
    assert figures["accuracy"][-1]["EDM"] > 91.3


@pytest.mark.parametrize("strategy", ["guided", "greedy", "chart"])
def test_each_strategy_parses_unknown_words(erg, strategy):
    result = headway.Parser(erg).parse("Zorblat's wug didn't frobnicate.", strategy=strategy)
    assert result.status == "parsed"
    assert mrs.is_well_formed(result.mrs)
    assert {"neg", "poss", "_wug/nn_u_unknown"} <= {ep.predicate for ep in result.mrs.rels}


@pytest.mark.parametrize("preset", ["fast", "balanced"])
def test_a_narrow_search_is_not_too_sure_of_itself(erg, golds, preset):
    results = headway.Parser(erg).pipe([gold.text for gold in golds], preset=preset)
    best = [result.analyses[0] for result in results]
    right = sum(
        shape(read_udf(found.udf, False)[1]) == shape(read_udf(gold.udf, False)[1])
        for found, gold in zip(best, golds, strict=True)
    )
    assert sum(found.confidence for found in best) == pytest.approx(right, abs=0.05 * len(best))


def test_an_ungrammatical_sentence_is_answered_but_not_called_parsed(erg):
    parser, text = headway.Parser(erg), "Him are the of ) saw."
    assert parser.parse(text).status in ("repaired", "fragments")
    assert parser.parse(text).mrs.rels
    assert parser.parse(text, strict=True).status == "no_parse"


def test_a_line_that_swamps_the_preprocessor_is_rejected(erg):
    assert headway.Parser(erg).parse("a-" * 2400).status == "rejected"


def test_traces_leave_the_tokens_that_the_rules_do(erg, golds):
    """A jump from the last rule changes nothing, but no rule before a jump is traced."""
    mapping = unpack(layout.Mapping, erg.store.sections["token-mapping"])
    mapping.rules[-1].jump = len(mapping.rules)
    plain = Model(Store(erg.store.facts, erg.store.sections | {"token-mapping": pack(mapping)}))
    texts = [gold.text for gold in golds] + ["0 1 2 3", "5% of 5-5 (5)", "A a A. 'S's", "x" * 40]
    found = (headway.Parser(model).pipe(texts, trace=True) for model in (erg, plain))
    for traced, wanted in zip(*found, strict=True):
        assert (traced, traced.statistics.lattice) == (wanted, wanted.statistics.lattice)


def test_results_depend_on_neither_threads_nor_caches(erg, golds):
    texts = [gold.text for gold in golds[::5]]
    forgetful = headway.Parser(Model(erg.store, cache_bytes=0))
    assert list(headway.Parser(erg).pipe(texts, jobs=2)) == list(forgetful.pipe(texts))


@pytest.mark.parametrize(
    "text",
    [
        'He said <a\\b> "x\\" ]y[ twice.',
        "Это 测试 😀 \x00\x07 done",
        "- " * 120,
        "cats, " * 110 + "and dogs",
        "(" * 100,
        "⌊/ /⌋",
    ],
)
def test_awkward_text_gets_an_answer_that_reads_back(erg, text):
    result = headway.Parser(erg).parse(text)
    assert result.mrs.top
    assert result.derivation.terminals()


@pytest.mark.parametrize(
    ("name", "codec"), [("dmrs", simpledmrs), ("eds", eds), ("penman", dmrspenman)]
)
def test_unknown_words_stay_text_in_every_graph_format(erg, name, codec):
    text = """They frob<nic>ated the wu\\gs and blor]fed a qu"x=ing sna<rk with Z<q\\."""
    result = headway.Parser(erg).parse(text)
    graph = codec.decode(FORMATS[name].render("1", result))
    assert len(graph.nodes) == len(result.mrs.rels)
    assert any("unknown" in node.predicate for node in graph.nodes)


def test_fallbacks_leave_no_handle_constraint_without_a_relation(erg):
    """Reported speech that is cut off leaves its verb without a clausal argument."""
    texts = [f"Kim ) {verb} ( ) the, she says" for verb in ("says", "recalls", "put", "wonders")]
    for result in headway.Parser(erg).pipe(texts):
        assert result.status in ("repaired", "fragments")
        assert {hcons.lo for hcons in result.mrs.hcons} <= {ep.label for ep in result.mrs.rels}


def test_a_tree_that_is_too_wrong_to_repair_is_still_answered(erg):
    options = strategies.options("cuteforce", network=True)
    with erg.worker() as worker:
        result = to_result("", worker.parse(options, "the and of " * 80))
    assert (result.status, len(result.derivation.terminals())) == ("fragments", 240)


def test_the_search_widens_before_it_gives_up(erg):
    assert headway.Parser(erg).parse("Hi, table for 4", strict=True).status == "parsed"
