"""What the small network and a pretrained encoder have in common, as scorers in PyTorch."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

import torch
from torch import nn

from headway import _core
from headway.neural.batches import Batch, Example, in_batches
from headway.neural.heads import Heads, Rows
from headway.support.threads import ordered_map

T = TypeVar("T")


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
    threads = 1

    def use_threads(self, jobs: int) -> None:
        """Let each thread read sentences of its own, which is faster than sharing each product."""
        self.threads = jobs if torch.get_default_device().type == "cpu" else 1
        torch.set_num_threads(1)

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
        for numbers, scores in self.infer(examples, lambda _, *read: self.heads.scores(*read)):
            yield from zip(numbers, scores, strict=True)

    def infer(
        self, examples: Sequence[Example], use: Callable[[list[int], Batch, Rows], T]
    ) -> Iterator[tuple[list[int], T]]:
        """Read in batches. Yield the numbers of each one's examples, and what `use` makes of it."""

        def read(numbers: list[int]) -> tuple[list[int], T]:
            with torch.inference_mode():
                return numbers, use(numbers, *self.read([examples[number] for number in numbers]))

        return ordered_map(read, self.batches(list(map(self.size_of, examples))), self.threads)
