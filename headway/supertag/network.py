"""The sizes of the network, and its weights as `network.h` reads them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from headway.learning.dense import Floats, restore_layer
from headway.learning.weights import quantize
from headway.store import layout

# The chart's thresholds and the prices of repairs are in the units of costs that were not trained
# over whole trees. Those are overconfident by about this factor, so others are scaled to match.
COST_OF_A_NAT = 2.5


class HeadSizes(NamedTuple):
    """The sizes of the vectors in `heads.py`. For the core they are multiples of eight."""

    hidden: int
    labels: int
    pointers: int
    attachments: int
    spans: int
    distances: int = 8  # So many have scores of their own. Greater ones share the last.


class Shape(NamedTuple):
    """The sizes of the small network."""

    inputs: int
    layers: int
    memory: int  # In each direction.
    heads: HeadSizes


SHAPE = Shape(96, 2, 128, HeadSizes(hidden=256, labels=96, pointers=32, attachments=48, spans=64))


class Encoder(NamedTuple):
    """The part of a stored network that serves any grammar, as nearly as rounding has left it."""

    keys: NDArray[np.uint32]  # Of the inputs.
    vectors: Floats  # The first is for any other key.
    layers: list[tuple[Floats, Floats]]  # The LSTM's matrices, and their biases.

    def shape(self, heads: HeadSizes) -> Shape:
        return Shape(
            self.vectors.shape[1], len(self.layers) // 4, self.layers[1][0].shape[1], heads
        )


def quantize_embedding(keys: NDArray[np.integer], rows: Floats) -> layout.Embedding:
    """Store sorted keys and their vectors. The first vector is that of any other key."""
    rounded = quantize(rows.tobytes(), levels=47)
    return layout.Embedding(
        keys=keys.astype("<u4").tobytes(),
        size=rows.shape[1],
        scale=rounded.scale,
        values=rounded.values,
    )


def restore_embedding(table: layout.Embedding) -> tuple[NDArray[np.uint32], Floats]:
    """Return the keys and the vectors, as nearly as rounding has left them."""
    keys = np.frombuffer(bytes(table.keys), np.uint32)
    values = np.frombuffer(table.values, np.int8)[: table.size * (len(keys) + 1)]
    return keys, values.reshape(-1, table.size) * np.float32(table.scale)


def read_encoder(network: layout.Network) -> Encoder:
    layers = [layer for each in network.directions for layer in (each.input, each.memory)]
    return Encoder(*restore_embedding(network.inputs), list(map(restore_layer, layers)))
