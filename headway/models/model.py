"""A loaded model."""

import os
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from functools import cached_property, lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from headway import _core
from headway.guide.confidence import Confidence
from headway.lexical.text_rules import TextRules
from headway.models.cache import FETCHABLE, cached_model
from headway.models.workers import CACHE_BYTES, Workers
from headway.pipeline import strategies
from headway.propositions.extraction import Extractor
from headway.rewriting.editor import MrsEditor
from headway.rewriting.settings import Settings
from headway.store import layout
from headway.store.file import Section, Store, as_words
from headway.store.packing import unpack, words_of
from headway.supertag.given_tags import TagCosts
from headway.support.artifacts import artifacts
from headway.support.errors import ModelError, Place
from headway.support.files import StrPath
from headway.support.settings_files import settings_of

if TYPE_CHECKING:
    from headway.generation.generator import Generator
    from headway.neural.fluency import Fluency
    from headway.neural.large import LargeScorer

LANGUAGE_MODEL_VARIABLE = "HEADWAY_LANGUAGE_MODEL"


class _Origin(NamedTuple):
    """How to load a model again."""

    path: Path | None  # None for the built-in model.
    checksum: int | None
    roots: tuple[str, ...] | None = None


class Model:
    def __init__(self, store: Store, cache_bytes: int = CACHE_BYTES) -> None:
        self.store = store
        self.core = _core.Model(store.sections)
        self.workers = Workers(self.core, cache_bytes)
        self._origin: _Origin | None = None

    @classmethod
    def open(cls, path: StrPath | None) -> "Model":
        """Open a model file, a fetched model by its name, or with None the built-in model."""
        is_built_in = path is None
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
            model = cls(store)
        except _core.FormatError as error:
            raise ModelError(f"{error}; make the model again", Place(Path(path))) from None
        model._origin = _Origin(None if is_built_in else Path(path).resolve(), store.checksum)
        return model

    def with_roots(self, names: Sequence[str]) -> "Model":
        from headway.grammar.roots import choose_roots

        roots = {"roots": choose_roots(self.store.sections, names)}
        model = Model(Store(self.store.facts, self.store.sections | roots, self.store.checksum))
        model._origin = self._origin and self._origin._replace(roots=tuple(names))
        return model

    def __reduce__(self) -> tuple[Any, ...]:
        if self._origin:
            return _load_again, (self._origin,)
        sections = {
            name: (bytes(words), version) for name, (words, version) in self.store.sections.items()
        }
        return _from_bytes, (self.store.facts, sections)

    def __deepcopy__(self, _: object) -> "Model":
        """A model never changes, so its copies can be itself."""
        return self

    @cached_property
    def text_rules(self) -> TextRules:
        rules, needles = map(self.store.sections.get, ("text-rules", "text-needles"))
        return TextRules(
            unpack(layout.TextRules, rules) if rules else layout.TextRules(rules=[]),
            unpack(layout.TextNeedles, needles) if needles else None,
        )

    @cached_property
    def daughter_counts(self) -> dict[str, int]:
        """That of each phrase rule and each lexical rule."""
        rules = unpack(layout.Rules, self.store.sections["rules"]).rules
        counts: list[int] = []
        for rule in rules:
            counts.append(rule.arity if rule.continues is None else counts[rule.continues] + 1)
        steps = {rule.continues for rule in rules}
        return {rule.name: counts[at] for at, rule in enumerate(rules) if at not in steps}

    @cached_property
    def roots(self) -> list[str]:
        return [root.name for root in unpack(layout.Roots, self.store.sections["roots"]).roots]

    def has_name(self, name: str) -> bool:
        """Say whether a rule, an entry or a lexical type has this name."""
        return self.core.type_of(name) is not None or name in self._lexical_types

    @cached_property
    def _lexical_types(self) -> frozenset[str]:
        names = list(unpack(layout.Types, self.store.sections["types"]).names)
        numbers = set(words_of(unpack(layout.Lexicon, self.store.sections["lexicon"]).types))
        return frozenset(names[number] for number in numbers)

    @cached_property
    def extractor(self) -> Extractor:
        return Extractor(self.core.phrase_rules(), self.store.facts.get("propositions"))

    @cached_property
    def editor(self) -> MrsEditor:
        own, rules = self.store.facts.get("rewriting"), self.core.phrase_rules()
        return MrsEditor(settings_of(Settings, own, "rewriting.toml", rules))

    def confidence(self, outcome: _core.Outcome) -> Confidence:
        """Return the one that was fitted to the scorer behind an outcome."""
        return self._large[1] if outcome.had_given_scores else self._confidence

    @cached_property
    def _confidence(self) -> Confidence:
        section = self.store.sections.get("weights/confidence")
        return Confidence(section and unpack(layout.Confidence, section))

    @property
    def large_scorer(self) -> "LargeScorer":
        return self._large[0]

    @cached_property
    def _large(self) -> "tuple[LargeScorer, Confidence]":
        if not self.has("large"):
            raise ModelError(
                "this model has no weights for the preset best; `headway teach` makes them"
            )
        with _extra_for_best():
            from headway.neural.large import LargeScorer
        stored = unpack(layout.LargeScorer, self.store.sections["weights/large"])
        return LargeScorer(stored), Confidence(stored.confidence)

    @cached_property
    def fluency(self) -> "Fluency":
        name = os.environ.get(LANGUAGE_MODEL_VARIABLE) or self.store.facts.get("language model")
        if not name:
            raise ModelError(
                "this model names no language model for the preset best; compile it again with "
                f"the setting generation-language-model, or name one in {LANGUAGE_MODEL_VARIABLE}"
            )
        with _extra_for_best():
            from headway.neural.fluency import Fluency
        return Fluency(name)

    @cached_property
    def tag_costs(self) -> TagCosts:
        return TagCosts(self.store.sections["weights/tags"])

    @cached_property
    def generator(self) -> "Generator":
        from headway.generation.generator import Generator

        if "generation" not in self.store.sections:
            raise ModelError(
                "this model cannot generate. If an earlier Headway compiled it, compile the "
                "grammar again; the built-in model and other acquired ones only parse"
            )
        with self.worker() as worker:
            return Generator(self.store, self.core, worker)

    def has(self, weights: str) -> bool:
        return f"weights/{weights}" in self.store.sections

    def options(
        self,
        strategy: str,
        preset: str | None = None,
        width: float | None = None,
        *,
        strict: bool = False,
        n: int = 1,
    ) -> _core.Options:
        """Return the options of a strategy, for the weights that this model has."""
        network = self.store.sections.get("weights/network")
        has = {"reranker": self.has("reranker"), "spans": bool(network and network.version > 1)}
        return strategies.options(
            strategy, preset, width, network=bool(network), **has, strict=strict, n=n
        )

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

    def worker(self) -> AbstractContextManager[_core.Worker]:
        return self.workers.lend()


# A pool of processes gets its function, and so the model, again with every task.
@lru_cache(maxsize=4)
def _load_again(origin: _Origin) -> Model:
    model = Model.open(origin.path)
    if model.store.checksum != origin.checksum:
        raise ModelError(
            "the model has changed since it was loaded", Place(origin.path or "built-in")
        )
    return model if origin.roots is None else model.with_roots(origin.roots)


def _from_bytes(facts: dict[str, Any], sections: dict[str, tuple[bytes, int]]) -> Model:
    return Model(
        Store(facts, {name: Section(as_words(data), v) for name, (data, v) in sections.items()})
    )


@contextmanager
def _extra_for_best() -> Iterator[None]:
    try:
        yield
    except ModuleNotFoundError as error:
        raise ModelError(f"the preset best needs {error.name}: pip install '.[best]'") from None
