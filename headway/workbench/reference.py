"""Looks up a grammar's types, entries and rules, and finds the TDL behind a clash."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from difflib import get_close_matches
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

from headway import _core
from headway.grammar.definitions import Written, read_definitions
from headway.grammar.tdl import syntax as tdl
from headway.grammar.tdl.faults import Faults
from headway.models.model import Model
from headway.parser import Parser
from headway.store import layout
from headway.store.packing import unpack, words_of
from headway.support.errors import HeadwayError, ModelError

_Path = tuple[str, ...]


class Entry(NamedTuple):
    """All that is known of one type or instance."""

    name: str
    status: str
    written: list[Written]  # Its definition, and then any addenda.
    parents: list[str]
    children: list[str]  # Its subtypes, and then its instances.
    structure: str  # Expanded, in the notation of `Parser.sign`.


class Origin(NamedTuple):
    """A definition that puts a type somewhere."""

    type: str
    written: Written


class Reference:
    def __init__(self, model: Model) -> None:
        if "definitions" not in model.store.sections:
            raise ModelError(
                "this model does not hold its grammar's TDL. If an earlier Headway compiled it, "
                "compile the grammar again; the built-in model and other acquired ones have none"
            )
        self._core = model.core
        self._types = unpack(layout.Types, model.store.sections["types"])
        self._names = list(self._types.names)
        self._numbers = {name: number for number, name in enumerate(self._names)}
        self._descendants = [words_of(row) for row in self._types.descendants]
        introducers = (self._names[number] for number in words_of(self._types.introducers))
        self._introducers = dict(zip(self._types.feature_names, introducers, strict=True))
        # Types and instances may share a name, so each key also says whether it is a type's.
        self._written: dict[tuple[str, bool], list[Written]] = defaultdict(list)
        self._children: dict[str, dict[str, None]] = defaultdict(dict)
        for own in sorted(read_definitions(model.store.sections["definitions"]), key=_is_instance):
            self._written[own.name, own.status == "type"].append(own)
            for parent in own.parents:
                self._children[parent][own.name] = None
        self._stated = cache(self._read_constraints)
        self._nearest_above = cache(self._find_nearest_above)

    def look_up(self, name: str) -> list[Entry]:
        """Return the type and the instance of a name, or whichever there is."""
        name, found = name.strip().lower(), []
        for is_type in (True, False):
            written = self._written.get((name, is_type), [])
            if written or (is_type and name in self._numbers):
                status = written[0].status if written else "type"
                parents = list(written[0].parents) if written else self._nearest_above(name)
                children = list(self._children.get(name, ())) * is_type
                structure = _core.structure_of(self._core, name, is_type)
                found.append(Entry(name, status, written, parents, children, structure))
        if not found:
            known = [own for own, _ in self._written if own[:1] == name[:1] or name in own]
            like = get_close_matches(name, known, 5)
            hint = f"; is it {', '.join(like)}?" * bool(like)
            raise HeadwayError(f"the grammar has no type, entry or rule {name}{hint}")
        return found

    def origins(self, conflict: _core.Conflict) -> tuple[list[Origin], list[Origin]]:
        """Return the definitions that brought the first type of a clash, and the second."""
        stated = list(dict.fromkeys(self._stated_at_clash(conflict)))
        first, second = conflict.first, conflict.second
        return self._behind(first, second, stated), self._behind(second, first, stated)

    def _behind(self, own: str, other: str, stated: list[Origin]) -> list[Origin]:
        """A type may be the meet of several. One that clashes by itself explains the most."""
        above = [origin for origin in stated if self._subsumes(origin.type, own)]
        above = [origin for origin in above if not self._subsumes(origin.type, other)]
        clashing = [origin for origin in above if not self._are_compatible(origin.type, other)]
        return sorted(clashing or above, key=lambda origin: origin.type != own)

    def _stated_at_clash(self, conflict: _core.Conflict) -> Iterator[Origin]:
        nodes, clashing = conflict.nodes, set(conflict.clashing)

        def leads_there(node: int | None, path: _Path) -> bool:
            for feature in path:
                node = nodes[node][1].get(feature) if node in nodes else None
            return node in clashing

        owners = [(name, False, top) for name, top in conflict.instances if top in nodes]
        for node, (name, _) in nodes.items():
            owners += ((above, True, node) for above in self._ancestors(name))
        for name, is_type, node in owners:
            yield from (own for path, own in self._stated(name, is_type) if leads_there(node, path))
        # Two types may also have met in a third, whose constraint was in neither structure.
        for depth, name in enumerate(conflict.along):
            rest = tuple(conflict.path[depth:])
            for above in self._ancestors(name):
                yield from (own for path, own in self._stated(above, True) if path == rest)

    def _read_constraints(self, name: str, is_type: bool) -> list[tuple[_Path, Origin]]:
        found = []
        for own in self._written.get((name, is_type), ()):
            for _, definition in tdl.Reader(own.text, Path(own.file), own.status, _Silent()):
                assert isinstance(definition, tdl.Definition)
                pairs = self._types_in(definition.parts[0], ())
                found += [(path, Origin(t, own)) for path, t in pairs if path or not is_type]
        return found

    def _types_in(self, terms: list[tdl.Term], path: _Path) -> Iterator[tuple[_Path, str]]:
        """Yield each type that some terms state or imply, with its path."""
        cons, null = (self._names[number] for number in (self._types.cons, self._types.null))
        for term in terms:
            if isinstance(term, tdl.TypeName | tdl.String):
                yield path, str(term)
            elif isinstance(term, tdl.Avm):
                for feature, value in term.items():
                    yield path, self._introducers.get(feature, self._names[0])
                    yield from self._types_in(value, (*path, feature))
            elif isinstance(term, tdl.ConsList | tdl.DiffList):
                rest = path if isinstance(term, tdl.ConsList) else (*path, "LIST")
                for member in term.members:
                    yield rest, cons
                    yield from self._types_in(member, (*rest, "FIRST"))
                    rest = (*rest, "REST")
                if isinstance(term, tdl.ConsList) and not term.is_open:
                    yield from self._types_in(term.tail or [tdl.TypeName(null)], rest)

    def _ancestors(self, name: str) -> set[str]:
        """Return the type and the defined types above it."""
        found, waiting = set(), [name]
        while waiting:
            if (own := waiting.pop()) not in found:
                found.add(own)
                written = self._written.get((own, True))
                waiting += written[0].parents if written else self._nearest_above(own)
        return found

    def _find_nearest_above(self, name: str) -> list[str]:
        """Return the parents of a type that has no definition, such as a greatest lower bound."""
        if (number := self._numbers.get(name)) is None:
            return []
        above = [own for own in self._names[:number] if self._subsumes(own, name)]
        return [a for a in above if not any(a != b and self._subsumes(a, b) for b in above)]

    def _below(self, name: str) -> Sequence[int]:
        return self._descendants[self._numbers[name]] if name in self._numbers else ()

    def _subsumes(self, general: str, specific: str) -> bool:
        """A name that is no type's is a string."""
        number = self._numbers.get(specific, self._types.string)
        below = self._below(general)
        at = bisect_left(below, number)
        return general == specific or (at < len(below) and below[at] == number)

    def _are_compatible(self, first: str, second: str) -> bool:
        return not set(self._below(first)).isdisjoint(self._below(second))


def look_up(parser: Parser, name: str) -> list[Entry]:
    return reference(parser._model).look_up(name)


@lru_cache(maxsize=2)
def reference(model: Model) -> Reference:
    return Reference(model)


class _Silent(Faults):
    """Compiling has given the warnings already."""

    def warn(self, *_: object, **__: object) -> None:
        pass


def _is_instance(own: Written) -> bool:
    return own.status != "type"
