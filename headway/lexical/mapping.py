"""Compiles chart-mapping rules, which map tokens and filter lexical items, for `mapping.h`."""

import re
from enum import IntEnum
from itertools import pairwise

from headway.errors import GrammarError
from headway.grammar.description import Description
from headway.grammar.expansion import Expansion
from headway.lexical.regex import Regexes

_SUBSTITUTION = re.compile(r"\$\{(?:(lc|uc)\()?([IC]\d+):([^:}]+):(\d+)\)?\}")


class _Relation(IntEnum):
    SAME_SPAN = 0
    MEETS = 1
    PRECEDES = 2
    STARTS_LINE = 3
    ENDS_LINE = 4


def compile_mapping(grammar: Expansion, status: str, regexes: Regexes) -> list[object]:
    return [_Rule(grammar, rule, regexes).record() for rule in grammar.instances[status]]


class _Rule:
    def __init__(self, grammar: Expansion, rule: Description, regexes: Regexes) -> None:
        self.grammar, self.rule, self.regexes = grammar, rule, regexes
        self.graph = grammar.expand(rule)
        self.paths = {
            f"{kind[0].upper()}{number}": path
            for kind in ("input", "context", "output")
            for number, path in enumerate(grammar.member_paths(self.graph, self._path(kind)), 1)
        }
        self.matched = [name for name in self.paths if name[0] != "O"]
        self.outputs = [name for name in self.paths if name[0] == "O"]
        self.patterns = [(grammar.path(path) or [], text) for path, text in rule.regexes]
        self.positions = self._positions()

    def record(self) -> tuple[object, ...]:
        if not self.matched:
            raise self._error("it has no input and no context")
        place = self.rule.definition.place
        patterns = []
        for path, text in self.patterns:
            slot, rest = self._owner(path, self.matched)
            patterns.append((slot, rest, self.regexes.compile(text, place)))
        templates = [
            (self.grammar.path(path), self._template(text)) for path, text in self.rule.templates
        ]
        constraints = [
            (relation, self.matched.index(a), self.matched.index(b))
            for relation, a, b in self.positions
            if a in self.matched and b in self.matched
        ]
        slots = [(self.paths[name], name[0] == "I") for name in self.matched]
        outputs = [self._output(name) for name in self.outputs]
        return (
            self.rule.definition.name,
            self.graph,
            slots,
            patterns,
            constraints,
            templates,
            outputs,
        )

    def _path(self, kind: str) -> list[int]:
        path = self.grammar.setting_path(f"lattice-mapping-{kind}-path", f"+{kind}")
        if not path:
            raise self._error(f"the grammar has no lattice-mapping-{kind}-path")
        return path

    def _positions(self) -> list[tuple[_Relation, str, str]]:
        text = self.grammar.string_at(self.graph, self._path("position")) or ""
        relations = {"@": _Relation.SAME_SPAN, "<": _Relation.MEETS, "<<": _Relation.PRECEDES}
        found = []
        for clause in filter(None, text.replace(" ", "").split(",")):
            parts = re.split(r"(@|<<?|>>?)", clause)
            for (a, b), sign in zip(pairwise(parts[::2]), parts[1::2], strict=True):
                a, b = (b, a) if ">" in sign else (a, b)
                relation = relations[sign.replace(">", "<")]
                if a == "^" or b == "$":
                    relation = _Relation.STARTS_LINE if a == "^" else _Relation.ENDS_LINE
                    a = b = b if a == "^" else a
                if a not in self.paths or b not in self.paths:
                    raise self._error(f"its position {clause} names an item that it lacks")
                found.append((relation, a, b))
        return found

    def _output(self, name: str) -> tuple[object, ...]:
        """Place an output by the matched items that it overlaps, and the output that it follows."""
        anchors = [
            self.matched.index(other)
            for relation, a, b in self.positions
            for own, other in ((a, b), (b, a))
            if relation == _Relation.SAME_SPAN and own == name and other in self.matched
        ]
        earlier = self.outputs[: self.outputs.index(name)]
        meets = (
            a for relation, a, b in self.positions if relation == _Relation.MEETS and b == name
        )
        follows = next((earlier.index(a) for a in meets if a in earlier), None)
        inputs = [number for number, other in enumerate(self.matched) if other[0] == "I"]
        return self.paths[name], anchors or inputs or list(range(len(self.matched))), follows

    def _template(self, text: str) -> list[object]:
        """Split a string into pieces: a literal, then a pattern's group and how to case it."""
        pieces: list[object] = []
        at = 0
        for match in _SUBSTITUTION.finditer(text):
            path = self.paths.get(match[2], []) + (self.grammar.path(match[3].split(".")) or [])
            pattern = next((n for n, (own, _) in enumerate(self.patterns) if own == path), None)
            if pattern is None:
                raise self._error(f"{match[0]} names no regular expression")
            case = (None, "lc", "uc").index(match[1])
            pieces.append((text[at : match.start()], pattern, int(match[4]), case))
            at = match.end()
        return [*pieces, (text[at:], None, 0, 0)]

    def _owner(self, path: list[int], names: list[str]) -> tuple[int, list[int]]:
        for number, name in enumerate(names):
            if path[: len(self.paths[name])] == self.paths[name]:
                return number, path[len(self.paths[name]) :]
        raise self._error("it has a regular expression outside its input and context")

    def _error(self, cause: str) -> GrammarError:
        definition = self.rule.definition
        return GrammarError(f"{definition.name} cannot be used: {cause}", definition.place)
