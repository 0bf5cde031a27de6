"""The errors that Headway raises."""

from os import PathLike
from typing import NamedTuple


class Place(NamedTuple):
    """A file, and a line of it where one is known."""

    path: str | PathLike[str]
    line: int | None = None

    def __str__(self) -> str:
        return f"{self.path}:{self.line}" if self.line else str(self.path)


class HeadwayError(Exception):
    """The root of Headway's errors. The message names the file and line, where there is one."""

    def __init__(self, message: str, place: Place | None = None) -> None:
        super().__init__(f"{place}: {message}" if place else message)


class GrammarError(HeadwayError):
    """A grammar cannot be compiled."""


class ModelError(HeadwayError):
    """A model file cannot be used."""


class GuessWarning(UserWarning):
    """Input was ambiguous, and was read in the likeliest way."""


class GrammarWarning(UserWarning):
    """Something in a grammar is doubtful, or is ignored. The grammar still compiles."""


class TreebankWarning(UserWarning):
    """An item of a treebank cannot be used, and is left out."""
