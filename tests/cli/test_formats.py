import json
import os
import re
import shutil
import threading
import unicodedata
from datetime import datetime
from operator import attrgetter

import penman
import pytest
from delphin import commands, derivation, dmrs, itsdb, tsdb, util
from delphin.codecs import dmrspenman, eds, mrsjson, simpledmrs, simplemrs
from hypothesis import given
from hypothesis import strategies as st
from support import RELATIONS, scrambled, small_grammar, write_profile

import headway
from headway.generation.reading import read_mrs
from headway.output.formats import FORMATS
from headway.semantics.graphs import write_graph

TEXT = "the dogs slept\n\nKim slept"
AWKWARD = "Kim a<b>c]\\ d@e&f' 😀 slept"


@pytest.mark.parametrize(
    ("name", "codec"),
    [
        ("simplemrs", simplemrs),
        ("mrs-json", mrsjson),
        ("dmrs", simpledmrs),
        ("eds", eds),
        ("penman", dmrspenman),
    ],
)
def test_pydelphin_reads_each_semantic_format(output, name, codec):
    first, blank, _, awkward = output(f"{TEXT}\n{AWKWARD}", "-f", name).splitlines()
    assert {p.predicate for p in codec.decode(first).predications} == {
        "_the_q",
        "_dog_n_1",
        "_sleep_v_1",
    }
    assert blank == ""
    assert {p.carg for p in codec.decode(awkward).predications} >= {"Kim", "d@e&f'", "😀"}


def test_derivations_and_labelled_trees(output):
    assert derivation.from_string(output(TEXT, "-f", "derivation").splitlines()[0]).entity == "root"
    first, *_, awkward = output(f"{TEXT}\n{AWKWARD}", "-f", "tree").splitlines()
    assert first == '("S" ("NP" ("DET" ("the")) ("N" ("dogs"))) ("VP" ("slept")))'
    assert util.SExpr.parse(awkward).data[2] == ["?", ["a<b>c]\\"]]


def test_several_analyses_are_set_apart_by_sentence(output):
    lines = output("Kim saw it in the park\nKim saw the dog in the park", "-f", "tree", "-n", 5)
    assert [len(block.splitlines()) for block in lines.split("\n\n")] == [1, 2, 0]


def test_pydelphin_opens_a_written_profile(output, parse, run, small_file, tmp_path):
    text, path = f"{TEXT}\n{AWKWARD}", tmp_path / "profile"
    output(text, "-f", "profile", "-o", path)
    items, records = list(itsdb.TestSuite(path).processed_items()), parse(text)
    assert [item["i-input"] or "" for item in items] == text.split("\n")
    assert [item["comment"] for item in items] == [record["status"] for record in records]
    assert [[r["mrs"] for r in item["results"]] for item in items] == [
        [r["mrs"] for r in record["results"]] for record in records
    ]
    assert (
        json.loads(run("replay", "-m", small_file, path)[1].splitlines()[0])["status"] == "parsed"
    )

    code, _, err = run("parse", "-m", small_file, tmp_path / "in.txt", "-f", "profile", "-o", path)
    assert (code, "already exists" in err) == (1, True)


def test_the_input_is_never_overwritten(run, small_file, tmp_path):
    (path := tmp_path / "in.txt").write_text(TEXT)
    assert run("parse", "-m", small_file, path, "-o", path)[0] == 1
    assert path.read_text() == TEXT


@pytest.mark.parametrize(
    ("text", "answer"),
    [
        ("Kim slept", "The sentence parses."),
        ("Kim zorps", 'The lexicon has a gap: no entry for "zorps".'),
        (
            "the dogs barks",
            'subject-head, over "the dogs barks":\n  at CONT.HOOK.INDEX.NUM, sg clashes with pl',
        ),
        ("", "rejected: the line has no words"),
    ],
)
def test_explain(run, trained_file, text, answer):
    assert answer in run("explain", "-m", trained_file, text)[1]


