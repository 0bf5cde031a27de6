"""The commands. Each checks its files, calls the public API, and writes what comes back."""

import os
import sys
from argparse import Namespace
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, closing
from dataclasses import replace
from functools import partial
from itertools import tee
from pathlib import Path
from typing import Any

import headway
from headway.batches.inputs import (
    DOCUMENT_INPUTS,
    DocumentInput,
    Input,
    is_all_there,
    read_input,
)
from headway.batches.jobs import Job
from headway.batches.meanings import read_meanings
from headway.batches.outputs import ResumableFile, Write, to_standard_output
from headway.batches.tally import Tally
from headway.integrations.cluster import run_on_cluster
from headway.output.formats import (
    FORMATS,
    GENERATION_FORMATS,
    Format,
    dm_format,
    jsonl_without_derivations,
    publish_profile,
)
from headway.output.propositions import EXTRACTION_FORMATS, csv_format
from headway.output.reports import BatchReport, GenerationReport, write_report
from headway.output.tables import tables
from headway.parser import Parser, Settings
from headway.realizations import Generation
from headway.results import Result
from headway.sentences import Sentence
from headway.support.errors import HeadwayError, Place
from headway.support.text import printable
from headway.support.threads import ordered_map

# The checksums of those that 0.1.0 and 0.2.0 shipped, whose batches can still be resumed.
_EARLIER_BUILT_IN_MODELS = (3797944640, 752405536)


def parse(args: Namespace) -> None:
    if args.stop_after and (args.format not in (None, "jsonl") or args.report):
        raise HeadwayError("--stop-after writes only jsonl, and no report")
    if args.yy_rules and args.input == "text" and not os.path.isdir(args.file):
        raise HeadwayError("--yy-rules needs --input yy")
    if args.column and args.input not in DOCUMENT_INPUTS:
        raise HeadwayError("--column needs --input csv, tsv or jsonl")
    _check_batch(args, [args.file])
    parser = headway.load(args.model)
    format = _format("jsonl" if args.stop_after else args.format, args.output, parser)
    if args.format == "profile" and os.path.isdir(args.file) and args.input not in DOCUMENT_INPUTS:
        format = _keeping_items(format, [args.file], args.encoding)
    if args.no_derivation:
        if args.stop_after or args.format not in (None, "jsonl"):
            raise HeadwayError("--no-derivation is only for the analyses of -f jsonl")
        format, args.format = replace(FORMATS["jsonl"], render=jsonl_without_derivations), "short"
    settings = Settings(n=args.n, strategy=args.strategy, preset=args.preset, strict=args.strict)
    settings.update({"labels": format.has_labels, "timeout": args.timeout, "width": args.width})
    if args.format == "dm":
        settings["trace"] = True
    job = Job(args.model, settings, args.stop_after)

    language = args.language if args.split else None
    inputs: Callable[[], Iterator[Input]]
    inputs = partial(read_input, args.file, args.input, args.encoding, language, args.yy_rules)
    if args.input in DOCUMENT_INPUTS:
        inputs = _documents(args, [args.file])
    checksums = [parser.info.checksum, *([] if args.model else _EARLIER_BUILT_IN_MODELS)]
    identity = [(checksum, settings, args.stop_after, args.format) for checksum in checksums]
    results = partial(_results, args, [args.file], parser, job)
    _run_batch("parse", args, [args.file], inputs, results, format, identity, BatchReport())


def extract(args: Namespace) -> None:
    _check_batch(args, args.paths)
    _check_plain_file(args.output)
    parser = headway.load(args.model)
    if parser.info.formalism != "hpsg":
        raise HeadwayError("extract needs a model of the formalism hpsg")
    is_watched = sys.stdout.isatty() and not args.output
    by_suffix = "csv" if (args.output or "").lower().endswith(".csv") else "jsonl"
    name = args.format or ("text" if is_watched else by_suffix)
    if args.keep and name != "csv":
        raise HeadwayError("--keep is for -f csv; the records of -f jsonl have all the columns")
    format = csv_format(args.keep, bool(args.output)) if name == "csv" else EXTRACTION_FORMATS[name]
    job = Job(args.model, Settings(preset=args.preset, timeout=args.timeout))

    def results(sentences: Iterator[Sentence]) -> Iterator[Result | Sentence]:
        unseen = dict.fromkeys(args.keep)
        for result in _results(args, args.paths, parser, job, sentences):
            unseen = {name: None for name in unseen if name not in (result.columns or ())}
            # The table has no row for a sentence with no analysis, so that is said here.
            if result.error:
                place = f"{result.source}:{result.line}: " * (result.start is not None)
                print(f"headway: {printable(place + result.error)}", file=sys.stderr)
            yield result
        if unseen:
            print(f"headway: no row has the column {', '.join(unseen)} to keep", file=sys.stderr)

    inputs = _documents(args, args.paths)
    identity = [("extract", parser.info.checksum, job.settings, name, args.keep)]
    _run_batch("extract", args, args.paths, inputs, results, format, identity, BatchReport())


