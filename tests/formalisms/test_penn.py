"""Penn-style trees. The trees and their relations here were written for these tests."""

import gzip
import random
import re

import pytest

import headway
from headway.acquisition.conversion import convert
from headway.acquisition.penn import reading
from headway.acquisition.penn.brackets import TreeFile, read_tree
from headway.acquisition.penn.rules import Rules, read_rules
from headway.acquisition.tree import UnconvertibleError
from headway.cli.main import main
from headway.semantics.comparison import Semantics
from headway.semantics.relations import relations
from headway.support.artifacts import artifacts
from headway.support.progress import Stage
from headway.training.samples import Sample

RULES = Rules(**read_rules(None))
# Each tree, and all its relations but those of determiners: a word, a role's last sign, a word.
CASES = {
    "passive": (
        "(S (NP-SBJ-1 (DT The) (NN gene)) (VP (VBD was) (VP (VBN cloned) (NP (-NONE- *-1))"
        " (PP (IN by) (NP-LGS (NNP Lee))))) (. .))",
        "cloned 1 Lee, cloned 2 gene",
    ),
    "passive, with the index on the phrase": (
        "(S (NP-SBJ-1 (NNS Mice)) (VP (VBP have) (VP (VBN been) (VP (VBN given) (NP-1 (-NONE- *))"
        " (NP (NN water))))))",
        "given 3 Mice, given 2 water",
    ),
    "perfect": (
        "(S (NP-SBJ (PRP We)) (VP (VBP have) (RB not) (VP (VBN fed) (NP (NNS mice)))))",
        "fed 1 We, fed 2 mice, not 1 fed",
    ),
    "subject control": (
        "(S (NP-SBJ-1 (PRP We)) (VP (VBD tried) (S (NP-SBJ (-NONE- *-1)) (VP (TO to)"
        " (VP (VB stain) (NP (NNS cells)))))))",
        "tried 1 We, tried 2 stain, stain 1 We, stain 2 cells",
    ),
    "object control": (
        "(S (NP-SBJ (PRP We)) (VP (VBD forced) (NP-1 (NNS mice)) (S (NP-SBJ-1 (-NONE- *PRO*))"
        " (VP (TO to) (VP (VB swim))))))",
        "forced 1 We, forced 2 mice, forced 3 swim, swim 1 mice",
    ),
    "control in a passive": (
        "(S (NP-SBJ-1 (NNS Mice)) (VP (VBD were) (VP (VBN forced) (NP-2 (-NONE- *-1))"
        " (S (NP-SBJ (-NONE- *-2)) (VP (TO to) (VP (VB swim)))))))",
        "forced 2 Mice, forced 3 swim, swim 1 Mice",
    ),
    "raising": (
        "(S (NP-SBJ-1 (NNS Cells)) (VP (MD may) (VP (VB seem) (S (NP-SBJ (-NONE- *-1)) (VP (TO to)"
        " (VP (VB be) (ADJP-PRD (JJ normal))))))))",
        "may 1 seem, seem 1 normal, normal 1 Cells",
    ),
    "raising in a passive": (
        "(S (NP-SBJ-1 (PRP It)) (VP (VBZ is) (VP (VBN thought) (S (NP-SBJ (-NONE- *-1)) (VP (TO to)"
        " (VP (VB bind) (NP (NN zinc))))))))",
        "thought 2 bind, bind 1 It, bind 2 zinc",
    ),
    "subject relative": (
        "(NP (NP (NNS genes)) (SBAR (WHNP-1 (WDT that)) (S (NP-SBJ (-NONE- *T*-1))"
        " (VP (VBP encode) (NP (NNS enzymes))))))",
        "encode 1 genes, encode 2 enzymes",
    ),
    "object relative through control": (
        "(NP (NP (NNS genes)) (SBAR (WHNP-1 (WDT which)) (S (NP-SBJ-2 (PRP we)) (VP (VBD hoped)"
        " (S (NP-SBJ (-NONE- *-2)) (VP (TO to) (VP (VB map) (NP (-NONE- *T*-1)))))))))",
        "hoped 1 we, hoped 2 map, map 1 we, map 2 genes",
    ),
    "bare relative with a stranded preposition": (
        "(NP (NP (NNS mice)) (SBAR (WHNP-1 (-NONE- 0)) (S (NP-SBJ (PRP we)) (VP (VBD worked)"
        " (PP-CLR (IN with) (NP (-NONE- *T*-1)))))))",
        "worked 1 we, with 2 mice, with D worked",
    ),
    "pied piping": (
        "(NP (NP (NNS cells)) (SBAR (WHPP-1 (IN in) (WHNP (WDT which))) (S (NP-SBJ (PRP it))"
        " (VP (VBZ acts) (PP-LOC (-NONE- *T*-1))))))",
        "acts 1 it, in 1 acts, in 2 cells",
    ),
    "whose": (
        "(NP (NP (NNS mice)) (SBAR (WHNP-1 (WP$ whose) (NNS tails)) (S (NP-SBJ (-NONE- *T*-1))"
        " (VP (VBD grew)))))",
        "grew 1 tails, whose 1 tails, whose 2 mice",
    ),
    "reduced relative": (
        "(NP (NP (NNS cells)) (VP (VBN treated) (NP (-NONE- *)) (PP (IN with) (NP (NN salt)))))",
        "treated 2 cells, with 1 treated, with 2 salt",
    ),
    "question": (
        "(SBARQ (WHNP-1 (WP What)) (SQ (VBD did) (NP-SBJ (NNP Lee)) (VP (VB find)"
        " (NP (-NONE- *T*-1)))) (. ?))",
        "find 1 Lee, find 2 What",
    ),
    "quotation, with its subject last": (
        "(SINV (`` ``) (S-TPC-1 (NP-SBJ (NNS Prices)) (VP (VBD rose))) (, ,) ('' '')"
        " (VP (VBD said) (S (-NONE- *T*-1))) (NP-SBJ (NNP Lee)) (. .))",
        "rose 1 Prices, said 1 Lee, said 2 rose",
    ),
    "shared subject": (
        "(S (NP-SBJ-1 (NNS Cells)) (VP (VP (VBD died)) (CC or) (VP (VBD were) (VP (VBN killed)"
        " (NP (-NONE- *-1))))))",
        "died 1 Cells, killed 2 Cells, or 1 died, or 2 killed",
    ),
    "shared object": (
        "(S (NP-SBJ (PRP We)) (VP (VBD washed) (CC and) (VBD fixed) (NP (NNS cells))))",
        "washed 1 We, washed 2 cells, fixed 1 We, fixed 2 cells, and 1 washed, and 2 fixed",
    ),
    "right-node raising": (
        "(S (NP-SBJ (PRP We)) (VP (VP (VBD cut) (NP (-NONE- *RNR*-1))) "
        "(CONJP (RB as) (RB well) (IN as)) (VP (VBD dyed) (NP (-NONE- *RNR*-1)))"
        " (NP-1 (NN hair))))",
        "cut 1 We, cut 2 hair, dyed 1 We, dyed 2 hair, as 1 cut, as 2 dyed",
    ),
    "a gap in each conjunct": (
        "(NP (NP (NNS cells)) (SBAR (WHNP-1 (WDT that)) (S (S (NP-SBJ (NNP Lee)) (VP (VBD grew)"
        " (NP (-NONE- *T*-1)))) (CC and) (S (NP-SBJ (NNP Kim)) (VP (VBD froze)"
        " (NP (-NONE- *T*-1)))))))",
        "grew 1 Lee, grew 2 cells, froze 1 Kim, froze 2 cells, and 1 grew, and 2 froze",
    ),
    "flat coordination, and NML": (
        "(NP (DT the) (NML (JJ red) (NN cell)) (NN size) (CC and) (NN shape))",
        "red 1 cell, cell D and, and 1 size, and 2 shape",
    ),
    "extraposition": (
        "(S (NP-SBJ (NP (PRP It)) (SBAR (-NONE- *EXP*-1))) (VP (VBZ is) (ADJP-PRD (JJ clear))"
        " (SBAR-1 (IN that) (S (NP-SBJ (NNS mice)) (VP (VBP learn))))))",
        "clear 1 learn, learn 1 mice",
    ),
    "possessive, and an adverbial clause": (
        "(S (NP-SBJ (NP (NNP Lee) (POS 's)) (NNS mice)) (VP (VBD ate) (SBAR-TMP"
        " (WHADVP-1 (WRB when)) (S (NP-SBJ (PRP we)) (VP (VBD left) (ADVP-TMP (-NONE- *T*-1)))))))",
        "’s 1 mice, ’s 2 Lee, ate 1 mice, when 1 ate, when 2 left, left 1 we",
    ),
}
TREES = [tree for tree, _ in CASES.values()]


