"""Draws an MRS as a table, and a feature structure as folded lists."""

import re
from collections.abc import Iterator
from typing import Any

from headway.drawing.pages import escape
from headway.support.text import STRING

_TOKEN = re.compile(rf"{STRING}|#\d+=?|[\[\]]|[^\s\[\]]+")
_OPEN_LEVELS = 2


def draw_mrs(mrs: Any) -> str:
    described = set()

    def value(name: str) -> str:
        """The first mention of a variable has its properties."""
        pairs = () if name in described else mrs.variables.get(name, {}).items()
        described.add(name)
        properties = " ".join(f"{key}:{own}" for key, own in pairs)
        return escape(name) + f" <small>{escape(properties)}</small>" * bool(properties)

    rows = [f"<tr><th>TOP<td>{escape(mrs.top)}<td>INDEX {value(mrs.index)}"]
    for relation in mrs.rels:
        roles = (
            f"<span>{escape(role)} {value(name)}</span>" for role, name in relation.args.items()
        )
        rows.append(
            f'<tr data-marks="{relation.cfrom} {relation.cto}"><th>{escape(relation.predicate)}'
            f"<td>{escape(relation.label)}<td>{' '.join(roles)}"
        )
    for name, constraints in (("HCONS", mrs.hcons), ("ICONS", mrs.icons)):
        listed = ", ".join(" ".join(constraint) for constraint in constraints)
        rows += [f'<tr><th>{name}<td colspan="2">{escape(listed)}'] * bool(listed)
    return f'<table class="hw-mrs">{"".join(rows)}</table>'


def draw_sign(text: str) -> str:
    """Take the notation of `avm.h`. A reentrancy has its tag everywhere, and its value once."""
    tokens = _TOKEN.findall(text)[::-1]

    def node(feature: str, depth: int) -> Iterator[str]:
        heading = f"<b>{escape(feature)}</b> " * bool(feature)
        tag = tokens.pop() if tokens[-1].startswith("#") else ""
        if tag:
            heading += (
                f'<span class="hw-tag" data-tag="{tag.strip("#=")}">{tag.strip("#=")}</span> '
            )
        if tag.endswith("=") or not tag:
            heading += f'<i class="hw-type">{escape(tokens.pop())}</i>'
        if tokens[-1:] != ["["]:
            yield f"<div>{heading}</div>"
            return
        tokens.pop()
        yield f"<details{' open' * (depth < _OPEN_LEVELS)}><summary>{heading}</summary>"
        while (feature := tokens.pop()) != "]":
            yield from node(feature, depth + 1)
        yield "</details>"

    return f'<div class="hw-sign">{"".join(node("", 0))}</div>'
