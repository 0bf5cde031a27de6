import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

import headway
from headway.cli.main import main
from headway.formalisms import ccg
from headway.formalisms.auto import read_auto, write_auto
from headway.formalisms.categories import (
    Atom,
    Conjunct,
    Functor,
    category,
    from_name,
    to_name,
)
from headway.formalisms.combinators import Rule, pattern

ATOMS = st.builds(
    Atom, st.sampled_from(["S", "NP", "N", "conj", ",", ".", "LRB"]), st.sampled_from(["", "dcl"])
)
PLAIN = st.recursive(
    ATOMS, lambda part: st.builds(Functor, part, st.sampled_from("/\\"), part), max_leaves=8
)
VP, TV = r"S[dcl]\NP", r"(S[dcl]\NP)/NP"


def word(own, form, tag="X"):
    return f"(<L {own} {tag} {tag} {form} {own}>)"


def node(own, *daughters, head=0):
    return f"(<T {own} {head} {len(daughters)}> {' '.join(daughters)} )"


def clause(subject, predicate):
    return node("S[dcl]", subject, predicate, head=1)


def both(own, first, second):
    return node(own, first, node(f"{own}[conj]", word("conj", "and"), second, head=1))


def relative(noun, subject, verb):
    raised = node(r"S/(S\NP)", word("NP", subject))
    gapped = node("S[dcl]/NP", raised, word(TV, verb), head=1)
    return node(
        "NP", word("NP", noun), node(r"NP\NP", word(r"(NP\NP)/(S[dcl]/NP)", "that"), gapped)
    )


def read(tmp_path, text):
    (path := tmp_path / "trees.auto").write_text(text)
    return [tree for _, tree in read_auto(path)]


def links(tmp_path, text):
    return {f"{a.form} {slot} {b.form}" for a, slot, b in ccg.dependencies(read(tmp_path, text)[0])}


@given(PLAIN | st.builds(Conjunct, PLAIN))
def test_a_category_survives_both_notations(own):
    assert category(str(own)) == own == from_name(to_name(own))


def test_names_stay_as_stored_models_have_them():
    rule = Rule(category("S[dcl]/NP"), (category(r"S/(S\NP)"), category(TV)), 1)
    assert rule.name == "composition_s*dcl+np_s+{s~np}_{s*dcl~np}+np_1"


@pytest.mark.parametrize(
    ("kind", "categories"),
    [
        ("application", r"S[dcl] NP[nb] S[dcl]\NP"),
        ("composition", r"S[dcl]/NP S/(S\NP) (S[dcl]\NP)/NP"),
        ("composition", r"(S[b]\NP)/NP (S[b]\NP)/NP (S\NP)\(S\NP)"),
        ("raising", r"S/(S\NP) NP"),
        ("punctuation", "NP NP ,"),
        ("conjunction", "NP[conj] conj NP"),
        ("listing", "NP[conj] , NP"),
        ("coordination", r"S[dcl]\NP S[dcl]\NP S[dcl]\NP[conj]"),
        ("change", "NP N"),
        ("adjunct", r"NP\NP S[pss]\NP"),
        ("adjunct", r"(S\NP)\(S\NP) , NP"),
    ],
)
def test_a_rule_instance_is_known_by_its_categories(kind, categories):
    mother, *daughters = map(category, categories.split())
    rule = Rule(mother, tuple(daughters))
    assert pattern(rule).kind == kind
    assert Rule.named(rule.name) == rule


def test_an_extracted_object_is_a_dependency(tmp_path):
    found = links(tmp_path, relative("maps", "Kim", "drew"))
    assert found == {"that 1 maps", "that 2 drew", "drew 1 Kim", "drew 2 maps"}


def test_control_passes_the_subject_or_the_object(tmp_path):
    going = node(r"S[to]\NP", word(r"(S[to]\NP)/(S[b]\NP)", "to"), word(r"S[b]\NP", "go"))
    control = r"(S[dcl]\NP)/(S[to]\NP)"
    asked = node(control, word(f"({control})/NP", "asked"), word("NP", "Lee"))
    for verb, goer in ((word(control, "tried"), "Kim"), (asked, "Lee")):
        found = links(tmp_path, clause(word("NP", "Kim"), node(VP, verb, going)))
        assert {link for link in found if link.startswith("go")} == {f"go 1 {goer}"}


