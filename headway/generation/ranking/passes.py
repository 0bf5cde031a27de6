"""How widely the generator searches. Each pass runs only if those before it found too little.

`generation/chart.h` says what the limits mean. The costs are in nats.
"""

from headway._core import GenerationPass as Pass

_COLUMNS = "priority daughter cell cell_signs wordings tries open_variables spare work".split()  # noqa: SIM905

EXHAUSTIVE = (Pass(work=150_000_000),)

# Where it is affordable, the last resort is to prune nothing.
_SHORT = 12  # Relations.
_UNPRUNED = Pass(work=20_000_000, most_parts=_SHORT)


def _passes(*rows: tuple[int, ...], **more: int) -> tuple[Pass, ...]:
    return tuple(Pass(**dict(zip(_COLUMNS, row, strict=True)), **more) for row in rows)


# For a meaning that may be unlike any in a treebank. It takes up to a second.
_WIDEST = (30, 25, 25, 40, 1, 400, 8, 14, 30_000_000)
PERSISTENT = _passes(_WIDEST)

WITH_NETWORK = (
    *_passes(
        (6, 5, 5, 5, 1, 10, 6, 5, 1_000_000),
        (10, 9, 9, 10, 1, 40, 6, 9, 1_500_000),
        (16, 13, 14, 24, 1, 120, 6, 12, 2_000_000),
    ),
    *_passes(_WIDEST, most_parts=_SHORT),
    _UNPRUNED,
)
# For the weights of model format 2, which are only counts.
WITH_COUNTS = (
    *_passes((13, 10, 12, 10, 2, 80, 4, 0, 2_000_000), (20, 13, 18, 24, 1, 300, 6, 9, 4_500_000)),
    _UNPRUNED,
)
