"""Runs a function over a stream on several threads, in order and in bounded memory."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

from headway.support.errors import HeadwayError

A = TypeVar("A")
B = TypeVar("B")

# Enough for the other threads to stay busy while one works on a long sentence.
_AHEAD_PER_THREAD = 32


def ordered_map(function: Callable[[A], B], items: Iterable[A], jobs: int) -> Iterator[B]:
    if jobs < 1:
        raise HeadwayError(f"jobs must be at least 1, not {jobs}")
    return map(function, items) if jobs == 1 else _threaded_map(function, items, jobs)


def batched(items: Iterable[A], size: int) -> Iterator[list[A]]:
    """Yield lists of up to `size` items. Those read before a failure are still yielded."""
    batch = []
    try:
        for item in items:
            batch.append(item)
            if len(batch) == size:
                full, batch = batch, []
                yield full
    except Exception:
        if batch:
            yield batch
        raise
    if batch:
        yield batch


def _threaded_map(function: Callable[[A], B], items: Iterable[A], jobs: int) -> Iterator[B]:
    from concurrent.futures import Future, ThreadPoolExecutor

    pending: deque[Future[B]] = deque()
    pool = ThreadPoolExecutor(jobs)
    try:
        for item in items:
            pending.append(pool.submit(function, item))
            while pending and (pending[0].done() or len(pending) > _AHEAD_PER_THREAD * jobs):
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)
