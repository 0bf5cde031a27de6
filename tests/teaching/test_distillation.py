"""`headway teach` from end to end, and the preset `best` that it makes possible."""

import hashlib
import json
import re
import shutil
import sys
from types import SimpleNamespace

import pytest
from support import QUICK_RECIPE, lacking, needs, preferred, sentences, tiny_encoder

import headway
from headway import _core
from headway.cli.main import main
from headway.neural.batches import Example
from headway.pipeline import strategies
from headway.store import layout
from headway.store.file import Store
from headway.store.packing import unpack
from headway.supertag.network import SHAPE, read_encoder
from headway.teaching.recipe import Recipe
from headway.training.vocabularies import vocabularies

CONLLU = """\
# text = Kim saw the dog in Sandy
1 Kim _ PROPN m _ 2 nsubj _ _
2 saw _ VERB w _ 0 root _ _
3 the _ DET e _ 4 det _ _
4 dog _ NOUN g _ 2 obj _ _
5 in _ ADP n _ 6 case _ _
6 Sandy _ PROPN y _ 2 obl _ _
"""
TEXTS = sentences(60, seed=9)


@pytest.fixture(scope="module")
def folder(small_file, profile, tmp_path_factory):
    """What teaching read and wrote."""
    needs("torch")
    needs("transformers")
    folder = tmp_path_factory.mktemp("teaching")
    tiny_encoder(folder / "encoder")
    (folder / "raw.txt").write_text("\n".join([*sentences(150, seed=8), "dog the the", "x" * 6000]))
    head, _, rows = CONLLU.partition("\n")
    (folder / "a.conllu").write_text(f"{head}\n{rows.replace(' ', chr(9))}")
    (folder / "quick.toml").write_text(QUICK_RECIPE)
    teach(folder, small_file, profile)
    return folder


def teach(folder, model, profile, *more):
    files = {"--text": "raw.txt", "--dependencies": "a.conllu", "--config": "quick.toml"}
    files |= {"--encoder": "encoder", "-o": "taught.hw"}
    arguments = [part for flag, name in files.items() for part in (flag, folder / name)]
    arguments += more
    assert main(list(map(str, ["teach", profile, "-m", model, "--dev", profile, *arguments]))) == 0


@pytest.fixture
def never_sure(monkeypatch):
    monkeypatch.setattr(strategies, "_SURE_ENOUGH", 2)


@pytest.mark.parametrize("preset", ["fast", "balanced", "accurate", "best"])
def test_teacher_and_student_prefer_the_treebanks_readings(folder, small, preset, never_sure):
    found = headway.load(folder / "taught.hw").pipe(TEXTS, preset=preset)
    assert sum(r.analyses[0].udf == preferred(small.parse(r.text, n=0)).udf for r in found) >= 50


def test_best_gives_the_same_results_in_any_company(folder, never_sure):
    parser = headway.load(folder / "taught.hw")
    texts = [*TEXTS[:20], "", "dog the the", "Kim saw the dog" + " in the park" * 30]
    alone = [parser.parse(text, preset="best") for text in texts]
    assert list(parser.pipe(texts, preset="best", jobs=2)) == alone
    assert [r.analyses[:1] for r in parser.pipe(texts[:20], preset="best", n=3)] == [
        r.analyses for r in alone[:20]
    ]
    assert alone != list(parser.pipe(texts, preset="accurate"))


def test_only_unsure_sentences_reach_the_large_scorer(folder, monkeypatch):
    parser = headway.load(folder / "taught.hw")
    scorer, asked = parser._model.large_scorer, []
    score = scorer.score
    monkeypatch.setattr(scorer, "score", lambda given: asked.extend(given) or score(given))
    shares = {"Kim slept": 0.95, "Kim saw Sandy": 0.3}
    monkeypatch.setattr(
        "headway.models.scoring._confidence",
        lambda _, outcome: shares[" ".join(word[0] for word in outcome.words)],
    )
    list(parser.pipe(shares, preset="best"))
    assert [example.text for example in asked] == [" Kim saw Sandy"]


def test_the_encoders_time_counts_as_supertagging(folder, monkeypatch, never_sure):
    clock = iter([0, 1000])
    monkeypatch.setattr("headway.models.scoring.time", SimpleNamespace(perf_counter=clock.__next__))
    seconds = headway.load(folder / "taught.hw").parse(TEXTS[0], preset="best").statistics.seconds
    assert seconds[_core.STAGES.index("supertagging")] > 900


