import json
import random
import re
from itertools import product

import pytest
from delphin import dmrs, mrs
from delphin.codecs import dmrsjson, mrsjson, simpledmrs, simplemrs
from support import compiled, preferred, sentences, small_grammar

import headway
from headway.models.model import Model
from headway.store.file import Store

TEXTS = [text for text in sentences(60, seed=41) if len(text.split()) < 12]


def texts(answer):
    return {result.text.lower() for result in answer.results}


def expresses(given, found):
    """The slow and obvious test: the graphs are the same, and no property is lost or changed."""

    def described(semantics):
        pairs = (
            (r, semantics.variables[r.iv].items()) for r in semantics.rels if not r.is_quantifier()
        )
        return sorted((r.predicate, r.carg or "", sorted(own)) for r, own in pairs)

    return mrs.is_isomorphic(given, found, properties=False) and described(given) == described(
        found
    )


def test_the_exhaustive_search_finds_just_the_strings_with_that_meaning(small):
    words = ["the", "dog", "dogs", "big", "old", "slept", "sleeps", "had", "loudly"]
    strings = (" ".join(w) for size in (2, 3, 4) for w in product(words, repeat=size))
    parsed = [(r.text, a.mrs) for r in small.pipe(strings, n=0, strict=True) for a in r.analyses]
    assert len(parsed) > 15
    for _, meaning in parsed:
        wanted = {text for text, other in parsed if expresses(meaning, other)}
        found = texts(small.generate(meaning, n=0, strict=True))
        assert {text for text in found if len(text.split()) <= 4} == wanted


@pytest.mark.parametrize("n", [0, 3])
def test_every_sentence_parses_back_to_its_meaning(small, trained, n):
    for text in TEXTS:
        meaning = small.parse(text).mrs
        answer = trained.generate(meaning, n)
        assert answer.status == "generated", text
        assert text.lower() in texts(answer) or len(answer.results) == n
        assert [r.score for r in answer.results] == sorted(
            (r.score for r in answer.results), reverse=True
        )
        for result in answer.results:
            readings = small.parse(result.text, n=0, strict=True).analyses
            assert any(mrs.is_isomorphic(meaning, a.mrs, properties=False) for a in readings)
            assert (
                " ".join(t.form for t in result.derivation.terminals()).lower()
                == result.text.lower()
            )


def test_the_order_and_the_names_in_the_input_make_no_difference(small, trained):
    generator = random.Random(2)
    for text in TEXTS:
        meaning = preferred(small.parse(text, n=0)).mrs
        wanted = trained.generate(meaning, 3)
        generator.shuffle(meaning.rels)
        renamed = re.sub(
            r"(?<= [hex])\d+", lambda m: str(900 - int(m[0])), simplemrs.encode(meaning, lnk=False)
        )
        found = trained.generate(renamed, 3)
        assert found.to_dict() == wanted.to_dict()


def test_changing_a_property_changes_the_sentence(trained):
    meaning = trained.parse("the child chased Kim").mrs
    meaning.variables[meaning.index]["TENSE"] = "pres"
    assert trained.generate(meaning).text == "The child chases Kim"
    meaning.variables[meaning.rels[0].iv]["NUM"] = "pl"
    assert trained.generate(meaning).text == "The children chase Kim"


def test_each_form_of_input(trained):
    result = trained.parse("Kim sees the cats")
    graph = dmrs.from_mrs(result.mrs)
    forms = [
        result.analyses[0].simplemrs,
        result.analyses[0].simplemrs.replace(" ", "\N{NO-BREAK SPACE}"),
        mrsjson.encode(result.mrs),
        graph,
        simpledmrs.encode(graph),
        json.dumps(result.to_dict()),
    ]
    assert {a.text for a in trained.generate_each(forms, jobs=2)} == {"Kim sees the cats"}


@pytest.mark.parametrize(
    "line",
    ["", "Kim", "[ RELS: < > ]", "[ RELS: < [ _a LBL:", "{", '{"results": []}', '{"results": 1}'],
)
def test_what_is_no_mrs_is_rejected(trained, line):
    answer = trained.generate(line)
    assert (answer.status, answer.results, bool(answer.error)) == ("rejected", (), True)


def test_an_mrs_past_the_limit_is_rejected(trained):
    relations = " ".join(f"[ _dog_n_1 LBL: h{n} ARG0: x{n + 200} ]" for n in range(129))
    assert "the limit is 128" in trained.generate(f"[ RELS: < {relations} > ]").error


def test_a_predicate_with_no_entry(trained):
    meaning = trained.parse("the big dog barked").analyses[0].simplemrs.replace("_big_", "_huge_")
    strict, lenient = (trained.generate(meaning, strict=strict) for strict in (True, False))
    assert (strict.status, strict.error) == ("no_result", "the grammar has no entry for _huge_a_1")
    assert (lenient.status, strict.error in lenient.error) == ("approximate", True)
    assert sorted(lenient.text.lower().split()) == ["barked", "dog", "huge", "the"]


def test_fragments_come_back_in_their_order(trained):
    result = trained.parse("Kim sleeps zorp the cats bark")
    answer = trained.generate(result.mrs)
    assert (result.status, answer.status) == ("fragments", "approximate")
    assert answer.text == "Kim sleeps zorp the cats bark"


def test_relations_that_no_tree_joins_are_named(trained):
    meaning = trained.parse("Kim sleeps").analyses[0].simplemrs
    stray = meaning.replace("RELS: <", "RELS: < [ _dog_n_1 LBL: h90 ARG0: x91 ]")
    assert trained.generate(stray, strict=True).error == "no tree covers _dog_n_1 with the rest"


