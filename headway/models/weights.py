"""Chooses the weights that a compiled grammar gets.

Weights are keyed by the names of rules, types and words. So those of one grammar serve any other
that has mostly the same names, such as another release of it, or a variant with more rules.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from headway.grammar.tdl.config import Config, read_config
from headway.grammar.tdl.source import Source
from headway.grammar.tdl.syntax import Avm
from headway.store import layout
from headway.store.file import Sections, Store
from headway.store.packing import unpack
from headway.support.artifacts import artifacts
from headway.support.errors import ModelError, Place
from headway.support.files import StrPath

# Shipped weights are attached unasked if the grammar has this share of the rules that they know.
_LEAST_SHARE = 0.6


class Weights(NamedTuple):
    name: str
    sections: Sections
    settings: Config | None  # Those that ship with them.

    def rules(self) -> set[str]:
        """Return the phrase rules that they were trained with."""
        section = self.sections.get("weights/rules")
        return set(unpack(layout.RuleWeights, section).rules) - {""} if section else set()

    def describe(self, source: Source) -> str:
        own, known = source.definitions["rule"].keys(), self.rules()
        return (
            f"those of {self.name}; the grammar has {len(known & own):,} of their {len(known):,} "
            f"phrase rules, and {len(own - known):,} that they have not seen"
        )


def open_weights(name: StrPath) -> Weights | None:
    """Return the weights of a model file, shipped ones such as "erg", or none for "none"."""
    if not Path(name).is_file():
        if name == "none":
            return None
        for folder in _shipped_folders():
            if name in (folder.name, folder.name.partition("-")[0]):
                return _open_shipped(folder)
    store = Store.open(name)
    if not (sections := store.weights()):
        raise ModelError("this model has no weights; train it with `headway train`", Place(name))
    trained_for = store.facts.get("grammar")
    settings = (read_config(folder / "settings.tdl") for folder in _shipped_folders())
    fitting = (found for found in settings if found.value("grammar-version") == trained_for)
    return Weights(str(name), sections, next(fitting, None))


def shipped_weights(source: Source) -> Weights | None:
    """Return the shipped weights that fit a grammar, if there are any."""
    own = source.definitions["rule"].keys()
    for folder in _shipped_folders():
        # Unpacking the weights takes a while, so first see whether the commonest rules are there.
        telltale = read_config(folder / "settings.tdl").values("telltale-rules")
        if not own.isdisjoint(telltale):
            weights = _open_shipped(folder)
            if len(weights.rules() & own) >= _LEAST_SHARE * len(weights.rules()):
                return weights
    return None


def add_settings(config: Config, settings: Config, source: Source) -> None:
    """Add the settings that the configuration lacks, less what this grammar cannot take."""
    terms = (term for t in source.types.values() for part in t.parts for term in part)
    features = {feature for term in terms if isinstance(term, Avm) for feature in term}
    for key in (key for key in settings if key not in config):
        values = settings.values(key)
        if key == "cfg-restrictor":
            values = [name for name in values if name in features]
        elif key in ("rule-heads", "dm-settings"):
            values = [name for name in values if (config.path.parent / name).is_file()]
        elif key.endswith("text-rules"):
            values = [str(path.resolve()) for path in settings.files(key)]
        config.set(key, values)


def shipped_for(version: str) -> Path | None:
    """Return the folder of settings and weights for a version of a grammar, if there is one."""
    for path in sorted(artifacts().glob("*/settings.tdl")):
        if read_config(path).value("grammar-version") == version:
            return path.parent
    return None


def _shipped_folders() -> Iterator[Path]:
    """Yield the newest release of a grammar first."""
    return (path.parent for path in sorted(artifacts().glob("*/weights.hw"), reverse=True))


def _open_shipped(folder: Path) -> Weights:
    settings = read_config(folder / "settings.tdl")
    parts = (Store.open(path).sections for path in sorted(folder.glob("*.hw")))
    sections = {name: section for part in parts for name, section in part.items()}
    return Weights(settings.value("grammar-version"), sections, settings)
