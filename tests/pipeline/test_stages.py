from dataclasses import replace

import pytest

import headway

TEXT = "Kim saw the dog with a telescope"


def entries(result):
    return {node.entity for node in result.derivation.preterminals()}


def test_each_stage_narrows_the_last(trained):
    tokens = trained.tokenize(TEXT)
    assert (tokens.tokens[1], tokens.supertags) == (headway.Token("saw", 4, 7, (("w", 1.0),)), None)
    tagged = trained.supertag(tokens)
    filtered = trained.filter(tagged)
    assert set(filtered.supertags) < set(tagged.supertags)
    assert "saw_n" in {s.entry for s in tagged.supertags} - {s.entry for s in filtered.supertags}
    assert trained.parse(filtered) == trained.parse(TEXT)


@pytest.mark.parametrize("wanted", ["with_np", "with_vp"])
def test_a_callers_own_scores_decide(trained, wanted):
    tagged = trained.supertag(TEXT)
    rivals = {"with_np", "with_vp"} - {wanted}
    scores = tuple(replace(s, score=-30.0 if s.entry in rivals else 0.0) for s in tagged.supertags)
    assert wanted in entries(trained.parse(replace(tagged, supertags=scores)))


def test_supertags_that_are_not_listed_are_not_used(trained):
    tagged = trained.supertag("Kim slept")
    result = trained.parse(replace(tagged, supertags=tagged.supertags[:1]), strict=True)
    assert result.error == 'lexicon: no entry for "slept"'


@pytest.mark.parametrize("score", [0.5, float("nan"), "1"])
def test_a_score_must_be_a_log_probability(score):
    with pytest.raises(headway.HeadwayError, match="log probability"):
        headway.Supertag(0, 1, "kim", (), score)
