"""Reads REPP, the regular-expression preprocessor, for `repp.h`."""

import re
from pathlib import Path

from headway.grammar.tdl.config import MAX_INCLUDE_DEPTH, Config
from headway.lexical.regex import Regexes
from headway.store import layout
from headway.store.layout import ReppKind, ReppOperation
from headway.support.errors import GrammarError, Place

_Lines = list[tuple[str, Place]]


def compile_repp(config: Config, regexes: Regexes) -> layout.Repp:
    """Compile the grammar's preprocessor. A module that the configuration omits is inactive."""
    reader = _Reader(config, regexes)
    if path := config.file("preprocessor"):
        reader.module(path, config.place("preprocessor"), 0)
    separator = reader.separator or regexes.compile(r"\s+", Place(config.path))
    return layout.Repp(separator=separator, groups=reader.groups or [[]])


class _Reader:
    def __init__(self, config: Config, regexes: Regexes) -> None:
        self.config, self.regexes = config, regexes
        self.modules = {path.stem: path for path in config.files("preprocessor-modules")}
        self.groups: list[list[ReppOperation]] = []
        self.separator: layout.Regex | None = None

    def module(self, path: Path, named_at: Place, depth: int) -> int:
        """Read a module, and return the number of the group that holds its top level."""
        lines = _lines(self.config, path, named_at, depth)
        top = self._new_group()
        numbers = {line.rstrip(): self._new_group() for line, _ in lines if re.match(r"#\d", line)}
        open_groups = [top]
        for line, place in lines:
            operations, name = self.groups[open_groups[-1]], line[1:].strip()
            if line[0] == "!":
                operations.append(self._rewrite(line[1:], place))
            elif line[0] == ":":
                self.separator = self.separator or self.regexes.compile(line[1:], place)
            elif line.rstrip() in numbers:
                open_groups.append(numbers[line.rstrip()])
            elif line.rstrip() == "#" and len(open_groups) > 1:
                open_groups.pop()
            elif line[0] == ">" and name.isdigit():
                if numbers.get(f"#{name}", top) in open_groups:
                    raise GrammarError(f"group {name} is undefined, or calls itself", place)
                operations.append(
                    ReppOperation(kind=ReppKind.CALL_UNTIL_STABLE, group=numbers[f"#{name}"])
                )
            elif line[0] == ">":
                if name in self.modules:
                    called = self.module(self.modules[name], place, depth + 1)
                    operations.append(ReppOperation(kind=ReppKind.CALL_ONCE, group=called))
            elif line[0] != "@":
                raise GrammarError(f"unsupported REPP line: {line}", place)
        return top

    def _new_group(self) -> int:
        self.groups.append([])
        return len(self.groups) - 1

    def _rewrite(self, rule: str, place: Place) -> ReppOperation:
        if not (match := re.fullmatch(r"([^\t]+)\t+(.*)", rule)):
            raise GrammarError("a rewrite rule needs a tab after its pattern", place)
        # The replacement alternates literal text with the numbers of groups.
        parts = re.split(r"\\(\d)", match[2])
        pairs = zip(parts[::2], [*map(int, parts[1::2]), None], strict=True)
        return ReppOperation(
            kind=ReppKind.REWRITE,
            pattern=self.regexes.compile(match[1], place),
            replacement=[layout.ReppPiece(literal=text, group=group) for text, group in pairs],
        )


def _lines(config: Config, path: Path, named_at: Place, depth: int) -> _Lines:
    if depth > MAX_INCLUDE_DEPTH:
        raise GrammarError(f"files include each other over {MAX_INCLUDE_DEPTH} deep", named_at)
    lines: _Lines = []
    for line, place in config.lines(path, named_at):
        if line.startswith("<"):
            lines += _lines(config, path.parent / line[1:].strip(), place, depth + 1)
        elif not line.startswith(";"):
            lines.append((line, place))
    return lines
