"""What ACE accepts is accepted, with a warning where the grammar is doubtful."""

import shutil
import warnings
from pathlib import Path

import pytest
from support import compiled, small_grammar

import headway

BLOCK = ':begin :config.\n:include "more".\n:end :config.'
INSTANCE = ':begin :instance.\n:include "more".\n:end :instance.'
# What each case adds to the tiny grammar's files, the setting that it drops, and its warning.
CASES = {
    "config block": ({"config": BLOCK, "more": "quickcheck-code := qcc.tdl."}, "", None),
    "setting in a config block": (
        {"config": BLOCK, "more": "orth-path := STEM."},
        "orth-path",
        None,
    ),
    "feature introduced twice": (
        {"types": "a := *top* & [ F string ].\nb := *top* & [ F string ]."},
        "",
        r"types\.tdl:\d+: .* F",
    ),
    "last setting unfinished": ({"config": "maxent-model := m.mem.s"}, "", r"config\.tdl:23: "),
    "quick check as an instance": (
        {
            "config": f"quickcheck-instance := qc.\n{INSTANCE}",
            "more": 'qc := *top* & [ ARGS.CAT "0" ].',
        },
        "quickcheck-code",
        None,
    ),
    "stray full stop": ({"types": "a := *top*.\n.\nb := *top*."}, "", r"types\.tdl:17: "),
    "three daughters": (
        {"rules": "nnv := sign & [ CAT s, ARGS < [ CAT n ], [ CAT n ], [ CAT v ] > ]."},
        "",
        None,
    ),
    "trailing comma": ({"types": "a := *top* & [ F string, ]."}, "", r"types\.tdl:16: "),
    "undefined root": (
        {"config": "parsing-roots := root nosuch."},
        "",
        r"config\.tdl:23: .*nosuch",
    ),
    "unused instance that clashes": (
        {"top": INSTANCE, "more": "x := sign & [ ARGS < sign >, ARGS < > ]."},
        "",
        r"more\.tdl:1: x ",
    ),
    "missing include": ({"types": ':include "absent".'}, "", r"types\.tdl:16: .*absent.* missing"),
    "missing irregular forms": (
        {"config": "irregular-forms := no.tab."},
        "",
        r"no\.tab is missing",
    ),
    "redefinition": ({"types": "n := cat."}, "", r"types\.tdl:16: .*replaces .*types\.tdl:12"),
    "setting that ACE obeys": ({"config": "cleanup-rules := x."}, "", "ignores cleanup-rules"),
    "feature of an entry that no type introduces": (
        {"lex": 'ran := sign & [ STEM < "ran" >, CAT v, KEY.NOSUCH v ].'},
        "",
        r"lex\.tdl:3: .*(NOSUCH.* is ignored|replaces)",
    ),
    "nested comments": ({"types": "#| a #| b := missing. |# c |#"}, "", None),
    "symbol": ({"lex": 'bo := sign & [ STEM < "bo" >, CAT n, KEY.PRED \'bo_rel ].'}, "", None),
    "old docstring": ({"types": 'a := *top* & "It has an F." [ F string ].'}, "", None),
    "odd names": (
        {"types": "a/b := cat. o'c := a/b. 5%$ := o'c. r&d := 5%$. u.s := cat. us := u.s."},
        "",
        None,
    ),
    "type in the config": (
        {
            "config": ":begin :type.\nadj := cat.\n:end :type.",
            "lex": 'a := sign & [ STEM < "a" >, CAT adj ].',
        },
        "",
        None,
    ),
    **{
        f"default {name}": ({}, name, None)
        for name in ("list-type", "cons-type", "null-type", "diff-list-type")
    },
}


@pytest.mark.parametrize("name", CASES)
def test_kim_ran(tmp_path, name):
    additions, dropped, warning = CASES[name]
    shutil.copytree(Path(__file__).parents[1] / "data/tiny", tmp_path, dirs_exist_ok=True)
    config = tmp_path / "config.tdl"
    kept = (line for line in config.read_text().splitlines(True) if line.split()[0] != dropped)
    config.write_text("".join(kept))
    for stem, text in additions.items():
        with (tmp_path / f"{stem}.tdl").open("a") as file:
            file.write(text)
    with (
        pytest.warns(headway.GrammarWarning, match=warning)
        if warning
        else warnings.catch_warnings(action="error")
    ):
        parser = headway.Parser(compiled(config))
    assert [parser.parse(text, strict=True).status for text in ("kim ran", "ran kim")] == [
        "parsed",
        "no_parse",
    ]


def test_a_short_line_of_irregular_forms_is_passed_over(tmp_path):
    config = small_grammar(tmp_path, irregs="went go\nkine plural cat")
    with pytest.warns(headway.GrammarWarning, match=r"irregs\.tab:17: expected: form, rule, stem"):
        parser = headway.Parser(compiled(config))
    assert parser.parse("the kine slept").status == "parsed"


def test_irregular_forms_may_leave_out_the_suffix_of_their_rule(tmp_path):
    config = small_grammar(tmp_path, config="irregular-form-rule-suffix := AL.")
    (tmp_path / "irregs.tab").write_text("kine plur cat\n")
    assert headway.Parser(compiled(config)).parse("the kine barked").status == "parsed"


@pytest.mark.parametrize(
    ("setting", "constraints"), [("qeq", ["qeq"]), ("leq", ["leq"]), ("none", [])]
)
def test_the_constraint_on_the_top_handle(tmp_path, setting, constraints):
    config = small_grammar(tmp_path, config=f"invent-ltop := t. top-hcons-type := {setting}.")
    mrs = headway.Parser(compiled(config)).parse("Kim slept").mrs
    assert mrs.top not in {relation.label for relation in mrs.rels}
    assert [c.relation for c in mrs.hcons if c.hi == mrs.top] == constraints


def lines_of_error(config):
    with pytest.raises(headway.GrammarError) as raised:
        compiled(config)
    return [Path(line.partition(": ")[0]).name for line in str(raised.value).splitlines()]


def test_many_faults_are_reported_in_one_run(tmp_path):
    syntax = small_grammar(
        tmp_path / "a", types="a := [ .\nb := *top*.\nc := < .", lexicon="d := [ ."
    )
    assert lines_of_error(syntax) == ["types.tdl:193", "types.tdl:195", "lexicon.tdl:40"]
    entries = small_grammar(tmp_path / "b", lexicon="a := name.\nb := name & count-noun.")
    assert lines_of_error(entries) == ["lexicon.tdl:40", "lexicon.tdl:41"]


def test_the_configuration_is_checked_before_the_grammar_is_read(tmp_path):
    settings = "cfg-max-tries := many.\nvariable-property-mapping := absent.vpm."
    config = small_grammar(tmp_path, config=settings, types="a := [ .")
    assert lines_of_error(config) == ["config.tdl:21", "config.tdl:22"]
