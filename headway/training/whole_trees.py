"""Trains a neural scorer globally: as a conditional random field over the chart's own forests.

The scorer's present scores give each sentence a forest, and the gold tree is put into it. The loss
is the gold tree's negative log probability there, under just the costs that the chart uses.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import torch
from scipy.optimize import minimize
from torch import Tensor

from headway import _core
from headway.learning.dense import Floats
from headway.models.model import Model
from headway.neural.batches import Batch, Example
from headway.neural.heads import Heads, Rows, indices
from headway.neural.scorer import NeuralScorer
from headway.pipeline import strategies
from headway.store.packing import NONE
from headway.support.threads import ordered_map
from headway.training.samples import Sample, Trees

_PARTS = np.dtype(
    [(name, "u4") for name in ("candidate", "rule", "start", "split", "end", "dependent", "head")]
)
_CERTAIN = 3.0  # As in `scores.cpp`.
# Keeps the weights of a small treebank near those that they start from.
_PULL = 2.0
_LEAST_SUPERTAG_WEIGHT = 0.05


class Forests(NamedTuple):
    forests: list[_core.GoldForest]
    costs: Tensor  # A row for each branch of each forest, and a column for each kind of cost.


def gold_forests(
    model: Model,
    options: _core.Options,
    heads: Heads,
    batch: Batch,
    rows: Rows,
    samples: Sequence[bytes],
    jobs: int,
) -> Forests:
    """Parse a batch with its scores. A sample whose tree does not unify gets no forest."""

    def parse(given: tuple[bytes, _core.Scores]) -> _core.GoldForest | None:
        if not given[0]:
            return None
        sample = Sample.decode(given[0])
        with model.worker() as worker:
            return _core.gold_forest(worker, options, sample.words, sample.nodes, given[1])

    found = ordered_map(parse, zip(samples, heads.scores(batch, rows), strict=True), jobs)
    forests = {at: forest for at, forest in enumerate(found) if forest}
    return Forests(list(forests.values()), _costs(heads, batch, rows, forests))


def global_loss(given: Forests, mixing: Tensor, margin: float = 0) -> Tensor:
    costs = given.costs @ mixing
    loss, gradient = _loss(given.forests, costs.detach().cpu().numpy(), margin)
    # The core has the loss and its gradient. This sum has that value and that gradient too.
    return loss + (costs - costs.detach()) @ torch.as_tensor(gradient)


def fit_mixing(scorer: NeuralScorer, model: Model, held_out: Trees, jobs: int) -> None:
    """Give each kind of cost the weight under which some held-out trees are likeliest."""

    def parse(numbers: list[int], batch: Batch, rows: Rows) -> Forests:
        samples = [held_out.samples[number] for number in numbers]
        options, threads = strategies.forest_options(), jobs // scorer.threads
        return gold_forests(model, options, scorer.heads, batch, rows, samples, threads)

    examples = list(map(Example.decode, held_out.lattices))
    found = [forests for _, forests in scorer.infer(examples, parse)]
    if found:
        scorer.heads.mixing.copy_(torch.as_tensor(_likeliest_mixing(scorer.heads, found)))


def _likeliest_mixing(heads: Heads, held_out: Sequence[Forests]) -> np.ndarray:
    forests = [forest for each in held_out for forest in each.forests]
    costs = np.concatenate([each.costs.detach().cpu().numpy() for each in held_out])
    start = heads.mixing.cpu().numpy().astype(np.float64)

    def objective(weights: np.ndarray) -> tuple[float, np.ndarray]:
        loss, gradient = _loss(forests, costs @ weights.astype(np.float32), 0)
        moved = weights - start
        return loss + _PULL * moved @ moved, gradient @ costs + 2 * _PULL * moved

    # The chart's search is right only if no cost is negative.
    bounds = [(_LEAST_SUPERTAG_WEIGHT, None), *[(0, None)] * (len(start) - 1)]
    return np.array(minimize(objective, start, jac=True, bounds=bounds, options={"ftol": 1e-6}).x)


def _loss(
    forests: Sequence[_core.GoldForest], costs: Floats, margin: float
) -> tuple[float, Floats]:
    total, gradients, first = 0.0, [], 0
    for forest in forests:
        loss, gradient = forest.loss(costs[first : first + len(forest)], margin)
        total, first = total + loss, first + len(forest)
        gradients.append(gradient)
    return total, np.frombuffer(b"".join(gradients), np.float32).copy()


def _costs(heads: Heads, batch: Batch, rows: Rows, forests: dict[int, _core.GoldForest]) -> Tensor:
    """Work out each branch's costs as `scores.cpp` does, but so that they have gradients."""
    parts = np.frombuffer(b"".join(forest.parts for forest in forests.values()), _PARTS)
    roots = np.frombuffer(b"".join(forest.root_costs for forest in forests.values()), np.float32)
    sentences = np.repeat(np.array(list(forests), int), list(map(len, forests.values())))
    firsts, size = sentences * batch.shape[1], len(rows.spans)
    is_leaf, is_binary = parts["candidate"] != NONE, parts["split"] != NONE
    is_unary = (parts["rule"] != NONE) & ~is_binary

    spans = (parts["start"] + firsts) * size + parts["end"] + firsts
    distinct, spans = np.unique(spans, return_inverse=True)
    brackets, rules, odds = heads.spans(rows, *np.divmod(distinct, size)).split(heads.span_parts, 1)
    omitted = _surprisal(-odds)
    binary = heads.known.binary_rules.rows(parts["rule"])
    unary = heads.known.unary_rules.rows(parts["rule"])
    candidates, splits = (
        parts["candidate"] + batch.first_candidates[sentences],
        parts["split"] + firsts,
    )
    starts, ends = heads.boundaries(batch, rows)

    def cost(table: Tensor, applies: np.ndarray, row: np.ndarray, column: object = 0) -> Tensor:
        places = np.where(applies, row * table.shape[1] + column, 0)
        return table.take(indices(places)) * torch.as_tensor(applies)

    attachments = _behind_best(heads.attachments(batch, rows))
    columns = [
        cost(-heads.supertags(batch, rows)[:, None], is_leaf, candidates),
        cost(_behind_best(rows.splits), is_binary, splits, binary),
        cost(_behind_best(starts), is_binary, splits, parts["start"])
        + cost(_behind_best(ends), is_binary, splits, parts["end"]),
        cost(attachments, parts["head"] != NONE, parts["dependent"] + firsts, parts["head"]),
        cost(_surprisal(brackets), is_binary, spans),
        cost(_behind_best(rules), is_binary, spans, binary),
        cost(_surprisal(odds), is_unary, spans, unary),
        # The chart charges a mother for what her daughters omit. Over a tree the sums are the same.
        cost(omitted.sum(1, keepdim=True), is_leaf | is_binary, spans)
        - cost(omitted, is_unary, spans, unary),
        torch.tensor(roots),
    ]
    return torch.stack(columns, dim=1)


def _behind_best(scores: Tensor) -> Tensor:
    return scores.amax(1, keepdim=True) - scores


def _surprisal(odds: Tensor) -> Tensor:
    doubt = (_CERTAIN - odds).clamp(0, 2 * _CERTAIN)
    return doubt * doubt / (4 * _CERTAIN) + (-_CERTAIN - odds).relu()
