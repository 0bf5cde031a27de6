from pathlib import Path

import grammars
import matrix
import pytest
import realizations
from support import SHARED, lacking, needs

import headway
from headway.treebank.profiles import read_gold

pytestmark = pytest.mark.filterwarnings("ignore::headway.GrammarWarning")

TABLE = SHARED / "matrix/ace-realizations.tsv"
RECORDED = realizations.recorded(TABLE) if TABLE.is_file() else {"any": {}}
# docs/generation.md says why these differ from ACE.
DIFFERING = {
    "erg": {"291", "301", "811", "841", "981", "1041"},
    "char-test-keep-list": set("12345678"),
    "illustr1-anc-eng": {"9"},
}


def differing(parser, profile, wanted):
    return {line.partition(":")[0] for line in realizations.differences(parser, profile, wanted)}


@pytest.mark.parametrize("name", RECORDED)
def test_matrix_grammars_give_aces_sentences(shared, name):
    folder = shared / "matrix" / name
    assert differing(matrix.load(folder), folder / "gold", RECORDED[name]) == DIFFERING.get(
        name, set()
    )


def test_the_erg_gives_aces_sentences(shared, erg):
    wanted = realizations.recorded(shared / "baselines/ace-realizations.tsv")["erg"]
    assert differing(headway.Parser(erg), shared / "redwoods/test/mrs", wanted) == DIFFERING["erg"]


@pytest.mark.parametrize(
    "text",
    [
        "Abrams didn't buy an apple in Zurich.",
        "Mr. Zorblatt's company paid $5 million for the picocassettes.",
        "What can you do?",
        "The spokesmen were offered a package.",
        "Is the dog being chased by the cat?",
    ],
)
def test_what_the_parser_gives_comes_back_as_people_write_it(erg, text):
    parser = headway.Parser(erg)
    answer = parser.generate(parser.parse(text).mrs)
    assert (answer.status, answer.text.replace("’", "'")) == ("generated", text)


def test_news_sentences(shared, erg):
    golds = list(read_gold(shared / "redwoods/dev/wsj20"))[::40]
    answers = list(headway.Parser(erg).generate_each((g.simplemrs for g in golds), jobs=2))
    assert all(answer.text for answer in answers)
    assert sum(answer.status == "generated" for answer in answers) >= 0.9 * len(golds)


@pytest.mark.parametrize(
    ("name", "text"), [("jacy", "犬 が 吠える"), ("porgram", "o cachorro late")]
)
def test_other_grammars(shared, tmp_path, name, text):
    parser = headway.load(grammars.compile_model(shared / "grammars" / name, tmp_path))
    answer = parser.generate(parser.parse(text, strict=True).mrs, n=0, strict=True)
    assert text in {result.text.lower() for result in answer.results}


def round_trips():
    lines = (Path(__file__).parents[1] / "data/round-trips.tsv").read_text("utf-8").splitlines()
    return [(line + "\t").split("\t")[1:3] for line in lines[1:]]


@pytest.mark.parametrize(("text", "others"), round_trips())
def test_a_plain_sentence_comes_back_from_its_meaning(erg, text, others):
    parser = headway.Parser(erg)
    answer = parser.generate(parser.parse(text).mrs)
    assert answer.text.replace("’", "'") in [text, *others.split(" | ")]


@pytest.mark.parametrize(
    "phrase",
    [
        *("a European", "a one-off", "a unit", "a user", "a U.S. firm", "a NASA probe", "a house"),
        *(
            "a 110-page book",
            "a 1,800-page book",
            "an 18-year-old",
            "an 80% share",
            "an 11,000 rise",
        ),
        *("an hour", "an umbrella", "an unusual day", "an unimportant day", "an SEC filing"),
        *("an x-ray", "an HP laptop", "an orange", "a (red) apple", "an (old) car"),
    ],
)
def test_the_article_goes_by_sound(erg, phrase):
    rules, rest = erg.generator._text_rules, phrase.partition(" ")[2]
    for article in ("a", "an"):
        assert rules.prepare(f"Kim saw {article} {rest}").text == f"Kim saw {phrase}"
        assert rules.prepare(f"{article.title()} {rest} fell").text == f"A{phrase[1:]} fell"
    assert rules.prepare("Vitamin A is where a is").text == "Vitamin A is where a is"


def test_the_preset_best_prefers_what_people_write(erg):
    needs("transformers")
    try:
        costs = erg.fluency.costs(["The dog chased the cat.", "Dog the chased cat the.", "No."])
    except headway.ModelError:
        lacking("the model distilbert/distilgpt2")
    assert costs[0] < costs[1]
    assert erg.fluency.costs(["No."]) == pytest.approx(costs[2:], abs=1e-3)
    parser = headway.Parser(erg)
    meaning = parser.parse("She said that she gave the book to him yesterday.").mrs
    plain, best = (parser.generate(meaning, 4, preset=name).results for name in (None, "best"))
    assert [r.score for r in best] == sorted((r.score for r in best), reverse=True)
    assert best[0].score < plain[0].score and len(best) == len(plain) > 1


@pytest.mark.parametrize("text", ["Kim closed the door.", "It rained.", "There was a fire."])
def test_a_list_has_no_stutters_fillers_or_fragments(erg, text):
    parser = headway.Parser(erg)
    for result in parser.generate(parser.parse(text).mrs, 20).results:
        words = result.text.lower().strip(".").split()
        assert set(words) <= {*text.lower().strip(".").split(), "did", "close", "rain"}
        assert len(set(words)) == len(words) and "frag" not in result.udf.split()[0]