def generate(args: Namespace) -> None:
    _check_batch(args, [args.file])
    parser = headway.load(args.model)
    settings = {"n": args.n, "strict": args.strict, "timeout": args.timeout}
    if args.preset == "best":
        settings["preset"] = args.preset

    def results(lines: Iterator[Sentence]) -> Iterator[Generation]:
        lines, ahead = tee(lines)
        answers = parser.generate_each((line.text for line in ahead), jobs=args.jobs, **settings)
        pairs = zip(answers, lines, strict=False)
        return (
            Generation("rejected", line.error) if line.error else answer for answer, line in pairs
        )

    _check_plain_file(args.output)
    name = args.format or ("text" if sys.stdout.isatty() and not args.output else "jsonl")
    inputs = partial(read_meanings, args.file, args.encoding)
    identity = [(parser.info.checksum, settings, name)]
    format, report = GENERATION_FORMATS[name], GenerationReport()
    _run_batch("generate", args, [args.file], inputs, results, format, identity, report)


def rewrite(args: Namespace) -> None:
    _check_batch(args, [args.file])
    _check_plain_file(args.output)
    parser = headway.load(args.model)
    names = ("tense", "negated", "mood", "voice", "timeout", "preset")
    changes = {name: vars(args)[name] for name in names}

    def rewritten(sentence: Sentence) -> Generation:
        return parser.rewrite(sentence, args.n, **changes)

    rewritten(Sentence(""))  # What no sentence allows is refused before the batch begins.

    name = args.format or ("text" if sys.stdout.isatty() and not args.output else "jsonl")
    inputs = partial(read_input, args.file, "text", args.encoding, None)
    results = partial(ordered_map, rewritten, jobs=args.jobs)
    identity = [("rewrite", parser.info.checksum, args.n, changes, name)]
    format, report = GENERATION_FORMATS[name], GenerationReport()
    _run_batch("rewrite", args, [args.file], inputs, results, format, identity, report)


def compile(args: Namespace) -> None:
    _check_targets([args.config], args.output, args.report)
    headway.compile(
        args.config,
        args.output,
        weights=args.weights,
        encoding=args.encoding,
        progress=True,
        report=args.report,
    )


def train(args: Namespace) -> None:
    headway.train(
        args.model,
        args.profiles,
        args.output,
        only_generator=args.only_generator,
        texts=args.text,
        **_training(args),
    )


def teach(args: Namespace) -> None:
    _check_targets([args.config, *args.text, *args.dependencies], args.output)
    headway.teach(
        args.model,
        args.profiles,
        args.output,
        dev=args.dev,
        texts=args.text,
        dependencies=args.dependencies,
        encoder=args.encoder,
        config=args.config,
        only_teacher=args.only_teacher,
        jobs=args.jobs,
        encoding=args.encoding,
        progress=True,
    )


def acquire(args: Namespace) -> None:
    _check_targets([args.model, *args.profiles, *args.dev], args.output)
    headway.acquire(
        args.model,
        args.profiles,
        args.output,
        formalism=args.formalism,
        grammar=args.grammar,
        rules=args.rules,
        **_training(args),
    )


def replay(args: Namespace) -> None:
    _check_targets([args.model], args.output)
    format = _format(args.format, args.output, headway.load(args.model))
    if args.format == "profile":
        format = _keeping_items(format, args.profiles, args.encoding)
    results = headway.replay(
        args.model, args.profiles, labels=format.has_labels, encoding=args.encoding
    )
    with _output(args.output, format, [None], None)[0] as write:
        for identifier, result in results:
            write((identifier, Sentence(result.text)), format.encode(identifier, result))


def evaluate(args: Namespace) -> None:
    _check_targets([args.model, args.source, *args.profiles], args.report)
    figures = headway.evaluate(
        args.model,
        args.profiles,
        source=args.source,
        strategy=args.strategy,
        preset=args.preset,
        width=args.width,
        jobs=args.jobs,
        encoding=args.encoding,
        progress=True,
    )
    print(tables(figures))
    if args.report:
        write_report(args.report, "evaluate", figures)


def fetch(args: Namespace) -> None:
    path = headway.fetch(args.name, url=args.url, sha256=args.sha256, progress=True)
    print(f"Wrote {path}. Use it with -m {args.name}.", file=sys.stderr)


def _documents(args: Namespace, paths: list[str]) -> DocumentInput:
    reading = {
        name: vars(args)[name] for name in ("column", "one_per_line", "language", "encoding")
    }
    return DocumentInput(paths, args.input, [args.output, args.report], **reading)


