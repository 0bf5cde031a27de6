"""The sizes of the network, and its weights as `dense.h` and `network.h` read them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from headway.grammar.packing import Words
from headway.lexical.weights import quantize

Floats = NDArray[np.float32]

# A block of a matrix fills one AVX-512 register.
_BLOCK_ROWS, _BLOCK_COLUMNS = 16, 4


class Shape(NamedTuple):
    """The sizes of vectors are multiples of eight."""

    inputs: int
    layers: int
    memory: int  # In each direction.
    hidden: int
    labels: int
    pointers: int
    distances: int


SHAPE = Shape(inputs=96, layers=2, memory=128, hidden=256, labels=96, pointers=48, distances=8)


class Encoder(NamedTuple):
    """The part of a network that does not depend on the grammar."""

    keys: NDArray[np.uint32]
    vectors: Floats
    layers: list[tuple[Floats, Floats]]  # Matrices and their biases.


def table(keys: NDArray[np.integer], rows: Floats) -> tuple[bytes, int, int, bytes]:
    """Return sorted keys and their vectors. The first vector is that of any other key."""
    scale, values = quantize(rows.tobytes(), levels=47)
    return keys.astype("<u4").tobytes(), rows.shape[1], scale, values + bytes(-len(values) % 4)


def dense(matrix: Floats, biases: Floats) -> tuple[int, bytes, bytes, bytes]:
    """Return a layer, with a scale for each row and its matrix in blocks of bytes."""
    scales = np.maximum(np.abs(matrix).max(axis=1) / 127, 1e-9).astype("<f4")
    rounded = np.rint(matrix / scales[:, None]).astype(np.int8)
    padded = np.pad(rounded, ((0, -len(matrix) % _BLOCK_ROWS), (0, 0)))
    blocks = padded.reshape(-1, _BLOCK_ROWS, matrix.shape[1] // _BLOCK_COLUMNS, _BLOCK_COLUMNS)
    return (
        matrix.shape[1],
        scales.tobytes(),
        biases.astype("<f4").tobytes(),
        blocks.transpose(0, 2, 1, 3).tobytes(),
    )


def unpack(section: Words) -> Encoder:
    """Read back the encoder of a stored network."""
    rest = np.asarray(section)

    def take(count: int) -> NDArray[np.uint32]:
        nonlocal rest
        taken, rest = rest[:count], rest[count:]
        return taken

    def run() -> NDArray[np.uint32]:
        return take(take(1)[0])

    def read_table() -> tuple[NDArray[np.uint32], Floats]:
        keys, size, scale = run(), take(1)[0], take(1).view("<f4")
        values = run().view(np.int8)[size : size * (len(keys) + 1)]
        return keys, values.reshape(-1, size) * scale

    def read_dense() -> tuple[Floats, Floats]:
        columns, scales, biases = take(1)[0], run().view("<f4"), run().view("<f4")
        blocks = (
            run().view(np.int8).reshape(-1, columns // _BLOCK_COLUMNS, _BLOCK_ROWS, _BLOCK_COLUMNS)
        )
        matrix = blocks.transpose(0, 2, 1, 3).reshape(-1, columns)[: len(scales)]
        return matrix * scales[:, None], biases.copy()

    take(2)
    inputs, *_ = (read_table() for _ in range(3))
    return Encoder(*inputs, [read_dense() for _ in range(2 * take(1)[0] + 1)])
