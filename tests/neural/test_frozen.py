import numpy as np
import pytest
from support import needs

from headway._core import FixedPointMatrix


@pytest.mark.skipif(not FixedPointMatrix.is_usable(), reason="the kernel needs AVX2")
@pytest.mark.parametrize("seed", range(20))
def test_fixed_point_products_are_those_of_floating_point(seed):
    generator = np.random.default_rng(seed)
    outputs, inputs, count = generator.integers(1, [70, 3100, 90])
    matrix, rows = (generator.normal(size=(n, inputs)).astype("f4") for n in (outputs, count))
    rows[0] = matrix[0] * 1e6  # The largest sum that there can be.
    rows[1::5] *= 1e-9
    rows[2::5, 0] = 500
    rows[3::5] = 0
    found = np.empty((count, outputs), "f4")
    FixedPointMatrix(matrix).apply(rows, found)
    lengths = np.outer(np.linalg.norm(rows, axis=1), np.linalg.norm(matrix, axis=1))
    assert (abs(found - rows @ matrix.T) <= 3e-4 * lengths).all()


def test_an_adapted_layer_has_the_values_and_gradients_of_its_sum():
    needs("torch")
    import torch

    from headway.neural.frozen import Adapted

    torch.manual_seed(0)
    layer = Adapted(plain := torch.nn.Linear(21, 35), rank=3)
    for parameter in layer.parameters():
        torch.nn.init.normal_(parameter, std=0.2)
    states, weights = torch.randn(2, 7, 21, requires_grad=True), torch.randn(2, 7, 35)
    wanted = plain(states) + states @ (layer.up @ layer.down).T + layer.shift
    found = layer(states)
    assert torch.allclose(found, wanted, atol=1e-3)
    gradients = (
        torch.autograd.grad((each * weights).sum(), [states, *layer.parameters()])
        for each in (found, wanted)
    )
    assert all(torch.allclose(a, b, atol=1e-3) for a, b in zip(*gradients, strict=True))
    assert torch.allclose(layer.merged()(states), wanted, atol=1e-3)
