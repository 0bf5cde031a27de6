"""Compares an MRS with a gold one."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from delphin import edm
from delphin.codecs import simplemrs
from delphin.exceptions import PyDelphinException

from headway.semantics.relations import dependencies, relations


@dataclass
class Semantics:
    text: str  # In SimpleMRS. It may be empty, or unreadable.

    @cached_property
    def mrs(self) -> Any:
        try:
            return simplemrs.decode(self.text)
        except (PyDelphinException, StopIteration):
            return None

    @cached_property
    def has_offsets(self) -> bool:
        """Relations are matched by their offsets, so without any nothing can be compared."""
        relations = self.mrs.rels if self.mrs is not None else ()
        return any(relation.cfrom >= 0 for relation in relations)

    @cached_property
    def graph(self) -> Any:
        return None if self.mrs is None else dependencies(self.mrs, predicate_modifiers=True)

    @property
    def is_comparable(self) -> bool:
        return self.graph is not None and self.has_offsets

    @cached_property
    def tuples(self) -> Counter[tuple[object, ...]]:
        """The relations, with words told apart by their place and not by their lemma."""
        found = () if self.mrs is None else relations(self.mrs, "")
        return Counter(
            (r.predicate.type, r.predicate.start, r.role, r.argument.start) for r in found
        )


def edm_score(pairs: Iterable[tuple[Semantics, Semantics]]) -> float:
    """Return the F score over predicate names and arguments, given each gold MRS with another."""
    graphs = [(gold.graph, test.graph) for gold, test in pairs if gold.is_comparable]
    return float(edm.compute(*zip(*graphs, strict=True), 1, 1, 0, 0, 0)[2]) if graphs else 0.0
