"""What is left out at random in training. Each thread has draws of its own."""

import threading
from functools import cache

import numpy as np
import torch
from torch import Tensor, nn

from headway.learning.dense import Floats


class _Draws(threading.local):
    def __init__(self) -> None:
        self.seed(0)

    def seed(self, *numbers: int) -> None:
        self._generator = np.random.default_rng(numbers)

    def uniform(self, count: int) -> Floats:
        return self._generator.random(count, np.float32)

    def below(self, limit: int) -> int:
        return int(self._generator.integers(limit))


draws = _Draws()


class Dropout(nn.Dropout):
    """Takes each mask from a random place in one long mask. Drawing it anew is far slower."""

    def forward(self, states: Tensor) -> Tensor:
        if not self.training or self.p == 0:
            return states
        size = states.numel()
        masks = _masks(self.p, 2 << size.bit_length(), states.dtype)
        start = draws.below(len(masks) - size)
        return states * masks[start : start + size].view(states.shape)


@cache
def _masks(share: float, size: int, precision: torch.dtype) -> Tensor:
    kept = np.random.default_rng(size).random(size, np.float32) >= share
    return torch.as_tensor(kept / (1 - share), dtype=precision)