def test_each_conjunct_has_the_dependency(tmp_path):
    subject = both("NP", word("NP", "Kim"), word("NP", "Lee"))
    found = links(tmp_path, clause(subject, both(VP, word(VP, "ran"), word(VP, "fell"))))
    assert found == {f"{verb} 1 {name}" for verb in ("ran", "fell") for name in ("Kim", "Lee")}


def test_a_modifier_has_only_its_own_slots_and_passes_the_head_on(tmp_path):
    subject = node("NP", word("NP[nb]/N", "the"), node("N", word("N/N", "old"), word("N", "dog")))
    found = links(
        tmp_path, clause(subject, node(VP, word(VP, "ran"), word(r"(S\NP)\(S\NP)", "off")))
    )
    assert found == {"the 1 dog", "old 1 dog", "ran 1 dog", "off 2 ran"}


@pytest.mark.parametrize("form", ["-LRB-", "-RAB-", r"1\/2", "T", "L", "é"])
def test_a_tree_is_written_as_it_was_read(form, tmp_path):
    (tree,) = read(tmp_path, f"ID=1 PARSER=GOLD NUMPARSE=1\r\n{relative(form, 'Kim', 'drew')} \r\n")
    assert read(tmp_path, write_auto([tree])) == [tree]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (node("NP", word("N", "a"))[:-1], "not closed"),
        (node("NP", word("N", "a")) + ")", "more after the end"),
        ("(<T NP 0 2> (<L N X X a N>) )", "1 daughters, not 2"),
        ("(<L N X a N>)", "expected"),
        (word("(N/N", "a"), "not a category"),
        (word("N/", "a"), "not a category"),
        (word("n_p", "a"), "not a category"),
        ("(<T NP 0 1> " * 5000, "deep"),
        (")", "expected"),
    ],
    ids=lambda value: value[:20],
)
def test_a_malformed_line_is_named(line, cause, tmp_path):
    with pytest.raises(headway.HeadwayError, match=rf"trees\.auto:4: .*{cause}"):
        read(tmp_path, f"ID=1\n{word('N', 'a')}\nID=2\n{line}\n")


def test_a_model_is_trained_on_auto_files_and_writes_them(tmp_path, capsys):
    names, verbs = ["Kim", "Lee", "Max", "Sam"], ["drew", "saw", "met"]
    nouns = [word("NP", name) for name in names]
    nouns += [relative(a, b, verb) for a in names[:2] for b in names[2:] for verb in verbs]
    nouns += [both("NP", a, b) for a in nouns[:2] for b in nouns[2:4]]
    trees = [clause(a, node(VP, word(TV, v), b)) for a in nouns for v in verbs for b in nouns[::9]]
    (folder := tmp_path / "AUTO/00").mkdir(parents=True)
    (folder / "a.auto").write_text("".join(f"ID=a.{n}\n{tree}\n" for n, tree in enumerate(trees)))
    model, text = str(tmp_path / "ccg.hw"), tmp_path / "in.txt"
    assert main(["acquire", "--formalism", "ccg", str(folder.parent), "-o", model]) == 0

    text.write_text("Max that Kim met saw Lee and Sam\n\nsaw saw -LRB-\n")
    capsys.readouterr()
    assert main(["parse", str(text), "-m", model, "-f", "auto"]) == 0
    output = capsys.readouterr().out
    assert [line for line in output.splitlines() if line.startswith("ID")] == [
        f"ID={n} PARSER=HEADWAY NUMPARSE={count}" for n, count in ((1, 1), (2, 0), (3, 1))
    ]
    assert len(read(tmp_path, output)) == 2
    assert links(tmp_path, output) >= {"met 2 Max", "saw 1 Max", "saw 2 Lee", "saw 2 Sam"}
    relations = headway.load(model).parse("Max that Kim met saw Lee").relations
    assert ("met", "ARG2", "max") in {
        (r.predicate.word, r.role, r.argument.word) for r in relations
    }

    assert main(["evaluate", "-m", model, str(folder / "a.auto")]) == 0
    assert re.search(r"beam +180( +100.00){5}", capsys.readouterr().out)
    assert main(["parse", str(text), "-f", "auto"]) == 1
    assert "formalism ccg" in capsys.readouterr().err


def test_the_last_field_of_a_leaf_shows_the_co_indexing(tmp_path):
    written = write_auto(read(tmp_path, relative("maps", "Kim", "drew")))
    assert r"that (NP_3\NP_3)/(S[dcl]_1/NP_3)_1>)" in written
