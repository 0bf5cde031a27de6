"""Word vectors from a pretrained transformer. They are the hints that make a network a teacher."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from headway.support.errors import HeadwayError

Hints = NDArray[np.float16]
# Takes the words of some sentences, and gives each sentence a row for each word.
LanguageModel = Callable[[Sequence[Sequence[str]]], list[Hints]]

DEFAULT = "sentence-transformers/all-MiniLM-L6-v2"
# The upper layers of a sentence encoder hold little syntax, so they are not even run.
_LAYERS, _LAYERS_USED = 4, 2
_BATCH, _MOST_PIECES = 48, 500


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

    def of_batch(sentences: list[Sequence[str]]) -> list[Hints]:
        """A word's vector is the mean over its pieces, and over the last layers."""
        pieces = tokenizer(
            sentences,
            is_split_into_words=True,
            padding=True,
            truncation=True,
            max_length=_MOST_PIECES,
            return_tensors="pt",
        )
        with torch.inference_mode():
            layers = encoder(**pieces, output_hidden_states=True).hidden_states
            states = torch.stack(layers[-_LAYERS_USED:]).mean(0).numpy()
        found = []
        for at, words in enumerate(sentences):
            owners = np.array([-1 if word is None else word for word in pieces.word_ids(at)])
            shares = (owners == np.arange(len(words))[:, None]).astype(np.float32)
            shares /= np.maximum(shares.sum(1, keepdims=True), 1)
            found.append((shares @ states[at]).astype(np.float16))
        return found

    def hints(sentences: Sequence[Sequence[str]]) -> list[Hints]:
        pieces = tokenizer(list(sentences), is_split_into_words=True)["input_ids"]
        order = sorted(range(len(sentences)), key=lambda at: len(pieces[at]))
        found: dict[int, Hints] = {}
        for first in range(0, len(order), _BATCH):
            numbers = order[first : first + _BATCH]
            found |= zip(numbers, of_batch([sentences[at] for at in numbers]), strict=True)
        return [found[at] for at in range(len(sentences))]

    return hints
