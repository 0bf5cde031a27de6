"""The commands for grammar writers, and the server that they share with other users."""

import sys
from argparse import Namespace
from collections.abc import Callable

import headway
from headway.output.comparisons import COMPARISON_FORMATS
from headway.support.errors import HeadwayError
from headway.support.text import printable


def serve(args: Namespace) -> None:
    from headway.workbench.watching import Grammar

    run = _server()
    run(
        Grammar.open(args.model, args.weights, args.encoding),
        args.host,
        args.port,
        args.allow_origin,
    )


def treebank(args: Namespace) -> None:
    from headway.workbench.treebanking import Treebank
    from headway.workbench.watching import Grammar

    run = _server()
    grammar = Grammar.open(args.model, args.weights, args.encoding)
    opened = Treebank(args.profile, args.encoding)
    if args.least_confident_first:
        opened.put_least_confident_first(grammar.parser())
    run(grammar, "127.0.0.1", args.port, treebank=opened)


def update(args: Namespace) -> None:
    from headway.workbench.updating import summary

    settings = {"jobs": args.jobs, "encoding": args.encoding, "progress": True}
    updates = headway.update(args.model, args.profile, args.output, **settings)
    for found in updates:
        if found.status in ("ambiguous", "misfit", "no_parse"):
            print(printable(str(found)))
    print(summary(updates))


def compare(args: Namespace) -> int:
    tables = headway.compare(args.old, args.new, encoding=args.encoding)
    sys.stdout.buffer.write(COMPARISON_FORMATS[args.format](tables).encode(errors="replace"))
    sys.stdout.buffer.flush()
    return 1 if tables["changes"] else 0


def explain(args: Namespace) -> None:
    from headway.workbench.watching import Grammar

    parser = Grammar.open(args.model).parser()
    print(headway.explain(parser, args.sentence, brackets=args.brackets))


def _server() -> Callable[..., None]:
    try:
        from headway.integrations.server import serve
    except ModuleNotFoundError as error:
        raise HeadwayError(f"serving needs {error.name}: pip install '.[serve]'") from None
    return serve
