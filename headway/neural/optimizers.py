"""Each kind of parameter has the optimizer that suits it."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import torch
from torch import Tensor, nn

_BETAS, _WEIGHT_DECAY = (0.9, 0.98), 0.05
_MOMENTUM = 0.95
# The coefficients of the Newton-Schulz iteration, and how often it is applied (Jordan et al. 2024).
_QUINTIC, _ITERATIONS = (3.4445, -4.7750, 2.0315), 5
# About the size of AdamW's step for each weight, so that one rate serves both (Liu et al. 2025).
_STEP = 0.2


class Group(NamedTuple):
    parameters: list[nn.Parameter]
    rate: float
    optimizer: Callable[[list[nn.Parameter], float], torch.optim.Optimizer]


def adam(parameters: list[nn.Parameter], rate: float) -> torch.optim.Optimizer:
    return torch.optim.AdamW(parameters, rate, _BETAS, weight_decay=_WEIGHT_DECAY, fused=True)


def sparse_adam(parameters: list[nn.Parameter], rate: float) -> torch.optim.Optimizer:
    """For a table of which a batch reads few rows. The others are not touched."""
    return torch.optim.SparseAdam(parameters, rate, _BETAS)


class Muon(torch.optim.Optimizer):
    """Moves a matrix equally far in all the directions of its momentum (Jordan et al. 2024).

    PyTorch's own works in sixteen bits, which most processors can only emulate.
    """

    def __init__(self, parameters: Iterable[nn.Parameter], rate: float) -> None:
        super().__init__(parameters, {"lr": rate})

    def step(self, closure: Any = None) -> None:
        for group in self.param_groups:
            for matrix in group["params"]:
                momentum = self.state[matrix].setdefault("momentum", torch.zeros_like(matrix))
                momentum.lerp_(matrix.grad, 1 - _MOMENTUM)
                direction = _orthogonalized(matrix.grad.lerp(momentum, _MOMENTUM))
                size = group["lr"] * _STEP * max(matrix.shape) ** 0.5
                matrix.detach().mul_(1 - group["lr"] * _WEIGHT_DECAY).sub_(direction, alpha=size)


def _orthogonalized(matrix: Tensor) -> Tensor:
    """Bring all the singular values near to one."""
    if matrix.shape[0] > matrix.shape[1]:
        return _orthogonalized(matrix.T).T
    a, b, c = _QUINTIC
    matrix = matrix / matrix.norm().clamp(min=1e-12)
    for _ in range(_ITERATIONS):
        gram = matrix @ matrix.T
        matrix = matrix.addmm(gram.addmm(gram, gram, beta=b, alpha=c), matrix, beta=a)
    return matrix
