"""What raw text teaches the generator: which words follow which, and how each is capitalized.

The language model is an interpolated Kneser-Ney trigram model. An n-gram that was seen only once
is left out, and its probability goes to the shorter n-grams. N-grams are stored by their hashes.
"""

import math
import re
import zlib
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from headway.store import layout
from headway.store.packing import words_of

_ORDER = 3
_DISCOUNT = 0.75
_UNKNOWN = 1e-6  # The probability of each word, before any count.
_LEVELS_PER_NAT = 12  # A probability is stored in one byte, by its logarithm.
_PROBABILITIES = [math.exp(-level / _LEVELS_PER_NAT) for level in range(255)] + [0.0]
_BOUNDARY = 1  # Stands for the words before a sentence and after it.
# A word takes the capitals that it has in this share of at least so many uses.
_USUAL_SHARE, _LEAST_USES = 0.9, 3


class LanguageModel:
    def __init__(self, stored: layout.Language) -> None:
        self._keys = words_of(stored.keys)
        self._shares, self._backoffs = stored.shares, stored.backoffs
        self._weight, self._word_cost = stored.weight, stored.word_cost

    def cost(self, text: str) -> float:
        """Return what is added to the cost of a tree that has this sentence."""
        surprisal, words = self.features(text)
        return self._weight * surprisal + self._word_cost * words

    def features(self, text: str) -> tuple[float, int]:
        """Return a sentence's negative log probability, and its count of words."""
        words = _padded(text)
        total, histories = 0.0, [(0, 1.0)]
        for at, word in enumerate(words):
            probability, longer = _UNKNOWN, [(0, 1.0)]
            for history, backoff in histories[:_ORDER]:
                key = _extended(history, word)
                share, own_backoff = self._find(key)
                probability = share + backoff * probability
                longer.append((key, own_backoff))
            histories = longer
            total -= math.log(probability) if at >= _ORDER - 1 else 0
        return total, len(words) - _ORDER

    def _find(self, key: int) -> tuple[float, float]:
        at = bisect_left(self._keys, key)
        if at == len(self._keys) or self._keys[at] != key:
            return 0.0, 1.0
        return _PROBABILITIES[self._shares[at]], _PROBABILITIES[self._backoffs[at]]


def estimate_language(lines: Sequence[str]) -> layout.Language:
    """Count some sentences. The model has no weight in the ranking yet."""
    padded = [np.array(_padded(line), np.uint32) for line in lines]
    words = np.concatenate(padded)
    # For each order, the key of the n-gram that ends at each word.
    keys = [np.zeros_like(words)]
    for _ in range(_ORDER):
        keys.append(_extended(np.roll(keys[-1], 1), words))
    places = np.flatnonzero(np.concatenate([np.arange(len(own)) >= _ORDER - 1 for own in padded]))

    orders = []
    for order in range(_ORDER, 0, -1):
        seen, uses = np.unique(keys[order], return_counts=True)
        # Below the highest order, an n-gram counts once for each word that it comes after.
        own, first, counts = np.unique(keys[order][places], return_index=True, return_counts=True)
        places = places[first]
        is_kept = uses[np.searchsorted(seen, own)] > 1
        orders.append(_discounted(own, keys[order - 1][places - 1], counts, is_kept))

    stored = np.unique(np.concatenate([k for own in orders for k in (own.keys, own.histories)]))
    shares, backoffs = np.zeros(len(stored)), np.ones(len(stored))
    for each in orders:
        shares[np.searchsorted(stored, each.keys)] = each.shares
        backoffs[np.searchsorted(stored, each.histories)] = each.backoffs
    return layout.Language(
        keys=stored.tobytes(),
        shares=_levels(shares),
        backoffs=_levels(backoffs),
        cased_words=_cased_words(lines),
    )


class _Order(NamedTuple):
    keys: np.ndarray
    shares: np.ndarray  # Of the probability after its history, for each n-gram.
    histories: np.ndarray
    backoffs: np.ndarray  # What each history leaves to the shorter n-grams.


def _discounted(
    keys: np.ndarray, histories: np.ndarray, counts: np.ndarray, is_kept: np.ndarray
) -> _Order:
    distinct, which = np.unique(histories, return_inverse=True)
    shares = is_kept * (counts - _DISCOUNT) / np.bincount(which, counts)[which]
    given = np.bincount(which, shares)
    return _Order(keys[is_kept], shares[is_kept], distinct[given > 0], 1 - given[given > 0])


def _levels(probabilities: np.ndarray) -> bytes:
    levels = np.rint(-_LEVELS_PER_NAT * np.log(np.maximum(probabilities, 1e-30)))
    return bytes(np.minimum(levels, 255).astype(np.uint8))


def _extended(history: Any, word: Any) -> Any:
    """Return the key of an n-gram, or those of an array of them."""
    return ((history ^ history >> 15) * 0x2C1B3C6D + word) & 0xFFFFFFFF


def _padded(text: str) -> list[int]:
    """Case, punctuation and the digits of a number are ignored."""
    words = re.findall(r"\w+(?:'\w+)?", re.sub(r"\d", "0", text.lower().replace("’", "'")))
    return [_BOUNDARY] * (_ORDER - 1) + [zlib.crc32(word.encode()) for word in words] + [_BOUNDARY]


def _cased_words(lines: Iterable[str]) -> list[str]:
    """Only a word that follows one in lower case counts, which leaves out titles and starts."""
    forms = Counter(w for line in lines for w in re.findall(r"\b[a-z]+ (?=([^\W\d_]+)\b)", line))
    uses: Counter[str] = Counter()
    for form, count in forms.items():
        uses[form.lower()] += count
    return sorted(
        form
        for form, count in forms.items()
        if form != form.lower() and count >= max(_LEAST_USES, _USUAL_SHARE * uses[form.lower()])
    )
