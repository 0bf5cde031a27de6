import json
import os
import subprocess

import pytest
from delphin import ace
from support import ACE

TEXTS = ["Kim sees the cats", "the dogs bark"]


@pytest.fixture
def meanings(trained, tmp_path):
    first, second = (r.analyses[0].simplemrs for r in trained.pipe(TEXTS))
    (tmp_path / "in.mrs").write_text(f"{first}\nnonsense\n\n{second}\n")
    return tmp_path / "in.mrs"


def test_there_is_one_record_for_each_line(run, trained_file, meanings, tmp_path):
    report = tmp_path / "report.json"
    code, out, _ = run("generate", "-m", trained_file, meanings, "-j", 2, "--report", report)
    records = [json.loads(line) for line in out.splitlines()]
    assert (code, [r["id"] for r in records]) == (0, ["1", "2", "3", "4"])
    assert [r["status"] for r in records] == ["generated", "rejected", "rejected", "generated"]
    assert records[0]["results"][0].keys() == {"text", "derivation", "score"}
    assert {"status": "rejected", "sentences": 2} in json.loads(report.read_text())["status"]


def test_text_has_a_line_for_each_and_the_reasons_apart(run, trained_file, meanings):
    _, out, err = run("generate", "-m", trained_file, meanings, "-f", "text")
    assert (out, "line 2 is rejected" in err) == ("Kim sees the cats\n\n\nThe dogs bark\n", True)


def test_the_parsers_records_keep_their_identifiers(run, trained_file, tmp_path):
    (tmp_path / "in.txt").write_text("Kim slept\nSandy sleeps\n")
    parsed = run("parse", "-m", trained_file, tmp_path / "in.txt")[1].splitlines()
    (tmp_path / "in.jsonl").write_text(parsed[1])
    record = json.loads(run("generate", "-m", trained_file, tmp_path / "in.jsonl")[1])
    assert (record["id"], record["results"][0]["text"]) == ("2", "Sandy sleeps")


def test_a_batch_resumes(run, trained_file, meanings, tmp_path, monkeypatch):
    from headway.generation.generator import Generator

    arguments, real = ["generate", "-m", trained_file, meanings], Generator.generate

    def interrupted(self, worker, given, *rest):
        if "_bark_" in given:
            raise KeyboardInterrupt
        return real(self, worker, given, *rest)

    with monkeypatch.context() as patch:
        patch.setattr(Generator, "generate", interrupted)
        assert run(*arguments, "-o", tmp_path / "out")[0] == 130
    assert "Resuming after 3" in run(*arguments, "-o", tmp_path / "out", "--resume")[2]
    assert (tmp_path / "out").read_text() == run(*arguments)[1]


def test_the_built_in_model_does_not_generate(run, meanings):
    code, _, err = run("generate", meanings)
    assert (code, "cannot generate" in err) == (1, True)


@pytest.mark.parametrize("tsdbinfo", [True, False])
def test_pydelphins_generator(trained, trained_file, tsdbinfo):
    known = trained.parse("the dogs bark").analyses[0].simplemrs
    flags = ["--show-realization-trees", "--show-realization-mrses"]
    with ace.ACEGenerator(
        trained_file, flags, executable=ACE, tsdbinfo=tsdbinfo, env=os.environ
    ) as generator:
        first, unknown, last = map(
            generator.interact, [known, known.replace("_dog_", "_cow_"), known]
        )
    assert (unknown.results(), first.results()) == ([], last.results())
    best = first.result(0)
    assert best["surface" if tsdbinfo else "SENT"] == "The dogs bark"
    assert (best.derivation().entity, len(best.mrs().rels)) == ("subject-head", 3)


def test_the_parser_can_be_piped_into_the_generator(trained_file):
    def run(text, *flags):
        command = [ACE, "-g", trained_file, *flags]
        return subprocess.run(command, input=text, capture_output=True, text=True).stdout

    for flags in ("-1", "-1Tf"):
        assert run(run("\n".join(TEXTS), flags), "-e1") == "Kim sees the cats\n\nThe dogs bark\n\n"


@pytest.mark.parametrize(
    "format", ["jsonl", "simplemrs", "mrs-json", "dmrs", "eds", "penman", "penman-comments"]
)
def test_every_meaning_that_parse_writes_is_read(run, trained_file, tmp_path, format):
    texts = [*TEXTS, "Kim sees the old dog in the park", "Sandy says Kim sleeps with the cats"]
    (tmp_path / "in.txt").write_text("\n".join(texts))
    (tmp_path / "out").write_text(
        run("parse", "-m", trained_file, tmp_path / "in.txt", "-f", format)[1]
    )
    records = map(json.loads, run("generate", "-m", trained_file, tmp_path / "out")[1].splitlines())
    assert [(r["id"], r["status"], r["results"][0]["text"].lower()) for r in records] == [
        (str(number), "generated", text.lower()) for number, text in enumerate(texts, 1)
    ]
