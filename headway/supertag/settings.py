"""Compiles the settings of the rule costs."""

from headway.errors import GrammarError
from headway.grammar.expansion import Expansion
from headway.grammar.packing import Sections, pack
from headway.grammar.rules import Rule


def cost_sections(grammar: Expansion, rules: list[Rule]) -> Sections:
    numbers = {rule.definition.name: number for number, rule in enumerate(rules)}
    twins = grammar.config.value("twin-rules").lower().split()
    if len(twins) % 2 or not numbers.keys() >= set(twins):
        raise GrammarError("twin-rules takes pairs of rules", grammar.config.place("twin-rules"))
    return {"twin-rules": pack([numbers[name] for name in twins])}
