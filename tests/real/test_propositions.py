import gzip

import pytest
from support import as_row, check_propositions, proposition_cases

import headway
from headway.cli.main import main


@pytest.mark.parametrize(("sentence", "rows"), [(s, rows) for s, _, rows in proposition_cases()])
def test_the_erg_gives_these_rows(erg, sentence, rows):
    assert list(map(as_row, headway.Parser(erg).parse(sentence).propositions)) == rows


def test_the_degree_of_a_coordination_stays_with_its_first_conjunct(erg):
    both = [headway.Constraint(18, 31)]
    found = headway.Parser(erg).parse("The soup was very hot and salty.", constraints=both)
    said = [(p.object.text, *map(str, p.others)) for p in found.propositions]
    assert said == [("very hot",), ("salty", "very")]


def test_real_text_gives_sound_propositions(erg, shared):
    parser, lines = headway.Parser(erg), []
    for path in sorted((shared / "text").glob("*.gz")):
        lines += gzip.decompress(path.read_bytes()).decode().splitlines()[:4000:50]
    results = list(parser.pipe(lines))
    assert sum(len(result.propositions) for result in results) > len(lines) > 500
    for result in results:
        check_propositions(parser, result)


def test_dm_has_the_edges_that_the_grammars_settings_give(erg_file, tmp_path, capsys):
    (tmp_path / "in.txt").write_text("Kim's dog didn't chase the farm cats and mice, he said.\n")
    assert main(["parse", "-m", str(erg_file), "-f", "dm", str(tmp_path / "in.txt")]) == 0
    header, name, *lines = capsys.readouterr().out.rstrip().splitlines()
    rows = [line.split("\t") for line in lines]
    heads = [row[1] for row in rows if row[5] == "+"]
    edges = {
        f"{head} {label} {row[1]}"
        for row in rows
        for head, label in zip(heads, row[7:], strict=True)
        if label != "_"
    }
    assert (header, name, [row[1] for row in rows if row[4] == "+"]) == (
        "#SDP 2015",
        "#1",
        ["said"],
    )
    assert edges == {
        *("Kim poss dog", "n't neg chase", "chase ARG1 dog", "chase ARG2 cats", "the BV cats"),
        *("farm compound cats", "cats _and_c mice", "said ARG1 he", "said ARG2 n't"),
    }
