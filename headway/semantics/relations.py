"""Predicate-argument relations, read off an MRS."""

import copy
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Predicate:
    """A predicate's type, the word that it is the sense of, and that word's offsets.

    One that stands for a construction, and not for a word, has its type as its word.
    """

    type: str
    word: str
    start: int
    end: int


@dataclass(frozen=True)
class Relation:
    """`argument` has the role `role`, such as ARG1 or MOD, in `predicate`."""

    predicate: Predicate
    role: str
    argument: Predicate


def dependencies(semantics: Any, predicate_modifiers: bool = False) -> Any:
    """Return an MRS as a `delphin.eds.EDS`, or None if it is too broken to be one."""
    # PyDelphin is slow to import, and most programs never ask for relations.
    from delphin import eds
    from delphin.exceptions import PyDelphinException

    if not semantics.rels:
        return eds.EDS()
    try:
        mended, has_top = without_loose_ends(semantics)
        graph = eds.from_mrs(mended, predicate_modifiers=predicate_modifiers)
    except (PyDelphinException, LookupError, ValueError, StopIteration):
        return None
    if not has_top:
        graph.top = None
    return graph


def without_loose_ends(semantics: Any) -> tuple[Any, bool]:
    """Return an MRS that converts to the same graph without a warning, and whether it has a top.

    PyDelphin warns of a handle constraint that leads to no relation, and of a missing top. Hiding
    warnings would change the state of all threads.
    """
    mended, labels = copy.copy(semantics), {relation.label for relation in semantics.rels}
    mended.hcons = [constraint for constraint in semantics.hcons if constraint.lo in labels]
    has_top = (
        semantics.top in labels
        or any(constraint.hi == semantics.top for constraint in mended.hcons)
        or any(r.iv == semantics.index and not r.is_quantifier() for r in semantics.rels)
    )
    if not has_top:
        mended.top = semantics.rels[0].label
    return mended, has_top


def relations(semantics: Any, text: str) -> tuple[Relation, ...]:
    """Return the relations in the order of their predicates in the sentence."""
    graph = dependencies(semantics)
    nodes = graph.nodes if graph else ()
    predicates = {n.id: Predicate(n.predicate, lemma_of(n, text), n.cfrom, n.cto) for n in nodes}
    found = (
        Relation(predicates[node.id], role, predicates[target])
        for node in nodes
        for role, target in node.edges.items()
        if target in predicates
    )
    return tuple(sorted(found, key=lambda r: (r.predicate.start, r.predicate.end, r.role)))


def lemma_of(node: Any, text: str) -> str:
    from delphin import predicate

    if node.carg is not None:
        return str(node.carg)
    if predicate.is_surface(node.predicate):
        lemma, _, sense = predicate.split(node.predicate)
        # An unknown word's lemma has its tag after a slash.
        return str(lemma.rpartition("/")[0] or lemma if sense == "unknown" else lemma)
    covered = text[max(node.cfrom, 0) : max(node.cto, 0)].split()
    return covered[0] if len(covered) == 1 else str(node.predicate)
