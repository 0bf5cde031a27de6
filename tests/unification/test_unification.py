"""The unifier and default unification, against a unifier that spells everything out."""

from contextlib import suppress
from itertools import combinations, product

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from headway.grammar.expansion import Expansion
from headway.grammar.tdl.config import read_config
from headway.grammar.tdl.source import read_grammar

TYPES = """
*list* := *top*.  *null* := *list*.  *cons* := *list*.
value := *top*.  x := value.  y := value.  z := value.  xy := x & y.
pair := *top* & [ F *top*, G *top* ].
left := pair & [ F x ].
right := pair & [ G y ].
same := pair & [ F #1, G #1 ].
both := left & right & [ H value ].
twin := same & left.
"""
# The same again: each type's own subtypes, then the paths and equations of its constraint.
BELOW = {
    "*top*": {
        "*top*",
        "value",
        "x",
        "y",
        "z",
        "xy",
        "pair",
        "left",
        "right",
        "same",
        "both",
        "twin",
    },
    "value": {"value", "x", "y", "z", "xy"},
    "x": {"x", "xy"},
    "y": {"y", "xy"},
    "pair": {"pair", "left", "right", "same", "both", "twin"},
    "left": {"left", "both", "twin"},
    "right": {"right", "both"},
    "same": {"same", "twin"},
} | {name: {name} for name in ("z", "xy", "both", "twin")}
CONSTRAINTS = {
    "pair": [(("F",), "*top*"), (("G",), "*top*")],
    "left": [(("F",), "x")],
    "right": [(("G",), "y")],
    "same": [(("F",), ("G",))],
    "both": [(("H",), "value")],
}
INTRODUCERS = {"F": "pair", "G": "pair", "H": "both"}
PATHS = [path for depth in range(3) for path in product("FGH", repeat=depth)]

paths = st.lists(st.sampled_from("FFGGH"), min_size=1, max_size=2).map(tuple)
# A fact gives a path a type, or equates it with another path.
facts = st.lists(st.tuples(paths, st.sampled_from(sorted(BELOW)) | paths), max_size=4)


class Clash(Exception):
    pass


class Node:
    def __init__(self):
        self.type, self.arcs, self.forward = "*top*", {}, None

    def find(self):
        return self.forward.find() if self.forward else self

    def at(self, path):
        if not path:
            return self.find()
        self.narrow(INTRODUCERS[path[0]])
        return self.find().arcs.setdefault(path[0], Node()).at(path[1:])

    def narrow(self, name):
        node = self.find()
        old, common = node.type, BELOW[node.type] & BELOW[name]
        if not common:
            raise Clash
        node.type = next(t for t in common if BELOW[t] == common)
        for owner, constraint in CONSTRAINTS.items():
            if node.type in BELOW[owner] and old not in BELOW[owner]:
                node.add(constraint)

    def merge(self, other):
        if (a := self.find()) is not (b := other.find()):
            b.forward = a
            shared = [(a.arcs.setdefault(feature, node), node) for feature, node in b.arcs.items()]
            a.narrow(b.type)
            for own, other in shared:
                own.merge(other)

    def add(self, given):
        for path, value in given:
            if isinstance(value, str):
                self.at(path).narrow(value)
            else:
                self.at(path).merge(self.at(value))

    def is_cyclic(self, above=()):
        node = self.find()
        return node in above or any(n.is_cyclic((*above, node)) for n in node.arcs.values())

    def follow(self, path):
        node = self.find()
        return node if not path else path[0] in node.arcs and node.arcs[path[0]].follow(path[1:])


def reference(given):
    """Return the types and the equations of the structure, or None if there is none."""
    root = Node()
    try:
        root.add([((), "pair"), *given])
    except Clash:
        return None
    if root.is_cyclic():
        return None
    nodes = {path: node for path in PATHS if (node := root.follow(path))}
    equations = {(a, b) for a, b in combinations(nodes, 2) if nodes[a] is nodes[b]}
    return {path: node.type for path, node in nodes.items()}, equations


