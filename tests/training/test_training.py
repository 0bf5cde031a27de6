import itertools
import re

import pytest
from support import compiled, sentences, small_grammar, write_profile

import headway
from headway.cli.main import main
from headway.models.model import Model
from headway.store.file import Store
from headway.training import stages as training


def test_an_interrupted_run_resumes_to_the_same_model(
    small_file, profile, trained_file, tmp_path, monkeypatch, capsys
):
    def interrupt(*_):
        raise KeyboardInterrupt

    output = tmp_path / "out.hw"
    with monkeypatch.context() as patch:
        patch.setattr(training, "train_perceptron", interrupt)
        with pytest.raises(KeyboardInterrupt):
            training.train(small_file, [profile], output)
    assert not output.exists()
    training.train(small_file, [profile], output, plan=training.Plan(jobs=2, progress=True))
    assert "forests (from an earlier run)" in capsys.readouterr().err
    assert output.read_bytes() == trained_file.read_bytes()
    assert [path.name for path in tmp_path.iterdir()] == ["out.hw"]


def test_trees_that_do_not_fit_are_skipped_and_counted(small, small_file, tmp_path, capsys):
    udf = small.parse("Kim slept").analyses[0].udf
    items = [
        ("Kim slept", tree, "")
        for tree in (udf, udf.replace("kim", "gone"), udf.replace("past", "plural"))
    ]
    gold = write_profile(tmp_path / "gold", items)
    training.train(small_file, [gold], tmp_path / "out.hw", [gold], training.Plan(progress=True))
    assert "1 usable, 2 skipped" in capsys.readouterr().err
    with pytest.raises(headway.HeadwayError, match="no derivation"):
        training.train(small_file, [write_profile(tmp_path / "bad", items[1:])], tmp_path / "x.hw")


def test_the_pos_tagger_learns_the_recorded_tags(trained_file):
    with Model.open(trained_file).worker() as worker:
        words = worker.tokenize("the old cats chased Sandy")
    assert [tags[0][0] for *_, tags in words] == list("edsdy")


def test_weights_outlive_a_change_to_the_lexicon(trained, trained_file, tmp_path):
    config = small_grammar(tmp_path, types="new-noun := count-noun.")
    lexicon = tmp_path / "lexicon.tdl"
    entry = 'ant_n := new-noun & [ ORTH < "ant" >, KEY.PRED "_ant_n_1_rel" ].\n'
    lexicon.write_text(entry + lexicon.read_text())
    weights = {
        k: v for k, v in Store.open(trained_file).sections.items() if k.startswith("weights/")
    }
    larger = headway.Parser(Model(Store({}, compiled(config).store.sections | weights)))
    texts = sentences(30, seed=10)
    assert list(larger.pipe(texts)) == list(trained.pipe(texts))
    assert larger.parse("the ants slept").status == "parsed"


def test_a_strategy_is_added_to_the_weights_that_are_there(trained_file, versatile_file):
    before, after = (Store.open(path).sections for path in (trained_file, versatile_file))
    assert all(after[name] == words for name, words in before.items())
    added = {name.removeprefix("weights/") for name in after.keys() - before.keys()}
    assert added == {
        "det",
        "det+du",
        "cuteforce",
        "productions",
        "beam",
        "forest",
        "forest-independent",
    }


def test_the_command_in_the_error_trains_what_is_missing(small_file, profile, tmp_path):
    with pytest.raises(headway.ModelError, match=r"headway train -m MODEL --strategy back\+du"):
        headway.load(small_file).parse("Kim slept", strategy="back+du")
    output = tmp_path / "new.hw"
    arguments = ["-m", str(small_file), "--strategy", "back+du", str(profile), "-o", str(output)]
    assert main(["train", *arguments]) == 0
    assert headway.load(output).parse("Kim slept", strategy="back+du").status == "parsed"


def test_no_bad_item_stops_training(small, small_file, tmp_path):
    udf = small.parse("Kim slept").analyses[0].udf
    trees = [udf, "(root (", "", udf.replace(" 1 2 ", " 9 1 "), "(1 kim 0 0 1)", udf]
    texts = ["Kim slept"] * 5 + ["Kim " * 300]
    gold = write_profile(tmp_path / "gold", list(zip(texts, trees, [""] * 6, strict=True)))
    with (gold / "result").open("a") as table:
        table.write("99@x@y\nshort\n")
    with pytest.warns(headway.TreebankWarning, match=r"result:[78]: "):
        headway.train(small_file, [gold], tmp_path / "out.hw")
    assert headway.load(tmp_path / "out.hw").parse("Kim slept").status == "parsed"


def test_more_pos_tags_than_the_tagger_can_hold(small, small_file, tmp_path):
    gold = write_profile(
        tmp_path / "gold", [("Kim slept", small.parse("Kim slept").analyses[0].udf, "")] * 4200
    )
    numbers = itertools.count()
    rows = re.sub(r'"[mt]" 1\.0', lambda _: f'"T{next(numbers)}" 1.0', (gold / "parse").read_text())
    (gold / "parse").write_text(rows)
    assert next(numbers) > 8192
    headway.train(small_file, [gold], tmp_path / "out.hw")
    assert headway.load(tmp_path / "out.hw").parse("Kim slept").status == "parsed"
