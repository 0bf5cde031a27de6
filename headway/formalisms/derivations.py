"""Derivations whose names say all: those of rules and entries can be read without a model."""

import re
from typing import Any, NamedTuple

from headway.support.text import unescape

# What stands between an entry's word and its template.
ENTRY_MARK = "?"

_FIELDS = [re.compile(pattern) for pattern in (r'\+FROM \\"(\d+)', r'\+TO \\"(\d+)')]
_TAG = re.compile(r'\+TAGS \S+ \[ FIRST \\"([^\s\\]+)')


class Leaf(NamedTuple):
    """A word with its character offsets. One that has no entry has no template."""

    template: str
    form: str
    tag: str
    start: int
    end: int


class Phrase(NamedTuple):
    rule: str
    daughters: tuple["Leaf | Phrase", ...]


Derivation = Leaf | Phrase


class Link(NamedTuple):
    """A labelled dependency."""

    head: Leaf
    role: str
    argument: Leaf


def template_name(stem: str, is_empty: bool) -> str:
    """An empty word has no relation in the MRS. To its formalism it is like any other."""
    return stem + "_empty" * is_empty + "_le"


def template_stem(name: str) -> str:
    return name.removesuffix("_le").removesuffix("_empty")


def leaves(tree: Derivation) -> list[Leaf]:
    return [tree] if isinstance(tree, Leaf) else [x for d in tree.daughters for x in leaves(d)]


def read_udf(udf: str) -> list[Derivation]:
    """Return the one tree of a parse, or its fragments."""
    from delphin import derivation

    top = derivation.from_string(udf)
    is_wrapped = top.is_root() or top.entity == "fragments"
    return list(map(_read, top.daughters if is_wrapped else [top]))


def _read(node: Any) -> Derivation:
    first = node.daughters[0]
    if hasattr(first, "daughters"):
        return Phrase(node.entity, tuple(map(_read, node.daughters)))
    start, end = (
        int(found[1]) if (found := field.search(token.tfs)) else -1
        for field, token in zip(_FIELDS, (first.tokens[0], first.tokens[-1]), strict=True)
    )
    tag, form = _TAG.search(first.tokens[0].tfs), unescape(first.form)
    return Leaf(node.entity.partition(ENTRY_MARK)[2], form, tag[1] if tag else "X", start, end)
