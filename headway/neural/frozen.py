"""The linear layers of a pretrained encoder, which never change, and low-rank updates to them.

Most of the encoder's time goes on their products. The core does those in integers, where that is
faster than PyTorch's floating point.
"""

from functools import cached_property
from typing import Any

import torch
from numpy.typing import NDArray
from torch import Tensor, nn

from headway._core import FixedPointMatrix, Kernel


class Frozen(nn.Module):
    def __init__(self, weight: Tensor, bias: Tensor) -> None:
        super().__init__()
        self.weight, self.bias = weight.detach(), bias.detach().float()
        self._kernel = fastest_kernel(weight)

    def forward(self, states: Tensor) -> Tensor:
        """This gives no gradient."""
        return self.product(states.flatten(0, -2), self.bias).unflatten(0, states.shape[:-1])

    def product(self, rows: Tensor, bias: Tensor) -> Tensor:
        if self._kernel is None:
            return torch.addmm(bias.to(rows.dtype), rows, self.weight.T)
        return _apply(self._matrix, rows, bias)

    def transposed_product(self, rows: Tensor) -> Tensor:
        if self._kernel is None:
            return rows @ self.weight
        return _apply(self._transposed, rows, torch.zeros(self._transposed.outputs))

    @cached_property
    def _matrix(self) -> FixedPointMatrix:
        return self._rounded(self.weight)

    @cached_property
    def _transposed(self) -> FixedPointMatrix:
        return self._rounded(self.weight.T)

    def _rounded(self, matrix: Tensor) -> FixedPointMatrix:
        assert self._kernel is not None
        return FixedPointMatrix(matrix.float().contiguous().numpy(), self._kernel)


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
        down, up = self.down.to(states.dtype), self.up.to(states.dtype)
        bias = self.frozen.bias + self.shift
        mapped = _AdaptedProduct.apply(states.flatten(0, -2), down, up, bias, self.frozen)
        return mapped.unflatten(0, states.shape[:-1])

    def merged(self) -> Frozen:
        """Return one plain layer that does the same."""
        weight = self.frozen.weight
        weight.copy_(weight + (self.up @ self.down).detach())
        return Frozen(weight, self.frozen.bias + self.shift)


def fastest_kernel(weight: Tensor) -> Kernel | None:
    """Return the core's kernel for a matrix, or None if PyTorch is as fast."""
    kernels = FixedPointMatrix.kernels()
    if not kernels or not weight.is_cpu:
        return None
    if weight.dtype == torch.bfloat16 and torch.cpu._is_amx_tile_supported():
        return None
    return kernels[-1]


class _AdaptedProduct(torch.autograd.Function):
    @staticmethod
    def forward(
        context: Any, rows: Tensor, down: Tensor, up: Tensor, bias: Tensor, frozen: Frozen
    ) -> Tensor:
        thin = rows @ down.T
        context.frozen = frozen
        context.save_for_backward(rows, down, up, thin)
        return frozen.product(rows, bias).addmm_(thin, up.T)

    @staticmethod
    def backward(context: Any, gradient: Tensor) -> tuple[Tensor | None, ...]:
        rows, down, up, thin = context.saved_tensors
        of_thin = gradient @ up
        of_rows = context.frozen.transposed_product(gradient).addmm_(of_thin, down)
        return of_rows, of_thin.T @ rows, gradient.T @ thin, gradient.sum(0), None


def _apply(matrix: FixedPointMatrix, rows: Tensor, bias: Tensor) -> Tensor:
    out = rows.new_empty(len(rows), matrix.outputs)
    matrix.apply(_array(rows), _array(bias), _array(out))
    return out


def _array(values: Tensor) -> NDArray[Any]:
    """NumPy has no `bfloat16`, so those go as their bits."""
    values = values.detach().contiguous()
    return (values.view(torch.uint16) if values.dtype == torch.bfloat16 else values).numpy()
