"""The commands. Each imports what it needs, so that `parse` starts at once."""

import sys
from argparse import Namespace
from collections import deque
from collections.abc import Iterable, Iterator

import headway
from headway.cli.formats import FORMATS
from headway.cli.lines import Line, read_lines


def parse(args: Namespace) -> None:
    parser = headway.load(args.model)
    lines: deque[Line] = deque()

    def texts() -> Iterator[str]:
        for line in read_lines(args.file):
            lines.append(line)
            yield "" if line.error else line.text

    def checked(result: headway.Result) -> headway.Result:
        line = lines.popleft()
        return headway.Result(line.text, "rejected", line.error) if line.error else result

    results = parser.pipe(
        texts(),
        jobs=args.jobs,
        n=args.n,
        strategy=args.strategy,
        strict=args.strict,
        timeout=args.timeout,
    )
    _write(args.format, ((str(n), checked(result)) for n, result in enumerate(results, 1)))


def compile(args: Namespace) -> None:
    headway.compile(args.config, args.output, progress=True)


def train(args: Namespace) -> None:
    from headway.treebank.training import train

    train(args.model, args.profiles, args.output, args.dev, args.jobs, progress=True)


def replay(args: Namespace) -> None:
    from headway.pipeline.model import Model
    from headway.treebank.profiles import read_gold
    from headway.treebank.replay import replay

    model = Model.open(args.model)
    golds = (gold for profile in args.profiles for gold in read_gold(profile))
    _write(args.format, ((gold.id, replay(model, gold)) for gold in golds))


def evaluate(args: Namespace) -> None:
    from headway.treebank.evaluation import evaluate

    parser = headway.load(args.model)
    print(evaluate(parser, args.profiles, args.strategy, args.jobs, progress=True))


def _write(format: str, results: Iterable[tuple[str, headway.Result]]) -> None:
    for identifier, result in results:
        sys.stdout.buffer.write(FORMATS[format](identifier, result).encode())
        sys.stdout.buffer.flush()
