"""Draws a derivation, with category labels where the analysis has them: as HTML, SVG or LaTeX."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from headway.drawing.pages import escape, latex, svg_document, width_of
from headway.support.text import unescape

# In pixels.
_LETTER, _LINE, _BRANCH, _GAP = 7.4, 14, 16, 12


class _Node(NamedTuple):
    """A phrase, or a word with its lexical rules."""

    label: str
    rules: list[str]
    daughters: "list[_Node]"
    form: str = ""
    place: str = ""  # Its vertices, and a phrase's rule.
    is_repaired: bool = False

    def names(self, with_rules: bool) -> list[str]:
        return [self.label] * bool(self.label) + self.rules * (with_rules or not self.label)


def draw_tree(analysis: Any, text: str) -> str:
    """Draw nested boxes."""

    def box(node: _Node) -> str:
        names = f'<div class="hw-label">{escape(node.label)}</div>' * bool(node.label)
        names += "".join(f'<div class="hw-rule">{escape(rule)}</div>' for rule in node.rules)
        if node.place:
            style = "hw-names" + " hw-repaired-node" * node.is_repaired
            names = f'<div class="{style}" data-node="{escape(node.place)}">{names}</div>'
        below = "".join(map(box, node.daughters))
        below = below or f'<bdi class="hw-form">{escape(node.form)}</bdi>'
        below = f'<div class="hw-row">{below}</div>' if node.daughters[1:] else below
        return f'<div class="hw-node">{names}{below}</div>'

    return box(_tree(analysis, text))


def tree_svg(analysis: Any, text: str, with_rules: bool) -> str:
    shapes: list[str] = []
    bottoms: list[float] = []

    def room(node: _Node) -> float:
        own = max(map(width_of, [*node.names(with_rules), node.form])) * _LETTER + _GAP
        return max(own, sum(map(room, node.daughters)))

    def place(node: _Node, left: float, top: float) -> float:
        """Draw a node in the room from `left` on, and return its middle."""
        names, middle = node.names(with_rules), left + room(node) / 2
        bottom = top + _LINE * len(names) + 4
        left, ends = middle - sum(map(room, node.daughters)) / 2, []
        for daughter in node.daughters:
            ends.append(place(daughter, left, bottom + _BRANCH))
            left += room(daughter)
        middle = (ends[0] + ends[-1]) / 2 if ends[1:] else middle
        shapes.extend(
            f'<path d="M{middle:.0f} {bottom}L{x:.0f} {bottom + _BRANCH}"/>' for x in ends
        )
        for line, name in enumerate([*names, node.form] if node.form else names, 1):
            style = "hw-word" if line > len(names) else "hw-name"
            at = f'x="{middle:.0f}" y="{top + _LINE * line}"'
            shapes.append(f'<text class="{style}" {at}>{escape(name)}</text>')
        bottoms.append(bottom + _LINE + 4)
        return middle

    top = _tree(analysis, text)
    place(top, 0, 0)
    return svg_document("".join(shapes), room(top), max(bottoms))


def tree_latex(analysis: Any, text: str, with_rules: bool) -> str:
    def lines(node: _Node, indent: str) -> Iterator[str]:
        names = r"\\".join(map(latex, node.names(with_rules)))
        if not node.daughters:
            yield f"{indent}[{{{names}}} [{{\\emph{{{latex(node.form)}}}}}]]"
            return
        yield f"{indent}[{{{names}}}"
        for daughter in node.daughters:
            yield from lines(daughter, f"{indent}  ")
        yield f"{indent}]"

    body = "\n".join(lines(_tree(analysis, text), "  "))
    start = "% \\usepackage{forest}\n\\begin{forest}\n  for tree={align=center}"
    return f"{start}\n{body}\n\\end{{forest}}\n"


def _tree(analysis: Any, text: str) -> _Node:
    from delphin.util import SExpr

    read = 0  # How much of the text the words so far have used.

    def as_written(form: str) -> str:
        """A grammar may have put a word in lower case."""
        nonlocal read
        match = re.compile(re.escape(form), re.IGNORECASE).search(text, read)
        # A form that the grammar has rewritten is not in the text there, but may be later on.
        if not match or len(text[read : match.start()].split()) > 2:
            return form
        read = match.end()
        return match[0]

    def convert(node: Any, labelled: Any) -> _Node:
        """`labelled` has a node for each phrase and word."""
        chain = [node]
        is_word = not _is_internal(node) or bool(labelled and len(labelled[1]) == 1)
        while is_word and _is_internal(chain[-1]):
            chain.append(chain[-1].daughters[0])
        labels = labelled[1:] if labelled else [None] * len(node.daughters)
        span = node.start, node.end
        return _Node(
            str(labelled[0]) if labelled and labelled[0] != "?" else "",
            [each.entity for each in chain],
            [] if is_word else list(map(convert, node.daughters, labels)),
            as_written(unescape(chain[-1].daughters[0].form)) if is_word else "",
            f"{node.start} {node.end} {'' if is_word else node.entity}",
            any((r.vertices, r.rule) == (span, node.entity) for r in analysis.repairs),
        )

    top, labelled = analysis.derivation, analysis.tree and SExpr.parse(analysis.tree).data
    if top.is_root():
        return _Node("", [top.entity], [convert(top.daughters[0], labelled)])
    return convert(top, labelled)


def _is_internal(node: Any) -> bool:
    return hasattr(node.daughters[0], "daughters")
