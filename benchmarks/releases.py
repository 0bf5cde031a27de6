"""Builds an earlier commit beside this one, and compares their output and their time.

    python benchmarks/releases.py SHARED COMMIT [--work FOLDER] [--every N] [--runs N] [CASE...]

SHARED holds `erg/` and the texts. The commit is installed under FOLDER, once, and each side
compiles the ERG for itself. This side is the Headway of the running Python. The two take turns,
each run in a fresh process, and the best processor time counts, less that of a run on no input.

    erg         the ERG on all of `dev`
    erg-stored  the same, but both sides read the model that the earlier commit compiled
    built-in    the built-in model on all of `dev`
    strategies  every strategy, with `-n 3`, on a sample

It exits with 1 if any line of `jsonl` differs in those. The other cases are run only if they are
named, and are for timing. `--spacy MODEL` times one of spaCy's models on their text too.

    wsj21, ewt  the ERG, in its default and its fast preset, and the built-in model, on a test set
    text        the ERG on 20,000 lines of raw text
"""

import argparse
import gzip
import json
import os
import random
import re
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from headway.pipeline.strategies import STRATEGIES
from headway.treebank.profiles import read_gold, read_items

CASES = ["erg", "erg-stored", "built-in", "strategies"]
TIMED = ["wsj21", "ewt", "text"]
RAW_LINES = 20_000
# Those that the ERG's shipped weights cover, less the exhaustive one, which is far too slow.
ERG_STRATEGIES = ["greedy", "forest-syntax"]
SAMPLE_STEP = 25
CHART_WORDS = 7


class Side(NamedTuple):
    python: Path
    erg: Path

    def command(self, *arguments: object) -> list[str]:
        # With -P, a checkout in the current folder does not hide the installed package.
        return [str(self.python), "-P", "-m", "headway", *map(str, arguments)]

    def parse(self, texts: Path, output: Path, options: list[object]) -> float:
        """Return the processor seconds."""
        with output.open("wb") as file:
            process = subprocess.Popen(self.command("parse", texts, *options), stdout=file)
            _, status, usage = os.wait4(process.pid, 0)
        if status:
            raise SystemExit(f"{self.python} failed with the options {options}")
        return usage.ru_utime + usage.ru_stime

    def instructions(self, texts: Path, options: list[object]) -> int:
        counter = [
            "valgrind",
            "--tool=cachegrind",
            "--cache-sim=no",
            f"--cachegrind-out-file={os.devnull}",
        ]
        command = [*counter, *self.command("parse", texts, *options)]
        log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
        return int(re.findall(r"I\s+refs:\s+([\d,]+)", log)[-1].replace(",", ""))


class Run(NamedTuple):
    name: str
    texts: list[str]
    options: tuple[list[object], list[object]]  # For the earlier side, and for this one.


def install(commit: str, work: Path) -> Path:
    """Return the Python of an environment that has the commit installed."""
    source, environment, done = work / "source", work / "environment", work / "installed"
    if not done.exists():
        source.mkdir(parents=True, exist_ok=True)
        archive = subprocess.check_output(["git", "archive", commit], cwd=Path(__file__).parents[1])
        subprocess.run(["tar", "-x", "-C", source], input=archive, check=True)
        subprocess.run([sys.executable, "-m", "venv", environment], check=True)
        subprocess.run([environment / "bin/pip", "install", "--quiet", source], check=True)
        done.touch()
    return environment / "bin/python"


def runs(cases: list[str], old: Side, new: Side, texts: list[str]) -> Iterator[Run]:
    models = {"erg": (old.erg, new.erg), "erg-stored": (old.erg, old.erg)}
    for name, (first, second) in models.items():
        if name in cases:
            yield Run(name, texts, (["-m", first], ["-m", second]))
    if "built-in" in cases:
        yield Run("built-in", texts, ([], []))
    if "strategies" not in cases:
        return
    for strategy in STRATEGIES:
        sample = texts[::SAMPLE_STEP]
        if strategy == "chart":
            sample = [text for text in sample if len(text.split()) <= CHART_WORDS]
        options: list[object] = ["--strategy", strategy, "-n", 3]
        yield Run(f"built-in {strategy}", sample, (options, options))
        if strategy in [*ERG_STRATEGIES, "chart"]:
            both = [*options, "-m", old.erg], [*options, "-m", new.erg]
            yield Run(f"erg {strategy}", sample, both)


def _lines(path: Path) -> list[str]:
    return gzip.decompress(path.read_bytes()).decode().split("\n")


def raw_lines(shared: Path) -> list[str]:
    return [line for path in sorted(shared.glob("text/*.gz")) for line in _lines(path)]


