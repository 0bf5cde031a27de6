"""Trigger rules, which say when a word with no meaning is worth trying.

They are transfer rules that only match. Each is compiled to tests of types, so that matching needs
no unification.
"""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache, reduce
from operator import or_
from typing import NamedTuple
from unicodedata import normalize

from headway import _core
from headway.generation.meanings import Meaning, Part, normalized
from headway.generation.reverse_vpm import Properties
from headway.grammar.expansion import Expansion
from headway.store import layout
from headway.store.file import as_words
from headway.support.errors import Place

_TARGET_BITS = 21  # Of an arc, as in `graph.h`.

_Test = tuple[tuple[int, ...], int, bool]


class _Graph:
    """A stored graph, for reading the types that it spells out."""

    def __init__(self, data: bytes) -> None:
        self._words = as_words(data)
        self.root = self._words[0] - 1

    def type(self, node: int) -> int:
        return self._words[2 + 2 * node]

    def arcs(self, node: int | None) -> dict[int, int]:
        if node is None:
            return {}
        first, count = divmod(self._words[3 + 2 * node], 256)
        arcs = self._words[2 + 2 * self._words[0] + first :][:count]
        return dict(divmod(arc, 1 << _TARGET_BITS) for arc in arcs)

    def at(self, path: list[int]) -> int | None:
        node: int | None = self.root
        for feature in path:
            node = self.arcs(node).get(feature)
        return node

    def below(self, node: int, path: tuple[int, ...]) -> Iterator[tuple[tuple[int, ...], int]]:
        yield path, node
        for feature, value in self.arcs(node).items():
            yield from self.below(value, (*path, feature))


class CompiledTriggers(NamedTuple):
    """The fields are those of `layout.Realization`."""

    tests: list[layout.TypeTest]
    triggers: list[layout.Trigger]
    unmet_triggers: list[layout.Trigger]
    lacking_entries: list[str]


def compile_triggers(grammar: Expansion, entries: dict[str, int], skolem: int) -> CompiledTriggers:
    tests: dict[_Test, int] = {}
    # A grammar's strings have their accents composed, and its names are as they were written.
    entries = {normalize("NFC", name): number for name, number in entries.items()}
    triggers, unmet, missing = [], [], dict[str, Place]()
    for rule in grammar.instances["trigger-rule"]:
        graph, path = grammar.expand_spare(rule), grammar.path(["FLAGS", "TRIGGER"])
        name = normalize("NFC", (graph and path and grammar.string_at(graph, path)) or "").lower()
        if not (graph and name):
            continue
        patterns, place = _Patterns(grammar, graph, skolem, tests), rule.definition.place
        context, unwanted = patterns.of("CONTEXT"), patterns.of("FILTER")
        if not all(_is_readable(pattern.predicate) for pattern in context + unwanted):
            message = "this rule has a bad regular expression, so it is skipped"
            grammar.faults.warn("trigger", message, place)
        elif name in entries:
            triggers.append(layout.Trigger(entry=entries[name], context=context, filter=unwanted))
        else:
            missing.setdefault(name, place)
            number = list(missing).index(name)
            unmet.append(layout.Trigger(entry=number, context=context, filter=unwanted))
    if missing:
        first, place = next(iter(missing.items()))
        message = (
            f"trigger rules name {len(missing)} entries that the grammar lacks, such as {first}"
        )
        grammar.faults.warn("trigger", f"{message}; they are skipped", place)
    stored = [layout.TypeTest(path=p, type=t, must_subsume=s) for p, t, s in tests]
    return CompiledTriggers(stored, triggers, unmet, list(missing))


def _is_readable(predicate: str) -> bool:
    try:
        return not predicate.startswith("~") or bool(re.compile(predicate[1:]))
    except re.error:
        return False


class _Patterns:
    def __init__(
        self, grammar: Expansion, data: bytes, skolem: int, tests: dict[_Test, int]
    ) -> None:
        self._grammar, self._data, self._graph = grammar, data, _Graph(data)
        self._skolem, self._tests = skolem, tests
        flagged = (path for flag in ("EQUAL", "SUBSUME") for path in self._members("FLAGS", flag))
        self._flagged = set(map(self._graph.at, flagged))

    def of(self, part: str) -> list[layout.RelationPattern]:
        return list(map(self._pattern, self._members(part, "RELS", "LIST")))

    def _members(self, *features: str) -> list[list[int]]:
        path = self._grammar.path(features)
        return self._grammar.member_paths(self._data, path) if path else []

    def _pattern(self, relation: list[int]) -> layout.RelationPattern:
        grammar, graph = self._grammar, self._graph
        roles = {
            role: node
            for role, node in graph.arcs(graph.at(relation)).items()
            if grammar.core.type_at(self._data, [*relation, role, self._skolem]) is not None
        }
        tests = [
            self._tests.setdefault(
                (path, graph.type(node), node in self._flagged), len(self._tests)
            )
            for role, variable in roles.items()
            for path, node in graph.below(variable, (role,))
            if graph.type(node) < len(grammar.hierarchy)
        ]
        pred = graph.at(relation + (grammar.path(["PRED"]) or []))
        name = "" if pred is None else grammar.type_name(graph.type(pred)).strip('"')
        return layout.RelationPattern(
            predicate=name, tests=tests, roles=list(roles), variables=list(roles.values())
        )


