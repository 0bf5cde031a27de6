"""The commands. Each imports what only it needs, so that `parse` starts at once."""

import sys
from argparse import Namespace
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager
from itertools import tee
from pathlib import Path
from typing import TYPE_CHECKING

from headway.cli.formats import FORMATS, Format
from headway.cli.inputs import Input, read_input
from headway.cli.outputs import ResumableFile, Write, to_standard_output
from headway.errors import HeadwayError, Place
from headway.pipeline.cluster import Job, run_on_cluster
from headway.pipeline.compiler import compile_grammar
from headway.pipeline.model import Model
from headway.pipeline.parser import Parser, Settings, load
from headway.pipeline.progress import Progress, Stage
from headway.pipeline.reports import BatchReport, compile_figures, write_report
from headway.pipeline.results import Result
from headway.pipeline.sentences import Sentence

if TYPE_CHECKING:
    from headway.treebank.auto_files import AutoFile
    from headway.treebank.profiles import Profile
    from headway.treebank.training import Plan


def parse(args: Namespace) -> None:
    if args.stop_after and (args.format not in (None, "jsonl") or args.report):
        raise HeadwayError("--stop-after writes only jsonl, and no report")
    if args.resume and not args.output:
        raise HeadwayError("--resume needs the file that was being written: -o FILE")
    _check_targets([args.file, args.model], args.output, args.report)
    model = Model.open(args.model)
    format = _format("jsonl" if args.stop_after else args.format, args.output, model)
    settings = Settings(n=args.n, strategy=args.strategy, preset=args.preset, strict=args.strict)
    settings.update({"labels": format.has_labels, "timeout": args.timeout, "width": args.width})
    job = Job(args.model, settings, args.stop_after)

    inputs = read_input(args.file, args.input, args.encoding, args.language if args.split else None)
    identity = (model.store.checksum, settings, args.stop_after, args.format)
    output = _output(args.output, format, identity, inputs if args.resume else None)
    inputs, ahead = tee(inputs)
    sentences = (sentence for _, sentence in ahead)
    if args.scheduler:
        results = run_on_cluster(args.scheduler, job, sentences)
    else:
        results = job.run(Parser(model), sentences, args.jobs)

    report = BatchReport() if args.report else None
    # With several analyses to a sentence, a blank line tells where the next sentence starts.
    between = "\n" * (format.is_one_a_line and args.n != 1)
    with output as write:
        for result, given in zip(_counted(results, args.output), inputs, strict=False):
            write(given, format.render(given[0], result) + between)
            if report and isinstance(result, Result):
                report.add(given[0], result)
    if report:
        write_report(args.report, "parse", report.figures())


def explain(args: Namespace) -> None:
    from headway.pipeline.explanation import explain

    print(explain(load(args.model), args.sentence))


def compile(args: Namespace) -> None:
    _check_targets([args.config], args.output, args.report)
    progress = Progress(True)
    model = compile_grammar(Path(args.config), progress, args.encoding)
    model.save(args.output)
    if args.report:
        write_report(args.report, "compile", compile_figures(progress, model.facts["cfg"]))


def train(args: Namespace) -> None:
    from headway.treebank.training import train

    profiles, dev = _profiles(args.profiles, args), _profiles(args.dev, args)
    train(args.model, profiles, args.output, dev, _plan(args))


def acquire(args: Namespace) -> None:
    from headway.treebank.acquisition.acquire import AutoFiles, Profiles, acquire

    _check_targets([args.model, *args.profiles, *args.dev], args.output)
    treebank: AutoFiles | Profiles
    if args.model:
        treebank = Profiles(args.model, _profiles(args.profiles, args), _profiles(args.dev, args))
    elif args.formalism == "ccg":
        treebank = AutoFiles(_auto_files(args.profiles, args), _auto_files(args.dev, args))
    else:
        raise HeadwayError("name a model of the profiles' grammar with -m")
    acquire(treebank, args.formalism, args.output, _plan(args), args.grammar)


