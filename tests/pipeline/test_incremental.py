import re

import pytest
from support import scrambled, sentences

import headway


def phrases(result):
    """The nodes of a derivation, less those that only hold it together."""
    udf = result.analyses[0].udf if result.analyses else ""
    return {n for n in re.findall(r"\(\d+ (\S+) \S+ (\d+) (\d+)", udf) if n[0] != "fragments"}


@pytest.mark.parametrize("lookahead", [2, 4])
def test_the_analysis_only_grows_and_keeps_its_distance(lookahead, versatile):
    for text in [
        *sentences(40, seed=24),
        *(t for t in scrambled(30, 25) if "New" not in t and "York" not in t),
    ]:
        reader, known = versatile.incremental(lookahead=lookahead), set()
        for count, word in enumerate(text.split(), 1):
            found = phrases(reader.feed(word))
            assert found >= known, text
            # A word of two tokens is shifted whole.
            assert max((int(end) for *_, end in found), default=0) - max(
                count + 1 - lookahead, 0
            ) in (0, 1)
            known = found
        assert phrases(reader.finish()) >= known


@pytest.mark.parametrize("strategy", ["det", "det+du", "cuteforce"])
def test_with_enough_lookahead_it_is_the_batch_parser(strategy, versatile):
    for text in sentences(20, seed=26):
        reader = versatile.incremental(strategy=strategy, lookahead=30)
        assert {reader.feed(word).status for word in text.split()} == {"no_parse"}
        assert reader.finish() == versatile.parse(text, strategy=strategy)


def test_a_partial_analysis_has_its_relations(versatile):
    reader = versatile.incremental(lookahead=1)
    partial = [reader.feed(word) for word in ["the", "old", "dog", "chased", "Kim"]][-1]
    assert partial.status == "fragments"
    assert ("old", "ARG1", "dog") in {
        (r.predicate.word, r.role, r.argument.word) for r in partial.relations
    }
    assert reader.finish().status == "parsed"
    with pytest.raises(headway.HeadwayError, match="finished"):
        reader.feed("again")


@pytest.mark.parametrize(
    "settings", [{"strategy": "beam"}, {"strategy": "guided"}, {"lookahead": 0}]
)
def test_what_cannot_be_incremental_is_refused(settings, versatile):
    with pytest.raises(headway.HeadwayError):
        versatile.incremental(**settings)


def test_words_with_no_entry_do_not_end_the_sentence(versatile):
    reader = versatile.incremental(lookahead=1)
    for word in ["Kim", "slept", "blick", "blick", "Sandy", "slept"]:
        reader.feed(word)
    predicates = [rel.predicate for rel in reader.finish().mrs.rels]
    assert (predicates.count("_sleep_v_1"), predicates.count("unknown_word")) == (2, 2)
