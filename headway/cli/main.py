"""The `headway` command: its arguments, and how it ends."""

import os
import sys
from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Callable, Sequence

import headway
from headway.cli import commands
from headway.cli.formats import FORMATS
from headway.pipeline.strategies import STRATEGIES


def main(argv: Sequence[str] | None = None) -> int:
    args = _arguments().parse_args(argv)
    try:
        args.run(args)
    except headway.HeadwayError as error:
        print(f"headway: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    except OSError as error:
        # Python would try the broken output again as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            return 141
        print(f"headway: {error}", file=sys.stderr)
        return 1
    return 0


def _at_least(least: int) -> Callable[[str], int]:
    def whole_number(text: str) -> int:
        if not text.isdecimal() or int(text) < least:
            raise ArgumentTypeError(f"expected a whole number, {least} or more")
        return int(text)

    return whole_number


def _arguments() -> ArgumentParser:
    top = ArgumentParser(
        prog="headway", description="A fast, robust deep parser for HPSG grammars."
    )
    top.add_argument("--version", action="version", version=f"headway {headway.__version__}")
    subparsers = top.add_subparsers(required=True, metavar="COMMAND")

    def command(run: Callable[..., None], summary: str) -> ArgumentParser:
        parser = subparsers.add_parser(
            run.__name__, help=summary, description=summary, allow_abbrev=False
        )
        parser.set_defaults(run=run)
        return parser

    parse = command(commands.parse, "parse sentences, one a line")
    compile = command(commands.compile, "compile a grammar into a model")
    train = command(commands.train, "train a model on gold profiles")
    replay = command(commands.replay, "rebuild gold derivations, and print their MRSs")
    evaluate = command(commands.evaluate, "score a model against gold profiles")

    parse.add_argument(
        "file", nargs="?", default="-", metavar="FILE", help="default: standard input"
    )
    compile.add_argument("config", metavar="CONFIG.tdl", help="the grammar's ACE configuration")
    for parser in (train, replay, evaluate):
        parser.add_argument("profiles", nargs="+", metavar="PROFILE", help="a gold profile")
    for parser in (parse, evaluate):
        parser.add_argument("-m", "--model", help="default: the built-in English model")
        parser.add_argument(
            "--strategy", choices=STRATEGIES, help="default: guided if the model has weights"
        )
    for parser in (train, replay):
        parser.add_argument("-m", "--model", required=True, help="a compiled grammar")
    for parser in (compile, train):
        parser.add_argument("-o", "--output", required=True, metavar="MODEL", help="the new model")
    for parser in (parse, replay):
        parser.add_argument("-f", "--format", choices=FORMATS, default="text", help="default: text")
    for parser, jobs in ((parse, 1), (evaluate, 1), (train, min(os.cpu_count() or 1, 4))):
        parser.add_argument(
            "-j", "--jobs", type=_at_least(1), default=jobs, metavar="N", help=f"threads ({jobs})"
        )
    parse.add_argument("-n", type=_at_least(0), default=1, help="analyses to give; 0 for all (1)")
    parse.add_argument("--strict", action="store_true", help="turn the fallbacks off")
    parse.add_argument(
        "--timeout", type=float, metavar="SECONDS", help="fall back after this long on a sentence"
    )
    train.add_argument(
        "--dev",
        nargs="+",
        default=[],
        metavar="PROFILE",
        help="profiles to choose the best epoch by",
    )
    return top
