"""The heads of a neural scorer, in PyTorch: from an encoder's states to all the scores of a chart.

The small network and a pretrained encoder have the same heads, in different sizes.
"""

from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from headway import _core
from headway.learning.dense import Floats
from headway.neural.batches import Batch, Numbers, Vocabularies
from headway.neural.dropout import draws
from headway.supertag.network import COST_OF_A_NAT, HeadSizes

_IMPOSSIBLE = -1e9
# In training, a lexeme that is right n times is hidden with the probability x / (x + n) for this x.
# The scorer so learns what to make of one that it has never seen.
_HIDING = 2.0
# Most spans are no phrase, and most unary rules do not apply.
_RARE_ODDS = -4.0
_FREQUENCY_GAIN = 10.0  # So that it learns fast enough at the rate of the other weights.
_FIRST_MIXING = (0.35, 0.25, 0.08, 0.08, 0.08, 0.15, 0.25, 0.05, 0.3)
_ATTACHMENTS = 3  # Their place among those.


class Rows(NamedTuple):
    """What the heads make of each vertex. A pointer is a query, a key, and a score by distance."""

    supertags: Tensor  # A query for the vectors of the candidates that start here.
    starts: Tensor  # Points from a split to where its left daughter starts.
    ends: Tensor  # And to where its right daughter ends.
    heads: Tensor  # Points from a word to its head.
    spans: Tensor  # The part of a span's vector that it has from its start, and that from its end.
    splits: Tensor  # A score for each binary rule.


