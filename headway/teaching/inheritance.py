"""Starts a student's heads from those of a stored network, so that teaching can go on from there.

The two may know different labels, lexemes and rules. Weights are matched by their keys.
"""

from typing import NamedTuple

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor, nn

from headway.learning.dense import Floats, restore_layer
from headway.neural.batches import Numbers, Vocabulary
from headway.neural.heads import Heads
from headway.store import layout
from headway.store.file import Section
from headway.store.packing import unpack
from headway.supertag.network import (
    COST_OF_A_NAT,
    Encoder,
    HeadSizes,
    read_encoder,
    restore_embedding,
)


class Inheritance(NamedTuple):
    """The network that a student starts from."""

    network: layout.Network
    encoder: Encoder

    @classmethod
    def read(cls, section: Section) -> "Inheritance":
        network = unpack(layout.Network, section)
        return cls(network, read_encoder(network))


def inherit_heads(heads: Heads, network: layout.Network) -> None:
    """Heads of other sizes, and those of the first two formats, are left to be learnt anew."""
    if not network.heads or _sizes(network, heads.sizes) != heads.sizes:
        return
    (stored,), known = network.heads, heads.known
    _take_layer(heads.hidden, network.hidden, np.arange(heads.sizes.hidden))
    keys, vectors = restore_embedding(network.labels)
    _take(heads.labels.weight, vectors, _stored_rows(known.labels, keys))
    keys, scores = restore_embedding(network.entries)
    _take(heads.lexemes, scores[:, 0], _stored_rows(known.lexemes, keys))

    binary_keys = np.frombuffer(bytes(stored.binary_rules), np.uint32)
    binary = _stored_rows(known.binary_rules, binary_keys)
    unary = _stored_rows(known.unary_rules, np.frombuffer(bytes(stored.unary_rules), np.uint32))
    first_unary = 1 + len(binary_keys) + 1
    _take_layer(heads.span_output, stored.span_output, np.r_[0, 1 + binary, first_unary + unary])
    _take(heads.mixing, np.frombuffer(stored.mixing, np.float32) / COST_OF_A_NAT, slice(None))

    # Outputs that were not stored must score nothing, so that they never get a weight.
    nn.init.zeros_(heads.output.weight)
    nn.init.zeros_(heads.output.bias)
    needed = heads.needed_outputs()
    first_rule = int(needed.sum()) - len(binary)  # The binary rules come last.
    _take_layer(heads.output, network.output, np.r_[:first_rule, first_rule + binary], needed)


def _sizes(network: layout.Network, wanted: HeadSizes) -> HeadSizes:
    (stored,) = network.heads
    return HeadSizes(
        network.output.inputs,
        network.labels.size,
        network.pointer_size,
        stored.attachment_size or wanted.attachments,
        stored.span_output.inputs,
        network.distances,
    )


def _stored_rows(own: Vocabulary, keys: NDArray[np.uint32]) -> Numbers:
    """Return the stored row for each of a vocabulary's. A new key gets that of any other key."""
    return np.append(0, Vocabulary(keys).rows(own.keys))


def _take(
    target: Tensor, values: Floats, rows: Numbers | slice, places: Tensor | slice = slice(None)
) -> None:
    target.detach()[places] = torch.as_tensor(values[rows])


def _take_layer(
    target: nn.Linear, layer: layout.Dense, rows: Numbers, places: Tensor | slice = slice(None)
) -> None:
    for own, values in zip((target.weight, target.bias), restore_layer(layer), strict=True):
        _take(own, values, rows, places)
