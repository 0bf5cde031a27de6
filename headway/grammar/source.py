"""Collects the definitions in a grammar's TDL files."""

import warnings
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from unicodedata import combining, normalize

from delphin import tdl
from delphin.exceptions import PyDelphinException

from headway.grammar.config import MAX_INCLUDE_DEPTH, Config, Include, tdl_file
from headway.support.errors import GrammarError, Place

MAX_DEPTH = 150
_TOO_DEEP = f"the definition after this line nests over {MAX_DEPTH} deep"
_FILES = {"grammar-top": "type", "idiom-rules": "idiom-rule", "parse-node-labels": "label"}


@dataclass
class Definition:
    """A type or an instance. `parts` has the terms of its definition, then of each addendum."""

    name: str
    place: Place
    parts: list[list[Any]]
    affix: str | None = None
    patterns: list[tuple[str, str]] = field(default_factory=list)

    @property
    def parents(self) -> list[str]:
        terms = (term for part in self.parts for term in part)
        return list(dict.fromkeys(t.lower() for t in terms if isinstance(t, tdl.TypeIdentifier)))


class Source:
    """Definitions by kind and name. A name that is defined twice keeps its last definition."""

    def __init__(self, config: Config) -> None:
        self._config = config
        self.definitions: dict[str, dict[str, Definition]] = defaultdict(dict)
        self.letter_sets: dict[str, str] = {}

    @property
    def types(self) -> dict[str, Definition]:
        return self.definitions["type"]

    @property
    def composes_accents(self) -> bool:
        """False if an affix starts with a bare accent, which composing would hide in its stem."""
        rules = self.instances("lex-rule")
        sides = (side for rule in rules for pattern in rule.patterns for side in pattern)
        return not any(combining(side[0]) for side in sides if side)

    def instances(self, status: str) -> list[Definition]:
        return list(self.definitions[status].values())

    def instance(self, name: str, named_at: Place) -> Definition:
        for kind, definitions in self.definitions.items():
            if kind != "type" and name.lower() in definitions:
                return definitions[name.lower()]
        raise GrammarError(f"the grammar has no instance {name}", named_at)

    def read(self, include: Include, depth: int = 0) -> None:
        if depth > MAX_INCLUDE_DEPTH:
            message = f"files include each other over {MAX_INCLUDE_DEPTH} deep"
            raise GrammarError(message, include.place)
        kinds = [include.kind]
        for event, item, place in _events(
            include.path, *self._config.source(include.path, include.place)
        ):
            if event == "BeginEnvironment":
                is_type = isinstance(item, tdl.TypeEnvironment)
                kinds.append("type" if is_type else getattr(item, "status", "config"))
            elif event == "EndEnvironment":
                kinds.pop()
            elif event == "FileInclude":
                path = tdl_file(include.path.parent / item.value)
                self.read(Include(path, kinds[-1], place), depth + 1)
            elif event in ("LetterSet", "WildCard"):
                self.letter_sets[item.var] = normalize("NFC", item.characters)
            elif isinstance(item, tdl.TypeDefinition):
                self._define(item, self.definitions[kinds[-1]], place)

    @staticmethod
    def _define(item: Any, known: dict[str, Definition], place: Place) -> None:
        name, terms = item.identifier.lower(), item.conjunction.terms
        if isinstance(item, tdl.TypeAddendum):
            if name not in known:
                raise GrammarError(f"{name} is added to before it is defined", place)
            known[name].parts.append(terms)
        elif isinstance(item, tdl.LexicalRuleDefinition):
            patterns = [(normalize("NFC", a), normalize("NFC", b)) for a, b in item.patterns]
            known[name] = Definition(name, place, [terms], item.affix_type, patterns)
        else:
            known[name] = Definition(name, place, [terms])


def read_grammar(config: Config) -> Source:
    """Read the files that parsing needs."""
    config.required("grammar-top")
    includes = [
        Include(path, kind, config.place(key))
        for key, kind in _FILES.items()
        for path in config.files(key)
        # Labels only adorn trees, so a grammar may come without the file.
        if kind != "label" or path.is_file()
    ]
    source = Source(config)
    for include in includes + config.includes:
        source.read(include)
    return source


def _events(path: Path, text: str, encoding: str) -> Iterator[tuple[str, Any, Place]]:
    events, line = [], 1
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", tdl.TDLWarning)
            for event, item, line in tdl.iterparse(path, encoding=encoding):
                events.append((event, item, Place(path, line)))
    except tdl.TDLSyntaxError as error:
        at = error.lineno or text.count("\n") + 1 if "end of input" in str(error) else error.lineno
        cause = error.message or "unexpected character"
        raise GrammarError(f"invalid TDL: {cause}", Place(path, at or line)) from None
    except RecursionError:
        raise GrammarError(_TOO_DEEP, Place(path, line)) from None
    except (
        PyDelphinException,
        AssertionError,
        LookupError,
        TypeError,
        ValueError,
        AttributeError,
    ) as error:
        if "recursion" in str(error).lower():
            raise GrammarError(_TOO_DEEP, Place(path, line)) from None
        cause = str(error) or "unexpected token"
        raise GrammarError(f"invalid TDL after this line: {cause}", Place(path, line)) from None
    return iter(events)
