"""Compiles a grammar into a model."""

import gc
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from headway.approx.closure import approximate
from headway.approx.restrictor import restrictor_sections
from headway.grammar.config import Config, read_config
from headway.grammar.expansion import Expansion
from headway.grammar.labels import label_sections
from headway.grammar.rules import expand_rules, rule_sections
from headway.grammar.source import read_grammar
from headway.guide.settings import guide_sections
from headway.lexical.compile import lexical_sections
from headway.models.artifacts import shipped_for
from headway.semantics.settings import semantic_sections
from headway.store.file import Sections, Store
from headway.supertag.settings import cost_sections
from headway.support.progress import Progress


@contextmanager
def _without_collection() -> Iterator[None]:
    """Compiling makes millions of objects that all stay in use. Scanning them doubles its time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@_without_collection()
def compile_grammar(path: Path, progress: Progress, encoding: str | None = None) -> Store:
    config = read_config(path, encoding)
    version = _version(config)
    weights = _add_shipped(config, version)
    with progress.stage("Reading TDL") as stage:
        source = read_grammar(config)
        stage.say(f"{sum(map(len, source.definitions.values())):,} definitions")
    with progress.stage("Expanding types") as stage:
        grammar = Expansion(config, source)
        added = len(grammar.hierarchy) - len(source.types.keys() | {grammar.hierarchy.names[0]})
        stage.say(f"{len(grammar.hierarchy):,} types, {added:,} of them greatest lower bounds")
    with progress.stage("Expanding rules and lexicon") as stage:
        rules = expand_rules(grammar)
        sections: Sections = {
            **grammar.sections,
            **rule_sections(grammar, rules),
            **semantic_sections(grammar),
            **lexical_sections(grammar, rules),
            **restrictor_sections(grammar, rules),
            **cost_sections(grammar, rules),
            **guide_sections(grammar),
            **label_sections(grammar),
        }
        stage.say(f"{len(rules):,} rules, {len(grammar.instances['lex-entry']):,} entries")
    with progress.stage("Approximating by a CFG") as stage:
        cfg, size = approximate(config, sections, lambda size: stage.say(str(size)))
        stage.say(f"{size}; {'closed' if size.closed else 'not closed, finishes on demand'}")
    progress.note(f"Weights: {'those shipped for ' + version if weights else 'none, so unranked'}")
    facts = {
        "kind": "model",
        "grammar": version,
        "cfg": vars(size),
        "composes accents": source.composes_accents,
    }
    return Store(facts, sections | cfg | weights)


def _version(config: Config) -> str:
    path = config.file("version")
    text = config.source(path)[0] if path and path.is_file() else ""
    match = re.search(r'\*grammar-version\*\s+"([^"]*)"', text)
    return match[1] if match else ""


def _add_shipped(config: Config, version: str) -> Sections:
    """Add the settings that ship for this version of the grammar, and return its weights."""
    if not (folder := shipped_for(version)):
        return {}
    config.add_defaults(read_config(folder / "settings.tdl"))
    weights = folder / "weights.hw"
    return Store.open(weights).sections if weights.is_file() else {}
