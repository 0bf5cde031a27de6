"""Compares the processor time of `headway extract` with that of `headway parse`.

    python benchmarks/extraction.py SENTENCES [-m MODEL] [--runs N]

Each run is a fresh process that writes JSON lines. The time of a run on no input is taken off.
"""

import argparse
import os
import resource
import statistics
import subprocess
import sys


def seconds(*arguments: str) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    command = [sys.executable, "-P", "-m", "headway", *arguments, "-f", "jsonl"]
    subprocess.run(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, check=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("sentences")
    arguments.add_argument("-m", "--model")
    arguments.add_argument("--runs", type=int, default=3)
    args = arguments.parse_args()
    model = ["-m", args.model] if args.model else []
    ratios = []
    for _ in range(args.runs):
        idle = seconds("parse", *model, os.devnull)
        parsing = seconds("parse", *model, args.sentences) - idle
        extracting = seconds("extract", *model, "--one-per-line", args.sentences) - idle
        ratios.append(extracting / parsing)
    print(f"extract takes {statistics.median(ratios) - 1:.0%} more time than parse")


if __name__ == "__main__":
    main()
