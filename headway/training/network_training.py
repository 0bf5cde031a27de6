"""Trains the small network on gold trees alone. `teaching/` trains it on much more."""

from pathlib import Path

import torch

from headway.models.model import Model
from headway.neural.recurrent import RecurrentScorer
from headway.store import layout
from headway.store.file import Section
from headway.store.packing import unpack
from headway.supertag.network import SHAPE, read_encoder
from headway.support.progress import Stage
from headway.training.descent import Course, Rates, descend
from headway.training.samples import Trees
from headway.training.vocabularies import vocabularies
from headway.training.whole_trees import fit_mixing

_RATE, _DROPOUT = 5e-3, 0.15
_EPOCHS, _EPOCHS_FROM_A_START = 8, 3
# A small treebank gets more epochs, until they have about so many sentences in all.
_LEAST_SENTENCES, _MOST_EPOCHS = 30_000, 12


def train_network(
    model: Model,
    gold: Trees,
    dev: Trees,
    start: Section | None,
    jobs: int,
    stage: Stage,
    checkpoint: Path,
) -> Section:
    """The network may `start` from another's encoder. Its costs are mixed as suits `dev`."""
    torch.manual_seed(0)
    encoder = start and read_encoder(unpack(layout.Network, start))
    known = vocabularies(gold.lattices, inherited=encoder.keys if encoder else ())
    network = RecurrentScorer(encoder.shape(SHAPE.heads) if encoder else SHAPE, known, _DROPOUT)
    network.use_threads(jobs)
    if encoder:
        network.start_from(encoder)
    usual = _EPOCHS_FROM_A_START if encoder else _EPOCHS
    epochs = max(usual, min(_LEAST_SENTENCES // len(gold.lattices), _MOST_EPOCHS))
    rates = Rates(network.groups(_RATE))
    descend(network, Course([gold] * epochs), rates, stage, checkpoint)
    fit_mixing(network, model, dev, jobs)
    stage.say(f"{epochs} epochs")
    return network.pack()
