"""Trains the perceptron of the guided parser, on forests from taggers that never saw the sentence.

A perceptron learns to mend the errors of the taggers that it is trained beside. So a model with a
network has two: `parser` for the maxent taggers, and `reranker` for the network.
"""

from collections.abc import Callable, Iterable
from functools import partial

from headway import _core
from headway.learning.weights import quantize
from headway.models.model import Model
from headway.store.file import Section, Sections
from headway.store.packing import pack
from headway.support.progress import Stage
from headway.training.checkpoints import from_sections, numbers, to_sections
from headway.training.fitting import Schedule, epochs, make_examples

Part = tuple[Callable[[], Model], list[bytes]]  # What gives a model, and the samples it parses.


def half(items: list[bytes], which: int) -> list[bytes]:
    """Split by runs of neighbours, so that a text's words mostly stay on one side."""
    run = max(1, min(200, len(items) // 8))
    return [item for number, item in enumerate(items) if number // run % 2 == which]


def make_forests(
    parts: Iterable[Part], options: _core.Options, jobs: int, stage: Stage
) -> Sections:
    """The last part is held out."""
    made = [
        make_examples(_core.forest_example, model(), options, samples, jobs, stage)
        for model, samples in parts
    ]
    stage.say(f"{sum(map(len, made)):,} forests")
    return to_sections([forest for part in made for forest in part]) | {
        "dev": numbers(len(made[-1]))
    }


def training_forests(forests: Sections) -> list[bytes]:
    return from_sections(forests)[: -forests["dev"].words[0] or None]


def train_perceptron(
    forests: Sections, options: _core.Options, schedule: Schedule, stage: Stage
) -> Section:
    """Keep the last epoch, or with held-out forests the best."""
    examples = from_sections(forests)
    dev = [examples.pop() for _ in range(forests["dev"].words[0])]
    perceptron = _core.Perceptron(schedule.bits_for(examples), options.width)
    learn = partial(perceptron.learn_forests, options.cost_weight)
    kept: list[tuple[float, int, Section]] = []
    for epoch in epochs(schedule, examples, learn, stage):
        weights = pack(quantize(perceptron.weights(), schedule.levels))
        score = _core.branch_f1(weights, options.width, options.cost_weight, dev) if dev else 0
        kept.append((score, epoch, weights))
        if dev:
            stage.say("dev F1 by epoch " + " ".join(f"{100 * f:.2f}" for f, _, _ in kept))
    return max(kept, key=lambda entry: entry[:2])[2]
