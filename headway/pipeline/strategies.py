"""The strategies, as settings of the one engine.

Costs and margins are in natural-log units. A unit of work is about 20 nanoseconds.
"""

from math import log

from headway import _core
from headway.errors import HeadwayError

STRATEGIES = ("guided", "greedy", "chart")

PRESETS = ("fast", "balanced", "accurate")

MAX_TOKENS = 250
MAX_CHARACTERS = 5000

BEAM = 8


def options(strategy: str, preset: str | None = None) -> _core.Options:
    chosen = _core.Options()
    chosen.max_tokens = MAX_TOKENS
    chosen.fallback = _core.Pass(
        beta=log(30), step=12, cell=14, cell_edges=8, repair=8, work=20_000_000
    )
    chosen.forest_margin, chosen.beam = 7, BEAM
    chosen.theta, chosen.max_sequences = log(100), 20
    chosen.passes = [
        _core.Pass(beta=log(300), step=9, cell=7, cell_edges=14, work=5_000_000),
        _core.Pass(beta=log(100_000), step=15, cell=15, cell_edges=60, work=5_000_000),
    ]
    if strategy == "guided":
        chosen.joint = True
    elif strategy == "greedy":
        chosen.beam = 1
    elif strategy == "chart":
        chosen.exhaustive = True
        chosen.passes = [_core.Pass(work=200_000_000)]
    else:
        raise HeadwayError(f"there is no strategy {strategy}; choose from {', '.join(STRATEGIES)}")
    return chosen
