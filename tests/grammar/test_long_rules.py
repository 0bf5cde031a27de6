"""Rules of three and more daughters, against a plain recognizer for the same grammar."""

import random
from functools import cache
from itertools import product

import pytest
from delphin import derivation
from support import small_grammar, write_profile

import headway
from headway.pipeline.strategies import STRATEGIES

TYPES = """
conjunction := head.
conjunction-word := word &
  [ HEAD conjunction, INFLECTED +, SUBJ < >, SPR < >, COMPS < >, CONT [ RELS <! !>, HCONS <! !> ] ].

coordination := rule &
  [ HEAD noun, SUBJ < >, SPR < >, COMPS < >,
    C-CONT [ HOOK [ LTOP #l, INDEX #x & [ NUM pl ] ],
             RELS [ LIST.FIRST [ PRED "_and_c_rel", LBL #l, ARG0 #x ] ] ] ].
"""
LEXICON = """
and := conjunction-word & [ ORTH < "and" >, KEY.PRED "and" ].
both := conjunction-word & [ ORTH < "both" >, KEY.PRED "both" ].
"""
JOINED = """coordination &
  [ C-CONT.RELS [ LIST #r0 & < [ ARG1 #a, ARG2 #b ] . #r1 > ],
    CONT [ RELS [ LIST #r0, LAST #r3 ], HCONS [ LIST #h1, LAST #h3 ] ],
    HEAD-DTR #head,

    ARGS < {} [ HEAD noun, SPR < >, INFLECTED +,
             CONT [ HOOK.INDEX #a, RELS [ LIST #r1, LAST #r2 ],
                                  HCONS [ LIST #h1, LAST #h2 ] ] ],
           #head & conjunction-word & [ KEY.PRED "and" ],
           [ HEAD noun, SPR < >, INFLECTED +,
             CONT [ HOOK.INDEX #b, RELS [ LIST #r2, LAST #r3 ],
                               HCONS [ LIST #h2, LAST #h3 ] ] ] > ]."""
RULES = f"""
:begin :instance :status rule.
x-and-y := {JOINED.format("")}
both-x-and-y := {JOINED.format('conjunction-word & [ KEY.PRED "both" ],')}
:end :instance.
"""
PHRASES = {"x-and-y": ("NP", "and", "NP"), "both-x-and-y": ("both", "NP", "and", "NP")}


@cache
def trees(symbols, words):
    """Count the ways in which the symbols yield the words."""
    if len(symbols) > 1:
        cuts = range(1, len(words))
        return sum(trees(symbols[:1], words[:n]) * trees(symbols[1:], words[n:]) for n in cuts)
    if symbols != ("NP",):
        return int(symbols == words)
    return int(words == ("Kim",)) + sum(trees(daughters, words) for daughters in PHRASES.values())


@pytest.fixture(scope="module")
def model_file(tmp_path_factory):
    folder = tmp_path_factory.mktemp("long")
    config = small_grammar(folder, types=TYPES, lexicon=LEXICON, english=RULES)
    types = folder / "types.tdl"
    types.write_text(types.read_text().replace("ARGS *list* ].", "HEAD-DTR sign, ARGS *list* ]."))
    headway.compile(config, folder / "long.hw")
    return folder / "long.hw"


@pytest.fixture(scope="module")
def gold(model_file):
    generator = random.Random(1)

    def phrase(may_join):
        if not may_join or generator.random() < 0.3:
            return generator.choice(["Kim", "Sandy", "the dog"])
        first = generator.choice([f"both {phrase(False)}", phrase(False)])
        return f"{first} and {phrase(False)}"

    texts = [f"{phrase(True)} saw {phrase(True)}" for _ in range(120)]
    best = ((r.text, r.analyses[0]) for r in headway.load(model_file).pipe(texts))
    return write_profile(model_file.with_name("gold"), [(t, a.udf, a.simplemrs) for t, a in best])


@pytest.fixture(scope="module")
def trained_long(model_file, gold):
    headway.train(model_file, [gold], model_file.with_name("trained.hw"), strategies=["all"])
    return headway.load(model_file.with_name("trained.hw"))


def test_there_is_one_reading_for_each_tree(model_file):
    parser, counts = headway.load(model_file), set()
    for words in (w for size in range(1, 7) for w in product(["Kim", "and", "both"], repeat=size)):
        result = parser.parse(" ".join([*words, "slept"]), n=0, strict=True)
        assert len(result.analyses) == trees(("NP",), words), words
        counts.add(len(result.analyses))
    assert counts == {0, 1, 2, 3}


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_every_strategy_shows_the_grammars_own_rule(trained_long, strategy):
    # From so few trees CuteForce learns too little to take the three steps of the longer rule.
    rule, start = ("x-and-y", "") if "cuteforce" in strategy else ("both-x-and-y", "both ")
    result = trained_long.parse(f"{start}Kim and Sandy saw Kim and the dog", strategy=strategy)
    arities = {n.entity: len(n.daughters) for n in result.derivation.internals()}
    assert (result.status, arities[rule], arities["x-and-y"]) == ("parsed", len(PHRASES[rule]), 3)
    conjunction = next(r for r in result.mrs.rels if r.predicate == "_and_c")
    names = {r.iv: r.carg for r in result.mrs.rels if r.carg}
    assert [names[conjunction.args[role]] for role in ("ARG1", "ARG2")] == ["Kim", "Sandy"]


def test_gold_trees_are_replayed(model_file, gold):
    assert {result.status for _, result in headway.replay(model_file, [gold])} == {"parsed"}
    assert headway.evaluate(model_file, [gold])["accuracy"][-1]["exact"] == 100


def test_the_head_is_known(model_file):
    heads = headway.load(model_file).info.heads()
    assert (heads["x-and-y"], heads["both-x-and-y"]) == (1, 2)


@pytest.mark.parametrize("text", ["both Kim and", "Kim and", "Kim and Sandy sleeps", "both Kim"])
def test_half_a_rule_is_never_shown(trained_long, text):
    result = trained_long.parse(text, labels=True)
    tree = derivation.from_string(result.analyses[0].udf)
    assert [terminal.form.lower() for terminal in tree.terminals()] == text.lower().split()
    for node in tree.internals():
        assert len(node.daughters) == len(PHRASES.get(node.entity, node.daughters))
    assert "up to" not in result.analyses[0].udf + str(result.analyses[0].repairs)
