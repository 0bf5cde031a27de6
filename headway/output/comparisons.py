"""Writes the comparison of two profiles."""

import json
from collections.abc import Callable
from typing import Any

from headway.output.report_page import report_page
from headway.output.tables import table

Tables = dict[str, list[dict[str, Any]]]


def _text(tables: Tables) -> str:
    parts = [table("Summary", tables["summary"])]
    for name, title in (("changes", "Changed items"), ("unpaired", "Items in one profile alone")):
        parts += [table(title, tables[name])] if tables[name] else []
    parts += ["No item has changed."] * (not tables["changes"])
    return "\n\n".join(parts) + "\n"


def _jsonl(tables: Tables) -> str:
    records = ({"table": name} | row for name, rows in tables.items() for row in rows)
    return "".join(json.dumps(record, ensure_ascii=False) + "\n" for record in records)


COMPARISON_FORMATS: dict[str, Callable[[Tables], str]] = {
    "text": _text,
    "html": lambda tables: report_page("compare", tables),
    "jsonl": _jsonl,
}
