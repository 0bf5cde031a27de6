"""A scorer over a pretrained transformer, which is adapted by low-rank updates.

The transformer's own weights never change, so all that has to be stored is what was added to it.
"""

import threading
from collections.abc import Sequence
from typing import Any

import numpy as np
import torch
import transformers
from torch import Tensor, nn

from headway.learning.dense import Floats
from headway.neural.batches import Batch, Example, Vocabularies
from headway.neural.dropout import Dropout, draws
from headway.neural.frozen import Adapted, Frozen
from headway.neural.heads import Heads, Rows, indices
from headway.neural.scorer import NeuralScorer, fastest_precision, reduced_precision
from headway.supertag.network import HeadSizes
from headway.support.errors import ModelError

_TYPE_SIZE = 64
_DROPOUT, _TYPE_DROPOUT = 0.1, 0.2
# Pretrained models have met these marks mostly in their plain forms.
_PLAIN_MARKS = str.maketrans("‘’“”", "''\"\"")


def load_transformer(
    name: str, kind: Any = transformers.AutoModel, layers: int = 0
) -> tuple[Any, Any]:
    """Return the tokenizer and the weights of a model: a folder, or at Hugging Face."""
    transformers.logging.set_verbosity_error()
    transformers.logging.disable_progress_bar()
    try:
        tokenizer = transformers.AutoTokenizer.from_pretrained(name)
        # On sentences, plain attention learns faster than the kernels for long documents do.
        settings = {"dtype": fastest_precision(), "attn_implementation": "eager"}
        config = transformers.AutoConfig.from_pretrained(name)
        if 0 < layers < config.num_hidden_layers:
            config.num_hidden_layers = layers
        return tokenizer, kind.from_pretrained(name, config=config, **settings)
    except (OSError, ValueError) as error:
        cause = str(error).splitlines()[0]
        what = "encoder" if kind is transformers.AutoModel else "language model"
        raise ModelError(f"cannot load the {what} {name}: {cause}") from None


class PretrainedScorer(NeuralScorer):
    def __init__(
        self, encoder: str, layers: int, rank: int, sizes: HeadSizes, known: Vocabularies
    ) -> None:
        super().__init__()
        self.encoder, self.layers, self.rank = encoder, layers, rank
        self._tokenizing = threading.Lock()
        self.tokenizer, self.transformer = load_transformer(encoder, layers=layers)
        self.transformer.requires_grad_(False)
        self.transformer.pooler = None
        for parent in list(self.transformer.modules()):
            for name, child in parent.named_children():
                if isinstance(child, nn.Linear):
                    setattr(parent, name, Adapted(child, rank))
                elif isinstance(child, nn.Dropout):
                    is_attention = type(parent).__name__.endswith("Attention")
                    setattr(parent, name, Dropout(0 if is_attention else child.p))
        width = self.transformer.get_input_embeddings().embedding_dim
        # The transformer is told which lexical types each word may have.
        self.types = nn.EmbeddingBag(len(known.labels), _TYPE_SIZE, mode="sum")
        self.type_projection = nn.Linear(_TYPE_SIZE, width, bias=False)
        nn.init.normal_(self.types.weight, std=0.02)
        nn.init.zeros_(self.type_projection.weight)
        self.heads = Heads(self.transformer.config.hidden_size, sizes, known)
        self.dropout = Dropout(_DROPOUT)
        # Some models count positions from 2.
        positions = self.transformer.config.max_position_embeddings - 2
        self._most_pieces = min(self.tokenizer.model_max_length, positions)

    def size_of(self, example: Example) -> int:
        """Count the pieces that the transformer makes of it."""
        with self._tokenizing:
            return len(
                self.tokenizer.backend_tokenizer.encode(example.text.translate(_PLAIN_MARKS))
            )

    def forward(self, batch: Batch) -> Rows:
        pieces, overlaps = self._pieces(batch)
        precision = self.transformer.dtype
        rows, vertices = batch.lexical_types
        if self.training:
            kept = draws.uniform(len(rows)) >= _TYPE_DROPOUT
            rows, vertices = rows[kept], vertices[kept]
        offsets = np.searchsorted(vertices, np.arange(batch.shape[0] * batch.shape[1]))
        types = self.types(indices(rows), indices(offsets))
        types = types.unflatten(0, batch.shape) / (1 - _TYPE_DROPOUT if self.training else 1)
        embedded = self.transformer.get_input_embeddings()(pieces["input_ids"])
        embedded = embedded + self.type_projection(overlaps[:, 1:].mT @ types).to(precision)
        states = self.transformer(inputs_embeds=embedded, attention_mask=pieces["attention_mask"])
        means = overlaps / overlaps.sum(2, keepdim=True).clamp(min=1)
        words = self.dropout(means.to(precision) @ states.last_hidden_state)
        sides = torch.cat([words[:, :-1], words[:, 1:]], dim=2).flatten(0, 1)
        with reduced_precision():
            return self.heads(sides)

    def _pieces(self, batch: Batch) -> tuple[dict[str, Tensor], Tensor]:
        """Also return which pieces overlap each stretch between vertices.

        The transformer's marks for the start and the end stand before the first vertex and after
        the last.
        """
        with self._tokenizing:
            pieces = self.tokenizer(
                [example.text.translate(_PLAIN_MARKS) for example in batch.examples],
                padding=True,
                truncation=True,
                max_length=self._most_pieces,
                return_offsets_mapping=True,
                return_tensors="np",
            )
        offsets, mask = pieces["offset_mapping"], pieces["attention_mask"]
        overlaps = np.zeros((batch.shape[0], batch.shape[1] + 1, offsets.shape[1]), np.float32)
        for at, example in enumerate(batch.examples):
            ends = example.ends[:, None]
            starts = np.append(0, ends[:-1])[:, None]
            overlaps[at, 1 : len(ends) + 1] = (offsets[at, :, 0] < ends) & (
                starts < offsets[at, :, 1]
            )
            overlaps[at, 0, 0] = overlaps[at, len(ends) + 1, mask[at].sum() - 1] = 1
        tensors = {name: indices(pieces[name]) for name in ("input_ids", "attention_mask")}
        return tensors, torch.as_tensor(overlaps)

    def merge_updates(self) -> None:
        """Make the scorer as fast as it can be. It can learn no more."""
        for parent in list(self.transformer.modules()):
            for name, child in parent.named_children():
                if isinstance(child, Adapted):
                    setattr(parent, name, child.merged())
        for name in ("hidden", "output"):
            layer = getattr(self.heads, name)
            setattr(self.heads, name, Frozen(layer.weight, layer.bias))

    def word_vectors(self, words: Sequence[str]) -> Floats:
        """Return the mean of the pretrained vectors of each word's pieces."""
        table = self.transformer.get_input_embeddings().weight.float().cpu().numpy()
        texts = [word.translate(_PLAIN_MARKS) for word in words]
        pieces = self.tokenizer(texts, add_special_tokens=False)["input_ids"]
        return np.array([table[own].sum(axis=0) / max(len(own), 1) for own in pieces], np.float32)

    def learnt(self) -> dict[str, Tensor]:
        """Return what is not the pretrained model's."""
        named = {name: value for name, value in self.named_parameters() if value.requires_grad}
        return named | dict(self.heads.named_buffers("heads"))
