"""Reads an MRS from any of the forms that Headway or PyDelphin writes one in."""

import json
import re
from collections.abc import Iterator
from typing import Any

from headway.semantics.graphs import read_graph
from headway.support.errors import HeadwayError
from headway.support.text import STRING

MAX_CHARACTERS = 1_000_000
MAX_WORD = 1000  # The characters of a predicate or a constant.
XML_MEANING = re.compile(r"<(d?mrs)[\s>].*?</\1>", re.DOTALL)

# How the text of each graph codec starts, and its brackets.
_GRAPHS = {
    "simpledmrs": (r"dmrs\b", r"\{|\}"),
    "eds": (r'(#\S+\s*)?\{\s*[^\s"}]', r"\{|\}"),
    "dmrspenman": (r"(#.*\n)*\(\s*\S+\s*/", r"\(|\)"),
}
# A predicate of SimpleMRS may have brackets inside it.
_BRACKETS_OF_AN_MRS = r"(?<![^\s\]])\[|\](?=[\s\]\[>]|$)"


def read_mrs(given: Any) -> Any:
    """Take a PyDelphin MRS or DMRS, or the text of one, or a record of `headway parse`."""
    from delphin import dmrs, mrs

    if not isinstance(given, str | mrs.MRS | dmrs.DMRS):
        raise TypeError(f"expected an MRS or its text, not {type(given).__name__}")
    try:
        found, *more = _decode(given.strip()) if isinstance(given, str) else [given]
        if more:
            raise HeadwayError(f"there are {1 + len(more)} MRSs here; give one at a time")
        found = mrs.from_dmrs(found) if isinstance(found, dmrs.DMRS) else found
        _check(found)
    except HeadwayError:
        raise
    except Exception as error:  # PyDelphin has many ways to refuse a broken MRS.
        cause = getattr(error, "message", None) or str(error) or "it ends too soon"
        raise HeadwayError(f"this is not an MRS: {cause}") from None
    return found


def _decode(text: str) -> list[Any]:
    from delphin.codecs import dmrx, mrx

    if not text or len(text) > MAX_CHARACTERS:
        raise HeadwayError(
            f"the line has over {MAX_CHARACTERS:,} characters" if text else "the line is empty"
        )
    if re.match(r'(\[\s*)?\{\s*["}]', text):
        given = json.loads(text)
        records = given if isinstance(given, list) else [given]
        return [found for record in records for found in _from_json(record)]
    if elements := list(XML_MEANING.finditer(text) if text.startswith("<") else ()):
        return [(mrx if own[1] == "mrs" else dmrx).decode(own[0]) for own in elements]
    text = text.replace("\N{NO-BREAK SPACE}", " ")
    for codec, (start, brackets) in _GRAPHS.items():
        if re.match(start, text):
            return [read_graph(part, codec) for part in _split(text, brackets)]
    if text.startswith("("):
        raise HeadwayError("this is a tree, and not an MRS; parse with -f simplemrs")
    return _simple_mrss(text)


def _from_json(record: dict[str, Any]) -> list[Any]:
    from delphin.codecs import dmrsjson, mrsjson

    if "results" not in record:
        return [(dmrsjson if "nodes" in record else mrsjson).from_dict(record)]
    if not record["results"]:
        raise HeadwayError("this record has no analysis")
    return _simple_mrss(record["results"][0]["mrs"])


def _simple_mrss(text: str) -> list[Any]:
    from delphin.codecs import simplemrs

    # A text that ends too soon raises StopIteration, which `map` would take for its own end.
    return [simplemrs.decode(part) for part in _split(text, _BRACKETS_OF_AN_MRS)]


def _split(text: str, brackets: str) -> Iterator[str]:
    """PyDelphin's readers stop without a word at the end of the first MRS, or in a later one."""
    text, depth, start = text.rstrip(), 0, 0
    for mark in re.finditer(rf"{STRING}|({brackets})", text):
        depth += 0 if not mark[1] else 1 if mark[1] in "([{" else -1
        if mark[1] and depth == 0 and mark.end() < len(text):
            yield text[start : (start := mark.end())]
    yield text[start:]
    if not text.endswith((")", "]", "}")):
        raise HeadwayError("this is not an MRS: it goes on after its last bracket")


def _check(mrs: Any) -> None:
    """JSON may put anything in the place of a string."""
    names = [name for name in (mrs.top, mrs.index) if name is not None]
    for relation in mrs.rels:
        names += [relation.predicate, relation.label, *relation.args, *relation.args.values()]
    names += (name for constraint in (*mrs.hcons, *mrs.icons) for name in constraint)
    for variable, properties in mrs.variables.items():
        names += [variable, *properties, *properties.values()]
    for name in names:
        if not isinstance(name, str):
            raise HeadwayError(f"this is not an MRS: expected a string, not {name!r:.40}")
        if len(name) > MAX_WORD:
            raise HeadwayError(
                f"{name[:20]}… has {len(name):,} characters; the limit is {MAX_WORD:,}"
            )
