import os
import re
from itertools import product

import pytest
from support import compiled, small_grammar

import headway
from headway.workbench.debugging import Chart, Clash
from headway.workbench.reference import look_up
from headway.workbench.watching import Grammar


def line_of(folder, file, start):
    lines = (folder / file).read_text().splitlines()
    return next(f"{file}:{n}" for n, line in enumerate(lines, 1) if line.startswith(start))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("grammar")
    small_grammar(folder, types="adverb :+\n  [ KEY.ARG0.TENSE past ].")
    return folder


@pytest.fixture(scope="module")
def parser(folder):
    return headway.Parser(compiled(folder / "config.tdl"))


def test_a_clash_has_its_path_its_types_and_their_lines(parser, folder):
    lines = headway.explain(parser, "[subject-head: [the dogs] barks]", brackets=True).splitlines()
    assert lines[0] == 'subject-head does not build "the dogs barks".'
    assert re.fullmatch(
        r'  (sg|pl) clashes with (sg|pl), at CONT.HOOK.INDEX.NUM in "the dogs"', lines[3]
    )
    assert set(lines[4:]) == {
        f"  {line_of(folder, 'english.tdl', 'plural :=')}: plural has pl",
        f"  {line_of(folder, 'english.tdl', 'singular-present :=')}: singular-present has sg",
    }


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("[the dogs] barks", r"These come nearest.*\n\nsubject-head, on"),
        ("[[a dogs] bark]", r'No rule builds "a dogs"(.|\n)*lexicon.tdl:2: a has sg'),
        ("[bare-noun: dog] barks", r"at HEAD.BARE(.|\n)*count-noun has -"),
        ("[the dog]", r"no root condition(.|\n)*root has verb"),
        ("Kim [saw the] dog", r'No rule builds "saw the"'),
        ("[mass-noun: dog] barks", 'No lexical item over "dog" has mass-noun'),
        ("[the dog] zzz", 'gap: no entry for "zzz"'),
        ("Kim saw [the dog in the park]", "has an analysis with these brackets"),
    ],
)
def test_explaining_a_bracketing(parser, text, wanted):
    assert re.search(wanted, headway.explain(parser, text, brackets=True))


@pytest.mark.parametrize("text", ["[the dog barks", "the] dog", "[] dog", "[nosuch: the dog]"])
def test_a_bad_bracketing_is_an_error(parser, text):
    with pytest.raises(headway.HeadwayError):
        headway.explain(parser, text, brackets=True)


def test_a_rule_unifies_just_where_the_chart_has_its_mother(parser):
    chart, clashes = Chart(parser, "the old dogs saw Kim in a park"), 0
    for left, right, rule in product(chart.edges.values(), chart.edges.values(), chart.rules(2)):
        if left.end != right.start:
            continue
        found = chart.attempt(rule, [left.id, right.id])
        if isinstance(found, Clash):
            clashes += 1
            assert all(found.origins), (rule, left, right, found)
        else:
            assert (left.start, right.end) in chart.cells
    assert clashes > 100
    for edge in (edge for edge in chart.edges.values() if edge.daughters):
        assert isinstance(chart.attempt(edge.chain[-1], edge.daughters), str)
    with pytest.raises(headway.HeadwayError, match="takes 2"):
        chart.attempt("subject-head", [0])


def test_looking_up_a_type_an_entry_and_a_rule(parser, folder):
    (adverb,) = look_up(parser, " Adverb")
    assert [str(own.place) for own in adverb.written] == [
        line_of(folder, "types.tdl", start) for start in ("adverb :=", "adverb :+")
    ]
    assert adverb.written[1].text == "adverb :+\n  [ KEY.ARG0.TENSE past ]."
    assert (adverb.parents, adverb.children) == (["modifier-word"], ["loudly_a"])
    assert adverb.structure.startswith("adverb [") and "TENSE past" in adverb.structure
    assert [own.status for own in look_up(parser, "past")] == ["type", "lex-rule"]
    assert '"_dog_n_1_rel"' in look_up(parser, "dog_n")[0].structure
    with pytest.raises(headway.HeadwayError, match=r"no type, entry or rule dog_m; is it dog_n"):
        look_up(parser, "dog_m")
    with pytest.raises(headway.ModelError, match="does not hold its grammar's TDL"):
        look_up(headway.load(), "sign")


def test_a_grammar_is_compiled_again_when_a_file_changes(tmp_path):
    grammar = Grammar.open(small_grammar(tmp_path))
    first, lexicon = grammar.parser(), tmp_path / "lexicon.tdl"
    text = lexicon.read_text()
    assert grammar.parser() is first
    lexicon.write_text(f'{text}bo := name & [ ORTH < "Bo" >, KEY.CARG nosuch ].')
    assert grammar.parser() is first
    assert re.search(r"lexicon.tdl:40: .*undefined type nosuch", grammar.error)
    lexicon.write_text(f'{text}bo := name & [ ORTH < "Bo" >, KEY.CARG "Bobo" ].')
    os.utime(lexicon, ns=(1, 1))
    assert grammar.parser().parse("Bo slept", strict=True).status == "parsed"
    assert (grammar.error, grammar.version) == ("", 2)