class Heads(nn.Module):
    def __init__(self, width: int, sizes: HeadSizes, known: Vocabularies) -> None:
        """An encoder's state has `width` components."""
        super().__init__()
        self.sizes, self.known = sizes, known
        boundary = 2 * sizes.pointers + sizes.distances
        head = 2 * sizes.attachments + 2 * sizes.distances
        binary, unary = len(known.binary_rules), len(known.unary_rules)
        self._parts = [sizes.labels, boundary, boundary, head, 2 * sizes.spans, binary]
        self.hidden = nn.Linear(2 * width, sizes.hidden)
        self.output = nn.Linear(sizes.hidden, sum(self._parts))
        # Whether a span is a phrase; which binary rule builds it; which unary rules apply to it.
        self.span_parts = [1, binary, unary]
        self.span_output = nn.Linear(sizes.spans, sum(self.span_parts))
        self.labels = nn.EmbeddingBag(len(known.labels), sizes.labels, mode="sum")
        self.lexemes = nn.Parameter(torch.zeros(len(known.lexemes)))
        # The weight of the log of a lexeme's count. A rare one's own bias learns too little.
        self.frequency = nn.Parameter(torch.zeros(1))
        self.register_buffer("stems", torch.zeros(len(known.stems)))  # Counted, and not learnt.
        # The weight of each kind of cost: those of `Mixing` in `scores.h`, in nats.
        self.register_buffer("mixing", torch.tensor(_FIRST_MIXING))
        nn.init.normal_(self.labels.weight, std=0.02)
        nn.init.constant_(self.span_output.bias[:1], _RARE_ODDS)
        nn.init.constant_(self.span_output.bias[-unary:], _RARE_ODDS)

    def forward(self, sides: Tensor) -> Rows:
        """`sides` has a row for each vertex: the state before it, and the state after it."""
        return Rows(*self.output(self.hidden(sides).relu()).float().split(self._parts, dim=1))

    def supertags(self, batch: Batch, rows: Rows) -> Tensor:
        """Return the log probability of each candidate, among those that start with it."""
        shown = batch.lexemes
        if self.training:
            counts = self.known.lexemes.counts[shown]
            shown = shown * (draws.uniform(len(shown)) * (_HIDING + counts) >= _HIDING)
        starts, lexemes = indices(batch.starts), indices(shown)
        vectors = self.labels(indices(batch.labels)).index_select(0, indices(batch.kinds))
        scores = (rows.supertags.index_select(0, starts) * vectors).sum(1)
        scores = scores + self.lexeme_scores().take(lexemes) + self.stems.take(indices(batch.stems))
        lowest = torch.full((len(rows.supertags),), -torch.inf)
        scores = scores - lowest.scatter_reduce(0, starts, scores.detach(), "amax").take(starts)
        sums = torch.zeros(len(lowest)).index_add(0, starts, scores.exp())
        return scores - sums.take(starts).log()

    def lexeme_scores(self) -> Tensor:
        counts = torch.as_tensor(self.known.lexemes.counts, dtype=torch.float32)
        return self.lexemes + _FREQUENCY_GAIN * self.frequency * counts.log1p()

    def boundaries(self, batch: Batch, rows: Rows) -> tuple[Tensor, Tensor]:
        """Score, for a split at each vertex, every vertex as its phrase's start and as its end."""
        distances, most = _distances(batch), self.sizes.distances - 1
        starts, ends = (
            _point(batch, part, self.sizes.pointers, (away - 1).clamp(0, most), away > 0)
            for part, away in ((rows.starts, -distances), (rows.ends, distances))
        )
        return starts, ends

    def attachments(self, batch: Batch, rows: Rows) -> Tensor:
        """Score, for the word at each vertex, every other vertex as its head."""
        distances, count = _distances(batch), self.sizes.distances
        buckets = (distances.abs() - 1).clamp(0, count - 1) + count * (distances > 0)
        return _point(batch, rows.heads, self.sizes.attachments, buckets, distances != 0)

    def brackets(self, batch: Batch, rows: Rows) -> Tensor:
        """Return the log odds that each pair of vertices are the start and the end of a phrase."""
        starts, ends = rows.spans.unflatten(0, batch.shape).chunk(2, dim=2)
        vectors = (starts[:, :, None] + ends[:, None]).relu_()
        return (vectors @ self.span_output.weight[0] + self.span_output.bias[0]).flatten(0, 1)

    def spans(self, rows: Rows, starts: Numbers, ends: Numbers) -> Tensor:
        """Score some spans: as phrases, for each binary rule, and for each unary one."""
        first, last = rows.spans.chunk(2, dim=1)
        vectors = first.index_select(0, indices(starts)) + last.index_select(0, indices(ends))
        return self.span_output(vectors.relu())

    def scores(self, batch: Batch, rows: Rows) -> list[_core.Scores]:
        """Return each sentence's scores, as the chart takes them."""
        rows = Rows(*(part.detach() for part in rows))
        with torch.no_grad():
            starts, ends = self.boundaries(batch, rows)
            tables = (rows.splits, torch.maximum(starts, ends), self.attachments(batch, rows))
            splits, boundaries, attachments = (_array(t.unflatten(0, batch.shape)) for t in tables)
            supertags = np.split(_array(self.supertags(batch, rows)), batch.first_candidates[1:-1])
            found = []
            for at, count in enumerate(batch.lengths):
                last, first = np.add(np.tril_indices(count, -1), at * batch.shape[1])
                scores = _core.Scores(
                    supertags=supertags[at],
                    splits=splits[at, :count],
                    boundaries=boundaries[at, :count, :count].copy(),
                    attachments=attachments[at, :count, :count].copy(),
                    spans=_array(self.spans(rows, first, last)),
                    binary_rules=self.known.binary_rules.keys,
                    unary_rules=self.known.unary_rules.keys,
                    mixing=self.cost_weights(),
                )
                found.append(scores)
        return found

    def uses_attachments(self) -> bool:
        """If they cost nothing they are neither learnt nor stored."""
        return bool(self.mixing[_ATTACHMENTS] > 0)

    def needed_outputs(self) -> Tensor:
        """Mark the output layer's rows that are in use."""
        needed = torch.ones(sum(self._parts), dtype=torch.bool)
        Rows(*needed.split(self._parts)).heads.fill_(self.uses_attachments())
        return needed

    def cost_weights(self) -> Floats:
        """Return the mixing in the chart's units."""
        return _array(COST_OF_A_NAT * self.mixing)

    def loss(self, batch: Batch, rows: Rows) -> Tensor:
        """Add up the cross-entropy of every head against the right trees."""
        length, (binary, _) = batch.shape[1], batch.phrases
        right, shares = batch.right
        loss = -self.supertags(batch, rows).take(indices(right)) @ torch.as_tensor(shares)
        starts, ends = self.boundaries(batch, rows)
        for scores, choices in (
            (rows.splits, binary.rules),
            (starts, binary.starts % length),
            (ends, binary.ends % length),
        ):
            loss = loss + _surprisal(scores, binary.splits, choices, binary.shares)
        if self.uses_attachments():
            dependents, heads, shares = batch.attachments
            scores = self.attachments(batch, rows)
            loss = loss + _surprisal(scores, dependents, heads % length, shares)
        return loss + self._bracket_loss(batch, rows) + self._label_loss(batch, rows)

    def _bracket_loss(self, batch: Batch, rows: Rows) -> Tensor:
        odds, (binary, _) = self.brackets(batch, rows), batch.phrases
        wanted = np.zeros(odds.shape, np.float32)
        np.add.at(wanted, (binary.starts, binary.ends % batch.shape[1]), binary.shares)
        is_span = (_in_sentence(batch) & (_distances(batch) > 1)).flatten(0, 1)
        return functional.binary_cross_entropy_with_logits(
            odds, torch.as_tensor(wanted), is_span.float(), reduction="sum"
        )

    def _label_loss(self, batch: Batch, rows: Rows) -> Tensor:
        """The rules of a span are learnt only as far as the span is a constituent."""
        (binary, unary), (right, shares) = batch.phrases, batch.right
        size = len(rows.spans)
        starts = np.concatenate([binary.starts, batch.starts[right]])
        ends = np.concatenate([binary.ends, batch.ends[right]])
        spans, numbers = np.unique(starts * size + ends, return_inverse=True)
        totals = np.bincount(numbers, np.concatenate([binary.shares, shares])).astype(np.float32)
        _, rules, odds = self.spans(rows, *np.divmod(spans, size)).split(self.span_parts, dim=1)
        loss = _surprisal(rules, numbers[: len(binary.rules)], binary.rules, binary.shares)

        # A distribution leaves out its rarest parts, and may so lack a unary phrase's daughter.
        own = unary.starts * size + unary.ends
        is_known = np.isin(own, spans)
        wanted = np.zeros(odds.shape, np.float32)
        places = np.searchsorted(spans, own[is_known]), unary.rules[is_known]
        np.add.at(wanted, places, unary.shares[is_known])
        return loss + functional.binary_cross_entropy_with_logits(
            odds,
            torch.as_tensor(np.minimum(wanted / totals[:, None], 1)),
            torch.as_tensor(totals[:, None]),
            reduction="sum",
        )


