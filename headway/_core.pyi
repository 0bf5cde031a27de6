"""The native core. It is private: nothing here is promised to users."""

from collections.abc import Mapping, Sequence
from enum import Enum

import numpy as np
from numpy.typing import NDArray

_Section = tuple[memoryview, int]  # Its words and its version.
_Sections = Mapping[str, _Section]
_Word = tuple[str, int, int, list[tuple[str, float]]]
_LatticeWord = tuple[
    str, int, int, list[tuple[str, float]], tuple[int, int] | None, Sequence[str] | None
]
_Words = Sequence[_Word | _LatticeWord]
_Item = tuple[int, int, str, list[str]]
_Node = tuple[str, int, int, int, int, int, str, Sequence[str]]

STAGES: list[str]

class LimitError(Exception): ...
class FormatError(Exception): ...

# unification/bindings.cpp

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

# learning/bindings.cpp

class Kernel(Enum):
    NEON = ...
    PORTABLE = 0
    AVX2 = 1
    AVX512 = 2

def usable_kernels() -> list[Kernel]: ...
def apply_dense(layer: _Section, kernel: Kernel, rows: bytes, /) -> bytes: ...

# pipeline/bindings.cpp

class Method(Enum):
    GUIDED = 0
    CHART = 1
    UNGUIDED = 2

class Search(Enum):
    BEAM = 0
    BACKTRACKING = 1
    BEST_FIRST = 2

class Check(Enum):
    NOTHING = 0
    TREEBANK = 1
    UNIFICATION = 2
    DEFAULT_UNIFICATION = 3

class Templates(Enum):
    NINOMIYA = 0
    YTRESTOL = 1
    ZHANG_CLARK = 2

class Semantic(Enum):
    IGNORED = 0
    INDEPENDENT = 1
    WHOLE = 2

class Stop(Enum):
    AT_THE_END = 0
    AFTER_TOKENS = 1
    AFTER_SUPERTAGS = 2
    AFTER_FILTER = 3

class Status(Enum):
    PARSED = 0
    REPAIRED = 1
    FRAGMENTS = 2
    NO_PARSE = 3
    REJECTED = 4

class Cause(Enum):
    NOTHING = 0
    INPUT = 1
    LEXICON = 2
    FILTER = 3
    CHART = 4
    UNIFICATION = 5
    SEARCH = 6
    LOOKAHEAD = 7

class Ending(Enum):
    SENTENCE = 0
    PHRASE = 1
    DEAD_END = 2

class TransitionOptions:
    check: Check
    fragments: bool
    step: float
    repair: float
    lookahead: int

class Scoring:
    templates: Templates
    scale: float
    margin: float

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
        work_per_token: int = 0,
    ) -> None: ...

class Options:
    strict: bool
    text_rules: bool
    node: tuple[int, int, str] | None
    longer_list: list[Pass]
    labels: bool
    stop: Stop
    trace: bool
    results: int
    max_tokens: int
    seconds: float
    passes: list[Pass]
    fallback: Pass
    substitution: float
    doubt: float
    last_resort: Pass
    joint: bool
    theta: float
    max_sequences: int
    method: Method
    network: bool
    weights: str
    width: int
    margin: float
    short_tokens: int
    wide_margin: float
    listing: Pass | None
    cost_weight: float
    semantic: Semantic | None
    allowed: TransitionOptions
    scoring: Scoring
    search: Search

class Analysis:
    sign: str
    derivation: str
    mrs: str
    tree: str
    unknown_words: list[str]
    score: float
    probability: float | None
    evidence: list[float]
    repairs: list[tuple[str, int, int, str, str, str, tuple[int, int]]]

class Outcome:
    status: Status
    cause: Cause
    error: str
    analyses: list[Analysis]
    words: list[_Word]
    word_count: int
    items: list[tuple[_Item, float]]
    look_ups: int
    misses: int
    tokens: list[tuple[int, int, int, int, str]]
    ending: Ending
    decided: list[tuple[int, int]]
    edges: int
    states: int
    backtracks: int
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
        words: _Words | None = None,
        items: Sequence[tuple[_Item, float]] | None = None,
        decided: Sequence[tuple[int, int]] = (),
        verbatim: Sequence[tuple[int, int, str, str, str]] = (),
    ) -> Outcome: ...
    def parse_together(
        self, options: Options, requests: Sequence[tuple[object, ...]], /
    ) -> list[Outcome]:
        """Each request has the further arguments of `parse`."""

    def cached_bytes(self) -> int: ...
    def tokenize(self, line: str, /) -> list[_Word]: ...

def plainly_escaped(text: str, /) -> str | None: ...

# models/bindings.cpp

class Cfg:
    def __init__(self, worker: Worker, is_lexical: bool, /) -> None: ...
    def token(self, avm: str, /) -> int: ...
    def item(self, entry: str, rules: Sequence[str], /) -> int: ...
    def rule(self, name: str, arity: int, /) -> int: ...
    def rule_name(self, rule: int, /) -> str: ...
    def mother(self, rule: int, left: int, right: int, /) -> int: ...
    def describe(self, symbol: int, /) -> str: ...
    def tables(self) -> tuple[list[bytes], bytes, bytes, bytes]: ...

