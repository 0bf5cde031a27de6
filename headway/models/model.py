"""A loaded model, and a worker for each thread that uses it."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from headway import _core
from headway.models.artifacts import artifacts
from headway.models.cache import FETCHABLE, cached_model
from headway.store.file import Store
from headway.support.errors import ModelError, Place
from headway.support.files import StrPath

CACHE_BYTES = 300_000_000


class Model:
    def __init__(self, store: Store, cache_bytes: int = CACHE_BYTES) -> None:
        self.store = store
        self.core = _core.Model(store.sections)
        self._cache_bytes = cache_bytes
        self._idle: list[_core.Worker] = []

    @classmethod
    def open(cls, path: StrPath | None) -> "Model":
        """Open a model file, a fetched model by its name, or with None the built-in model."""
        if path is None:
            path = artifacts() / "english/model.hw"
        elif path in FETCHABLE and not Path(path).is_file():
            name, path = path, cached_model(str(path))
            if not path.is_file():
                raise ModelError(f"the model {name} is not here yet; run `headway fetch {name}`")
        store = Store.open(path)
        if store.facts.get("kind") != "model":
            message = "this file holds no grammar; make a model with `headway compile`"
            raise ModelError(message, Place(Path(path)))
        try:
            return cls(store)
        except _core.FormatError as error:
            raise ModelError(f"{error}; make the model again", Place(Path(path))) from None

    def with_roots(self, names: Sequence[str]) -> "Model":
        from headway.grammar.roots import choose_roots

        roots = {"roots": choose_roots(self.store.sections, names)}
        return Model(Store(self.store.facts, self.store.sections | roots, self.store.checksum))

    def has(self, weights: str) -> bool:
        return f"weights/{weights}" in self.store.sections

    @property
    def is_trained(self) -> bool:
        return self.has("parser")

    @property
    def formalism(self) -> str:
        return str(self.store.facts.get("formalism", "hpsg"))

    @property
    def strategy(self) -> str:
        """The default one."""
        return str(self.store.facts.get("strategy", "guided")) if self.is_trained else "chart"

    def check_ready(self, strategy: str, weights: str) -> None:
        """The guided parser can do without its weights, by the chart's costs alone."""
        needed = [weights, *["productions"] * (strategy == "cuteforce-cfg")]
        if weights in ("", "parser") or all(map(self.has, needed)):
            return
        command = (
            f"acquire -m SOURCE --formalism {self.formalism}"
            if "acquired from" in self.store.facts
            else "train -m MODEL"
        )
        raise ModelError(
            f"this model has no weights for {strategy}; make one that has with "
            f"`headway {command} --strategy {strategy} PROFILE... -o NEW`"
        )

    @contextmanager
    def worker(self) -> Iterator[_core.Worker]:
        """Lend a worker. They are kept for their caches, one for each thread at work at once."""
        try:
            worker = self._idle.pop()
        except IndexError:
            worker = _core.Worker(self.core, self._cache_bytes)
        yield worker
        self._idle.append(worker)
