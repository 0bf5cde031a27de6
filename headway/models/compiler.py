"""Compiles a grammar into a model."""

import gc
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from headway.approx.closure import CfgSize, approximate
from headway.approx.restrictor import restrictor_sections
from headway.generation.compile import generation_sections
from headway.grammar.definitions import definition_sections
from headway.grammar.labels import label_sections
from headway.grammar.rules import expand_grammar, rule_sections
from headway.grammar.tdl.config import Config, read_config
from headway.grammar.tdl.source import read_grammar
from headway.guide.settings import guide_sections
from headway.lexical.compile import lexical_sections
from headway.lexical.regex import Regexes
from headway.models.checks import check_config
from headway.models.common_productions import with_common_productions
from headway.models.weights import add_settings, open_weights, shipped_weights
from headway.propositions.settings import Settings as PropositionSettings
from headway.rewriting.settings import Settings as RewritingSettings
from headway.semantics.settings import semantic_sections
from headway.store.file import Store
from headway.store.packing import as_sections
from headway.supertag.settings import cost_sections
from headway.support.files import StrPath
from headway.support.progress import Progress
from headway.support.settings_files import read_settings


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
def compile_grammar(
    given: Path | Config,
    progress: Progress,
    encoding: str | None = None,
    weights: StrPath | None = None,
    skips_bad_entries: bool = False,
) -> Store:
    """Compile a grammar. `weights` is as for `headway.compile`.

    A grammar's writer is better served by an error for a bad entry, and its user by a warning.
    """
    config = given if isinstance(given, Config) else read_config(given, encoding)
    config.faults.skips_bad_entries = skips_bad_entries
    check_config(config)
    version, chosen = _version(config), open_weights(weights) if weights else None

    with progress.stage("Reading TDL") as stage:
        source = read_grammar(config)
        stage.say(f"{sum(map(len, source.definitions.values())):,} definitions")
    chosen = chosen if weights else shipped_weights(source)
    if chosen and chosen.settings:
        add_settings(config, chosen.settings, source)
    if config.enabled("english-pos-tagger") and not chosen:
        message = "Headway has no POS tagger for this grammar, so unknown words may get no entry"
        config.faults.warn(
            "ignored", f"{message}; try --weights erg", config.place("english-pos-tagger")
        )

    with progress.stage("Expanding types") as stage:
        grammar, rules = expand_grammar(config, source)
        added = len(grammar.hierarchy) - len(source.types.keys() | {grammar.hierarchy.names[0]})
        stage.say(f"{len(grammar.hierarchy):,} types, {added:,} of them greatest lower bounds")
    with progress.stage("Expanding rules and lexicon") as stage:
        sections = dict(grammar.sections)
        for compile_part in (rule_sections, restrictor_sections, cost_sections):
            with config.faults:
                sections |= compile_part(grammar, rules)
        for compile_setting in (semantic_sections, guide_sections, label_sections):
            with config.faults:
                sections |= compile_setting(grammar)
        regexes = Regexes()
        with config.faults:
            sections |= lexical_sections(grammar, rules, regexes)
        config.faults.raise_any()
        sections |= generation_sections(grammar, rules, regexes, sections)
        sections |= as_sections(regexes.characters()) | definition_sections(source, config)
        stage.say(f"{len(rules):,} rules, {len(grammar.instances['lex-entry']):,} entries")
    with progress.stage("Approximating by a CFG") as stage:
        cfg, size = approximate(config, sections, lambda size: stage.say(str(size)))
        facts = {
            "kind": "model",
            "grammar": version,
            "cfg": vars(size),
            "composes accents": source.composes_accents,
        }
        if "semantic-interface-2016" not in config:
            facts["spells predicates out"] = True
        if glosses := config.values("feature-glosses"):
            facts["glosses"] = dict(gloss.partition(" ")[::2] for gloss in glosses)
        if language_model := config.value("generation-language-model"):
            facts["language model"] = language_model
        if avoided := config.patterns("generation-avoided-wordings"):
            facts["avoided wordings"] = avoided
        if examples := config.values("example-sentences"):
            facts["examples"] = examples
        if named := config.file("dm-settings"):
            facts["dm"] = config.source(named, config.place("dm-settings"))[0]
        if named := config.file("proposition-settings"):
            facts["propositions"] = read_settings(named, PropositionSettings)
        if named := config.file("rewriting-settings"):
            facts["rewriting"] = read_settings(named, RewritingSettings)
        store = Store(facts, sections | cfg | (chosen.sections if chosen else {}))
        store = with_common_productions(store)
        size = CfgSize(**store.facts["cfg"])
        stage.say(f"{size}; {'closed' if size.closed else 'not closed, finishes on demand'}")
    progress.note(f"Weights: {chosen.describe(source) if chosen else 'none, so unranked'}")
    return store


def _version(config: Config) -> str:
    path = config.file("version")
    text = config.source(path)[0] if path and path.is_file() else ""
    match = re.search(r'\*grammar-version\*\s+"([^"]*)"', text)
    return match[1] if match else ""