# pipeline/generation_bindings.cpp

MAX_PARTS: int
MAX_VARIABLES: int

_Roles = list[tuple[int, int]]

class GenerationPass:
    def __init__(
        self,
        *,
        priority: float = ...,
        daughter: float = ...,
        cell: float = ...,
        cell_signs: int = ...,
        wordings: int = ...,
        tries: int = ...,
        open_variables: int = ...,
        spare: float = ...,
        work: int,
    ) -> None: ...

class Contribution:
    relations: list[tuple[int, str, int | None, str, _Roles]]
    constraints: list[tuple[int, _Roles]]
    words: list[str]
    tag: str

class Realization:
    nodes: list[tuple[int, int, int]]
    root: str
    mrs: str
    cost: float

class Generated:
    sentences: list[Realization]
    nearest: Realization | None
    pieces: list[Realization]
    is_cut_short: bool
    edges: int

class Generator:
    def __init__(self, model: Model, /) -> None: ...
    def find_type(self, name: str, /) -> int | None: ...
    def find_feature(self, name: str, /) -> int | None: ...
    def find_entry(self, name: str, /) -> int | None: ...
    def entry_name(self, entry: int, /) -> str: ...
    def rule_names(self) -> list[str]: ...
    def is_string(self, type: int, /) -> bool: ...
    def meet(self, a: int, b: int, /) -> int | None: ...
    def entry_cost(self, entry: int, /) -> float: ...
    def entries_for(self, key: str, /) -> list[int]: ...
    def describe(self, worker: Worker, is_rule: bool, id: int, /) -> Contribution: ...
    def map_words(self, worker: Worker, items: Sequence[Sequence[str]], /) -> list[str] | None: ...
    def generate(
        self,
        worker: Worker,
        meaning: tuple[object, ...],
        seeds: Sequence[tuple[object, ...]],
        passes: Sequence[GenerationPass],
        results: int,
        strict: bool,
        seconds: float,
        /,
    ) -> Generated: ...
    def train(
        self, trees: Sequence[Sequence[tuple[str, int, str]]], /
    ) -> tuple[list[int], int]: ...

def release_memory() -> None: ...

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

# training/bindings.cpp

def lattice_example(
    worker: Worker, words: _Words, nodes: Sequence[_Node], is_checked: bool = True
) -> tuple[bytes, bool]:
    """Return the example, and whether the gold tree could be used."""

def parse_with_hints(
    worker: Worker, options: Options, words: _Words, hints: NDArray[np.float32], /
) -> Outcome:
    """`hints` is an array of floats with a row for each word."""

def productions_asked(
    worker: Worker, options: Options, words: _Words, /
) -> tuple[bytes, bytes, dict[int, str]]: ...
def entry_stems(model: Model, /) -> list[tuple[int, str]]: ...
def forest_example(
    worker: Worker, options: Options, words: _Words, nodes: Sequence[_Node], /
) -> bytes:
    """Return the example, or no bytes if the gold tree cannot be used."""

def tree_example(
    worker: Worker, options: Options, words: _Words, nodes: Sequence[_Node], /
) -> bytes: ...
def estimates(model: Model, lattice: bytes, /) -> list[bytes]: ...
def network_example(lattice: bytes, rules: Sequence[str], /) -> list[bytes]: ...
def gold_actions(worker: Worker, options: Options, trees: Sequence[bytes], /) -> list[bytes]:
    """Return the keys of the actions and of their features."""

def production(names: Sequence[str], /) -> int: ...
def branch_f1(
    weights: _Section, beam: int, cost_weight: float, examples: Sequence[bytes], /
) -> float: ...

class Maxent:
    def __init__(self, bits: int, rate: float, /) -> None: ...
    def weights(self) -> bytes: ...
    def learn_trees(self, worker: Worker, options: Options, trees: Sequence[bytes], /) -> None: ...
    def learn_pos(self, examples: Sequence[bytes], tags: Sequence[str], /) -> None: ...
    def learn_supertags(self, examples: Sequence[bytes], /) -> None: ...
    def learn_rules(self, examples: Sequence[bytes], rules: Sequence[str], /) -> None: ...

class Perceptron:
    def __init__(self, bits: int, beam: int, /) -> None: ...
    def weights(self) -> bytes: ...
    def learn_trees(self, worker: Worker, options: Options, trees: Sequence[bytes], /) -> None: ...
    def learn_forests(self, cost_weight: float, forests: Sequence[bytes], /) -> None: ...

class Likelihood:
    def __init__(self, forests: Sequence[bytes], /) -> None: ...
    def add_gradient(
        self, model: Semantic, weights: NDArray[np.float64], gradient: NDArray[np.float64], /
    ) -> float:
        """Return minus the log likelihood."""
