"""Draws a result as HTML: the tree, and the relations as arcs over the words."""

from collections.abc import Sequence
from typing import Any, Protocol

from headway.drawing.arcs import arcs_picture
from headway.drawing.dmrs import dmrs_picture
from headway.drawing.pages import escape
from headway.drawing.trees import draw_tree
from headway.semantics.relations import relations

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
.hw-label { font-weight: 600; color: #2457a6; text-align: center }
.hw-form { font-weight: 600; white-space: nowrap }
.hw-repaired-node { background: #c0392b; padding: 0 4px; border-radius: 3px }
.hw-repaired-node > div { color: #fff }
.hw svg { font: 13px monospace; text-anchor: middle; fill: #1c2430; max-width: none }
.hw path { fill: none; stroke: #2457a6 }
.hw path.hw-head { fill: #2457a6 }
.hw-small { font-size: 10px; fill: #5b6778; stroke: #fff; stroke-width: 4px; paint-order: stroke }
"""


class Drawable(Protocol):
    """What a drawing needs of a `Result`. Results draw themselves, so they cannot be imported."""

    @property
    def text(self) -> str: ...
    @property
    def status(self) -> str: ...
    @property
    def error(self) -> str | None: ...
    @property
    def analyses(self) -> Sequence[Any]: ...


def draw(result: Drawable, identifier: str = "") -> str:
    number = f"{escape(identifier)}. " if identifier else ""
    parts = [
        f'<section class="hw"><h2>{number}<bdi>{escape(result.text)}</bdi> '
        f'<span class="hw-status hw-{result.status}">{result.status}</span></h2>'
    ]
    if result.error:
        parts.append(f"<p>{escape(result.error)}</p>")
    parts += (draw_analysis(analysis, result.text) for analysis in result.analyses)
    return "".join(parts) + "</section>\n"


def draw_analysis(analysis: Any, text: str, as_dmrs: bool = False) -> str:
    mrs = analysis.mrs
    arcs = dmrs_picture(mrs, text) if as_dmrs else arcs_picture(relations(mrs, text), text)
    pictures = draw_tree(analysis, text), arcs and arcs.inline()
    repairs = "".join(f"<li>{escape(repair.describe(text))}</li>" for repair in analysis.repairs)
    boxes = (f'<div class="hw-scroll">{picture}</div>' for picture in pictures if picture)
    return "".join(boxes) + f'<ul class="hw-repairs">{repairs}</ul>' * bool(repairs)
