from headway.evaluation.dependency_scores import _ltag_edges
from headway.formalisms import ltag
from headway.formalisms.derivations import Leaf, Phrase


def word(template, form, at):
    return Leaf(f"{template}_le", form, "X", at, at + 1)


def sentence(on_the_verb):
    """Kim saw dogs there."""
    there = word("adv-advp_lf-vp-vp" if on_the_verb else "adv-advp_lf-np-np", "there", 3)
    saw, dogs = word("v-v_r-np-vp_l-np-s", "saw", 1), word("n-np", "dogs", 2)
    if on_the_verb:
        predicate = Phrase("adjunction-right", (Phrase("substitution-right", (saw, dogs)), there))
    else:
        predicate = Phrase("substitution-right", (saw, Phrase("adjunction-right", (dogs, there))))
    return Phrase("substitution-left", (word("n-np", "Kim", 0), predicate))


def test_the_derivation_tree_has_gorn_addresses():
    assert ltag.derivation_tree(sentence(True)) == [
        *("root", "saw", "S(NP↓ VP(V◇ NP↓))"),
        ["substitution@1", "Kim", "NP(N◇)"],
        ["substitution@2.2", "dogs", "NP(N◇)"],
        ["adjunction@2", "there", "VP(VP* ADVP(ADV◇))"],
    ]


def test_the_derived_tree_has_a_node_for_each_adjunction():
    kim, dogs = (["NP", ["N", [form]]] for form in ("Kim", "dogs"))
    modified = ["NP", dogs, ["ADVP", ["ADV", ["there"]]]]
    assert ltag.labelled(sentence(False)) == ["S", kim, ["VP", ["V", ["saw"]], modified]]


def test_two_attachments_differ_in_one_edge():
    high, low = (_ltag_edges([sentence(choice)]) for choice in (True, False))
    assert len(high & low) == 2
    assert low - high == {(2, 3, "adjunction@0", "NP(NP* ADVP(ADV◇))")}
