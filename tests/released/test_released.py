"""What each release stored still opens, and what it offered to programs is still there."""

import gzip
import hashlib
import json
import shutil
from pathlib import Path

import pytest
import store_examples
from delphin import mrs
from delphin.codecs import simplemrs
from support import needs, preferred, sentences, write_profile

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


@pytest.mark.parametrize("stored", [FORMAT_VERSION], indirect=True)
def test_what_is_worked_out_offline_changes_no_result(stored):
    store = Store.open(stored / "model.hw")
    del store.sections["lexical-symbols"], store.sections["text-needles"]
    store.save(stored / "without.hw")
    found = (store_examples.analyses(stored / name) for name in ("model.hw", "without.hw"))
    assert next(found) == next(found)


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


def test_a_batch_of_another_release_says_so_until_it_ends(stored, capsys):
    journal = json.loads((stored / "batch.jsonl.journal").read_text())
    arguments = ["parse", "-m", str(stored / "model.hw"), "--input", "stage", "--resume"]
    assert main([*arguments, str(stored / "tokens.jsonl"), "-o", str(stored / "batch.jsonl")]) == 0
    is_own = journal.get("releases") == [headway.__version__]
    assert ("was begun by Headway" in capsys.readouterr().err) != is_own


@pytest.mark.parametrize("checksum", [3797944640, 752405536])
def test_a_batch_resumes_although_the_built_in_model_has_changed(checksum, tmp_path, capsys):
    """The journal is as the first two releases wrote it, each with its own built-in model."""
    settings = {"n": 1, "strategy": None, "preset": None, "strict": False}
    settings |= {"labels": False, "timeout": None, "width": None}
    digest = hashlib.sha256(repr((checksum, settings, None, None)).encode())
    digest.update(ascii(("1", headway.Sentence("Prices rose."))).encode())
    journal = {"version": 1, "sentences": 1, "bytes": 3, "digest": digest.hexdigest()}
    (tmp_path / "out.journal").write_text(json.dumps(journal))
    (tmp_path / "out.part").write_text("{}\n")
    (tmp_path / "in").write_text("Prices rose.\nWages fell.\n")
    assert main(["parse", str(tmp_path / "in"), "-o", str(tmp_path / "out"), "--resume"]) == 0
    assert [record.get("id") for record in records(tmp_path / "out")] == [None, "2"]
    assert "begun by Headway 0.2.0 or earlier" in capsys.readouterr().err


def test_the_tags_of_a_stage_file_are_read_as_guesses(stored):
    for record in records(stored / "tokens.jsonl"):
        tokens = headway.Sentence.from_dict(record).tokens
        assert [token.guess for token in tokens] == [token.tags[0][0] for token in tokens]


@pytest.mark.parametrize(
    "record",
    [
        {"text": "Kim/NNP", "error": None, "supertags": None},  # From --input tagged.
        {"text": "Kim"},  # From a user's own program.
        {"text": "Kim", "error": None, "supertags": None, "version": 2},
    ],
)
def test_a_users_own_tags_are_no_guesses(record):
    token = {"form": "Kim", "start": 0, "end": 3, "tags": [["NNP", 1.0]]}
    assert headway.Sentence.from_dict(record | {"tokens": [token]}).tokens[0].guess is None


def test_a_stage_record_from_a_newer_release_is_refused():
    with pytest.raises(headway.HeadwayError, match="upgrade Headway"):
        headway.Sentence.from_dict({"text": "Kim", "tokens": None, "version": 99})


def test_the_large_scorer_gives_the_stored_analyses(stored, monkeypatch):
    if not (stored / "best.jsonl").exists():
        with pytest.raises(headway.ModelError, match="no weights for the preset best"):
            headway.load(stored / "model.hw").parse("Kim slept", preset="best")
        return
    needs("transformers")
    monkeypatch.setenv("HEADWAY_ENCODER", str(stored / "encoder"))
    found = store_examples.best_analyses(stored / "model.hw")
    assert found == records(stored / "best.jsonl")
