import gzip
import json
import shutil
from pathlib import Path

import pytest
from delphin import itsdb
from support import compiled, small_grammar

import headway
from headway.cli.main import main
from headway.treebank.profiles import read_gold, read_table
from headway.workbench import saving
from headway.workbench.decisions import Decision
from headway.workbench.treebanking import Treebank

TEXT = """Kim saw the dog in the park
the dog@ barks
*the dogs barks
Sandy chased the cats with the telescope in New York

the old dog slept
"""
LOW = Decision(4, 5, ("noun-preposition",))


@pytest.fixture
def treebank(small, tmp_path):
    """Items 1, 4 and 5 are accepted, and 3 is rejected."""
    (tmp_path / "suite.txt").write_text(TEXT)
    opened = Treebank(tmp_path / "suite.txt")
    for identifier, decisions in (("1", [LOW]), ("4", []), ("5", [])):
        opened.accept(small, opened.item(identifier), decisions)
    opened.reject(small, opened.item("3"))
    return opened


def verdicts(path):
    return {
        item.id: item.verdict for item in Treebank(path).items.values() if item.verdict != "open"
    }


def changed_grammar(folder, old="", new="", **additions):
    config = small_grammar(folder, **additions)
    lexicon = folder / "lexicon.tdl"
    lexicon.write_text(lexicon.read_text().replace(old, new))
    return config


def test_pydelphin_reads_the_profile_in_fftbs_conventions(treebank):
    suite = itsdb.TestSuite(treebank.path)
    assert [(row["i-id"], row["i-wf"]) for row in suite["item"]][1:3] == [(2, 1), (3, 0)]
    parses = {row["parse-id"]: row["i-id"] for row in suite["parse"]}
    assert {parses[row["parse-id"]]: row["t-active"] for row in suite["tree"]} == {
        1: 1,
        3: 0,
        4: 1,
        5: 1,
    }
    for table in ("preference", "result"):
        assert {parses[row["parse-id"]]: row["result-id"] for row in suite[table]} == {
            1: 0,
            4: 0,
            5: 0,
        }
    first, *rest = suite["decision"]
    columns = ("d-state", "d-type", "d-key", "d-start", "d-end")
    assert [first[column] for column in columns] == [1, 2, "noun-preposition", 4, 5]
    assert {(parses[row["parse-id"]], row["d-type"]) for row in rest} == {(4, 7)}
    assert "in_np" in suite["result"][0]["derivation"]
    assert len(suite["run"]) == 1


def test_it_opens_where_it_was_left(treebank, small):
    again = Treebank(treebank.path.with_suffix(".txt"))
    assert (again.item(None).id, again.item(None).sentence.text) == ("2", "the dog@ barks")
    assert list(again.decisions(small, again.item("1"))) == [LOW]
    again.accept(small, again.item("1"), [LOW._replace(holds=False)])
    again.reject(small, again.item("4"))
    assert {gold.id: "in_vp" in gold.udf for gold in read_gold(again.path)} == {
        "1": True,
        "5": False,
    }
    with pytest.raises(headway.HeadwayError, match="no analysis remains"):
        again.accept(small, again.item("2"), [])
    treebank.path.with_suffix(".txt").write_text("Kim slept")
    with pytest.raises(headway.HeadwayError, match="has other sentences"):
        Treebank(treebank.path.with_suffix(".txt"))


@pytest.mark.parametrize("verdict", ["accepted", "rejected"])
@pytest.mark.parametrize("tables_written", range(5))
def test_a_save_that_is_cut_short_leaves_a_valid_profile_and_is_finished(
    treebank, small, monkeypatch, tables_written, verdict
):
    replace_rows, calls = saving._replace_rows, []

    def dying(*arguments):
        if len(calls) == tables_written:
            raise KeyboardInterrupt
        calls.append(replace_rows(*arguments))

    item = treebank.item("3" if verdict == "accepted" else "1")
    item = type(item)(item.id, headway.Sentence("Kim slept"), item.parse_id)
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(saving, "_replace_rows", dying)
        treebank.accept(small, item, []) if verdict == "accepted" else treebank.reject(small, item)
    results, preferences = (
        {row["parse-id"] for row in read_table(treebank.path, name)}
        for name in ("result", "preference")
    )
    assert preferences <= results
    assert verdicts(treebank.path)[item.id] == verdict
    assert not list(treebank.path.glob("*journal*"))


def test_the_first_version_of_the_journal_is_read(treebank):
    rows = {"tree": [{"t-version": 1, "t-active": "0"}], "preference": [], "result": []}
    change = {"version": 1, "parse-id": "1", "rows": rows}
    (treebank.path / "headway-journal.json").write_text(json.dumps(change))
    assert verdicts(treebank.path)["1"] == "rejected"


def test_a_gzipped_skeleton_gains_the_tables_that_it_lacks(small, tmp_path):
    (tmp_path / "relations").write_text("item:\n  i-id :integer :key\n  i-input :string\n")
    (tmp_path / "item.gz").write_bytes(gzip.compress(b"10@Kim slept\n20@Sandy slept\n"))
    opened = Treebank(tmp_path)
    opened.accept(small, opened.item("20"), [])
    assert [gold.text for gold in read_gold(tmp_path)] == ["Sandy slept"]
    assert itsdb.TestSuite(tmp_path)["parse"][0]["i-id"] == 20


def test_the_most_ambiguous_items_can_come_first(treebank, small):
    treebank.put_least_confident_first(small)
    assert list(treebank.items)[:3] == ["4", "1", "5"]


