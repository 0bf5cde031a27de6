"""ACE's configuration files."""

import os
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from unicodedata import normalize

from headway.grammar.tdl.faults import Faults
from headway.grammar.tdl.syntax import CONFIG, Include, Reader, Setting, Statement
from headway.support.errors import GrammarError, Place
from headway.support.files import read_source

MAX_INCLUDE_DEPTH = 50


@dataclass
class Config:
    """A grammar's settings. One that is set twice keeps its last value."""

    path: Path
    encoding: str | None = None  # Of those of the grammar's files that are not Unicode.
    # The types and instances that it defines or includes, each with its status.
    statements: list[tuple[str, Statement]] = field(default_factory=list)
    faults: Faults = field(default_factory=Faults)
    on_use: Callable[[Path], None] = lambda _: None  # Hears of each file before it is read.
    _settings: dict[str, tuple[list[str], Place]] = field(default_factory=dict)

    def __iter__(self) -> Iterator[str]:
        return iter(self._settings)

    def __contains__(self, key: str) -> bool:
        return key in self._settings

    def place(self, key: str) -> Place:
        return self._settings[key][1] if key in self else Place(self.path)

    def values(self, key: str, default: str = "") -> list[str]:
        return self._settings[key][0] if key in self else default.split()

    def value(self, key: str, default: str = "") -> str:
        return " ".join(self.values(key, default))

    def required(self, key: str) -> list[str]:
        if not self.values(key):
            raise GrammarError(f"the setting {key} is missing; add it", Place(self.path))
        return self.values(key)

    def patterns(self, key: str) -> list[str]:
        """Return values that are regular expressions."""
        for pattern in self.values(key):
            try:
                re.compile(pattern)
            except re.error as error:
                message = f"{key} has a bad regular expression, {pattern}: {error}"
                raise GrammarError(message, self.place(key)) from None
        return self.values(key)

    def enabled(self, key: str, default: str = "no") -> bool:
        return self.value(key, default).lower() in ("enabled", "yes", "true", "t", "on", "1")

    def number(self, key: str, default: int) -> int:
        text = self.value(key, str(default))
        if not re.fullmatch(r"[0-9]{1,9}", text):
            raise GrammarError(f"{key} must be a whole number, not {text!r}", self.place(key))
        return int(text)

    def files(self, key: str) -> list[Path]:
        """Return the files that a setting names. They are relative to the file that sets it."""
        return [Path(self.place(key).path).parent / name for name in self.values(key)]

    def file(self, key: str) -> Path | None:
        return next(iter(self.files(key)), None)

    def source(self, path: Path, named_at: Place | None = None) -> tuple[str, str]:
        """Return the text of one of the grammar's files, and its encoding."""
        self.on_use(path)
        return read_source(path, named_at, self.encoding)

    def lines(self, path: Path, named_at: Place | None) -> list[tuple[str, Place]]:
        """Return the lines that are not blank, with accents composed as they are in sentences."""
        lines = enumerate(normalize("NFC", self.source(path, named_at)[0]).split("\n"), 1)
        return [(line, Place(path, number)) for number, line in lines if line.strip()]

    def listed_lines(self, key: str) -> list[tuple[str, Place]]:
        """Return the lines of the files that a setting names."""
        return [line for path in self.files(key) for line in self.lines(path, self.place(key))]

    def statements_of(self, path: Path, status: str, named_at: Place | None) -> Reader:
        return Reader(self.source(path, named_at)[0], path, status, self.faults)

    def may_include(self, include: Include, depth: int) -> bool:
        """Like ACE, go on without a file that is missing."""
        if depth >= MAX_INCLUDE_DEPTH:
            message = f"files include each other over {MAX_INCLUDE_DEPTH} deep"
            raise GrammarError(message, include.place)
        return self.has_file(include.path, include.place)

    def has_file(self, path: Path, named_at: Place) -> bool:
        self.on_use(path)
        if not (exists := os.path.exists(path)):
            self.faults.warn("missing", f"{path} is missing, so it is left out", named_at)
        return exists

    def read(self, path: Path, named_at: Place | None = None, depth: int = 0) -> None:
        """Add the settings of a file."""
        for status, statement in self.statements_of(path, CONFIG, named_at):
            if isinstance(statement, Setting):
                name, place, values, is_addendum = statement
                self._settings[name] = ((self.values(name) if is_addendum else []) + values, place)
            elif status != CONFIG or not isinstance(statement, Include):
                self.statements.append((status, statement))
            elif self.may_include(statement, depth):
                self.read(statement.path, statement.place, depth + 1)

    def set(self, key: str, values: list[str]) -> None:
        """Give a setting, as if this file had."""
        self._settings[key] = (values, Place(self.path))


def read_config(path: Path, encoding: str | None = None) -> Config:
    """Read settings. Faults in them wait in the result's `faults`."""
    config = Config(path, encoding)
    config.read(path)
    return config
