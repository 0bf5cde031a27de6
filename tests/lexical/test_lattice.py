import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import lattice
from support import compiled, small_grammar

import headway
from headway.models.model import Model
from headway.workbench.surveys import survey

TYPES = """
token := *top* & [ +FORM string, +FROM string, +TO string, +NAME bool ].
mapping := *top* & [ +INPUT *list*, +CONTEXT *list*, +OUTPUT *list*, +POSITION string ].
word :+ [ TOKENS *list*, GUESSED bool ].
"""
RULES = """
:begin :instance :status token-mapping-rule.
split := mapping &
  [ +INPUT < [ +FORM ^(.+)_(.+)$, +FROM #from, +TO #to ] >,
    +OUTPUT < [ +FORM "${I1:+FORM:1}", +FROM #from, +TO #to ],
              [ +FORM "${lc(I1:+FORM:2)}", +FROM #from, +TO #to ] >,
    +POSITION "O1<O2, I1@O1, I1@O2" ].
join := mapping &
  [ +INPUT < [ +FORM ^(tele)$, +FROM #from ], [ +FORM ^(scope|vision)$, +TO #to ] >,
    +OUTPUT < [ +FORM "${I1:+FORM:1}${I2:+FORM:1}", +FROM #from, +TO #to ] >,
    +POSITION "I1<I2, O1@I1, O1@I2" ].
ditch := mapping & [ +INPUT < [ +FORM "um" ] >, +CONTEXT < [ +FORM "um" ] >, +POSITION "C1<<I1" ].
plain := mapping &
  [ +INPUT < [ +FORM #form & ^[^[:upper:]].*$, +FROM #from, +TO #to ] >,
    +OUTPUT < [ +FORM #form, +FROM #from, +TO #to, +NAME - ] >,
    +POSITION "O1@I1" ].
:end :instance.

:begin :instance :status generic-lex-entry.
guess := name & [ GUESSED +, KEY.CARG #form, TOKENS < [ +NAME +, +FORM #form ] > ].
:end :instance.

:begin :instance :status lexical-filtering-rule.
known := mapping &
  [ +CONTEXT < name & [ GUESSED - ] >, +INPUT < name & [ GUESSED +, TOKENS < [ +NAME + ] > ] >,
    +POSITION "I1@C1" ].
:end :instance.
"""
CONFIG = """
token-mapping := enabled.  lexicon-tokens-path := TOKENS.
token-form-path := +FORM.  token-from-path := +FROM.  token-to-path := +TO.
"""


@pytest.fixture(scope="module")
def mapping_model(tmp_path_factory):
    folder = tmp_path_factory.mktemp("mapping")
    config = small_grammar(folder, types=TYPES, english=RULES, config=CONFIG)
    lexicon = folder / "lexicon.tdl"
    lexicon.write_text(lexicon.read_text().replace("[ ORTH", "[ GUESSED -, ORTH"))
    return compiled(config)


def items(model, text):
    with model.worker() as worker:
        found = lattice(model, worker.tokenize(text))
    return {(start, end, " ".join([entry, *rules])) for (start, end, entry, rules), _ in found}


@pytest.mark.parametrize(
    ("word", "analyses"),
    [
        ("cities", {"city_n plural"}),
        ("stopped", {"stop_v past", "stop_v participle"}),
        ("chased", {"chase_v past", "chase_v participle"}),
        ("Watches", {"watch_n plural", "watch_v singular-present"}),
        ("saw", {"saw_n", "saw_n singular", "see_v past"}),
        ("children", {"child_n plural"}),
        ("childs", set()),
        ("stopbed", set()),
        ("Kims", set()),
    ],
)
def test_morphology(small_model, word, analyses):
    assert {name for _, _, name in items(small_model, word)} == analyses


def test_an_entry_may_have_several_words(small_model):
    assert items(small_model, "new new  York") == {(4, 13, "new_york")}


def test_tokens_are_split_and_joined(mapping_model):
    result = headway.Parser(mapping_model).parse("the_OLD_DOG saw a tele scope")
    assert result.status == "parsed"
    spans = {ep.predicate: (ep.cfrom, ep.cto) for ep in result.mrs.rels}
    assert (spans["_dog_n_1"], spans["_telescope_n_1"]) == ((0, 11), (18, 28))


def test_a_rule_sees_its_context(mapping_model):
    result = headway.Parser(mapping_model).parse("um Kim um")
    assert [terminal.form for terminal in result.derivation.terminals()] == ["um", "Kim"]


def test_a_generic_entry_serves_only_where_the_filter_leaves_it(mapping_model):
    assert items(mapping_model, "Kim Zoë zoë") == {(0, 3, "kim"), (4, 7, "guess")}
    result = headway.Parser(mapping_model).parse("Kim saw Zoë", n=0, strategy="guided")
    assert [[ep.carg for ep in a.mrs.rels if ep.carg] for a in result.analyses] == [["Kim", "Zoë"]]


