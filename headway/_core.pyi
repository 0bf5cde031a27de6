"""The native core. It is private: nothing here is promised to users."""

from collections.abc import Mapping, Sequence

_Words = memoryview
_Sections = Mapping[str, _Words]
_Word = tuple[str, int, int, list[tuple[str, float]]]
_Item = tuple[int, int, str, list[str]]
_Node = tuple[str, int, int, int, int, int, str, Sequence[str]]

class LimitError(Exception): ...

# grammar/bindings.cpp

class Expander:
    def __init__(self, sections: _Sections, /) -> None: ...
    def expand_type(
        self, type: int, parents: Sequence[int], code: Sequence[int], /
    ) -> tuple[bool, int | None]:
        """Return whether the type was expanded, and else any type that must come first."""

    def expand_instance(self, code: Sequence[int], /) -> bytes | None: ...
    def constraint(self, type: int, /) -> bytes: ...
    def value_types(self) -> list[int]: ...
    def clash(self) -> tuple[list[int], int, int] | None:
        """Return the path and the types of the last failure, or None if it was a cycle."""

    def type_at(self, graph: bytes, path: Sequence[int], /) -> int | None: ...
    def shares(self, graph: bytes, a: Sequence[int], b: Sequence[int], /) -> bool: ...
    def unify(self, a: bytes, b: bytes, /) -> bytes | None: ...
    def default_unify(self, strict: bytes, weak: bytes, /) -> tuple[bytes | None, list[list[int]]]:
        """Return the result, and the paths at which `weak` gave way."""

# approx/bindings.cpp

class Closure:
    def __init__(self, sections: _Sections, restrictor: str, /) -> None: ...
    def advance(self, tries: int, /) -> bool: ...
    def tried(self) -> int: ...
    def stored_bytes(self) -> int: ...
    def counts(self) -> tuple[int, int, int]:
        """Return the numbers of terminals, nonterminals and rules."""

    def tables(self) -> tuple[list[bytes], bytes, bytes, bytes]: ...
    def rule_filter(self) -> list[int]: ...

# pipeline/bindings.cpp

class Pass:
    def __init__(
        self,
        *,
        beta: float = ...,
        step: float = ...,
        cell: float = ...,
        cell_edges: int = ...,
        repair: float = ...,
        work: int,
    ) -> None: ...

class Options:
    exhaustive: bool
    strict: bool
    labels: bool
    stop: int
    trace: bool
    results: int
    max_tokens: int
    seconds: float
    passes: list[Pass]
    fallback: Pass
    last_resort: Pass
    joint: bool
    theta: float
    max_sequences: int
    forest_margin: float
    beam: int

class Analysis:
    derivation: str
    mrs: str
    tree: str
    unknown_words: list[str]
    score: float
    repairs: list[tuple[str, int, int, str, str, str, tuple[int, int]]]

class Outcome:
    status: int
    error: str
    analyses: list[Analysis]
    words: list[_Word]
    items: list[tuple[_Item, float]]
    look_ups: int
    misses: int
    tokens: list[tuple[int, int, int, int, str]]
    sequences: int
    seconds: list[float]
    chosen: list[_Item]
    trace: list[tuple[list[_Item], float]]

class Model:
    def __init__(self, sections: _Sections, /) -> None: ...
    def type_of(self, entry: str, /) -> str | None: ...
    def spelling(self, entry: str, /) -> list[str]: ...
    def phrase_rules(self) -> dict[str, int]:
        """Return each phrase rule's head daughter."""

class Worker:
    def __init__(self, model: Model, cache_bytes: int, /) -> None: ...
    def parse(
        self,
        options: Options,
        line: str,
        origins: Sequence[tuple[int, int]] = (),
        words: Sequence[_Word] | None = None,
        items: Sequence[tuple[_Item, float]] | None = None,
    ) -> Outcome: ...
    def tokenize(self, line: str, /) -> list[_Word]: ...

# treebank/bindings.cpp

def replay(worker: Worker, nodes: Sequence[_Node], labels: bool = False) -> Outcome: ...
def inspect(
    worker: Worker, nodes: Sequence[_Node], paths: Sequence[Sequence[str]], /
) -> (
    tuple[
        list[list[tuple[str, int] | None]],
        list[list[tuple[str, list[tuple[str, int]]]]],
        list[tuple[int, int]],
    ]
    | None
):
    """Return the parts of an `Inspection`, or None if the derivation does not unify."""

def cfg_accepts(worker: Worker, nodes: Sequence[_Node], /) -> bool: ...
def lattice_example(
    worker: Worker, words: Sequence[_Word], nodes: Sequence[_Node], /
) -> tuple[bytes, bool]:
    """Return the example, and whether the gold tree could be used."""

def forest_example(
    worker: Worker, options: Options, words: Sequence[_Word], nodes: Sequence[_Node], /
) -> bytes:
    """Return the example, or no bytes if the gold tree cannot be used."""

def branch_f1(weights: _Words, beam: int, examples: Sequence[bytes], /) -> float: ...

class Maxent:
    def __init__(self, bits: int, rate: float, /) -> None: ...
    def weights(self) -> bytes: ...
    def learn_pos(self, examples: Sequence[bytes], tags: Sequence[str], /) -> None: ...
    def learn_supertags(self, examples: Sequence[bytes], /) -> None: ...
    def learn_rules(self, examples: Sequence[bytes], rules: Sequence[str], /) -> None: ...

class Perceptron:
    def __init__(self, bits: int, beam: int, /) -> None: ...
    def weights(self) -> bytes: ...
    def learn(self, examples: Sequence[bytes], /) -> int: ...
