"""The English model that ships with the package."""

from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

import headway
from headway.models.model import Model
from headway.pipeline.strategies import STRATEGIES
from headway.support.artifacts import artifacts


@pytest.fixture(scope="module")
def english():
    return headway.load()


def triples(result):
    return {f"{r.predicate.word} {r.role} {r.argument.word}" for r in result.relations}


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        (
            "The report which the clerk tried to hide was leaked.",
            ["hide ARG1 clerk", "hide ARG2 report", "try ARG1 clerk", "leak ARG2 report"],
        ),
        ("The letter was written by the mayor.", ["write ARG1 mayor", "write ARG2 letter"]),
        ("She persuaded the board to approve the plan.", ["approve ARG1 board"]),
        ("The company seems to own a bank.", ["own ARG1 company", "seem ARG1 own"]),
        ("Which book did the student read?", ["read ARG1 student", "read ARG2 book"]),
        ("The man who sold the house has died.", ["sell ARG1 man", "die ARG1 man"]),
        (
            "The bank bought shares and sold bonds.",
            ["buy ARG1 bank", "sell ARG1 bank", "and ARG2 sell"],
        ),
        ("Mr. Zorblat frobnicated the wugs.", ["frobnicate ARG1 Zorblat", "frobnicate ARG2 wug"]),
    ],
)
def test_relations_are_the_logical_ones(english, text, wanted):
    result = english.parse(text)
    assert result.status == "parsed"
    assert triples(result) >= set(wanted)


def test_both_readings_of_an_ambiguous_that_clause_are_offered(english):
    """A report may say that something happened, as well as be hidden."""
    result = english.parse("The report that the clerk tried to hide was leaked.", n=50)
    readings = [triples(replace(result, analyses=(analysis,))) for analysis in result.analyses]
    assert {"hide ARG1 clerk", "leak ARG2 report"} <= readings[0]
    assert any({"hide ARG2 report", "leak ARG2 report"} <= reading for reading in readings)
    assert any("report ARG1 try" in reading for reading in readings)


def test_tokens_keep_their_offsets():
    text = "She said, \"Kim's well-known U.S. firm isn't worth $3,000.50.\""
    with Model.open(None).worker() as worker:
        tokens = [text[start:end] for _, start, end, _ in worker.tokenize(text)]
    assert (
        "|".join(tokens)
        == "She|said|,|\"|Kim|'s|well|-|known|U.S.|firm|is|n't|worth|$|3,000.50|.|\""
    )


@given(
    st.lists(
        st.sampled_from(["the", "of", "said", "Kim", ",", '"', "\\"]) | st.text(max_size=5),
        max_size=10,
    )
)
def test_any_line_gets_an_answer_that_reads_back(english, words):
    result = english.parse(" ".join(words))
    if result.status == "rejected":
        assert result.error == "the line has no words"
    else:
        assert result.mrs.top
        assert result.derivation.terminals()


def test_it_is_small_and_its_cfg_is_closed():
    assert (artifacts() / "english/model.hw").stat().st_size <= 15_000_000
    assert Model.open(None).store.facts["cfg"]["closed"]


@pytest.mark.parametrize("strategy", [name for name in STRATEGIES if name != "chart"])
def test_it_is_ready_for_every_strategy(strategy, english):
    texts = ["The committee approved the plan.", "of of ) the", "…", "Prices rose, and fell."]
    results = list(english.pipe(texts, strategy=strategy))
    assert all(result.analyses for result in results)
    assert {"approve ARG1 committee", "approve ARG2 plan"} <= triples(results[0])
    assert results[::-1] == list(english.pipe(texts[::-1], strategy=strategy, jobs=2))
