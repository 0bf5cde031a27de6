"""Compiles the settings of the rule costs."""

import re
from array import array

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
    sections = as_sections(layout.TwinRules(rules=[numbers[name] for name in twins]))
    if costs := _override_costs(grammar):
        values = array("f", costs.values()).tobytes()
        sections |= as_sections(layout.OverrideCosts(features=list(costs), costs=values))
    return sections


def _override_costs(grammar: Expansion) -> dict[int, float]:
    """Read strings such as "0.1 CASE PNG". A feature that the grammar lacks is passed over."""
    costs: dict[int, float] = {}
    for group in grammar.config.values("override-costs"):
        cost, *features = group.upper().split() or [""]
        if not re.fullmatch(r"\d{1,3}(\.\d+)?", cost):
            message = 'override-costs takes a cost and its features in quotes, such as "0.1 CASE"'
            raise GrammarError(message, grammar.config.place("override-costs"))
        costs |= {grammar.features[f]: float(cost) for f in features if f in grammar.features}
    return costs
