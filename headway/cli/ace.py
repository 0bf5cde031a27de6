"""`headway-ace`: ACE's command line, for the programs that drive ACE."""

import os
import re
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence

import headway
from headway.batches.inputs import read_input
from headway.cli.running import run
from headway.output.ace_replies import Reply, plain_reply, tsdb_reply
from headway.parser import MAX_TOKENS
from headway.support.errors import HeadwayError

# The release whose behaviour is imitated. PyDelphin chooses its protocol by this number.
ACE_VERSION = "0.9.34"

# ACE gives every reading unless told otherwise. With weights, only the best few are of use.
_RANKED_RESULTS = 10

_REFUSED = {"-e": "generation", "--itsdb-forest": "full forests"}
_IGNORED_FLAGS = (
    "-p",
    "-X",
    "-L",
    "--disable-subsumption-test",
    "--disable-generalization",
    "--yy-rules",
)
_IGNORED_OPTIONS = ("--max-chart-megabytes", "--max-unpack-megabytes", "--ubertagging", "--pcfg")


def main(argv: Sequence[str] | None = None) -> int:
    args = _arguments().parse_args(_with_values(sys.argv[1:] if argv is None else argv))
    return run(lambda: _run(args), "headway-ace")


def _with_values(argv: Sequence[str]) -> list[str]:
    """A bare --udx must not take the input file for its value."""
    following = [*argv[1:], ""][: len(argv)]
    return [
        "--udx=lexical" if a == "--udx" and b != "all" else a
        for a, b in zip(argv, following, strict=True)
    ]


def _arguments() -> ArgumentParser:
    parser = ArgumentParser(
        prog="headway-ace", description="Headway, behind ACE's command line.", allow_abbrev=False
    )
    add = parser.add_argument
    version = f"Headway {headway.__version__}, standing in for ACE version {ACE_VERSION}"
    add("-V", action="version", version=version)
    add("file", nargs="?", default="-", help="default: standard input")
    add("-g", dest="grammar", required=True, help="a model; with -G, a grammar's configuration")
    add("-G", dest="output", help="compile the grammar to this model")
    add("-n", type=int, help="the most results to give")
    add("-1", dest="n", action="store_const", const=1, help="give only the best result")
    add("-r", dest="roots", help="root conditions, with spaces between")
    add("-y", dest="input", action="store_const", const="yy", default="text", help="read YY tokens")
    add("-T", dest="trees", action="store_false", help="give no derivations")
    add("--timeout", type=float, metavar="SECONDS")
    add("--max-words", type=int, default=MAX_TOKENS)
    add("--udx", choices=("lexical", "all"), help="mark heads, and give types")
    add("--encoding", help="of input that is not Unicode")
    for flag in ("--rooted-derivations", "--tsdb-notes", "--tsdb-stdout", "--report-labels"):
        add(flag, action="store_true")
    for flag, what in _REFUSED.items():
        add(flag, dest="refused", action="store_const", const=what, help=f"refused: {what}")
    for flag in _IGNORED_FLAGS:
        add(flag, dest="ignored", action="store_true", help="ignored")
    for flag in _IGNORED_OPTIONS:
        add(flag, dest="ignored", nargs="?", help="ignored")
    return parser


def _run(args: Namespace) -> None:
    if args.refused:
        raise HeadwayError(
            f"Headway only parses: it does not support {args.refused}. Use ACE for that"
        )
    if args.output:
        return headway.compile(args.grammar, args.output, encoding=args.encoding, progress=True)
    parser = headway.load(args.grammar, roots=None if args.roots is None else args.roots.split())
    strategy = os.environ.get("HEADWAY_STRATEGY") or None
    is_ranked = parser.info.is_trained and strategy != "chart"
    results = parser.pipe(
        (_without_transfer(s) for _, s in read_input(args.file, args.input, args.encoding, None)),
        n=_RANKED_RESULTS * is_ranked if args.n is None else args.n,
        strategy=strategy,
        preset=os.environ.get("HEADWAY_PRESET") or None,
        strict=os.environ.get("HEADWAY_FALLBACK", "").lower() in ("", "0", "no", "false", "off"),
        labels=args.report_labels,
        timeout=args.timeout or None,
        max_tokens=args.max_words,
        trace=args.tsdb_stdout,
    )
    for number, result in enumerate(results):
        reply = Reply(result, parser.info, args)
        text = tsdb_reply(reply, is_first=number == 0) if args.tsdb_stdout else plain_reply(reply)
        sys.stdout.buffer.write(text.encode(errors="replace"))
        sys.stdout.buffer.flush()


def _without_transfer(sentence: headway.Sentence) -> headway.Sentence:
    """PyDelphin's ACETransferer gives no flag of its own: it just sends MRSs."""
    if re.match(r"\s*\[\s*(L?TOP|INDEX|RELS):", sentence.text):
        return headway.Sentence(
            sentence.text, error="Headway only parses: it does not support transfer"
        )
    return sentence
