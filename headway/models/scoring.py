"""Parses with the model's own network, with a scorer that runs in Python, or with both in turn."""

import time
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, Protocol

from headway import _core
from headway.models.model import Model
from headway.pipeline import strategies
from headway.support.threads import ordered_map

if TYPE_CHECKING:
    from headway.neural.batches import Example


class Scorer(Protocol):
    def score(self, examples: "Sequence[Example]") -> Iterator[tuple[int, _core.Scores]]:
        """Yield each example's number with its scores, in any order."""


def parse_requests(
    model: Model, options: _core.Options, requests: Sequence[Any]
) -> list[_core.Outcome]:
    """With the preset `best`, only what the small network is unsure of pays for the large one."""
    with model.worker() as worker:
        outcomes = worker.parse_together(options, requests)
    if not options.sure_enough:
        return outcomes
    return [
        outcome
        if _confidence(model, outcome) >= options.sure_enough
        else _parse_again(model, options, request, outcome)
        for request, outcome in zip(requests, outcomes, strict=True)
    ]


def _parse_again(
    model: Model, options: _core.Options, request: Any, first: _core.Outcome
) -> _core.Outcome:
    """The times are those of both parses, and the encoder's counts as supertagging."""
    started, large = time.perf_counter(), strategies.for_large_scorer(options)
    (outcome,) = parse_with(model.large_scorer, model, 1, large, [request])
    scoring = time.perf_counter() - started - sum(outcome.seconds)
    stages = zip(_core.STAGES, first.seconds, outcome.seconds, strict=True)
    outcome.seconds = [a + b + scoring * (name == "supertagging") for name, a, b in stages]
    return outcome


def parse_on_threads(
    model: Model, jobs: int, options: _core.Options, requests: Sequence[Any]
) -> list[_core.Outcome]:
    """Parse with the model's own weights. A request has the arguments of `Worker.parse`."""

    def parse(request: Any) -> _core.Outcome:
        with model.worker() as worker:
            return worker.parse(options, *request)

    return list(ordered_map(parse, requests, jobs))


def parse_with(
    scorer: Scorer,
    model: Model,
    jobs: int,
    options: _core.Options,
    requests: Sequence[Any],
) -> list[_core.Outcome]:
    """Do the same with the scores of a scorer in Python."""
    from headway.neural.batches import Example

    until_lattice = options.copy()
    until_lattice.stop = _core.Stop.AFTER_LATTICE
    # A sentence with no lattice has its last outcome already.
    outcomes = parse_on_threads(model, jobs, until_lattice, requests)
    numbers = [number for number, outcome in enumerate(outcomes) if outcome.example]

    def parse(scored: tuple[int, _core.Scores]) -> None:
        number = numbers[scored[0]]
        with model.worker() as worker:
            outcomes[number] = worker.parse(options, *requests[number], scores=scored[1])  # type: ignore[misc]

    examples = [Example.decode(outcomes[number].example) for number in numbers]
    for _ in ordered_map(parse, scorer.score(examples), jobs):
        pass
    return outcomes


def _confidence(model: Model, outcome: _core.Outcome) -> float:
    shares = model.confidence(outcome)(outcome.analyses[:1])
    return shares[0] or 0 if shares else 0
