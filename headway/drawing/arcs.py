"""Draws predicate-argument relations as arcs, in SVG."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from unicodedata import east_asian_width

from headway.drawing.pages import escape
from headway.semantics.relations import Predicate, Relation

# In pixels.
_LETTER, _SMALL_LETTER, _LEVEL = 8, 6.2, 22


def draw_arcs(relations: Sequence[Relation]) -> str:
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
