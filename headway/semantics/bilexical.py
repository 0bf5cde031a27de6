"""Reduces an MRS to dependencies between tokens: DM, of Ivanova et al. (2012).

A grammar's `dm.cfg` says which predicates are words, and which constructions become edges.
"""

import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from headway.semantics.relations import dependencies, lemma_of

# The ERG's file names the roles that its conjunctions had before release 2020.
_LATER_ROLES = {"L-INDEX": "ARG1", "R-INDEX": "ARG2"}
_NEGATION = "neg"


class Graph(NamedTuple):
    """Tokens are counted from 0."""

    top: int | None
    senses: dict[int, tuple[str, str]]  # The lemma and the frame of a token that has a predicate.
    edges: dict[tuple[int, int], str]  # By their heads and their dependents.


class Bilexical:
    def __init__(self, settings: str | None) -> None:
        """`settings` is the text of a `dm.cfg`. With none, every predicate is taken for a word."""
        self._sections: dict[str, list[list[str]]] = {} if settings else {"lexical": [["/./"]]}
        rows: list[list[str]] = []
        for line in (settings or "").splitlines():
            if heading := re.fullmatch(r"\s*\[(\w+)\]\s*", line):
                rows = self._sections.setdefault(heading[1], [])
            elif fields := line.partition(";")[0].split():
                rows.append(fields)

    def graph(self, mrs: Any, text: str, tokens: Sequence[tuple[int, int]]) -> Graph:
        """`tokens` are their offsets."""
        found = dependencies(mrs, predicate_modifiers=True)
        nodes = {node.id: node for node in (found.nodes if found else ())}
        places = {key: self._token(node, text, tokens) for key, node in nodes.items()}

        def place(key: str | None) -> int | None:
            for _ in nodes:
                if key not in nodes or (stand_in := self._stand_in(nodes[key])) is None:
                    break
                key = stand_in
            return places.get(key)

        graph = Graph(place(found.top) if found else None, {}, {})
        sorts = {ep.id: "-".join(v[0] for v in _variables(ep)) for ep in mrs.rels}
        # Where a token has several predicates, a quantifier is the last to give it its sense.
        for key, node in sorted(nodes.items(), key=lambda pair: "BV" in pair[1].edges):
            for head, dependent, label in self._edges(node):
                ends = place(head), place(dependent)
                if ends[0] is not None and ends[1] is not None and ends[0] != ends[1]:
                    graph.edges.setdefault((ends[0], ends[1]), label)
            if (token := places[key]) is not None:
                frame = f"{_sense(node.predicate)}:{sorts.get(key, 'i-h-h')}"
                is_word = node.carg or node.predicate.startswith("_")
                lemma = lemma_of(node, text) if is_word else text[slice(*tokens[token])].lower()
                graph.senses.setdefault(token, (lemma, frame))
        return graph

    def _edges(self, node: Any) -> Iterator[tuple[str, str, str]]:
        ends = node.edges | {"ARG0": node.id}
        for roles in self._rows("relational", node):
            head, dependent = (
                ends.get(role, ends.get(_LATER_ROLES.get(role))) for role in roles[:2]
            )
            if head and dependent:
                yield head, dependent, node.predicate
                return
        if self._rows("transparent", node):
            return
        redundant = {row[-1] for row in self._rows("redundant", node) if row[0] in node.edges}
        if node.predicate == _NEGATION and "ARG1" in node.edges:
            yield node.id, node.edges["ARG1"], _NEGATION
            return
        yield from ((node.id, to, role) for role, to in node.edges.items() if role not in redundant)

    def _stand_in(self, node: Any) -> str | None:
        """A transparent predicate is one with its argument. A first conjunct stands for all."""
        transparent = [row[0] for row in self._rows("transparent", node)]
        left = [row[0] for row in self._rows("relational", node) if row[0].startswith("L-")]
        roles = [*transparent, *left, *map(_LATER_ROLES.get, left)]
        return next((node.edges[role] for role in roles if role in node.edges), None)

    def _token(self, node: Any, text: str, tokens: Sequence[tuple[int, int]]) -> int | None:
        """Of a word with several tokens, the last has any negation, and the first all the rest."""
        inside = [
            number
            for number, (start, end) in enumerate(tokens)
            if start < node.cto and node.cfrom < end
        ]
        inside = [n for n in inside if re.search(r"\w", text[slice(*tokens[n])])] or inside
        if not inside or not self._rows("lexical", node, has_fields=False):
            return None
        return inside[-1] if node.predicate == _NEGATION or node.carg == "not" else inside[0]

    def _rows(self, section: str, node: Any, has_fields: bool = True) -> list[list[str]]:
        """Return the rest of each row that has the node's predicate, or a /pattern/ for it."""
        return [
            rest
            for name, *rest in self._sections.get(section, ())
            if (rest or not has_fields)
            and (
                re.search(name[1:-1], node.predicate) if name[0] == "/" else name == node.predicate
            )
        ]


def _variables(relation: Any) -> list[str]:
    return [value for role, value in sorted(relation.args.items()) if role != "CARG"]


def _sense(predicate: str) -> str:
    return predicate.split("_", 2)[-1] if predicate.startswith("_") else predicate
