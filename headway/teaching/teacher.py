"""Trains the teacher: a pretrained encoder with all the heads of a scorer."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import torch
from torch import Tensor

from headway.neural.batches import Vocabularies
from headway.neural.heads import Heads
from headway.neural.optimizers import Group, adam
from headway.neural.pretrained import PretrainedScorer
from headway.store.file import Section, Sections, as_words
from headway.supertag.network import HeadSizes
from headway.support.progress import Stage
from headway.teaching import recipe
from headway.training.descent import Course, Rates, descend


def new_teacher(
    settings: recipe.Teacher, known: Vocabularies, priors: Mapping[int, float]
) -> PretrainedScorer:
    torch.manual_seed(0)
    width = settings.width
    sizes = HeadSizes(width, width // 4, width // 8, width // 4, width // 4)
    teacher = PretrainedScorer(settings.encoder, settings.layers, settings.rank, sizes, known)
    teacher.batch_size = settings.batch
    set_priors(teacher.heads, priors)
    return teacher


def set_priors(heads: Heads, priors: Mapping[int, float]) -> None:
    heads.stems[1:] = torch.tensor([priors[key] for key in heads.known.stems.keys.tolist()])


def train_teacher(
    teacher: PretrainedScorer,
    course: Course,
    settings: recipe.Teacher,
    shares: tuple[float, float],
    stage: Stage,
    checkpoint: Path,
) -> None:
    """`shares` say how much of the recipe's rates is used at first, and how much at the end."""
    first, last = shares
    adapters = [value for value in teacher.transformer.parameters() if value.requires_grad]
    added = [*teacher.types.parameters(), *teacher.type_projection.parameters()]
    groups = [
        Group(adapters + added, first * settings.rate, adam),
        Group(list(teacher.heads.parameters()), first * settings.heads_rate, adam),
    ]
    descend(teacher, course, Rates(groups, last / first), stage, checkpoint)


def keep(parameters: Mapping[str, Tensor]) -> Sections:
    """Store parameters for a later stage, without rounding."""
    arrays = {name: value.detach().float().cpu().numpy() for name, value in parameters.items()}
    return {name: Section(as_words(array.tobytes())) for name, array in arrays.items()}


def restore(parameters: Mapping[str, Tensor], kept: Sections) -> None:
    for name, section in kept.items():
        stored = np.frombuffer(section.words, np.float32).reshape(parameters[name].shape)
        parameters[name].detach().copy_(torch.tensor(stored))