def test_a_profile_has_the_standard_schema(output, tmp_path):
    output("Kim slept\nKim zorp\n", "--strict", "-f", "profile", "-o", tmp_path / "out")
    rows = commands.select(
        "i-input readings error where i-wf = 1 or i-length = 2", tmp_path / "out"
    )
    assert list(rows) == [
        ("Kim slept", "1", None),
        ("Kim zorp", "0", 'lexicon: no entry for "zorp"'),
    ]
    assert {"run", "preference", "tree", "decision", "edge"} < tsdb.read_schema(
        tmp_path / "out"
    ).keys()


@given(st.text(st.characters() | st.sampled_from('"\\\x85\u2028\u2029\ud800’')), st.text())
def test_jsonl_is_what_the_standard_library_writes_but_has_no_line_breaks(text, udf):
    result = headway.Result(text, "parsed", None, (headway.Analysis(udf, text, -0.5),))
    wanted = json.dumps({"id": text, **result.to_dict()}, ensure_ascii=False)
    for line_break in "\x85\u2028\u2029":
        wanted = wanted.replace(line_break, json.dumps(line_break)[1:-1])
    assert FORMATS["jsonl"].encode(text, result) == f"{wanted}\n".encode(errors="replace")


@given(st.text(st.characters(categories=["L", "So"]), min_size=1, max_size=8))
def test_any_letters_come_back_from_the_core(small, word):
    token = headway.Token(word, 0, 1)
    (back,) = small.tokenize(headway.Sentence("x", (token,))).tokens
    assert back.form == unicodedata.normalize("NFC", word)


@pytest.mark.parametrize("codec", ["simpledmrs", "dmrspenman", "eds"])
@pytest.mark.parametrize(
    "word", ["a/b", "%2f", "100%", "a b", "(x)", "a\u2003b", "~#'=", 'a"b\\', 'a"']
)
def test_a_graph_is_read_as_it_was_written(small, codec, word):
    given = small.parse("Kim saw the dog").mrs
    for relation in given.rels:
        if relation.carg:
            relation.args["CARG"] = word
        elif "dog" in relation.predicate:
            relation.predicate = f"_{word}/nn_u_unknown"
    found = read_mrs(write_graph(given, codec))
    assert [(r.predicate, r.carg) for r in sorted(found.rels, key=attrgetter("predicate"))] == [
        (r.predicate, r.carg) for r in sorted(given.rels, key=attrgetter("predicate"))
    ]


def test_penman_keeps_the_nodes_that_the_top_does_not_reach():
    relations = (
        "[ _rain_v_1<0:4> LBL: h1 ARG0: e2 ] [ _a_q<5:6> LBL: h3 ARG0: x4 RSTR: h5 ] "
        "[ _b_n<7:8> LBL: h6 ARG0: x4 ]"
    )
    given = simplemrs.decode(
        f"[ TOP: h0 INDEX: e2 RELS: < {relations} > HCONS: < h0 qeq h1 h5 qeq h6 > ]"
    )
    written = write_graph(given, "dmrspenman")
    assert len(penman.decode(written).instances()) == 3
    assert len(dmrs.from_mrs(read_mrs(written)).links) == 1


def test_penman_with_comments(output):
    graphs = penman.loads(output("Kim slept\nthe dogs bark\n", "-f", "penman-comments"))
    assert [g.metadata for g in graphs] == [
        {"id": "1", "snt": "Kim slept"},
        {"id": "2", "snt": "the dogs bark"},
    ]


