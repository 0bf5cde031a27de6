"""The parser: the front door of the package."""

from collections.abc import Iterable, Iterator
from functools import partial
from typing import TypedDict, Unpack

from headway import _core
from headway.errors import HeadwayError
from headway.files import StrPath
from headway.pipeline import strategies
from headway.pipeline.batches import ordered_map
from headway.pipeline.cleaning import clean
from headway.pipeline.model import Model
from headway.pipeline.results import Result, to_result
from headway.pipeline.sentences import Sentence, Supertag, Token

STOPS = ("tokens", "supertags", "filter")


class Settings(TypedDict, total=False):
    """How to parse. `Parser.parse` says what each means."""

    n: int
    strategy: str | None
    preset: str | None
    strict: bool
    labels: bool
    timeout: float | None


def load(model: StrPath | None = None) -> "Parser":
    """Load a model file, a fetched model such as "erg", or by default the built-in one."""
    return Parser(Model.open(model))


class Parser:
    """Parses sentences with one model. Get one from `load`; threads may share it."""

    def __init__(self, model: Model) -> None:
        self._model = model

    def parse(self, text: str | Sentence, **settings: Unpack[Settings]) -> Result:
        """Parse one sentence, or go on from an earlier stage. Offsets refer to the text as given.

        Keyword Args:
            n: The most analyses to return, or 0 for all. The default is 1.
            strategy: "guided"; "greedy" for the configuration of Matsuzaki et al. (2007); or
                "chart" for the exhaustive parser, which is the default for a model with no weights.
            preset: How widely to search: "fast", "balanced" (the default) or "accurate".
            strict: Turns the fallbacks off.
            labels: Gives each analysis a `tree` with category labels.
            timeout: Seconds after which the search gives up and falls back. Without it, only the
                work budget applies, and results do not depend on the machine.
        """
        return self._parse(self._options(**settings), text)

    def pipe(
        self, texts: Iterable[str | Sentence], *, jobs: int = 1, **settings: Unpack[Settings]
    ) -> Iterator[Result]:
        """Parse a stream of sentences on `jobs` threads, and yield the results in order."""
        if isinstance(texts, str):
            raise TypeError("pipe takes an iterable of sentences; use parse for one")
        return ordered_map(partial(self._parse, self._options(**settings)), texts, jobs)

    def tokenize(self, text: str | Sentence) -> Sentence:
        """Split a sentence into tokens, and tag those that have no tag."""
        return self._stage(self._options("tokens"), text)

    def supertag(self, text: str | Sentence) -> Sentence:
        """Go on to list every lexical item that the tokens may be, with its score."""
        return self._stage(self._options("supertags"), text)

    def filter(self, text: str | Sentence, *, preset: str | None = None) -> Sentence:
        """Go on to keep the supertags of the likeliest sequences that the CFG accepts.

        If it accepts none, all are kept, so that parsing can still fall back on them.
        """
        return self._stage(self._options("filter", preset=preset), text)

    def _options(
        self,
        stop: str | None = None,
        /,
        *,
        n: int = 1,
        strategy: str | None = None,
        preset: str | None = None,
        strict: bool = False,
        labels: bool = False,
        timeout: float | None = None,
    ) -> _core.Options:
        if n < 0:
            raise HeadwayError(f"n must be 0 or more, not {n}")
        if timeout is not None and not timeout > 0:
            raise HeadwayError(f"timeout must be more than 0, not {timeout}")
        usual = "guided" if self._model.is_trained else "chart"
        options = strategies.options(strategy or usual, preset)
        options.results, options.strict, options.labels = min(n, 2**31), bool(strict), bool(labels)
        options.seconds = min(timeout or 0, 1e6)
        options.stop = (None, *STOPS).index(stop)
        return options

    def _parse(self, options: _core.Options, given: str | Sentence) -> Result:
        sentence = admitted(given)
        if sentence.error:
            return Result(sentence.text, "rejected", sentence.error)
        return to_result(sentence.text, self._run(options, sentence))

    def _stage(self, options: _core.Options, given: str | Sentence) -> Sentence:
        sentence = admitted(given)
        if sentence.error:
            return sentence
        outcome = self._run(options, sentence)
        if outcome.error:
            return Sentence(sentence.text, error=outcome.error)
        tokens = tuple(
            Token(form, start, end, tuple(tags)) for form, start, end, tags in outcome.words
        )
        if options.stop == 1:
            return Sentence(sentence.text, tokens, sentence.supertags)
        type_of = self._model.core.type_of
        supertags = (
            Supertag(start, end, entry, tuple(rules), min(score, 0), type_of(entry) or "")
            for (start, end, entry, rules), score in outcome.items
        )
        return Sentence(sentence.text, tokens, tuple(supertags))

    def _run(self, options: _core.Options, sentence: Sentence) -> _core.Outcome:
        composes = self._model.store.facts.get("composes accents", True)
        words = items = None
        if sentence.tokens is not None:
            words = [(clean(t.form, composes)[0], *t._word()[1:]) for t in sentence.tokens]
        if sentence.supertags is not None:
            items = [
                ((s.start, s.end, s.entry, list(s.rules)), max(s.score, -1e9))
                for s in sentence.supertags
            ]
        with self._model.worker() as worker:
            return worker.parse(options, *clean(sentence.text, composes), words, items)


def admitted(given: str | Sentence) -> Sentence:
    if not isinstance(given, str | Sentence):
        raise TypeError(f"expected a string or a Sentence, not {type(given).__name__}")
    sentence = Sentence(given) if isinstance(given, str) else given
    size = max(len(sentence.text), sum(len(token.form) for token in sentence.tokens or ()))
    if size > strategies.MAX_CHARACTERS and not sentence.error:
        error = f"the line has {size} characters; the limit is {strategies.MAX_CHARACTERS}"
        return Sentence(sentence.text, error=error)
    return sentence