def _results(
    args: Namespace, paths: list[str], parser: Parser, job: Job, sentences: Iterator[Sentence]
) -> Iterator[Result | Sentence]:
    if args.scheduler:
        return run_on_cluster(args.scheduler, job, sentences)
    return job.run(parser, sentences, args.jobs, all(map(is_all_there, paths)))


def _check_batch(args: Namespace, paths: list[str]) -> None:
    if args.resume and not args.output:
        raise HeadwayError("--resume needs the file that was being written: -o FILE")
    _check_targets([*paths, args.model], args.output, args.report)


def _run_batch(
    command: str,
    args: Namespace,
    paths: list[str],
    read: Callable[[], Iterator[Input]],
    results: Callable[[Iterator[Sentence]], Iterator[Any]],
    format: Format,
    identity: Sequence[object],
    report: BatchReport | GenerationReport,
) -> None:
    inputs = read()
    output, resumed = _output(args.output, format, identity, inputs if args.resume else None)
    inputs, ahead = tee(inputs)
    # Progress is not shown where the results go to the same terminal, or nobody is watching.
    is_shown = bool(args.output) or (sys.stderr.isatty() and not sys.stdout.isatty())
    can_count = "-" not in paths and all(map(is_all_there, paths))
    tally = Tally(command, is_shown, read if can_count else None, resumed)
    found = results(sentence for _, sentence in ahead)
    # With several results to a line, a blank line tells where those of the next one start.
    between = b"\n" * (format.is_one_a_line and args.n != 1)
    with closing(tally), output as write:
        for result, given in zip(found, inputs, strict=False):
            tally.add(result)
            write(given, format.encode(given[0], result) + between)
            if args.report:
                report.add(given[0], result)
    tally.summarize()
    if args.report:
        write_report(args.report, command, report.figures())
    if isinstance(read, DocumentInput) and read.has_faults:
        raise HeadwayError("some of the input could not be read; the rest was done")


def _training(args: Namespace) -> dict[str, Any]:
    return {
        "dev": args.dev,
        "strategies": args.strategy,
        "network": args.network,
        "jobs": args.jobs,
        "encoding": args.encoding,
        "progress": True,
    }


def _check_targets(sources: list[str | None], *targets: str | None) -> None:
    """Refuse before the work, and not after it, what cannot or must not be written."""
    taken = {Path(source).resolve() for source in sources if source}
    for target in (Path(target) for target in targets if target):
        if not target.parent.is_dir():
            raise HeadwayError(f"cannot write {target}: there is no folder {target.parent}")
        if target.resolve() in taken:
            raise HeadwayError("this file is also an input or another output", Place(target))
        taken.add(target.resolve())


def _check_plain_file(output: str | None) -> None:
    if output and Path(output).exists() and not Path(output).is_file():
        raise HeadwayError("this is not a plain file; leave -o out and redirect", Place(output))


def _format(name: str | None, output: str | None, parser: Parser) -> Format:
    if name and parser.info.formalism not in (fitting := FORMATS[name].formalisms):
        raise HeadwayError(f"-f {name} needs a model of the formalism {' or '.join(fitting)}")
    if name == "profile":
        from headway.output.profile_writer import check_target

        if not output:
            raise HeadwayError("-f profile needs a folder to write: -o FOLDER")
        check_target(Path(output))
    else:
        _check_plain_file(output)
    if name == "dm" and not parser.info.is_acquired:
        if not parser.info.dm_settings:
            raise HeadwayError(
                "-f dm needs a grammar that was compiled with dm-settings, as the ERG is from "
                "release 0.3.0; compile it again"
            )
        return dm_format(parser.info.dm_settings)
    return FORMATS[name or ("text" if sys.stdout.isatty() and not output else "jsonl")]


def _keeping_items(format: Format, sources: list[str], encoding: str | None) -> Format:
    return replace(format, publish=partial(publish_profile, sources=sources, encoding=encoding))


def _output(
    path: str | None, format: Format, identity: Sequence[object], resumed: Iterator[Input] | None
) -> tuple[AbstractContextManager[Write], int]:
    """Also return how many results an earlier run has written."""
    if not path:
        return to_standard_output(format), 0
    file = ResumableFile(Path(path), format, identity)
    if count := file.resume(resumed) if resumed else 0:
        print(f"Resuming after {count:,} sentences.", file=sys.stderr)
    if others := [release for release in file.releases if release != headway.__version__]:
        print(
            f"headway: this batch was begun by Headway {' and '.join(others)}, so it will mix that "
            f"release's results with those of {headway.__version__}. For one release's alone, run "
            f"without --resume.",
            file=sys.stderr,
        )
    return file.open(), count
