"""Reads a variable property mapping, for `vpm.h`."""

import re
from enum import IntEnum

from headway.errors import GrammarError, Place
from headway.grammar.expansion import Expansion
from headway.grammar.packing import NONE, Words, pack

_LINE = re.compile(r"(.+?)\s+(<>|>>|<<|==|=>|<=|:)\s+(.+)")
_DEFAULT = "event <> e\nref-ind <> x\nindividual <> i\nhandle <> h\n* >> u"


class _Test(IntEnum):
    SUBSUMES = 0
    EQUALS = 1
    PRESENT = 2
    ABSENT = 3
    SORT = 4


def compile_vpm(grammar: Expansion) -> Words:
    key = "variable-property-mapping"
    given = grammar.config.listed_lines(key) or [
        (line, Place(key)) for line in _DEFAULT.split("\n")
    ]
    sorts: list[object] = []
    blocks: list[object] = []
    lines, widths = sorts, (1, 1)
    for line, place in given:
        if not (line := line.partition(";")[0].strip()):
            continue
        if not (match := _LINE.fullmatch(line)):
            raise GrammarError("expected 'PATHS : NAMES' or 'values <> values'", place)
        left, operator, right = match[1].split(), match[2], match[3].split()
        if operator == ":":
            lines, widths = [], (len(left), len(right))
            paths = [grammar.path(source.split(".")) or [NONE] for source in left]
            blocks.append((paths, [name.upper() for name in right], lines))
        elif operator not in ("<<", "<="):
            if (len(left), len(right)) != widths:
                message = f"expected {widths[0]} values on the left and {widths[1]} on the right"
                raise GrammarError(message, place)
            tests = [_test(grammar, value.lower(), "=" in operator) for value in left]
            lines.append((tests, right))
    return pack(sorts, blocks)


def _test(grammar: Expansion, value: str, exact: bool) -> tuple[int, int | None, str]:
    if value in ("*", "!"):
        return (_Test.PRESENT if value == "*" else _Test.ABSENT), None, ""
    if value.startswith("[") and value.endswith("]"):
        return _Test.SORT, None, value[1:-1]
    # Mappings are often shared between grammars: a type that this one lacks equals nothing.
    number = grammar.hierarchy.ids.get(value)
    return (_Test.EQUALS if exact or number is None else _Test.SUBSUMES), number, ""