def could_close_a_cycle(strict, weak):
    """Tell whether some of the defaults fit the strict facts, but make them cyclic."""
    types, equations = reference(weak)
    defaults = [*weak, *equations, *((path, "same") for path in types if types[path] == "twin")]
    for chosen in (c for count in range(1, 4) for c in combinations(defaults, count)):
        root = Node()
        with suppress(Clash):
            root.add([((), "pair"), *strict, *chosen])
            if root.is_cyclic():
                return True
    return False


class Engine:
    def __init__(self, folder):
        (folder / "types.tdl").write_text(TYPES)
        (folder / "config.tdl").write_text("grammar-top := types.tdl.")
        config = read_config(folder / "config.tdl")
        self.grammar = Expansion(config, read_grammar(config))
        self.core = self.grammar.core

    def build(self, given):
        ids, code = self.grammar.hierarchy.ids, []

        def at(path, word):
            code.extend([*(f << 2 | 1 for f in self.grammar.path(path)), word, *[2] * len(path)])

        tags = 0
        for path, value in [((), "pair"), *given]:
            if isinstance(value, str):
                at(path, ids[value] << 2)
            else:
                at(path, tags << 2 | 3)
                at(value, tags << 2 | 3)
                tags += 1
        return self.core.expand_instance(code, False)

    def read(self, graph):
        if graph is None:
            return None
        numbered = {path: self.grammar.path(path) for path in PATHS}
        types = {path: self.core.type_at(graph, numbers) for path, numbers in numbered.items()}
        types = {path: self.grammar.type_name(t) for path, t in types.items() if t is not None}
        pairs = combinations(types, 2)
        return types, {
            (a, b) for a, b in pairs if self.core.shares(graph, numbered[a], numbered[b])
        }


@pytest.fixture(scope="module")
def engine(tmp_path_factory):
    return Engine(tmp_path_factory.mktemp("types"))


@given(facts)
@settings(max_examples=300)
def test_a_description_gives_the_reference_structure(engine, a):
    assert engine.read(engine.build(a)) == reference(a)


@given(facts, facts)
@settings(max_examples=500)
def test_unification_gives_the_reference_structure_in_either_order(engine, a, b):
    left, right = engine.build(a), engine.build(b)
    assume(left and right)
    assert engine.read(engine.core.unify(left, right)) == reference(a + b)
    assert engine.read(engine.core.unify(right, left)) == reference(a + b)


@given(facts, facts)
@settings(max_examples=500)
def test_default_unification_keeps_all_that_is_strict_and_is_ordinary_where_it_can_be(engine, a, b):
    strict, weak = engine.build(a), engine.build(b)
    assume(strict and weak)
    result, overridden = engine.core.default_unify(strict, weak)
    if ordinary := engine.core.unify(strict, weak):
        assert (engine.read(result), overridden) == (engine.read(ordinary), [])
    elif result:
        assert overridden
        assert engine.read(engine.core.unify(result, strict)) == engine.read(result)
    else:
        assert could_close_a_cycle(a, b)


def test_default_unification_puts_equations_before_values(engine):
    """The example of Ninomiya et al. (2009), section 3."""
    strict = engine.build([(("F",), "x")])
    weak = engine.build([(("F",), "z"), (("F",), ("G",))])
    result, overridden = engine.core.default_unify(strict, weak)
    assert engine.read(result) == reference([(("F",), "x"), (("F",), ("G",))])
    assert overridden == [engine.grammar.path("F")]


def test_defaults_that_contradict_each_other_both_give_way(engine):
    strict = engine.build([(("F",), ("G",))])
    result, overridden = engine.core.default_unify(
        strict, engine.build([(("F",), "x"), (("G",), "z")])
    )
    assert engine.read(result) == engine.read(strict)
    assert len(overridden) == 2
