"""The formats of `headway extract`: a row for each proposition."""

import csv
import io
import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import fields, replace
from functools import partial
from typing import Any

from headway._core import json_line
from headway.output.formats import Format
from headway.propositions.extraction import Proposition
from headway.results import Result
from headway.support.text import printable

_OF_SENTENCE = ("id", "source", "line", "start", "end", "sentence", "status", "confidence")
_COLUMNS = (*_OF_SENTENCE, *(field.name for field in fields(Proposition)))
# A spreadsheet takes a cell that starts with one of these for a formula.
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def _records(identifier: str, result: Result) -> Iterator[dict[str, Any]]:
    if propositions := result.propositions:
        place = (result.source, result.line, result.start, result.end)
        values = (identifier, *place, result.text, result.status, result.analyses[0].confidence)
        shared = dict(zip(_OF_SENTENCE, values, strict=True))
        carried = {} if result.columns is None else {"columns": result.columns}
        yield from (shared | proposition.to_dict() | carried for proposition in propositions)


def _jsonl(identifier: str, result: Result) -> bytes:
    return b"".join(map(json_line, _records(identifier, result)))


def _csv(kept: Sequence[str], identifier: str, result: Result) -> str:
    carried = [(result.columns or {}).get(name) for name in kept]
    records = _records(identifier, result)
    rows = (record | {"others": " | ".join(record["others"])} for record in records)
    return _csv_rows([*(row[name] for name in _COLUMNS), *carried] for row in rows)


def _csv_rows(rows: Iterable[Sequence[object]]) -> str:
    written = io.StringIO()
    csv.writer(written).writerows([_cell(value) for value in row] for row in rows)
    return written.getvalue()


def _cell(value: object) -> object:
    if isinstance(value, str):
        return "'" * value.lstrip(" ").startswith(_FORMULA_STARTS) + value
    return json.dumps(value, ensure_ascii=False) if isinstance(value, bool | list | dict) else value


def csv_format(kept: Sequence[str], is_a_file: bool) -> Format:
    """`kept` are columns of the input. Excel needs a byte-order mark to read a file as UTF-8."""
    names = [f"input_{name}" if name in _COLUMNS else name for name in kept]
    header = "\ufeff" * is_a_file + _csv_rows([[*_COLUMNS, *names]])
    return replace(EXTRACTION_FORMATS["csv"], render=partial(_csv, kept), header=lambda: header)


def _text(identifier: str, result: Result) -> str:
    """For people to read. Its layout is not fixed."""
    if not result.propositions:
        return ""
    place = f"{result.source}:{result.line}" if result.source != "-" else result.line
    doubt = "" if result.status == "parsed" else f"  ({result.status})"
    lines = [f"{place}: {result.text}{doubt}"]
    for each in result.propositions:
        ends = [str(end or "-") for end in (each.subject, each.object)]
        notes = ["negated"] * each.negated + ["passive"] * each.passive
        notes += [each.mood] * (each.mood != "statement")
        notes += [f"under {each.under}"] * bool(each.under)
        cells = " | ".join([ends[0], each.words, ends[1], *map(str, each.others)])
        lines.append(f"  {cells.removesuffix(' | -')}" + f"  [{', '.join(notes)}]" * bool(notes))
    return "\n".join(map(printable, lines)) + "\n\n"


EXTRACTION_FORMATS = {
    "text": Format("each sentence with its propositions, for reading", _text),
    "csv": Format("a row for each proposition, for a spreadsheet", partial(_csv, ())),
    "jsonl": Format("a JSON record for each proposition", _jsonl),
}
