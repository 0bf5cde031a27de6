"""The variable property mapping, in the direction from the MRS to the grammar."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import lru_cache

from headway.grammar.expansion import Expansion
from headway.semantics.vpm import vpm_lines
from headway.store import layout
from headway.store.file import as_words
from headway.support.errors import HeadwayError

Properties = tuple[tuple[tuple[int, ...], int], ...]  # Paths below a variable, with their types.


def compile_reverse_vpm(
    grammar: Expansion,
) -> tuple[list[layout.ReverseLine], list[layout.ReverseBlock]]:
    """Return the lines for the sorts of variables, and the blocks for their properties."""
    sorts: list[layout.ReverseLine] = []
    blocks, lines = [], sorts
    for left, operator, right, _ in vpm_lines(grammar.config):
        if operator == ":":
            lines, names = [], [name.upper() for name in right]
            paths = [grammar.path(source.split(".")) or [] for source in left]
            blocks.append(layout.ReverseBlock(names=names, paths=list(paths), lines=lines))
        elif operator not in (">>", "=>"):
            values, types = ([word.lower() for word in side] for side in (right, left))
            lines.append(layout.ReverseLine(values=values, types=types))
    return _one_type_a_sort(grammar, sorts), blocks


def _one_type_a_sort(
    grammar: Expansion, lines: list[layout.ReverseLine]
) -> list[layout.ReverseLine]:
    """Several types may be written with one letter. Give their least supertype, and the first."""
    hierarchy, common, first = grammar.hierarchy, dict[str, int](), dict[str, str]()
    for line in lines:
        if (number := hierarchy.ids.get(line.types[0])) is not None:
            common[line.values[0]] = common.get(line.values[0], -1) & hierarchy.above[number]
            first.setdefault(line.values[0], line.types[0])
    return [
        layout.ReverseLine(
            values=[sort], types=[hierarchy.names[above.bit_length() - 1], first[sort]]
        )
        for sort, above in common.items()
    ]


class ReverseVpm:
    def __init__(
        self,
        stored: layout.Realization,
        forward: layout.Vpm,
        find_type: Callable[[str], int | None],
    ) -> None:
        self._sorts = {
            line.values[0]: [find_type(t) or 0 for t in line.types] for line in stored.sorts
        }
        self._blocks, self._find_type = stored.properties, find_type
        self.properties = lru_cache(10_000)(self._properties)
        # The values of each property, in either direction. A star stands for any type.
        self._values: dict[str, set[str]] = defaultdict(set)
        for block in stored.properties:
            for line in block.lines:
                for name, value in zip(block.names, line.values, strict=False):
                    if value != "*" or "*" in line.types:
                        self._values[name].add(value)
        for written in forward.blocks:
            for outputs in (line.outputs for line in written.lines):
                for name, value in zip(written.names, outputs, strict=False):
                    self._values[name.upper()].add(value.lower())

    def unknown_names(self, properties: Iterable[str]) -> list[str]:
        """A grammar with no mapping writes every feature as it is."""
        return [name for name in properties if self._values and name.upper() not in self._values]

    def type_of(self, sort: str) -> int:
        """Return the type that every variable of a sort has."""
        return self._sorts.get(sort, [0])[0]

    def usual_type(self, sort: str) -> int:
        """Return the type that trigger rules expect of it."""
        return self._sorts.get(sort, [0])[-1]

    def _properties(self, sort: str, pairs: tuple[tuple[str, str], ...]) -> Properties:
        """In each block the first line that matches holds. A value that is no type is left out."""
        found, given = [], {name.upper(): value.lower() for name, value in pairs}
        for name in sorted(given.keys() & self._values.keys()):
            self._check(name, given[name])
        for block in self._blocks:
            values = [given.get(name) for name in block.names]
            lines = (line for line in block.lines if _matches(line.values, values, sort))
            line = next(lines, None)
            for at, (path, name) in enumerate(
                zip(block.paths, line.types, strict=False) if line else ()
            ):
                copied = values[min(at, len(values) - 1)]
                number = self._find_type((copied or "") if name == "*" else name)
                if path and number is not None:
                    found.append((tuple(as_words(bytes(path))), number))
        return tuple(found)

    def _check(self, name: str, value: str) -> None:
        known = self._values[name]
        if value in known - {"*", "!"} or ("*" in known and self._find_type(value) is not None):
            return
        listed = sorted(value for value in known if value[0] not in "*![")
        choices = ", ".join(listed + ["a type of the grammar"] * ("*" in known))
        raise HeadwayError(f"{name} has no value {value}; choose from {choices}")


def _matches(wanted: list[str], values: list[str | None], sort: str) -> bool:
    def passes(test: str, value: str | None) -> bool:
        return test == f"[{sort}]" or (test == "!" if value is None else test in ("*", value))

    return all(map(passes, wanted, values))
