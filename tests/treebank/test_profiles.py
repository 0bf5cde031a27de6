import gzip
import re

import pytest
from delphin import tsdb
from hypothesis import given
from hypothesis import strategies as st
from support import write_profile

import headway
from headway.treebank.profiles import _unescape_field, read_gold
from headway.treebank.replay import replay
from headway.treebank.tokenized import from_yy


@given(st.text("ab@\\sn\n"))
def test_fields_are_unescaped_as_pydelphin_escapes_them(text):
    assert _unescape_field(tsdb.escape(text)) == text


def test_replay_rebuilds_a_tree_or_says_why_not(small, small_model, tmp_path):
    udf = small.parse("the dogs bark").analyses[0].udf
    trees = [
        udf,
        udf.replace("plural-present", "singular-present"),
        udf.replace("dog_n", "cow_n"),
        "(root (",
    ]
    profile = write_profile(tmp_path / "gold", [("the dogs bark", tree, "") for tree in trees])
    good, clashing, unknown, malformed = (replay(small_model, gold) for gold in read_gold(profile))
    assert good.analyses[0].udf == udf
    assert clashing.error.startswith("subject-head fails at CONT.HOOK.INDEX.NUM")
    assert unknown.error == "the grammar has no entry cow_n"
    assert malformed.error.startswith(f"{profile / 'result'}:4: ")


def test_tables_may_be_compressed(tmp_path):
    profile = write_profile(tmp_path / "gold", [("a@b", "tree", "mrs")])
    (profile / "item.gz").write_bytes(gzip.compress((profile / "item").read_bytes()))
    (profile / "item").unlink()
    assert [(gold.id, gold.text, gold.udf) for gold in read_gold(profile)] == [("1", "a@b", "tree")]


@pytest.mark.parametrize(
    ("table", "content", "message"),
    [
        ("item", b"1@a\n2@b@c\n", "item:2: expected 2 fields, not 3"),
        ("result", b"7@x@y\n", "result:1: parse 7 belongs to no item"),
        ("item", b"\x1f\x8b\x08broken", "item:1: cannot read the file"),
        ("relations", b"other:\n  i-id :integer\n", "the schema has no table item"),
    ],
)
def test_a_damaged_profile_is_named(tmp_path, table, content, message):
    profile = write_profile(tmp_path / "gold", [("a", "tree", "mrs")])
    (profile / table).write_bytes(content)
    with pytest.raises(headway.HeadwayError, match=message):
        list(read_gold(profile))


@pytest.mark.filterwarnings("ignore::headway.GuessWarning")
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_tables_are_read_as_people_save_them(tmp_path, encoding):
    profile = write_profile(tmp_path / "gold", [("Zoë’s", "tree", "mrs")])
    clean = list(read_gold(profile))
    for path in profile.iterdir():
        path.write_text(
            path.read_text(encoding="utf-8").rstrip(), encoding=encoding, newline="\r\n"
        )
    assert list(read_gold(profile)) == clean


def add_tables(profile, **tables):
    """Add or replace tables, each given as its columns and then its rows."""
    schema = tsdb.read_schema(profile)
    for name, (columns, *rows) in tables.items():
        schema[name] = [tsdb.Field(column, ":string") for column in columns.split()]
        (profile / name).write_text("".join(f"{row}\n" for row in rows))
    tsdb.write_schema(profile, schema)
    return profile


def test_only_the_last_preferred_results_are_gold(tmp_path):
    profile = write_profile(tmp_path / "gold", [(text, "", "") for text in "abc"])
    results = [
        "parse-id result-id derivation mrs",
        *(f"{p}@{r}@{p}.{r}@" for p in "123" for r in "01"),
    ]
    add_tables(profile, result=results, preference=["parse-id t-version result-id"])
    assert len(list(read_gold(profile))) == 6
    add_tables(
        profile,
        preference=["parse-id t-version result-id", "1@1@0", "1@2@1", "2@1@0"],
        tree=["parse-id t-version", "1@2", "2@2"],
    )
    assert [gold.udf for gold in read_gold(profile)] == ["1.1"]


def test_a_virtual_profile_lists_others(tmp_path):
    for name in "ab":
        write_profile(tmp_path / name, [(name, "tree", "mrs")])
    (tmp_path / "both").mkdir()
    (tmp_path / "both/virtual").write_text('"b"\n"a"\n')
    assert [gold.text for gold in read_gold(tmp_path / "both")] == ["b", "a"]
    (tmp_path / "both/virtual").write_text('"a"\n"both"\n')
    with pytest.raises(headway.HeadwayError, match="virtual:2: virtual profiles list each other"):
        list(read_gold(tmp_path / "both"))


@pytest.mark.parametrize(
    "leaf",
    [
        '("{}")',
        '("{}" 0 1)',
        '("{}" 7 "token [ +FORM \\"x\\" ]")',
        '("{}" 7 "*top*")',
    ],
)
def test_derivations_as_other_parsers_store_them(small_file, tmp_path, leaf):
    verb = f"(4 past 0,5 1 2 (5 sleep_v -1,25e-2 1 2 {leaf.format('slept')}))"
    udf = f"(1 subject-head 1,5 0 2 (2 kim 0 0 1 {leaf.format('kim')}) {verb})"
    ((_, result),) = headway.replay(
        small_file, [write_profile(tmp_path / "p", [("Kim slept", udf, "")])]
    )
    assert result.status == "parsed"


def test_training_and_evaluation_read_tokens_from_the_profile(small, small_file, tmp_path):
    line = '(1, 0, 1, <0:1>, 1, "Kim" "K", 0, "null") (2, 1, 2, <2:3>, 1, "sleep" "z", 0, "past")'
    best = small.parse(from_yy(line)).analyses[0]
    profile = write_profile(tmp_path / "gold", [("K z", best.udf, best.simplemrs)])
    add_tables(profile, item=["i-id i-input i-tokens", f"1@K z@{line}"])
    headway.train(small_file, [profile], tmp_path / "out.hw")
    assert headway.evaluate(tmp_path / "out.hw", [profile])["accuracy"][-1]["exact"] == 100


def test_gold_without_offsets_is_scored_only_by_its_trees(small, small_file, tmp_path):
    best = small.parse("Kim slept").analyses[0]
    items = [("Kim slept", best.udf, re.sub(r"<\d+:\d+>", "", best.simplemrs))]
    tables = headway.evaluate(small_file, [write_profile(tmp_path / "gold", items)])
    assert (tables["accuracy"][-1]["EDM"], tables["accuracy"][-1]["exact"]) == (None, 100)
    assert "no character offsets" in tables["notes"][0]["note"]
