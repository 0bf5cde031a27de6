"""Progress on standard error: a live line on a terminal, and a line now and then in a log."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

_SECONDS_BETWEEN_LINES = 120


def duration(seconds: float) -> str:
    minutes = round(seconds / 60)
    if minutes < 2:
        return f"{seconds:.1f} s"
    return f"{minutes} min" if minutes < 60 else f"{minutes // 60} h {minutes % 60} min"


class Stage:
    def __init__(self, name: str, total: int | None, shown: bool, unit: str = "") -> None:
        self.summary = ""
        self._name, self._shown, self._bar = name, shown, None
        self._total, self._done = total or 0, 0
        self._logged = time.monotonic()
        # The time and the count after the first step, which may have waited for much preparing.
        self._first: tuple[float, int] | None = None
        if shown and sys.stderr.isatty():
            from tqdm import tqdm

            layout = None if total else "{desc} [{elapsed}{postfix}]"
            self._bar = tqdm(desc=name, total=total, leave=False, bar_format=layout, unit=unit)

    def expect(self, count: int) -> None:
        """Add to the number of steps that the stage will take."""
        self._total += count
        if self._bar is not None:
            self._bar.total, self._bar.bar_format = self._total or None, None

    def advance(self, count: int = 1) -> None:
        self._done += count
        self._first = self._first or (time.monotonic(), self._done)
        if self._bar is not None:
            self._bar.update(count)
        elif self._shown and time.monotonic() - self._logged > _SECONDS_BETWEEN_LINES:
            self._logged = time.monotonic()
            self.note("; ".join(filter(None, (self._how_far(), self.summary))))

    def say(self, summary: str) -> None:
        """Set what is shown beside the stage's name, now and when it ends."""
        self.summary = summary
        if self._bar is not None:
            self._bar.set_postfix_str(summary, refresh=not self._done)

    def note(self, text: str) -> None:
        """Write a line that stays."""
        if self._bar is not None:
            self._bar.write(f"{self._name}: {text}", file=sys.stderr)
        elif self._shown:
            print(f"{self._name}: {text}", file=sys.stderr, flush=True)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()

    def _how_far(self) -> str:
        since, before = self._first or (0, self._done)
        if not before < self._done <= self._total:
            return f"{self._done:,} done"
        left = (time.monotonic() - since) * (self._total - self._done) / (self._done - before)
        return f"{self._done:,} of {self._total:,}, {duration(left)} left"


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
        stage = Stage(name, total, self.shown)
        try:
            yield stage
        finally:
            stage.close()
        summary, seconds = stage.summary or "done", time.monotonic() - start
        self.finished.append((name, summary, seconds))
        self.note(f"{name}: {summary} ({duration(seconds)})")
