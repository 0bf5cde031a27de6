"""Measures accuracy, speed, memory and load time, each in a fresh process.

    python benchmarks/measure.py accuracy SHARED [-m MODEL] [PARSE OPTION...]
    python benchmarks/measure.py speed    SHARED [-m MODEL] [PARSE OPTION...]
    python benchmarks/measure.py web      SHARED [-m MODEL] [PARSE OPTION...]
    python benchmarks/measure.py confidence SHARED -m MODEL
    python benchmarks/measure.py generation SHARED -m MODEL
    python benchmarks/measure.py threads  SHARED [-m MODEL]
    python benchmarks/measure.py memory   SHARED [-m MODEL]
    python benchmarks/measure.py load     SHARED [-m MODEL]
    python benchmarks/measure.py lengths  SHARED [-m MODEL] [PARSE OPTION...]
    python benchmarks/measure.py stored   SHARED -m MODEL

SHARED holds `redwoods/`, `ewt/`, `baselines/ace.tsv` and the scorers in `tools/`.
"""

import argparse
import csv
import json
import os
import random
import re
import statistics
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from releases import RAW_LINES, raw_lines

import headway
from headway import _core
from headway.models.model import Model
from headway.store.file import Store
from headway.treebank.profiles import read_gold, read_items
from headway.treebank.udf import read_udf, shape

HEADWAY = [sys.executable, "-m", "headway"]


