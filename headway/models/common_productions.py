"""Stores the productions that real text needs, for a CFG that is too large to close.

Training learns which they are. They are derived here as they would be while parsing, so no result
depends on them.
"""

from dataclasses import replace

import numpy as np

from headway import _core
from headway.approx.closure import CfgSize, production_columns
from headway.models.model import Model
from headway.store import layout
from headway.store.file import Store
from headway.store.packing import NONE, as_sections, pack, unpack


def with_common_productions(store: Store) -> Store:
    size = CfgSize(**store.facts["cfg"])
    if size.closed or "weights/common" not in store.sections:
        return store
    common, sections = unpack(layout.CommonProductions, store.sections["weights/common"]), {}
    for name, derivations in (("packing-cfg", common.lexical), ("cfg", common.phrasal)):
        with Model(store).worker() as worker:
            cfg = _core.Cfg(worker, name == "packing-cfg")
            made = _derive(cfg, derivations)
            graphs, index, productions, slots = cfg.tables()
        old = unpack(layout.Cfg, store.sections[name])
        columns = production_columns(productions, bytes(old.productions))
        sections[name] = pack(
            replace(old, symbols=graphs, index=index, productions=columns, slots=slots)
        )

    # The last was the CFG of phrases.
    known = size.terminals + size.nonterminals
    leaves = made[: len(list(common.phrasal.items))]
    terminals = size.terminals + len({symbol for symbol in leaves if known <= symbol < NONE})
    mothers = np.frombuffer(columns, np.uint32).reshape(3, -1)[2]
    size = CfgSize(terminals, len(graphs) - terminals, int((mothers != NONE).sum()), False)
    return _with_lexical_symbols(
        Store(store.facts | {"cfg": vars(size)}, store.sections | sections)
    )


def _with_lexical_symbols(store: Store) -> Store:
    with Model(store).worker() as worker:
        terminals, slots = _core.lexical_symbols(worker)
    facts = layout.LexicalSymbols(terminals=terminals, filter_slots=slots)
    return Store(store.facts, store.sections | as_sections(facts))


def _derive(cfg: _core.Cfg, derivations: layout.Derivations) -> list[int]:
    """Return the symbol of each token, item and step. What this grammar lacks gives `NONE`."""
    symbols = [cfg.token(text) for text in derivations.tokens]
    symbols += (cfg.item(entry, rules) for entry, *rules in map(str.split, derivations.items))
    unary, binary = ([cfg.rule(name, arity) for name in derivations.rules] for arity in (1, 2))
    steps = np.frombuffer(bytes(derivations.steps), np.uint32).reshape(3, -1)
    for name, left, right in steps.T.tolist():
        rule = (unary if right == NONE else binary)[name]
        daughters = [symbols[left]] if right == NONE else [symbols[left], symbols[right]]
        is_lacking = rule == NONE or NONE in daughters
        symbols.append(NONE if is_lacking else cfg.mother(rule, *[*daughters, NONE][:2]))
    return symbols
