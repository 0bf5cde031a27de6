"""What each release stored still opens, and what it offered to programs is still there."""

import gzip
import json
import shutil
from pathlib import Path

import pytest
import store_examples
from delphin import mrs
from delphin.codecs import simplemrs
from support import preferred, sentences, write_profile

import headway
from headway.cli.main import main
from headway.store.file import FORMAT_VERSION, Store

HERE = Path(__file__).parent


@pytest.fixture(params=range(1, FORMAT_VERSION + 1))
def stored(request, tmp_path):
    """A copy of what one release stored."""
    folder = Path(shutil.copytree(HERE / f"format-{request.param}", tmp_path / "stored"))
    (folder / "model.hw").write_bytes(gzip.decompress((folder / "model.hw.gz").read_bytes()))
    return folder


def records(path):
    return [json.loads(line) for line in path.read_text(encoding="utf-8").splitlines()]


def is_within(old, new):
    """Tell whether a new value has all that an old one has. It may have more fields."""
    if isinstance(old, dict):
        return all(key in new and is_within(value, new[key]) for key, value in old.items())
    if isinstance(old, list):
        return len(old) == len(new) and all(map(is_within, old, new))
    return old == (pytest.approx(new, abs=0.01) if isinstance(old, float) else new)


@pytest.mark.parametrize("saved_again", [False, True])
def test_the_model_gives_the_stored_analyses(stored, saved_again):
    model = stored / "model.hw"
    if saved_again:
        Store.open(model).save(model := stored / "again.hw", compress=True)
    wanted, found = records(stored / "analyses.jsonl"), store_examples.analyses(model)
    for old, new in zip(wanted, found, strict=True):
        # A list that was shorter than was asked for may have grown.
        for name in ("results", "trees"):
            new[name] = new[name][: len(old[name])]
        # A repaired MRS that fell apart was wrong, and its parts are now linked.
        for result in old["results"]:
            if "repairs" in result and not mrs.is_connected(simplemrs.decode(result["mrs"])):
                del result["mrs"]
        assert is_within(old, new), (old, new)


def test_the_model_generates_the_stored_sentences(stored):
    arguments = ["-m", stored / "model.hw", stored / "meanings.jsonl", "-o", stored / "again.jsonl"]
    if (stored / "generated.jsonl").exists():
        assert main(["generate", *map(str, arguments)]) == 0
        assert is_within(records(stored / "generated.jsonl"), records(stored / "again.jsonl"))
    else:
        with pytest.raises(headway.ModelError, match="compile the grammar again"):
            headway.load(stored / "model.hw").generate("[ ]")


@pytest.mark.parametrize("stage", ["tokens", "supertags"])
def test_a_stage_file_is_read_and_is_written_the_same_way(stored, stage):
    def parse(source, name, *more):
        arguments = ["-m", stored / "model.hw", stored / source, "-o", stored / name, *more]
        assert main(["parse", *map(str, arguments)]) == 0
        return records(stored / name)

    staged = f"{stage}.jsonl"
    assert parse(staged, "continued", "--input", "stage") == parse("texts.txt", "whole")
    assert is_within(records(stored / staged), parse("texts.txt", "new", "--stop-after", stage))


def test_an_interrupted_batch_resumes(stored, capsys):
    arguments = ["parse", "-m", str(stored / "model.hw"), "--input", "stage"]
    arguments.append(str(stored / "tokens.jsonl"))
    assert main([*arguments, "-o", str(stored / "batch.jsonl"), "--resume"]) == 0
    assert "Resuming after" in capsys.readouterr().err
    assert main([*arguments, "-o", str(stored / "whole.jsonl")]) == 0
    assert is_within(records(stored / "batch.jsonl"), records(stored / "whole.jsonl"))


def test_reports_keep_their_tables_and_columns(stored, tmp_path):
    model, grammar = stored / "model.hw", store_examples.every_section_grammar(tmp_path / "g")
    best = ((r.text, preferred(r)) for r in headway.load(model).pipe(sentences(5)))
    gold = write_profile(tmp_path / "gold", [(text, a.udf, a.simplemrs) for text, a in best])
    store_examples.write_reports(model, gold, grammar, tmp_path)
    for command in ("parse", "evaluate", "compile"):
        old, new = (
            json.loads((folder / f"{command}-report.json").read_text(encoding="utf-8"))
            for folder in (stored, tmp_path)
        )
        assert (old.pop("version"), old.pop("command")) == (new["version"], command)
        for table, rows in old.items():
            assert not rows or rows[0].keys() <= new[table][0].keys(), (command, table)


@pytest.fixture(scope="module")
def surface():
    return store_examples.surface()


def test_commands_keep_their_flags(stored, surface):
    released = json.loads((stored / "surface.json").read_text())["commands"]
    for command, flags in released.items():
        assert set(flags) - set(surface["commands"][command]) == set(), command


def test_names_keep_their_signatures(stored, surface):
    """A parameter may be added if it is optional, and comes after those given by position."""
    released = json.loads((stored / "surface.json").read_text())["names"]
    for name, members in released.items():
        for member, old in members.items():
            new = surface["names"][name][member]
            added = [parameter for parameter in new if parameter not in old]
            assert [parameter for parameter in new if parameter in old] == old, (name, member)
            assert all(default or kind.startswith("VAR") for _, kind, default in added)
            by_position = [parameter for parameter in old if parameter[1].startswith("POS")]
            assert new[: len(by_position)] == by_position, (name, member)


@pytest.mark.parametrize(
    "setting",
    [
        {"n": 2},
        {"strategy": "greedy"},
        {"preset": "fast"},
        {"width": 2},
        {"strict": True},
        {"labels": True},
        {"timeout": 60},
    ],
)
def test_parse_and_pipe_keep_their_keywords(trained, setting):
    (piped,) = trained.pipe(["Kim slept"], **setting)
    assert (piped.status, piped) == ("parsed", trained.parse("Kim slept", **setting))
