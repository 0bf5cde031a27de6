"""Output formats. Each turns one result into text that ends with a newline."""

import json
import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from headway.pipeline.results import Predicate, Result

# JSON may hold these raw, but many programs take them for line ends.
_LINE_BREAKS = {code: f"\\u{code:04x}" for code in (0x85, 0x2028, 0x2029)}
# A terminal would obey these.
_CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f]")


def _jsonl(identifier: str, result: Result) -> str:
    line = json.dumps({"id": identifier, **result.to_dict()}, ensure_ascii=False)
    return (line.translate(_LINE_BREAKS) if not result.text.isascii() else line) + "\n"


def _pas(identifier: str, result: Result) -> str:
    """A line of tab-separated fields for each relation, and a blank line after each analysis."""

    def fields(predicate: Predicate) -> list[str]:
        return [predicate.type, predicate.word, f"{predicate.start}:{predicate.end}"]

    blocks = []
    for each in _each_analysis(result) or [result]:
        rows = (
            [identifier, *fields(r.predicate), r.role, *fields(r.argument)] for r in each.relations
        )
        blocks.append("".join("\t".join(row) + "\n" for row in rows) + "\n")
    return "".join(blocks)


def _text(identifier: str, result: Result) -> str:
    """For people to read. Its layout is not fixed."""
    status = f"{result.status}: {result.error}" if result.error else result.status
    lines = [f"{identifier}. {_CONTROLS.sub(' ', result.text)}", f"   {status}"]
    for each in _each_analysis(result):
        for repair in each.analyses[0].repairs:
            words = _CONTROLS.sub(" ", result.text[repair.start : repair.end])
            lines.append(
                f'   {repair.rule} over "{words}": {repair.kept} overrides {repair.lost}'
                f" at {repair.path or 'the top'}"
            )
        rows = [
            (r.predicate.word, r.role, r.argument.word, r.predicate.type) for r in each.relations
        ]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        table = ("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
        lines += ["", *_tree(each.derivation), "", *table]
    return "\n".join(lines) + "\n\n"


def _each_analysis(result: Result) -> list[Result]:
    return [replace(result, analyses=(analysis,)) for analysis in result.analyses]


def _tree(node: Any, indent: str = "") -> list[str]:
    """Draw a chain of single daughters on one line, and a branch for each of several."""
    chain = []
    while len(getattr(node, "daughters", ())) == 1:
        chain.append(node.entity)
        (node,) = node.daughters
    if not hasattr(node, "daughters"):
        return [f'{" ".join(chain)} "{node.form}"']
    lines = [" ".join([*chain, node.entity])]
    for daughter in node.daughters:
        is_last = daughter is node.daughters[-1]
        first, *rest = _tree(daughter, indent + ("   " if is_last else "│  "))
        lines += [indent + ("└─ " if is_last else "├─ ") + first, *rest]
    return lines


FORMATS: dict[str, Callable[[str, Result], str]] = {"text": _text, "jsonl": _jsonl, "pas": _pas}
