import json
import unicodedata

import pytest
from delphin import commands, derivation, itsdb, tsdb, util
from delphin.codecs import dmrspenman, eds, mrsjson, simpledmrs, simplemrs
from hypothesis import given
from hypothesis import strategies as st

import headway
from headway.output.formats import FORMATS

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
    assert FORMATS["jsonl"].render(text, result) == wanted + "\n"


@given(st.text(st.characters(categories=["L", "So"]), min_size=1, max_size=8))
def test_any_letters_come_back_from_the_core(small, word):
    token = headway.Token(word, 0, 1)
    (back,) = small.tokenize(headway.Sentence("x", (token,))).tokens
    assert back.form == unicodedata.normalize("NFC", word)