def _array(values: Tensor) -> Floats:
    return np.ascontiguousarray(values.cpu().numpy())


def indices(numbers: Numbers) -> Tensor:
    return torch.as_tensor(numbers.astype(np.int64))


def _distances(batch: Batch) -> Tensor:
    """Return how far each vertex, in the columns, lies to the right of each other."""
    places = torch.arange(batch.shape[1])
    return places[None, :] - places[:, None]


def _in_sentence(batch: Batch) -> Tensor:
    """Tell for each sentence which columns are its vertices, and which are padding."""
    return (torch.arange(batch.shape[1]) < indices(batch.lengths)[:, None])[:, None]


def _point(batch: Batch, part: Tensor, size: int, buckets: Tensor, is_allowed: Tensor) -> Tensor:
    """A score is one vertex's query times the other's key, plus a score for their distance."""
    queries, keys, nearness = part.unflatten(0, batch.shape).tensor_split([size, 2 * size], dim=2)
    scores = queries @ keys.mT + nearness.gather(2, buckets.expand(len(keys), -1, -1))
    return scores.masked_fill(~(is_allowed & _in_sentence(batch)), _IMPOSSIBLE).flatten(0, 1)


def _surprisal(scores: Tensor, rows: Numbers, columns: Numbers, shares: np.ndarray) -> Tensor:
    """Each row of the scores is one choice. Some columns are right, each by its share."""
    chosen = scores.log_softmax(1).take(indices(rows * scores.shape[1] + columns))
    return -chosen @ torch.as_tensor(shares)
