"""Word vectors from a pretrained transformer. They are the hints that make a network a teacher."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from headway.sentences import Word
from headway.support.errors import HeadwayError

Hints = NDArray[np.float16]
Tokenized = tuple[str, Sequence[Word]]  # A text, and words whose offsets refer to it.
# Takes some sentences, and gives each a row for each of its words.
LanguageModel = Callable[[Sequence[Tokenized]], list[Hints]]

DEFAULT = "FacebookAI/roberta-base"
# The middle layers hold the most syntax, so the upper ones are not even run.
_LAYERS, _LAYERS_USED = 6, 3
_BATCH, _MOST_PIECES = 32, 500


def load_language_model(name: str = DEFAULT) -> LanguageModel:
    """Load a BERT-like model from a folder, or by its name at Hugging Face."""
    try:
        import torch
        import transformers
    except ImportError:
        raise HeadwayError(
            "a teacher needs PyTorch and Transformers: pip install '.[teacher]'"
        ) from None
    transformers.logging.set_verbosity_error()
    transformers.logging.disable_progress_bar()
    tokenizer = transformers.AutoTokenizer.from_pretrained(name)
    encoder = transformers.AutoModel.from_pretrained(name, num_hidden_layers=_LAYERS).eval()

    def of_batch(sentences: list[Tokenized]) -> list[Hints]:
        """The model reads the text as it was written, not as the grammar splits it. A word's vector
        is the mean over the pieces that it overlaps, and over the last layers."""
        pieces = tokenizer(
            [text for text, _ in sentences],
            padding=True,
            truncation=True,
            max_length=_MOST_PIECES,
            return_offsets_mapping=True,
            return_tensors="pt",
        )
        offsets = pieces.pop("offset_mapping").numpy()
        with torch.inference_mode():
            layers = encoder(**pieces, output_hidden_states=True).hidden_states
            states = torch.stack(layers[-_LAYERS_USED:]).mean(0).numpy()
        found = []
        for (_, words), (starts, ends), own in zip(
            sentences, offsets.transpose(0, 2, 1), states, strict=True
        ):
            overlaps = [(starts < word[2]) & (word[1] < ends) for word in words]
            shares = np.array(overlaps, np.float32).reshape(len(words), len(own))
            shares /= np.maximum(shares.sum(1, keepdims=True), 1)
            found.append((shares @ own).astype(np.float16))
        return found

    def hints(sentences: Sequence[Tokenized]) -> list[Hints]:
        sizes = [len(tokenizer.tokenize(text)) for text, _ in sentences]
        order = sorted(range(len(sentences)), key=sizes.__getitem__)
        found: dict[int, Hints] = {}
        for first in range(0, len(order), _BATCH):
            numbers = order[first : first + _BATCH]
            found |= zip(numbers, of_batch([sentences[at] for at in numbers]), strict=True)
        return [found[at] for at in range(len(sentences))]

    return hints


def standardized(model: LanguageModel, sample: Sequence[Tokenized]) -> LanguageModel:
    """Give each component a mean of 0 and a deviation of 1 on a sample.

    A few of a transformer's are many times as large as the rest, and would drown them.
    """
    rows = np.concatenate(model(sample)).astype(np.float32)
    mean, deviation = rows.mean(0), np.maximum(rows.std(0), 1e-3)
    return lambda sentences: [
        ((own - mean) / deviation).astype(np.float16) for own in model(sentences)
    ]
