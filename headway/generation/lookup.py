"""Finds the entries and the rules that may express each part of a meaning."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache, lru_cache, partial
from typing import NamedTuple

from headway import _core
from headway.generation.meanings import Meaning, Part, ancestors, normalized
from headway.generation.spelling import Speller, capitalized
from headway.generation.triggers import Triggers
from headway.store import layout
from headway.store.file import as_words

# A word with no meaning that costs less than this is kept spare, whatever the trigger rules say.
_SPARE = 12.0
_MOST_SEEDS = 20_000

_Narrowed = tuple[int, int | None, str | None]  # A part, and a type or a string for its predicate.
_Narrow = Callable[[int | None, str, str, bool], tuple[int | None, str | None] | None]
_Bound = dict[int, int]  # The input's variable for each of a sign's own.


class Seed(NamedTuple):
    """All but the last field are as in `meaning.h`."""

    is_rule: bool
    id: int
    relations: list[_Narrowed]
    constraints: list[int | None]
    blocked: list[int]
    initial: int
    is_spare: bool
    is_ignored: bool
    is_generic: bool
    is_favoured: bool
    words: list[str]


_Roles = tuple[tuple[int, int], ...]  # Features, each with a variable of the sign's own.
_Alignment = tuple[list[_Narrowed], list[int | None]]  # Of its relations, and of its constraints.


class _Relation(NamedTuple):
    type: int | None  # Of its predicate, unless that is a string.
    predicate: str
    has_constant: bool
    constant: str  # Empty if it may be any.
    roles: _Roles


@dataclass(frozen=True, eq=False)
class _Semantics:
    """What a sign adds to an MRS. Signs that add the same share one, and so its alignments."""

    relations: tuple[_Relation, ...]
    constraints: tuple[tuple[int, _Roles], ...]


class _Sign(NamedTuple):
    semantics: _Semantics
    words: list[str]
    usual_words: list[str]  # With the capitals that people give them.
    tag: str
    is_mark: bool


class Lookup:
    def __init__(
        self,
        stored: layout.Realization,
        core: _core.Generator,
        worker: _core.Worker,
        adds_marks: bool,
        usual_case: Mapping[str, str],
    ) -> None:
        """With `adds_marks`, the ranked search leaves all punctuation to the realizer."""
        self._adds_marks, self._usual_case = adds_marks, usual_case
        self._core, self._triggers = core, Triggers(stored.triggers, stored.tests, core)
        self._unmet = Triggers(stored.unmet_triggers, stored.tests, core)
        self._lacking_entries = stored.lacking_entries
        self._string = core.find_type("string") or 0
        self._ignored_entries, self._ignored_rules, self._name_generics = (
            set(as_words(bytes(numbers)))
            for numbers in (
                stored.ignored_entries,
                stored.ignored_rules,
                stored.name_generics,
            )
        )
        self._by_letter = [line.split() for line in stored.parts_of_speech]
        self._favours = [((f.name, f.value), as_words(bytes(f.rules))) for f in stored.favours]
        names = list(stored.predicates)
        rows = zip(names, stored.predicate_parents, strict=True)
        self._semi = {name: [names[p] for p in as_words(bytes(row))] for name, row in rows}
        self._semantics = cache(_Semantics)
        self._nothing = self._semantics((), ())
        self._rules = [
            self._read(core.describe(worker, True, r)) for r in range(len(core.rule_names()))
        ]
        self._entries: dict[int, _Sign] = {}
        self._narrowing = lru_cache(200_000)(self._narrow)
        self._type_of = lru_cache(50_000)(
            lambda name: core.find_type(f"{name}_rel") or core.find_type(name)
        )
        self._above = lru_cache(50_000)(partial(ancestors, self._semi))
        self._generics = {
            entry: self._entry(worker, entry) for entry in as_words(bytes(stored.generics))
        }
        self._spares = [e for e in core.entries_for("") if 0 < core.entry_cost(e) < _SPARE]
        # Most seeds are the same for every meaning, since they cover nothing.
        self._empty_seeds: dict[tuple[object, ...], list[Seed]] = {}

    def seeds(
        self,
        meaning: Meaning,
        worker: _core.Worker,
        speller: Speller,
        is_ranked: bool,
        strict: bool,
    ) -> list[Seed]:
        """Also marks as required the parts that some seed covers."""
        aligner = _Aligner(self._core, self._narrowing, self._above, meaning, is_ranked)
        aligned = cache(aligner.alignments)
        may_ignore = is_ranked and not strict
        asked = [] if meaning.index is None else meaning.variables[meaning.index].given
        favoured = {rule for given, rules in self._favours if given in asked for rule in rules}

        def seeds_of(
            is_rule: bool,
            number: int,
            sign: _Sign,
            anchor: int | None = None,
            is_spare: bool = False,
        ) -> list[Seed]:
            """With an `anchor`, it is a generic entry for the word of that part."""
            if not (alignments := aligned(sign.semantics, anchor)):
                return []
            is_ignored = number in (self._ignored_rules if is_rule else self._ignored_entries)
            if is_ignored and not may_ignore:
                return []
            flags = is_spare, is_ignored, anchor is not None, is_rule and number in favoured
            key = (is_rule, number, is_ranked, flags)
            is_empty = sign.semantics is self._nothing
            if is_empty and key in self._empty_seeds:
                return self._empty_seeds[key]
            words = sign.usual_words if is_ranked else sign.words
            if anchor is not None:
                words = [meaning.relations[anchor].word or ""]
            blocked = speller.blocked(words[-1]) if words else []
            initial = ord(("".join(words).lower() or "\0")[0])
            made = [
                Seed(is_rule, number, *own, blocked, initial, *flags, words) for own in alignments
            ]
            return self._empty_seeds.setdefault(key, made) if is_empty else made

        def all_seeds() -> Iterator[list[Seed]]:
            keys = (key for p in meaning.relations for key in (p.predicate, f'"{p.constant}'))
            listed = (entry for key in dict.fromkeys(keys) for entry in self._core.entries_for(key))
            for entry in dict.fromkeys(listed):
                yield seeds_of(False, entry, self._entry(worker, entry))
            triggered = self._triggers.entries(meaning)
            for entry in dict.fromkeys([*triggered, *self._spares * is_ranked]):
                sign = self._entry(worker, entry)
                is_deferred = sign.is_mark and is_ranked and self._adds_marks
                if not sign.semantics.relations and not is_deferred:
                    yield seeds_of(False, entry, sign, is_spare=entry not in triggered)
            for rule, sign in enumerate(self._rules):
                yield seeds_of(True, rule, sign)

            covered = {part for seed in found for part, _, _ in seed.relations}
            for at, part in enumerate(meaning.relations):
                if part.word and (at not in covered or (is_ranked and part.constant)):
                    for entry in self._generics_for(part, is_ranked):
                        yield seeds_of(False, entry, self._generics[entry], at)

        found: list[Seed] = []
        for own in all_seeds():
            found += own
            if len(found) > _MOST_SEEDS:
                raise _core.LimitError("the MRS matches too many entries and rules")
        for seed in found:
            for number, _, _ in seed.relations:
                meaning.parts[number].is_required = True
            for constraint in seed.constraints:
                if constraint is not None:
                    meaning.parts[constraint].is_required = True
        return found

    def lacking(self, meaning: Meaning) -> list[str]:
        """Name the entries that trigger rules ask for, and that are not in the lexicon."""
        return [self._lacking_entries[number] for number in self._unmet.entries(meaning)]

    def _generics_for(self, part: Part, is_ranked: bool) -> list[int]:
        signs = self._generics
        if part.constant:
            offered = self._generics if is_ranked else self._name_generics
            return [
                e
                for e, sign in signs.items()
                if e in offered
                and any(
                    r.has_constant and self._narrowing(r.type, r.predicate, part.predicate, True)
                    for r in sign.semantics.relations
                )
            ]
        if match := re.search(r"/([^_/]+)_u_unknown$", part.predicate):
            return [entry for entry, sign in signs.items() if sign.tag.lower() == match[1]]
        letter = part.predicate.split("_")[2:3]
        named = (self._core.find_entry(name) for own, name in self._by_letter if [own] == letter)
        return [entry for entry in named if entry in signs and entry is not None]

    def _entry(self, worker: _core.Worker, entry: int) -> _Sign:
        if entry not in self._entries:
            self._entries[entry] = self._read(self._core.describe(worker, False, entry))
        return self._entries[entry]

    def _read(self, given: _core.Contribution) -> _Sign:
        numbers: dict[int, int] = {}

        def renumbered(roles: list[tuple[int, int]]) -> _Roles:
            return tuple((role, numbers.setdefault(node, len(numbers))) for role, node in roles)

        relations = tuple(
            _Relation(
                None if self._core.is_string(type_) else type_,
                normalized(name),
                carg is not None,
                constant,
                renumbered(roles),
            )
            for type_, name, carg, constant, roles in given.relations
        )
        constraints = tuple((type_, renumbered(roles)) for type_, roles in given.constraints)
        is_mark = not any(map(str.isalnum, "".join(given.words)))
        usual = capitalized(given.words, [own.constant for own in relations], self._usual_case)
        semantics = self._semantics(relations, constraints)
        return _Sign(semantics, given.words, usual, given.tag, is_mark)

    def _narrow(
        self, own: int | None, name: str, given: str, is_generic: bool
    ) -> tuple[int | None, str | None] | None:
        """Return what a sign's predicate is narrowed to, or None if it is not the given one."""
        core = self._core
        if name == given:
            return None, None
        wanted = self._type_of(given)
        if own is not None and wanted is not None and core.meet(own, wanted) in (own, wanted):
            return wanted, None
        if given in self._above(name):
            return None, None
        is_open = own is not None and core.meet(own, self._string) == self._string
        return (None, f"{given}_rel") if is_open and is_generic and given.startswith("_") else None


