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
from headway.pipeline.incremental import Decisions, IncrementalParse
from headway.pipeline.model import Model
from headway.pipeline.results import Result, to_result
from headway.pipeline.sentences import Sentence, Supertag, Token

STOPS = ("tokens", "supertags", "filter")


class Settings(TypedDict, total=False):
    """How to parse. `Parser.parse` says what each means."""

    n: int
    strategy: str | None
    preset: str | None
    width: float | None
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
            strategy: How to search and rank; see docs/strategies.md. The default is the model's
                own, which is mostly "guided", and "chart" for a model with no weights.
            preset: How much of the chart to fill: "fast", "balanced" (the default) or "accurate".
            width: The size of the beam, the most backtracks, or the threshold of "best-first".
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

    def incremental(self, *, strategy: str = "det+du", lookahead: int = 4) -> IncrementalParse:
        """Start a sentence that comes a word at a time, for a deterministic strategy."""
        options = self._options(strategy=strategy)
        parts = (options.method, options.search, options.width)
        if parts != (_core.Method.UNGUIDED, _core.Search.BEAM, 1):
            message = f"{strategy} is not incremental; choose det, det+du or a mode of cuteforce"
            raise HeadwayError(message)
        if not 1 <= lookahead <= strategies.MAX_TOKENS:
            raise HeadwayError(f"lookahead must be from 1 to {strategies.MAX_TOKENS} tokens")
        return IncrementalParse(self._continue, options, lookahead)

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
        width: float | None = None,
        strict: bool = False,
        labels: bool = False,
        timeout: float | None = None,
    ) -> _core.Options:
        if n < 0:
            raise HeadwayError(f"n must be 0 or more, not {n}")
        if timeout is not None and not timeout > 0:
            raise HeadwayError(f"timeout must be more than 0, not {timeout}")
        # The stages before parsing are the same for all strategies.
        name = strategy or ("guided" if stop and self._model.is_trained else self._model.strategy)
        options = strategies.options(name, preset, width, network=self._model.has("network"))
        self._model.check_ready(name, options.weights)
        options.results, options.strict, options.labels = min(n, 2**31), bool(strict), bool(labels)
        options.seconds = min(timeout or 0, 1e6)
        options.stop = (None, *STOPS).index(stop)
        return options

    def _parse(self, options: _core.Options, given: str | Sentence) -> Result:
        return self._continue(options, given, [])[0]

    def _continue(
        self, options: _core.Options, given: str | Sentence, decided: Decisions
    ) -> tuple[Result, Decisions]:
        sentence = admitted(given)
        if sentence.error:
            return Result(sentence.text, "rejected", sentence.error), []
        outcome = self._run(options, sentence, decided)
        return to_result(sentence.text, outcome, self._model.formalism), outcome.decided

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

    def _run(
        self, options: _core.Options, sentence: Sentence, decided: Decisions | None = None
    ) -> _core.Outcome:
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
            return worker.parse(
                options, *clean(sentence.text, composes), words, items, decided or []
            )


def admitted(given: str | Sentence) -> Sentence:
    if not isinstance(given, str | Sentence):
        raise TypeError(f"expected a string or a Sentence, not {type(given).__name__}")
    sentence = Sentence(given) if isinstance(given, str) else given
    size = max(len(sentence.text), sum(len(token.form) for token in sentence.tokens or ()))
    if size > strategies.MAX_CHARACTERS and not sentence.error:
        error = f"the line has {size} characters; the limit is {strategies.MAX_CHARACTERS}"
        return Sentence(sentence.text, error=error)
    return sentence
