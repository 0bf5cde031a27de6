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

    @property
    def hints(self) -> int:
        """The size of what a teacher adds to the embedding and to the states of each layer."""
        return self.inputs + 2 * self.layers * self.memory


SHAPE = Shape(inputs=96, layers=2, memory=128, hidden=256, labels=96, pointers=48, distances=8)


class Vectors(NamedTuple):
    keys: NDArray[np.uint32]
    rows: Floats  # The first is for any other key.


class Parameters(NamedTuple):
    """A stored network, as nearly as rounding has left it."""

    tables: list[Vectors]  # Of the inputs, the labels and the entries.
    layers: list[tuple[Floats, Floats]]  # Matrices and their biases, with the output's last.

    def encoder(self) -> "Parameters":
        """Return the part that does not depend on the grammar."""
        return Parameters(self.tables[:1], self.layers[:-1])


def quantize_embedding(keys: NDArray[np.integer], rows: Floats) -> layout.Embedding:
    """Store sorted keys and their vectors. The first vector is that of any other key."""
    rounded = quantize(rows.tobytes(), levels=47)
    return layout.Embedding(
        keys=keys.astype("<u4").tobytes(),
        size=rows.shape[1],
        scale=rounded.scale,
        values=rounded.values,
    )


def read_parameters(section: Section) -> Parameters:
    def restore(table: layout.Embedding) -> Vectors:
        keys = np.frombuffer(bytes(table.keys), np.uint32)
        values = np.frombuffer(table.values, np.int8)[: table.size * (len(keys) + 1)]
        return Vectors(keys, values.reshape(-1, table.size) * np.float32(table.scale))

    network = unpack(layout.Network, section)
    layers = [layer for each in network.directions for layer in (each.input, each.memory)]
    return Parameters(
        list(map(restore, (network.inputs, network.labels, network.entries))),
        list(map(restore_layer, [*layers, network.hidden, network.output])),
    )
