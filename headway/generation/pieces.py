"""Puts in order the pieces of a meaning that no tree covers whole.

No grammar says how they join, so this goes by the order of English: a quantifier, a
first argument and a simple modifier of a noun come before what they belong to, and the rest after.
"""

from typing import NamedTuple

from headway.generation.meanings import Meaning, Part
from headway.generation.spelling import Node


class Piece(NamedTuple):
    parts: list[Part]
    tree: Node | None  # None for a relation that has no word.


def in_order(meaning: Meaning, pieces: list[Piece]) -> list[Piece]:
    def linked(part: Part) -> list[tuple[str, int]]:
        labels = ((role, v, meaning.variables[v].label) for role, v in part.named_roles.items())
        return [(role, own if label is None else label) for role, own, label in labels]

    def side(head: Piece, other: Piece) -> int:
        """Return -1 if `other` goes before `head`, 1 if after, and 0 if they share nothing."""
        roles = {v: role for part in head.parts for role, v in sorted(linked(part), reverse=True)}
        found = 0
        for part in other.parts:
            for role, variable in (pair for pair in linked(part) if pair[1] in roles):
                is_subject = roles[variable] == "ARG1" and role in ("ARG0", "LBL")
                is_attribute = (
                    role == "ARG1"
                    and meaning.sorts[variable] == "x"
                    and "ARG2" not in part.named_roles
                )
                if is_subject or (
                    roles[variable] == "ARG0" and (is_attribute or "RSTR" in part.named_roles)
                ):
                    return -1
                found = 1
        return found

    def with_dependents(head: Piece) -> list[Piece]:
        sides = [(side(head, other), other) for other in waiting]
        waiting[:] = [other for place, other in sides if place == 0]
        before, after = (
            [p for place, other in sides if place == wanted for p in with_dependents(other)]
            for wanted in (-1, 1)
        )
        return [*before, head, *after]

    def is_top(piece: Piece) -> bool:
        return any(part.named_roles.get("LBL") == meaning.top for part in piece.parts)

    waiting, found = sorted(pieces, key=is_top, reverse=True), []
    while waiting:
        found += with_dependents(waiting.pop(0))
    return found
