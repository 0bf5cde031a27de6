"""What the small network and a pretrained encoder have in common, as scorers in PyTorch."""

from collections.abc import Iterator, Sequence

import torch
from torch import nn

from headway import _core
from headway.neural.batches import Batch, Example, in_batches
from headway.neural.heads import Heads, Rows


def fastest_precision() -> torch.dtype:
    """Sixteen bits are four times as fast where the hardware has them, and slow where not."""
    if torch.get_default_device().type == "cuda":
        return torch.bfloat16 if torch.cuda.is_bf16_supported() else torch.float32
    return torch.bfloat16 if torch.cpu._is_avx512_bf16_supported() else torch.float32


def reduced_precision() -> torch.autocast:
    precision = fastest_precision()
    return torch.autocast(
        torch.get_default_device().type, enabled=precision != torch.float32, dtype=torch.bfloat16
    )


class NeuralScorer(nn.Module):
    """An encoder with its heads. Calling it with a batch gives their `Rows`."""

    heads: Heads
    batch_size = 1000
    can_pad = True  # Or else the sentences of a batch must be equally long.

    def size_of(self, example: Example) -> int:
        """Say how much of a batch a sentence takes."""
        return len(example.sizes)

    def read(self, examples: Sequence[Example]) -> tuple[Batch, Rows]:
        batch = Batch(examples, self.heads.known)
        return batch, self(batch)

    def batches(self, sizes: Sequence[int], seed: int = 0) -> list[list[int]]:
        return in_batches(sizes, self.batch_size, seed, not self.can_pad)

    def score(self, examples: Sequence[Example]) -> Iterator[tuple[int, _core.Scores]]:
        """Yield each example's number with its scores, in any order."""
        for numbers in self.batches(list(map(self.size_of, examples))):
            with torch.inference_mode():
                scores = self.heads.scores(*self.read([examples[number] for number in numbers]))
            yield from zip(numbers, scores, strict=True)
