import json
from types import SimpleNamespace

import pytest
from delphin.codecs import simplemrs
from support import sentences

import headway
from headway.cli.main import main
from headway.rewriting.changes import outline
from headway.rewriting.wording import Wording


def test_an_edit_leaves_its_input_alone_and_its_opposite_undoes_it(small):
    editor, checked = small.editor, 0
    for result in small.pipe(sentences(60)):
        before = simplemrs.encode(result.mrs)
        negated = editor.negate(result.mrs)
        assert simplemrs.encode(result.mrs) == before
        assert sum(each.predicate == "neg" for each in negated.rels) >= 1
        assert outline(editor.affirm(negated), {}) == outline(result.mrs, {}), result.text
        checked += 1
    assert checked == 60


def test_a_relation_can_be_named(small):
    mrs = small.parse("the dog chases the child").mrs
    changed = small.editor.predicate(
        small.editor.number(mrs, "plural", at="child"), "_child_n_1", at="dog"
    )
    assert small.generate(changed).text == "The child chases the children"
    with pytest.raises(headway.HeadwayError, match="the MRS has no cat"):
        small.editor.number(mrs, "plural", at="cat")
    with pytest.raises(headway.HeadwayError, match=r"child may be any of x\d+, x\d+; name one"):
        small.editor.number(changed, "plural", at="child")


@pytest.mark.parametrize(
    ("asked", "reason"),
    [
        ({"tense": "past"}, "it is in the past already"),
        ({"negated": False}, "it is affirmative already"),
        ({"negated": True}, "the grammar has no sentence for that meaning"),
        ({"voice": "passive"}, "do not say how it shows the passive"),
    ],
)
def test_a_change_that_is_not_made_has_a_reason_and_no_sentence(small, asked, reason):
    found = small.rewrite("Kim slept", **asked)
    assert (found.status, found.results, reason in found.error) == ("no_result", (), True)


def test_a_paraphrase_is_never_the_sentence_itself(small):
    assert small.rewrite("Kim slept").text == "Kim had slept"


@pytest.mark.parametrize(
    ("given", "generated", "restored"),
    [
        ("I sold my ThinkPad.", "Did I sell my thinkpad?", "Did I sell my ThinkPad?"),
        ("The dog bit Kim.", "Kim was bitten by the dog.", "Kim was bitten by the dog."),
        ("Kim, a vet, left.", "Did Kim, a vet leave?", "Did Kim, a vet, leave?"),
        ("Kim, a vet, saw us.", "We were seen by Kim, a vet.", "We were seen by Kim, a vet."),
        ("We use tea (or milk).", "We used tea or milk.", "We used tea (or milk)."),
        ("(Tea) prices rise.", "Tea prices rose.", "(Tea) prices rose."),
        ("We use [tea or milk] now.", "We used milk or tea now.", "We used milk or tea now."),
        ("Lee also was late.", "Also, was Lee late?", "Also, was Lee late?"),
        ("Kim's dog barks.", "Kim’s dog doesn’t bark.", "Kim's dog doesn't bark."),
    ],
)
def test_words_that_stay_together_keep_their_capitals_and_marks(given, generated, restored):
    assert Wording(given, SimpleNamespace(rels=[]), []).restored(generated) == restored


def test_the_command_answers_every_line(small_file, tmp_path, capsys):
    (tmp_path / "in.txt").write_text("Kim sleeps\n\nKim slept\n")
    command = ["rewrite", "-m", str(small_file), str(tmp_path / "in.txt"), "--tense", "past"]
    assert main(command) == 0
    records = [json.loads(line) for line in capsys.readouterr().out.splitlines()]
    assert [record["status"] for record in records] == ["generated", "rejected", "no_result"]
    assert records[0]["results"][0]["text"] == "Kim slept"
    assert main([*command, "--mood", "command"]) == 1
    assert "a command has no tense" in capsys.readouterr().err
