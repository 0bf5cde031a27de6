"""Stores the scorer over a pretrained encoder, and opens it again for the preset `best`."""

import os
import zlib
from collections.abc import Iterator, Sequence

import numpy as np
import torch
from threadpoolctl import ThreadpoolController

from headway import _core
from headway.neural.batches import Example, Vocabularies, Vocabulary
from headway.neural.pretrained import PretrainedScorer
from headway.store import layout
from headway.supertag.network import HeadSizes
from headway.support.errors import ModelError

ENCODER_VARIABLE = "HEADWAY_ENCODER"


def store_scorer(scorer: PretrainedScorer, recipe: str) -> layout.LargeScorer:
    known = scorer.heads.known
    # This scorer reads the text itself, and not the small network's inputs.
    vocabularies = known._replace(inputs=Vocabulary(known.inputs.keys[:0]))
    # The counts of the lexemes are not stored, so their part goes into the lexemes' own scores.
    learnt = scorer.learnt() | {"heads.lexemes": scorer.heads.lexeme_scores()}
    del learnt["heads.frequency"]
    return layout.LargeScorer(
        encoder=scorer.encoder,
        encoder_checksum=_checksum(scorer),
        layers=scorer.layers,
        rank=scorer.rank,
        sizes=np.array(scorer.heads.sizes, np.uint32).tobytes(),
        vocabularies=[vocabulary.keys.tobytes() for vocabulary in vocabularies],
        parameters=[_rounded(name, values) for name, values in learnt.items()],
        confidence=layout.Confidence(coefficients=b""),
        recipe=recipe,
    )


def restore_scorer(stored: layout.LargeScorer) -> PretrainedScorer:
    encoder = os.environ.get(ENCODER_VARIABLE) or stored.encoder
    keys = (np.frombuffer(bytes(own), np.uint32) for own in stored.vocabularies)
    sizes = HeadSizes(*map(int, np.frombuffer(bytes(stored.sizes), np.uint32)))
    known = Vocabularies(*map(Vocabulary, keys))
    try:
        scorer = PretrainedScorer(encoder, stored.layers, stored.rank, sizes, known)
    except ModelError as error:
        raise ModelError(
            f"{error}\nWith a copy of {stored.encoder} on this machine, name its folder in "
            f"{ENCODER_VARIABLE}."
        ) from None
    if _checksum(scorer) != stored.encoder_checksum:
        raise ModelError(f"{encoder} is not the encoder that was trained on, {stored.encoder}")
    targets = scorer.learnt()
    for parameter in stored.parameters:
        target, values = targets[parameter.name], np.frombuffer(parameter.scales, np.float32)
        if target.dim() > 1:
            steps = np.frombuffer(parameter.values, np.int8, target.numel())
            values = steps.reshape(target.shape) * values[:, None]
        target.detach().copy_(torch.tensor(values))
    return scorer.eval()


class LargeScorer:
    """Scores each sentence alone, on the caller's thread, so that nothing else affects it."""

    def __init__(self, stored: layout.LargeScorer) -> None:
        self._scorer = restore_scorer(stored)
        self._scorer.merge_updates()
        self._scorer.batch_size = 1
        self._threads = ThreadpoolController()

    def score(self, examples: Sequence[Example]) -> Iterator[tuple[int, _core.Scores]]:
        torch.get_num_threads()  # A thread's first call would undo the limit.
        with self._threads.limit(limits=1, user_api="openmp"):
            return iter(list(self._scorer.score(examples)))


def _rounded(name: str, parameter: torch.Tensor) -> layout.Learnt:
    values = parameter.detach().float().cpu().numpy()
    if values.ndim == 1:
        return layout.Learnt(name=name, scales=values.tobytes(), values=b"")
    scales = np.maximum(np.abs(values).max(axis=1) / 127, 1e-12).astype(np.float32)
    steps = np.rint(values / scales[:, None]).astype(np.int8)
    return layout.Learnt(name=name, scales=scales.tobytes(), values=steps.tobytes())


def _checksum(scorer: PretrainedScorer) -> int:
    """It is the same in whatever precision the encoder was loaded."""
    vectors = scorer.transformer.get_input_embeddings().weight
    return zlib.crc32(vectors.to(torch.bfloat16).view(torch.int16).cpu().numpy())
