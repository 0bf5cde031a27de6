import json
import re
import subprocess
import sys

import pytest
from support import small_grammar


def test_standard_input_is_parsed_with_the_built_in_model():
    command = [sys.executable, "-m", "headway", "parse"]
    done = subprocess.run(command, input=b"Spring has come.\n", capture_output=True, check=True)
    assert json.loads(done.stdout)["status"] == "parsed"


def test_parsing_waits_for_no_large_library_to_load():
    command = [sys.executable, "-X", "importtime", "-m", "headway", "parse"]
    done = subprocess.run(command, input="Kim slept.\n", capture_output=True, check=True, text=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "headway.parser" in imported
    assert not imported & {"numpy", "scipy", "networkx", "sklearn", "delphin", "joblib", "torch"}


def test_a_terminal_gets_a_tree_with_its_relations(run, small_file, tmp_path, monkeypatch):
    (tmp_path / "in.txt").write_text("Kim \x1b slept")
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    _, out, _ = run("parse", "-m", small_file, tmp_path / "in.txt")
    assert '└─ past sleep_v "slept"' in out
    assert re.search(r"^sleep +ARG1 +Kim +_sleep_v_1$", out, re.MULTILINE)
    assert "\x1b" not in out


def test_pas_has_a_line_for_each_relation_and_a_block_for_each_sentence(run, small_file, tmp_path):
    (tmp_path / "in.txt").write_text("the dogs slept\n\n")
    assert run("parse", "-m", small_file, "-f", "pas", tmp_path / "in.txt")[1] == (
        "1\t_the_q\tthe\t0:3\tBV\t_dog_n_1\tdog\t4:8\n"
        "1\t_sleep_v_1\tsleep\t9:14\tARG1\t_dog_n_1\tdog\t4:8\n\n\n"
    )


@pytest.mark.parametrize("jobs", [1, 2])
def test_each_line_gets_one_record_in_order(parse, jobs):
    content = (
        b"Kim slept\n\n" + b"x" * 9000 + b"\nthe dogs barks\nKim\xe2\x80\xa8zorps\n" + b"a " * 300
    )
    records = parse(content, "-j", jobs)
    assert [record["id"] for record in records] == list("123456")
    statuses = ["parsed", "rejected", "rejected", "repaired", "fragments", "rejected"]
    assert [record["status"] for record in records] == statuses
    assert list(records[0]) == ["id", "text", "status", "error", "results"]
    assert list(records[0]["results"][0]) == ["derivation", "mrs", "score"]
    assert "9000 characters; the limit is 5000" in records[2]["error"]
    assert records[3]["results"][0]["repairs"][0]["path"] == "CONT.HOOK.INDEX.NUM"


def test_flags_reach_the_parser(parse):
    records = parse(
        b"Kim saw the dog in the park\nthe dogs barks", "-n", 0, "--strict", "--strategy", "chart"
    )
    assert [(r["status"], len(r["results"])) for r in records] == [("parsed", 2), ("no_parse", 0)]


def test_compile_reports_the_cfg_and_always_writes_the_same_model(run, tmp_path, small_file):
    code, out, err = run("compile", small_grammar(tmp_path), "-o", tmp_path / "m.hw")
    assert (code, out) == (0, "")
    assert re.search(r"\d+ terminals, \d+ nonterminals, \d+ rules; closed", err)
    assert (tmp_path / "m.hw").read_bytes() == small_file.read_bytes()


def test_replay_writes_a_record_for_each_gold_item(run, small_file, profile):
    _, out, _ = run("replay", "-m", small_file, profile, "-f", "jsonl")
    records = [json.loads(line) for line in out.splitlines()]
    assert [(r["id"], r["status"]) for r in records] == [(str(n), "parsed") for n in range(1, 401)]


def test_evaluate_prints_the_tables_and_tells_models_apart(run, small_file, trained_file, profile):
    def f1(model):
        code, out, _ = run("evaluate", "-m", model, profile)
        assert code == 0
        assert all(title in out for title in ("Accuracy", "Status", "Time by stage"))
        return float(re.search(r"^  all +400 +\S+ +\S+ +(\S+)", out, re.MULTILINE)[1])

    assert f1(trained_file) > 99 > f1(small_file)


@pytest.mark.parametrize(
    "arguments",
    [
        ["parse", "absent"],
        ["parse", "-m", "absent"],
        ["compile", "absent", "-o", "out.hw"],
        ["replay", "-m", "absent", "absent"],
    ],
)
def test_a_missing_file_is_one_line_that_names_it(run, arguments):
    code, out, err = run(*arguments)
    assert (code, out, err.count("\n")) == (1, "", 1)
    assert "absent" in err
