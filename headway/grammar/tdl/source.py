"""Collects the definitions in a grammar's TDL files."""

from collections import defaultdict
from collections.abc import Iterable
from unicodedata import combining, normalize

from headway.grammar.tdl.config import Config
from headway.grammar.tdl.syntax import CONFIG, Definition, Include, LetterSet, Statement
from headway.support.errors import Place

# The settings that name TDL files, with the status of what is in them.
_FILES = {"grammar-top": "type", "idiom-rules": "idiom-rule", "parse-node-labels": "label"}


class Source:
    """Definitions by status and name. A name that is defined twice keeps its last definition."""

    def __init__(self, config: Config) -> None:
        self._config = config
        self.definitions: dict[str, dict[str, Definition]] = defaultdict(dict)
        self.letter_sets: dict[str, str] = {}
        # Addenda whose definition is not read yet, by status and name.
        self._waiting: dict[tuple[str, str], list[Definition]] = defaultdict(list)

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

    def instance(self, name: str) -> Definition | None:
        kinds = (found for status, found in self.definitions.items() if status != "type")
        return next((found[name.lower()] for found in kinds if name.lower() in found), None)

    def add(self, statements: Iterable[tuple[str, Statement]], depth: int = 0) -> None:
        for status, statement in statements:
            if isinstance(statement, LetterSet):
                self.letter_sets[statement.variable] = normalize("NFC", statement.letters)
            elif isinstance(statement, Definition):
                self._define(status, statement)
            elif not isinstance(statement, Include) or status == CONFIG:
                message = "settings are read only from the configuration, so this is ignored"
                self._config.faults.warn("setting", message, statement.place)
            elif self._config.may_include(statement, depth):
                path, place = statement
                self.add(self._config.statements_of(path, status, place), depth + 1)

    def check_addenda(self) -> None:
        for (_, name), addenda in self._waiting.items():
            self._config.faults.add(f"{name} is added to before it is defined", addenda[0].place)

    def _define(self, status: str, definition: Definition) -> None:
        name, known = definition.name, self.definitions[status]
        if definition.is_addendum:
            if name in known:
                known[name].add(definition)
            else:
                self._waiting[status, name].append(definition)
            return
        if name in known:
            message = f"this replaces the definition of {name} at {known[name].place}"
            self._config.faults.warn("redefined", message, definition.place)
        definition.patterns = [
            (normalize("NFC", before), normalize("NFC", after))
            for before, after in definition.patterns
        ]
        for addendum in self._waiting.pop((status, name), ()):
            definition.add(addendum)
        known[name] = definition


def read_grammar(config: Config) -> Source:
    """Read the files that parsing needs, and then whatever the configuration itself defines."""
    config.required("grammar-top")
    source = Source(config)
    for key, status in _FILES.items():
        for path in config.files(key):
            place: Place = config.place(key)
            if key == "grammar-top" or config.has_file(path, place):
                source.add(config.statements_of(path, status, place), 1)
    source.add(config.statements)
    source.check_addenda()
    config.faults.raise_any()
    _add_triggers(config, source)
    return source


def _add_triggers(config: Config, source: Source) -> None:
    """Parsing does without trigger rules, so a fault in them is only a warning."""
    key = "generation-trigger-rules"
    for path in (path for path in config.files(key) if config.has_file(path, config.place(key))):
        with config.faults:
            source.add(config.statements_of(path, "trigger-rule", config.place(key)), 1)
    config.faults.warn_of_errors()
