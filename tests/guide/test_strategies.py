import math

import numpy as np
import pytest
from support import preferred, scrambled, sentences, write_profile

import headway
from headway import _core
from headway.models.model import Model
from headway.pipeline import strategies
from headway.results import to_result
from headway.store import layout
from headway.store.file import Store
from headway.store.packing import unpack
from headway.training import scorers

TEXTS = sentences(60, seed=21)
BROKEN = list(scrambled(80, seed=22))


def readings(result):
    return sorted(analysis.udf for analysis in result.analyses)


@pytest.mark.parametrize("name", ["back", "best-first", "beam", "forest", "forest-syntax"])
def test_with_no_limit_a_search_finds_what_the_chart_parser_finds(name, small, versatile_file):
    options = strategies.options(name, width=1_000_000)
    options.strict, options.results, options.passes = True, 0, [_core.Pass(work=10**12)]
    options.margin = options.scoring.margin = options.allowed.step = math.inf
    counts = set()
    with Model.open(versatile_file).worker() as worker:
        for text in (t for t in TEXTS + BROKEN if len(t.split()) < 10):
            wanted = readings(small.parse(text, n=0, strict=True))
            assert readings(to_result(text, worker.parse(options, text))) == wanted, text
            counts.add(min(len(wanted), 2))
    assert counts == {0, 1, 2}


@pytest.mark.parametrize("name", strategies.STRATEGIES)
def test_every_strategy_answers_and_tells_the_truth(name, small, versatile):
    for text in [*TEXTS[:20], *BROKEN, "Kim saw the blick", "blick"]:
        result, licensed = versatile.parse(text, strategy=name), small.parse(text, n=0, strict=True)
        assert result.mrs.rels, text
        assert " ".join(t.form for t in result.derivation.terminals()).lower() == text.lower()
        assert (result.status == "parsed") == (result.analyses[0].udf in readings(licensed)), text
        assert bool(result.analyses[0].repairs) >= (result.status == "repaired")
        strict = versatile.parse(text, strategy=name, strict=True)
        assert set(readings(strict)) <= set(readings(licensed))
        assert (strict.status == "no_parse") == bool(strict.error) != bool(strict.analyses)


@pytest.mark.parametrize("name", ["det", "det+du", "cuteforce", "cuteforce-cfg", "beam"])
def test_each_scorer_learns_the_treebanks_preferences(name, small, versatile):
    def agreement(parser, **settings):
        return sum(
            parser.parse(t, **settings).analyses[0].udf == preferred(small.parse(t, n=0)).udf
            for t in TEXTS
        )

    assert agreement(versatile, strategy=name) >= 52 > agreement(small)


def test_default_unification_removes_dead_ends(versatile):
    def dead_ends(name):
        return sum(r.statistics.ending == "dead end" for r in versatile.pipe(BROKEN, strategy=name))

    assert dead_ends("det+du") < dead_ends("det") / 2


def test_backtracking_stops_at_its_limit(versatile):
    def most(width):
        results = versatile.pipe(BROKEN, strategy="back", width=width)
        return max(result.statistics.backtracks for result in results)

    assert (most(1), most(3)) == (1, 3)


def test_unrestricted_cuteforce_repairs_what_its_other_modes_refuse(versatile):
    text = "the dog sleep"
    free, checked = (versatile.parse(text, strategy=s) for s in ("cuteforce", "cuteforce-unify"))
    assert (free.status, checked.status) == ("repaired", "fragments")
    assert {rel.predicate for rel in free.mrs.rels} >= {"_dog_n_1", "_sleep_v_1"}


def test_the_treebanks_cfg_refuses_a_local_tree_that_it_never_saw(versatile):
    assert versatile.parse("the the the", strategy="cuteforce").statistics.ending == "sentence"
    assert versatile.parse("the the the", strategy="cuteforce-cfg").statistics.ending == "dead end"


def test_a_width_must_be_sensible(versatile):
    for width in (0, -1, math.nan, math.inf):
        with pytest.raises(headway.HeadwayError, match="width"):
            versatile.parse("Kim slept", strategy="beam", width=width)


def test_cuteforce_learns_from_every_part_of_a_large_treebank(
    small, trained_file, tmp_path, monkeypatch
):
    # The parts are every other tree, and only the second has an adjective.
    texts = ["Kim slept", "the old dog slept"] * 10
    trees = [(r.text, r.analyses[0].udf, r.analyses[0].simplemrs) for r in small.pipe(texts)]
    monkeypatch.setattr(scorers, "_SAMPLES", 10)

    def weights(name, chosen):
        gold = write_profile(tmp_path / name, chosen)
        headway.train(trained_file, [gold], tmp_path / "m.hw", strategies=["cuteforce"])
        stored = Store.open(tmp_path / "m.hw").sections["weights/cuteforce"]
        return np.frombuffer(unpack(layout.Weights, stored).values, np.int8) != 0

    first, second, both = weights("a", trees[::2]), weights("b", trees[1::2]), weights("c", trees)
    assert (both & second & ~first).any() and (both & first & ~second).any()