def converted(formalism, trees, rules=RULES):
    return convert(rules, formalism, [tree.encode() for tree in trees], 1, Stage("", 0, False))


def written(simplemrs, text):
    def word(predicate):
        return text[predicate.start : predicate.end].split()[0]

    found = (
        r
        for r in relations(Semantics(simplemrs).mrs, text)
        if r.predicate.type != "determiner_arg1"
    )
    return {f"{word(r.predicate)} {r.role[-1]} {word(r.argument)}" for r in found}


@pytest.fixture(scope="module")
def hpsg():
    return converted("hpsg", TREES)


@pytest.mark.parametrize(("number", "name"), list(enumerate(CASES)))
def test_traces_become_relations(hpsg, number, name):
    text = Sample.decode(hpsg.samples[number]).text
    assert written(hpsg.mrss[number], text) == set(CASES[name][1].split(", "))


@pytest.mark.parametrize("formalism", ["ccg", "ltag"])
def test_the_other_formalisms_take_the_same_trees(formalism):
    assert not converted(formalism, TREES).failures


def test_the_text_is_as_a_writer_would_type_it():
    tree = (
        "(S (NP-SBJ (NN Wild) (HYPH -) (NN type) (NNS mice) (PRN (-LRB- -LRB-) (NP (CD 5) (NN %))"
        " (-RRB- -RRB-))) (VP (VBD did) (RB n't) (VP (`` ``) (VB die) ('' ''))) (. .))"
    )
    sample, _ = reading.read(tree, RULES)
    assert sample.text == "Wild-type mice (5%) didn’t “die”."
    assert [sample.text[start:end] for _, start, end, _ in sample.words] == [
        w[0] for w in sample.words
    ]


