"""How likely an analysis is to be exactly right, by what the guided parser saw on its way there."""

import math
from array import array
from collections.abc import Sequence
from operator import mul

from headway import _core
from headway.store import layout


def features(analysis: _core.Analysis, first: _core.Analysis) -> list[float]:
    """`first` is the best analysis of the sentence. Stored coefficients follow this order."""
    surprisal, rules, ambiguity, items = [max(0.0, value) for value in analysis.evidence]
    is_later = analysis is not first
    behind = surprisal + rules - sum(first.evidence[:2])
    return [
        1.0,
        math.log(surprisal + 0.02),
        math.log(rules + 0.1),
        math.log(ambiguity + 0.01),
        ambiguity,
        math.log(items),
        is_later,
        is_later * math.log(ambiguity + 0.01),
        behind,
    ]


class Confidence:
    def __init__(self, stored: layout.Confidence | None) -> None:
        self._coefficients = array("f", bytes(stored.coefficients) if stored else b"")

    def __call__(self, analyses: Sequence[_core.Analysis]) -> list[float | None]:
        """No treebank has an analysis with repairs, or fragments, so those are never right."""

        def of(analysis: _core.Analysis) -> float:
            if not analysis.evidence or analysis.repairs:
                return 0.0
            log_odds = sum(map(mul, self._coefficients, features(analysis, analyses[0])))
            return round(0.5 + 0.5 * math.tanh(log_odds / 2), 3)

        return [of(analysis) if self._coefficients else None for analysis in analyses]
