"""Progress on standard error: a live line on a terminal, and one line a stage in a log."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager


class Stage:
    def __init__(self, name: str, total: int | None, live: bool) -> None:
        self.summary = ""
        self._bar = None
        if live:
            from tqdm import tqdm

            layout = None if total else "{desc} [{elapsed}{postfix}]"
            self._bar = tqdm(desc=name, total=total, leave=False, bar_format=layout, unit="")

    def expect(self, count: int) -> None:
        """Add to the number of steps that the stage will take."""
        if self._bar is not None:
            self._bar.total, self._bar.bar_format = (self._bar.total or 0) + count or None, None

    def advance(self, count: int = 1) -> None:
        if self._bar is not None:
            self._bar.update(count)

    def say(self, summary: str) -> None:
        """Set what is shown beside the stage's name, now and when it ends."""
        self.summary = summary
        if self._bar is not None:
            self._bar.set_postfix_str(summary)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()


class Progress:
    def __init__(self, shown: bool) -> None:
        self.shown = shown
        self.finished: list[tuple[str, str, float]] = []  # Each stage, its summary and its seconds.

    def note(self, text: str) -> None:
        if self.shown:
            print(text, file=sys.stderr, flush=True)

    @contextmanager
    def stage(self, name: str, total: int | None = None) -> Iterator[Stage]:
        start = time.monotonic()
        stage = Stage(name, total, self.shown and sys.stderr.isatty())
        try:
            yield stage
        finally:
            stage.close()
        self.finished.append((name, stage.summary or "done", time.monotonic() - start))
        self.note("{}: {} ({:.1f} s)".format(*self.finished[-1]))