def replay(args: Namespace) -> None:
    from headway.treebank.profiles import read_gold
    from headway.treebank.replay import replay

    _check_targets([args.model], args.output)
    model = Model.open(args.model)
    format = _format(args.format, args.output, model)
    golds = (gold for profile in _profiles(args.profiles, args) for gold in read_gold(profile))
    with _output(args.output, format, None, None) as write:
        for gold in golds:
            result = replay(model, gold, format.has_labels)
            write((gold.id, Sentence(gold.text)), format.render(gold.id, result))


def evaluate(args: Namespace) -> None:
    from headway.treebank.evaluation import auto_references, evaluate, references, tables
    from headway.treebank.profiles import is_profile

    _check_targets([args.model, args.source, *args.profiles], args.report)
    model = Model.open(args.model)
    if model.formalism == "ccg" and not args.source and not is_profile(args.profiles[0]):
        golds = auto_references(_auto_files(args.profiles, args))
    else:
        golds = references(model, _profiles(args.profiles, args), args.source, args.jobs, True)
    settings = Settings(strategy=args.strategy, preset=args.preset, width=args.width)
    figures = evaluate(model, golds, settings, args.jobs, progress=True)
    print(tables(figures))
    if args.report:
        write_report(args.report, "evaluate", figures)


def fetch(args: Namespace) -> None:
    from headway.pipeline.fetching import fetch

    path = fetch(args.name, args.url, progress=True)
    print(f"Wrote {path}. Use it with -m {args.name}.", file=sys.stderr)


def _profiles(paths: list[str], args: Namespace) -> "list[Profile]":
    from headway.treebank.profiles import Profile

    return [Profile.of(Profile(Path(path), args.encoding)) for path in paths]


def _auto_files(paths: list[str], args: Namespace) -> "list[AutoFile]":
    from headway.treebank.auto_files import AutoFile
    from headway.treebank.profiles import is_profile

    for path in filter(is_profile, paths):
        raise HeadwayError("this is a profile; name a model of its grammar", Place(path))
    return [file for path in paths for file in AutoFile.find(Path(path), args.encoding)]


def _plan(args: Namespace) -> "Plan":
    from headway.treebank.training import Plan

    return Plan(args.strategy, args.network, args.jobs, progress=True)


def _check_targets(sources: list[str | None], *targets: str | None) -> None:
    """Refuse before the work, and not after it, what cannot or must not be written."""
    taken = {Path(source).resolve() for source in sources if source}
    for target in (Path(target) for target in targets if target):
        if not target.parent.is_dir():
            raise HeadwayError(f"cannot write {target}: there is no folder {target.parent}")
        if target.resolve() in taken:
            raise HeadwayError("this file is also an input or another output", Place(target))
        taken.add(target.resolve())


def _format(name: str | None, output: str | None, model: Model) -> Format:
    if name and model.formalism not in (fitting := FORMATS[name].formalisms):
        raise HeadwayError(f"-f {name} needs a model of the formalism {' or '.join(fitting)}")
    if name == "profile":
        from headway.treebank.profile_writer import check_target

        if not output:
            raise HeadwayError("-f profile needs a folder to write: -o FOLDER")
        check_target(Path(output))
    elif output and Path(output).exists() and not Path(output).is_file():
        raise HeadwayError("this is not a plain file; leave -o out and redirect", Place(output))
    return FORMATS[name or ("text" if sys.stdout.isatty() and not output else "jsonl")]


def _output(
    path: str | None, format: Format, identity: object, resumed: Iterator[Input] | None
) -> AbstractContextManager[Write]:
    if not path:
        return to_standard_output(format)
    file = ResumableFile(Path(path), format, identity)
    if resumed and (count := file.resume(resumed)):
        print(f"Resuming after {count:,} sentences.", file=sys.stderr)
    return file.open()


def _counted(
    results: Iterable[Result | Sentence], output: str | None
) -> Iterator[Result | Sentence]:
    """Show a progress bar on a terminal, unless the results are going there too."""
    bar = Stage("Parsing", None, sys.stderr.isatty() and bool(output or not sys.stdout.isatty()))
    bar.expect(0)
    try:
        for result in results:
            yield result
            bar.advance()
    finally:
        bar.close()