def test_the_weights_record_their_settings_and_data(folder, profile):
    section = Store.open(folder / "taught.hw").sections["weights/recipe"]
    record = json.loads(unpack(layout.Recipe, section).text)
    assert record["settings"]["teacher"]["rank"] == 8
    assert record["data"]["profiles"].keys() == {profile.name}
    wanted = hashlib.sha256((folder / "raw.txt").read_bytes()).hexdigest()
    assert record["data"]["texts"] == {"raw.txt": wanted}


def repeated_stages(log):
    return {line.partition(":")[0] for line in log.splitlines() if "an earlier run" not in line}


def test_a_changed_setting_repeats_just_the_stages_after_it(
    folder, small_file, profile, tmp_path, capsys
):
    shutil.copytree(folder, backup := tmp_path / "backup")
    try:
        teach(folder, small_file, profile)
        assert repeated_stages(capsys.readouterr().err) == set()
        (folder / "quick.toml").write_text(QUICK_RECIPE.replace("epochs = 3", "epochs = 1"))
        teach(folder, small_file, profile)
    finally:
        shutil.rmtree(folder)
        backup.rename(folder)
    log = capsys.readouterr().err
    assert "Training student" in repeated_stages(log)
    assert not repeated_stages(log) & {"Training teacher", "Refining teacher", "Labelling text 1"}
    assert re.search(
        r"Training student: epoch 1: loss [\d.]+ a token; on dev, gold [\d.]+ EDM", log
    )
    assert "Preparing dependencies: 1 of 1" in log


def test_a_teacher_is_added_to_a_trained_model_and_kept_by_later_teaching(
    folder, trained_file, small, profile, tmp_path, capsys, never_sure
):
    for name in ("raw.txt", "a.conllu", "quick.toml"):
        shutil.copy(folder / name, tmp_path)
    (tmp_path / "encoder").symlink_to(folder / "encoder")
    teach(tmp_path, trained_file, profile, "--only-teacher")
    first = (tmp_path / "taught.hw").rename(tmp_path / "first.hw")
    sections = dict(Store.open(first).sections)
    teacher = sections.pop("weights/large")
    assert sections == Store.open(trained_file).sections
    found = headway.load(first).pipe(TEXTS, preset="best")
    assert sum(r.analyses[0].udf == preferred(small.parse(r.text, n=0)).udf for r in found) >= 50

    shutil.rmtree(tmp_path / "taught.hw.training")
    (tmp_path / "raw.txt").write_text("\n".join(sentences(20, seed=3)))
    capsys.readouterr()
    teach(tmp_path, first, profile)
    assert "Refining teacher" not in capsys.readouterr().err
    assert Store.open(tmp_path / "taught.hw").sections["weights/large"] == teacher

    (tmp_path / "quick.toml").write_text(QUICK_RECIPE.replace("rank = 8", "rank = 4"))
    teach(tmp_path, first, profile, "--only-teacher")
    assert Store.open(tmp_path / "taught.hw").sections["weights/large"] != teacher


def test_a_student_inherits_the_encoder_and_the_linear_models(folder, profile, tmp_path):
    for name in ("raw.txt", "a.conllu"):
        shutil.copy(folder / name, tmp_path)
    # With so low a rate it stays as it starts. The size that it asks for is not the model's.
    recipe = re.sub(r"(?m)^\[student\]\n(\w.*\n)*", "", QUICK_RECIPE)
    student = "[student]\nepochs = 1\nrate = 1e-9\nmemory = 8"
    (tmp_path / "quick.toml").write_text(f"inherit = true\n{recipe}\n{student}")
    teach(tmp_path, folder / "taught.hw", profile, "--encoder", folder / "encoder")
    old, new = (Store.open(own / "taught.hw").sections for own in (folder, tmp_path))
    assert all(new[f"weights/{name}"] == old[f"weights/{name}"] for name in ("parser", "large"))
    before, after = (
        read_encoder(unpack(layout.Network, own["weights/network"])) for own in (old, new)
    )
    assert set(after.keys) >= set(before.keys)
    for (wanted, _), (found, _) in zip(before.layers, after.layers, strict=True):
        assert abs(found - wanted).max() < 0.02


