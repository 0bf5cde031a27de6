"""ACE's configuration files."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from unicodedata import normalize

from headway.support.errors import GrammarError, Place
from headway.support.files import read_source

MAX_INCLUDE_DEPTH = 50

# A full stop ends a statement only before white space: file names need no quotes.
_TOKEN = re.compile(
    r'\s+|;.*|\#\|(?s:.*?)\|\#|(?P<token>"(?:[^"\\]|\\.)*"|:=|\.(?=[\s;]|\Z)'
    r'|(?:(?!:=|\.(?:[\s;]|\Z))[^\s";])+|")'
)


@dataclass(frozen=True)
class Include:
    """A TDL file to read, with the kind of definition it holds: "type" or an instance status."""

    path: Path
    kind: str
    place: Place


@dataclass
class Config:
    """A grammar's settings. One that is set twice keeps its last value."""

    path: Path
    encoding: str | None = None  # Of those of the grammar's files that are not Unicode.
    includes: list[Include] = field(default_factory=list)
    _settings: dict[str, tuple[list[str], Place]] = field(default_factory=dict)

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

    def enabled(self, key: str, default: str = "no") -> bool:
        return self.value(key, default).lower() in ("enabled", "yes", "true", "on", "1")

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
        return read_source(path, named_at, self.encoding)

    def lines(self, path: Path, named_at: Place | None) -> list[tuple[str, Place]]:
        """Return the lines that are not blank, with accents composed as they are in sentences."""
        lines = enumerate(normalize("NFC", self.source(path, named_at)[0]).split("\n"), 1)
        return [(line, Place(path, number)) for number, line in lines if line.strip()]

    def listed_lines(self, key: str) -> list[tuple[str, Place]]:
        """Return the lines of the files that a setting names."""
        return [line for path in self.files(key) for line in self.lines(path, self.place(key))]

    def read(self, path: Path, named_at: Place | None = None, depth: int = 0) -> None:
        """Add the settings of a file."""
        if depth > MAX_INCLUDE_DEPTH:
            raise GrammarError(f"files include each other over {MAX_INCLUDE_DEPTH} deep", named_at)
        kinds: list[str] = []
        for words, place in _statements(self.source(path, named_at)[0], path):
            match words:
                case [key, ":=", *values] if ":=" not in values:
                    self._settings[key.lower()] = (values, place)
                case [":begin", *_, kind]:
                    kinds.append(kind.lstrip(":"))
                case [":end", _] if kinds:
                    kinds.pop()
                case [":include", name] if kinds:
                    self.includes.append(Include(tdl_file(path.parent / name), kinds[-1], place))
                case [":include" | "include", name]:
                    self.read(tdl_file(path.parent / name), place, depth + 1)
                case _:
                    raise GrammarError("expected a setting: name := value.", place)

    def add_defaults(self, other: "Config") -> None:
        """Take the settings of `other` that are not set here, as if this file had set them."""
        for key, (values, _) in other._settings.items():
            self._settings.setdefault(key, (values, Place(self.path)))


def read_config(path: Path, encoding: str | None = None) -> Config:
    config = Config(path, encoding)
    config.read(path)
    return config


def tdl_file(path: Path) -> Path:
    """Return the file that an include means: its `.tdl` may be left out."""
    return path if path.suffix == ".tdl" or path.is_file() else path.with_name(path.name + ".tdl")


def _statements(text: str, path: Path) -> list[tuple[list[str], Place]]:
    statements = []
    words: list[str] = []
    line = first_line = 1
    for match in _TOKEN.finditer(text):
        token = match["token"]
        if token == ".":
            statements.append((words, Place(path, first_line)))
            words = []
        elif token == '"':
            raise GrammarError("this string is never closed", Place(path, line))
        elif token:
            first_line = first_line if words else line
            words.append(token.strip('"'))
        line += match[0].count("\n")
    if words:
        raise GrammarError("this setting lacks its final full stop", Place(path, first_line))
    return statements
