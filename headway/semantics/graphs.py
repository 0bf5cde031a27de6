"""DMRS and EDS as text, in both directions, with nothing lost to PyDelphin's codecs."""

import re
from importlib import import_module
from typing import Any

from headway.support.text import quoted

# PENMAN has only connected graphs. A link with this role ties a loose part to the top.
_TIE = "FRAGMENT"
_RESERVED = {"simpledmrs": "/'=", "eds": "", "dmrspenman": "/~#"}


def write_graph(mrs: Any, codec: str) -> str:
    """The codecs write text as it is, so what they would misread is escaped first."""
    graph = import_module("delphin.eds" if codec == "eds" else "delphin.dmrs").from_mrs(mrs)
    unsafe = re.compile(
        rf'[\s"\\<>()\[\]{{}}:;,{_RESERVED[codec]}]|%(?=[0-9a-f]{{2}}|u[0-9a-f]{{4}})'
    )
    for node in graph.nodes:
        node.predicate = unsafe.sub(lambda match: _escaped(match[0]), node.predicate)
        node.carg = node.carg and quoted(node.carg)[1:-1]
    if codec == "dmrspenman":
        _tie_together(graph)
    return str(import_module(f"delphin.codecs.{codec}").encode(graph, indent=None))


def read_graph(text: str, codec: str) -> Any:
    """Return a DMRS, whichever codec the text is for."""
    graph = import_module(f"delphin.codecs.{codec}").decode(text)
    for node in graph.nodes:
        node.predicate = re.sub(
            r"%(?:([0-9a-f]{2})|u([0-9a-f]{4}))",
            lambda m: chr(int(m[1] or m[2], 16)),
            node.predicate,
        )
        # The reader of PENMAN strips a last quotation mark even where that is escaped.
        node.carg = node.carg and re.sub(r"\\(.|$)", lambda m: m[1] or '"', node.carg)
    if codec == "eds":
        return _with_scope(graph)
    graph.links[:] = [link for link in graph.links if link.role.upper() != _TIE]
    return graph


def _escaped(character: str) -> str:
    return f"%{ord(character):02x}" if ord(character) < 256 else f"%u{ord(character):04x}"


def _tie_together(graph: Any) -> None:
    import networkx as nx
    from delphin.dmrs import Link

    ids = [node.id for node in graph.nodes]
    if graph.top not in ids and ids:
        graph.top = ids[0]
    linked = nx.Graph([(link.start, link.end) for link in graph.links])
    linked.add_nodes_from(ids)
    for part in sorted(nx.connected_components(linked), key=min):
        if graph.top not in part:
            graph.links.append(Link(graph.top, min(part), _TIE, "NEQ"))


def _with_scope(eds: Any) -> Any:
    """Make a DMRS of an EDS, which has no scope, by giving it the usual one.

    An event that is reached from the top is a scopal argument, or else a conjunct. What is not
    reached modifies something that is, and so shares its label.
    """
    import networkx as nx
    from delphin import dmrs

    nodes = {node.id: node for node in eds.nodes}
    numbers = {name: dmrs.FIRST_NODE_ID + n for n, name in enumerate(nodes)}
    edges = [(n.id, role, end) for n in eds.nodes for role, end in sorted(n.edges.items())]
    posts = {edge: "H" for edge in edges if edge[1] == "BV"}
    reached: set[str] = set()

    def reach(name: str) -> None:
        reached.add(name)
        for edge in (edge for edge in edges if edge[0] == name and edge not in posts):
            posts[edge] = _post(nodes[name], nodes[edge[2]]) if edge[2] not in reached else "NEQ"
            if edge[2] not in reached:
                reach(edge[2])

    below = nx.DiGraph((start, end) for start, _, end in edges if nodes[end].type != "x")
    below.add_nodes_from(nodes)
    shared, waiting = [], [eds.top] * (eds.top in nodes)
    while waiting:
        reach(waiting.pop())
        loose = (e for e in edges if e not in posts and e[2] in reached)
        if edge := min(loose, key=lambda edge: edge[1], default=None):
            # Of a relative clause, the highest relation shares the noun's label.
            above = [n for n in nx.ancestors(below, edge[0]) if _is_operator(nodes[n])]
            highest = next((n for n in nodes if n in above and not below.in_degree(n)), edge[0])
            posts[edge] = "EQ" if highest == edge[0] else "NEQ"
            shared += [(highest, "MOD", edge[2])] * (highest != edge[0])
            waiting.append(highest if highest not in reached else edge[0])

    def link(edge: tuple[str, str, str], post: str) -> Any:
        return dmrs.Link(numbers[edge[0]], numbers[edge[2]], edge[1].replace("BV", "RSTR"), post)

    index = eds.top
    while index in nodes and _is_operator(nodes[index]) and "ARG1" in nodes[index].edges:
        index = nodes[index].edges["ARG1"] if nodes[index].edges["ARG1"] != eds.top else None
    return dmrs.DMRS(
        numbers.get(eds.top),
        numbers.get(index),
        [dmrs.Node(numbers[n.id], n.predicate, n.type, n.properties, n.carg) for n in eds.nodes],
        [link(edge, posts.get(edge, "NEQ")) for edge in edges] + [link(e, "EQ") for e in shared],
    )


def _post(node: Any, argument: Any) -> str:
    """Say how an argument's label stands to that of a relation above it."""
    if node.predicate == "nominalization":
        return "HEQ"
    if argument.type == "x":
        return "NEQ"
    return "EQ" if re.search(r"_c(_|$)|conj$", node.predicate) else "H"


def _is_operator(node: Any) -> bool:
    """Negation and the scopal adverbs have no tense of their own, and no second argument."""
    is_adverb = node.predicate == "neg" or node.type in ("i", "u")
    return is_adverb and node.edges.keys() == {"ARG1"}
