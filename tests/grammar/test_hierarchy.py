from itertools import combinations

from hypothesis import given, settings
from hypothesis import strategies as st

from headway.grammar.hierarchy import Hierarchy, members
from headway.grammar.tdl import syntax as tdl
from headway.grammar.tdl.syntax import Definition
from headway.support.errors import Place


@st.composite
def parent_lists(draw):
    count = draw(st.integers(1, 14))
    parents = {}
    for number in range(count):
        earlier = list(parents) or ["*top*"]
        parents[f"t{number}"] = draw(
            st.lists(st.sampled_from([*earlier, "*top*"]), min_size=1, max_size=4)
        )
    return parents


def build(parents):
    return Hierarchy(
        {
            name: Definition(name, Place("test"), [list(map(tdl.TypeName, above))])
            for name, above in parents.items()
        }
    )


def ancestors(parents, name):
    return {name}.union(*(ancestors(parents, parent) for parent in parents.get(name, ())))


@given(parent_lists())
@settings(max_examples=300)
def test_any_two_types_have_one_greatest_lower_bound_or_none(parents):
    hierarchy = build(parents)
    for a, b in combinations(range(len(hierarchy)), 2):
        common, meet = hierarchy.below[a] & hierarchy.below[b], hierarchy.meet(a, b)
        assert common == (0 if meet is None else hierarchy.below[meet])


@given(parent_lists())
def test_added_types_change_nothing_among_the_authored_ones(parents):
    hierarchy = build(parents)
    for name in parents:
        above = {hierarchy.names[n] for n in members(hierarchy.above[hierarchy.ids[name]])}
        assert {n for n in above if not n.startswith("glbtype")} == ancestors(parents, name)


def test_a_bound_is_added_only_where_one_is_missing():
    base = {"a": ["*top*"], "b": ["*top*"], "c": ["a", "b"]}
    assert len(build(base)) == 4
    assert len(build(base | {"d": ["a", "b"]})) == 6
