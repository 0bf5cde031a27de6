"""Compiles rules and roots, and reads the quick check."""

import re
from dataclasses import dataclass

from headway.errors import GrammarError, Place
from headway.files import read_source
from headway.grammar.expansion import Expansion
from headway.grammar.packing import Sections, pack
from headway.grammar.source import Definition


@dataclass(frozen=True)
class Rule:
    definition: Definition
    graph: bytes
    daughters: list[list[int]]
    lexical: bool


def expand_rules(grammar: Expansion) -> list[Rule]:
    args = grammar.path(["ARGS"])
    rules = []
    for status in ("rule", "lex-rule"):
        for instance in grammar.instances[status]:
            definition, graph = instance.definition, grammar.expand(instance)
            daughters = grammar.member_paths(graph, args) if args else []
            lexical = status == "lex-rule" or definition.affix is not None
            if not 1 <= len(daughters) <= (1 if lexical else 2):
                allowed = "a lexical rule takes one" if lexical else "a rule takes one or two"
                message = f"{definition.name} has {len(daughters)} daughters in ARGS; {allowed}"
                raise GrammarError(message, definition.place)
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
        spelling = rule.definition.affix is not None
        records.append((name, rule.graph, arity, head, rule.lexical, spelling, name in spanning))
    roots = [(r.definition.name, grammar.expand(r)) for r in grammar.instances["parsing-roots"]]
    deleted = grammar.setting_features("deleted-daughters", "ARGS")
    return {
        "rules": pack(records, roots, grammar.features.get("ARGS"), deleted),
        "quick-check": pack(_quick_check_paths(grammar)),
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
    for path in grammar.config.files("rule-heads"):
        text, _ = read_source(path, grammar.config.place("rule-heads"))
        for number, line in enumerate(text.split("\n"), 1):
            if match := re.fullmatch(r"\s*(\S+)\s+\d+\s+(\d+)\s*", line):
                heads[match[1].lower()] = int(match[2])
            elif line.strip() and not line.startswith(";"):
                raise GrammarError("expected: rule, arity, head", Place(path, number))
    return heads


def _quick_check_paths(grammar: Expansion) -> list[list[int]]:
    """Read ACE's quick-check code. It only saves time, so a stale or absent file does no harm."""
    file = grammar.config.file("quickcheck-code")
    text = read_source(file)[0] if file and file.is_file() else ""
    stack: list[str] = []
    ranked = {}
    for feature, rank in re.findall(r"PUSH\(([^)]+)\)|REC\((\d+)\)|\bPOP\b", text):
        if feature:
            stack.append(feature)
        elif rank:
            ranked[int(rank)] = grammar.path(stack)
        elif stack:
            stack.pop()
    return [path for _, path in sorted(ranked.items()) if path is not None]
