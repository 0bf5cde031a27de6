"""The notes that ACE writes to standard error, which scripts read for coverage and time."""

import sys

from headway.realizations import Generation
from headway.results import STAGES, Result
from headway.support.text import printable


def _peak_kilobytes() -> int:
    if sys.platform == "win32":
        return 0
    import resource

    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak // 1024 if sys.platform == "darwin" else peak


def generation_notes(answer: Generation) -> str:
    counts = (
        f"{answer.edges} passive, 0 active edges in final generation chart; "
        f"built {answer.edges} passives total. [{len(answer.results)} results]"
    )
    return "".join(f"NOTE: {printable(line)}\n" for line in (answer.error, counts) if line)


class RunNotes:
    """The notes have ACE's form. Their counts are the nearest that Headway's parser has."""

    def __init__(self, is_verbose: bool) -> None:
        self._is_verbose = is_verbose
        self._parsed = self._count = 0
        self._seconds = 0.0

    def add(self, result: Result) -> str:
        """Count a sentence, and return its notes."""
        counts = result.statistics
        self._parsed += bool(result.analyses)
        self._count += 1
        self._seconds += sum(counts.seconds)
        lines = [printable(result.error)] if result.error else []
        lines.append(
            f"{len(result.analyses)} readings, added {counts.look_ups} / {counts.edges} edges to "
            f"chart ({counts.edges} fully instantiated, 0 actives used, {counts.edges} passives "
            f"used)\tRAM: {_peak_kilobytes()}k"
        )
        if self._is_verbose:
            stages = zip(STAGES, counts.seconds, strict=True)
            lines.append(", ".join(f"{name} {1000 * s:.1f} ms" for name, s in stages if s))
        return "".join(f"NOTE: {line}\n" for line in lines if line)

    def summary(self) -> str:
        if not self._count:
            return ""
        return (
            f"NOTE: parsed {self._parsed} / {self._count} sentences, avg {_peak_kilobytes()}k, "
            f"time {self._seconds:.5f}s\n"
        )
