import pytest
from support import sentences, small_grammar

import headway
from headway.cli.main import main

RULE = """:begin :instance :status rule.
bare-singular := unary-rule &
  [ HEAD #head, SUBJ < >, SPR < >, COMPS < >, C-CONT [ HOOK #hook, RELS <! !>, HCONS <! !> ],
    ARGS < [ HEAD #head & [ BARE - ], SPR < sign >, INFLECTED +, CONT.HOOK #hook ] > ].
:end :instance."""


def test_a_variant_of_a_grammar_takes_its_weights(trained, trained_file, tmp_path, capsys):
    config, output = small_grammar(tmp_path, english=RULE), tmp_path / "variant.hw"
    assert main(["compile", str(config), "--weights", str(trained_file), "-o", str(output)]) == 0
    assert "5 of their 5 phrase rules, and 2 that they" in capsys.readouterr().err
    variant, texts = headway.load(output), sentences(30, seed=3)
    assert [r.analyses[0].udf for r in variant.pipe(texts)] == [
        r.analyses[0].udf for r in trained.pipe(texts)
    ]
    assert "bare-singular" in variant.parse("dog slept", strict=True).analyses[0].udf


def test_shipped_weights_are_not_attached_to_another_grammar(small):
    assert not small.info.is_trained


def test_a_model_without_weights_is_refused(small_file, tmp_path):
    with pytest.raises(headway.ModelError, match="has no weights"):
        headway.compile(small_grammar(tmp_path), tmp_path / "out.hw", weights=small_file)
