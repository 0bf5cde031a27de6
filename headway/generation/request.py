"""What the generator is asked. Parsing imports this, and nothing else of generation."""

from collections.abc import Callable, Sequence
from typing import NamedTuple


class Request(NamedTuple):
    n: int = 1  # The most sentences. Zero asks for all.
    strict: bool = False
    seconds: float | None = None
    # Otherwise it is enough that a sentence does not contradict the input's properties.
    needs_properties: bool = True
    # Gives further costs to the best few sentences.
    judge: Callable[[Sequence[str]], list[float]] | None = None
    persists: bool = False  # The ranked search is one far wider pass.
