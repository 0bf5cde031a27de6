"""Writes CCG categories and rule instances as TDL, for the types of `artifacts/ccg/`."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from headway.acquisition.lexicalized import ROLES, relation
from headway.formalisms.categories import (
    CONJ,
    PUNCTUATION,
    Category,
    Functor,
    target,
    to_name,
)
from headway.formalisms.combinators import OWN, Marked, Rule, lexical, pattern, slots
from headway.formalisms.derivations import template_name, template_stem
from headway.training.samples import Sample

# An instance seen once is mostly a fault of conversion. The engine takes up to 2,000 rules.
_RULE_USES, _MAX_RULES = 2, 2000
# The kinds of rule that do more than share hooks.
_KINDS = ("adjunct", "conjunction", "listing", "coordination")


class Lexical(NamedTuple):
    category: Category
    is_empty: bool

    @property
    def name(self) -> str:
        return template_name(to_name(self.category), self.is_empty)

    def tdl(self) -> str:
        marked = lexical(self.category)
        arguments = slots(self.category, marked)
        if self.is_empty or self.category in PUNCTUATION:
            kind, parts = "empty-word", list[str]()
            marked = marked.renamed(OWN, self._passed_on(marked))
        elif self.category == CONJ:
            kind, parts = "conjunction-word", []
        else:
            roles = {ROLES[n - 1]: v for n, v in arguments if n <= len(ROLES)}
            values = {role: f"#v{v}-index" for role, v in roles.items()}
            kind, parts = "content-word", [relation(to_name(self.category), values)]
            for v in sorted(set(roles.values())):
                parts.append(f"{_hook(_path(marked, v))}.ARG0 #v{v}-index")
        (sign,) = _signs([self.category], [marked])
        return f"{self.name} := {kind} &\n  [ " + ",\n    ".join([sign, *parts]) + " ].\n"

    def _passed_on(self, marked: Marked) -> int:
        """In the MRS, an empty word stands for its clause, or else for its nearest argument."""
        arguments, rest = [], self.category
        while isinstance(rest, Functor):
            arguments.append((target(rest.argument).name != "S", marked.parts[1].variable))
            rest, marked = rest.result, marked.parts[0]
        return min(arguments, key=lambda pair: pair[0], default=(False, OWN))[1]


def _places(marked: Marked, path: tuple[str, ...] = ()) -> Iterable[tuple[tuple[str, ...], int]]:
    yield path, marked.variable
    for feature, part in zip(("RES", "ARG"), marked.parts, strict=False):
        yield from _places(part, (*path, feature))


def _hook(path: tuple[str, ...]) -> str:
    return ".".join(["SEM", *path, "HOOK"])


def _path(marked: Marked, variable: int) -> tuple[str, ...]:
    return next(path for path, found in _places(marked) if found == variable)


def _signs(categories: Iterable[Category], marks: list[Marked]) -> list[str]:
    """Describe each sign, with a coreference for each variable that is met twice."""
    uses = Counter(variable for marked in marks for _, variable in _places(marked))
    return [
        ", ".join(
            [f"CAT cat_{to_name(own)}"]
            + [f"{_hook(path)} #v{v}" for path, v in _places(marked) if uses[v] > 1]
        )
        for own, marked in zip(categories, marks, strict=True)
    ]


def _rule(name: str) -> str:
    rule = Rule.named(name)
    kind, mother, daughters = pattern(rule)
    top, *below = _signs([rule.mother, *rule.daughters], [mother, *daughters])
    shape = "unary" if len(below) == 1 else ("initial", "final")[rule.head]
    members = ",\n           ".join(f"[ {sign} ]" for sign in below)
    parent = f"{kind if kind in _KINDS else 'simple'}-{shape}"
    return f"{name} := {parent} &\n  [ {top},\n    ARGS < {members} > ].\n"


def root(sample: Sample) -> str:
    top = sample.nodes[-1]
    return to_name(Rule.named(top.name).mother) if top.daughters else template_stem(top.name)


def rules(samples: Iterable[Sample]) -> dict[str, str]:
    """The grammar is the rule instances that were seen (Zhang and Clark 2011, section 2)."""
    uses = Counter(node.name for sample in samples for node in sample.nodes if node.daughters)
    common = sorted(name for name, count in uses.most_common(_MAX_RULES) if count >= _RULE_USES)
    return {"rules.tdl": "".join(map(_rule, common))}
