"""Measures updating and treebanking on profiles that have their decisions.

    python benchmarks/treebanking.py MODEL PROFILE...

Each profile is updated with its table `result` emptied. Result 0 is compared with the gold tree.
A click is one request of the page, for an item with none to three of its recorded decisions.
"""

import json
import shutil
import statistics
import sys
import time
from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory

import headway
from headway.integrations import page_routes
from headway.treebank.profiles import read_gold, read_table
from headway.treebank.udf import read_udf, shape
from headway.workbench.treebanking import Treebank

CLICKED = 200  # About so many items of a profile.


def without_results(profile: Path, copy: Path) -> Path:
    copy.mkdir()
    for table in (path for path in profile.iterdir() if path.stem != "result"):
        shutil.copyfile(table, copy / table.name)
    (copy / "result").touch()
    return copy


def update(model: str, profile: Path, scratch: Path) -> dict[str, float]:
    emptied, new = without_results(profile, scratch / "emptied"), scratch / "new"
    statuses = Counter(own.status for own in headway.update(model, emptied, new))
    parses = {row["parse-id"]: row for row in read_table(new, "parse")}
    found = {
        parses[row["parse-id"]]["i-id"]: row["derivation"] for row in read_table(new, "result")
    }
    back = [
        gold.id in found and shape(read_udf(found[gold.id])[1]) == shape(gold.tree()[1])
        for gold in read_gold(profile)
    ]
    times = [int(row["total"]) for row in parses.values()]
    shares = {
        f"{name} %": 100 * statuses[name] / len(back) for name in ("settled", "ambiguous", "misfit")
    }
    figures = {"gold trees": len(back), "back %": 100 * statistics.mean(back), **shares}
    return figures | {"mean ms": statistics.mean(times), "most ms": max(times)}


def clicks(model: str, profile: Path) -> dict[str, float]:
    parser, treebank, times = headway.load(model), Treebank(profile), []
    items = list(treebank.items.values())
    for number, item in enumerate(items[:: max(1, len(items) // CLICKED)]):
        start, decisions = time.perf_counter(), json.dumps(item.decisions[: number % 4])
        page_routes.item(treebank, parser, {"item": item.id, "decisions": decisions})
        times.append(1000 * (time.perf_counter() - start))
    return {"median click ms": statistics.median(times), "slowest click ms": max(times)}


def main() -> None:
    model, *profiles = sys.argv[1:]
    for profile in map(Path, profiles):
        with TemporaryDirectory() as scratch:
            figures = update(model, profile, Path(scratch)) | clicks(model, profile)
        print(profile.name, ", ".join(f"{name} {value:.1f}" for name, value in figures.items()))


if __name__ == "__main__":
    main()
