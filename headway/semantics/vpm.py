"""Reads a variable property mapping, for `vpm.h`."""

import re
from collections.abc import Iterator

from headway.grammar.expansion import Expansion
from headway.grammar.tdl.config import Config
from headway.store import layout
from headway.store.layout import VpmTestKind
from headway.store.packing import NONE
from headway.support.errors import GrammarError, Place

_LINE = re.compile(r"(.+?)\s+(<>|>>|<<|==|=>|<=|:)\s+(.+)")
_DEFAULT = "event <> e\nref-ind <> x\nindividual <> i\nhandle <> h\n* >> u"


def vpm_lines(config: Config) -> Iterator[tuple[list[str], str, list[str], Place]]:
    """Yield the left side of each line, its operator and its right side."""
    key = "variable-property-mapping"
    given = config.listed_lines(key) or [(line, Place(key)) for line in _DEFAULT.split("\n")]
    for line, place in given:
        if not (line := line.partition(";")[0].strip()):
            continue
        if not (match := _LINE.fullmatch(line)):
            raise GrammarError("expected 'PATHS : NAMES' or 'values <> values'", place)
        yield match[1].split(), match[2], match[3].split(), place


def compile_vpm(grammar: Expansion) -> layout.Vpm:
    sorts: list[layout.VpmLine] = []
    blocks: list[layout.VpmBlock] = []
    lines, widths = sorts, (1, 1)
    for left, operator, right, place in vpm_lines(grammar.config):
        if operator == ":":
            lines, widths = [], (len(left), len(right))
            paths = [grammar.path(source.split(".")) or [NONE] for source in left]
            blocks.append(
                layout.VpmBlock(
                    paths=list(paths), names=[name.upper() for name in right], lines=lines
                )
            )
        elif operator not in ("<<", "<="):
            if (len(left), len(right)) != widths:
                message = f"expected {widths[0]} values on the left and {widths[1]} on the right"
                raise GrammarError(message, place)
            tests = [_test(grammar, value.lower(), "=" in operator) for value in left]
            lines.append(layout.VpmLine(tests=tests, outputs=right))
    return layout.Vpm(sorts=sorts, blocks=blocks)


def _test(grammar: Expansion, value: str, exact: bool) -> layout.VpmTest:
    if value in ("*", "!"):
        kind = VpmTestKind.PRESENT if value == "*" else VpmTestKind.ABSENT
        return layout.VpmTest(kind=kind, type=None, sort="")
    if value.startswith("[") and value.endswith("]"):
        return layout.VpmTest(kind=VpmTestKind.SORT, type=None, sort=value[1:-1])
    # Mappings are often shared between grammars: a type that this one lacks equals nothing.
    number = grammar.hierarchy.ids.get(value)
    kind = VpmTestKind.EQUALS if exact or number is None else VpmTestKind.SUBSUMES
    return layout.VpmTest(kind=kind, type=number, sort="")
