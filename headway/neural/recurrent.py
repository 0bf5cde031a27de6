"""The small network of `network.h`, in PyTorch. Only training imports this."""

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from headway.learning.dense import quantize_layer
from headway.neural.batches import Batch, Vocabularies, Vocabulary
from headway.neural.dropout import Dropout, draws
from headway.neural.heads import Heads, Rows, indices
from headway.neural.optimizers import Group, Muon, adam, sparse_adam
from headway.neural.scorer import NeuralScorer, reduced_precision
from headway.store import layout
from headway.store.file import Section
from headway.store.packing import pack
from headway.supertag.network import Encoder, Shape, quantize_embedding

# Rare inputs are left out more often, so that the network learns to do without.
_INPUT_DROPOUT, _RARITY = 0.05, 1.0


class RecurrentScorer(NeuralScorer):
    batch_size, can_pad = 640, False

    def __init__(self, shape: Shape, known: Vocabularies, dropout: float) -> None:
        super().__init__()
        self.shape, self.known = shape, known
        self.inputs = nn.Embedding(len(known.inputs), shape.inputs, sparse=True)
        self.layers = nn.ModuleList(
            nn.LSTM(size, shape.memory, bidirectional=True)
            for size in [shape.inputs] + [2 * shape.memory] * (shape.layers - 1)
        )
        self.dropout = Dropout(dropout)
        self.heads = Heads(2 * shape.memory, shape.heads, known)
        nn.init.normal_(self.inputs.weight, std=0.02)
        counts = known.inputs.counts
        self._kept = (1 - _INPUT_DROPOUT) * counts / (counts + _RARITY)

    def forward(self, batch: Batch) -> Rows:
        rows, vertices, is_word, is_character = batch.inputs
        kept = (draws.uniform(len(rows)) if self.training else 0) < self._kept[rows]
        # Characters stand in for a word that has no vector, or has lost it to dropout.
        kept &= ~(is_character & kept[is_word][vertices])
        offsets = np.searchsorted(vertices[kept], np.arange(batch.shape[0] * batch.shape[1]))
        used, places = np.unique(rows[kept], return_inverse=True)
        vectors = self.inputs(indices(used))
        states = functional.embedding_bag(indices(places), vectors, indices(offsets), mode="sum")
        states = states.unflatten(0, batch.shape).transpose(0, 1).contiguous()
        with reduced_precision():
            for layer in self.layers:
                states = layer(self.dropout(states))[0]
            states = self.dropout(states).transpose(0, 1)
            sides = torch.cat([functional.pad(states, (0, 0, 1, -1)), states], dim=2)
            return self.heads(sides.flatten(0, 1))

    def groups(self, rate: float) -> list[Group]:
        """Divide the parameters among optimizers. Each matrix has its own, for threads to share."""
        layers = (self.layers, self.heads.hidden, self.heads.output)
        matrices = [own for layer in layers for own in layer.parameters() if own.dim() == 2]
        apart = {*matrices, self.inputs.weight}
        return [
            Group([self.inputs.weight], rate, sparse_adam),
            Group([own for own in self.parameters() if own not in apart], rate, adam),
            *(Group([matrix], rate, Muon) for matrix in matrices),
        ]

    def start_from(self, encoder: Encoder) -> None:
        """Take over another network's encoder. Inputs that it lacks are learnt anew."""
        rows = indices(np.append(0, self.known.inputs.rows(encoder.keys)))
        self.inputs.weight.detach()[rows] = torch.as_tensor(encoder.vectors)
        for own, given in zip(self._recurrent_layers(), encoder.layers, strict=True):
            for target, values in zip(own, given, strict=True):
                target.detach().copy_(torch.as_tensor(values))

    def pack(self) -> Section:
        """Quantize the weights, as the core reads them."""
        heads, known = self.heads, self.known

        def dense(matrix: Tensor, biases: Tensor) -> layout.Dense:
            weights, added = (part.detach().cpu().numpy() for part in (matrix, biases))
            return quantize_layer(weights, added, is_narrow=True)

        def embedding(vocabulary: Vocabulary, rows: Tensor) -> layout.Embedding:
            vectors = rows.detach().cpu().numpy().reshape(len(vocabulary), -1)
            return quantize_embedding(vocabulary.keys, vectors)

        recurrent = [dense(*layer) for layer in self._recurrent_layers()]
        directions = zip(recurrent[::2], recurrent[1::2], strict=True)
        needed = heads.needed_outputs()
        span_heads = layout.SpanHeads(
            attachment_size=heads.sizes.attachments if needed.all() else 0,
            span_output=dense(heads.span_output.weight, heads.span_output.bias),
            stems=embedding(known.stems, heads.stems),
            binary_rules=known.binary_rules.keys.tobytes(),
            unary_rules=known.unary_rules.keys.tobytes(),
            mixing=heads.cost_weights().tobytes(),
        )
        network = layout.Network(
            pointer_size=heads.sizes.pointers,
            distances=heads.sizes.distances,
            inputs=embedding(known.inputs, self.inputs.weight),
            labels=embedding(known.labels, heads.labels.weight),
            entries=embedding(known.lexemes, heads.lexeme_scores()),
            directions=[layout.LstmDirection(input=a, memory=b) for a, b in directions],
            hidden=dense(heads.hidden.weight, heads.hidden.bias),
            output=dense(heads.output.weight[needed], heads.output.bias[needed]),
            heads=[span_heads],
        )
        return pack(network)

    def _recurrent_layers(self) -> list[tuple[Tensor, Tensor]]:
        """Return the matrices and their biases, in the order that the core reads them."""
        return [
            (getattr(layer, f"weight_{name}"), getattr(layer, f"bias_{name}"))
            for layer in self.layers
            for name in ("ih_l0", "hh_l0", "ih_l0_reverse", "hh_l0_reverse")
        ]