def test_post_generation_mapping_with_a_jump(tmp_path):
    types = "mapping := *top* & [ +INPUT *list*, +OUTPUT *list*, +POSITION string, +JUMP string ]."
    rules = """:begin :instance :status post-generation-mapping-rule.
    shout := mapping & [ +INPUT < [ ORTH < ^x(.*)$ > ] >, +POSITION "O1@I1",
                         +OUTPUT < [ ORTH < "${uc(I1:ORTH.FIRST:1)}" > ] > ].
    mark := mapping & [ +INPUT < [ ORTH < ^(dog)$ > ] >, +POSITION "O1@I1", +JUMP "shout",
                        +OUTPUT < [ ORTH < "x${I1:ORTH.FIRST:1}" > ] > ].
    :end :instance."""
    config = small_grammar(
        tmp_path, types=f"{types} more :=  *top* & [ +CONTEXT *list* ].", english=rules
    )
    parser = headway.Parser(compiled(config))
    assert parser.generate(parser.parse("the dog barks").mrs).text == "the DOG barks"


def test_a_trigger_for_a_missing_entry_gets_one_warning(tmp_path):
    rules = "\n".join(f'{name} := trigger & [ FLAGS.TRIGGER "{name}" ].' for name in ("x", "y"))
    with pytest.warns(headway.GrammarWarning, match=r"triggers\.mtr:10: .* 2 entries") as caught:
        compiled(small_grammar(tmp_path, triggers=rules))
    assert len(caught) == 1


def test_a_model_from_before_generation_says_to_compile_again(small_model):
    sections = {k: v for k, v in small_model.store.sections.items() if k != "generation"}
    with pytest.raises(headway.ModelError, match="compile the grammar again"):
        headway.Parser(Model(Store({}, sections))).generate("[ ]")


def test_threads_generate_what_one_does(trained):
    meanings = [result.analyses[0].simplemrs for result in trained.pipe(TEXTS)]
    for n in (0, 3):
        alone = list(trained.generate_each(meanings, n))
        assert list(trained.generate_each(meanings, n, jobs=3)) == alone
        assert {answer.status for answer in alone} == {"generated"}


@pytest.mark.parametrize("between", [" ", ""])
@pytest.mark.parametrize("codec", [simplemrs, simpledmrs])
def test_a_second_meaning_on_a_line_is_not_dropped(trained, codec, between):
    meanings = (trained.parse(text).mrs for text in ("Kim slept", "Sandy sleeps"))
    first, second = (codec.encode(dmrs.from_mrs(m) if codec is simpledmrs else m) for m in meanings)
    answer = trained.generate(first + between + second)
    assert (answer.status, answer.error) == (
        "rejected",
        "there are 2 MRSs here; give one at a time",
    )
    for rest in (second[:20], "and more"):
        assert trained.generate(first + between + rest).status == "rejected"


def fields(value):
    """Yield each place in some JSON, as its container and its key."""
    for key in list(value) if isinstance(value, dict) else range(len(value)):
        yield value, key
        if isinstance(value[key], dict | list):
            yield from fields(value[key])


@pytest.mark.parametrize("odd", [3, None, True, [], ["a"], {"a": 1}])
def test_json_with_anything_in_any_place_gets_a_status(trained, odd):
    result = trained.parse("Kim saw the dog")
    statuses = set()
    for record in (
        mrsjson.to_dict(result.mrs),
        dmrsjson.to_dict(dmrs.from_mrs(result.mrs)),
        result.to_dict(),
    ):
        for container, key in fields(record):
            kept, container[key] = container[key], odd
            status = trained.generate(json.dumps(record)).status
            assert status == "rejected" or key not in ("predicate", "mrs", "NUM"), key
            statuses.add(status)
            container[key] = kept
    assert "rejected" in statuses


@pytest.mark.parametrize(
    ("old", "new", "status", "error"),
    [
        ("NUM: pl", "NUM: plural", "rejected", "NUM has no value plural; choose from pl, sg"),
        ("TENSE: past", "TENSE: fut", "rejected", "TENSE has no value fut; choose from past, pres"),
        ("NUM: pl", "NUMBER: pl", "approximate", "the grammar has no property NUMBER"),
        ("NUM: pl", "num: PL", "generated", None),
    ],
)
def test_an_unknown_property_or_value_is_named(trained, old, new, status, error):
    answer = trained.generate(
        trained.parse("the dogs slept").analyses[0].simplemrs.replace(old, new)
    )
    assert (answer.status, answer.error) == (status, error)


def test_a_very_long_constant_is_refused(trained):
    given = trained.parse("Kim slept").analyses[0].simplemrs.replace("Kim", "K" * 500_000)
    answer = trained.generate(given)
    assert answer.status == "rejected" and "500,000 characters; the limit is 1,000" in answer.error


def test_all_results_have_every_spelling_or_say_that_they_do_not(tmp_path, monkeypatch):
    irregular = "kine plural cat\ncatz plural cat\ncats plural cat"
    parser = headway.Parser(compiled(small_grammar(tmp_path, irregs=irregular)))
    given = parser.parse("the cats" + " with the cats" * 3 + " slept").mrs
    answer = parser.generate(given, 0)
    assert (len(answer.results) % 3**4, answer.error) == (0, None)
    monkeypatch.setattr("headway.generation.generator._MOST_TREES", 70)
    answer = parser.generate(given, 0)
    assert len(answer.results) == 70 and "there may be more" in answer.error
