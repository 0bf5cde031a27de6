"""Decides when each request to the server runs, and with which others."""

import asyncio
import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any, NamedTuple

from aiohttp import web

from headway.parser import BATCH_SIZE

# Gives a result for each of some items. Equal ones do the same.
Work = Callable[[list[Any]], Sequence[Any]]

PROCESSORS = os.cpu_count() or 1


class _Request(NamedTuple):
    item: Any
    result: "asyncio.Future[Any]"


class Queue:
    """Lets some batches run on threads, lets some more requests wait, and refuses the rest at once.

    Only the event loop uses it, so it needs no lock.
    """

    def __init__(self, running: int, waiting: int) -> None:
        self._most_running, self._room = running, running + waiting
        self._threads = ThreadPoolExecutor(running)
        self._running: list[Work] = []
        self._waiting: dict[Work, list[_Request]] = {}  # In the order that they came.

    async def alone(self, work: Callable[[], Any]) -> Any:
        return await self.together(lambda _: [work()], None)

    async def together(self, work: Work, item: Any) -> Any:
        """Return what `work` gives for an item. One thread takes all that are waiting for it."""
        if not self._room:
            raise web.HTTPServiceUnavailable(text="the queue is full", headers={"Retry-After": "1"})
        self._room -= 1
        self._waiting.setdefault(work, []).append(own := _Request(item, asyncio.Future()))
        self._start_batches()
        return await own.result

    def _start_batches(self) -> None:
        while len(self._running) < self._most_running and (work := self._next_work()):
            requests = self._waiting.pop(work)
            batch = requests[:BATCH_SIZE]
            if rest := requests[BATCH_SIZE:]:
                self._waiting[work] = rest
            self._running.append(work)
            items = [request.item for request in batch]
            done = asyncio.get_running_loop().run_in_executor(self._threads, work, items)
            done.add_done_callback(partial(self._finish, work, batch))

    def _next_work(self) -> Work | None:
        """More batches of one kind than there are processors would only make each smaller."""
        return next((w for w in self._waiting if self._running.count(w) < PROCESSORS), None)

    def _finish(self, work: Work, batch: list[_Request], done: "asyncio.Future[Any]") -> None:
        self._room += len(batch)
        self._running.remove(work)
        self._start_batches()
        for number, request in enumerate(batch):
            if request.result.cancelled():
                continue
            if error := done.exception():
                request.result.set_exception(error)
            else:
                request.result.set_result(done.result()[number])
