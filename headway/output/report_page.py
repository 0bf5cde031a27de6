"""A report as one page: each table with a bar chart of its main column."""

from typing import Any

from headway.drawing.pages import escape, page

# Each table's title, and the column that is plotted.
_TABLES = {
    "accuracy": ("Accuracy", None),
    "notes": ("What could not be measured", None),
    "status": ("Status", "sentences"),
    "stages": ("Time for each stage", "mean_ms"),
    "lengths": ("Time against length", "mean_ms"),
    "sequences": ("Forests searched until a parse", "sentences"),
    "search": ("How the searches ended, and their work", None),
    "cache": ("Look-ups of CFG productions", "look_ups"),
    "slowest": ("Slowest sentences", "ms"),
    "unknown_words": ("Unknown words", "count"),
    "overridden_paths": ("Paths that default unification overrode", "count"),
    "steps": ("Time for each step", "seconds"),
    "cfg": ("The CFG", None),
    "summary": ("Summary", None),
    "changes": ("Changed items", None),
    "unpaired": ("Items in one profile alone", None),
}

_STYLE = """
body { font: 14px system-ui, sans-serif; color: #1c2430; max-width: 1000px; margin: 24px auto }
h2 { font-size: 16px; margin: 26px 0 6px }
table { border-collapse: collapse }
th, td { padding: 3px 10px; text-align: left; border-bottom: 1px solid #e3e7ee }
td { overflow-wrap: anywhere }
.number { text-align: right; font-variant-numeric: tabular-nums; white-space: nowrap }
svg { width: 220px; height: 12px; fill: #2457a6 }
"""


def report_page(command: str, figures: dict[str, Any]) -> str:
    title = f"Headway {command} report"
    parts = [page(title, _STYLE), f"<h1>{title}</h1>"]
    for name, rows in figures.items():
        heading, plotted = _TABLES[name]
        parts += [f"<h2>{heading}</h2>", _table(rows, plotted) if rows else "<p>None.</p>"]
    return "\n".join(parts) + "\n</body></html>\n"


def _table(rows: list[dict[str, Any]], plotted: str | None) -> str:
    def cell(tag: str, text: object, value: object) -> str:
        is_number = isinstance(value, int | float)
        return f"<{tag}{' class=number' * is_number}>{escape(text)}</{tag}>"

    def shown(value: object) -> object:
        return f"{value:,.2f}" if isinstance(value, float) else "-" if value is None else value

    most = max(row[plotted] for row in rows) if plotted else 0
    header = "".join(
        cell("th", key.replace("_", " "), value) + "<th></th>" * (key == plotted)
        for key, value in rows[0].items()
    )
    lines = [f"<tr>{header}</tr>"]
    for row in rows:
        share = 100 * row[plotted] / most if plotted and most else 0
        bar = f'<td><svg><rect width="{share:.1f}%" height="12"/></svg></td>'
        cells = (
            cell("td", shown(value), value) + bar * (key == plotted) for key, value in row.items()
        )
        lines.append(f"<tr>{''.join(cells)}</tr>")
    return "<table>" + "\n".join(lines) + "</table>"
