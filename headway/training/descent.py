"""Trains a neural scorer by gradient descent, in a way that an interruption can resume."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import torch
from torch import nn

from headway.models.model import Model
from headway.neural.batches import Example
from headway.neural.scorer import NeuralScorer
from headway.support.files import replacing
from headway.support.progress import Stage
from headway.training.samples import Trees
from headway.training.whole_trees import global_loss, gold_forests

_SECONDS_BETWEEN_CHECKPOINTS = 180
_WARM_UP = 0.03  # Of the steps.
_WEIGHT_DECAY = 0.05
# The loss is a sum over a batch. This brings its gradient near to the length it is clipped at.
_LOSS_SCALE = 1e-3


class Rates(NamedTuple):
    """The learning rate rises briefly, and then falls in a straight line to `last` of the first."""

    groups: list[tuple[list[nn.Parameter], float]]  # Some parameters, and their first rate.
    last: float = 0.0


class OverForests(NamedTuple):
    """Adds the loss of whole trees to that of the heads, with this weight."""

    model: Model
    weight: float
    margin: float  # In nats, for each wrong step of a tree.
    jobs: int


class Course(NamedTuple):
    epochs: Sequence[Trees]
    judge: Callable[[], str] | None = None  # Says how good the scorer is, after each epoch.
    over_forests: OverForests | None = None


def descend(
    scorer: NeuralScorer, course: Course, rates: Rates, stage: Stage, checkpoint: Path | None = None
) -> None:
    """Train with AdamW. Each step seeds its own dropout, so a resumed run ends as any other."""
    steps = list(_steps(scorer, course.epochs))
    state = _State(scorer, rates, checkpoint)
    stage.expect(len(steps) - state.step)
    with _flushing_denormals():
        while state.step < len(steps):
            epoch, numbers = steps[state.step]
            rising = (state.step + 1) / (_WARM_UP * len(steps) + 1)
            state.scale_rates(min(rising, 1 - (1 - rates.last) * state.step / len(steps)))
            torch.manual_seed(state.step)
            state.learn(*_loss(scorer.train(), course.epochs[epoch], numbers, course.over_forests))
            stage.say(f"epoch {epoch + 1} of {len(course.epochs)}, loss {state.recent_loss:.3f}")
            stage.advance()
            if state.step == len(steps) or steps[state.step][0] != epoch:
                scorer.eval()
                verdict = course.judge() if course.judge else ""
                loss = f"epoch {epoch + 1}: loss {state.end_epoch():.3f} a token"
                stage.note(f"{loss}; on dev, {verdict}" if verdict else loss)
            state.save_if_due()
    scorer.eval()


def _steps(scorer: NeuralScorer, epochs: Sequence[Trees]) -> Iterator[tuple[int, list[int]]]:
    """Yield each batch as its epoch, and the numbers of its examples there."""
    sizes: dict[int, int] = {}  # Most examples are in every epoch.
    for epoch, trees in enumerate(epochs):
        for data in trees.lattices:
            if id(data) not in sizes:
                sizes[id(data)] = scorer.size_of(Example.decode(data))
        batches = scorer.batches([sizes[id(data)] for data in trees.lattices], seed=epoch)
        yield from ((epoch, numbers) for numbers in batches)


def _loss(
    scorer: NeuralScorer, trees: Trees, numbers: list[int], whole: OverForests | None
) -> tuple[torch.Tensor, int]:
    """Return the sum over a batch, and its count of tokens."""
    batch, rows = scorer.read([Example.decode(trees.lattices[number]) for number in numbers])
    loss = scorer.heads.loss(batch, rows)
    if whole:
        samples = [trees.samples[number] for number in numbers]
        forests = gold_forests(whole.model, scorer.heads, batch, rows, samples, whole.jobs)
        loss = loss + whole.weight * global_loss(forests, scorer.heads.mixing, whole.margin)
    return loss, int(batch.lengths.sum()) - len(numbers)


class _State:
    """All that changes in training. It starts from its checkpoint, if there is one."""

    def __init__(self, scorer: NeuralScorer, rates: Rates, path: Path | None) -> None:
        groups = [{"params": own, "lr": rate, "first": rate} for own, rate in rates.groups]
        self._optimizer = torch.optim.AdamW(
            groups, betas=(0.9, 0.98), weight_decay=_WEIGHT_DECAY, fused=True
        )
        self._parameters = [parameter for own, _ in rates.groups for parameter in own]
        self._kept = [*self._parameters, scorer.heads.mixing]
        self._path, self._saved_at = path, time.monotonic()
        self.step, self.recent_loss = 0, 0.0
        self._loss, self._tokens = 0.0, 0  # Of this epoch.
        if path and path.is_file():
            saved = torch.load(path, weights_only=True)
            for own, values in zip(self._kept, saved["parameters"], strict=True):
                own.detach().copy_(values)
            self._optimizer.load_state_dict(saved["optimizer"])
            self.step, self._loss, self._tokens = saved["counts"]

    def scale_rates(self, share: float) -> None:
        for group in self._optimizer.param_groups:
            group["lr"] = share * group["first"]

    def learn(self, loss: torch.Tensor, tokens: int) -> None:
        self._optimizer.zero_grad()
        (loss * _LOSS_SCALE).backward()
        nn.utils.clip_grad_norm_(self._parameters, 1.0, foreach=True)
        self._optimizer.step()
        self.step += 1
        self._loss, self._tokens = self._loss + loss.item(), self._tokens + tokens
        own = loss.item() / tokens
        self.recent_loss = 0.98 * self.recent_loss + 0.02 * own if self.recent_loss else own

    def end_epoch(self) -> float:
        mean, self._loss, self._tokens = self._loss / self._tokens, 0.0, 0
        return mean

    def save_if_due(self) -> None:
        if not self._path or time.monotonic() - self._saved_at < _SECONDS_BETWEEN_CHECKPOINTS:
            return
        saved = {
            "parameters": [values.detach() for values in self._kept],
            "optimizer": self._optimizer.state_dict(),
            "counts": (self.step, self._loss, self._tokens),
        }
        with replacing(self._path) as file:
            torch.save(saved, file)
        self._saved_at = time.monotonic()


@contextmanager
def _flushing_denormals() -> Iterator[None]:
    """Numbers too small to matter would slow every step down several times."""
    torch.set_flush_denormal(True)
    try:
        yield
    finally:
        torch.set_flush_denormal(False)
