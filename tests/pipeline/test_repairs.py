import pytest
from delphin import mrs
from support import compiled, scrambled, sentences, small_grammar

import headway


def test_a_clash_that_the_restrictor_hides_is_repaired(tmp_path):
    parser = headway.Parser(compiled(small_grammar(tmp_path, config="cfg-restrictor := NUM KEY.")))
    result = parser.parse("the dogs barks", strategy="guided")
    assert (result.status, result.analyses[0].repairs[0].path) == (
        "repaired",
        "CONT.HOOK.INDEX.NUM",
    )


@pytest.mark.parametrize(
    ("costs", "overridden"), [('"0 NUM" "9 FORM"', "NUM"), ('"9 NUM" "0 FORM"', "FORM")]
)
def test_the_cheaper_override_is_chosen(tmp_path, costs, overridden):
    # "barks" may be the singular, which does not agree, or a participle, which is not finite.
    config = small_grammar(
        tmp_path, config=f"override-costs := {costs}.", irregs="barks participle bark"
    )
    result = headway.Parser(compiled(config)).parse("Kim said the dogs barks", strategy="guided")
    assert [r.path.rpartition(".")[2] for r in result.analyses[0].repairs] == [overridden]


def test_a_type_that_compiling_added_is_never_a_predicate(tmp_path):
    types = """a_rel := string. b_rel := string. c_rel := a_rel & b_rel. d_rel := a_rel & b_rel."""
    entry = 'zorp := intransitive-verb & [ ORTH < "zorp" >, KEY.PRED a_rel & b_rel ].'
    parser = headway.Parser(compiled(small_grammar(tmp_path, types=types, lexicon=entry)))
    assert parser.parse("Kim zorped").mrs.rels[-1].predicate in ("a", "b")


def test_a_long_list_has_every_reading(small, trained):
    counts = set()
    for text in sentences(80, seed=31):
        wanted = {a.udf for a in small.parse(text, n=0).analyses}
        found = trained.parse(text, n=50).analyses
        assert {a.udf for a in found} == wanted, text
        assert found[0] == trained.parse(text).analyses[0]
        counts.add(len(wanted))
    assert max(counts) > 4


def test_the_relations_of_a_repaired_sentence_hang_together(trained):
    repaired = [r for r in trained.pipe(scrambled(300, seed=5)) if r.status == "repaired"]
    assert [r.text for r in repaired if not mrs.is_connected(r.mrs)] == []
    assert any(relation.predicate == "fragment" for r in repaired for relation in r.mrs.rels)
