"""Where the time of a batch went, and what went wrong. Its memory does not grow with the batch."""

import heapq
import json
import math
from collections import Counter, defaultdict
from pathlib import Path
from typing import Any

from headway import realizations
from headway.output.report_page import report_page
from headway.results import ENDINGS, STAGES, STATUSES, Result
from headway.support.files import StrPath, replacing
from headway.support.progress import Progress

REPORT_VERSION = 1

_LISTED = 20
_COUNTED = 20_000
_LENGTH_STEP = 10
# Times are counted in steps of this ratio, which is how exact their percentiles are.
_RATIO = 1.02


class _Times:
    def __init__(self) -> None:
        self.total = self.most = 0.0
        self._steps: Counter[int] = Counter()

    def add(self, seconds: float) -> None:
        self.total, self.most = self.total + seconds, max(self.most, seconds)
        self._steps[round(math.log(max(seconds, 1e-9), _RATIO))] += 1

    @property
    def count(self) -> int:
        return self._steps.total()

    def summary(self) -> dict[str, float]:
        count = self.count
        seconds = {"mean": self.total / max(count, 1)}
        seconds |= {f"p{share}": self._percentile(share / 100 * count) for share in (50, 90, 99)}
        return {
            f"{name}_ms": round(1000 * s, 3) for name, s in (seconds | {"max": self.most}).items()
        }

    def _percentile(self, rank: float) -> float:
        for step, count in sorted(self._steps.items()):
            if (rank := rank - count) <= 0:
                return min(_RATIO**step, self.most)
        return 0


class _Lengths:
    """Times by the length of the input, and the slowest inputs."""

    def __init__(self) -> None:
        self._by_length: dict[int, _Times] = defaultdict(_Times)
        self._slowest: list[tuple[float, str, int, str]] = []

    def add(self, seconds: float, identifier: str, length: int, text: str) -> None:
        self._by_length[-(-length // _LENGTH_STEP) * _LENGTH_STEP].add(seconds)
        heapq.heappush(self._slowest, (seconds, identifier, length, text))
        if len(self._slowest) > _LISTED:
            heapq.heappop(self._slowest)

    def times(self, unit: str) -> list[dict[str, Any]]:
        return [
            {f"max_{unit}": limit, "sentences": times.count, **times.summary()}
            for limit, times in sorted(self._by_length.items())
        ]

    def slowest(self, unit: str) -> list[dict[str, Any]]:
        return [
            {"id": identifier, "ms": round(1000 * seconds, 3), unit: length, "text": text}
            for seconds, identifier, length, text in sorted(self._slowest, reverse=True)
        ]


class GenerationReport:
    def __init__(self) -> None:
        self._statuses = Counter(dict.fromkeys(realizations.STATUSES, 0))
        self._total, self._lengths = _Times(), _Lengths()

    def add(self, identifier: str, answer: realizations.Generation) -> None:
        self._statuses[answer.status] += 1
        self._total.add(answer.seconds)
        if answer.status != "rejected":
            self._lengths.add(answer.seconds, identifier, answer.relations, answer.text or "")

    def figures(self) -> dict[str, Any]:
        return {
            "status": [{"status": status, "sentences": n} for status, n in self._statuses.items()],
            "stages": [{"stage": "total", **self._total.summary()}],
            "lengths": self._lengths.times("relations"),
            "slowest": self._lengths.slowest("relations"),
        }


class BatchReport:
    def __init__(self) -> None:
        self._stages = {stage: _Times() for stage in (*STAGES, "total")}
        self._lengths = _Lengths()
        self._statuses: Counter[str] = Counter()
        self._sequences: Counter[int] = Counter()
        self._search = Counter(dict.fromkeys((*ENDINGS.values(), "states", "backtracks"), 0))
        self._unknown: Counter[str] = Counter()
        self._overridden: Counter[str] = Counter()
        self._look_ups = self._misses = 0

    def add(self, identifier: str, result: Result) -> None:
        counts = result.statistics
        total = sum(counts.seconds)
        for times, seconds in zip(self._stages.values(), (*counts.seconds, total), strict=True):
            times.add(seconds)
        self._statuses[result.status] += 1
        if result.status != "rejected":
            self._search.update([counts.ending] if counts.ending else [])
            self._search.update(states=counts.states, backtracks=counts.backtracks)
            self._lengths.add(total, identifier, counts.tokens, result.text)
        if result.status == "parsed" and counts.sequences:
            self._sequences[counts.sequences] += 1
        self._look_ups += counts.look_ups
        self._misses += counts.misses
        self._unknown.update(counts.unknown_words)
        self._overridden.update(r.path or "(top)" for a in result.analyses[:1] for r in a.repairs)
        for counter in (self._unknown, self._overridden):
            # The rarest are forgotten, so in a very long batch a count may be a little low.
            for key, _ in counter.most_common()[_COUNTED // 2 :] if len(counter) > _COUNTED else ():
                del counter[key]

    def figures(self) -> dict[str, Any]:
        """Return tables, each a list of rows with the same keys."""
        hits = self._look_ups - self._misses
        return {
            "status": [{"status": s, "sentences": self._statuses[s]} for s in STATUSES],
            "stages": [
                {"stage": stage, **times.summary()} for stage, times in self._stages.items()
            ],
            "lengths": self._lengths.times("tokens"),
            "sequences": [
                {"tried": n, "sentences": count} for n, count in sorted(self._sequences.items())
            ],
            "search": [{"what": what, "count": n} for what, n in self._search.items()],
            "cache": [
                {"outcome": "hit", "look_ups": hits},
                {"outcome": "miss", "look_ups": self._misses},
            ],
            "slowest": self._lengths.slowest("tokens"),
            "unknown_words": [
                {"word": w, "count": n} for w, n in self._unknown.most_common(_LISTED)
            ],
            "overridden_paths": [
                {"path": p, "count": n} for p, n in self._overridden.most_common(_LISTED)
            ],
        }


def compile_figures(progress: Progress, cfg: dict[str, Any]) -> dict[str, Any]:
    steps = [{"step": n, "seconds": round(s, 2), "result": r} for n, r, s in progress.finished]
    return {"steps": steps, "cfg": [cfg]}


def write_report(path: StrPath, command: str, figures: dict[str, Any]) -> None:
    """Write a page if the name ends in .html or .htm, and otherwise JSON."""
    if Path(path).suffix.lower() in (".html", ".htm"):
        text = report_page(command, figures)
    else:
        record = {"version": REPORT_VERSION, "command": command, **figures}
        text = json.dumps(record, indent=1, ensure_ascii=False) + "\n"
    with replacing(path) as file:
        file.write(text.encode(errors="replace"))