class Bench:
    def __init__(self, args: argparse.Namespace, options: list[str], scratch: Path) -> None:
        self.shared, self.model, self.names = args.shared, args.model, args.profiles
        self.options = [*(["-m", args.model] if args.model else []), *options]
        self.scratch = scratch

    def profile(self, name: str) -> Path:
        return next(self.shared.glob(f"redwoods/*/{name}"))

    def texts(self, name: str) -> list[str]:
        return [gold.text for gold in read_gold(self.profile(name))]

    def parse(
        self, texts: list[str], *more: str, verb: str = "parse"
    ) -> tuple[float, float, float]:
        """Parse to `out.jsonl`. Return the seconds of processor and of clock, and the peak MB."""
        (self.scratch / "in.txt").write_text("".join(f"{t}\n" for t in texts), encoding="utf-8")
        command = [*HEADWAY, verb, self.scratch / "in.txt", "-f", "jsonl", *self.options, *more]
        with (self.scratch / "out.jsonl").open("wb") as out:
            start = time.perf_counter()
            _, status, usage = os.wait4(subprocess.Popen(command, stdout=out).pid, 0)
        if status:
            raise SystemExit("parsing failed")
        return usage.ru_utime + usage.ru_stime, time.perf_counter() - start, usage.ru_maxrss / 1024

    def report(self, texts: list[str]) -> dict:
        *_, megabytes = self.parse(texts, "--report", str(self.scratch / "report.json"))
        return json.loads((self.scratch / "report.json").read_text()) | {
            "peak_mb": round(megabytes)
        }

    def tool(self, name: str, *arguments: object) -> str:
        command = [sys.executable, self.shared / f"tools/{name}.py", *arguments]
        return subprocess.check_output(command, encoding="utf-8").removesuffix("\n")

    def accuracy(self) -> None:
        for name in self.names:
            report = self.report(self.texts(name))
            scores = self.tool("score", "score", self.scratch / "out.jsonl", self.profile(name))
            total = report["stages"][-1]
            times = {"mean_ms": total["mean_ms"], "max_ms": total["max_ms"]}
            print(
                name,
                json.dumps(json.loads(scores) | times | {"peak_mb": report["peak_mb"]}),
                flush=True,
            )

    def web(self) -> None:
        gold = self.shared / "ewt/test.conllu.gz"
        total = self.report(self.tool("score_ud", "inputs", gold).split("\n"))["stages"][-1]
        print(self.tool("score_ud", "score", self.scratch / "out.jsonl", gold), total)

    def confidence(self) -> None:
        """Compare the confidence of the best analyses with the share that is exactly right."""
        golds = [gold for name in self.names for gold in read_gold(self.profile(name))]
        bands: list[list[tuple[float, bool]]] = [[] for _ in range(5)]
        results = headway.load(self.model).pipe(gold.text for gold in golds)
        for gold, best in zip(golds, (result.analyses[0] for result in results), strict=True):
            found, wanted = (shape(read_udf(udf)[1]) for udf in (best.udf, gold.udf))
            bands[min(4, int(5 * best.confidence))].append((best.confidence, found == wanted))
        for band in bands:
            confidence, right = map(statistics.mean, zip(*band, strict=True))
            print(f"{len(band)} sentences: confidence {confidence:.0%}, exactly right {right:.0%}")

    def generation(self) -> None:
        for name in self.names:
            meanings = self.tool("score_generation", "inputs", self.profile(name)).split("\n")
            start_up = self.parse(meanings[:1], verb="generate")[0]
            seconds, _, megabytes = self.parse(meanings, verb="generate")
            scores = self.tool(
                "score_generation", "score", self.scratch / "out.jsonl", self.profile(name)
            )
            mean = 1000 * (seconds - start_up) / len(meanings)
            print(name, scores, f"{mean:.0f} ms, {megabytes:.0f} MB", flush=True)

    def speed(self) -> None:
        """Time ACE's sample, output included. Start-up, timed on no input, is taken off."""
        with (self.shared / "baselines/ace.tsv").open() as table:
            rows = [
                row for row in csv.DictReader(table, delimiter="\t") if row["profile"] == "wsj21"
            ]
        golds = {gold.id: gold for gold in read_gold(self.profile("wsj21"))}
        sample = [golds[row["i-id"]] for row in rows]
        ace = statistics.mean(float(row["cpu_seconds"]) for row in rows)
        runs = (self.parse([gold.text for gold in sample])[0] - self.parse([])[0] for _ in range(7))
        own = statistics.median(runs) / len(sample)
        print(
            f"{len(sample)} sentences: {1000 * own:.1f} ms each, {1 / own:.0f} a second; ", end=""
        )
        print(f"ACE {1000 * ace:.0f} ms, {ace / own:.0f} times as long")
        if "acquired from" not in Model.open(self.model).store.facts:
            floor = replay_seconds(self.model, sample)
            print(f"replay: {1000 * floor:.2f} ms each; parsing is {own / floor:.1f} times that")

    def threads(self) -> None:
        """Each thread fills caches of its own, so a short run gains less than a long one."""
        for texts in (self.texts("wsj20")[:800], self.texts("wsj20")):
            turns = [
                [self.parse(texts, "-j", jobs)[1] - self.parse([])[1] for jobs in "12"]
                for _ in range(5)
            ]
            one, two = map(statistics.median, zip(*turns, strict=True))
            print(f"{len(texts)} sentences: {one:.1f} s, and {two:.1f} on two: {one / two:.2f}")

    def memory(self) -> None:
        profiles = sorted(self.shared.glob("redwoods/train/*"))
        texts = list(dict.fromkeys(text for path in profiles for _, text in read_items(path)))
        random.Random(0).shuffle(texts)
        for count, jobs in ((4000, "1"), (20_000, "1"), (20_000, "2")):
            megabytes = self.parse(texts[:count], "-j", jobs)[2]
            print(f"{count} distinct sentences, -j {jobs}: {megabytes:.0f} MB", flush=True)

    def load(self) -> None:
        code = (
            "import time; start = time.perf_counter(); import headway; "
            f"headway.load({self.model!r}); print(time.perf_counter() - start)"
        )
        seconds = (float(subprocess.check_output([sys.executable, "-c", code])) for _ in range(5))
        first = statistics.median(self.parse(["Spring has come."])[1] for _ in range(5))
        print(f"import and load {statistics.median(seconds):.2f} s; first result {first:.2f} s")

    def lengths(self) -> None:
        """Time raw text by its length, and count how many long sentences end in fragments."""
        lines = raw_lines(self.shared)
        for row in self.report(random.Random(0).sample(lines, RAW_LINES))["lengths"]:
            print(row, f"slowest: {row['max_ms'] / row['mean_ms']:.0f} times the mean")
        tokenize = headway.load(self.model).tokenize
        long = (line for line in lines if 70 <= len(line.split()) <= 105)
        long = [line for line in long if 90 <= len(tokenize(line).tokens or ()) <= 110]
        print("90 to 110 tokens:", self.report(long)["status"])

    def stored(self) -> None:
        """Count the look-ups that need no unification when nothing is cached between sentences."""
        parser = headway.Parser(Model(Store.open(self.model), cache_bytes=0))
        counts = [parser.parse(text).statistics for text in self.texts("wsj21")]
        print(f"{1 - sum(c.misses for c in counts) / sum(c.look_ups for c in counts):.0%}")


def replay_seconds(model: str, golds: list) -> float:
    """Time unifying and writing alone. No parser reads the gold tokens' text."""
    with Model.open(model).worker() as worker:
        return statistics.mean(sum(_core.replay(worker, g.tree()[1]).seconds) for g in golds)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("what", choices=re.findall(r"measure\.py (\w+)", __doc__))
    parser.add_argument("shared", type=Path)
    parser.add_argument("-m", "--model")
    parser.add_argument("--profiles", nargs="+", default=["wsj21", "ws213", "cb", "csli", "mrs"])
    args, options = parser.parse_known_args()
    with TemporaryDirectory() as scratch:
        getattr(Bench(args, options, Path(scratch)), args.what)()


if __name__ == "__main__":
    main()
