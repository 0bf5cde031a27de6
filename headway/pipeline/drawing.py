"""Draws a result as HTML: the tree, and the relations as arcs over the words."""

import html
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any
from unicodedata import east_asian_width

from headway.pipeline.cleaning import printable
from headway.pipeline.results import Predicate, Repair, Result
from headway.pipeline.sentences import unescape

STYLE = """
.hw { font: 14px system-ui, sans-serif; color: #1c2430; background: #fff; padding: 8px 12px }
.hw h2 { font-size: 16px; margin: 4px 0; overflow-wrap: anywhere }
.hw-status { font-size: 12px; padding: 1px 8px; border-radius: 9px; background: #fde3c8 }
.hw-parsed { background: #d3f0dc }
.hw-scroll { overflow-x: auto; margin: 10px 0 }
.hw-node { display: inline-flex; flex-direction: column; align-items: center; position: relative }
.hw-row { display: flex; padding-top: 8px; position: relative }
.hw-row > .hw-node { padding: 8px 5px 0 }
.hw-row::before, .hw-row > .hw-node::after { content: ""; position: absolute; top: 0; left: 50%;
  height: 8px; border-left: 1px solid #8c97a8 }
.hw-row > .hw-node::before { content: ""; position: absolute; top: 0; left: 0; right: 0;
  border-top: 1px solid #8c97a8 }
.hw-row > .hw-node:first-child::before { left: 50% }
.hw-row > .hw-node:last-child::before { right: 50% }
.hw-rule { font-size: 11px; color: #2457a6; white-space: nowrap; text-align: center }
.hw-form { font-weight: 600; white-space: nowrap }
.hw-repaired-node { color: #fff; background: #c0392b; padding: 0 4px; border-radius: 3px }
.hw svg { font: 13px monospace; text-anchor: middle; fill: #1c2430; max-width: none }
.hw path { fill: none; stroke: #2457a6 }
.hw path.hw-head { fill: #2457a6 }
.hw-small { font-size: 10px; fill: #5b6778; stroke: #fff; stroke-width: 4px; paint-order: stroke }
"""

_POLICY = "default-src 'none'; style-src 'unsafe-inline'"
_LETTER, _SMALL_LETTER, _LEVEL = 8, 6.2, 22


def escape(text: object) -> str:
    return html.escape(printable(str(text)))


def page(title: str, style: str) -> str:
    """Return the start of a page that needs nothing from elsewhere, and runs nothing."""
    return (
        '<!doctype html>\n<html lang="en"><meta charset="utf-8">'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
        f"<title>{escape(title)}</title><style>{style}</style><body>\n"
    )


def draw(result: Result, identifier: str = "") -> str:
    number = f"{escape(identifier)}. " if identifier else ""
    parts = [
        f'<section class="hw"><h2>{number}<bdi>{escape(result.text)}</bdi> '
        f'<span class="hw-status hw-{result.status}">{result.status}</span></h2>'
    ]
    if result.error:
        parts.append(f"<p>{escape(result.error)}</p>")
    for analysis in result.analyses:
        tree = _tree(analysis.derivation, analysis.repairs)
        arcs = _arcs(replace(result, analyses=(analysis,)))
        parts += [f'<div class="hw-scroll">{picture}</div>' for picture in (tree, arcs) if picture]
        if analysis.repairs:
            lines = (
                f"<li>{escape(repair.describe(result.text))}</li>" for repair in analysis.repairs
            )
            parts.append(f"<ul>{''.join(lines)}</ul>")
    return "".join(parts) + "</section>\n"


def _tree(node: Any, repairs: tuple[Repair, ...]) -> str:
    """A chain of single daughters is stacked in one box."""
    names = []
    while hasattr(node, "daughters"):
        is_repaired = any(
            repair.vertices == (node.start, node.end) and repair.rule == node.entity
            for repair in repairs
        )
        names.append(f"<div{' class=hw-repaired-node' * is_repaired}>{escape(node.entity)}</div>")
        if len(node.daughters) != 1:
            below = (
                f'<div class="hw-row">{"".join(_tree(d, repairs) for d in node.daughters)}</div>'
            )
            break
        node = node.daughters[0]
    else:
        below = f'<bdi class="hw-form">{escape(unescape(node.form))}</bdi>'
    return f'<div class="hw-node"><div class="hw-rule">{"".join(names)}</div>{below}</div>'


def _arcs(result: Result) -> str:
    relations = result.relations
    ends = {end for relation in relations for end in (relation.predicate, relation.argument)}
    if not ends:
        return ""
    centres: dict[Predicate, float] = {}
    width = 0.0
    for predicate in sorted(ends, key=lambda p: (p.start, -p.end, p.type)):
        letters = sum(1 + (east_asian_width(c) in "WF") for c in predicate.word)
        room = max(letters * _LETTER, len(predicate.type) * _SMALL_LETTER, 40) + 14
        centres[predicate], width = width + room / 2, width + room

    spans = [(centres[r.predicate], centres[r.argument], r.role) for r in relations]
    placed = list(_stack(spans))
    base = (max(level for level, _ in placed) + 1) * _LEVEL + 8
    shapes, labels = [], []
    for level, (source, target, role) in placed:
        # Arcs leave a word beside its centre and arrive at the centre, so they can be told apart.
        start, top = source + (7 if target > source else -7), base - (level + 1) * _LEVEL
        shapes.append(
            f'<path d="M{start:.0f} {base}V{top}H{target:.0f}V{base}"/>'
            f'<path class="hw-head" d="M{target:.0f} {base}l-2.5 -6h5z"/>'
        )
        labels.append(_label((start + target) / 2, top + 3, role, "hw-small"))
    for predicate, centre in centres.items():
        labels.append(_label(centre, base + 16, predicate.word, "hw-word"))
        if predicate.type != predicate.word:
            labels.append(_label(centre, base + 30, predicate.type, "hw-small"))
    return (
        f'<svg width="{width:.0f}" height="{base + 36}" role="img">{"".join(shapes + labels)}</svg>'
    )


def _stack(spans: list[tuple[float, float, str]]) -> Iterator[tuple[int, tuple[float, float, str]]]:
    """Give each arc the lowest level above all the shorter ones that it overlaps."""
    levels: dict[int, list[tuple[float, float]]] = defaultdict(list)
    for span in sorted(spans, key=lambda span: abs(span[0] - span[1])):
        low, high = sorted(span[:2])
        below = (n for n, taken in levels.items() if any(low < b and a < high for a, b in taken))
        level = max(below, default=-1) + 1
        levels[level].append((low, high))
        yield level, span


def _label(x: float, y: float, text: str, style: str) -> str:
    return f'<text class="{style}" x="{x:.0f}" y="{y:.0f}">{escape(text)}</text>'
