"""Shows how far a batch has come, and sums it up at its end."""

import sys
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import takewhile
from typing import Any

from headway.support.errors import HeadwayError
from headway.support.progress import Stage, duration


class Tally:
    def __init__(
        self, command: str, is_shown: bool, read: Callable[[], Iterator[Any]] | None, resumed: int
    ) -> None:
        """`read` reads the input once more, so that it can be counted. Some of it is `resumed`."""
        self._unit = unit = "sentence" if command == "extract" else "line"
        self._stage = Stage(
            f"{command.removesuffix('e').capitalize()}ing", None, is_shown, f" {unit}s"
        )
        self._stage.expect(0)
        self._is_shown, self._is_open, self._started = is_shown, True, time.monotonic()
        self._statuses: Counter[str] = Counter()
        if is_shown and read:
            # A large file takes a while to count, and the batch need not wait for that.
            threading.Thread(target=self._count, args=(read, resumed), daemon=True).start()

    def add(self, result: Any) -> None:
        """A sentence that stops after a stage has no status."""
        self._statuses[getattr(result, "status", "rejected" if result.error else "done")] += 1
        self._stage.advance()

    def close(self) -> None:
        self._is_open = False
        self._stage.close()

    def summarize(self) -> None:
        if not self._is_shown:
            return
        total, seconds = self._statuses.total(), time.monotonic() - self._started
        counts = ", ".join(f"{count:,} {name}" for name, count in self._statuses.most_common())
        whole = f"{total:,} {self._unit}{'s' * (total != 1)} in {duration(seconds)}"
        print(f"{whole}: {counts}." if counts else f"{whole}.", file=sys.stderr)

    def _count(self, read: Callable[[], Iterator[Any]], resumed: int) -> None:
        # The batch itself will report what is wrong with its input.
        with suppress(HeadwayError):
            self._stage.expect(sum(1 for _ in takewhile(lambda _: self._is_open, read())) - resumed)
