import pickle
import random

import pytest
from support import as_row, check_propositions, compiled, proposition_cases, small_grammar

import headway
from headway import _core
from headway.propositions.extraction import MOST_PROPOSITIONS

CASES = list(proposition_cases())


@pytest.fixture(scope="module")
def parser():
    return headway.load()


@pytest.mark.parametrize(("sentence", "rows"), [(s, rows) for s, erg, rows in CASES if not erg])
def test_the_built_in_model_gives_these_rows(parser, sentence, rows):
    assert list(map(as_row, parser.parse(sentence).propositions)) == rows


def test_a_phrase_has_its_offsets_and_its_head(parser):
    (found,) = parser.parse("Today the old board approved it.").propositions
    assert found.subject == headway.Phrase("the old board", 6, 19, "board")


@pytest.mark.parametrize(("count", "rows"), [(4, MOST_PROPOSITIONS), (5, 1)])
def test_too_many_conjuncts_stay_together(parser, count, rows):
    who = ["the dogs", "the cats", "the cows", "the pigs", "the hens"][:count]
    text = f"{', '.join(who[:-1])} and {who[-1]} ate the apples, the pears, the plums and the nuts."
    assert len(parser.parse(text.capitalize()).propositions) == rows


def test_any_jumble_of_words_gives_sound_propositions(parser):
    rng = random.Random(24)
    words = [word for sentence, *_ in CASES for word in sentence.split()]
    words += ["(", ")", '"', '("', "\\", "[", "]", "İ", "`a (`", '"token', "ARG1:"]
    lines = [" ".join(rng.choices(words, k=rng.randint(0, 14))) for _ in range(300)]
    results = list(parser.pipe(lines))
    assert sum(len(result.propositions) for result in results) > 200
    for result in results:
        check_propositions(parser, result)


def test_a_damaged_derivation_or_mrs_is_scanned_to_its_end(parser):
    rng, (found,) = random.Random(3), parser.parse('Kim, Lee and "Bo" said (no).').analyses
    scanner = _core.DerivationScanner({"coordination": (0, 0)}, ["conjunct", "marker", "apart"])
    assert len(scanner.scan(found.udf)[1]) == 12
    for _ in range(500):
        udf, mrs = (
            text[: rng.randrange(len(text))] + text[rng.randrange(len(text)) :]
            for text in (found.udf, found.simplemrs)
        )
        words, entries, *_ = scanner.scan(udf)
        assert all(
            first <= last < len(entries) for _, first, last, *_ in words if first < len(entries)
        )
        assert len(_core.scan_mrs(mrs)[0]) <= mrs.count("[")


def test_the_scanned_relations_are_those_that_pydelphin_reads(parser):
    for result in parser.pipe([sentence for sentence, *_ in CASES]):
        relations, _, _, holes = _core.scan_mrs(result.analyses[0].simplemrs)
        assert [(*own[:5], dict(own[6])) for own in relations] == [
            (
                r.predicate,
                r.cfrom,
                r.cto,
                r.label,
                r.iv,
                {k: v for k, v in r.args.items() if k[-1] in "1234"},
            )
            for r in result.mrs.rels
        ]
        assert holes == [(each.hi, each.lo) for each in result.mrs.hcons]


def test_a_result_from_another_process_has_them_too(parser):
    result = parser.parse("The mayor wrote the letter.")
    assert pickle.loads(pickle.dumps(result)).propositions == result.propositions != ()


def test_a_grammar_with_no_settings_has_them_by_the_usual_names(small):
    result = small.parse("Kim slept")
    check_propositions(small, result)
    assert [(found.predicate, found.subject.text) for found in result.propositions] == [
        ("sleep", "Kim")
    ]


def with_settings(folder, settings):
    config = small_grammar(folder, config='proposition-settings := "facts.toml".')
    (folder / "facts.toml").write_text(settings)
    return headway.Parser(compiled(config))


def test_a_grammars_own_settings_are_compiled_into_its_model(tmp_path):
    parser = with_settings(tmp_path, 'negative_pronouns = ["kim"]')
    assert parser.parse("Kim slept").propositions[0].negated


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ("modal = []", "there is no setting modal"),
        ('modals = "can"', "modals must be a list of strings"),
        ('links = { head = "x" }', "links may have only subject"),
        ('passive = "("', "passive has a bad regular expression"),
        ('include = "facts.toml"', "cannot include another"),
        ("\nmodals = [", "end of document"),
    ],
)
def test_a_fault_in_the_settings_is_named(tmp_path, settings, cause):
    with pytest.raises(headway.HeadwayError, match=f"facts.toml: .*{cause}"):
        with_settings(tmp_path, settings)
