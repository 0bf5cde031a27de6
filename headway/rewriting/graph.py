"""A copy of an MRS that can be changed, and the clauses at its top."""

import copy
import re
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

from headway.rewriting.settings import Settings
from headway.support.errors import HeadwayError

Relation = Any  # One of PyDelphin's elementary predications.


class Clause(NamedTuple):
    """A predicate, with the conjunctions, negations, adverbs and modals that lead down to it."""

    above: list[Relation]
    head: Relation


class Graph:
    def __init__(self, mrs: Any, settings: Settings) -> None:
        self.settings, self.top, self.index = settings, mrs.top, mrs.index
        self.relations: list[Relation] = copy.deepcopy(list(mrs.rels))
        self.properties = {name: dict(own) for name, own in mrs.variables.items()}
        self.holes = {constraint.hi: constraint.lo for constraint in mrs.hcons}
        self.constraints = [tuple(constraint) for constraint in mrs.icons]

    def to_mrs(self) -> Any:
        # PyDelphin is slow to import, and most programs never rewrite.
        from delphin.mrs import MRS, HCons, ICons

        used = {value for each in self.relations for value in (each.label, *each.args.values())}
        holes = (pair for pair in self.holes.items() if pair[0] in used | {self.top})
        return MRS(
            self.top,
            self.index,
            self.relations,
            [HCons.qeq(*pair) for pair in holes],
            [ICons(*own) for own in self.constraints if {own[0], own[2]} <= used],
            {name: own for name, own in self.properties.items() if name in used},
        )

    def fresh(self, sort: str) -> str:
        numbers = (int(re.sub(r"\D", "", name) or 0) for name in self.properties)
        name = f"{sort}{max(numbers, default=0) + 1}"
        self.properties[name] = {}
        return name

    def hole_over(self, label: str) -> str:
        self.holes[hole := self.fresh("h")] = label
        return hole

    def add(self, name: str, label: str, **arguments: str) -> None:
        from delphin.mrs import EP

        self.relations.append(EP(name, label, arguments))

    def remove(self, relation: Relation) -> None:
        self.relations = [each for each in self.relations if each is not relation]

    def owner(self, name: str | None) -> Relation | None:
        """Return the relation whose own variable this is."""
        return next((r for r in self.relations if r.iv == name and not r.is_quantifier()), None)

    def quantifier(self, name: str | None) -> Relation | None:
        return next((r for r in self.relations if r.iv == name and r.is_quantifier()), None)

    def find(self, at: str) -> Relation:
        """`at` is a relation's variable, its predicate, its lemma or its constant."""
        found = [r for r in self.relations if not r.is_quantifier() and at in _names(r)]
        if len(found) != 1:
            choices = ", ".join(relation.iv for relation in found)
            raise HeadwayError(
                f"{at} may be any of {choices}; name one" if found else f"the MRS has no {at}"
            )
        return found[0]

    def modifiers(self, head: Relation) -> list[Relation]:
        """Return those that share its label and modify it, or modify one that does."""
        found = [head]
        for modified in found:
            found += (
                each
                for each in self.relations
                if each.label == head.label
                and each.args.get("ARG1") == modified.iv
                and not self.is_a("conjunctions", each)
                and not any(each is other for other in found)
            )
        return found[1:]

    def is_a(self, kind: str, relation: Relation) -> bool:
        return bool(re.search(getattr(self.settings, kind), relation.predicate))

    def is_negation(self, relation: Relation) -> bool:
        return relation.predicate in (self.settings.negation, *self.settings.negative_adverbs)

    def is_tensed(self, relation: Relation) -> bool:
        tense = self.properties.get(relation.iv, {}).get(self.settings.tense)
        return tense not in (None, self.settings.untensed)

    def has_tense(self, relation: Relation) -> bool:
        """Tell whether it is past, present or future, and not just finite."""
        tense = self.properties.get(relation.iv, {}).get(self.settings.tense)
        return tense in self.settings.tenses.values()

    def aspects(self, relations: Iterable[Relation]) -> set[str]:
        """Return the properties, such as PROG, that any of some relations have."""
        pairs = (pair for each in relations for pair in self.properties.get(each.iv, {}).items())
        return {name for name, value in pairs if value == self.settings.with_aspect}

    def finite_groups(self) -> list[list[Relation]]:
        """Return each main clause's first verb, after the negations and adverbs just above it."""
        groups: dict[str, list[Relation]] = {}
        for clause in self.clauses(None):
            group: list[Relation] = []
            for relation in (*clause.above, clause.head):
                group = [] if self._joins_clauses(relation) else [*group, relation]
                if self.is_a("modals", relation):
                    break
            groups[group[-1].iv if group else ""] = group
        return list(groups.values())

    def _joins_clauses(self, relation: Relation) -> bool:
        is_subordinator = self._is_operator(relation) and len(_arguments(relation)) > 1
        return is_subordinator or self.is_a("conjunctions", relation)

    def _is_operator(self, relation: Relation) -> bool:
        """An adjective that takes a clause, as in "is likely to", has a tense of its own."""
        arguments = _arguments(relation)
        if not self.is_a("operators", relation) or any(own[0] != "h" for own in arguments):
            return False
        return len(arguments) > 1 or self.is_a("adverbs", relation) or not self.has_tense(relation)

    def clauses(self, at: str | None) -> list[Clause]:
        """Return the main clause, or each of its conjuncts. Or else return the one `at` a verb."""
        if at is None:
            found = list(self._below(self.head_of(self.top) or self.owner(self.index), []))
        else:
            head = self.find(at)
            found = [Clause(self._over(head, self.governs_a_verb), head)]
        # A phrase that stands alone has no tense, and no subject.
        if not found or not all(self._is_predicate(clause.head) for clause in found):
            raise HeadwayError("there is no clause to change")
        return found

    def _over(self, head: Relation, is_wanted: Callable[[Relation], bool]) -> list[Relation]:
        """Return the relations of some kind that lead down to one, the outermost first."""
        chain = [head]
        while outer := next(
            (
                each
                for each in filter(is_wanted, self.relations)
                if self.head_of(each.args.get("ARG1")) is chain[0]
                and not any(each is other for other in chain)
            ),
            None,
        ):
            chain.insert(0, outer)
        return chain[:-1]

    def governs_a_verb(self, relation: Relation) -> bool:
        return self.is_negation(relation) or self.is_a("modals", relation)

    def _is_predicate(self, relation: Relation) -> bool:
        is_predicate = self.is_a("verbs", relation) or "ARG1" in relation.args
        return is_predicate and relation.predicate not in self.settings.unchangeable

    def _below(self, head: Relation | None, above: list[Relation]) -> Iterator[Clause]:
        if head is None or any(head is other for other in above):
            return
        inner = self.head_of(head.args.get("ARG1"))
        if self.is_a("conjunctions", head):
            for role in ("ARG1", "ARG2"):
                conjunct = self.head_of(head.args.get(role)) or self.owner(head.args.get(role))
                # A conjunction may take the event of a verb that is under a negation.
                negations = self._over(conjunct, self.is_negation) if conjunct else []
                yield from self._below([*negations, conjunct][0], [*above, head])
        elif inner and (self._is_operator(head) or self.governs_a_verb(head)):
            yield from self._below(inner, [*above, head])
        else:
            yield Clause(above, head)

    def head_of(self, handle: str | None) -> Relation | None:
        """Of the relations with one label, return the one that the others depend on."""
        label = self.holes.get(handle, handle)
        sharing = [each for each in self.relations if each.label == label]
        conjunctions = [each for each in sharing if self.is_a("conjunctions", each)]
        joined = {value for each in conjunctions for value in _arguments(each)}
        own = {each.iv for each in sharing}

        def rank(each: Relation) -> tuple[bool, ...]:
            modifies = each.args.get("ARG1") in own and not self.is_a("conjunctions", each)
            is_scopal = str(each.args.get("ARG1")).startswith("h")
            inner = self.holes.get(each.args.get("ARG1"))
            is_joined = any(r.iv in joined for r in self.relations if r is each or r.label == inner)
            return is_joined, modifies, not (self.is_tensed(each) or is_scopal)

        return min(sharing, key=rank, default=None)

    def drop_noun(self, name: str) -> None:
        """Remove all that says what a variable is. What is said of it stays."""
        reached, kept = {self.top}, list[Relation]()
        while added := [
            each
            for each in self.relations
            if not any(each is other for other in kept)
            and each.iv != name
            and (each.predicate, each.args.get("ARG1")) != (self.settings.apposition, name)
            and {each.label, *each.args.values()} & (reached | {self.holes.get(h) for h in reached})
        ]:
            kept += added
            reached |= {value for each in added for value in (each.label, *each.args.values())}
            reached -= {name}
        self.relations = kept


def _arguments(relation: Relation) -> list[str]:
    return [value for role, value in relation.args.items() if role not in ("ARG0", "CARG")]


def _names(relation: Relation) -> tuple[str, ...]:
    name = relation.predicate
    lemma = name.split("_")[1] if name.startswith("_") else name
    return relation.iv, name, lemma, relation.carg
