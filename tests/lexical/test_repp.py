import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import headway
from headway.grammar.tdl.config import read_config
from headway.lexical.regex import Regexes
from headway.lexical.repp import compile_repp
from headway.models.model import Model
from headway.store.file import Store
from headway.store.packing import as_sections


@pytest.fixture(scope="module")
def with_repp(small_model, tmp_path_factory):
    folder = tmp_path_factory.mktemp("repp")

    def make(main, **modules):
        for name, text in {"main": main, **modules}.items():
            (folder / f"{name}.rpp").write_text(text, encoding="utf-8")
        listed = " ".join(f"{name}.rpp" for name in modules)
        (folder / "c.tdl").write_text(
            f"preprocessor := main.rpp. preprocessor-modules := {listed} ."
        )
        regexes = Regexes()
        repp = compile_repp(read_config(folder / "c.tdl"), regexes)
        return Model(
            Store({}, small_model.store.sections | as_sections(repp, regexes.characters()))
        )

    return make


def tokens(model, text):
    with model.worker() as worker:
        return [word[:3] for word in worker.tokenize(text)]


atoms = st.sampled_from(["a", "b", "é", ".", "[ab]", "[^a]", "[a-c]", r"\w", r"\d", "(?i:A)"])
checks = st.sampled_from(["^", "$", r"\b", "(?=a)", "(?!b)", "(?<=a)", "(?<!ab)"])
counts = st.sampled_from(["", "", "*", "+", "?", "*?", "+?", "??", "{2}", "{1,2}", "{2,}"])


def sequences(units):
    """Each starts with a character, since engines differ over matches of nothing."""
    counted = st.tuples(units, counts).map("".join)
    return st.tuples(units, st.lists(counted | checks, max_size=3)).map(
        lambda p: p[0] + "".join(p[1])
    )


def groups(units):
    return st.lists(sequences(units), min_size=1, max_size=3).map(lambda p: f"({'|'.join(p)})")


@given(
    sequences(st.recursive(atoms, groups, max_leaves=6)),
    st.text("aabbAcé1-", min_size=1, max_size=12),
)
@settings(max_examples=600)
def test_regular_expressions_rewrite_as_pythons_do(with_repp, pattern, text):
    replacement = "<" + "".join(rf"\{n}," for n in range(1, min(re.compile(pattern).groups, 9) + 1))
    model = with_repp(f":[ ]\n!{pattern}\t{replacement}>")
    assert tokens(model, text)[0][0] == re.sub(pattern, replacement + ">", text)


def test_posix_classes_back_references_and_bare_brackets(with_repp):
    model = with_repp(":[ ]\n!([[:upper:]][[:lower:]]+)-\\1\t\\1²\n![][]\t ")
    assert [form for form, _, _ in tokens(model, "[Éa-Éa]Ab-Ac")] == ["Éa²", "Ab-Ac"]


def test_offsets_survive_groups_modules_and_deletions(with_repp):
    main = ":[ ]+\n>markup\n>inactive\n#1\n!([^ ])([.)])( |$)\t\\1 \\2\\3\n#\n>1\n!n't\t not"
    model = with_repp(main, markup="!</?b>\t")
    assert tokens(model, "𝔸 <b>bold</b> isn't).") == [
        ("𝔸", 0, 1),
        ("bold", 5, 9),
        ("is", 14, 16),
        ("not", 16, 17),
        (")", 19, 20),
        (".", 20, 21),
    ]


@pytest.mark.parametrize(
    "rules", ["#1\n!a\taa\n#\n>1", "#1\n!a\tB\n!b\ta\n!B\tb\n#\n>1", "!^(a|a)+(a|a)+c\tx"]
)
def test_rules_that_never_finish_cost_one_sentence(with_repp, rules):
    parser = headway.Parser(with_repp(f":[ ]\n{rules}"))
    results = parser.pipe(["a" * 60 + " c", "Kim slept"])
    assert [result.status for result in results] == ["rejected", "parsed"]
