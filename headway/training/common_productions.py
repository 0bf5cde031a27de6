"""Learns which productions of the CFGs are needed most often, by parsing the training text."""

import random
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from headway import _core
from headway.models.model import Model
from headway.store import layout
from headway.store.file import Sections
from headway.store.packing import NONE, as_sections, unpack
from headway.support.progress import Stage
from headway.training.fitting import as_users_give_them

# Symbols keep their numbers only while the cache is kept, which takes 4 GB for the ERG.
_SENTENCES, _CACHE_BYTES = 80_000, 2**40
# A symbol takes about a kilobyte of the model, and a lexical one two.
_PHRASAL_SYMBOLS, _LEXICAL_SYMBOLS = 80_000, 18_000

Rows = NDArray[np.uint32]  # Of a rule, its two daughters and its mother.


def count_productions(model: Model, samples: list[bytes], stage: Stage) -> Sections:
    worker = _core.Worker(model.core, _CACHE_BYTES)
    options = model.options("guided")
    chosen = random.Random(0).sample(samples, min(len(samples), _SENTENCES))
    stage.expect(len(chosen))
    lexical, phrasal, terminals = bytearray(), bytearray(), dict[int, str]()
    for sample in as_users_give_them(model, chosen):
        of_words, of_phrases, items = _core.productions_asked(worker, options, sample.words)
        lexical += of_words
        phrasal += of_phrases
        terminals |= items
        stage.advance()

    packing, sections = _core.Cfg(worker, True), model.store.sections
    symbols = np.frombuffer(bytes(unpack(layout.Cfg, sections["packing-cfg"]).entries), np.uint32)
    entries = dict(
        zip(symbols.tolist(), unpack(layout.Lexicon, sections["lexicon"]).names, strict=True)
    )
    rows = _by_frequency(lexical)
    tokens = {s: packing.describe(s) for s in np.unique(rows[rows[:, 2] != NONE, 2]).tolist()}
    common = layout.CommonProductions(
        lexical=_derivations(rows, tokens, entries, packing.rule_name, _LEXICAL_SYMBOLS),
        phrasal=_derivations(
            _by_frequency(phrasal), {}, terminals, packing.rule_name, _PHRASAL_SYMBOLS
        ),
    )
    stage.say(f"{len(common.phrasal.steps) // 12:,} of phrases, from {len(chosen):,} sentences")
    return as_sections(common)


def _by_frequency(log: bytearray) -> Rows:
    """Return the rows that were logged more than once, commonest first."""
    whole_rows, counts = np.unique(np.frombuffer(bytes(log), "V16"), return_counts=True)
    order = np.argsort(-counts, kind="stable")
    return whole_rows[order[counts[order] > 1]].view(np.uint32).reshape(-1, 4)


def _derivations(
    rows: Rows,
    tokens: dict[int, str],
    items: dict[int, str],
    rule_name: Callable[[int], str],
    most_symbols: int,
) -> layout.Derivations:
    """Keep the productions among the commonest symbols, each after those of its daughters."""
    symbols, firsts = np.unique(rows[:, 1:], return_index=True)
    kept = np.append(symbols[np.argsort(firsts)[:most_symbols]], np.uint32(NONE))
    waiting = rows[np.isin(rows[:, 1:], kept).all(axis=1)]
    used = set(waiting[:, 1:3].ravel().tolist())
    tokens, items = ({s: name for s, name in own.items() if s in used} for own in (tokens, items))
    rules = {rule: number for number, rule in enumerate(np.unique(waiting[:, 0]).tolist())}

    numbers = {symbol: number for number, symbol in enumerate([*tokens, *items])} | {NONE: NONE}
    steps: list[tuple[int, int, int]] = []
    while (is_ready := np.isin(waiting[:, 1:3], list(numbers)).all(axis=1)).any():
        # In this order they compress well.
        ready = sorted(
            (numbers[left], rules[rule], numbers[right], mother)
            for rule, left, right, mother in waiting[is_ready].tolist()
        )
        for left, rule, right, mother in ready:
            numbers.setdefault(mother, len(tokens) + len(items) + len(steps))
            steps.append((rule, left, right))
        waiting = waiting[~is_ready]
    return layout.Derivations(
        tokens=tokens.values(),
        items=items.values(),
        rules=list(map(rule_name, rules)),
        steps=np.array(steps, np.uint32).T.tobytes(),
    )