def timed_runs(case: str, old: Side, new: Side, shared: Path, every: int) -> Iterator[Run]:
    if case == "wsj21":
        texts = [gold.text for gold in read_gold(shared / "redwoods/test/wsj21")]
    elif case == "ewt":
        lines = _lines(shared / "ewt/test.conllu.gz")
        texts = [line.removeprefix("# text = ") for line in lines if line.startswith("# text = ")]
    else:
        texts = random.Random(0).sample(raw_lines(shared), RAW_LINES)
    texts = texts[::every]
    yield Run(case, texts, (["-m", old.erg], ["-m", new.erg]))
    if case != "text":
        yield Run(f"{case} fast", texts, (["-m", old.erg], ["-m", new.erg, "--preset", "fast"]))
        yield Run(f"{case} built-in", texts, ([], []))


def time_spacy(name: str, texts: list[str]) -> None:
    import spacy

    nlp, start = spacy.load(name, exclude=["ner", "lemmatizer"]), time.process_time()
    count = sum(1 for _ in nlp.pipe(texts))
    print(f"{'spaCy':28} {1000 * (time.process_time() - start) / count:.2f} ms", flush=True)


def compare(run: Run, sides: tuple[Side, Side], work: Path, turns: int) -> bool:
    """Print a row, and return whether the outputs are the same."""
    texts, nothing, outputs = (
        work / "in.txt",
        Path(os.devnull),
        [work / "old.out", work / "new.out"],
    )
    texts.write_text("".join(f"{text}\n" for text in run.texts), encoding="utf-8")
    seconds: list[list[float]] = [[], []]
    for _ in range(turns):
        for side, options, output, found in zip(sides, run.options, outputs, seconds, strict=True):
            start_up = side.parse(nothing, output, options)
            found.append(side.parse(texts, output, options) - start_up)
    lines = (path.read_bytes().splitlines() for path in outputs)
    differing = sum(old != new for old, new in zip(*lines, strict=True))
    old, new = (1000 * min(found) / len(run.texts) for found in seconds)
    print(
        f"{run.name:28} {len(run.texts):5} lines, {differing:4} differ; "
        f"{old:7.2f} ms then, {new:7.2f} ms now: {old / new:.2f} times as fast",
        flush=True,
    )
    return differing == 0


def count_instructions(run: Run, sides: tuple[Side, Side], work: Path) -> None:
    """Count them on the sentences that `compare` left, less those of a run on no input."""
    old, new = (
        (side.instructions(work / "in.txt", own) - side.instructions(Path(os.devnull), own))
        / len(run.texts)
        for side, own in zip(sides, run.options, strict=True)
    )
    print(
        f"    {old / 1e6:.1f} million instructions then, {new / 1e6:.1f} now: {old / new:.2f}",
        flush=True,
    )


def time_stages(run: Run, sides: tuple[Side, Side], work: Path) -> None:
    for name, side, options in zip(("then", "now"), sides, run.options, strict=True):
        side.parse(work / "in.txt", Path(os.devnull), [*options, "--report", work / "report.json"])
        stages = json.loads((work / "report.json").read_text())["stages"]
        print(
            f"    {name}:",
            ", ".join(f"{s['stage']} {s['mean_ms']:.2f}" for s in stages),
            flush=True,
        )


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("shared", type=Path)
    parser.add_argument("commit")
    parser.add_argument("cases", nargs="*", metavar="CASE", default=CASES)
    parser.add_argument("--work", type=Path, default=Path("build/releases"))
    parser.add_argument("--every", type=int, default=1, help="take every Nth sentence")
    parser.add_argument("--runs", type=int, default=3, help="of each side")
    parser.add_argument("--spacy", metavar="MODEL")
    parser.add_argument("--stages", action="store_true", help="time each stage too")
    parser.add_argument("--instructions", action="store_true", help="count them, with Valgrind")
    args = parser.parse_intermixed_args()
    if unknown := set(args.cases) - {*CASES, *TIMED}:
        parser.error(f"there is no case {unknown.pop()}")

    work = (args.work / args.commit).resolve()
    old = Side(install(args.commit, work), work / "old-erg.hw")
    new = Side(Path(sys.executable), work / "new-erg.hw")
    for side in (old, new):
        if side is new or not side.erg.exists():
            command = side.command("compile", args.shared / "erg/ace/config.tdl", "-o", side.erg)
            subprocess.run(command, check=True)
    profiles = sorted((args.shared / "redwoods/dev").iterdir())
    texts = [text for profile in profiles for _, text in read_items(profile)][:: args.every]
    same = [compare(run, (old, new), work, args.runs) for run in runs(args.cases, old, new, texts)]
    for case in (case for case in TIMED if case in args.cases):
        for run in timed_runs(case, old, new, args.shared, args.every):
            compare(run, (old, new), work, args.runs)
            if args.stages and run.name == case:
                time_stages(run, (old, new), work)
            if args.instructions and run.name == case:
                count_instructions(run, (old, new), work)
        if args.spacy:
            time_spacy(args.spacy, run.texts)
    return 0 if all(same) else 1


if __name__ == "__main__":
    sys.exit(main())
