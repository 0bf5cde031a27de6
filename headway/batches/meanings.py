"""Cuts the input of the generator into meanings, however they are laid out on its lines."""

import json
import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from headway.batches.inputs import Input, input_lines, read_line
from headway.generation.reading import MAX_CHARACTERS, XML_MEANING
from headway.sentences import Sentence
from headway.support.files import Line
from headway.support.text import STRING

_RECORD = re.compile(r'\{"id": "([^"\\]*)"')  # How a line of `-f jsonl` starts.
_PENMAN_ID = re.compile(r"# ::id (\S+)")
ACE_REMARK = re.compile("(SENT|SKIP|NOTE|WARNING):")  # What ACE writes beside its results.
# The remarks of PENMAN and of ACE that stand for no meaning. A skipped sentence has an empty one.
_REMARK = re.compile(f"# ::|(?!SKIP){ACE_REMARK.pattern}")
_START = re.compile(rf"[\[{{(#]|dmrs\b|{ACE_REMARK.pattern}")  # Of a line that continues none.
_ARRAY = re.compile(r"\s*\[\s*(\{|\]?$)")
_DERIVATION = re.compile(rf"({STRING})|(?<=\]) ;\s+\(.*")  # ACE writes it after the MRS.


def read_meanings(path: str, encoding: str | None) -> Iterator[Input]:
    """Yield what there is to generate from. A record keeps its identifier. A profile gives MRSs."""
    if os.path.isdir(path) and path != "-":
        from headway.treebank.profiles import Profile, read_gold, warn_and_skip

        golds = read_gold(Profile(Path(path), encoding), warn_and_skip)
        yield from ((gold.id, Sentence(gold.simplemrs)) for gold in golds)
        return
    # A blank line is an empty meaning, and so keeps the output aligned, unless it parts two others.
    number, named, are_parted = 0, None, False
    for line in whole_meanings(input_lines(path, encoding)):
        if _REMARK.match(line.text):
            named, are_parted = _PENMAN_ID.match(line.text) or named, True
        elif line.text.strip() or line.error or not are_parted:
            number += 1
            are_parted |= "\n" in line.text or line.text.startswith("(")
            own, named = _RECORD.match(line.text) or named, None
            yield read_line(line, "text", own[1] if own else str(number))


def whole_meanings(lines: Iterable[Line]) -> Iterator[Line]:
    """Join the lines of each meaning, and take lists in JSON and XML apart.

    A meaning whose brackets never close ends where the next one starts. No line is read before it
    is needed, since whoever writes to a pipe may wait for each answer.
    """
    rest, waiting, depth = iter(lines), list[Line](), 0
    for line in rest:
        if waiting and not _continues(line, waiting[0]):
            yield from _joined(waiting)
            waiting, depth = [], 0
        if not waiting and re.match(r"\s*<(\?xml|d?mrs)", line.text):
            yield from _elements(line, rest)
        elif line.error or (not waiting and not re.match(r"\s*([\[{(]|dmrs\b)", line.text)):
            yield line
        else:
            waiting.append(line._replace(text=_DERIVATION.sub(r"\1", line.text)))
            depth += _depth(waiting[-1].text)
            if depth <= 0:
                yield from _joined(waiting)
                waiting, depth = [], 0
    if waiting:
        yield from _joined(waiting)


def _depth(text: str) -> int:
    """Count the brackets that a line leaves open. Strings and predicates may have any."""
    bare = re.sub(rf"{STRING}|(?<![^\s(])_\S*_\w+", "", text)
    return sum(map(bare.count, "[{(")) - sum(map(bare.count, "]})"))


def _continues(line: Line, first: Line) -> bool:
    if _ARRAY.match(first.text):
        return not line.text.startswith("[")
    return bool(line.text.strip()) and not (line.error or _START.match(line.text))


def _joined(lines: list[Line]) -> list[Line]:
    """Return the meaning on some lines, or the members of the JSON array there."""
    whole = lines[0]._replace(text="\n".join(line.text for line in lines))
    if not _ARRAY.match(lines[0].text):
        return [whole]
    try:
        return [whole._replace(text=json.dumps(member)) for member in json.loads(whole.text)]
    except (ValueError, RecursionError) as error:
        return [whole._replace(error=f"{whole.place}: this is not a JSON array: {error}")]


def _elements(first: Line, rest: Iterator[Line]) -> Iterator[Line]:
    """The rest of the input is XML, unless its first line is a whole element."""
    line: Line | None = first
    text = ""
    while line and len(text) <= MAX_CHARACTERS:
        text, end = f"{text}{line.text}\n", 0
        for element in XML_MEANING.finditer(text) if "mrs>" in line.text else ():
            yield line._replace(text=element[0])
            end = element.end()
        text = text[end:]
        if re.search(r"</d?mrs-list>|<d?mrs-list ?/>", text) or (line is first and end):
            return
        line = next(rest, None)
    if re.search(r"<d?mrs[ >]", text):
        yield first._replace(text=text)
