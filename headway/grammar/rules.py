"""Compiles rules and roots, and reads the quick check."""

import re
from dataclasses import dataclass

from headway.grammar.expansion import Expansion
from headway.grammar.roots import choose_roots
from headway.grammar.source import Definition
from headway.store import layout
from headway.store.file import Sections
from headway.store.packing import as_sections, pack
from headway.support.errors import GrammarError

_MAX_RULES = 2000
_MAX_QUICK_CHECKS = 1000


@dataclass(frozen=True)
class Rule:
    definition: Definition
    graph: bytes
    daughters: list[list[int]]
    lexical: bool


def expand_rules(grammar: Expansion) -> list[Rule]:
    args = grammar.path(["ARGS"])
    rules: list[Rule] = []
    for status in ("rule", "lex-rule"):
        for instance in grammar.instances[status]:
            definition, graph = instance.definition, grammar.expand(instance)
            daughters = grammar.member_paths(graph, args) if args else []
            lexical = status == "lex-rule" or definition.affix is not None
            if not 1 <= len(daughters) <= (1 if lexical else 2):
                allowed = "a lexical rule takes one" if lexical else "a rule takes one or two"
                message = f"{definition.name} has {len(daughters)} daughters in ARGS; {allowed}"
                raise GrammarError(message, definition.place)
            if len(rules) == _MAX_RULES:
                raise GrammarError(f"the grammar has over {_MAX_RULES} rules", definition.place)
            rules.append(Rule(definition, graph, daughters, lexical))
    return rules


def rule_sections(grammar: Expansion, rules: list[Rule]) -> Sections:
    grammar.config.required("parsing-roots")
    spanning = {name.lower() for name in grammar.config.values("spanning-only-rules")}
    listed_heads = _listed_heads(grammar)
    records = []
    for rule in rules:
        name, arity = rule.definition.name, len(rule.daughters)
        head = min(listed_heads.get(name, _marked_head(grammar, rule)), arity - 1)
        records.append(
            layout.Rule(
                name=name,
                graph=rule.graph,
                arity=arity,
                head=head,
                is_lexical=rule.lexical,
                changes_spelling=rule.definition.affix is not None,
                is_spanning_only=name in spanning,
            )
        )
    # Any plain instance may be asked for as a root at run time.
    labels = {label.definition.name for label in grammar.instances["label"]}
    chosen = grammar.instances["parsing-roots"]
    roots = {
        r.definition.name: grammar.expand(r)
        for r in chosen + grammar.instances["instance"]
        if r.definition.name not in labels
    }
    offered = {
        f"root/{name}": pack(layout.OfferedRoot(graph=graph)) for name, graph in roots.items()
    }
    deleted = grammar.setting_features("deleted-daughters", "ARGS")
    return {
        **as_sections(
            layout.Rules(
                rules=records, args=grammar.features.get("ARGS"), deleted_daughters=deleted
            ),
            layout.QuickCheck(paths=list(_quick_check_paths(grammar))),
        ),
        "roots": choose_roots(offered, [root.definition.name for root in chosen]),
        **offered,
    }


def _marked_head(grammar: Expansion, rule: Rule) -> int:
    """Return the daughter that a head feature points to, or else the first."""
    for feature in grammar.setting_features("head-daughter-features", "HEAD-DTR HD-DTR"):
        for number, path in enumerate(rule.daughters):
            if grammar.core.shares(rule.graph, [feature], path):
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


def _quick_check_paths(grammar: Expansion) -> list[list[int]]:
    """Read ACE's quick-check code. It only saves time, so a stale or absent file does no harm."""
    file = grammar.config.file("quickcheck-code")
    text = grammar.config.source(file)[0] if file and file.is_file() else ""
    stack: list[str] = []
    ranked = {}
    for feature, rank in re.findall(r"PUSH\(([^)]+)\)|REC\((\d+)\)|\bPOP\b", text):
        if feature:
            stack.append(feature)
        elif rank:
            ranked[int(rank)] = grammar.path(stack)
        elif stack:
            stack.pop()
    return [path for _, path in sorted(ranked.items()) if path is not None][:_MAX_QUICK_CHECKS]
