import gzip

import pytest
from delphin import tsdb
from hypothesis import given
from hypothesis import strategies as st
from support import write_profile

import headway
from headway.treebank.profiles import _unescape_field, read_gold
from headway.treebank.replay import replay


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
