"""Reads the paths of the quick check. It only saves time, so stale or absent ones do no harm."""

import re
from collections.abc import Iterator

from headway.grammar.expansion import Expansion
from headway.grammar.tdl.syntax import Avm, String, Term

_MAX_PATHS = 1000

Ranked = Iterator[tuple[int, list[str]]]


def quick_check_paths(grammar: Expansion) -> list[list[int]]:
    """Return the paths, likeliest to fail first."""
    config = grammar.config
    if file := config.file("quickcheck-code"):
        ranked = _from_code(config.source(file)[0] if file.is_file() else "")
    else:
        instance = grammar.source.instance(config.value("quickcheck-instance"))
        terms = [term for part in instance.parts for term in part] if instance else []
        ranked = ((rank, path[1:]) for rank, path in _from_terms(terms, []) if path[:1] == ["ARGS"])
    paths = (grammar.path(path) for _, path in sorted(dict(ranked).items()))
    return [path for path in paths if path is not None][:_MAX_PATHS]


def _from_code(text: str) -> Ranked:
    """ACE's own format is a walk over the paths."""
    stack: list[str] = []
    for feature, rank in re.findall(r"PUSH\(([^)]+)\)|REC\((\d+)\)|\bPOP\b", text):
        if feature:
            stack.append(feature)
        elif rank:
            yield int(rank), list(stack)
        elif stack:
            stack.pop()


def _from_terms(terms: list[Term], path: list[str]) -> Ranked:
    """PET's format is an instance that has the rank of each path as its value."""
    for term in terms:
        if isinstance(term, String) and term.isdecimal():
            yield int(term), path
        elif isinstance(term, Avm):
            for feature, value in term.items():
                yield from _from_terms(value, [*path, feature])
