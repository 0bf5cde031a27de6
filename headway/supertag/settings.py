"""Compiles the settings of the rule costs."""

from headway.grammar.expansion import Expansion
from headway.grammar.rules import Rule
from headway.store import layout
from headway.store.file import Sections
from headway.store.packing import as_sections
from headway.support.errors import GrammarError


def cost_sections(grammar: Expansion, rules: list[Rule]) -> Sections:
    numbers = {rule.definition.name: number for number, rule in enumerate(rules)}
    twins = grammar.config.value("twin-rules").lower().split()
    if len(twins) % 2 or not numbers.keys() >= set(twins):
        raise GrammarError("twin-rules takes pairs of rules", grammar.config.place("twin-rules"))
    return as_sections(layout.TwinRules(rules=[numbers[name] for name in twins]))
