"""Compiles chart-mapping rules, for tokens, lexical items and generated words, for `mapping.h`."""

import re
from itertools import pairwise

from headway.grammar.description import Description
from headway.grammar.expansion import Expansion
from headway.lexical.regex import Regexes
from headway.store import layout
from headway.store.layout import Casing, MappingRelation
from headway.support.errors import GrammarError

_SUBSTITUTION = re.compile(r"\$\{(?:(lc|uc)\()?([IC]\d+):([^:}]+):(\d+)\)?\}")


def compile_mapping(grammar: Expansion, status: str, regexes: Regexes) -> layout.Mapping:
    rules, names = [], [rule.definition.name for rule in grammar.instances[status]]
    for rule in grammar.instances[status]:
        with grammar.faults:
            rules.append(_Rule(grammar, rule, regexes).record(names))
    return layout.Mapping(rules=rules)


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

    def record(self, names: list[str]) -> layout.MappingRule:
        if not self.matched:
            raise self._error("it has no input and no context")
        place = self.rule.definition.place
        patterns = []
        for path, text in self.patterns:
            slot, rest = self._owner(path, self.matched)
            patterns.append(
                layout.MappingPattern(slot=slot, path=rest, regex=self.regexes.compile(text, place))
            )
        templates = [
            layout.MappingTemplate(path=self.grammar.path(path) or [], pieces=self._template(text))
            for path, text in self.rule.templates
        ]
        constraints = [
            layout.MappingPosition(
                relation=relation, a=self.matched.index(a), b=self.matched.index(b)
            )
            for relation, a, b in self.positions
            if a in self.matched and b in self.matched
        ]
        slots = [
            layout.MappingSlot(path=self.paths[name], is_consumed=name[0] == "I")
            for name in self.matched
        ]
        outputs = [self._output(name) for name in self.outputs]
        return layout.MappingRule(
            name=self.rule.definition.name,
            graph=self.graph,
            slots=slots,
            patterns=patterns,
            positions=constraints,
            templates=templates,
            outputs=outputs,
            jump=self._jump(names),
        )

    def _jump(self, names: list[str]) -> int | None:
        path = self.grammar.setting_path("lattice-mapping-jump-path", "+JUMP")
        target = self.grammar.string_at(self.graph, path) if path else None
        if target is not None and target.lower() not in names:
            raise self._error(f"it jumps to {target}, which is no rule of its kind")
        return None if target is None else names.index(target.lower())

    def _path(self, kind: str) -> list[int]:
        path = self.grammar.setting_path(f"lattice-mapping-{kind}-path", f"+{kind}")
        if not path:
            raise self._error(f"the grammar has no lattice-mapping-{kind}-path")
        return path

    def _positions(self) -> list[tuple[MappingRelation, str, str]]:
        text = self.grammar.string_at(self.graph, self._path("position")) or ""
        relations = {
            "@": MappingRelation.SAME_SPAN,
            "<": MappingRelation.MEETS,
            "<<": MappingRelation.PRECEDES,
        }
        found = []
        for clause in filter(None, text.replace(" ", "").split(",")):
            parts = re.split(r"(@|<<?|>>?)", clause)
            for (a, b), sign in zip(pairwise(parts[::2]), parts[1::2], strict=True):
                a, b = (b, a) if ">" in sign else (a, b)
                relation = relations[sign.replace(">", "<")]
                if a == "^" or b == "$":
                    relation = (
                        MappingRelation.STARTS_LINE if a == "^" else MappingRelation.ENDS_LINE
                    )
                    a = b = b if a == "^" else a
                if a not in self.paths or b not in self.paths:
                    raise self._error(f"its position {clause} names an item that it lacks")
                found.append((relation, a, b))
        return found

    def _output(self, name: str) -> layout.MappingOutput:
        """Place an output by the matched items that it overlaps, and the output that it follows."""
        anchors = [
            self.matched.index(other)
            for relation, a, b in self.positions
            for own, other in ((a, b), (b, a))
            if relation == MappingRelation.SAME_SPAN and own == name and other in self.matched
        ]
        earlier = self.outputs[: self.outputs.index(name)]
        meets = (
            a
            for relation, a, b in self.positions
            if relation == MappingRelation.MEETS and b == name
        )
        follows = next((earlier.index(a) for a in meets if a in earlier), None)
        inputs = [number for number, other in enumerate(self.matched) if other[0] == "I"]
        return layout.MappingOutput(
            path=self.paths[name],
            anchors=anchors or inputs or range(len(self.matched)),
            follows=follows,
        )

    def _template(self, text: str) -> list[layout.MappingPiece]:
        """Split a string into pieces: a literal, then a pattern's group and how to case it."""
        pieces = []
        at = 0
        for match in _SUBSTITUTION.finditer(text):
            path = self.paths.get(match[2], []) + (self.grammar.path(match[3].split(".")) or [])
            pattern = next((n for n, (own, _) in enumerate(self.patterns) if own == path), None)
            if pattern is None:
                raise self._error(f"{match[0]} names no regular expression")
            casing = {"lc": Casing.LOWER, "uc": Casing.UPPER}.get(match[1], Casing.AS_IS)
            pieces.append(
                layout.MappingPiece(
                    literal=text[at : match.start()],
                    pattern=pattern,
                    group=int(match[4]),
                    casing=casing,
                )
            )
            at = match.end()
        return [
            *pieces,
            layout.MappingPiece(literal=text[at:], pattern=None, group=0, casing=Casing.AS_IS),
        ]

    def _owner(self, path: list[int], names: list[str]) -> tuple[int, list[int]]:
        for number, name in enumerate(names):
            if path[: len(self.paths[name])] == self.paths[name]:
                return number, path[len(self.paths[name]) :]
        raise self._error("it has a regular expression outside its input and context")

    def _error(self, cause: str) -> GrammarError:
        definition = self.rule.definition
        return GrammarError(f"{definition.name} cannot be used: {cause}", definition.place)
