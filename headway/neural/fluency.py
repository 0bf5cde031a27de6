"""Says how unlikely a pretrained language model finds sentences, for `generate --preset best`."""

import threading
from collections.abc import Sequence

import torch
import transformers
from threadpoolctl import ThreadpoolController

from headway.neural.pretrained import load_transformer

# Beside the generator's own costs. On `dev`, more gains on news and loses elsewhere.
_WEIGHT = 0.2


class Fluency:
    """Scores on the caller's thread alone. Threads may share one."""

    def __init__(self, name: str) -> None:
        self._tokenizer, self._model = load_transformer(name, transformers.AutoModelForCausalLM)
        self._model.float().eval()
        self._tokenizing, self._threads = threading.Lock(), ThreadpoolController()

    def costs(self, texts: Sequence[str]) -> list[float]:
        with self._tokenizing:
            encoded = self._tokenizer(list(texts), add_special_tokens=False)["input_ids"]
        start = self._tokenizer.bos_token_id or self._tokenizer.eos_token_id or 0
        rows = [torch.tensor([start, *own][: self._tokenizer.model_max_length]) for own in encoded]
        # A piece sees only those before it, so the padding affects nothing but its own cost.
        pieces = torch.nn.utils.rnn.pad_sequence(rows, batch_first=True, padding_value=-1)
        torch.get_num_threads()  # A thread's first call would undo the limit.
        with self._threads.limit(limits=1, user_api="openmp"), torch.inference_mode():
            scores = self._model(pieces[:, :-1].clamp(min=0)).logits.transpose(1, 2)
            costs = torch.nn.functional.cross_entropy(
                scores, pieces[:, 1:], ignore_index=-1, reduction="none"
            )
        return [_WEIGHT * float(cost) for cost in costs.sum(dim=1)]
