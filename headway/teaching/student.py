"""Makes the student: the small network, started from the teacher's pretrained word vectors."""

from collections.abc import Iterable, Mapping

import numpy as np
import torch

from headway.neural.batches import Example, Vocabularies, Vocabulary
from headway.neural.heads import indices
from headway.neural.pretrained import PretrainedScorer
from headway.neural.recurrent import RecurrentScorer
from headway.supertag.network import HeadSizes, Shape
from headway.teaching import recipe
from headway.teaching.teacher import set_priors

# Of the components of the first word vectors. The other inputs start with less.
_DEVIATION = 0.1


def new_student(
    settings: recipe.Student, known: Vocabularies, priors: Mapping[int, float]
) -> RecurrentScorer:
    torch.manual_seed(0)
    s = settings
    sizes = HeadSizes(s.hidden, s.labels, s.pointers, s.attachments, s.spans)
    student = RecurrentScorer(Shape(s.inputs, s.layers, s.memory, sizes), known, s.dropout)
    student.batch_size = s.batch
    set_priors(student.heads, priors)
    return student


def start_from_word_vectors(
    student: RecurrentScorer, lattices: Iterable[bytes], teacher: PretrainedScorer
) -> None:
    words = _spellings(student.heads.known.inputs, lattices)
    if not words:
        return
    vectors = teacher.word_vectors(list(words.values()))
    vectors -= vectors.mean(axis=0)
    # Their principal components keep the most of them in so few dimensions.
    components = np.linalg.eigh(vectors.T @ vectors)[1][:, ::-1][:, : student.shape.inputs]
    reduced = vectors @ components
    rows = indices(np.array(list(words)))
    scaled = torch.as_tensor(reduced * (_DEVIATION / max(reduced.std(), 1e-9)))
    student.inputs.weight.detach()[rows, : reduced.shape[1]] = scaled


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
