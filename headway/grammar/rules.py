"""Compiles rules and roots."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from headway.grammar import binarization
from headway.grammar.expansion import Expansion
from headway.grammar.quick_check import quick_check_paths
from headway.grammar.roots import choose_roots
from headway.grammar.tdl.config import Config
from headway.grammar.tdl.source import Source
from headway.grammar.tdl.syntax import Definition
from headway.store import layout
from headway.store.file import Sections
from headway.store.packing import as_sections, pack
from headway.support.errors import GrammarError

_MAX_RULES = 2000


@dataclass(frozen=True)
class Rule:
    definition: Definition
    graph: bytes
    daughters: list[list[int]]  # Their paths.
    lexical: bool
    head: int = 0
    # For a step of a longer rule; see `binarization.py`.
    is_step: bool = False
    mother: Sequence[int] = ()
    continues: int | None = None  # The step whose partial phrase is its left daughter.


def expand_grammar(config: Config, source: Source) -> tuple[Expansion, list[Rule]]:
    """Expand the types and the rules. Every rule that comes back has one or two daughters."""
    grammar = Expansion(config, source)
    rules = _expand_rules(grammar)
    if long_rules := [rule for rule in rules if len(rule.daughters) > 2]:
        # Only expansion shows how many daughters a rule has, and their steps need more types.
        for rule in long_rules:
            arity = len(rule.daughters)
            source.types.update(
                (t.name, t) for t in binarization.added_types(rule.definition, arity)
            )
            for step in binarization.steps(rule.definition, arity):
                source.definitions["rule-step"][step.definition.name] = step.definition
        grammar = Expansion(config, source)
        rules = _binarized(grammar, _expand_rules(grammar))
    if len(rules) > _MAX_RULES:
        place = rules[_MAX_RULES].definition.place
        raise GrammarError(f"the grammar has over {_MAX_RULES} rules", place)
    return grammar, rules


def _expand_rules(grammar: Expansion) -> list[Rule]:
    args, listed_heads = grammar.path(["ARGS"]), _listed_heads(grammar)
    rules: list[Rule] = []
    for status in ("rule", "lex-rule"):
        for instance in grammar.instances[status]:
            with grammar.faults:
                definition, graph = instance.definition, grammar.expand(instance)
                daughters = grammar.member_paths(graph, args) if args else []
                lexical = status == "lex-rule" or definition.affix is not None
                if not daughters or (lexical and len(daughters) > 1):
                    allowed = "a lexical rule takes one" if lexical else "a rule takes one or more"
                    message = f"{definition.name} has {len(daughters)} daughters in ARGS; {allowed}"
                    raise GrammarError(message, definition.place)
                head = listed_heads.get(definition.name, _marked_head(grammar, graph, daughters))
                rules.append(
                    Rule(definition, graph, daughters, lexical, min(head, len(daughters) - 1))
                )
    return rules


def _binarized(grammar: Expansion, rules: list[Rule]) -> list[Rule]:
    described = {step.definition.name: step for step in grammar.instances["rule-step"]}
    found: list[Rule] = []
    for rule in rules:
        if len(rule.daughters) <= 2:
            found.append(rule)
            continue
        for number, step in enumerate(binarization.steps(rule.definition, len(rule.daughters))):
            left, right, mother = (grammar.path(path) or [] for path in (*step.slots, step.mother))
            graph = grammar.expand(described[step.definition.name])
            # Until the head daughter is reached, the newest daughter stands in for it.
            head, continues = int(number < rule.head), len(found) - 1 if number else None
            found.append(
                Rule(step.definition, graph, [left, right], False, head, True, mother, continues)
            )
    return found


def rule_sections(grammar: Expansion, rules: list[Rule]) -> Sections:
    spanning = {name.lower() for name in grammar.config.values("spanning-only-rules")}
    records = [
        layout.Rule(
            name=rule.definition.name,
            graph=rule.graph,
            arity=len(rule.daughters),
            head=rule.head,
            is_lexical=rule.lexical,
            changes_spelling=rule.definition.affix is not None,
            is_spanning_only=rule.definition.name in spanning,
            slots=list(rule.daughters) if rule.is_step else [],
            mother=rule.mother,
            continues=rule.continues,
        )
        for rule in rules
    ]
    # Any plain instance may be asked for as a root at run time.
    labels = {label.definition.name for label in grammar.instances["label"]}
    chosen = grammar.instances["parsing-roots"]
    roots = {
        r.definition.name: grammar.expand(r) for r in chosen if r.definition.name not in labels
    }
    for spare in grammar.instances["instance"]:
        name = spare.definition.name
        is_new = name not in labels and name not in roots
        if is_new and (graph := grammar.expand_spare(replace(spare, is_root=True))):
            roots[name] = graph
    offered = {
        f"root/{name}": pack(layout.OfferedRoot(graph=graph)) for name, graph in roots.items()
    }
    deleted = grammar.setting_features("deleted-daughters", "ARGS")
    deleted += grammar.path([binarization.EARLIER]) or []
    return {
        **as_sections(
            layout.Rules(
                rules=records, args=grammar.features.get("ARGS"), deleted_daughters=deleted
            ),
            layout.QuickCheck(paths=list(quick_check_paths(grammar))),
        ),
        "roots": choose_roots(offered, [root.definition.name for root in chosen]),
        **offered,
    }


def _marked_head(grammar: Expansion, graph: bytes, daughters: list[list[int]]) -> int:
    """Return the daughter that a head feature points to, or else the first."""
    for feature in grammar.setting_features("head-daughter-features", "HEAD-DTR HD-DTR"):
        for number, path in enumerate(daughters):
            if grammar.core.shares(graph, [feature], path):
                return number
    return 0


def _listed_heads(grammar: Expansion) -> dict[str, int]:
    """Read lines of a rule's name, its number of daughters, and its head counted from 0."""
    heads = {}
    for line, place in grammar.config.listed_lines("rule-heads"):
        if match := re.fullmatch(r"\s*(\S+)\s+\d+\s+(\d{1,3})\s*", line):
            heads[match[1].lower()] = int(match[2])
        elif not line.startswith(";"):
            raise GrammarError("expected: rule, arity, head", place)
    return heads
