"""The parser: the front door of the package."""

import time
from collections.abc import Callable, Iterable, Iterator, Sequence, Sized
from dataclasses import replace
from functools import partial
from typing import Any, TypedDict, TypeVar, Unpack

from headway import _core
from headway._requests import SpanConstraint, admitted, refused, request_for, span_constraints
from headway._rewriter import Rewriter
from headway.generation.request import Request
from headway.incremental import Decisions, IncrementalParse
from headway.models.model import Model
from headway.models.scoring import parse_requests
from headway.pipeline import strategies
from headway.realizations import Generation, Realization
from headway.results import Result, to_result
from headway.rewriting import settings as rewriting
from headway.rewriting.changes import Changes
from headway.rewriting.editor import MrsEditor
from headway.semantics.predicates import spelled_out
from headway.sentences import Constraint, Sentence, Supertag, Token
from headway.support.errors import HeadwayError
from headway.support.files import StrPath
from headway.support.threads import batched, ordered_map

T = TypeVar("T")

_STOPS = {
    "tokens": _core.Stop.AFTER_TOKENS,
    "supertags": _core.Stop.AFTER_SUPERTAGS,
    "filter": _core.Stop.AFTER_FILTER,
}
# The values that some arguments take.
STOPS, STRATEGIES, PRESETS = tuple(_STOPS), tuple(strategies.STRATEGIES), strategies.PRESETS
TENSES, MOODS, VOICES = rewriting.TENSES, rewriting.MOODS, rewriting.VOICES
GENERATION_PRESETS = ("balanced", "best")
BATCH_SIZE = 32
MAX_TOKENS, MAX_CHARACTERS = strategies.MAX_TOKENS, strategies.MAX_CHARACTERS


class Settings(TypedDict, total=False):
    """How to parse. `Parser.parse` says what each means."""

    n: int
    strategy: str | None
    preset: str | None
    width: float | None
    strict: bool
    text_rules: bool
    labels: bool
    timeout: float | None
    max_tokens: int
    trace: bool


def load(model: StrPath | None = None, *, roots: Sequence[str] | None = None) -> "Parser":
    """Load a model file, a fetched model such as "erg", or by default the built-in one.

    `roots` names instances of the grammar to use as root conditions, in place of its own.

    >>> headway.load().info.formalism
    'hpsg'
    """
    opened = Model.open(model)
    return Parser(opened if roots is None else opened.with_roots(roots))


class ModelInfo:
    """What a loaded model is. `Parser.info` has one."""

    def __init__(self, model: Model) -> None:
        self.formalism, self.is_trained = model.formalism, model.is_trained
        self.checksum, self.can_generate = (
            model.store.checksum,
            "generation" in model.store.sections,
        )
        self.ranks_sentences = model.has("generation")
        self.glosses: dict[str, str] = model.store.facts.get("glosses", {})
        self.examples: list[str] = model.store.facts.get("examples", [])
        self.dm_settings: str | None = model.store.facts.get("dm")
        self.is_acquired = "acquired from" in model.store.facts
        self._core = model.core
        self._spells_predicates_out: bool = model.store.facts.get("spells predicates out", False)

    def type_of(self, name: str) -> str | None:
        """Return the type of a lexical entry or a rule, or None if there is no such one."""
        return self._core.type_of(name)

    def _as_ace_writes(self, simplemrs: str) -> str:
        return spelled_out(simplemrs, self._core) if self._spells_predicates_out else simplemrs

    def heads(self) -> dict[str, int]:
        """Return the head daughter of each phrase rule, counted from 0."""
        return self._core.phrase_rules()


