"""A loaded model, and a worker for each thread that uses it."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from headway import _core
from headway.errors import ModelError, Place
from headway.files import StrPath
from headway.grammar.store import Store
from headway.pipeline.artifacts import artifacts
from headway.pipeline.compiler import compile_grammar
from headway.pipeline.progress import Progress

CACHE_BYTES = 400_000_000


class Model:
    def __init__(self, store: Store, cache_bytes: int = CACHE_BYTES) -> None:
        self.store = store
        self.core = _core.Model(store.sections)
        self._cache_bytes = cache_bytes
        self._idle: list[_core.Worker] = []

    @classmethod
    def open(cls, path: StrPath | None) -> "Model":
        """Open a model file, or with None the built-in model."""
        if path is None:
            return cls(compile_grammar(artifacts() / "small-english/config.tdl", Progress(False)))
        store = Store.open(path)
        if store.facts.get("kind") != "model":
            message = "this file holds no grammar; make a model with `headway compile`"
            raise ModelError(message, Place(Path(path)))
        return cls(store)

    @property
    def is_trained(self) -> bool:
        return "weights/parser" in self.store.sections

    @contextmanager
    def worker(self) -> Iterator[_core.Worker]:
        """Lend a worker. They are kept for their caches, one for each thread at work at once."""
        try:
            worker = self._idle.pop()
        except IndexError:
            worker = _core.Worker(self.core, self._cache_bytes)
        yield worker
        self._idle.append(worker)
