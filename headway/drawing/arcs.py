"""Draws predicate-argument relations as arcs over a sentence's own words, in SVG."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

from headway.drawing.pages import escape, width_of
from headway.semantics.relations import Predicate, Relation

# In pixels. A port is where one arc meets a predicate.
_LETTER, _SMALL_LETTER, _LEVEL, _PORT, _GAP = 8, 6.2, 20, 9, 12

_Arc = tuple[float, float, Relation]


class Picture(NamedTuple):
    shapes: str
    width: float
    height: float

    def inline(self) -> str:
        return (
            f'<svg width="{self.width:.0f}" height="{self.height}" role="img">{self.shapes}</svg>'
        )


def arcs_picture(
    relations: Sequence[Relation],
    text: str,
    notes: Mapping[Predicate, str] | None = None,
    top: Predicate | None = None,
) -> Picture | None:
    """The last row is the sentence. Each predicate stands above its words, or before its phrase.

    One that has `notes` is drawn even with no arcs, and shows those when it is pointed at.
    """
    notes = notes or {}
    if not relations and not notes:
        return None
    ends: dict[Predicate, list[tuple[int, Predicate]]] = defaultdict(list, {p: [] for p in notes})
    for number, relation in enumerate(relations):
        ends[relation.predicate].append((number, relation.argument))
        ends[relation.argument].append((~number, relation.predicate))
    if top:
        ends[top].append((len(relations), top))
    centres, words, width = _lay_out({p: len(own) for p, own in ends.items()}, text)

    ports = {}
    for predicate, own in ends.items():
        # Arcs to the left come first, and on each side the shortest is outermost, so none cross.
        here = centres[predicate]
        own.sort(key=lambda end: (centres[end[1]] > here, -centres[end[1]]))
        for place, (end, _) in enumerate(own):
            ports[end] = here + _PORT * (place - (len(own) - 1) / 2)

    placed = list(_stack([(ports[n], ports[~n], r) for n, r in enumerate(relations)]))
    base = (max((level for level, _ in placed), default=0) + 1 + bool(top)) * _LEVEL + 8
    shapes, labels = [], []
    if top:
        x = ports[len(relations)]
        shapes.append(f'<path d="M{x:.0f} 12V{base}"/>{_arrowhead(x, base)}')
        labels.append(_label(x, 10, "TOP", "hw-small", ""))
    for level, (source, target, relation) in placed:
        roof, marks = base - (level + 1) * _LEVEL, _marks(relation.predicate, relation.argument)
        shapes.append(
            f'<g {marks}><path d="M{source:.0f} {base}V{roof}H{target:.0f}V{base}"/>'
            f"{_arrowhead(target, base)}</g>"
        )
        labels.append(_label((source + target) / 2, roof + 3, relation.role, "hw-small", marks))
    for predicate, x in centres.items():
        label = _label(x, base + 13, predicate.type, "hw-small", _marks(predicate))
        note = notes.get(predicate)
        labels.append(f"<g><title>{escape(note)}</title>{label}</g>" if note else label)
    labels += (
        _label(x, base + 32, text[start:end].strip(), "hw-word", f'data-word="{start} {end}"')
        for x, start, end in words
    )
    return Picture("".join(shapes + labels), width, base + 40)


def _lay_out(
    ports: dict[Predicate, int], text: str
) -> tuple[dict[Predicate, float], list[tuple[float, int, int]], float]:
    """Return the centre of each predicate, that of each stretch of the text, and the width."""
    centres, words, width, written = {}, [], 0.0, 0

    def add(predicates: list[Predicate], start: int, end: int) -> None:
        nonlocal width
        rooms = [max(len(p.type) * _SMALL_LETTER, ports[p] * _PORT, 30) + _GAP for p in predicates]
        letters = width_of(text[start:end].strip())
        room = max(sum(rooms), letters * _LETTER + _GAP * bool(letters))
        left = width + (room - sum(rooms)) / 2
        for predicate, own in zip(predicates, rooms, strict=True):
            centres[predicate], left = left + own / 2, left + own
        words.extend([(width + room / 2, start, end)] * bool(letters))
        width += room

    in_order = sorted(ports, key=lambda p: (p.start, -p.end, p.type))
    for (start, end), group in groupby(in_order, lambda p: (p.start, p.end)):
        if start > written:
            add([], written, start)
            written = start
        is_phrase = any(
            start <= p.start < end and (p.start, p.end) != (start, end) and p.end <= end
            for p in ports
        )
        end = written if is_phrase else max(end, written)
        add(list(group), written, end)
        written = end
    add([], written, len(text))
    return centres, words, width


def _stack(arcs: list[_Arc]) -> Iterator[tuple[int, _Arc]]:
    """Give each arc the lowest level above all the shorter ones that it overlaps."""
    levels: dict[int, list[tuple[float, float]]] = defaultdict(list)
    for arc in sorted(arcs, key=lambda arc: abs(arc[0] - arc[1])):
        low, high = sorted(arc[:2])
        below = (n for n, taken in levels.items() if any(low < b and a < high for a, b in taken))
        level = max(below, default=-1) + 1
        levels[level].append((low, high))
        yield level, arc


def _arrowhead(x: float, y: float) -> str:
    return f'<path class="hw-head" d="M{x:.0f} {y}l-2.5 -6h5z"/>'


def _marks(*predicates: Predicate) -> str:
    """Say which characters to mark when something is pointed at."""
    return f'data-marks="{" ".join(f"{p.start} {p.end}" for p in predicates)}"'


def _label(x: float, y: float, text: str, style: str, attributes: str) -> str:
    return f'<text class="{style}" x="{x:.0f}" y="{y:.0f}" {attributes}>{escape(text)}</text>'
