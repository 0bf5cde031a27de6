"""The network of `supertag/network.h`, in PyTorch. Only training imports this."""

import random

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from headway.learning.dense import quantize_layer
from headway.store import layout
from headway.store.file import Section
from headway.store.packing import pack
from headway.supertag.network import SHAPE, Parameters, Shape, quantize_embedding, read_parameters
from headway.support.progress import Stage
from headway.training.network_examples import Batch, Example, Vocabularies, batches

_RATE, _DECAY, _WARM_UP = 5e-3, 0.05, 0.03
_EPOCHS, _EPOCHS_FROM_A_START = 8, 3
_LEAST_STEPS, _MOST_EPOCHS = 1000, 12
_DROPOUT = 0.15
# Rare inputs are left out more often, so that the network learns to do without.
_INPUT_DROPOUT, _RARITY = 0.06, 1.0
# A teacher that starts from a trained network would otherwise have no need of its hints.
_TEACHERS_INPUT_DROPOUT = 0.3
# Hints are scaled to about this length, as the LSTM's states have, so that one rate suits both.
_HINT_LENGTH = 2.5
_EDGE_WEIGHT = 0.3


class Network(nn.Module):
    def __init__(self, known: Vocabularies, rules: int, shape: Shape, hints: int = 0) -> None:
        """A teacher has `hints`: the size of the vector that it is given for each word."""
        super().__init__()
        self.known, self.shape = known, shape
        self.inputs = nn.EmbeddingBag(len(known.inputs), shape.inputs, mode="sum")
        self.layers = nn.ModuleList(
            nn.LSTM(size, shape.memory, bidirectional=True)
            for size in [shape.inputs] + [2 * shape.memory] * (shape.layers - 1)
        )
        self.hidden = nn.Linear(4 * shape.memory, shape.hidden)
        pointer = [shape.pointers, shape.pointers, shape.distances]
        self._parts = [shape.labels, *pointer, *pointer, rules, 2 * rules]
        self.output = nn.Linear(shape.hidden, sum(self._parts))
        self.labels = nn.EmbeddingBag(len(known.labels), shape.labels, mode="sum")
        self.entries = nn.Parameter(torch.zeros(len(known.entries)))
        self.priors = torch.zeros(len(known.entries))  # Added to those, and never changed.
        nn.init.normal_(self.inputs.weight, std=0.02)
        nn.init.normal_(self.labels.weight, std=0.02)
        nn.init.constant_(self.output.bias[-2 * rules :], -4)
        self._widths = [shape.inputs, *[2 * shape.memory] * shape.layers]
        self.projection = nn.Parameter(torch.zeros(hints, sum(self._widths)))
        dropout = _TEACHERS_INPUT_DROPOUT if hints else _INPUT_DROPOUT
        self._kept = (1 - dropout) * known.inputs.counts / (known.inputs.counts + _RARITY)
        # What a teacher's further dropout takes from the sum of the inputs is made up for.
        self._gain = (1 - _INPUT_DROPOUT) / (1 - dropout)
        self._generator = np.random.default_rng(0)

    def forward(self, batch: Batch) -> tuple[Tensor, ...]:
        """Return the parts of the output, with a row for each vertex."""
        sentences, length = batch.shape
        draws = self._generator.random(len(batch.inputs)) if self.training else 0
        kept = draws < self._kept[batch.inputs]
        offsets = np.searchsorted(batch.owners[kept], np.arange(sentences * length))
        state = self.inputs(_indices(batch.inputs[kept]), _indices(offsets))
        state = state.view(sentences, length, -1).transpose(0, 1)
        first, *later = self._hints(batch)
        state = state * (self._gain if self.training else 1) + first
        for layer, hint in zip(self.layers, later, strict=True):
            state = layer(self._drop(state))[0] + hint
        state = self._drop(state).transpose(0, 1)
        both = torch.cat([functional.pad(state, (0, 0, 1, -1)), state], dim=2).flatten(0, 1)
        return tuple(self.output(self.hidden(both).relu()).split(self._parts, dim=1))

    def _hints(self, batch: Batch) -> list[Tensor]:
        """Return what is added to the embeddings, and to the states of each layer."""
        if batch.hints is None:
            return [torch.zeros(())] * len(self._widths)
        projected = functional.pad(
            torch.from_numpy(batch.hints).float() @ self.scaled_projection(), (0, 0, 0, 1)
        )
        return list(projected.transpose(0, 1).split(self._widths, dim=2))

    def scaled_projection(self) -> Tensor:
        """Return the matrix that takes standardized hints to what the layers add."""
        return self.projection * (_HINT_LENGTH / len(self.projection) ** 0.5)

    def _drop(self, state: Tensor) -> Tensor:
        if not self.training:
            return state
        kept = self._generator.random(state.shape, dtype=np.float32) >= _DROPOUT
        return state * torch.from_numpy(kept * np.float32(1 / (1 - _DROPOUT)))

    def supertags(self, batch: Batch, queries: Tensor) -> Tensor:
        """Return the log probability of each candidate, among those that start with it."""
        starts, vectors = _indices(batch.starts), self.labels(_indices(batch.labels))
        scores = (queries @ vectors.T).take(starts * len(vectors) + _indices(batch.kinds))
        scores = scores + (self.entries + self.priors).take(_indices(batch.entries))
        lowest = torch.full((len(queries),), -torch.inf)
        scores = scores - lowest.scatter_reduce(0, starts, scores.detach(), "amax")[starts]
        sums = torch.zeros(len(queries)).index_add(0, starts, scores.exp())
        return scores - sums.take(starts).log()

    def pointers(self, batch: Batch, parts: tuple[Tensor, ...], direction: int) -> Tensor:
        """Score, for a split at each vertex, every vertex as the far end of a daughter."""
        queries, keys, nearness = (part.reshape(*batch.shape, -1) for part in parts)
        places = torch.arange(batch.shape[1])
        distances = direction * (places[None, :] - places[:, None])
        buckets = (distances - 1).clamp(0, self.shape.distances - 1)
        scores = queries @ keys.mT + nearness.gather(2, buckets.expand(len(keys), -1, -1))
        return scores.masked_fill(distances < 1, -1e9).flatten(0, 1)

    def loss(self, batch: Batch) -> Tensor:
        queries, *pointers, splits, edges = self(batch)
        loss = -self.supertags(batch, queries)[_indices(batch.gold)].sum()
        start, split, end = _indices(batch.spans[batch.is_binary]).T
        choices = [
            (self.pointers(batch, tuple(pointers[:3]), -1), start % batch.shape[1]),
            (self.pointers(batch, tuple(pointers[3:]), 1), end % batch.shape[1]),
            (splits, _indices(batch.rules[batch.is_binary])),
        ]
        for scores, right in choices:
            targets = torch.full((len(scores),), -100).index_put((split,), right)
            loss = loss + functional.cross_entropy(scores, targets, reduction="sum")
        marks = np.zeros((len(edges), 2, splits.shape[1]), np.float32)
        marks[batch.spans[:, 0], 0, batch.rules] = marks[batch.spans[:, 2], 1, batch.rules] = 1
        return loss + _EDGE_WEIGHT * functional.binary_cross_entropy_with_logits(
            edges, torch.from_numpy(marks).flatten(1), reduction="sum"
        )

    def _dense_layers(self) -> list[tuple[Tensor, Tensor]]:
        """Return the matrices and their biases, in the order that the core reads them."""
        names = [
            f"layers.{layer}.{{}}_{part}_l0{suffix}"
            for layer in range(self.shape.layers)
            for suffix in ("", "_reverse")
            for part in ("ih", "hh")
        ]
        weights = self.state_dict()
        return [
            (weights[n.format("weight")], weights[n.format("bias")])
            for n in [*names, "hidden.{}", "output.{}"]
        ]

    def start_from(self, start: Parameters) -> None:
        """Take over another network's parameters. Those that it lacks are learnt anew."""
        tables = (self.inputs.weight, self.labels.weight, self.entries[:, None])
        for table, known, (keys, rows) in zip(tables, self.known, start.tables, strict=False):
            table.detach()[_indices(np.append(0, known.rows(keys)))] = torch.from_numpy(rows)
        for own, given in zip(self._dense_layers(), start.layers, strict=False):
            for target, values in zip(own, given, strict=True):
                target.copy_(torch.from_numpy(values))

    def accuracy(self, batched: list[Batch]) -> float:
        """Return the share of gold supertags that score best among those that start with them."""
        right = 0
        for batch in batched:
            scores = self.supertags(batch, self(batch)[0]).detach().numpy()
            best = np.full(batch.starts.max() + 1, -np.inf)
            np.maximum.at(best, batch.starts, scores)
            right += (scores == best[batch.starts])[batch.gold].sum()
        return right / max(1, sum(len(batch.gold) for batch in batched))

    def pack(self) -> Section:
        """Quantize the weights, as `Network` of the core reads them."""
        weights = {name: value.numpy() for name, value in self.state_dict().items()}
        *recurrent, hidden, output = (
            quantize_layer(m.numpy(), b.numpy()) for m, b in self._dense_layers()
        )
        directions = zip(recurrent[::2], recurrent[1::2], strict=True)
        network = layout.Network(
            pointer_size=self.shape.pointers,
            distances=self.shape.distances,
            inputs=quantize_embedding(self.known.inputs.keys, weights["inputs.weight"]),
            labels=quantize_embedding(self.known.labels.keys, weights["labels.weight"]),
            entries=quantize_embedding(
                self.known.entries.keys, (weights["entries"] + self.priors.numpy())[:, None]
            ),
            directions=[layout.LstmDirection(input=a, memory=b) for a, b in directions],
            hidden=hidden,
            output=output,
        )
        return pack(network)