def test_a_treebanker_is_not_offered_what_a_filter_took_away(tmp_path):
    ban = 'ban := mapping & [ +INPUT < name & [ KEY.CARG "Zed" ] > ].\n'
    rules = RULES.replace("known := mapping", f"{ban}known := mapping")
    config = small_grammar(tmp_path, types=TYPES, english=rules, config=CONFIG)
    parser = headway.Parser(compiled(config))
    surveys = (survey(parser, headway.Sentence(f"{name} slept"), []) for name in ("Zed", "Zoë"))
    assert [found.trees for found in surveys] == [0, 1]


@pytest.mark.parametrize("name", ["A\\b", "A<b>", "A]b[", "A\\", "A😀", "A'b"])
def test_text_stays_text_in_the_mrs_and_the_derivation(mapping_model, name):
    result = headway.Parser(mapping_model).parse(f"{name} slept")
    assert result.mrs.rels[1].carg == name
    assert result.derivation.terminals()[0].form == name.replace("\\", "\\\\")


def test_a_chart_dependency_needs_its_provider(tmp_path):
    entry = 'rely := intransitive-verb & [ ORTH < "rely" >, KEY.PRED "rely", NEEDS "_in_p_rel" ].'
    config = small_grammar(
        tmp_path,
        types="verb-word :+ [ NEEDS string ].",
        lexicon=entry,
        config='chart-dependencies := "NEEDS" "KEY PRED".',
    )
    model = compiled(config)
    assert (0, 4, "rely") in items(model, "rely in")
    assert (0, 4, "rely") not in items(model, "rely with")


def test_a_generic_entry_stays_where_a_native_one_of_its_type_fails(tmp_path):
    rules = RULES.replace(":status lexical-filtering-rule", ":status unused")
    entry = 'bo := name & [ ORTH < "Bo" >, KEY.CARG "bo", TOKENS < [ +FORM "bo" ] > ].'
    rules = rules.replace("guess := name & [ GUESSED +,", "guess := name & [")
    config = small_grammar(tmp_path, types=TYPES, english=rules, config=CONFIG, lexicon=entry)
    result = headway.Parser(compiled(config)).parse("Bo slept", n=0, strict=True)
    assert [a.derivation.preterminals()[0].entity for a in result.analyses] == ["guess"]


def test_whether_a_native_entry_takes_a_token_is_decided_for_each_token(tmp_path):
    rules = RULES.replace(":status lexical-filtering-rule", ":status unused")
    rules = rules.replace("guess := name & [ GUESSED +,", "guess := name & [")
    entry = 'bo := name & [ ORTH < "Bo" >, KEY.CARG "bo", TOKENS < [ +FROM "3" ] > ].'
    config = small_grammar(tmp_path, types=TYPES, english=rules, config=CONFIG, lexicon=entry)
    found = items(compiled(config), "Bo Bo Bo Bo")
    assert found == {(0, 2, "guess"), (3, 5, "bo"), (6, 8, "guess"), (9, 11, "guess")}


def test_a_grammar_may_have_more_filters_than_a_word_has_bits(tmp_path):
    idle = "".join(
        f'idle{n} := mapping & [ +INPUT < name & [ KEY.CARG "No{n}" ] > ].\n' for n in range(40)
    )
    rules = RULES.replace("known := mapping", f"{idle}known := mapping")
    config = small_grammar(tmp_path, types=TYPES, english=rules, config=CONFIG)
    lexicon = tmp_path / "lexicon.tdl"
    lexicon.write_text(lexicon.read_text().replace("[ ORTH", "[ GUESSED -, ORTH"))
    parser = headway.Parser(compiled(config))
    kept = {
        name: parser.parse(f"{name} slept", n=0, strict=True) for name in ("Kim", "No35", "No40")
    }
    assert {name: len(result.analyses) for name, result in kept.items()} == {
        "Kim": 1,
        "No35": 0,
        "No40": 1,
    }


STEMS = ["cit", "city", "stop", "stopp", "chase", "watch", "saw", "child", "Kim", "new York", "Zo"]
words = st.tuples(
    st.sampled_from(["", "re", "rere"]),
    st.sampled_from(STEMS),
    st.sampled_from(["", "s", "es", "ies", "ed", "d", "ren"]),
).map("".join)


@given(st.lists(words, min_size=1, max_size=4).map(" ".join))
def test_what_a_word_becomes_does_not_depend_on_the_words_that_came_before(mapping_model, text):
    assert items(mapping_model, text) == items(Model(mapping_model.store), text)
