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


def test_a_noun_that_stands_for_a_noun_phrase_gets_a_quantifier_and_a_label(tmp_path):
    # This verb shares its label with its object, which does no harm if that has a determiner.
    entry = """pat := transitive-verb &
      [ ORTH < "pat" >, KEY [ PRED "_pat_v_1_rel", LBL #label ],
        COMPS < [ CONT.HOOK.LTOP #label ] > ]."""
    settings = 'override-costs := "0 SPR" "9 HEAD". repair-quantifier := "some_q_rel".'
    parser = headway.Parser(compiled(small_grammar(tmp_path, lexicon=entry, config=settings)))
    result = parser.parse("Kim pats big dog", strategy="guided")
    by_name = {relation.predicate: relation for relation in result.mrs.rels}
    verb, adjective, noun = (by_name[name] for name in ("_pat_v_1", "_big_a_1", "_dog_n_1"))
    assert result.status == "repaired" and mrs.is_well_formed(result.mrs)
    assert verb.label != noun.label == adjective.label
    assert (by_name["some_q"].iv, by_name["some_q"].cfrom) == (noun.iv, len("Kim pats "))


@pytest.mark.parametrize("is_guarded", [False, True])
def test_no_repair_cuts_a_negation_off_from_its_argument(tmp_path, is_guarded):
    entry = """not := word &
      [ ORTH < "not" >, HEAD verb & [ FORM finite ], INFLECTED +, SUBJ < >, SPR < >,
        COMPS < sign & [ HEAD verb, SUBJ < >, CONT.HOOK.LTOP #clause ] >,
        KEY #key & [ PRED "neg_rel", LBL #label, ARG0 #index & event, ARG1 #hole ],
        CONT [ HOOK [ LTOP #label, INDEX #index ], RELS <! #key !>,
               HCONS <! qeq & [ HARG #hole, LARG #clause ] !> ] ]."""
    settings = 'negation-predicates := "neg_rel" no_such_rel.' * is_guarded
    parser = headway.Parser(compiled(small_grammar(tmp_path, lexicon=entry, config=settings)))

    def is_cut_off(text):
        result = parser.parse(text, strategy="guided")
        has_argument = any(r.predicate.type == "neg" for r in result.relations)
        return result.status == "repaired" and not has_argument

    texts = [f"not {text}" for text in [*scrambled(60, seed=2), "Kim", "the dogs barks"]]
    assert any(map(is_cut_off, texts)) != is_guarded
    assert parser.parse("not the dogs barks", strategy="guided").status == "repaired"