def test_training_learns_the_choices(small, small_file, tmp_path):
    texts = [f"Kim saw the {noun} in the park" for noun in ("dog", "cat", "child", "city")]
    for name in ("noun-preposition", "verb-preposition"):
        (tmp_path / f"{name}.txt").write_text("\n".join(texts * 3))
        opened = Treebank(tmp_path / f"{name}.txt")
        for item in list(opened.items.values()):
            opened.accept(small, item, [Decision(4, 5, (name,))])
        headway.train(small_file, [opened.path], tmp_path / f"{name}.hw")
        best = headway.load(tmp_path / f"{name}.hw").parse("Sandy saw the watch in the city")
        assert ("in_np" in best.analyses[0].udf) == (name == "noun-preposition")


def test_an_update_with_the_same_grammar_needs_only_the_decisions(treebank, small_file, tmp_path):
    before = {gold.id: gold.udf for gold in read_gold(treebank.path)}
    shutil.copytree(treebank.path, tmp_path / "old")
    (treebank.path / "result").write_text("")
    updates = headway.update(small_file, treebank.path, tmp_path / "new", jobs=2)
    assert [own.status for own in updates] == ["settled", "open", "rejected", "settled", "settled"]
    assert {gold.id: gold.udf for gold in read_gold(tmp_path / "new")} == before
    assert headway.compare(tmp_path / "old", tmp_path / "new")["changes"] == []


def test_an_update_says_what_a_change_did(treebank, tmp_path, capsys):
    config = changed_grammar(
        tmp_path / "g",
        "in_np := noun-preposition",
        "in_np := verb-preposition",
        lexicon='old_2 := adjective-word & [ ORTH < "old" >, KEY.PRED "_old_a_2_rel" ].',
    )
    before = {gold.id: gold.udf for gold in read_gold(treebank.path)}
    assert main(["update", "-m", str(config), str(treebank.path), "-o", str(tmp_path / "new")]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert lines[0] == "1: misfit (noun-preposition over 4–5): Kim saw the dog in the park"
    assert "5: ambiguous (2 analyses remain): the old dog slept" in lines
    assert lines[-1].startswith("5 items: ")
    # The old tree is result 0, but only a treebanker can prefer it again.
    results = {row["parse-id"]: row["derivation"] for row in read_table(tmp_path / "new", "result")}
    assert results["5"] == before["5"]
    assert list(read_gold(tmp_path / "new")) == []
    assert list(Treebank(tmp_path / "new").item("1").decisions) == [LOW]


def test_a_treebank_with_no_decisions_is_updated_by_its_trees(treebank, small_file, tmp_path):
    (treebank.path / "decision").write_text("")
    headway.update(small_file, treebank.path, tmp_path / "new")
    assert [g.udf for g in read_gold(tmp_path / "new")] == [g.udf for g in read_gold(treebank.path)]


def test_the_older_kinds_of_decision_are_read():
    def read(state, kind, key):
        row = {"d-state": state, "d-type": kind, "d-key": key, "d-start": "1", "d-end": "3"}
        return Decision.from_row(row, ("1", "2"))

    assert read("1", "3", "HD-CMP_U_C") == Decision(1, 3, ("hd-cmp_u_c",))
    assert read("2", "2", "v_np_le") == Decision(1, 3, ("v_np_le",), holds=False)
    assert read("1", "7", "a@b") == Decision(1, 3, ("a", "b"), is_whole_chain=True)
    assert read("4", "3", "a") is read("1", "1", "NP") is None


@pytest.fixture
def run_of(treebank, tmp_path):
    def run_of(name, *change, options=("--strict",)):
        model, config = tmp_path / f"{name}.hw", changed_grammar(tmp_path / f"{name}-g", *change)
        compiled(config).store.save(model)
        arguments = ["-m", model, "-n", 0, *options, treebank.path, "-f", "profile", "-o"]
        assert main(["parse", *map(str, arguments), str(tmp_path / name)]) == 0
        return str(tmp_path / name)

    return run_of


def test_comparing_finds_changed_readings_and_changed_meanings(run_of, capsys):
    old, same = run_of("old"), run_of("same", options=())
    meaning, fewer = (
        run_of("meaning", "_old_a_1", "_old_a_2"),
        run_of("fewer", '"with" >', '"by" >'),
    )
    assert main(["compare", old, same]) == 0
    assert "No item has changed" in capsys.readouterr().out
    assert main(["compare", old, meaning, "-f", "jsonl"]) == 1
    records = [json.loads(line) for line in capsys.readouterr().out.splitlines()]
    (change,) = (record for record in records if record["table"] == "changes")
    assert [change[key] for key in ("id", "new_readings", "mrs_lost", "mrs_gained")] == [
        "5",
        1,
        1,
        1,
    ]
    tables = headway.compare(old, fewer)
    assert [(c["id"], c["old_readings"], c["new_readings"]) for c in tables["changes"]] == [
        ("4", 5, 0)
    ]
    summary = {row["measure"]: (row["old"], row["new"]) for row in tables["summary"]}
    assert (summary["coverage, %"], summary["overgeneration, %"]) == ((75, 50), (0, 0))
    assert main(["compare", old, fewer, "-f", "html"]) == 1
    assert "<td>Sandy chased the cats" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("old", "new", "is_changed"),
    [("x4", "x99", False), ("INDEX: e2", "INDEX: x4", True), ("TENSE: past", "TENSE: pres", True)],
)
def test_only_the_names_of_variables_make_no_difference(run_of, tmp_path, old, new, is_changed):
    first = Path(run_of("first"))
    shutil.copytree(first, tmp_path / "second")
    text = (first / "result").read_text()
    assert old in text
    (tmp_path / "second/result").write_text(text.replace(old, new))
    assert bool(headway.compare(first, tmp_path / "second")["changes"]) == is_changed
