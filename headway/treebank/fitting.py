"""What all the learners share: their schedules, and passes over shuffled examples."""

import random
from collections.abc import Callable, Iterator
from typing import NamedTuple

from headway import _core
from headway.lexical.weights import quantize
from headway.pipeline.progress import Stage

_BATCH = 500


class Schedule(NamedTuple):
    bits: int  # The table has at most 2 ** bits weights.
    epochs: int
    rate: float = 1
    levels: int = 127  # Steps on each side of zero. Fewer make the shipped weights smaller.

    def bits_for(self, examples: list[bytes]) -> int:
        return min(self.bits, len(examples).bit_length() + 12)


def epochs(
    schedule: Schedule, examples: list[bytes], learn: Callable[[list[bytes]], object], stage: Stage
) -> Iterator[int]:
    order, generator = list(examples), random.Random(0)
    stage.expect(schedule.epochs * len(order))
    for epoch in range(schedule.epochs):
        generator.shuffle(order)
        for start in range(0, len(order), _BATCH):
            learn(batch := order[start : start + _BATCH])
            stage.advance(len(batch))
        yield epoch


def fit_maxent(
    schedule: Schedule,
    examples: list[bytes],
    learn: Callable[[_core.Maxent, list[bytes]], None],
    stage: Stage,
) -> tuple[int, bytes]:
    model = _core.Maxent(schedule.bits_for(examples), schedule.rate)
    for _ in epochs(schedule, examples, lambda batch: learn(model, batch), stage):
        pass
    return quantize(model.weights(), schedule.levels)