def _indices(numbers: np.ndarray) -> Tensor:
    return torch.from_numpy(numbers.astype(np.int64))


def train_network(
    lattices: list[bytes],
    rules: list[str],
    start: Section | None,
    jobs: int,
    stage: Stage,
) -> Section:
    """Train on lattice examples. A small treebank gets more epochs."""
    torch.manual_seed(0)
    torch.set_num_threads(jobs)
    examples, encoder = (
        [Example.decode(data, rules) for data in lattices],
        start and read_parameters(start).encoder(),
    )
    known = Vocabularies.of(examples, [encoder.tables[0].keys] if encoder else [])
    network, batched = Network(known, len(rules), SHAPE), list(batches(examples, known))
    if encoder:
        network.start_from(encoder)
    epochs = max(
        _EPOCHS_FROM_A_START if encoder else _EPOCHS,
        min(_LEAST_STEPS // len(batched), _MOST_EPOCHS),
    )
    fit(network, [batched] * epochs, stage)
    stage.say(f"{epochs} epochs")
    return network.pack()


def fit(network: Network, epochs: list[list[Batch]], stage: Stage, rate: float = _RATE) -> None:
    """Train with AdamW, at a rate that rises briefly and then falls to nothing."""
    optimizer = torch.optim.AdamW(
        network.parameters(), rate, (0.9, 0.98), weight_decay=_DECAY, fused=True
    )
    steps = sum(map(len, epochs))
    schedule = torch.optim.lr_scheduler.LambdaLR(
        optimizer, lambda step: min((step + 1) / (_WARM_UP * steps + 1), 1 - step / steps)
    )
    generator, recurrent = random.Random(0), list(network.layers.parameters())
    stage.expect(steps)
    # Numbers too small to matter would slow every step down several times.
    torch.set_flush_denormal(True)
    try:
        for batch in (b for epoch in epochs for b in generator.sample(epoch, len(epoch))):
            optimizer.zero_grad()
            (network.loss(batch) / 1000).backward()
            nn.utils.clip_grad_norm_(recurrent, 1.0, foreach=True)
            optimizer.step()
            schedule.step()
            stage.advance()
    finally:
        torch.set_flush_denormal(False)
    network.eval()
