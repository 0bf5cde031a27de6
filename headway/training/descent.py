"""Trains a neural scorer by gradient descent, in a way that an interruption can resume."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial, reduce
from pathlib import Path
from typing import NamedTuple

import torch

from headway import _core
from headway.models.model import Model
from headway.neural.batches import Example
from headway.neural.dropout import draws
from headway.neural.optimizers import Group
from headway.neural.scorer import NeuralScorer
from headway.support.files import replacing
from headway.support.progress import Stage
from headway.support.threads import ordered_map
from headway.training.samples import Trees
from headway.training.whole_trees import global_loss, gold_forests

_SECONDS_BETWEEN_CHECKPOINTS = 180
_WARM_UP = 0.03  # Of the steps.
# The loss is a sum over a batch. This brings its gradient near to the length it is clipped at.
_LOSS_SCALE = 1e-3


class Rates(NamedTuple):
    """The learning rate rises briefly, and then falls in a straight line to `last` of the first."""

    groups: list[Group]
    last: float = 0.0


class OverForests(NamedTuple):
    """Adds the loss of whole trees to that of the heads, with this weight."""

    model: Model
    weight: float
    margin: float  # In nats, for each wrong step of a tree.
    jobs: int
    options: _core.Options  # Of the search that makes the forests.


class Course(NamedTuple):
    epochs: Sequence[Trees]
    judge: Callable[[], str] | None = None  # Says how good the scorer is, after each epoch.
    over_forests: OverForests | None = None


def descend(
    scorer: NeuralScorer, course: Course, rates: Rates, stage: Stage, checkpoint: Path | None = None
) -> None:
    """Each step seeds its own dropout, so a resumed run ends as any other."""
    steps = list(_steps(scorer, course.epochs))
    state = _State(scorer, rates, checkpoint)
    stage.expect(len(steps) - state.step)
    with _flushing_denormals():
        while state.step < len(steps):
            epoch, numbers = steps[state.step]
            rising = (state.step + 1) / (_WARM_UP * len(steps) + 1)
            state.scale_rates(min(rising, 1 - (1 - rates.last) * state.step / len(steps)))
            shares = enumerate(numbers[n :: scorer.threads] for n in range(scorer.threads))
            learn = partial(_lesson, scorer.train(), course, epoch, state)
            state.learn(list(ordered_map(learn, (s for s in shares if s[1]), scorer.threads)))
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
    if whole and whole.weight:
        samples = [trees.samples[number] for number in numbers]
        jobs = whole.jobs // scorer.threads
        forests = gold_forests(whole.model, whole.options, scorer.heads, batch, rows, samples, jobs)
        loss = loss + whole.weight * global_loss(forests, scorer.heads.mixing, whole.margin)
    return loss, int(batch.lengths.sum()) - len(numbers)


class _Lesson(NamedTuple):
    """What one thread's share of a batch teaches."""

    loss: float
    tokens: int
    gradients: tuple[torch.Tensor | None, ...]


def _lesson(
    scorer: NeuralScorer, course: Course, epoch: int, state: "_State", share: tuple[int, list[int]]
) -> _Lesson:
    thread, numbers = share
    draws.seed(state.step, thread)
    with _flushing_denormals():
        loss, tokens = _loss(scorer, course.epochs[epoch], numbers, course.over_forests)
        gradients = torch.autograd.grad(loss * _LOSS_SCALE, state.parameters, allow_unused=True)
    return _Lesson(loss.item(), tokens, gradients)


class _State:
    """All that changes in training. It starts from its checkpoint, if there is one."""

    def __init__(self, scorer: NeuralScorer, rates: Rates, path: Path | None) -> None:
        self._groups, self._threads = rates.groups, scorer.threads
        self._optimizers = [group.optimizer(group.parameters, group.rate) for group in rates.groups]
        self.parameters = [parameter for group in rates.groups for parameter in group.parameters]
        self._kept = [*self.parameters, scorer.heads.mixing]
        self._path, self._saved_at = path, time.monotonic()
        self.step, self.recent_loss = 0, 0.0
        self._loss, self._tokens = 0.0, 0  # Of this epoch.
        if path and path.is_file():
            saved = torch.load(path, weights_only=True)
            for own, values in zip(self._kept, saved["parameters"], strict=True):
                own.detach().copy_(values)
            for optimizer, kept in zip(self._optimizers, saved["optimizers"], strict=True):
                optimizer.load_state_dict(kept)
            self.step, self._loss, self._tokens = saved["counts"]

    def scale_rates(self, share: float) -> None:
        for group, optimizer in zip(self._groups, self._optimizers, strict=True):
            optimizer.param_groups[0]["lr"] = share * group.rate

    def learn(self, lessons: list[_Lesson]) -> None:
        for at, parameter in enumerate(self.parameters):
            parts = [part for each in lessons if (part := each.gradients[at]) is not None]
            parameter.grad = _sum(parts) if parts else None
        dense = [own for own in self.parameters if own.grad is not None and not own.grad.is_sparse]
        torch.nn.utils.clip_grad_norm_(dense, 1.0, foreach=True)
        list(ordered_map(lambda optimizer: optimizer.step(), self._optimizers, self._threads))
        self.step += 1
        loss, tokens = sum(each.loss for each in lessons), sum(each.tokens for each in lessons)
        self._loss, self._tokens = self._loss + loss, self._tokens + tokens
        own = loss / tokens
        self.recent_loss = 0.98 * self.recent_loss + 0.02 * own if self.recent_loss else own

    def end_epoch(self) -> float:
        mean, self._loss, self._tokens = self._loss / self._tokens, 0.0, 0
        return mean

    def save_if_due(self) -> None:
        if not self._path or time.monotonic() - self._saved_at < _SECONDS_BETWEEN_CHECKPOINTS:
            return
        saved = {
            "parameters": [values.detach() for values in self._kept],
            "optimizers": [optimizer.state_dict() for optimizer in self._optimizers],
            "counts": (self.step, self._loss, self._tokens),
        }
        with replacing(self._path) as file:
            torch.save(saved, file)
        self._saved_at = time.monotonic()


def _sum(gradients: list[torch.Tensor]) -> torch.Tensor:
    total = reduce(torch.add, gradients)
    return total if total.is_sparse else total.contiguous()


@contextmanager
def _flushing_denormals() -> Iterator[None]:
    """Numbers too small to matter would slow every step down several times."""
    were_flushed = not torch.tensor(1e-40, device="cpu") * 1
    torch.set_flush_denormal(True)
    try:
        yield
    finally:
        torch.set_flush_denormal(were_flushed)
