"""A dense layer, rounded to the bytes that `dense.h` reads."""

import numpy as np
from numpy.typing import NDArray

from headway.store import layout
from headway.store.layout import BLOCK_COLUMNS, BLOCK_ROWS

Floats = NDArray[np.float32]
# The length of a narrow layer's rows. Its inputs may then be about as long.
_NARROW_LENGTH = 181


def quantize_layer(matrix: Floats, biases: Floats, is_narrow: bool) -> layout.Dense:
    """Give each row its own scale, and cut the matrix into blocks."""
    least = np.linalg.norm(matrix, axis=1) / _NARROW_LENGTH * is_narrow
    scales = np.maximum(np.abs(matrix).max(axis=1) / 127, least).clip(min=1e-9).astype("<f4")
    rounded = np.rint(matrix / scales[:, None]).astype(np.int8)
    padded = np.pad(rounded, ((0, -len(matrix) % BLOCK_ROWS), (0, 0)))
    blocks = padded.reshape(-1, BLOCK_ROWS, matrix.shape[1] // BLOCK_COLUMNS, BLOCK_COLUMNS)
    return layout.Dense(
        inputs=matrix.shape[1],
        scales=scales.tobytes(),
        biases=biases.astype("<f4").tobytes(),
        blocks=blocks.transpose(0, 2, 1, 3).tobytes(),
        is_narrow=is_narrow,
    )


def restore_layer(layer: layout.Dense) -> tuple[Floats, Floats]:
    """Return the matrix and the biases, as nearly as rounding has left them."""
    scales, biases = (np.frombuffer(part, "<f4") for part in (layer.scales, layer.biases))
    shape = (-1, layer.inputs // BLOCK_COLUMNS, BLOCK_ROWS, BLOCK_COLUMNS)
    blocks = np.frombuffer(layer.blocks, np.int8).reshape(shape)
    matrix = blocks.transpose(0, 2, 1, 3).reshape(-1, layer.inputs)[: len(scales)]
    return matrix * scales[:, None], biases.copy()
