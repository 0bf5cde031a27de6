import grammars
import matrix
import pytest
import realizations
from support import SHARED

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
    assert sum(answer.status == "generated" for answer in answers) >= 0.7 * len(golds)


@pytest.mark.parametrize(
    ("name", "text"), [("jacy", "犬 が 吠える"), ("porgram", "o cachorro late")]
)
def test_other_grammars(shared, tmp_path, name, text):
    parser = headway.load(grammars.compile_model(shared / "grammars" / name, tmp_path))
    answer = parser.generate(parser.parse(text, strict=True).mrs, n=0, strict=True)
    assert text in {result.text.lower() for result in answer.results}
