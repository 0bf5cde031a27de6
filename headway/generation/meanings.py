"""Puts an MRS in the grammar's own terms for `meaning.h`."""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from headway import _core
from headway.generation.reverse_vpm import Properties, ReverseVpm
from headway.support.errors import HeadwayError


def normalized(predicate: str) -> str:
    return predicate.lower().removesuffix("_rel")


def ancestors(parents: dict[str, list[str]], name: str) -> set[str]:
    """Return the predicates above one in a SEM-I."""
    found, waiting = set[str](), [name]
    while waiting:
        new = set(parents.get(waiting.pop(), ())) - found
        found |= new
        waiting += new
    return found


class Variable(NamedTuple):
    type: int
    properties: Properties
    given: list[tuple[str, str]]  # Its properties as the input writes them.

    label: int | None  # For a hole: the label that it is qeq to.


@dataclass
class Part:
    """A relation, or an individual constraint."""

    predicate: str
    constant: str | None
    named_roles: dict[str, int]  # The number of each role's variable, with the label as LBL.
    roles: dict[int, int]  # The same by features, less those that the grammar lacks.
    constraint: int | None = None  # The type of an individual constraint.
    is_required: bool = False

    @cached_property
    def word(self) -> str | None:
        """The word that a relation names, if it names one."""
        match = re.fullmatch(r"_(.+)/[^_/]+_u_unknown|_([^_]+)_.*", self.predicate)
        return self.constant or (match and (match[1] or match[2].replace("+", " ")))


class Meaning:
    """Parts are put in an order of their own, so that nothing depends on that of the input."""

    def __init__(self, mrs: Any, core: _core.Generator, vpm: ReverseVpm, semantics: Any) -> None:
        self._core, self._numbers = core, dict[str, int]()
        if not mrs.rels:
            raise HeadwayError("the MRS has no relations")
        if (size := len(mrs.rels) + len(mrs.icons)) > _core.MAX_PARTS:
            raise HeadwayError(
                f"the MRS has {size} relations and constraints; the limit is {_core.MAX_PARTS}"
            )
        below = {qeq.hi: qeq.lo for qeq in mrs.hcons}
        self.relations = [self._relation(r, semantics.label) for r in _in_order(mrs, below)]
        self.constraints = self._constraints(mrs, semantics.icons_left, semantics.icons_right)
        self.parts = self.relations + self.constraints
        self.top = self._numbers.get(below.get(mrs.top, mrs.top))
        self.index = self._numbers.get(mrs.index)
        if len(self._numbers) > _core.MAX_VARIABLES:
            raise HeadwayError(f"the MRS has over {_core.MAX_VARIABLES} variables")

        self.sorts = [name.rstrip("0123456789") for name in self._numbers]
        self.usual_types = list(map(vpm.usual_type, self.sorts))
        self.variables = []
        # The names of properties that the grammar does not have.
        self.ignored = sorted({n for own in mrs.variables.values() for n in vpm.unknown_names(own)})
        for name, sort in zip(self._numbers, self.sorts, strict=True):
            given = tuple(mrs.variables.get(name, {}).items())
            label = self._numbers.get(below.get(name, ""))
            self.variables.append(
                Variable(
                    vpm.type_of(sort),
                    vpm.properties(sort, given),
                    [(key.upper(), value.lower()) for key, value in given],
                    label,
                )
            )

    def record(self) -> Any:
        """Return it as the core takes it. Call this once it is known which parts are required."""
        parts = [
            (p.predicate, list(p.roles.items()), p.constant, p.constraint, p.is_required)
            for p in self.parts
        ]
        kept = {v for part in self.relations if part.is_required for v in part.roles.values()}
        return self.variables, parts, *(v if v in kept else None for v in (self.top, self.index))

    def _relation(self, relation: Any, label: int | None) -> Part:
        arguments = {role.upper(): name for role, name in sorted(relation.args.items())}
        constant = arguments.pop("CARG", None)
        named = {
            role: self._numbers.setdefault(name, len(self._numbers))
            for role, name in {"LBL": relation.label, **arguments}.items()
        }
        features = {
            role: label if role == "LBL" else self._core.find_feature(role) for role in named
        }
        roles = {feature: named[role] for role, feature in features.items() if feature is not None}
        return Part(normalized(relation.predicate), constant, named, roles)

    def _constraints(self, mrs: Any, left: int | None, right: int | None) -> list[Part]:
        """A variable that is in no relation may be any, so its role is left out."""
        if left is None or right is None:
            return []
        numbers = self._numbers
        known = {
            (numbers.get(c.left, -1), numbers.get(c.right, -1), c.relation.lower())
            for c in mrs.icons
        }
        found = []
        for a, b, name in sorted(known):
            if roles := {
                role: variable for role, variable in ((left, a), (right, b)) if variable >= 0
            }:
                found.append(Part(name, None, {}, roles, self._core.find_type(name) or 0))
        return found


def _in_order(mrs: Any, below: dict[str, str]) -> list[Any]:
    """Sort relations by what they are and by what surrounds them, as in colour refinement."""

    def links(relation: Any) -> list[tuple[str, str]]:
        pairs = [("LBL", relation.label), *sorted(relation.args.items())]
        return [(role, below.get(name, name)) for role, name in pairs if role != "CARG"]

    def ranks(keys: list[Any]) -> list[int]:
        order = {key: rank for rank, key in enumerate(sorted(set(keys)))}
        return [order[key] for key in keys]

    linked = list(map(links, mrs.rels))
    colours = ranks(
        [
            (r.predicate, r.carg or "", *sorted(mrs.variables.get(r.iv, {}).items()))
            for r in mrs.rels
        ]
    )
    while len(set(colours)) < len(colours):
        users: dict[str, list[tuple[int, str]]] = {}
        for colour, own in zip(colours, linked, strict=True):
            for role, name in own:
                users.setdefault(name, []).append((colour, role))
        finer = ranks(
            [
                (colour, *((role, *sorted(users[name])) for role, name in own))
                for colour, own in zip(colours, linked, strict=True)
            ]
        )
        if finer == colours:
            break
        colours = finer
    return [mrs.rels[at] for at in sorted(range(len(colours)), key=colours.__getitem__)]
