"""Collects what is wrong with a grammar, so that one run reports many faults."""

import warnings
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from types import TracebackType

from headway.support.errors import GrammarError, GrammarWarning, HeadwayError, Place

_MOST_ERRORS = 50
_MOST_WARNINGS_OF_A_KIND = 10


class Faults:
    """Errors wait until `raise_any`. In a `with` block, one that is raised waits there too."""

    def __init__(self) -> None:
        self._errors: list[HeadwayError] = []
        self._warned: Counter[str] = Counter()
        self.skips_bad_entries = False

    def __enter__(self) -> None:
        pass

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, _: TracebackType | None
    ) -> bool:
        if isinstance(error, HeadwayError):
            self._errors.append(error)
        return isinstance(error, HeadwayError)

    @contextmanager
    def of_entry(self) -> Iterator[None]:
        """Keep the error of a lexical entry, or make a warning of it if entries may be skipped."""
        try:
            yield
        except GrammarError as error:
            if self.skips_bad_entries:
                self.warn("left out", f"{error}; it is left out")
            else:
                self._errors.append(error)

    def add(self, message: str, place: Place | None) -> None:
        self._errors.append(GrammarError(message, place))

    def warn(self, kind: str, message: str, place: Place | None = None) -> None:
        """Give a warning, unless there have been many of its kind."""
        self._warned[kind] += 1
        if self._warned[kind] == _MOST_WARNINGS_OF_A_KIND:
            message += ". Further warnings of this kind are not shown"
        if self._warned[kind] <= _MOST_WARNINGS_OF_A_KIND:
            warnings.warn(f"{place}: {message}" if place else message, GrammarWarning, 1)

    def warn_of_errors(self) -> None:
        """Make warnings of the errors so far."""
        for error in self._errors:
            self.warn("left out", f"{error}; it is left out")
        self._errors.clear()

    def raise_any(self) -> None:
        """Raise one error with a line for each fault so far. Later stages would trip over them."""
        lines = list(dict.fromkeys(map(str, self._errors)))
        if len(lines) > _MOST_ERRORS:
            lines[_MOST_ERRORS:] = [f"and {len(lines) - _MOST_ERRORS:,} more faults"]
        if lines:
            raise GrammarError("\n".join(lines))
