"""Runs the Kiefer-Krieger fixpoint for as long as a grammar's budget allows."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from headway import _core
from headway.grammar.tdl.config import Config
from headway.store import layout
from headway.store.file import Section, Sections
from headway.store.packing import NONE, as_sections, pack

# Counted in work and not in time, so that a grammar always compiles to the same model.
_DEFAULT_TRIES = 2_000_000
_DEFAULT_MEGABYTES = 10
_TRIES_A_ROUND = 5_000
_ABSENT = NONE - 1


@dataclass(frozen=True)
class CfgSize:
    terminals: int
    nonterminals: int
    rules: int
    closed: bool

    def __str__(self) -> str:
        counts = (
            f"{getattr(self, name):,} {name}" for name in ("terminals", "nonterminals", "rules")
        )
        return ", ".join(counts)


def approximate(
    config: Config, sections: Sections, progress: Callable[[CfgSize], None]
) -> tuple[Sections, CfgSize]:
    """Return the rule filter and as much of the CFG as fits the budget."""
    max_tries = config.number("cfg-max-tries", _DEFAULT_TRIES)
    max_bytes = config.number("cfg-max-megabytes", _DEFAULT_MEGABYTES) * 10**6
    closure = _core.Closure(sections, "cfg-restrictor")
    while True:
        closed = closure.advance(min(closure.tried() + _TRIES_A_ROUND, max_tries))
        size = CfgSize(*closure.counts(), closed)
        progress(size)
        if closed or closure.tried() >= max_tries or closure.stored_bytes() > max_bytes:
            break
    return {
        **as_sections(layout.RuleFilter(bits=closure.rule_filter())),
        "cfg": _stored(closure, closed),
        "packing-cfg": _stored(_core.Closure(sections, "packing-restrictor"), closed=False),
    }, size


def _stored(closure: _core.Closure, closed: bool) -> Section:
    symbols, index, productions, entries = closure.tables()
    return pack(
        layout.Cfg(
            is_closed=closed,
            symbols=symbols,
            index=index,
            productions=production_columns(productions),
            entries=entries,
        )
    )


def production_columns(memo: bytes, earlier: bytes = b"") -> bytes:
    """Add the filled slots of a hash table to `earlier` ones, as `StoredCfg` reads them."""
    slots = np.frombuffer(memo, np.uint32).reshape(-1, 3)
    before = np.frombuffer(earlier, np.uint32).reshape(3, -1).T
    filled = np.concatenate([before, slots[slots[:, 2] != _ABSENT]])
    return bytes(filled[np.lexsort((filled[:, 1], filled[:, 0]))].T.tobytes())
