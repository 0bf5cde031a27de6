"""Tables of figures, as text."""

from itertools import accumulate
from typing import Any

from headway.support.text import printable


def tables(figures: dict[str, Any]) -> str:
    """Lay out the main figures of an evaluation."""
    total = figures["accuracy"][-1]["sentences"]
    counts = accumulate(row["sentences"] for row in figures["sequences"])
    sequences = [
        {"up_to": row["tried"], "cumulative_%": 100 * count / total}
        for row, count in zip(figures["sequences"], counts, strict=True)
    ]
    titled = {
        "Accuracy": figures["accuracy"],
        "Status": [row | {"%": 100 * row["sentences"] / total} for row in figures["status"]],
        "How the searches ended, and their work": figures["search"],
        "Forests or supertag sequences tried until a parse": sequences,
        "Time by stage": figures["stages"],
    }
    parts = [table(title, rows) for title, rows in titled.items() if rows]
    parts[0] += "".join(f"\n  {row['note']}" for row in figures["notes"])
    return "\n\n".join(parts)


def _cell(value: object) -> str:
    if value is None:
        return "-"
    return f"{value:.2f}" if isinstance(value, float) else printable(str(value))


def table(title: str, rows: list[dict[str, Any]]) -> str:
    cells = [[key.replace("_", " ") for key in rows[0]]]
    cells += [list(map(_cell, row.values())) for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    pads = [str.ljust if not at or key == "text" else str.rjust for at, key in enumerate(rows[0])]
    padded = (zip(pads, row, widths, strict=True) for row in cells)
    lines = ("  ".join(pad(cell, width) for pad, cell, width in row).rstrip() for row in padded)
    return "\n  ".join([title, *lines])
