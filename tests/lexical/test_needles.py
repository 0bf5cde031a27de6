import re

from hypothesis import given, settings
from hypothesis import strategies as st

from headway import _core
from headway.lexical.needles import haystack, needles

ATOMS = ["a", "S", "k", "é", " ", r"\?", ".", r"\w", r"\b", "[as]", "[^a]", "[a-é]", "$", "(?<!a)"]
ATOMS += ["(?<=as)"]
ATOMS += [r"\x61", r"[]a]", r"[\]s]", r"\d", r"\u212a", "{", "a{,}", r"\("]
patterns = st.recursive(
    st.sampled_from(ATOMS),
    lambda parts: st.one_of(
        st.lists(parts, min_size=2, max_size=4).map("".join),
        st.lists(parts, min_size=2, max_size=3).map(lambda choices: f"({'|'.join(choices)})"),
        st.builds(
            "(?:{}){}".format,
            parts,
            st.sampled_from(["*", "+", "?", "{2}", "+?", "|", "{0,2}", "{1,}+"]),
        ),
        st.builds("(?{}{})".format, st.sampled_from(["=", "!", "i:"]), parts),
    ),
    max_leaves=8,
)


@settings(max_examples=400)
@given(patterns, st.lists(st.text("aAsSkKéÉſ\u212a ?]({1", max_size=6), min_size=10, max_size=10))
def test_a_line_that_matches_holds_a_needle(pattern, lines):
    for line in lines:
        if re.search(pattern, line) and (folded := haystack(line)) is not None:
            assert any(needle in folded for needle in needles(pattern))


def test_needles_are_as_long_as_the_pattern_allows():
    assert needles(r"(?i)\b(ca|wo)n(t)\b") == {b"cant", b"wont"}
    assert needles(r"\d+-[01]\s*x") == {b"-0", b"-1"}
    assert needles(r"\w+") == {b""}
    assert needles(r"r(?= (?:you|we) \w)") == {b" you ", b" we "}
    assert needles(r"r(?! you)") == {b"r"}


@given(st.lists(st.lists(st.text("ab?", max_size=3))), st.text("ab?", max_size=8))
def test_the_core_finds_the_sets_with_a_needle_in_the_line(sets, line):
    wanted = [number for number, own in enumerate(sets) if any(needle in line for needle in own)]
    assert _core.Needles(sets).found_in(line.encode()) == wanted
