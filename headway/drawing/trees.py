"""Draws a derivation as nested boxes, with category labels where the analysis has them."""

from collections.abc import Sequence
from typing import Any

from headway.drawing.pages import escape
from headway.support.text import unescape


def draw_tree(analysis: Any) -> str:
    from delphin.util import SExpr

    top, labelled = analysis.derivation, analysis.tree and SExpr.parse(analysis.tree).data
    if top.is_root():
        return _box(
            "",
            f'<div class="hw-rule">{escape(top.entity)}</div>'
            + _node(top.daughters[0], labelled, analysis.repairs),
        )
    return _node(top, labelled, analysis.repairs)


def _node(node: Any, labelled: Any, repairs: Sequence[Any]) -> str:
    """`labelled` has a node for each phrase and word. A word's lexical rules share its box."""
    chain = [node]
    is_word = not hasattr(node.daughters[0], "daughters") or (labelled and len(labelled[1]) == 1)
    while is_word and hasattr(chain[-1].daughters[0], "daughters"):
        chain.append(chain[-1].daughters[0])
    if is_word:
        below = f'<bdi class="hw-form">{escape(unescape(chain[-1].daughters[0].form))}</bdi>'
    else:
        labels = labelled[1:] if labelled else [None] * len(node.daughters)
        boxes = [_node(d, own, repairs) for d, own in zip(node.daughters, labels, strict=False)]
        below = f'<div class="hw-row">{"".join(boxes)}</div>' if boxes[1:] else boxes[0]

    is_repaired = any(
        (r.vertices, r.rule) == ((node.start, node.end), node.entity) for r in repairs
    )
    label = str(labelled[0]) if labelled and labelled[0] != "?" else ""
    rules = "".join(f'<div class="hw-rule">{escape(each.entity)}</div>' for each in chain)
    names = f'<div class="hw-label">{escape(label)}</div>' * bool(label) + rules
    place = f'data-node="{node.start} {node.end} {"" if is_word else escape(node.entity)}"'
    return _box(
        f'<div class="hw-names{" hw-repaired-node" * is_repaired}" {place}>{names}</div>', below
    )


def _box(names: str, below: str) -> str:
    return f'<div class="hw-node">{names}{below}</div>'
