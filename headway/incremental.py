"""Parses a sentence while it is still being written."""

from collections.abc import Callable

from headway import _core
from headway.results import Result
from headway.support.errors import HeadwayError

Decisions = list[tuple[int, int]]
Run = Callable[[_core.Options, str, Decisions], tuple[Result, Decisions]]


class IncrementalParse:
    """One sentence, a word at a time. Get one from `Parser.incremental`.

    The parser is deterministic. It takes an action once it can see `lookahead` tokens beyond those
    that it has shifted, and keeps to it, unless a later word changes the tokens before it.

    >>> reader = headway.load().incremental(lookahead=1)
    >>> [reader.feed(word).status for word in ["Prices", "rose"]], reader.finish().status
    (['fragments', 'fragments'], 'parsed')
    """

    def __init__(self, run: Run, options: _core.Options, lookahead: int) -> None:
        self.lookahead = lookahead
        self._run, self._options = run, options
        self._text = ""
        self._decided: Decisions = []
        self._is_finished = False

    def feed(self, word: str) -> Result:
        """Add a word, after a space. Return the analysis of the text so far, less the lookahead.

        Its status is `fragments`, with a fragment for each tree on the parser's stack. Until there
        is one, it is `no_parse`.
        """
        if self._is_finished:
            raise HeadwayError("this sentence is finished; call Parser.incremental for the next")
        self._text += " " * bool(self._text) + word
        return self._parse(self.lookahead)

    def finish(self) -> Result:
        """End the sentence, and return its analysis."""
        self._is_finished = True
        return self._parse(0)

    def _parse(self, lookahead: int) -> Result:
        self._options.allowed.lookahead = lookahead
        result, decided = self._run(self._options, self._text, self._decided)
        self._decided = decided or self._decided
        return result