class Parser:
    """Parses sentences with one model. Get one from `load`; threads may share it.

    It can be pickled. Another process then loads the model from the same file, once.
    """

    def __init__(self, model: Model) -> None:
        self._model = model
        self.info = ModelInfo(model)

    def parse(
        self,
        text: str | Sentence,
        *,
        constraints: Sequence[Constraint] = (),
        **settings: Unpack[Settings],
    ) -> Result:
        """Parse one sentence, or go on from an earlier stage. Offsets refer to the text as given.

        Keyword Args:
            constraints: Brackets, rules or lexical types that every analysis must have, or lack.
            n: The most analyses to return, or 0 for all. The default is 1.
            strategy: How to search and rank; see docs/strategies.md. The default is the model's
                own, which is mostly "guided", and "chart" for a model with no weights.
            preset: How much of the chart to fill: "fast", "balanced" (the default) or "accurate".
                "best" also scores it with a pretrained encoder, and needs the extra of that name.
            width: The size of the beam, the most backtracks, or the threshold of "best-first".
            strict: Turns the fallbacks off, and the text rules.
            text_rules: Whether the grammar's text rules prepare URLs, emoji and the like.
            labels: Gives each analysis a `tree` with category labels.
            timeout: The most seconds to take, fallbacks included. Without it, only the work budget
                applies, and results do not depend on the machine.
            max_tokens: A longer sentence is rejected. It cannot be raised above 250.
            trace: Keeps the tokens in the result's `statistics`.

        >>> result = headway.load().parse("Prices rose.", n=2)
        >>> result.status, len(result.mrs.rels)
        ('parsed', 2)
        """
        options = self._options(**settings)
        if constraints:
            strategies.for_constraints(options)
        spans = span_constraints(self._model, options, text, constraints)
        return self._continue(options, text, [], spans)[0]

    def pipe(
        self,
        texts: Iterable[str | Sentence],
        *,
        jobs: int = 1,
        batch_size: int | None = None,
        **settings: Unpack[Settings],
    ) -> Iterator[Result]:
        """Parse a stream of sentences on `jobs` threads, and yield the results in order.

        A thread takes up to `batch_size` sentences through each stage together, which is faster and
        gives the same results. The default is 32 for a list, and 1 for a stream, whose next
        sentence may be waiting for the last answer.

        >>> [result.status for result in headway.load().pipe(["Prices rose.", ""], jobs=2)]
        ['parsed', 'rejected']
        """
        if isinstance(texts, str):
            raise TypeError("pipe takes an iterable of sentences; use parse for one")
        if batch_size is not None and batch_size < 1:
            raise HeadwayError(f"batch_size must be at least 1, not {batch_size}")
        options = self._options(**settings)
        if batch_size is None and isinstance(texts, Sized):
            batch_size = min(BATCH_SIZE, len(texts) // max(jobs, 1))
        # The exhaustive parser's sentences may each take long.
        is_alone = options.method == _core.Method.CHART
        batches = batched(map(admitted, texts), 1 if is_alone else batch_size or 1)
        done = self._map(partial(self._parse_together, options), batches, jobs)
        return (result for results in done for result in results)

    def incremental(self, *, strategy: str = "det+du", lookahead: int = 4) -> IncrementalParse:
        """Start a sentence that comes a word at a time, for a deterministic strategy.

        >>> reader = headway.load().incremental()
        >>> reader.feed("Prices").status
        'no_parse'
        """
        options = self._options(strategy=strategy)
        parts = (options.method, options.search, options.width)
        if parts != (_core.Method.UNGUIDED, _core.Search.BEAM, 1):
            message = f"{strategy} is not incremental; choose det, det+du or a mode of cuteforce"
            raise HeadwayError(message)
        if not 1 <= lookahead <= strategies.MAX_TOKENS:
            raise HeadwayError(f"lookahead must be from 1 to {strategies.MAX_TOKENS} tokens")
        return IncrementalParse(self._continue, options, lookahead)

    def tokenize(self, text: str | Sentence) -> Sentence:
        """Split a sentence into tokens, and tag those that have no tag.

        >>> [token.form for token in headway.load().tokenize("Prices rose.").tokens]
        ['Prices', 'rose', '.']
        """
        return self._stage(self._options("tokens"), text)

    def supertag(self, text: str | Sentence) -> Sentence:
        """Go on to list every lexical item that the tokens may be, with its score.

        >>> tags = headway.load().supertag("Prices rose.").supertags
        >>> sorted({(tag.start, tag.end) for tag in tags})
        [(0, 6), (7, 11), (11, 12)]
        """
        return self._stage(self._options("supertags"), text)

    def filter(self, text: str | Sentence, *, preset: str | None = None) -> Sentence:
        """Go on to keep the supertags of the likeliest sequences that the CFG accepts.

        If it accepts none, all are kept, so that parsing can still fall back on them.

        >>> parser = headway.load()
        >>> parser.parse(parser.filter("Prices rose.")).status
        'parsed'
        """
        return self._stage(self._options("filter", preset=preset), text)

    def pipe_until(
        self,
        stage: str,
        texts: Iterable[str | Sentence],
        *,
        jobs: int = 1,
        **settings: Unpack[Settings],
    ) -> Iterator[Sentence]:
        """Do as `pipe` does, but stop after the stage "tokens", "supertags" or "filter".

        >>> [len(done.tokens) for done in headway.load().pipe_until("tokens", ["Prices rose."])]
        [3]
        """
        if stage not in STOPS:
            raise HeadwayError(f"there is no stage {stage}; choose from {', '.join(STOPS)}")
        return self._map(partial(self._stage, self._options(stage, **settings)), texts, jobs)

    def sign(
        self,
        text: str | Sentence,
        node: tuple[int, int, str],
        rank: int = 0,
        **settings: Unpack[Settings],
    ) -> str | None:
        """Return the feature structure of a node of the analysis at `rank`, or None if it has none.

        A node is its two vertices and its rule, which for a word is empty. The structure is in the
        notation of a derivation's tokens, and leaves out what its types imply.

        >>> headway.load("grammar.hw").sign("Kim slept", (0, 1, "")).split()[0]
        'name'
        """
        options, sentence = self._options(**settings), admitted(text)
        options.node = node
        found = [] if sentence.error else self._run(options, sentence).analyses
        return (found[rank].sign or None) if 0 <= rank < len(found) else None

    def generate(
        self,
        mrs: Any,
        n: int = 1,
        *,
        strict: bool = False,
        timeout: float | None = None,
        preset: str | None = None,
    ) -> Generation:
        """Generate up to `n` sentences from a PyDelphin MRS or DMRS, or from the text of one.

        With `n=0` the search is exhaustive. `strict` turns the fallbacks off, and `timeout` is the
        most seconds for the search. With the `preset` "best", a pretrained language model reranks.

        >>> parser = headway.load("grammar.hw")
        >>> parser.generate(parser.parse("the dogs bark").mrs).text
        'The dogs bark'
        """
        return next(self.generate_each([mrs], n, strict=strict, timeout=timeout, preset=preset))

    def generate_each(
        self,
        meanings: Iterable[Any],
        n: int = 1,
        *,
        jobs: int = 1,
        strict: bool = False,
        timeout: float | None = None,
        preset: str | None = None,
        needs_properties: bool = True,
    ) -> Iterator[Generation]:
        """Generate from a stream of MRSs on `jobs` threads, and yield the answers in order.

        Without `needs_properties`, a sentence may lack those of the input, but contradicts none.

        >>> [found.status for found in headway.load("grammar.hw").generate_each(["[ x"])]
        ['rejected']
        """
        if isinstance(meanings, str):
            raise TypeError("generate_each takes an iterable of MRSs; use generate for one")
        if preset not in (None, *GENERATION_PRESETS):
            raise HeadwayError(
                f"there is no preset {preset}; choose from {', '.join(GENERATION_PRESETS)}"
            )
        _check_limits(n, timeout)
        judge = self._model.fluency.costs if preset == "best" else None
        return self._generate_each(
            meanings, Request(n, strict, timeout, needs_properties, judge), jobs
        )

    def _generate_each(
        self, meanings: Iterable[Any], request: Request, jobs: int
    ) -> Iterator[Generation]:
        generator = self._model.generator

        def generate(mrs: Any) -> Generation:
            start = time.perf_counter()
            with self._model.worker() as worker:
                status, error, sentences, *counts = generator.generate(worker, mrs, request)
            results = tuple(Realization(*sentence[:4]) for sentence in sentences)
            return Generation(
                status, error, results, counts[0], counts[1], time.perf_counter() - start
            )

        return self._map(generate, meanings, jobs)

    @property
    def editor(self) -> MrsEditor:
        """Has the functions from an MRS to a new MRS that `rewrite` uses, and more.

        >>> parser = headway.load("grammar.hw")
        >>> parser.generate(parser.editor.number(parser.parse("the dog barks").mrs, "plural")).text
        'The dogs bark'
        """
        return self._model.editor

    def rewrite(
        self,
        text: str | Sentence,
        n: int = 1,
        *,
        tense: str | None = None,
        negated: bool | None = None,
        mood: str | None = None,
        voice: str | None = None,
        timeout: float | None = None,
        preset: str | None = None,
    ) -> Generation:
        """Say a sentence again in up to `n` ways, with its main clause changed as asked.

        With no change, it paraphrases. The status is "generated" only if the change was made, and
        otherwise `error` says why not. `timeout` is for parsing and for generating, each, and
        `preset` is for parsing.

        >>> headway.load("grammar.hw").rewrite("Kim sleeps", tense="past").text
        'Kim slept'
        """
        changes = Changes(tense, negated, mood, voice)
        _ = self._model.generator  # It says at once if the model cannot generate.
        _check_limits(n, timeout)
        parse = partial(self.parse, timeout=timeout, preset=preset)

        def generate(mrs: Any, request: Request) -> Generation:
            return next(self._generate_each([mrs], request._replace(seconds=timeout), jobs=1))

        return Rewriter(parse, generate, self.editor, changes).rewrite(text, n)

    def __reduce__(self) -> tuple[type["Parser"], tuple[Model]]:
        return Parser, (self._model,)

    def _map(self, function: Callable[[Any], T], texts: Iterable[Any], jobs: int) -> Iterator[T]:
        results = ordered_map(function, texts, jobs)

        def releasing_workers() -> Iterator[T]:
            try:
                yield from results
            finally:
                self._model.workers.release(keep=1)

        return results if jobs == 1 else releasing_workers()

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
        text_rules: bool = True,
        labels: bool = False,
        timeout: float | None = None,
        max_tokens: int = strategies.MAX_TOKENS,
        trace: bool = False,
    ) -> _core.Options:
        _check_limits(n, timeout)
        # The stages before parsing are the same for all strategies.
        name = strategy or ("guided" if stop and self._model.is_trained else self._model.strategy)
        options = self._model.options(name, preset, width, strict=strict and not stop, n=n)
        self._model.check_ready(name, options.weights)
        if options.sure_enough:
            _ = self._model.large_scorer  # It says at once what is missing.
        options.results, options.strict, options.labels = min(n, 2**31), bool(strict), bool(labels)
        options.seconds = min(timeout or 0, 1e6)
        options.stop = _STOPS[stop] if stop else _core.Stop.AT_THE_END
        options.max_tokens = max(0, min(max_tokens, strategies.MAX_TOKENS))
        options.trace, options.text_rules = bool(trace), bool(text_rules and not strict)
        return options

    def _parse_together(self, options: _core.Options, sentences: list[Sentence]) -> list[Result]:
        requests = [request_for(self._model, options, s) for s in sentences if not s.error]
        outcomes = iter(parse_requests(self._model, options, requests))
        return [
            _rejected(s) if s.error else self._result(options, s, next(outcomes)) for s in sentences
        ]

    def _continue(
        self,
        options: _core.Options,
        given: str | Sentence,
        decided: Decisions,
        constraints: Sequence[SpanConstraint] = (),
    ) -> tuple[Result, Decisions]:
        sentence = admitted(given)
        if sentence.error:
            return _rejected(sentence), []
        outcome = self._run(options, sentence, decided=decided, constraints=constraints)
        return self._result(options, sentence, outcome), outcome.decided

    def _result(self, options: _core.Options, sentence: Sentence, outcome: _core.Outcome) -> Result:
        # Confidence was fitted to the default strategy.
        is_usual = (
            options.joint and options.method == _core.Method.GUIDED and options.semantic is None
        )
        confidence = self._model.confidence(outcome) if is_usual else None
        extractor, formalism = self._model.extractor, self._model.formalism
        return to_result(sentence, outcome, extractor, formalism, options.trace, confidence)

    def _stage(self, options: _core.Options, given: str | Sentence) -> Sentence:
        sentence = admitted(given)
        if sentence.error:
            return sentence
        outcome = self._run(options, sentence)
        if outcome.error:
            return refused(sentence, outcome.error)
        tokens = tuple(
            Token(form, start, end, tuple(tags), guess=tags[0][0] if tags else None)
            for form, start, end, tags in outcome.words
        )
        if sentence.tokens:
            pairs = zip(tokens, sentence.tokens, strict=True)
            tokens = tuple(
                replace(
                    old if old.tags else new, form=new.form, vertices=old.vertices, rules=old.rules
                )
                for new, old in pairs
            )
        if options.stop == _core.Stop.AFTER_TOKENS:
            return replace(sentence, tokens=tokens)
        type_of = self._model.core.type_of
        supertags = (
            Supertag(start, end, entry, tuple(rules), min(score, 0), type_of(entry) or "")
            for (start, end, entry, rules), score in outcome.items
        )
        return replace(sentence, tokens=tokens, supertags=tuple(supertags))

    def _run(self, options: _core.Options, sentence: Sentence, **more: Any) -> _core.Outcome:
        request = request_for(self._model, options, sentence)._replace(**more)
        return parse_requests(self._model, options, [request])[0]


def _rejected(sentence: Sentence) -> Result:
    return Result(sentence.text, "rejected", sentence.error, cause="input", _place=sentence._place)


def _check_limits(n: int, timeout: float | None) -> None:
    if n < 0:
        raise HeadwayError(f"n must be 0 or more, not {n}")
    if timeout is not None and not timeout > 0:
        raise HeadwayError(f"timeout must be more than 0, not {timeout}")
