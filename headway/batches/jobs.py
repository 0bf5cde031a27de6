"""The work of a batch, apart from where it runs."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from headway.parser import BATCH_SIZE, Parser, Settings
from headway.results import Result
from headway.sentences import Sentence


@dataclass(frozen=True)
class Job:
    """What to do with each sentence. It is small, so that it can travel with every task."""

    model: str | None
    settings: Settings
    stop: str | None = None

    def run(
        self, parser: Parser, sentences: Iterable[Sentence], jobs: int, is_all_there: bool = True
    ) -> Iterator[Result | Sentence]:
        """Unless the input `is_all_there`, each sentence is answered before the next is read."""
        if self.stop:
            return parser.pipe_until(self.stop, sentences, jobs=jobs, **self.settings)
        batch_size = BATCH_SIZE if is_all_there else 1
        return parser.pipe(sentences, jobs=jobs, batch_size=batch_size, **self.settings)
