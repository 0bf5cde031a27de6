"""Makes the student: the small network, started from the teacher's pretrained word vectors."""

from collections.abc import Iterable, Mapping

import numpy as np
import torch
from sklearn.linear_model import Ridge

from headway.learning.dense import Floats
from headway.neural.batches import Example, Vocabularies, Vocabulary
from headway.neural.heads import Heads, indices
from headway.neural.pretrained import PretrainedScorer
from headway.neural.recurrent import RecurrentScorer
from headway.supertag.network import HeadSizes, Shape
from headway.teaching import recipe
from headway.teaching.inheritance import Inheritance, inherit_heads
from headway.teaching.teacher import set_priors

# Of the components of the first word vectors. The other inputs start with less.
_DEVIATION = 0.1
# An inherited vector counts as much as the pretrained one if its word is seen so often.
_HALF_TRUSTED = 6


def new_student(
    settings: recipe.Student,
    known: Vocabularies,
    priors: Mapping[int, float],
    inherited: Inheritance | None,
) -> RecurrentScorer:
    torch.manual_seed(0)
    s = settings
    sizes = HeadSizes(s.hidden, s.labels, s.pointers, s.attachments, s.spans)
    shape = Shape(s.inputs, s.layers, s.memory, sizes)
    shape = inherited.encoder.shape(sizes) if inherited else shape
    student = RecurrentScorer(shape, known, s.dropout)
    student.batch_size = s.batch
    set_priors(student.heads, priors)
    if inherited:
        student.start_from(inherited.encoder)
        inherit_heads(student.heads, inherited.network)
    return student


def start_from_word_vectors(
    student: RecurrentScorer,
    lattices: Iterable[bytes],
    teacher: PretrainedScorer,
    inherited: Inheritance | None,
) -> None:
    """A new student takes the teacher's vectors. Another mends only its rare and its new words'."""
    words = _spellings(student.known.inputs, lattices)
    if not words:
        return
    pretrained = teacher.word_vectors(list(words.values()))
    pretrained -= pretrained.mean(axis=0)
    rows, table = np.array(list(words)), student.inputs.weight.detach()
    if inherited:
        inputs = student.known.inputs
        is_learnt = np.isin(inputs.keys[rows - 1], inherited.encoder.keys)
        own = table[indices(rows)].cpu().numpy()
        vectors = _smoothed(own, inputs.counts[rows] * is_learnt, pretrained)
    else:
        vectors = _principal_components(pretrained, student.shape.inputs)
    table[indices(rows), : vectors.shape[1]] = torch.as_tensor(vectors, dtype=table.dtype)


def make_priors_whole(heads: Heads) -> None:
    """Make up for the supertags' weight in the chart, which would weaken the priors of stems too.

    That weight is low because the heads repeat each other. No other cost knows how rare a stem is.
    """
    heads.stems.div_(heads.mixing[0])


def _principal_components(vectors: Floats, count: int) -> Floats:
    reduced = vectors @ np.linalg.eigh(vectors.T @ vectors)[1][:, ::-1][:, :count]
    return np.asarray(reduced * (_DEVIATION / max(reduced.std(), 1e-9)))


def _smoothed(own: Floats, counts: Floats, pretrained: Floats) -> Floats:
    """Move the vectors of rare words towards what a linear map makes of their pretrained ones."""
    trust = counts / (counts + _HALF_TRUSTED)
    if not trust.any():
        return own
    predicted = Ridge().fit(pretrained, own, sample_weight=trust).predict(pretrained)
    return np.asarray(predicted + trust[:, None] * (own - predicted))


def _spellings(inputs: Vocabulary, lattices: Iterable[bytes]) -> dict[int, str]:
    """Find how each word among the inputs is written, with any space before it, by its row."""
    found: dict[int, str] = {}
    is_new = np.arange(len(inputs)) > 0
    for example in map(Example.decode, lattices):
        # The first word of a sentence has a capital whatever it is, so it is passed over.
        firsts = np.cumsum(example.sizes[:, 1])[:-2]
        rows = inputs.rows(example.inputs[firsts])
        for at in np.flatnonzero(is_new[rows]):
            found[int(rows[at])] = example.text[example.ends[at] : example.ends[at + 1]]
        is_new[rows] = False
    return found
