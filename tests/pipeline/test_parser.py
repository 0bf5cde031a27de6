import pytest
from delphin import eds, mrs
from hypothesis import given
from hypothesis import strategies as st
from support import scrambled, sentences

import headway
from headway import _core
from headway.models.model import Model
from headway.pipeline import strategies
from headway.store.file import Store

TEXTS = [*sentences(30, seed=8), *scrambled(60, seed=9)]


def test_offsets_refer_to_the_line_as_given(small):
    text = "\ufeff  Kim\u00a0saw\tNew   York."
    spans = {text[ep.cfrom : ep.cto] for ep in small.parse(text).mrs.rels}
    assert spans == {"Kim", "saw", "New   York"}


def test_a_repair_says_what_it_overrode(small):
    result = small.parse("The dogs barks.")
    assert result.status == "repaired"
    assert result.analyses[0].repairs == (
        headway.Repair("subject-head", 0, 14, "CONT.HOOK.INDEX.NUM", "sg", "pl", (0, 3)),
    )
    _, dog, bark = result.mrs.rels
    assert (dog.cfrom, dog.cto, bark.args["ARG1"]) == (4, 8, dog.iv)


def test_fragments_cover_words_that_the_grammar_lacks(small):
    result = small.parse("Kim zorps the cat")
    assert result.status == "fragments"
    assert [t.form for t in result.derivation.terminals()] == ["Kim", "zorps", "the", "cat"]
    assert [(ep.carg, ep.cfrom) for ep in result.mrs.rels if ep.predicate == "unknown_word"] == [
        ("zorps", 4)
    ]
    assert mrs.is_well_formed(result.mrs)


def test_strict_turns_the_fallbacks_off(small):
    results = list(small.pipe(["The dogs barks.", "Kim zorps"], strict=True))
    assert [(r.status, r.mrs, r.derivation) for r in results] == [("no_parse", None, None)] * 2
    assert results[1].error == 'lexicon: no entry for "zorps"'


def test_only_what_the_grammar_licenses_is_called_parsed(small, trained):
    statuses = set()
    for result in trained.pipe(TEXTS):
        is_grammatical = small.parse(result.text, strict=True).status == "parsed"
        assert (result.status == "parsed") == is_grammatical, result.text
        assert bool(result.analyses[0].repairs) or result.status != "repaired"
        statuses.add(result.status)
    assert {"parsed", "repaired"} <= statuses


@given(
    st.lists(
        st.sampled_from(["Kim", "the", "dog", "saw", "in", "old", "has", "come"])
        | st.text(max_size=4),
        max_size=9,
    )
)
def test_any_line_gets_an_answer_that_pydelphin_reads(trained, words):
    result = trained.parse(" ".join(words))
    if result.status == "rejected":
        assert result.error == "the line has no words"
    else:
        assert eds.from_mrs(result.mrs).top or not result.mrs.rels or result.status != "parsed"
        assert result.derivation.terminals()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no words"),
        (" \t", "no words"),
        ("dog " * (strategies.MAX_TOKENS + 1), f"tokens; the limit is {strategies.MAX_TOKENS}"),
        ("x" * 1_000_000, f"characters; the limit is {strategies.MAX_CHARACTERS}"),
    ],
    ids=["empty", "blank", "tokens", "characters"],
)
def test_lines_past_a_limit_are_rejected(small, text, cause):
    result = small.parse(text)
    assert (result.status, result.text) == ("rejected", text)
    assert cause in result.error


def test_a_sentence_that_runs_out_of_work_falls_back(small_model):
    options = strategies.options("guided")
    options.passes, options.last_resort = [_core.Pass(work=1)], _core.Pass(work=2000)
    with small_model.worker() as worker:
        outcome = worker.parse(options, "Kim saw the dog" + " in the park" * 20)
        assert outcome.status == _core.Status.FRAGMENTS
        options.strict = True
        assert worker.parse(options, "Kim slept").error == "search: the budget ran out"


def test_results_depend_on_neither_threads_nor_history_nor_caches(trained, trained_file):
    expected = [headway.load(trained_file).parse(text, n=3) for text in TEXTS]
    assert list(trained.pipe(TEXTS, n=3, jobs=3)) == expected
    assert list(trained.pipe(reversed(TEXTS), n=3)) == expected[::-1]
    forgetful = headway.Parser(Model(Store.open(trained_file), cache_bytes=0))
    assert list(forgetful.pipe(TEXTS, n=3)) == expected


@pytest.mark.parametrize("batch_size", [2, 5, 100])
def test_sentences_parsed_together_get_the_results_that_they_get_alone(batch_size):
    parser = headway.load()
    texts = [
        *TEXTS,
        "",
        "x" * 9000,
        "See `a-b`.",
        "word " * 300,
        *("Prices rose" + " again" * n for n in range(9)),
    ]
    alone = [parser.parse(text, n=2) for text in texts]
    together = list(parser.pipe(iter(texts), n=2, batch_size=batch_size))
    assert together == alone
    assert [r.statistics.look_ups for r in together] == [r.statistics.look_ups for r in alone]


def test_a_stream_is_answered_before_its_next_sentence_is_read(small):
    source = iter(["Kim slept"] * 3)
    next(small.pipe(source))
    assert len(list(source)) == 2


def test_a_batch_that_a_fault_cuts_short_is_still_answered(small):
    results = small.pipe(["Kim slept", "Kim barks", None], batch_size=16)
    assert [next(results).text, next(results).text] == ["Kim slept", "Kim barks"]
    with pytest.raises(TypeError, match="NoneType"):
        next(results)


def test_pipe_reads_only_a_little_ahead(small):
    source = iter(["Kim slept"] * 10_000)
    next(small.pipe(source, jobs=2))
    assert len(list(source)) > 9_900


@pytest.mark.parametrize(
    "wrong", [{"n": -1}, {"jobs": 0}, {"strategy": "magic"}, {"timeout": 0}, {"batch_size": 0}]
)
def test_a_wrong_argument_is_refused_before_any_parsing(small, wrong):
    with pytest.raises(headway.HeadwayError, match=next(iter(wrong))):
        small.pipe([], **wrong)