def test_there_must_be_a_network_to_inherit(folder, small_file, profile, tmp_path):
    (tmp_path / "a.toml").write_text("inherit = true")
    with pytest.raises(headway.HeadwayError, match="needs a model that has a network"):
        headway.teach(small_file, [profile], tmp_path / "a.hw", config=tmp_path / "a.toml")


def test_a_teacher_alone_needs_a_trained_model(folder, small_file, profile, tmp_path):
    with pytest.raises(headway.HeadwayError, match="has no weights to keep"):
        headway.teach(small_file, [profile], tmp_path / "a.hw", only_teacher=True)


def test_another_encoder_is_refused_and_a_copy_is_taken(folder, tmp_path, monkeypatch):
    import torch
    import transformers

    wanted = headway.load(folder / "taught.hw").parse(TEXTS[0], preset="best")
    monkeypatch.setenv("HEADWAY_ENCODER", str(tmp_path / "copy"))
    with pytest.raises(headway.ModelError, match="name its folder in HEADWAY_ENCODER"):
        headway.load(folder / "taught.hw").parse(TEXTS[0], preset="best")
    shutil.copytree(folder / "encoder", tmp_path / "copy")
    assert headway.load(folder / "taught.hw").parse(TEXTS[0], preset="best") == wanted
    other = transformers.AutoModel.from_pretrained(tmp_path / "copy")
    torch.nn.init.normal_(other.get_input_embeddings().weight)
    other.save_pretrained(tmp_path / "copy")
    with pytest.raises(headway.ModelError, match="is not the encoder that was trained on"):
        headway.load(folder / "taught.hw").parse(TEXTS[0], preset="best")


def test_without_the_extra_best_says_what_to_install(folder, monkeypatch):
    monkeypatch.delitem(sys.modules, "headway.neural.large", raising=False)
    monkeypatch.setitem(sys.modules, "torch", None)
    parser = headway.load(folder / "taught.hw")
    with pytest.raises(headway.ModelError, match=r"needs torch: pip install '\.\[best\]'"):
        parser.parse("Kim slept", preset="best")
    assert parser.parse("Kim slept").status == "parsed"


def test_best_needs_its_weights(trained):
    with pytest.raises(headway.ModelError, match="no weights for the preset best"):
        trained.parse("Kim slept", preset="best")


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("teacher.rnak = 8", "no setting teacher.rnak; there are encoder, layers, rank"),
        ("teacher.rank = 1.5", "teacher.rank is 1.5, not something like 32"),
        ("teacher.epochs = -1", "teacher.epochs is -1"),
        ("teacher = 3", r"teacher must be a table"),
        ("student.memory = 20", "student.memory must be a multiple of 8"),
        ("labelling.temperature = 0", "must be more than 0"),
        ("\n[teacher", "not TOML.*line 2|not TOML.*end of document"),
    ],
)
def test_a_fault_of_the_settings_is_named(text, fault, tmp_path):
    (tmp_path / "a.toml").write_text(text)
    with pytest.raises(headway.HeadwayError, match=f"a.toml: .*({fault})"):
        Recipe.read(tmp_path / "a.toml")


def test_a_pretrained_encoder_reads_a_word_by_its_context(small_model):
    """This one is downloaded, unlike the tiny one."""
    needs("torch")
    needs("transformers")
    from headway.neural.pretrained import PretrainedScorer

    with small_model.worker() as worker:
        texts = ["Kim saw the saw", "the saw slept", "Kim saw Sandy"]
        lattices = [worker.parse(until_lattice(), text).example for text in texts]
    try:
        scorer = PretrainedScorer(
            "sentence-transformers/all-MiniLM-L6-v2", 0, 4, SHAPE.heads, vocabularies(lattices)
        ).eval()
    except headway.ModelError as error:
        lacking(f"a model from Hugging Face ({error})")
    words = []
    scorer.heads.register_forward_pre_hook(lambda _, sides: words.append(sides[0].chunk(2, 1)[1]))
    for data in lattices:
        scorer.read([Example.decode(data)])
    noun, other_noun, verb = words[0][3], words[1][1], words[2][1]
    assert (noun - other_noun).norm() < (noun - verb).norm()


def until_lattice():
    options = strategies.options("guided")
    options.stop = _core.Stop.AFTER_LATTICE
    return options
