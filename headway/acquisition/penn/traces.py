"""Keeps track of what the indices of one tree stand for."""

from enum import StrEnum

from headway.acquisition.penn.brackets import Bracket
from headway.acquisition.tree import Tree


class Move(StrEnum):
    """The kinds of trace that are followed."""

    FRONTED = "*T*"
    SHARED = "*RNR*"  # By conjuncts.
    EXTRAPOSED = "*EXP*"  # An expletive "it" has its place.
    DISPLACED = "*ICH*"
    PASSIVE = "*"


class Traces:
    def __init__(self, top: Bracket) -> None:
        # A phrase that is fronted and also passive counts as fronted.
        traces = sorted(top.below(), key=lambda node: node.trace == Move.FRONTED)
        self._moves = {node.antecedent: node.trace for node in traces if node.antecedent}
        self._variables: dict[str, int | None] = {}
        self._fillers: dict[str, Tree] = {}

    def move_of(self, node: Bracket) -> str | None:
        """Say how a phrase came to stand where it does."""
        return self._moves.get(node.index or "")

    def name(self, node: Bracket, variable: int | None, is_subject: bool = False) -> None:
        """Give a phrase's index its variable. Of two phrases with one index, a subject wins."""
        if node.index and (is_subject or node.index not in self._variables):
            self._variables[node.index] = variable

    def variable_of(self, trace: Bracket, otherwise: int) -> int | None:
        return self._variables.get(trace.antecedent or "", otherwise)

    def fill(self, node: Bracket, filler: Tree) -> None:
        if node.index:
            self._fillers[node.index], self._variables[node.index] = filler, filler.hook.own

    def binder_of(self, trace: Bracket) -> Tree | None:
        """Return the filler of a gap, if that has been read."""
        return self._fillers.get(trace.antecedent or "") if trace.trace == Move.FRONTED else None
