"""Tiny grammars on which ACE was run. Each folder has what differs from `data/tiny`, and says in
`expected.txt` what ACE gives."""

import shutil
import subprocess
import warnings
from pathlib import Path

import pytest
from delphin.codecs import simplemrs
from support import ACE, compiled

import headway

DATA = Path(__file__).parents[1] / "data"


@pytest.fixture
def model(tmp_path):
    def compile_case(name, config="config.tdl"):
        for folder in (DATA / "tiny", DATA / "like-ace" / name):
            shutil.copytree(folder, tmp_path, dirs_exist_ok=True)
        compiled(tmp_path / config).store.save(tmp_path / "grammar.hw")
        return tmp_path / "grammar.hw"

    return compile_case


def given(name):
    return (DATA / "like-ace" / name / "expected.txt").read_text().splitlines()[0][len("Input: ") :]


def ace(model, text, *options):
    command = [ACE, "-g", model, *options]
    output = subprocess.run(command, input=text, capture_output=True, text=True, check=True).stdout
    return sorted(filter(None, output.splitlines()))


@pytest.mark.parametrize(
    ("name", "warning", "readings"),
    [
        ("one-bad-entry", "NOSUCH", {"kim ran": 1, "kim sat": 1}),
        ("root-type-inference", None, {"kim ran": 2}),
        (
            "repeated-feature-in-token-rule",
            r"tmr\.tdl:1: .*\+CONTEXT.* the first holds",
            {"k ran": 1, "k sat": 0, "kim sat": 1},
        ),
    ],
)
def test_readings(model, name, warning, readings):
    with (
        pytest.warns(headway.GrammarWarning, match=warning)
        if warning
        else warnings.catch_warnings(action="error")
    ):
        parser = headway.load(model(name))
    assert {t: len(parser.parse(t, n=0, strict=True).analyses) for t in readings} == readings


def test_a_root_still_tests_the_signs_that_have_its_feature(model, tmp_path):
    model("root-type-inference")
    with (tmp_path / "rules.tdl").open("a") as file:
        file.write('odd := clause & [ CAT s, MOOD "odd", ARGS < [ CAT n ], [ CAT v ] > ].')
    result = headway.Parser(compiled(tmp_path / "config.tdl")).parse("kim ran", n=0)
    assert {a.derivation.daughters[0].entity for a in result.analyses} == {"nv", "nv-fragment"}


@pytest.mark.parametrize(
    ("name", "options", "sentences"),
    [
        ("icons-unbound-in-generation", [], ["Ran dogs"]),
        ("name-case", [], ["McKayga ran"]),
        ("vpm-default-in-generation", [], ["Dogs ran"]),
        ("subsumption-test-flag", [], ["Dogs running"]),
        ("subsumption-test-flag", ["--disable-subsumption-test"], ["Dogs ran", "Dogs running"]),
    ],
)
def test_sentences(model, name, options, sentences):
    assert ace(model(name), given(name), "-e", *options) == sentences


def test_without_its_constraint_a_meaning_has_both_orders(model):
    name = "icons-unbound-in-generation"
    meaning = given(name).replace("ICONS: < u5 focus x4 > ", "")
    assert ace(model(name), meaning, "-e") == ["Dogs ran", "Ran dogs"]


@pytest.mark.parametrize(
    ("config", "written"),
    [("config.tdl", ['"_dog_n_rel"', '"_run_v_rel"']), ("config-semi.tdl", ["_dog_n", "_run_v"])],
)
def test_predicates_are_spelled_out_where_there_is_no_sem_i(model, config, written):
    path = model("predicate-spelling", config)
    (meaning,) = ace(path, "dogs ran", "-Tq")
    assert all(f"[ {predicate}<" in meaning for predicate in written)
    assert [r.predicate for r in simplemrs.decode(meaning).rels] == ["_dog_n", "_run_v"]
    assert ace(path, meaning, "-e") == ["Dogs ran"]
