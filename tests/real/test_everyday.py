"""Ordinary sentences whose right analysis is known.

A check is a relation such as `chop ARG2 onion`, or `~` and a pattern that the MRS matches. `!`
before either asks for the opposite.
"""

import re
from pathlib import Path

import pytest
from delphin import mrs
from support import lacking, needs

import headway
from headway.treebank.tokenized import from_tagged

# These are still wrong. Mending one fails its test, as a reminder.
WRONG = {
    "The report that the clerk tried to hide was leaked.",
    "Council Backs Plan To Close Harbor Bridge",
}


def cases():
    for line in (
        (Path(__file__).parents[1] / "data/everyday.tsv").read_text("utf-8").splitlines()[1:]
    ):
        _, model, sentence, checks = line.split("\t")
        marks = pytest.mark.xfail(
            sentence in WRONG, reason="needs new weights or entries", strict=True
        )
        yield pytest.param(model, sentence, checks.split("; "), marks=marks, id=sentence)


def holds(check, result):
    match check.split(" ", 1):
        case "!", rest:
            return not holds(rest, result)
        case "~", pattern:
            return bool(re.search(pattern, result.analyses[0].simplemrs))
    heads, role, arguments = (part.split("|") for part in check.split())
    return any(
        relation.role in role
        and {relation.predicate.word.lower(), relation.predicate.type} & {*heads}
        and {relation.argument.word.lower(), relation.argument.type} & {*arguments}
        for relation in result.relations
    )


@pytest.mark.parametrize(("model", "sentence", "checks"), list(cases()))
def test_the_best_analysis(erg, model, sentence, checks):
    result = (headway.Parser(erg) if model == "erg" else headway.load()).parse(sentence)
    assert [check for check in checks if not holds(check, result)] == []


@pytest.mark.parametrize(
    ("text", "verb"),
    [("It does not contain finite verb.", "contain"), ("But us did not find a tent.", "find")],
)
def test_a_repaired_noun_phrase_takes_no_negation_from_its_verb(erg, text, verb):
    result = headway.Parser(erg).parse(text)
    assert result.status == "repaired" and holds(f"neg ARG1 {verb}", result)
    assert mrs.is_well_formed(result.mrs)


@pytest.fixture(scope="module")
def with_encoder(erg):
    needs("torch")
    needs("transformers")
    parser = headway.Parser(erg)
    try:
        parser.parse("It rains.", preset="best")
    except headway.ModelError as error:
        if "cannot load" not in str(error):
            raise
        lacking(f"a model from Hugging Face ({error})")
    return parser


@pytest.mark.parametrize(
    ("sentence", "check"),
    [
        ("Prices rise and wages fall.", "fall ARG1 wage"),
        ("They sent the family flowers.", "send ARG3 family"),
        ("He wore a hat with a feather.", "with ARG1 hat"),
        ("Students, open your books.", "~ addressee"),
    ],
)
def test_the_shipped_encoder_gets_what_the_small_network_misses(with_encoder, sentence, check):
    assert holds(check, with_encoder.parse(sentence, preset="best"))


@pytest.mark.parametrize("text", ["Chop onions.", "Open files.", "Dogs bark.", "She is singing."])
def test_a_long_list_has_the_chart_parsers_readings(erg, text):
    parser = headway.Parser(erg)
    wanted = {a.simplemrs for a in parser.parse(text, n=0, strategy="chart", strict=True).analyses}
    assert {a.simplemrs for a in parser.parse(text, n=200).analyses} >= wanted


@pytest.mark.parametrize(
    ("tagged", "check"),
    [
        ("Time/NN flies/VBZ ./.", "fly ARG1 time"),
        ("Time/VB flies/NNS ./.", "time ARG2 fly"),
        ("Chop/NN onions/NNS ./.", "~ compound"),
        ("I/PRP saw/VBD her/PRP duck/VB ./.", "~ _duck_v"),
        ("I/PRP saw/VBD her/PRP$ duck/NN ./.", "~ _duck_n"),
    ],
)
def test_the_users_tags_are_obeyed(erg, tagged, check):
    assert holds(check, headway.Parser(erg).parse(from_tagged(tagged)))


def test_a_known_word_is_lent_the_entry_that_it_lacks(erg):
    parser, text = headway.Parser(erg), "The fence was leapt by a pony."
    result = parser.parse(text)
    (repair,) = result.analyses[0].repairs
    assert (result.status, repair.rule, text[repair.start : repair.end]) == (
        "repaired",
        "lexicon",
        "leapt",
    )
    assert holds("leap ARG1 pony", result) and holds("leap ARG2 fence", result)
    assert parser.parse(text, strict=True).status == "no_parse"


def test_a_cheap_repair_is_preferred_to_a_far_fetched_reading(erg):
    parser, text = headway.Parser(erg), "Preheat oven to 350 degrees."
    assert [parser.parse(text, strict=strict).status for strict in (False, True)] == [
        "repaired",
        "parsed",
    ]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("The fence was leapt by a pony.", 'no entry for this use of "leapt"'),
        ("She ate a apple.", '"a" and "apple" do not fit. The fault is in the first sound.'),
        ("The big dogs barks loudly.", '"dogs" and "barks" do not fit. The fault is in person or'),
    ],
)
def test_a_repair_is_explained_in_plain_terms(erg, text, said):
    assert said in headway.explain(headway.Parser(erg), text)


def test_a_token_file_of_the_first_release_parses_as_its_text_does(erg):
    """Such a file has its tagger's tags, with nothing to mark them as guesses."""
    parser = headway.Parser(erg)
    for text in ("Prices rose.", "Chop onions.", "Time flies."):
        record = parser.tokenize(text).to_dict()
        del record["version"]
        for token in record["tokens"]:
            del token["guess"]
        assert parser.parse(headway.Sentence.from_dict(record)) == parser.parse(text)
