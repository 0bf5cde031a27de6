"""Predicate-argument relations, read off an MRS."""

import warnings
from typing import Any

from delphin import eds, predicate
from delphin.exceptions import PyDelphinException

from headway.pipeline.results import Predicate, Relation


def dependencies(semantics: Any, predicate_modifiers: bool = False) -> Any:
    """Return an MRS as a `delphin.eds.EDS`, or None if it is too broken to be one."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            return eds.from_mrs(semantics, predicate_modifiers=predicate_modifiers)
        except (PyDelphinException, LookupError, ValueError, StopIteration):
            return None


def relations(semantics: Any, text: str) -> tuple[Relation, ...]:
    """Return the relations in the order of their predicates in the sentence."""
    graph = dependencies(semantics)
    nodes = graph.nodes if graph else ()
    predicates = {n.id: Predicate(n.predicate, _word(n, text), n.cfrom, n.cto) for n in nodes}
    found = (
        Relation(predicates[node.id], role, predicates[target])
        for node in nodes
        for role, target in node.edges.items()
        if target in predicates
    )
    return tuple(sorted(found, key=lambda r: (r.predicate.start, r.predicate.end, r.role)))


def _word(node: Any, text: str) -> str:
    if node.carg is not None:
        return str(node.carg)
    if predicate.is_surface(node.predicate):
        lemma, _, sense = predicate.split(node.predicate)
        # An unknown word's lemma has its tag after a slash.
        return str(lemma.rpartition("/")[0] or lemma if sense == "unknown" else lemma)
    covered = text[max(node.cfrom, 0) : max(node.cto, 0)].split()
    return covered[0] if len(covered) == 1 else str(node.predicate)
