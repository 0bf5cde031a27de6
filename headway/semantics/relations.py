"""Predicate-argument relations, read off an MRS."""

import warnings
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
    from delphin import predicate

    if node.carg is not None:
        return str(node.carg)
    if predicate.is_surface(node.predicate):
        lemma, _, sense = predicate.split(node.predicate)
        # An unknown word's lemma has its tag after a slash.
        return str(lemma.rpartition("/")[0] or lemma if sense == "unknown" else lemma)
    covered = text[max(node.cfrom, 0) : max(node.cto, 0)].split()
    return covered[0] if len(covered) == 1 else str(node.predicate)
