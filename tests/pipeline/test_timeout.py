"""A deadline that has already passed shows which stages heed it, without timing anything."""

import pytest
from support import sentences

from headway.pipeline.strategies import STRATEGIES

LONG = " ".join(["Kim saw the dog", *["in the park with the telescope"] * 30])


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_no_stage_goes_on_past_the_deadline(versatile, strategy):
    tokens = versatile.tokenize(LONG)
    result = versatile.parse(tokens, strategy=strategy, timeout=1e-9, strict=True)
    assert (result.status, result.cause) == ("no_parse", "search")
    assert "time" in result.error
    assert result.statistics.edges + result.statistics.states < 100
    assert versatile.parse(tokens, strategy=strategy, timeout=1e-9).status == "fragments"


def test_a_generous_timeout_changes_nothing(trained):
    texts = sentences(30, seed=5)
    assert list(trained.pipe(texts, timeout=1000)) == list(trained.pipe(texts))
