"""Reads derivations as ACE, PET and the LKB store them.

PyDelphin's reader refuses some that real treebanks have, such as scores with decimal commas.
"""

import re
from typing import NamedTuple

from headway.support.text import STRING, unescape

_MAX_VERTEX = 10_000
_MAX_OFFSET = 2**31 - 1
_PIECE = re.compile(
    rf"""\s*(?:
      \(\s*-?\d+\s+(?P<name>{STRING}|\S+)\s+[^\s()]+\s+(?P<start>-?\d+)\s+(?P<end>-?\d+)
    | \(\s*(?P<form>{STRING})(?P<tokens>(?:\s+(?:{STRING}|-?\d+))*)\s*\)
    | \(\s*(?P<root>[^\s()"]+)
    | (?P<close>\))
    )""",
    re.VERBOSE | re.DOTALL,
)
# PET and the LKB store a token's form or its vertices, where ACE stores its feature structure.
_STRUCTURE = re.compile(r'"[^\s"\\]+\s*\[')
_OFFSET = {name: re.compile(rf'\+{name} (?:#\d+=)?\\"(\d+)\\"') for name in ("FROM", "TO")}


class Node(NamedTuple):
    """A node of a derivation. One with no daughters is a lexical entry."""

    name: str
    daughters: int
    start: int
    end: int
    cfrom: int = -1
    cto: int = -1
    form: str = ""
    tokens: tuple[str, ...] = ()


def read_udf(text: str, with_tokens: bool = True) -> tuple[str | None, list[Node]]:
    """Return the root's name, and the nodes in post-order. Raise ValueError if it is malformed."""
    root, nodes, at, text = None, [], 0, text.rstrip()
    # The nodes that are open, each with the terminals and the count of the nodes below it so far.
    stack: list[tuple[re.Match[str], list[re.Match[str]], list[int]]] = []
    while at < len(text):
        piece = _PIECE.match(text, at)
        if not piece or not (stack or (at == 0 and (piece["name"] or piece["root"]))):
            raise ValueError(f"unexpected {text[at : at + 20].strip()!r}")
        if piece["name"] or (piece["root"] and at == 0):
            stack.append((piece, [], [0]))
        elif piece["form"]:
            stack[-1][1].append(piece)
        elif piece["root"]:
            raise ValueError(f"{piece['root']} has no number, score and vertices")
        else:
            opening, terminals, (daughters,) = stack.pop()
            if bool(terminals) == bool(daughters):
                raise ValueError("a node must have either daughters or words")
            if opening["root"]:
                root = opening["root"].lower()
            else:
                nodes.append(_node(opening, terminals, daughters, with_tokens))
            if stack:
                stack[-1][2][0] += 1
        at = piece.end()
    if stack or not nodes:
        raise ValueError("it is not a whole tree")
    return root, nodes


def shape(nodes: list[Node]) -> list[tuple[str, int]]:
    """Return what two derivations share if they have just the same rules and entries."""
    return [(node.name, node.daughters) for node in nodes]


def _node(
    opening: re.Match[str], terminals: list[re.Match[str]], daughters: int, with_tokens: bool
) -> Node:
    # In UDX a head is marked with ^, and a type follows an @.
    name = opening["name"].strip('"').removeprefix("^").lower()
    name = name.rpartition("@")[0] or name
    start, end = int(opening["start"]), int(opening["end"])
    strings = (s for terminal in terminals for s in re.findall(STRING, terminal["tokens"]))
    structures = [string[1:-1] for string in strings if _STRUCTURE.match(string)]
    first = structures and _OFFSET["FROM"].search(structures[0])
    last = structures and _OFFSET["TO"].search(structures[-1])
    span = (int(first[1]), int(last[1])) if first and last else (-1, -1)
    if not 0 <= start <= end < _MAX_VERTEX or max(span) > _MAX_OFFSET:
        raise ValueError("a position is out of range")
    form = " ".join(unescape(terminal["form"][1:-1]) for terminal in terminals)
    tokens = tuple(map(unescape, structures)) if with_tokens else ()
    return Node(name, daughters, start, end, *span, form, tokens)
