"""Draws an MRS as a DMRS: in SVG over the sentence's own words, or in LaTeX."""

from typing import Any, NamedTuple

from headway.drawing.arcs import Picture, arcs_picture
from headway.drawing.pages import latex
from headway.semantics.relations import Predicate, Relation, without_loose_ends


class _Graph(NamedTuple):
    nodes: dict[Predicate, str]  # Each with its properties.
    links: list[Relation]
    top: Predicate | None


def dmrs_picture(mrs: Any, text: str) -> Picture | None:
    nodes, links, top = _graph(mrs)
    return arcs_picture(links, text, nodes, top)


def dmrs_latex(mrs: Any) -> str:
    nodes, links, top = _graph(mrs)
    order = sorted(nodes, key=lambda node: (node.start, -node.end, node.type))
    numbers = {node: number for number, node in enumerate(order, 1)}
    row = r" \& ".join(latex(node.type) for node in order)
    lines = [rf"\begin{{deptext}} {row} \\ \end{{deptext}}"]
    lines += [rf"\deproot{{{numbers[top]}}}{{TOP}}"] if top else []
    for link in links:
        ends = f"{{{numbers[link.predicate]}}}{{{numbers[link.argument]}}}"
        lines.append(rf"\depedge{ends}{{{latex(link.role)}}}")
    body = "".join(f"  {line}\n" for line in lines)
    return f"% \\usepackage{{tikz-dependency}}\n\\begin{{dependency}}\n{body}\\end{{dependency}}\n"


def _graph(mrs: Any) -> _Graph:
    """It is empty if the MRS is too broken to be a DMRS."""
    from delphin import dmrs
    from delphin.exceptions import PyDelphinException

    try:
        mended, has_top = without_loose_ends(mrs)
        graph = dmrs.from_mrs(mended)
    except (PyDelphinException, LookupError, ValueError, StopIteration):
        return _Graph({}, [], None)
    by_id, nodes = {}, {}
    for node in graph.nodes:
        name = node.predicate + f"({node.carg})" * (node.carg is not None)
        by_id[node.id] = Predicate(name, str(node.id), node.cfrom, node.cto)
        nodes[by_id[node.id]] = " ".join(f"{key}:{value}" for key, value in node.sortinfo.items())
    links = [Relation(by_id[k.start], f"{k.role}/{k.post}", by_id[k.end]) for k in graph.links]
    return _Graph(nodes, links, by_id.get(graph.top) if has_top else None)
