"""The strategies and presets, as settings of the one engine.

Costs and margins are in natural-log units. A million units of work take about 0.1 seconds.
"""

from math import log
from typing import NamedTuple

from headway import _core
from headway._core import Pass
from headway.errors import HeadwayError

MAX_TOKENS = 250
MAX_CHARACTERS = 5000

STRATEGIES = ("guided", "greedy", "chart")


class _Preset(NamedTuple):
    passes: tuple[Pass, ...]
    fallback: Pass
    forest_margin: float
    beam: int


_FALLBACK = Pass(beta=log(30), step=14, cell=14, cell_edges=6, repair=8, work=1_500_000)
_PRESETS = {
    "fast": _Preset(
        (Pass(beta=log(100), step=9, cell=6, cell_edges=6, work=1_000_000),),
        Pass(beta=log(10), step=12, cell=12, cell_edges=3, repair=8, work=150_000),
        forest_margin=2,
        beam=2,
    ),
    "balanced": _Preset(
        (
            Pass(beta=log(300), step=9, cell=7, cell_edges=14, work=2_000_000),
            Pass(beta=log(10_000), step=13, cell=12, cell_edges=24, work=1_500_000),
        ),
        _FALLBACK,
        forest_margin=5,
        beam=8,
    ),
    "accurate": _Preset(
        (
            Pass(beta=log(1000), step=12, cell=9, cell_edges=20, work=10_000_000),
            Pass(beta=log(100_000), step=17, cell=15, cell_edges=60, work=10_000_000),
        ),
        Pass(beta=log(30), step=14, cell=14, cell_edges=8, repair=8, work=5_000_000),
        forest_margin=7,
        beam=16,
    ),
}
PRESETS = tuple(_PRESETS)

# The parser learns from wider forests than it usually meets, so that every preset can use it.
_TRAINING = _Preset(
    (Pass(beta=log(300), step=9, cell=7, cell_edges=14, work=5_000_000),), _FALLBACK, 7, beam=8
)


def options(strategy: str, preset: str | None = None) -> _core.Options:
    for kind, name, known in (
        ("strategy", strategy, STRATEGIES),
        ("preset", preset, (None, *PRESETS)),
    ):
        if name not in known:
            raise HeadwayError(
                f"there is no {kind} {name}; choose from {', '.join(filter(None, known))}"
            )
    chosen = _options(_PRESETS[preset or "balanced"])
    if strategy == "greedy":
        chosen.joint, chosen.beam = False, 1
    elif strategy == "chart":
        chosen.exhaustive, chosen.passes = True, [Pass(work=200_000_000)]
    return chosen


def training_options() -> _core.Options:
    return _options(_TRAINING)


def _options(preset: _Preset) -> _core.Options:
    chosen = _core.Options()
    chosen.passes, chosen.fallback = list(preset.passes), preset.fallback
    chosen.last_resort = Pass(beta=log(10), step=8, cell=6, cell_edges=3, work=1_500_000)
    chosen.forest_margin, chosen.beam = preset.forest_margin, preset.beam
    chosen.joint, chosen.max_tokens = True, MAX_TOKENS
    chosen.theta, chosen.max_sequences = log(100), 20
    return chosen
