"""ACE's options, read as its own `getopt` reads them. Each works, is ignored, or is refused."""

import re
from argparse import SUPPRESS, ArgumentParser, Namespace
from collections.abc import Sequence
from functools import partial

import headway
from headway.parser import MAX_TOKENS

# The release whose behaviour is imitated. PyDelphin chooses its protocol by this number.
ACE_VERSION = "0.9.34"

# What each option asks for. Those that take a value end with "=".
_REFUSED = {
    "--generation-server=": "a generation server",
    "--transfer-config=": "transfer",
    "--itsdb-forest": "full forests",
    "-O": "full forests",
    "-l": "the LUI browser",
    "--lui-fd=": "the LUI browser",
    "--input-from-lui": "the LUI browser",
    "-t": "running under [incr tsdb()]",
    "-m=": "running under an arbiter",
    "-P": "exporting parts of speech",
    "-j": "edge vectors",
    "-F": "adding forms to relations",
    "--gen-qc": "making a quick check",
}
# These tune ACE's own search and models.
_IGNORED = (
    "-p -X -s -i --disable-generalization --equivalence-packing "
    "--packed-edge-ids --improve-characterization --show-gen-chart "
    "--tnt-model= --tnt-max-tags="
)
# These take a value only after "=", or else a number in the next argument.
_IGNORED_WITH_ANY_VALUE = (
    "--max-chart-megabytes",
    "--max-unpack-megabytes",
    "--ubertagging",
    "--uebertagging",
    "--übertagging",
    "--pcfg",
    "--maxent",
)
_FLAGS = {
    "-e": "generate from MRSs",
    "--show-realization-trees": "give the derivation of each generated sentence",
    "--show-realization-mrses": "give the MRS of each generated sentence",
    "--disable-subsumption-test": "also give sentences that lack some of the input's properties",
    "-f": "write each relation of an MRS on a line of its own",
    "-q": "leave out the SENT: lines",
    "-R": "give no results, only the notes",
    "-E": "only tokenize",
    "--yy-rules": "take each YY token as a stem, with the spelling rules that it names",
    "--show-probability": "give each result's share of the probability of those that are shown",
    "--rooted-derivations": "put the root condition on top of each derivation",
    "--report-labels": "give trees with category labels",
    "--tsdb-notes": "add notes for [incr tsdb()]",
    "--tsdb-stdout": "answer in the s-expressions of [incr tsdb()]",
}


def read_options(argv: Sequence[str]) -> Namespace:
    parser = _parser()
    args = parser.parse_intermixed_args(_with_optional_values(argv))
    # ACE would call this a usage error, but a model's name after a bare --pcfg is clear enough.
    if len(args.files) > 1 and args.has_bare_option:
        args.files = args.files[-1:]
    if len(args.files) > 1:
        parser.error("only one input file may be named")
    args.file = args.files[0] if args.files else "-"
    return args


def _with_optional_values(argv: Sequence[str]) -> list[str]:
    """Join each option whose value is optional to its value, so that none takes the input file."""
    joined, rest = [], list(argv)
    while rest:
        argument, following = rest.pop(0), rest[0] if rest else ""
        names = [name for name in ("--udx", *_IGNORED_WITH_ANY_VALUE) if name.startswith(argument)]
        if len(names) != 1 or argument == "--max":
            joined.append(argument)
        elif names == ["--udx"]:
            joined.append(f"--udx={rest.pop(0) if following == 'all' else 'lexical'}")
        elif re.fullmatch(r"[\d.]+(e-?\d+)?", following):
            joined.append(f"{argument}={rest.pop(0)}")
        else:
            joined += [f"{argument}=", "--has-bare-option"]
    return joined


def _in_place_of(reason: str, value: str) -> str:
    return reason


def _parser() -> ArgumentParser:
    parser = ArgumentParser(prog="headway-ace", description="Headway, behind ACE's command line.")
    add = parser.add_argument
    version = f"Headway {headway.__version__}, standing in for ACE version {ACE_VERSION}"
    add("-V", action="version", version=version)
    add("--license-info", action="version", version="Headway has the MIT licence.", help=SUPPRESS)
    add("files", nargs="*", metavar="FILE", help="default: standard input")
    add("-g", dest="grammar", required=True, help="a model; with -G, a grammar's configuration")
    add("-G", dest="output", help="compile the grammar to this model")
    add("-n", type=int, help="the most results to give")
    add("-1", dest="n", action="store_const", const=1, help="give only the best result")
    add("-r", dest="roots", help="root conditions, with spaces between")
    add("-y", dest="input", action="store_const", const="yy", default="text", help="read YY tokens")
    add("-T", dest="trees", action="store_false", help="give no derivations")
    add(
        "-v",
        action="count",
        default=0,
        help="say more: the time of each stage, and with -E offsets",
    )
    add("-L", dest="disabled", metavar="SIGNS", help="ignored, with a note")
    add("--timeout", type=float, metavar="SECONDS")
    add("--max-words", type=int, default=MAX_TOKENS)
    add("--udx", type=str.lower, choices=("lexical", "all"), help="mark heads, and give types")
    add("--encoding", help="of input that is not Unicode")
    add("--has-bare-option", action="store_true", help=SUPPRESS)
    for flag, meaning in _FLAGS.items():
        add(flag, action="store_true", help=meaning)
    for option, what in _REFUSED.items():
        name, reason = option.rstrip("="), f"{what} ({option.rstrip('=')})"
        if option.endswith("="):
            add(
                name,
                dest="refused",
                type=partial(_in_place_of, reason),
                metavar="X",
                help=f"refused: {what}",
            )
        else:
            add(name, dest="refused", action="store_const", const=reason, help=f"refused: {what}")
    for option in (*_IGNORED.split(), *(f"{name}=" for name in _IGNORED_WITH_ANY_VALUE)):
        if option.endswith("="):
            add(option.rstrip("="), dest="ignored", metavar="X", help="ignored")
        else:
            add(option, dest="ignored", action="store_true", help="ignored")
    return parser
