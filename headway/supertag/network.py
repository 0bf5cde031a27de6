"""The sizes of the network, and its weights as `network.h` reads them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from headway.learning.dense import Floats, restore_layer
from headway.learning.weights import quantize
from headway.store import layout
from headway.store.file import Section
from headway.store.packing import unpack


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


def quantize_embedding(keys: NDArray[np.integer], rows: Floats) -> layout.Embedding:
    """Store sorted keys and their vectors. The first vector is that of any other key."""
    rounded = quantize(rows.tobytes(), levels=47)
    return layout.Embedding(
        keys=keys.astype("<u4").tobytes(),
        size=rows.shape[1],
        scale=rounded.scale,
        values=rounded.values,
    )


def read_encoder(section: Section) -> Encoder:
    """Read back the encoder of a stored network."""
    network = unpack(layout.Network, section)
    keys, size = np.frombuffer(bytes(network.inputs.keys), np.uint32), network.inputs.size
    values = np.frombuffer(network.inputs.values, np.int8)[size : size * (len(keys) + 1)]
    layers = [layer for each in network.directions for layer in (each.input, each.memory)]
    vectors = values.reshape(-1, size) * np.float32(network.inputs.scale)
    return Encoder(keys, vectors, list(map(restore_layer, [*layers, network.hidden])))
