"""The linear layers of a pretrained encoder, which never change, and low-rank updates to them.

Nearly all of the encoder's time goes on their products. Where PyTorch would need 32 bits for those,
the core does them in 16.
"""

from functools import cached_property
from typing import Any

import torch
from torch import Tensor, nn

from headway._core import FixedPointMatrix


class Frozen(nn.Module):
    def __init__(self, weight: Tensor, bias: Tensor) -> None:
        super().__init__()
        self.weight, self.bias = weight.detach(), bias.detach()
        is_slow = weight.is_cpu and weight.dtype == torch.float32
        self._is_fixed_point = is_slow and FixedPointMatrix.is_usable()

    def forward(self, states: Tensor) -> Tensor:
        mapped = self.product(states.flatten(0, -2)).add_(self.bias)
        return mapped.unflatten(0, states.shape[:-1])

    def product(self, rows: Tensor) -> Tensor:
        return _FixedPoint.apply(rows, self) if self._is_fixed_point else rows @ self.weight.T

    @cached_property
    def matrix(self) -> FixedPointMatrix:
        return FixedPointMatrix(self.weight.contiguous().numpy())

    @cached_property
    def transposed(self) -> FixedPointMatrix:
        return FixedPointMatrix(self.weight.T.contiguous().numpy())


class Adapted(nn.Module):
    """A frozen layer, plus the product of two thin matrices and a new bias (Hu et al. 2022)."""

    def __init__(self, layer: nn.Linear, rank: int) -> None:
        super().__init__()
        bias = torch.zeros_like(layer.weight[:, 0]) if layer.bias is None else layer.bias
        self.frozen = Frozen(layer.weight, bias)
        bound = layer.in_features**-0.5
        self.down = nn.Parameter(torch.empty(rank, layer.in_features).uniform_(-bound, bound))
        self.up = nn.Parameter(torch.zeros(layer.out_features, rank))
        self.shift = nn.Parameter(torch.zeros(layer.out_features))

    def forward(self, states: Tensor) -> Tensor:
        rows, precision = states.flatten(0, -2), states.dtype
        mapped = self.frozen.product(rows).add_((self.frozen.bias + self.shift).to(precision))
        mapped.addmm_(rows @ self.down.to(precision).T, self.up.to(precision).T)
        return mapped.unflatten(0, states.shape[:-1])

    def merged(self) -> Frozen:
        """Return one plain layer that does the same."""
        weight, bias = self.frozen.weight, self.frozen.bias
        weight.copy_(weight + (self.up @ self.down).detach())
        return Frozen(weight, (bias + self.shift).to(weight.dtype))


class _FixedPoint(torch.autograd.Function):
    @staticmethod
    def forward(context: Any, rows: Tensor, layer: Frozen) -> Tensor:
        context.layer = layer
        return _apply(layer.matrix, rows)

    @staticmethod
    def backward(context: Any, gradient: Tensor) -> tuple[Tensor, None]:
        return _apply(context.layer.transposed, gradient), None


def _apply(matrix: FixedPointMatrix, rows: Tensor) -> Tensor:
    out = torch.empty(len(rows), matrix.outputs)
    matrix.apply(rows.detach().contiguous().numpy(), out.numpy())
    return out
