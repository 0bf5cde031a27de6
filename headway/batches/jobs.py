"""The work of a batch, apart from where it runs."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from headway.parser import Parser, Settings
from headway.results import Result
from headway.sentences import Sentence


@dataclass(frozen=True)
class Job:
    """What to do with each sentence. It is small, so that it can travel with every task."""

    model: str | None
    settings: Settings
    stop: str | None = None

    def run(
        self, parser: Parser, sentences: Iterable[Sentence], jobs: int
    ) -> Iterator[Result | Sentence]:
        if self.stop:
            return parser.pipe_until(self.stop, sentences, jobs=jobs, **self.settings)
        return parser.pipe(sentences, jobs=jobs, **self.settings)
