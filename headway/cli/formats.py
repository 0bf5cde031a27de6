"""Output formats. Each turns one result into text that ends with a newline."""

import json
from collections.abc import Callable
from typing import Any

from headway.pipeline.results import Result

# JSON may hold these raw, but many programs take them for line ends.
_LINE_BREAKS = {code: f"\\u{code:04x}" for code in (0x85, 0x2028, 0x2029)}


def _jsonl(identifier: str, result: Result) -> str:
    line = json.dumps({"id": identifier, **result.to_dict()}, ensure_ascii=False)
    return (line.translate(_LINE_BREAKS) if not result.text.isascii() else line) + "\n"


def _text(identifier: str, result: Result) -> str:
    """For people to read. Its layout is not fixed."""
    from delphin.codecs import simplemrs

    lines = [f"{identifier}. {result.text}", f"   {result.status}"]
    if result.error:
        lines[-1] += f": {result.error}"
    for analysis in result.analyses:
        for repair in analysis.repairs:
            words = result.text[repair.start : repair.end]
            lines.append(
                f'   {repair.rule} over "{words}": {repair.kept} overrides {repair.lost}'
                f" at {repair.path or 'the top'}"
            )
        lines += ["", *_tree(analysis.derivation), "", simplemrs.encode(analysis.mrs, indent=True)]
    return "\n".join(lines) + "\n\n"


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


FORMATS: dict[str, Callable[[str, Result], str]] = {"text": _text, "jsonl": _jsonl}
