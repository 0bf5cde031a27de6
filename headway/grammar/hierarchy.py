"""The type hierarchy, and its closure under greatest lower bounds."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import cache, reduce
from operator import and_, or_

import networkx as nx

from headway.grammar.tdl.faults import Faults
from headway.grammar.tdl.syntax import Avm, Definition, TypeName
from headway.support.errors import GrammarError

TOP = "*top*"
MAX_TYPES = 0xFFFF


class Hierarchy:
    """Types, numbered so that each comes before its subtypes. Any two have at most one meet."""

    def __init__(self, definitions: Mapping[str, Definition], top: str = TOP) -> None:
        graph = authored_graph(definitions, top)
        _add_greatest_lower_bounds(graph)
        if len(graph) > MAX_TYPES:
            raise GrammarError(f"the hierarchy needs {len(graph)} types; the limit is {MAX_TYPES}")
        self.names: list[str] = list(nx.topological_sort(graph))
        self.ids = {name: number for number, name in enumerate(self.names)}
        self.parents = [[self.ids[p] for p in graph.predecessors(name)] for name in self.names]
        # Bit sets of types, each type's own bit included.
        self.below = [1 << number for number in range(len(self.names))]
        self.above = list(self.below)
        for number in reversed(range(len(self.names))):
            for parent in self.parents[number]:
                self.below[parent] |= self.below[number]
        for number, parents in enumerate(self.parents):
            for parent in parents:
                self.above[number] |= self.above[parent]

    def __len__(self) -> int:
        return len(self.names)

    def meet(self, a: int, b: int) -> int | None:
        return next(members(self.below[a] & self.below[b]), None)


def members(bits: int) -> Iterator[int]:
    """Yield the members of a bit set, lowest first."""
    digits = bin(bits)[:1:-1]
    at = digits.find("1")
    while at >= 0:
        yield at
        at = digits.find("1", at + 1)


def authored_graph(definitions: Mapping[str, Definition], top: str) -> nx.DiGraph:
    """Return the hierarchy as the grammar states it, with an edge from each parent."""
    graph = nx.DiGraph()
    graph.add_nodes_from([top, *definitions])
    faults = Faults()
    for name, definition in definitions.items():
        for parent in definition.parents or ([] if name == top else [top]):
            if parent in graph:
                graph.add_edge(parent, name)
            else:
                faults.add(f"{name} has the undefined parent {parent}", definition.place)
    faults.raise_any()
    if not nx.is_directed_acyclic_graph(graph):
        cycle = [child for _, child in nx.find_cycle(graph)]
        message = f"{cycle[0]} is its own ancestor: {' > '.join([*cycle, cycle[0]])}"
        raise GrammarError(message, definitions[cycle[0]].place)
    return graph


def _add_greatest_lower_bounds(graph: nx.DiGraph) -> None:
    """Add a type for each set of common descendants that has no single greatest member.

    Branches meet only at types with several parents, so a type's code is the set of those at or
    below it, and the codes are closed under intersection (Aït-Kaci et al. 1989).
    """
    order = list(nx.topological_sort(graph))
    joins = [name for name in order if graph.in_degree(name) > 1]
    code = dict.fromkeys(order, 0) | {name: 1 << bit for bit, name in enumerate(joins)}
    for name in reversed(order):
        for child in graph.successors(name):
            code[name] |= code[child]

    # One join has itself as its greatest member, so only larger sets can call for a new type.
    holders = _Holders(len(joins))
    for name in order:
        if code[name].bit_count() > 1:
            holders.add(name, code[name])
    codes = list(dict.fromkeys(holders.codes))
    seen = {0, *codes, *(code[name] for name in joins)}
    for bits in codes:  # The list grows as new intersections turn up.
        fresh = {bits & holders.codes[other] for other in members(holders.of_some(bits))} - seen
        seen |= fresh
        codes.extend(fresh)

    # Larger sets first, so that each new type finds all its ancestors already there.
    count = 0
    for bits in sorted(codes, key=lambda bits: (-bits.bit_count(), bits)):
        above = {holders.names[other]: other for other in members(holders.of_all(bits))}
        lowest = [name for name in above if above.keys().isdisjoint(graph.successors(name))]
        if len(lowest) == 1:
            continue
        while (name := f"glbtype{(count := count + 1)}") in graph:
            pass
        hidden = 0
        for join in members(bits):
            hidden |= code[joins[join]] & ~(1 << join)
        graph.add_edges_from((parent, name) for parent in lowest)
        graph.add_edges_from((name, joins[join]) for join in members(bits & ~hidden))
        holders.add(name, bits)


class _Holders:
    """Types with their codes, indexed by the joins that they are above."""

    def __init__(self, joins: int) -> None:
        self.names: list[str] = []
        self.codes: list[int] = []
        self._above = [0] * joins

    def add(self, name: str, code: int) -> None:
        for join in members(code):
            self._above[join] |= 1 << len(self.names)
        self.names.append(name)
        self.codes.append(code)

    def of_all(self, code: int) -> int:
        return reduce(and_, (self._above[join] for join in members(code)))

    def of_some(self, code: int) -> int:
        """Return the types that are above some of the joins, but not all."""
        return reduce(or_, (self._above[join] for join in members(code))) & ~self.of_all(code)


def introduce_features_once(definitions: dict[str, Definition], top: str, faults: Faults) -> None:
    """Give a new common supertype to any unrelated types that introduce one feature.

    ACE lets them, but well-formed unification needs a most general type for each feature.
    """
    graph, owners = authored_graph(definitions, top), defaultdict(list)
    for name, definition in definitions.items():
        avms = (term for part in definition.parts for term in part if isinstance(term, Avm))
        for feature in dict.fromkeys(feature for avm in avms for feature in avm):
            owners[feature].append(name)
    ancestors = cache(lambda name: nx.ancestors(graph, name))
    for feature, names in owners.items():
        among = set(names)
        first, *others = (name for name in names if among.isdisjoint(ancestors(name)))
        if not others:
            continue
        place, added = definitions[others[0]].place, f"*has-{feature.lower()}*"
        message = f"{first} and {others[0]} both introduce {feature}; give it to a common supertype"
        faults.warn("introduced", message, place)
        definitions[added] = Definition(added, place, [[Avm({feature: []})]])
        for name in (first, *others):
            definitions[name].parts.append([TypeName(added)])
