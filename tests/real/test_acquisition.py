import json
import re

import pytest

import headway
from headway.acquisition.conversion import convert
from headway.acquisition.reading import TreeReader
from headway.acquisition.tree import Binary, Change, Role, Unary, Word
from headway.cli.main import main
from headway.support.progress import Stage
from headway.training.samples import Sample
from headway.treebank.profiles import read_gold


@pytest.fixture(scope="module")
def samples(shared):
    return [Sample.of(gold) for gold in read_gold(shared / "redwoods/dev/hike")]


def nodes(tree):
    yield tree
    if not isinstance(tree, Word):
        yield from nodes(tree.head)
    if isinstance(tree, Binary):
        yield from nodes(tree.other)


def test_headed_trees_cover_their_tokens_and_use_every_role(erg, samples):
    reader, kinds = TreeReader(erg), set()
    for sample in samples[:200]:
        found = list(nodes(reader.read(sample)))
        spans = sorted((node.start, node.end) for node in found if isinstance(node, Word))
        assert [n for span in spans for n in range(*span)] == list(range(len(sample.words)))
        kinds |= {node.role for node in found if isinstance(node, Binary)}
        kinds |= {node.change for node in found if isinstance(node, Unary)}
    assert kinds == {*Role, *Change}


def test_nearly_all_trees_convert_and_unify(erg_file, samples):
    conversion = convert(
        erg_file, "hpsg", [sample.encode() for sample in samples], 1, Stage("", 0, False)
    )
    assert sum(map(bool, conversion.samples)) >= 0.92 * len(samples)
    assert "finite_subj-1_comp-infinitive-2-by0_le" in conversion.templates


def test_acquire_makes_a_model_that_parses_and_can_be_scored(erg_file, shared, tmp_path, capsys):
    profile, model = str(shared / "redwoods/dev/hike"), str(tmp_path / "english.hw")
    grammar = tmp_path / "grammar"
    arguments = ["-m", str(erg_file), "--formalism", "hpsg", profile, "-o", model]
    assert main(["acquire", *arguments, "--grammar", str(grammar)]) == 0
    assert re.search(
        r"trees \(\d+\.\d%\).*templates.*rules; closed", capsys.readouterr().err, re.DOTALL
    )
    assert "content-word" in (grammar / "templates.tdl").read_text()
    assert headway.load(model).parse("The trail follows the river.").status == "parsed"

    assert main(["evaluate", "-m", model, profile]) == 1
    assert "--source" in capsys.readouterr().err
    assert main(["evaluate", "-m", model, profile, "--source", str(erg_file)]) == 0
    assert (
        float(re.search(r"^  all +\d+ +\S+ +\S+ +(\S+)", capsys.readouterr().out, re.MULTILINE)[1])
        > 75
    )


@pytest.mark.parametrize("formalism", ["ccg", "ltag"])
def test_other_formalisms_are_acquired_and_scored(formalism, erg_file, shared, tmp_path, capsys):
    profile, model = str(shared / "redwoods/dev/hike"), str(tmp_path / "model.hw")
    assert (
        main(["acquire", "-m", str(erg_file), "--formalism", formalism, profile, "-o", model]) == 0
    )
    assert float(re.search(r"trees \((\d+\.\d)%\)", capsys.readouterr().err)[1]) >= 90

    result = headway.load(model).parse("The trail follows the river.", labels=True)
    assert result.status == "parsed"
    links = {(r.predicate.word, r.argument.word) for r in result.relations}
    assert {("follow", "trail"), ("follow", "river")} <= links
    best = result.analyses[0]
    verb = {
        (d.predicate.type, d.role, d.argument.word)
        for d in best.dependencies
        if d.predicate.word == "follows"
    }
    if formalism == "ccg":
        assert verb == {(r"(S[dcl]\NP)/NP", "1", "trail"), (r"(S[dcl]\NP)/NP", "2", "river")}
    else:
        tree = "S(NP↓ VP(V◇ NP↓))"
        assert verb == {(tree, "substitution@1", "trail"), (tree, "substitution@2.2", "river")}
        assert best.tree.startswith('("S" ("NP" ("DP" ("D" ("The"))) ("NP" ("N" ("trail")))) ("VP"')
        assert 0 < best.probability <= 1

    report = tmp_path / "report.json"
    assert (
        main(["evaluate", "-m", model, profile, "--source", str(erg_file), "--report", str(report)])
        == 0
    )
    rows = json.loads(report.read_text())["accuracy"]
    names = ["beam"] if formalism == "ccg" else ["forest-syntax", "forest-independent", "forest"]
    assert [row["strategy"] for row in rows] == names
    assert 70 < rows[-1]["LF" if formalism == "ccg" else "exact"] < 100
