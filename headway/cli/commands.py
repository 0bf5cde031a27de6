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
        preset=args.preset,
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
    from headway.pipeline.model import Model
    from headway.treebank.evaluation import evaluate

    model = Model.open(args.model)
    print(
        evaluate(
            model, args.profiles, args.strategy, args.preset, args.source, args.jobs, progress=True
        )
    )


def acquire(args: Namespace) -> None:
    from headway.treebank.acquisition.acquire import acquire

    acquire(
        args.model, args.profiles, args.output, args.dev, args.grammar, args.jobs, progress=True
    )


def fetch(args: Namespace) -> None:
    from headway.pipeline.fetching import fetch

    path = fetch(args.name, args.url, progress=True)
    print(f"Wrote {path}. Use it with -m {args.name}.", file=sys.stderr)


def _write(format: str | None, results: Iterable[tuple[str, headway.Result]]) -> None:
    render = FORMATS[format or ("text" if sys.stdout.isatty() else "jsonl")]
    for identifier, result in results:
        sys.stdout.buffer.write(render(identifier, result).encode())
        sys.stdout.buffer.flush()
