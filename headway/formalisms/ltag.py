"""Elementary trees, and the derivation tree and the derived tree of an LTAG derivation."""

from dataclasses import dataclass, field
from enum import StrEnum
from functools import cache
from typing import NamedTuple

from headway.formalisms.derivations import Derivation, Leaf, Link, template_stem

# Ends the label of a node that has a gap below it.
GAPPED = "~"


class Kind(StrEnum):
    """What stands beside a node of the spine, under the next."""

    LEFT = "l"  # A substitution node.
    RIGHT = "r"
    FILLER = "w"  # A substitution node on the left, which fills the gap.
    LEFT_FOOT = "lf"
    RIGHT_FOOT = "rf"
    TRACE = "t"  # The gap of a subject.
    NOTHING = "u"


FEET = (Kind.LEFT_FOOT, Kind.RIGHT_FOOT)
UNARY = (Kind.TRACE, Kind.NOTHING)
ON_THE_RIGHT = (Kind.RIGHT, Kind.RIGHT_FOOT)


class Level(NamedTuple):
    kind: Kind
    sister: str
    mother: str


class Elementary(NamedTuple):
    """A tree as its spine: the anchor's part of speech, the lowest node, and the levels above."""

    part: str
    bottom: str
    levels: tuple[Level, ...] = ()

    @property
    def name(self) -> str:
        """For example `v-v_r-np-vp_l-np-s`, for a transitive verb."""
        return "_".join(map("-".join, [(self.part, self.bottom), *self.levels]))

    def label(self, height: int) -> str:
        return self.levels[height - 1].mother if height else self.bottom

    def address(self, height: int, of_sister: bool = False) -> str:
        """Return the Gorn address of a node of the spine, or of its sister. The root's is 0."""
        steps = [
            1 if level.kind in (*ON_THE_RIGHT, *UNARY) else 2 for level in self.levels[height:]
        ]
        steps[:1] = [3 - step for step in steps[:1]] if of_sister else steps[:1]
        return ".".join(map(str, reversed(steps))) or "0"

    def __str__(self) -> str:
        """For example `S(NP↓ VP(V◇ NP↓))`."""
        text = _shown(self.part) + "◇"
        if self.bottom != self.part:
            text = f"{_shown(self.bottom)}({text})"
        for kind, sister, mother in self.levels:
            beside = [] if kind in UNARY else [_shown(sister) + ("*" if kind in FEET else "↓")]
            daughters = [text, *beside] if kind in ON_THE_RIGHT else [*beside, text]
            text = f"{_shown(mother)}({' '.join(daughters)})"
        return text


def _shown(label: str) -> str:
    return label.upper().replace(GAPPED, "/gap")


@cache
def elementary(template: str) -> Elementary:
    if not template:
        return Elementary("x", "x")
    (part, bottom), *levels = (piece.split("-") for piece in template_stem(template).split("_"))
    return Elementary(part, bottom, tuple(Level(Kind(k), a, b) for k, a, b in levels))


def supertag(word: Leaf) -> str:
    return str(elementary(word.template))


@dataclass
class _Growing:
    """An elementary tree, with all that was put into it up to some height."""

    anchor: Leaf
    derived: list[object]
    height: int = 0
    children: list[tuple[str, "_Growing"]] = field(default_factory=list)


def _grow(tree: Derivation) -> _Growing:
    if isinstance(tree, Leaf):
        own = elementary(tree.template)
        word: list[object] = [_shown(own.part), [tree.form]]
        return _Growing(tree, word if own.bottom == own.part else [_shown(own.bottom), word])
    parts = list(map(_grow, tree.daughters))
    operation, _, side = tree.rule.partition("-")
    host = parts[-1] if side == "left" else parts[0]
    own = elementary(host.anchor.template)
    address = own.address(host.height, of_sister=operation == "substitution")
    host.children += ((f"{operation}@{address}", part) for part in parts if part is not host)
    # A repaired derivation may ask more of a tree than it has.
    host.height = min(host.height + (operation != "adjunction"), len(own.levels))
    host.derived = [_shown(own.label(host.height)), *(part.derived for part in parts)]
    return host


def labelled(tree: Derivation) -> list[object]:
    """Return the derived tree: a label followed by its daughters, or by its word."""
    return _grow(tree).derived


def derivation_tree(tree: Derivation) -> list[object]:
    """Return an operation with its address, a word, its tree, and then what went into that."""

    def write(operation: str, node: _Growing) -> list[object]:
        below = (write(*pair) for pair in sorted(node.children, key=lambda p: p[1].anchor.start))
        return [operation, node.anchor.form, supertag(node.anchor), *below]

    return write("root", _grow(tree))


def dependencies(tree: Derivation) -> list[Link]:
    """Return the edges of the derivation tree."""
    links, waiting = [], [_grow(tree)]
    for node in waiting:
        for operation, child in node.children:
            links.append(Link(node.anchor, operation, child.anchor))
            waiting.append(child)
    return sorted(links, key=lambda link: (link.head.start, link.argument.start))
