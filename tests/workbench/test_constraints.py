"""Constraints and surveys, against filtering and counting the list of all readings."""

import random
from collections import Counter

import pytest
from support import compiled, sentences, small_grammar

import headway
from headway import Constraint, Sentence, _core
from headway.workbench.decisions import Decision, chains_of, fixing
from headway.workbench.surveys import QUICK, settling, survey

LONG = "Kim saw the dog in the park with the telescope in New York"
COUNTING = QUICK._replace(most_verified=0)
PRUNED = QUICK._replace(whole=_core.Pass(work=1))


def readings(parser, text):
    found = parser.parse(text, n=0, strategy="chart", strict=True).analyses
    return [chains_of(analysis.udf, parser.info.type_of) for analysis in found]


def random_decisions(generator, trees):
    """Each is about some tree, so together they may leave none."""
    for _ in range(generator.randrange(4)):
        span, chain = generator.choice(sorted(generator.choice(trees).items()))
        names, is_whole = generator.choice(
            [
                ((), False),
                (chain.names, True),
                (chain.names[1:] or chain.names, True),
                ((generator.choice([*chain.names, chain.entry or chain.names[0]]),), False),
            ]
        )
        yield Decision(*span, names, is_whole, generator.random() < 0.6)


@pytest.mark.parametrize("effort", [QUICK, COUNTING, PRUNED], ids=["unified", "counted", "pruned"])
def test_a_survey_counts_the_trees_that_fit_and_their_chains(small, effort):
    generator, counts = random.Random(0), Counter()
    for text in [*sentences(40, seed=3), *[LONG] * 60]:
        trees = readings(small, text)
        decisions = list(random_decisions(generator, trees))
        left = [tree for tree in trees if all(own.fits(tree) for own in decisions)]
        found = survey(small, Sentence(text), decisions, effort)
        assert found.trees == len(left), (text, decisions)
        assert found.is_complete == (effort is not PRUNED)
        assert found.chains in left if left else not found.result.analyses
        wanted = Counter(own for tree in left for own in fixing(tree) if own.is_whole_chain)
        shares = {own.decision: own.share * len(left) for own in found.candidates}
        assert shares == pytest.approx(dict(wanted), rel=1e-4)
        assert {own.decision for own in found.discriminants} == {
            own for own, count in wanted.items() if count < len(left)
        }
        counts[min(len(left), 2)] += 1
    assert min(counts[0], counts[1], counts[2]) > 5


def test_any_tree_can_be_singled_out(trained):
    trees = readings(trained, LONG)
    assert len(trees) == 14
    for tree in trees:
        found = survey(trained, Sentence(LONG), settling(trained, Sentence(LONG), [], tree))
        assert (found.is_settled, found.chains) == (True, tree)


def test_billions_of_trees_are_counted_without_being_listed(small):
    found = survey(
        small,
        Sentence("Kim saw the dog" + " in the park" * 19),
        [],
        QUICK._replace(whole=_core.Pass(work=10**7)),
    )
    assert (found.trees, found.is_exact) == (pytest.approx(6_564_120_420), False)


def test_entries_of_one_type_are_told_apart_by_their_names(tmp_path):
    entry = 'dog_2 := count-noun & [ ORTH < "dog" >, KEY.PRED "_dog_n_2_rel" ].'
    parser = headway.Parser(compiled(small_grammar(tmp_path, lexicon=entry)))
    found = survey(parser, Sentence("the dog barks"), [])
    assert {own.decision.names for own in found.discriminants} == {("dog_n",), ("dog_2",)}
    chosen = survey(parser, Sentence("the dog barks"), [Decision(1, 2, ("dog_2",))])
    assert chosen.is_settled and "_dog_n_2" in chosen.result.analyses[0].simplemrs


def over(text, words, *rest):
    return Constraint(text.index(words), text.index(words) + len(words), *rest)


@pytest.mark.parametrize("strategy", ["guided", "greedy", "chart"])
def test_a_caller_chooses_the_attachment(trained, strategy):
    text = "Kim saw the dog with the telescope"

    def attachments(*constraint):
        result = trained.parse(text, n=0, strategy=strategy, constraints=[over(text, *constraint)])
        assert result.status == "parsed"
        return ["noun" if "with_np" in analysis.udf else "verb" for analysis in result.analyses]

    assert "with_vp" in trained.parse(text).analyses[0].udf
    assert attachments("the dog with the telescope") == ["noun"]
    assert attachments("with", "Noun-Preposition") == attachments("with", "with_np") == ["noun"]
    assert attachments("saw the dog", None, False) == ["noun"]
    assert attachments("saw the dog", "head-complement") == ["verb"]


def test_a_bracket_takes_in_the_punctuation_that_the_grammar_attaches():
    parser, text = headway.load(), "She saw the man with the telescope, and left."
    heads = [
        next(
            r.argument.word
            for r in result.relations
            if (r.predicate.word, r.role) == ("with", "ARG1")
        )
        for words in ("the man with the telescope", "saw the man")
        for result in [parser.parse(text, constraints=[over(text, words)])]
    ]
    assert heads == ["man", "see"]


def test_repairs_keep_to_the_constraints_too(trained):
    text = "Kim see the dog with the telescope"
    for words, vertices in (("dog with the telescope", " 3 7 "), ("see the dog", " 1 4 ")):
        result = trained.parse(text, constraints=[over(text, words)])
        assert (result.status, vertices in result.analyses[0].udf) == ("repaired", True)


@pytest.mark.parametrize(
    ("constraint", "settings", "error"),
    [
        (Constraint(0, 3, "nosuch"), {}, "no rule, lexical type or entry nosuch"),
        (Constraint(20, 30), {}, "no token lies"),
        (Constraint(0, 3), {"strategy": "det"}, "need a strategy with a chart"),
    ],
)
def test_a_constraint_that_cannot_be_used_is_an_error(versatile, constraint, settings, error):
    with pytest.raises(headway.HeadwayError, match=error):
        versatile.parse("Kim slept", constraints=[constraint], **settings)
