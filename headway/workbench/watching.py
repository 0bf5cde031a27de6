"""A grammar that is compiled again whenever one of its files changes."""

import threading
from pathlib import Path

from headway.grammar.tdl.config import Config
from headway.models.compiler import compile_grammar
from headway.models.model import Model
from headway.parser import Parser, load
from headway.support.errors import HeadwayError
from headway.support.files import StrPath
from headway.support.progress import Progress


class Grammar:
    """A parser that never changes. Threads may share one."""

    is_watched = False

    def __init__(self, parser: Parser) -> None:
        self._parser = parser
        self.version = 0  # Counts the attempts to compile it.
        self.error = ""  # Of the last of those. The parser is then the last that compiled.

    @staticmethod
    def open(
        path: StrPath | None, weights: StrPath | None = None, encoding: str | None = None
    ) -> "Grammar":
        """Open a model as `load` does, or the configuration of a grammar, whose name has .tdl."""
        if path and Path(path).suffix == ".tdl":
            return WatchedGrammar(Path(path), weights, encoding)
        if weights:
            raise HeadwayError("--weights is for a grammar's configuration, and not for a model")
        return Grammar(load(path))

    def parser(self) -> Parser:
        return self._parser


class WatchedGrammar(Grammar):
    is_watched = True

    def __init__(self, path: Path, weights: StrPath | None, encoding: str | None) -> None:
        self._path, self._weights, self._encoding = path, weights, encoding
        self._stamps: dict[Path, tuple[int, int] | None] = {}
        self._lock = threading.Lock()
        super().__init__(self._compile(is_shown=True))

    def parser(self) -> Parser:
        """Compile first, if a file has changed."""
        with self._lock:
            if any(_stamp(path) != stamp for path, stamp in self._stamps.items()):
                try:
                    self._parser, self.error = self._compile(is_shown=False), ""
                except HeadwayError as error:
                    self.error = str(error)
                self.version += 1
            return self._parser

    def _compile(self, is_shown: bool) -> Parser:
        # A file is stamped before it is read, so a change during compiling is seen afterwards.
        self._stamps = {}
        config = Config(self._path, self._encoding, on_use=self._watch)
        config.read(self._path)
        # The CFG is then worked out on demand, which gives the same results.
        config.set("cfg-max-tries", ["0"])
        return Parser(Model(compile_grammar(config, Progress(is_shown), weights=self._weights)))

    def _watch(self, path: Path) -> None:
        self._stamps.setdefault(path, _stamp(path))


def _stamp(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except (OSError, ValueError):
        return None
    return status.st_mtime_ns, status.st_size
