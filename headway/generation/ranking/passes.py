"""How widely the generator searches. Each pass runs only if those before it found too little.

`generation/chart.h` says what the limits mean. The costs are in nats.
"""

from headway._core import GenerationPass as Pass

EXHAUSTIVE = (Pass(work=150_000_000),)

# Where it is affordable, the last resort is to prune nothing.
_UNPRUNED = Pass(work=20_000_000, most_parts=12)

WITH_NETWORK = (
    Pass(
        priority=8,
        daughter=7,
        cell=7,
        cell_signs=8,
        wordings=2,
        tries=20,
        open_variables=6,
        spare=7,
        work=2_000_000,
    ),
    Pass(
        priority=16,
        daughter=13,
        cell=14,
        cell_signs=24,
        wordings=1,
        tries=120,
        open_variables=6,
        spare=12,
        work=3_000_000,
    ),
    _UNPRUNED,
)

# For the weights of model format 2, which are only counts.
WITH_COUNTS = (
    Pass(
        priority=13,
        daughter=10,
        cell=12,
        cell_signs=10,
        wordings=2,
        tries=80,
        open_variables=4,
        work=2_000_000,
    ),
    Pass(
        priority=20,
        daughter=13,
        cell=18,
        cell_signs=24,
        wordings=1,
        tries=300,
        open_variables=6,
        spare=9,
        work=4_500_000,
    ),
    _UNPRUNED,
)

# For a meaning that was edited, and may be unlike any in a treebank. It takes up to a second.
PERSISTENT = Pass(
    priority=30,
    daughter=25,
    cell=25,
    cell_signs=40,
    wordings=1,
    tries=400,
    open_variables=8,
    spare=14,
    work=30_000_000,
)
