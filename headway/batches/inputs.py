"""Reads sentences from files, streams and profiles."""

import json
import os
import re
import shlex
import stat
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from headway.batches.sniffing import checked
from headway.readers.documents import Reader
from headway.readers.finding import KINDS
from headway.readers.splitting import split_sentences
from headway.sentences import Sentence
from headway.support.errors import HeadwayError
from headway.support.files import Line, open_binary, read_lines
from headway.treebank.tokenized import from_tagged, from_yy

Input = tuple[str, Sentence]

_LINE_READERS: dict[str, Callable[[str], Sentence]] = {
    "text": Sentence,
    "tagged": from_tagged,
}
# With "documents", the name of each file tells its kind.
DOCUMENT_INPUTS = ("documents", *KINDS)
INPUTS = (*_LINE_READERS, "yy", "stage", *DOCUMENT_INPUTS)


def read_input(
    path: str, kind: str, encoding: str | None, split: str | None, yy_rules: bool | None = None
) -> Iterator[Input]:
    """Yield each sentence with its identifier. "-" is standard input, and a folder a profile.

    `split` is the language of running text. `yy_rules` is as `from_yy` takes it.
    """
    if split and kind != "text":
        raise HeadwayError("--split is only for plain text")
    if os.path.isdir(path) and path != "-":
        from headway.treebank.profiles import Profile, read_sentences

        if split or kind not in ("text", "yy"):
            raise HeadwayError("a profile's items are read as they are, without --split or --input")
        yield from read_sentences(Profile(Path(path), encoding), yy_rules)
        return
    if path != "-" and not os.path.lexists(path) and _may_be_a_sentence(path):
        raise HeadwayError(
            f"there is no file {path}. To parse a sentence, give it on standard input: "
            f"echo {shlex.quote(path)} | headway parse"
        )
    lines = checked(input_lines(path, encoding)) if kind == "text" else input_lines(path, encoding)
    for number, line in enumerate(split_sentences(lines, split) if split else lines, 1):
        yield read_line(line, kind, str(number), yy_rules)


class DocumentInput:
    """The sentences of documents, for a batch. It notes whether any could not be read."""

    def __init__(
        self,
        paths: Sequence[str],
        kind: str,
        outputs: Iterable[str | None],
        **reading: Any,
    ) -> None:
        """A folder's documents do not include the `outputs`, whole or unfinished."""
        self._reader = Reader(None if kind == "documents" else kind, **reading)
        endings = ("", ".part", ".journal")
        own = {os.path.realpath(path + end) for path in outputs if path for end in endings}
        self._paths, self._excluded, self.has_faults = paths, own, False

    def __call__(self) -> Iterator[Input]:
        for number, sentence in enumerate(self._reader.read(self._paths, self._excluded), 1):
            self.has_faults |= bool(sentence.error)
            yield str(number), sentence


def _may_be_a_sentence(path: str) -> bool:
    """The name of a file mostly has an extension, or a folder before it."""
    return not re.search(r"\.\w+$", path) and (" " in path or "/" not in path)


def input_lines(path: str, encoding: str | None) -> Iterator[Line]:
    with nullcontext(sys.stdin.buffer) if path == "-" else open_binary(path) as file:
        yield from read_lines(file, "standard input" if path == "-" else path, encoding)


def is_all_there(path: str) -> bool:
    """Tell whether an input can be read ahead. Whoever writes to a pipe may wait for answers."""
    try:
        mode = os.stat(sys.stdin.fileno() if path == "-" else path).st_mode
    except (OSError, ValueError):
        return False
    return stat.S_ISREG(mode) or stat.S_ISDIR(mode)


def read_line(line: Line, kind: str, identifier: str, yy_rules: bool | None = None) -> Input:
    """A line that cannot be read becomes a sentence with an error."""
    if line.error:
        return identifier, Sentence(line.text, error=line.error)
    try:
        if kind == "yy":
            return identifier, from_yy(line.text, yy_rules)
        if kind != "stage":
            return identifier, _LINE_READERS[kind](line.text)
        record = json.loads(line.text)
        sentence = Sentence.from_dict(record)
        return str(record.get("id", identifier)), sentence
    except (HeadwayError, ValueError, RecursionError) as error:
        return identifier, Sentence(line.text, error=f"{line.place}: {error}")
