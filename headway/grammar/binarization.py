"""Turns each rule of three or more daughters into a chain of binary rules.

The parsers all work with binary rules. A rule with the daughters a, b and c becomes two: the first
joins a and b into a partial phrase, and the second joins that with c. A partial phrase holds the
whole rule as far as it is instantiated, so nothing is lost between the steps. Derivations leave the
partial phrases out, and show the grammar's own rule.
"""

from typing import NamedTuple

from headway.grammar.tdl.syntax import Avm, Definition, Tag, Term, TypeName

# No grammar can use these names, since they have spaces.
RULE, EARLIER = "WHOLE RULE", "EARLIER DAUGHTERS"
_PARTIAL = "partial phrase"


class Step(NamedTuple):
    """One binary rule of a chain. Its paths start at the top of its structure."""

    definition: Definition
    slots: tuple[list[str], list[str]]
    mother: list[str]


def step_name(rule: str, daughters: int) -> str:
    """Name the step that takes a rule's first daughters, and the type of what it builds."""
    return f"{rule} up to daughter {daughters}"


def added_types(rule: Definition, arity: int) -> list[Definition]:
    """Return a type for each step's structure, and their common supertype."""
    common = Definition(_PARTIAL, rule.place, [[Avm({RULE: [], EARLIER: []})]])
    names = (step_name(rule.name, count) for count in range(2, arity + 1))
    return [common, *(Definition(name, rule.place, [[TypeName(_PARTIAL)]]) for name in names)]


def steps(rule: Definition, arity: int) -> list[Step]:
    """Return the steps in order. Only the last has the rule's own name, and builds its mother."""

    def daughter(number: int) -> list[str]:
        return [RULE, "ARGS", *["REST"] * number, "FIRST"]

    found = []
    for count in range(2, arity + 1):
        own: list[Term] = [TypeName(step_name(rule.name, count))]
        if count > 2:
            earlier: list[Term] = [
                TypeName(step_name(rule.name, count - 1)),
                Avm({RULE: [Tag("r")]}),
            ]
            own.append(Avm({RULE: [Tag("r")], EARLIER: earlier}))
        parts = [own]
        parts += [[Avm({RULE: part})] for part in rule.parts]
        is_last = count == arity
        definition = Definition(
            rule.name if is_last else step_name(rule.name, count), rule.place, parts
        )
        left = [EARLIER] if count > 2 else daughter(0)
        found.append(Step(definition, (left, daughter(count - 1)), [RULE] if is_last else []))
    return found
