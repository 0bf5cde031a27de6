"""The `headway` command: its arguments, and how it ends."""

import os
from argparse import ArgumentParser, ArgumentTypeError, RawDescriptionHelpFormatter
from collections.abc import Callable, Sequence
from typing import Any

import headway
from headway.batches.inputs import DOCUMENT_INPUTS, INPUTS
from headway.cli import commands, workbench
from headway.cli.running import run
from headway.output.comparisons import COMPARISON_FORMATS
from headway.output.formats import FORMATS, GENERATION_FORMATS, REPLAY_FORMATS, Format
from headway.output.propositions import EXTRACTION_FORMATS
from headway.parser import GENERATION_PRESETS, MOODS, PRESETS, STOPS, STRATEGIES, TENSES, VOICES
from headway.tasks import FORMALISMS, GRAMMARS


def main(argv: Sequence[str] | None = None) -> int:
    args = _arguments().parse_args(argv)
    return run(lambda: args.run(args))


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

    def command(
        action: Callable[..., object], summary: str, formats: dict[str, Format] | None = None
    ) -> ArgumentParser:
        listed = (f"\n  {name:<22}{format.summary}" for name, format in (formats or {}).items())
        parser = subparsers.add_parser(
            action.__name__,
            help=summary,
            description=summary,
            epilog=f"formats:{''.join(listed)}" if formats else None,
            formatter_class=RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )
        parser.set_defaults(run=action)
        return parser

    parse = command(commands.parse, "parse sentences, one a line", FORMATS)
    extract = command(commands.extract, "say who did what in documents", EXTRACTION_FORMATS)
    generate = command(
        commands.generate, "generate sentences from MRSs, one a line", GENERATION_FORMATS
    )
    rewrite = command(
        commands.rewrite, "change or paraphrase sentences, one a line", GENERATION_FORMATS
    )
    serve = command(workbench.serve, "serve a web page and DELPH-IN's web API")
    compile = command(commands.compile, "compile a grammar into a model")
    train = command(commands.train, "train a model on gold profiles")
    teach = command(commands.teach, "train a model by way of a pretrained encoder and raw text")
    replay = command(
        commands.replay, "rebuild gold derivations, and print their MRSs", REPLAY_FORMATS
    )
    evaluate = command(commands.evaluate, "score a model against gold profiles")
    acquire = command(commands.acquire, "acquire and train a compact grammar from a treebank")
    fetch = command(commands.fetch, "download a grammar, and compile it for use by its name")
    explain = command(workbench.explain, "say why a sentence does not parse")
    treebank = command(workbench.treebank, "choose the right analyses in a web page")
    update = command(workbench.update, "carry a treebank over to a changed grammar")
    compare = command(workbench.compare, "compare two profiles, and exit with 1 if they differ")

    def option(parsers: Sequence[ArgumentParser], *names: str, **settings: Any) -> None:
        for parser in parsers:
            parser.add_argument(*names, **settings)

    option(
        [parse, generate, rewrite],
        "file",
        nargs="?",
        default="-",
        metavar="FILE",
        help="a file or profile; default: standard input",
    )
    option(
        [extract],
        "paths",
        nargs="*",
        default=["-"],
        metavar="PATH",
        help="files and folders; default: standard input",
    )
    option([rewrite], "--tense", choices=TENSES)
    polarity = rewrite.add_mutually_exclusive_group()
    for flag, is_negated in (("--negate", True), ("--affirm", False)):
        polarity.add_argument(flag, dest="negated", action="store_const", const=is_negated)
    option([rewrite], "--mood", choices=MOODS)
    option([rewrite], "--voice", choices=VOICES)
    option([explain], "sentence", metavar="SENTENCE")
    option(
        [explain],
        "--brackets",
        action="store_true",
        help="the sentence states its tree, as in [rule: [the dogs] bark]",
    )
    option([treebank], "profile", metavar="PROFILE", help="or a text file, which becomes one")
    option([treebank], "--least-confident-first", action="store_true", help="order the items so")
    option([update], "profile", metavar="GOLD_PROFILE")
    option([update], "-o", "--output", required=True, metavar="NEW_PROFILE")
    option([compare], "old", metavar="OLD_PROFILE")
    option([compare], "new", metavar="NEW_PROFILE")
    option([compare], "-f", "--format", choices=COMPARISON_FORMATS, default="text")
    option([compile], "config", metavar="CONFIG.tdl", help="the grammar's ACE configuration")
    option([train, teach, replay, evaluate, acquire], "profiles", nargs="+", metavar="PROFILE")
    option([fetch], "name", choices=GRAMMARS)
    option(
        [parse, extract, rewrite, generate, evaluate],
        "-m",
        "--model",
        help="a file, or erg; default: the built-in model",
    )
    sources = "a file, erg, or a grammar's CONFIG.tdl"
    option([explain, serve], "-m", "--model", help=f"{sources}; default: the built-in model")
    option([treebank, update], "-m", "--model", required=True, help=sources)
    option([train, teach, replay], "-m", "--model", required=True, help="the profiles' grammar")
    option(
        [acquire],
        "-m",
        "--model",
        help="the profiles' grammar; leave it out for trees or AUTO files",
    )
    option([compile, train, teach, acquire], "-o", "--output", required=True, metavar="MODEL")
    for parser, formats in (
        (parse, FORMATS),
        (replay, REPLAY_FORMATS),
        (generate, GENERATION_FORMATS),
        (rewrite, GENERATION_FORMATS),
        (extract, EXTRACTION_FORMATS),
    ):
        option(
            [parser], "-f", "--format", choices=formats, help="default: text, or jsonl to a file"
        )
    option(
        [parse, generate, rewrite],
        "-n",
        type=_at_least(0),
        default=1,
        help="results to give, or 0 for all",
    )
    option(
        [parse, evaluate],
        "--strategy",
        choices=STRATEGIES,
        metavar="NAME",
        help=f"{', '.join(STRATEGIES)}; default: the model's own",
    )
    option(
        [train, acquire],
        "--strategy",
        choices=[*STRATEGIES, "all"],
        action="append",
        default=[],
        metavar="NAME",
        help="train what this strategy needs; it may be repeated, or be `all`",
    )
    option([train, acquire], "--network", action="store_true", help="train it too; needs PyTorch")
    option([train], "--only-generator", action="store_true", help="keep the weights for parsing")
    option([parse, evaluate], "--width", type=float, help="of the search; default: by strategy")
    option(
        [parse, extract, rewrite, evaluate], "--preset", choices=PRESETS, help="default: balanced"
    )
    option([generate], "--preset", choices=GENERATION_PRESETS, help="default: balanced")
    option([parse, generate], "--strict", action="store_true", help="turn the fallbacks off")
    option(
        [parse, extract, rewrite, generate],
        "--timeout",
        type=float,
        metavar="SECONDS",
        help="the most for one sentence",
    )
    for parsers, jobs in (
        ([parse, extract, rewrite, generate, evaluate, update], 1),
        ([train, teach, acquire], min(os.cpu_count() or 1, 4)),
    ):
        option(
            parsers,
            "-j",
            "--jobs",
            type=_at_least(1),
            default=jobs,
            metavar="N",
            help=f"default: {jobs}",
        )
    option(
        [train, teach, acquire],
        "--dev",
        nargs="+",
        default=[],
        metavar="PROFILE",
        help="held-out profiles, to tune on",
    )
    files: dict[str, Any] = {"nargs": "+", "default": [], "metavar": "FILE"}
    option([train, teach], "--text", **files, help="raw text, with a sentence a line")
    option([teach], "--dependencies", **files, help="gold dependencies, in CoNLL-U")
    option([teach], "--encoder", help="a name at Hugging Face, or a folder; default: RoBERTa")
    option([teach], "--only-teacher", action="store_true", help="keep the model's other weights")
    option([teach], "--config", metavar="FILE.toml", help="settings other than the defaults")
    option(
        [evaluate], "--source", metavar="MODEL", help="the profiles' grammar, for an acquired model"
    )
    option([acquire], "--formalism", choices=FORMALISMS, default="hpsg")
    option(
        [acquire],
        "--rules",
        metavar="FILE.toml",
        help="for heads and arguments in Penn-style trees",
    )
    option([acquire], "--grammar", metavar="FOLDER", help="also write the grammar's TDL here")
    option(
        [compile, serve, treebank],
        "--weights",
        metavar="NAME_OR_MODEL",
        help="erg, a trained model or none; default: the ERG's where they fit",
    )
    option([fetch], "--url", help="a mirror of the release's archive")
    option([fetch], "--sha256", metavar="HEX", help="refuse an archive with another checksum")
    option([parse], "--input", choices=INPUTS, default="text", help="what the input is")
    option(
        [extract],
        "--input",
        choices=DOCUMENT_INPUTS,
        default="documents",
        help="what the files are; default: what their names say",
    )
    option([parse, extract], "--column", metavar="NAME", help="that of a table's text")
    option(
        [extract],
        "--keep",
        action="append",
        default=[],
        metavar="NAME",
        help="copy this column of a table to the CSV; it may be repeated",
    )
    option(
        [parse, extract],
        "--one-per-line",
        action="store_true",
        help="take each line of a plain document, or each cell, as one sentence",
    )
    option([parse], "--no-derivation", action="store_true", help="leave it out of -f jsonl")
    option(
        [parse],
        "--yy-rules",
        action="store_const",
        const=True,
        help="take every YY token as a stem with its rules; default: if any names one",
    )
    option([parse], "--split", action="store_true", help="split running paragraphs into sentences")
    option(
        [parse, extract],
        "--language",
        default="en",
        help="the code of the language to split; default: en",
    )
    option(
        [parse], "--stop-after", choices=STOPS, help="write this stage's result, for --input stage"
    )
    option(
        [parse, extract, rewrite, generate, replay],
        "-o",
        "--output",
        metavar="FILE",
        help="default: standard output",
    )
    option(
        [parse, extract, rewrite, generate],
        "--resume",
        action="store_true",
        help="go on with an unfinished output file",
    )
    option([parse, extract], "--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    option(
        [parse, extract, rewrite, generate, compile, evaluate],
        "--report",
        metavar="PATH",
        help="write JSON, or a page to .html",
    )
    option(
        [serve, treebank],
        "--port",
        type=_at_least(0),
        default=8000,
        metavar="N",
        help="default: 8000; 0 takes a free one",
    )
    option([serve], "--host", default="127.0.0.1", metavar="ADDRESS", help="default: 127.0.0.1")
    option(
        [serve],
        "--allow-origin",
        action="append",
        default=[],
        metavar="ORIGIN",
        help="let pages from this origin call the API, or * for all; it may be repeated",
    )
    readers = [parse, extract, rewrite, generate, compile, train, teach, replay, evaluate, acquire]
    readers += [serve, treebank, update, compare]
    option(readers, "--encoding", help="of input that is not Unicode; default: Windows-1252")
    return top