class _Aligner:
    """Matches a sign's relations with parts of one meaning, so that their variables agree."""

    def __init__(
        self,
        core: _core.Generator,
        narrow: _Narrow,
        above: Callable[[str], set[str]],
        meaning: Meaning,
        with_constraints: bool,
    ) -> None:
        self._core, self._narrow, self._above = core, narrow, above
        self._meaning, self._with_constraints = meaning, with_constraints
        self._fitting: dict[tuple[object, ...], list[_Narrowed]] = {}
        self._named: dict[str, list[tuple[int, Part]]] = {}
        for at, part in enumerate(meaning.relations):
            self._named.setdefault(part.predicate, []).append((at, part))

    def alignments(self, sign: _Semantics, anchor: int | None) -> list[_Alignment]:
        """With an `anchor`, that part must be among them, and be the only one with a constant."""
        choices = []
        for relation in sign.relations:
            own = self._parts_for(relation, anchor is not None)
            if anchor is not None:
                own = [c for c in own if c[0] == anchor or not self._meaning.relations[c[0]].word]
            if not own:
                return []
            choices.append(own)
        ways: list[tuple[list[_Narrowed], _Bound]] = [([], {})]
        for relation, own in zip(sign.relations, choices, strict=True):
            ways = [
                ([*chosen, choice], more)
                for chosen, bound in ways[:_MOST_SEEDS]
                for choice in own
                if (more := self._bind(relation.roles, choice[0], bound)) is not None
                and all(choice[0] != other[0] for other in chosen)
            ]
        return [
            (chosen, each)
            for chosen, bound in ways
            if anchor is None or any(part == anchor for part, _, _ in chosen)
            for each in self._constraints(sign, bound)
        ]

    def _parts_for(self, relation: _Relation, is_generic: bool) -> list[_Narrowed]:
        key = (relation[:4], is_generic)
        if key not in self._fitting:
            # A string matches only itself, unless the SEM-I puts it below another predicate.
            is_exact = relation.type is None and self._named.keys().isdisjoint(
                self._above(relation.predicate)
            )
            self._fitting[key] = [
                (at, *narrowed)
                for at, part in (
                    self._named.get(relation.predicate, ())
                    if is_exact
                    else enumerate(self._meaning.relations)
                )
                if part.constant is None
                or (relation.has_constant and relation.constant in ("", part.constant))
                if (
                    narrowed := self._narrow(
                        relation.type, relation.predicate, part.predicate, is_generic
                    )
                )
            ]
        return self._fitting[key]

    def _bind(self, roles: _Roles, part: int, bound: _Bound) -> _Bound | None:
        given, more = self._meaning.parts[part].roles, dict(bound)
        for role, node in roles:
            if role in given and more.setdefault(node, given[role]) != given[role]:
                return None
        return more

    def _constraints(self, sign: _Semantics, bound: _Bound) -> Iterator[list[int | None]]:
        """Only a sign's first individual constraint is matched. It may also stand for none."""
        if not (self._with_constraints and sign.constraints):
            yield []
            return
        yield [None]
        own, roles = sign.constraints[0]
        for at, part in enumerate(self._meaning.constraints, len(self._meaning.relations)):
            if (
                self._core.meet(own, part.constraint or 0) is not None
                and self._bind(roles, at, bound) is not None
            ):
                yield [at]
