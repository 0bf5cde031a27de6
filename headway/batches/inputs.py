"""Reads sentences from files, streams and profiles."""

import json
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import nullcontext
from pathlib import Path

from headway.sentences import Sentence
from headway.support.errors import HeadwayError
from headway.support.files import Line, open_binary, read_lines
from headway.treebank.tokenized import from_tagged, from_yy

Input = tuple[str, Sentence]

_LINE_READERS: dict[str, Callable[[str], Sentence]] = {
    "text": Sentence,
    "tagged": from_tagged,
    "yy": from_yy,
}
INPUTS = (*_LINE_READERS, "stage")

_MAX_PARAGRAPH = 100_000


def read_input(path: str, kind: str, encoding: str | None, split: str | None) -> Iterator[Input]:
    """Yield each sentence with its identifier. "-" is standard input, and a folder a profile."""
    if split and kind != "text":
        raise HeadwayError("--split is only for plain text")
    if Path(path).is_dir() and path != "-":
        from headway.treebank.profiles import Profile, read_items

        if split or kind != "text":
            raise HeadwayError("a profile's items are read as they are, without --split or --input")
        items = read_items(Profile(Path(path), encoding))
        yield from ((item, Sentence(text)) for item, text in items)
        return
    with nullcontext(sys.stdin.buffer) if path == "-" else open_binary(path) as file:
        lines = read_lines(file, "standard input" if path == "-" else path, encoding)
        for number, line in enumerate(_split(lines, split) if split else lines, 1):
            yield read_line(line, kind, str(number))


def read_line(line: Line, kind: str, identifier: str) -> Input:
    """A line that cannot be read becomes a sentence with an error."""
    if line.error:
        return identifier, Sentence(line.text, error=line.error)
    try:
        if kind != "stage":
            return identifier, _LINE_READERS[kind](line.text)
        record = json.loads(line.text)
        sentence = Sentence.from_dict(record)
        return str(record.get("id", identifier)), sentence
    except (HeadwayError, ValueError, RecursionError) as error:
        return identifier, Sentence(line.text, error=f"{line.place}: {error}")


def _split(lines: Iterable[Line], language: str) -> Iterator[Line]:
    """Yield the sentences of paragraphs. A blank line ends one; other line ends are spaces."""
    from sentencex import segment

    def sentences(text: str) -> list[str]:
        return [sentence.strip() for sentence in segment(language, text) if sentence.strip()]

    paragraph, last = "", None
    for last in lines:
        if last.error or not last.text.strip():
            yield from (Line(text, last.place) for text in sentences(paragraph))
            paragraph = ""
            if last.error:
                yield last
            continue
        paragraph += f" {last.text.strip()}"
        if len(paragraph) > _MAX_PARAGRAPH:
            # The last sentence may go on in the next line, unless it is past all reason already.
            *whole, paragraph = sentences(paragraph)
            if len(paragraph) > _MAX_PARAGRAPH:
                whole, paragraph = [*whole, paragraph], ""
            yield from (Line(text, last.place) for text in whole)
    if last:
        yield from (Line(text, last.place) for text in sentences(paragraph))
