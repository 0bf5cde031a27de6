"""The bracketed format of the Penn Treebank, with its function tags, traces and indices."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from headway.support.errors import HeadwayError, Place
from headway.support.files import open_binary, read_lines
from headway.treebank.profiles import warn_and_skip

_MAX_DEPTH = 150
_TOKEN = re.compile(r"[()]|[^\s()]+", re.ASCII)
_START = re.compile(r"\s*\(\s*(\(|[A-Z][^\s()]*\s*(\(|$)|$)")
_WRAPPERS = ("", "ROOT", "TOP", "S1")


@dataclass(eq=False)
class Bracket:
    """A phrase, a word under its tag, or a trace under the label of what it stands for."""

    label: str
    functions: tuple[str, ...] = ()
    daughters: list["Bracket"] = field(default_factory=list)
    index: str | None = None
    is_gapped: bool = False  # It stands beside a verb that was left out, as its "=" says.
    word: str | None = None
    trace: str | None = None  # Its kind, such as "*T*".
    antecedent: str | None = None  # The index that a trace refers to.
    # The rest is set by `sentences.py`. A word's tokens, and those of the marks that cling to it.
    tokens: range = range(0)
    before: range = range(0)
    after: range = range(0)

    def below(self) -> Iterator["Bracket"]:
        """Yield the node and all below it, each before its daughters."""
        yield self
        for daughter in self.daughters:
            yield from daughter.below()

    def words(self) -> list["Bracket"]:
        return [node for node in self.below() if node.word is not None]

    def collapse_traces(self) -> None:
        """Make a phrase of nothing but traces into the last of them.

        The index of a trace's antecedent is on the trace, or in some treebanks on its phrase.
        """
        if self.daughters and all(daughter.trace for daughter in self.daughters):
            last, self.daughters = self.daughters[-1], []
            self.trace, self.antecedent = last.trace, last.antecedent or self.index


class TreeFile(NamedTuple):
    path: Path
    encoding: str | None = None

    @classmethod
    def find(cls, path: Path, encoding: str | None) -> "list[TreeFile]":
        """Return the file itself, or the files below a folder that look like trees."""
        if not path.is_dir():
            return [cls(path, encoding)]
        files = (cls(own, encoding) for own in sorted(path.rglob("[!.]*")) if own.is_file())
        if found := [file for file in files if file._has_trees()]:
            return found
        raise HeadwayError("there is no file of trees here", Place(path))

    def trees(self) -> Iterator[tuple[Place, str]]:
        """Yield the text of each tree. One that cannot be read gets a warning."""
        is_empty = True
        for place, text in self._pieces():
            try:
                read_tree(text)
            except ValueError as error:
                warn_and_skip(HeadwayError(f"this tree cannot be read: {error}", place))
            else:
                is_empty = False
                yield place, text
        if is_empty:
            raise HeadwayError("this file has no trees", Place(self.path))

    def _has_trees(self) -> bool:
        with open_binary(self.path) as file, suppress(HeadwayError):
            lines = islice(read_lines(file, self.path, self.encoding or "latin-1"), 30)
            return any(_START.match(line.text) for line in lines)
        return self.path.suffix in (".gz", ".bz2", ".xz")  # It is damaged, which reading will say.

    def _pieces(self) -> Iterator[tuple[Place, str]]:
        """A bracket in the first column starts a tree, so that a broken one spoils no other."""
        waiting: list[str] = []
        start, depth = Place(self.path), 0
        with open_binary(self.path) as file:
            for text, place, error in read_lines(file, self.path, self.encoding):
                if error:
                    text = "( ?"
                elif depth == 0 and not text.lstrip().startswith(("(", ")")):
                    continue  # A header or a comment.
                for at, token in enumerate(_TOKEN.findall(text)):
                    is_first = depth == 0 or (at == 0 and text[0] == "(")
                    if token == "(" and is_first and (depth >= 0 or at == 0):
                        yield from [(start, " ".join(waiting))] * bool(waiting)
                        waiting, start, depth = [], place, 0
                    waiting.append(token)
                    depth += (token == "(") - (token == ")")
        yield from [(start, " ".join(waiting))] * bool(waiting)


def read_tree(text: str) -> Bracket:
    """Raise ValueError for anything but one whole tree."""
    top = Bracket("")
    stack, tokens = [top], _TOKEN.findall(text)
    for previous, token in zip(["", *tokens], tokens, strict=False):
        node = stack[-1]
        if token == "(":
            if node.word is not None or len(stack) > _MAX_DEPTH:
                raise ValueError(f"{node.word} has daughters" if node.word else "it is too deep")
            stack.append(Bracket(""))
            node.daughters.append(stack[-1])
        elif node is top:
            raise ValueError(f"{token} comes after its last bracket")
        elif token == ")":
            _close(stack.pop())
        elif previous == "(":
            _set_label(node, token)
        elif node.daughters or node.word is not None:
            raise ValueError(f"{token} has no tag")
        else:
            node.word = token
    if len(stack) > 1:
        raise ValueError("a bracket is never closed")
    while top.label in _WRAPPERS and len(top.daughters) == 1:
        top = top.daughters[0]
    if not top.words():
        raise ValueError("it has no words")
    return top


def _set_label(node: Bracket, text: str) -> None:
    node.label, *parts = [text] if text.startswith("-") else re.split(r"(?=[-=])", text)
    node.functions = tuple(part[1:] for part in parts if not part[1:].isdigit())
    numbers = [part for part in parts if part[1:].isdigit()]
    node.index = next((number[1:] for number in numbers if number[0] == "-"), None)
    node.is_gapped = any(number[0] == "=" for number in numbers)
    node.label = node.label.partition("|")[0]


def _close(node: Bracket) -> None:
    if node.label == "-NONE-" and node.word:
        node.trace, _, number = node.word.partition("-")
        node.word, node.antecedent = None, number or None
    elif not node.daughters and node.word is None:
        raise ValueError(f"{node.label or 'a bracket'} has nothing in it")
    node.collapse_traces()