class Triggers:
    """Tests and patterns are bits, since the rules of a grammar share most of them."""

    def __init__(
        self,
        rules: Sequence[layout.Trigger],
        tests: Sequence[layout.TypeTest],
        core: _core.Generator,
    ) -> None:
        self._core = core
        self._tests = [(tuple(as_words(bytes(t.path))), t.type, t.must_subsume) for t in tests]
        patterns = [p for rule in rules for p in (*rule.context, *rule.filter)]
        names = dict.fromkeys(pattern.predicate for pattern in patterns)
        self._predicates = {name: 1 << at for at, name in enumerate(names, len(self._tests))}
        self._rules = [
            (
                rule.entry,
                list(map(self._prepared, rule.context)),
                list(map(self._prepared, rule.filter)),
            )
            for rule in rules
        ]
        self._regexes = [
            (re.compile(n[1:]), bit) for n, bit in self._predicates.items() if n[:1] == "~"
        ]
        self._named = [
            (normalized(n), core.find_type(n), bit)
            for n, bit in self._predicates.items()
            if n[:1] != "~"
        ]
        self._of_type = lru_cache(10_000)(self._test_type)
        self._masks = {
            mask for _, context, unwanted in self._rules for mask, _ in context + unwanted
        }
        self._masks_within = lru_cache(50_000)(
            lambda passed: [mask for mask in self._masks if mask & passed == mask]
        )
        self._of_predicate = lru_cache(50_000)(self._test_predicate)
        self._of_role = lru_cache(10_000)(self._test_role)

    def entries(self, meaning: Meaning) -> list[int]:
        fitting: dict[int, list[Part]] = {}
        for part in meaning.relations:
            passed = self._of_predicate(part.predicate)
            for role, variable in part.roles.items():
                passed |= self._of_role(
                    role, meaning.usual_types[variable], meaning.variables[variable].properties
                )
            for mask in self._masks_within(passed):
                fitting.setdefault(mask, []).append(part)

        def matches(
            patterns: list[tuple[int, dict[int, int]]], bound: dict[int, int], used: list[Part]
        ) -> Iterator[dict[int, int]]:
            if not patterns:
                yield bound
                return
            (mask, roles), *rest = patterns
            for part in fitting.get(mask, ()):
                more = dict(bound)
                pairs = ((node, part.roles[role]) for role, node in roles.items())
                if all(more.setdefault(n, v) == v for n, v in pairs) and all(
                    part is not u for u in used
                ):
                    yield from matches(rest, more, [*used, part])

        found: dict[int, None] = {}
        for entry, context, unwanted in self._rules:
            if entry in found or (context and context[0][0] not in fitting):
                continue
            for bound in matches(context, {}, []):
                if not unwanted or next(matches(unwanted, bound, []), None) is None:
                    found[entry] = None
                    break
        return list(found)

    def _prepared(self, pattern: layout.RelationPattern) -> tuple[int, dict[int, int]]:
        tests, roles, nodes = (
            as_words(bytes(x)) for x in (pattern.tests, pattern.roles, pattern.variables)
        )
        mask = reduce(or_, (1 << test for test in tests), self._predicates[pattern.predicate])
        return mask, dict(zip(roles, nodes, strict=True))

    def _test_predicate(self, predicate: str) -> int:
        core = self._core
        own = core.find_type(f"{predicate}_rel") or core.find_type(predicate)

        passed = self._of_type(own or core.find_type("string") or 0)
        passed |= sum(bit for name, _, bit in self._named if name in ("", predicate))
        return passed | sum(bit for regex, bit in self._regexes if regex.search(predicate))

    def _test_type(self, given: int) -> int:
        types = ((wanted, bit) for _, wanted, bit in self._named if wanted is not None)
        return sum(bit for wanted, bit in types if self._core.meet(wanted, given) == given)

    def _test_role(self, role: int, type_: int, properties: Properties) -> int:
        types, passed = {(): type_, **dict(properties)}, 0
        for at, (path, wanted, must_subsume) in enumerate(self._tests):
            if path[0] != role:
                continue
            given = types.get(path[1:])
            meet = wanted if given is None else self._core.meet(given, wanted)
            if meet == given if must_subsume else meet is not None:
                passed |= 1 << at
        return passed