def test_a_tree_that_is_changed_at_random_is_converted_or_refused():
    generator, changed = random.Random(0), []
    labels = sorted({label for tree in TREES for label in re.findall(r"\((\S+)", tree)})
    leaves = sorted({leaf for tree in TREES for leaf in re.findall(r"\([^()]+\)", tree)})
    for tree in TREES * 60:
        tree = re.sub(r"(?<=\()\S+", lambda m: generator.choice([m[0]] * 900 + labels), tree)
        changed.append(
            re.sub(r"\([^()]+\)", lambda m: generator.choice([m[0]] * 900 + leaves), tree)
        )
    readable = [tree for tree in changed if is_readable(tree)]
    for formalism in ("hpsg", "ccg", "ltag"):
        found = converted(formalism, readable)
        assert sum(map(bool, found.samples)) == len(readable) - found.failures.total() > 600


def is_readable(tree):
    try:
        return bool(read_tree(tree))
    except ValueError:
        return False


def test_gapping_is_refused():
    with pytest.raises(UnconvertibleError, match="lacks its verb"):
        reading.read(
            "(S (S (NP-SBJ-1 (NN a)) (VP (VBD ran))) (CC and) (S (NP-SBJ=1 (NN b))))", RULES
        )


def test_a_broken_tree_is_named_and_spoils_no_other(tmp_path):
    lines = ["*x* A header *x*", "( (S", "    (NP-SBJ (PRP We))", "    (VP (VBD ran) )))", ""]
    lines += [
        "(S (NP (NN a))",
        "(NP (NN b)) (ROOT (NP (NN c)))",
        "(NP (NN d)))",
        "(NP e (NN f))",
        "(NP (NN g))",
    ]
    (path := tmp_path / "trees.mrg.gz").write_bytes(gzip.compress("\r\n".join(lines).encode()))
    (tmp_path / "LICENSE").write_text("Free for all (as in beer).")
    with pytest.warns(headway.TreebankWarning) as caught:
        (file,) = TreeFile.find(tmp_path, None)
        found = [(place.line, read_tree(text).words()[0].word) for place, text in file.trees()]
    assert found == [(2, "We"), (7, "b"), (7, "c"), (10, "g")]
    named = [str(w.message) for w in caught if w.category is headway.TreebankWarning]
    assert [message.partition(": ")[0] for message in named] == [f"{path}:{n}" for n in (6, 8, 9)]


@pytest.fixture
def treebank(tmp_path):
    (tmp_path / "trees").write_text("\n".join(TREES * 4), encoding="utf-8")
    return str(tmp_path / "trees")


@pytest.mark.parametrize("formalism", ["hpsg", "ccg", "ltag"])
def test_a_model_is_acquired_and_scored(treebank, tmp_path, formalism):
    model = str(tmp_path / "model.hw")
    assert main(["acquire", "--formalism", formalism, treebank, "-o", model, "-j", "1"]) == 0
    row = headway.evaluate(model, [treebank])["accuracy"][-1]
    assert row["sentences"] == 4 * len(TREES) and row.get("LF", row.get("exact")) > 85
    if formalism == "hpsg":
        (found,) = headway.load(model).parse("The gene was cloned by Lee.").propositions
        assert (found.predicate, found.subject.text, found.object.text) == (
            "clone",
            "Lee",
            "The gene",
        )


def test_the_rules_can_be_replaced(treebank, tmp_path):
    shipped, own = (
        (artifacts() / "penn/rules.toml").read_text(encoding="utf-8"),
        tmp_path / "r.toml",
    )
    own.write_text(shipped.replace('"seem", ', ""), encoding="utf-8")
    found = converted("hpsg", [CASES["raising"][0]], Rules(**read_rules(own)))
    assert "seem 1 Cells" in written(found.mrss[0], Sample.decode(found.samples[0]).text)
    for old, new, error in (
        ('"right .*"', '"up .*"', "up is none of left, right"),
        ("QP =", '"(" =', "no regular"),
    ):
        own.write_text(shipped.replace(old, new), encoding="utf-8")
        with pytest.raises(headway.HeadwayError, match=rf"r\.toml: .*{error}"):
            headway.acquire(None, [treebank], tmp_path / "model.hw", rules=own)
