"""Decides when each request to the server runs, and with which others."""

import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import falcon

from headway.parser import BATCH_SIZE

# Gives a result for each of some items. Equal ones do the same.
Work = Callable[[list[Any]], Sequence[Any]]


@dataclass(eq=False)
class _Request:
    work: Work | None = None  # With none, it runs alone.
    item: Any = None
    is_called: threading.Event = field(default_factory=threading.Event)
    batch: "list[_Request]" = field(default_factory=list)  # Those that its thread is to run.
    result: "Future[Any]" = field(default_factory=Future)


class Queue:
    """Lets some threads run, lets some more requests wait, and refuses the rest at once."""

    def __init__(self, running: int, waiting: int) -> None:
        self._lock, self._free = threading.Lock(), running
        self._waiting: list[_Request] = []
        self._admitted = threading.Semaphore(running + waiting)

    @contextmanager
    def turn(self) -> Iterator[None]:
        with self._called(_Request()):
            yield

    def together(self, work: Work, item: Any) -> Any:
        """Return what `work` gives for an item. One thread takes all that are waiting for it."""
        with self._called(own := _Request(work, item)):
            try:
                results = work([request.item for request in own.batch]) if own.batch else []
                for request, result in zip(own.batch, results, strict=True):
                    request.result.set_result(result)
            except Exception as error:
                for request in own.batch:
                    request.result.set_exception(error)
            for request in own.batch:
                request.is_called.set()
        return own.result.result()

    @contextmanager
    def _called(self, own: _Request) -> Iterator[None]:
        """Wait until a request has a batch to run, or has been part of another's."""
        if not self._admitted.acquire(blocking=False):
            raise falcon.HTTPServiceUnavailable(description="the queue is full", retry_after=1)
        try:
            with self._lock:
                self._waiting.append(own)
                self._call_next()
            own.is_called.wait()
            yield
        finally:
            self._admitted.release()
            with self._lock:
                self._free += bool(own.batch)
                self._call_next()

    def _call_next(self) -> None:
        if not (self._free and self._waiting):
            return
        first, *others = self._waiting
        alike = [other for other in others if first.work and other.work == first.work]
        first.batch = [first, *alike][:BATCH_SIZE]
        self._waiting = [other for other in others if other not in first.batch]
        self._free -= 1
        first.is_called.set()
