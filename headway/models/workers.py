"""Lends workers to the threads that use a model, and frees the caches of idle ones."""

import threading
import time
import weakref
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from headway import _core

CACHE_BYTES = 80_000_000
IDLE_SECONDS = 30.0
# Smaller caches are not worth a thread to watch them.
WATCHED_BYTES = 20_000_000


class Workers:
    """There is a worker for each thread at work at once. They are kept for their caches.

    Each operation on the list of idle ones is atomic, so there is no lock that a fork could copy.
    """

    def __init__(self, model: _core.Model, cache_bytes: int) -> None:
        self._model, self._cache_bytes = model, cache_bytes
        self._idle: list[tuple[float, _core.Worker]] = []  # Since when, with the newest last.
        self._watcher: threading.Thread | None = None

    def __len__(self) -> int:
        return len(self._idle)

    @contextmanager
    def lend(self) -> Iterator[_core.Worker]:
        try:
            _, worker = self._idle.pop()
        except IndexError:
            worker = _core.Worker(self._model, self._cache_bytes)
        yield worker
        needs_watching = worker.cached_bytes() > WATCHED_BYTES
        self._idle.append((time.monotonic(), worker))
        if needs_watching and not (self._watcher and self._watcher.is_alive()):
            self._watcher = threading.Thread(target=_watch, args=[weakref.ref(self)], daemon=True)
            self._watcher.start()

    def release(self, keep: int = 0, idle_for: float = 0) -> None:
        """Free the workers that have been idle for so many seconds, but for the newest `keep`."""
        count = len(self._idle)
        with suppress(IndexError):
            while len(self._idle) > keep and self._idle[0][0] <= time.monotonic() - idle_for:
                self._idle.pop(0)
        if len(self._idle) < count:
            _core.release_memory()


def _watch(reference: "weakref.ref[Workers]") -> None:
    """Run until no worker is left idle. The reference is weak, so that a model can be freed."""
    while True:
        time.sleep(IDLE_SECONDS / 2)
        workers = reference()
        if workers is not None:
            workers.release(idle_for=IDLE_SECONDS)
        if not workers:
            return
        del workers