@pytest.mark.parametrize("command", ["parse", "replay"])
def test_a_profile_keeps_its_items_and_gets_its_times(run, small, small_file, tmp_path, command):
    results = small.pipe(["Kim slept", "the dogs bark"])
    items = [(r.text, r.analyses[0].udf, r.analyses[0].simplemrs) for r in results]
    given = write_profile(tmp_path / "in", items)
    more = "  i-wf :integer\n  i-comment :string\n  i-date :date\n\nparse:"
    (given / "relations").write_text(RELATIONS.replace("\nparse:", more))
    (given / "item").write_text("1@Kim slept@1@a\\sb@1-may-2020\n2@the dogs bark@0@odd@\n")
    assert run(command, "-m", small_file, given, "-f", "profile", "-o", tmp_path / "out")[0] == 0
    written = tsdb.Database(tmp_path / "out")
    assert list(written.select_from("item", ["i-wf", "i-comment", "i-date"])) == [
        ("1", "a@b", "1-may-2020"),
        ("0", "odd", None),
    ]
    times = written.select_from("parse", ["total", "tcpu"], cast=True)
    assert all(time >= 0 for row in times for time in row)
    ((start, end),) = written.select_from("run", ["start", "end"], cast=True)
    assert start <= end <= datetime.now()


@pytest.mark.parametrize(
    ("text", "lines"),
    [
        ("the old dogs barks", ['"dogs" and "barks" do not fit. The fault is in number.']),
        ("Kim xyzzy slept", ["Its status is fragments.", "No rule joins these parts:"]),
    ],
)
def test_explain_names_the_words_and_the_feature(trained, text, lines):
    explanation = headway.explain(trained, text)
    assert all(line in explanation for line in lines), explanation


def test_explain_agrees_with_the_status_of_parse(trained):
    for result in trained.pipe(scrambled(40, seed=3)):
        wanted = "parses." if result.status == "parsed" else f"Its status is {result.status}."
        assert wanted in headway.explain(trained, result.text)
    assert headway.explain(headway.load(), "He didnt see `a b`.") == "The sentence parses."


def test_a_lost_sharing_is_not_called_a_clash():
    repair = headway.Repair("rule", 0, 3, "INDEX.PNG", "png", "png", (0, 1))
    assert repair.describe("Kim") == 'rule over "Kim": the value at INDEX.PNG cannot be shared'


def test_a_result_is_shown_in_one_short_line(small):
    result = small.parse("Kim saw the dog" + " in the park" * 4, n=0)
    assert repr(result).endswith("…': parsed, 42 analyses>") and len(repr(result)) < 100
    assert repr(result.analyses[0]) == "<Analysis: score 0.0, 0 repairs>"


@pytest.mark.parametrize("command", ["parse", "generate", "replay"])
def test_help_says_what_each_format_is(run, capsys, command):
    with pytest.raises(SystemExit):
        run(command, "--help")
    text = capsys.readouterr().out
    for name in re.search(r"-f \{(.*?)\}", text)[1].split(","):
        assert re.search(rf"^  {name} +\w+\W.", text, re.MULTILINE), name


def test_progress_has_a_total_a_time_left_and_a_summary(run, small_file, tmp_path, monkeypatch):
    monkeypatch.setattr("headway.support.progress._SECONDS_BETWEEN_LINES", -1)
    monkeypatch.setattr("threading.Thread.start", threading.Thread.run)
    (tmp_path / "in").write_text("Kim slept\n\nSandy slept\n")
    err = run("parse", "-m", small_file, tmp_path / "in", "-o", tmp_path / "out")[2]
    assert re.search(r"Parsing: 2 of 3, [\d.]+ s left", err)
    assert re.search(r"3 lines in [\d.]+ s: 2 parsed, 1 rejected.\n$", err)


@pytest.mark.parametrize("command", ["compile", "train"])
def test_writing_a_model_leaves_its_readers_alone(run, small_file, profile, tmp_path, command):
    parser = headway.load(path := shutil.copy(small_file, tmp_path / "model.hw"))
    wanted, mapped = parser.parse("Kim slept"), os.stat(path).st_ino
    given = [small_grammar(tmp_path)] if command == "compile" else ["-m", small_file, profile]
    assert run(command, *given, "-o", path)[0] == 0
    assert os.stat(path).st_ino != mapped and parser.parse("Kim slept") == wanted
