"""The chart of a sentence, and what happens when a rule is tried on its edges."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from headway import _core
from headway._requests import SpanConstraint, admitted, request_for
from headway.parser import Parser
from headway.sentences import Sentence
from headway.support.errors import HeadwayError, ModelError
from headway.workbench.reference import Origin, reference

_WORK = 30_000_000


class Edge(NamedTuple):
    """A sign over a span, with the first way in which it was built."""

    id: int
    start: int
    end: int
    chain: list[str]  # From the top down, to a binary rule or an entry.
    daughters: list[int]  # Of that binary rule.
    is_finished: bool  # It meets the constraints on its span.
    is_root: bool
    ways: int  # In which it was built.


@dataclass(frozen=True)
class Clash:
    """Why a daughter does not fit a rule. With no `types`, the result would be cyclic."""

    rule: str
    daughter: int  # Counted from 0.
    path: str
    types: tuple[str, ...]
    origins: tuple[list[Origin], ...]  # Of each type. They are empty if the model has no TDL.


class Chart:
    """Threads may share one."""

    def __init__(
        self,
        parser: Parser,
        text: str | Sentence,
        constraints: Sequence[SpanConstraint] = (),
        *,
        strict: bool = True,
        timeout: float | None = None,
    ) -> None:
        self.sentence, self._model, self._lock = admitted(text), parser._model, threading.Lock()
        if self.sentence.error:
            raise HeadwayError(self.sentence.error)
        options = parser._options(strategy="chart", strict=strict, timeout=timeout, trace=True)
        options.passes = [_core.Pass(work=_WORK)]
        request = request_for(self._model, options, self.sentence)
        try:
            self._core = _core.Inspector(
                self._model.core, options, request._replace(constraints=constraints)
            )
        except _core.LimitError as error:
            raise HeadwayError(str(error)) from None
        outcome = self._core.outcome
        self.words, self.tokens, self.error = outcome.words, outcome.tokens, outcome.error
        self.items = [item for item, _ in outcome.items]
        self.is_complete = self._core.is_complete
        self.edges = {edge.id: edge for edge in map(Edge._make, self._core.edges())}

    @cached_property
    def cells(self) -> dict[tuple[int, int], list[Edge]]:
        """The edges by their span."""
        found: dict[tuple[int, int], list[Edge]] = {}
        for edge in self.edges.values():
            found.setdefault((edge.start, edge.end), []).append(edge)
        return found

    def words_of(self, start: int, end: int) -> str:
        return words_between(self.sentence.text, self.tokens, start, end)

    def rules(self, daughters: int) -> list[str]:
        """Return the rules with so many daughters. For one, the root conditions come first."""
        counts = self._model.daughter_counts
        return self._model.roots * (daughters == 1) + sorted(
            n for n in counts if counts[n] == daughters
        )

    def label(self, edge: Edge) -> str:
        """Return an edge's category, such as NP, or nothing if the grammar has none for it."""
        with self._lock:
            return self._core.label(edge.id).strip("?")

    def attempt(self, name: str, edges: Sequence[int]) -> str | Clash:
        """Apply a rule or a root condition, and return the sign that results, or the clash.

        With no name it returns the sign of the one edge.
        """
        if unknown := [edge for edge in edges if edge not in self.edges]:
            raise HeadwayError(f"there is no edge {unknown[0]}")
        try:
            with self._lock:
                attempt = self._core.attempt(name.strip().lower(), list(edges))
        except (ValueError, _core.LimitError) as error:
            raise HeadwayError(f"cannot apply {name or 'no rule'}: {error}") from None
        return self._clash(attempt.conflict) if attempt.conflict else attempt.sign

    def nearest(self, start: int, end: int, rule: str, count: int) -> list[tuple[str, list[int]]]:
        """Return the rules that come closest to building a span, each with its daughters."""
        with self._lock:
            return self._core.nearest(start, end, rule, count)

    def _clash(self, conflict: _core.Conflict) -> Clash:
        types = (conflict.first, conflict.second) if conflict.first else ()
        try:
            origins = reference(self._model).origins(conflict)
        except ModelError:
            origins = [], []
        return Clash(conflict.rule, conflict.daughter, ".".join(conflict.path), types, origins)


def words_between(
    text: str, tokens: Sequence[tuple[int, int, int, int, str]], start: int, end: int
) -> str:
    """Return the words between two vertices, as the text has them."""
    forms, at = [], start
    inside = [token for token in tokens if start <= token[0] and token[1] <= end]
    for first, last, _, _, form in inside:
        if first >= at:
            forms.append(form)
            at = last
    written = text[min(t[2] for t in inside) : max(t[3] for t in inside)] if inside else ""
    # The parts of a word that token mapping has split all have the offsets of the whole.
    is_same = len("".join(written.split())) <= len("".join(forms).replace(" ", ""))
    return written if written and is_same else " ".join(forms)
