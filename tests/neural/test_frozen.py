import numpy as np
import pytest
from support import needs

from headway._core import FixedPointMatrix, Kernel

# The greatest error of a product, as a share of the two rows' lengths multiplied.
ERROR = 6e-3


@pytest.mark.parametrize("kernel", FixedPointMatrix.kernels())
@pytest.mark.parametrize("seed", range(20))
def test_fixed_point_products_are_those_of_floating_point(kernel, seed):
    generator = np.random.default_rng(seed)
    outputs, inputs, count = generator.integers(1, [150, 3100, 90])
    matrix, rows = (generator.normal(size=(n, inputs)).astype("f4") for n in (outputs, count))
    biases = generator.normal(size=outputs).astype("f4") * (seed % 2)
    rows[0] = matrix[0] * 1e6  # The largest sum that there can be.
    rows[1::5] *= 1e-9
    rows[2::5, 0] = 500
    rows[3::5] = 0
    found = np.empty((count, outputs), "f4")
    FixedPointMatrix(matrix, kernel).apply(rows, biases, found)
    lengths = np.outer(np.linalg.norm(rows, axis=1), np.linalg.norm(matrix, axis=1))
    errors = abs(found - (rows @ matrix.T + biases))
    assert (errors <= ERROR * lengths + 1e-6 * abs(biases)).all()


@pytest.mark.parametrize("kernel", FixedPointMatrix.kernels())
def test_a_huge_component_does_not_drown_the_others(kernel):
    generator = np.random.default_rng(0)
    matrix, rows = (generator.normal(size=(n, 768)).astype("f4") for n in (64, 30))
    rows[:, 5], matrix[:, 5] = 100, 0
    found, wanted = np.empty((30, 64), "f4"), rows @ matrix.T
    FixedPointMatrix(matrix, kernel).apply(rows, np.zeros(64, "f4"), found)
    share = 0.04 if kernel == Kernel.VNNI else 0.06  # With no rotation it would be over 0.2.
    assert np.linalg.norm(found - wanted) < share * np.linalg.norm(wanted)


@pytest.fixture
def adapted():
    """Return a layer with an update, and a function that does the same in the obvious way."""
    needs("torch")
    import torch

    from headway.neural.frozen import Adapted

    def make():
        torch.manual_seed(0)
        layer = Adapted(plain := torch.nn.Linear(21, 35), rank=3)
        for parameter in layer.parameters():
            torch.nn.init.normal_(parameter, std=0.2)
        return layer, lambda rows: plain(rows) + rows @ (layer.up @ layer.down).T + layer.shift

    return make


@pytest.mark.parametrize("kernel", [None, *FixedPointMatrix.kernels()])
def test_an_adapted_layer_has_the_values_and_gradients_of_its_sum(adapted, kernel, monkeypatch):
    import torch

    monkeypatch.setattr("headway.neural.frozen.fastest_kernel", lambda _: kernel)
    tolerance = {None: 1e-3, Kernel.AVX2: 5e-2, Kernel.VNNI: 3e-2}[kernel]
    layer, obvious = adapted()
    states, weights = torch.randn(2, 7, 21, requires_grad=True), torch.randn(2, 7, 35)
    found, wanted = layer(states), obvious(states)
    assert torch.allclose(found, wanted, atol=tolerance)
    gradients = (
        torch.autograd.grad((each * weights).sum(), [states, *layer.parameters()])
        for each in (found, wanted)
    )
    assert all(torch.allclose(a, b, atol=tolerance) for a, b in zip(*gradients, strict=True))
    assert torch.allclose(layer.merged()(states), wanted, atol=tolerance)


@pytest.mark.parametrize("kernel", FixedPointMatrix.kernels())
def test_sixteen_bit_floats_give_the_same_products_rounded(adapted, kernel, monkeypatch):
    import torch

    monkeypatch.setattr("headway.neural.frozen.fastest_kernel", lambda _: kernel)
    frozen, rows = adapted()[0].frozen, torch.randn(9, 21).bfloat16()
    assert torch.allclose(frozen(rows).float(), frozen(rows.float()), rtol=2**-8)
