"""The parser: the front door of the package."""

import re
from collections.abc import Iterable, Iterator
from functools import partial

from headway import _core
from headway.errors import HeadwayError
from headway.files import StrPath
from headway.pipeline import strategies
from headway.pipeline.batches import ordered_map
from headway.pipeline.model import Model
from headway.pipeline.results import Result, to_result

# Each becomes one space, so that offsets hold.
_SPACE = re.compile(r"[\s\x00-\x1f\x7f-\x9f\ufeff]")


def load(model: StrPath | None = None) -> "Parser":
    """Load a model file, a fetched model such as "erg", or by default the built-in one."""
    return Parser(Model.open(model))


class Parser:
    """Parses sentences with one model. Get one from `load`; threads may share it."""

    def __init__(self, model: Model) -> None:
        self._model = model

    def parse(
        self,
        text: str,
        *,
        n: int = 1,
        strategy: str | None = None,
        preset: str | None = None,
        strict: bool = False,
        timeout: float | None = None,
    ) -> Result:
        """Parse one sentence.

        Args:
            text: The sentence. Offsets in the result refer to it as given.
            n: The most analyses to return, or 0 for all.
            strategy: "guided"; "greedy" for the configuration of Matsuzaki et al. (2007); or
                "chart" for the exhaustive parser, which is the default for a model with no weights.
            preset: How widely to search: "fast", "balanced" (the default) or "accurate".
            strict: Turns the fallbacks off.
            timeout: Seconds after which the search gives up and falls back. Without it, only the
                work budget applies, and results do not depend on the machine.
        """
        return self._parse(self._options(n, strategy, preset, strict, timeout), text)

    def pipe(
        self,
        texts: Iterable[str],
        *,
        jobs: int = 1,
        n: int = 1,
        strategy: str | None = None,
        preset: str | None = None,
        strict: bool = False,
        timeout: float | None = None,
    ) -> Iterator[Result]:
        """Parse a stream of sentences on `jobs` threads, and yield the results in order."""
        if isinstance(texts, str):
            raise TypeError("pipe takes an iterable of sentences; use parse for one")
        options = self._options(n, strategy, preset, strict, timeout)
        return ordered_map(partial(self._parse, options), texts, jobs)

    def _options(
        self, n: int, strategy: str | None, preset: str | None, strict: bool, timeout: float | None
    ) -> _core.Options:
        if n < 0:
            raise HeadwayError(f"n must be 0 or more, not {n}")
        if timeout is not None and not timeout > 0:
            raise HeadwayError(f"timeout must be more than 0, not {timeout}")
        options = strategies.options(
            strategy or ("guided" if self._model.is_trained else "chart"), preset
        )
        options.results, options.strict = min(n, 2**31), strict
        options.seconds = min(timeout or 0, 1e6)
        return options

    def _parse(self, options: _core.Options, text: str) -> Result:
        if len(text) > strategies.MAX_CHARACTERS:
            error = f"the line has {len(text)} characters; the limit is {strategies.MAX_CHARACTERS}"
            return Result(text, "rejected", error)
        with self._model.worker() as worker:
            return to_result(text, worker.parse(options, _SPACE.sub(" ", text)))
