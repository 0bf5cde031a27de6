"""The text of one paragraph, heading or cell, which remembers where its characters came from."""

import re
from bisect import bisect_right
from typing import NamedTuple

_SPACE = re.compile(r"\s+")


class _Run(NamedTuple):
    start: int
    end: int
    line: int
    is_verbatim: bool  # If not, as with "&amp;", each of its characters stands for all of it.


class Block:
    def __init__(self) -> None:
        self.text = ""
        self._starts: list[int] = []  # Of the runs, in the text.
        self._runs: list[_Run] = []

    def add(self, text: str, start: int, line: int) -> None:
        """Add text that stands in the file at `start`. Any white space becomes one space."""
        reached = 0
        for space in _SPACE.finditer(text):
            if space[0] != " " or not space.start():
                self.add_verbatim(text[reached : space.start()], start + reached, line)
                self.add_space()
                reached, line = space.end(), line + line_breaks(space[0])
        self.add_verbatim(text[reached:], start + reached, line)

    def add_in_place_of(self, text: str, start: int, end: int, line: int) -> None:
        if text.strip():
            self._append(_SPACE.sub(" ", text), _Run(start, end, line, False))
        elif text:
            self.add_space()

    def add_space(self) -> None:
        if self.text and not self.text.endswith(" "):
            self.text += " "

    def locate(self, start: int, end: int) -> tuple[int, int, int]:
        """Return the line, the start and the end in the file of some text with no outer spaces."""
        first, last = (bisect_right(self._starts, at) - 1 for at in (start, end - 1))
        opening, closing = self._runs[first], self._runs[last]
        inside = start - self._starts[first] if opening.is_verbatim else 0
        if not closing.is_verbatim:
            return opening.line, opening.start + inside, closing.end
        return opening.line, opening.start + inside, closing.start + end - self._starts[last]

    def add_verbatim(self, text: str, start: int, line: int) -> None:
        if text:
            self._append(text, _Run(start, start + len(text), line, True))

    def _append(self, text: str, run: _Run) -> None:
        self._starts.append(len(self.text))
        self._runs.append(run)
        self.text += text


def line_breaks(text: str) -> int:
    return text.count("\n") + text.count("\r") - text.count("\r\n")


def without_lone_returns(text: str) -> str:
    """The parsers of markup do not take one for the end of a line. No character moves."""
    return re.sub("\r(?!\n)", "\n", text)
