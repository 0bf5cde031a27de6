"""Turns files and folders into sentences that know their places."""

import io
import os
import sys
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import nullcontext
from dataclasses import dataclass
from functools import partial
from itertools import chain
from typing import Any

from headway.readers.blocks import Block
from headway.readers.conllu import conllu_sentences
from headway.readers.finding import KINDS, files_in, kind_by_content, kind_by_name
from headway.readers.html import html_blocks
from headway.readers.markdown import markdown_blocks
from headway.readers.plain import paragraphs
from headway.readers.splitting import known_language, sentence_spans
from headway.readers.tables import Cell, delimited_cells, json_cells
from headway.sentences import Location, Sentence
from headway.support.errors import HeadwayError, Place
from headway.support.files import Line, StrPath, check_encoding, open_binary, read_lines

_MARKUP = {"markdown": markdown_blocks, "html": html_blocks}
_TABLES: dict[str, Callable[[Iterable[Line], str | None], Iterator[Cell | Line]]] = {
    "csv": partial(delimited_cells, delimiters=",;\t"),
    "tsv": partial(delimited_cells, delimiters="\t,;"),
    "jsonl": json_cells,
}


def documents(
    paths: StrPath | Iterable[StrPath],
    *,
    kind: str | None = None,
    column: str | None = None,
    one_per_line: bool = False,
    language: str = "en",
    encoding: str | None = None,
) -> Iterator[Sentence]:
    """Yield the sentences of files and folders, each with its place. "-" is standard input.

    A file's name tells its `kind`: "paragraphs" of plain text, "markdown", "html", "conllu", or a
    table in "csv", "tsv" or "jsonl", whose text is in `column`. With `one_per_line`, each line of
    plain text, and each cell, is one sentence. A file or a row that cannot be read becomes a
    sentence with an `error`, which a parser rejects.

    >>> _ = open("note.md", "w").write("# News\\n\\nPrices *rose*. Wages fell.\\n")
    >>> [(s.text, s.line, s.start, s.end) for s in headway.documents("note.md")]
    [('News', 1, 2, 6), ('Prices rose.', 3, 8, 22), ('Wages fell.', 3, 23, 34)]
    """
    listed = [paths] if isinstance(paths, str | os.PathLike) else paths
    reader = Reader(kind, column, one_per_line, language, encoding)
    return reader.read(os.fspath(path) for path in listed)


@dataclass
class Reader:
    """The arguments are those of `documents`."""

    kind: str | None
    column: str | None
    one_per_line: bool
    language: str
    encoding: str | None

    def __post_init__(self) -> None:
        if self.kind not in (None, *KINDS):
            raise HeadwayError(f"there is no kind {self.kind}; choose from {', '.join(KINDS)}")
        self.language = known_language(self.language)
        self.encoding = self.encoding and check_encoding(self.encoding)

    def read(self, paths: Iterable[str], excluded: Collection[str] = ()) -> Iterator[Sentence]:
        """`excluded` are the real paths of files that a folder's documents do not include."""
        for named in paths:
            for path in files_in(named, excluded) if os.path.isdir(named) else [named]:
                try:
                    yield from self._read_file(path)
                except HeadwayError as error:
                    yield Sentence("", error=str(error), _place=Location(path))

    def _read_file(self, path: str) -> Iterator[Sentence]:
        with nullcontext(sys.stdin.buffer) if path == "-" else open_binary(path) as file:
            name = "standard input" if path == "-" else path
            stream = read_lines(file, name, self.encoding, keeps_ends=True)
            if (first := next(stream, None)) is None:
                return
            lines, kind = chain([first], stream), self.kind or kind_by_name(path)
            if not self.kind and (not kind or "." not in os.path.basename(path)):
                kind = kind_by_content(first.text, bool(self.column))
            if kind in _TABLES:
                for cell in _TABLES[kind](lines, self.column):
                    yield from self._of_cell(cell, path)
            elif kind in _MARKUP:
                whole = list(lines)
                yield from self._of_blocks((line for line in whole if line.error), path, False)
                yield from self._of_blocks(_MARKUP[kind](whole), path, True)
            elif kind == "conllu":
                yield from self._of_blocks(conllu_sentences(lines), path, False)
            elif self.one_per_line:
                yield from self._of_blocks(_each_line(lines), path, False)
            else:
                yield from self._of_blocks(paragraphs(lines), path, True)

    def _of_cell(self, cell: Cell | Line, path: str) -> Iterator[Sentence]:
        blocks: Iterable[Block | Line]
        if isinstance(cell, Line):
            return self._of_blocks([cell], path, False)
        if self.one_per_line:
            blocks = [whole := Block()]
            whole.add(cell.text, 0, 1)
        else:
            blocks = paragraphs(Line(text, Place(path)) for text in io.StringIO(cell.text, ""))
        return self._of_blocks(blocks, path, not self.one_per_line, cell.line, cell.others)

    def _of_blocks(
        self,
        blocks: Iterable[Block | Line],
        path: str,
        splits: bool,
        row: int | None = None,
        columns: Mapping[str, Any] | None = None,
    ) -> Iterator[Sentence]:
        """A line among the blocks is one that has an error."""
        for block in blocks:
            if isinstance(block, Line):
                place = Location(path, block.place.line)
                yield Sentence(block.text.rstrip("\r\n"), error=block.error, _place=place)
            elif text := block.text.rstrip():
                for start, end in (
                    sentence_spans(self.language, text) if splits else [(0, len(text))]
                ):
                    line, *span = block.locate(start, end)
                    place = Location(path, row or line, span[0], span[1], columns)
                    yield Sentence(text[start:end], _place=place)


def _each_line(lines: Iterable[Line]) -> Iterator[Block | Line]:
    start = 0
    for line in lines:
        block, text = Block(), line.text.strip()
        block.add_verbatim(text, start + line.text.find(text), line.place.line or 1)
        yield line if line.error else block
        start += len(line.text)
