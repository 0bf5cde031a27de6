"""Checks the exhaustive generator against the sentences that ACE generates.

    python benchmarks/realizations.py SHARED [ERG_MODEL]

It uses the Grammar Matrix grammars, or with a model the ERG's test suite `mrs`.
"""

import csv
import sys
import warnings
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from unicodedata import normalize

import matrix

import headway
from headway.treebank.profiles import read_gold


def recorded(path: Path) -> dict[str, dict[str, set[str]]]:
    """Return ACE's sentences, by grammar and item."""
    found: dict[str, dict[str, set[str]]] = defaultdict(lambda: defaultdict(set))
    with path.open(encoding="utf-8") as table:
        for row in csv.DictReader(table, delimiter="\t", quoting=csv.QUOTE_NONE):
            found[row.get("grammar", "erg")][row["i-id"]].add(normalize("NFC", row["sentence"]))
    return found


def differences(
    parser: headway.Parser, profile: Path, wanted: dict[str, set[str]]
) -> Iterator[str]:
    meanings = {gold.id: gold.simplemrs for gold in reversed(list(read_gold(profile)))}
    for item, sentences in wanted.items():
        answer = parser.generate(meanings[item], n=0, strict=True)
        found = {normalize("NFC", result.text) for result in answer.results}
        if found != sentences:
            extra, missing = sorted(found - sentences)[:3], sorted(sentences - found)[:3]
            yield f"{item}: extra {extra}, missing {missing} ({answer.error})"


def main(shared: Path, erg: str | None = None) -> None:
    warnings.simplefilter("ignore")
    checks = [
        (name, matrix.load(shared / "matrix" / name), shared / "matrix" / name / "gold", wanted)
        for name, wanted in (
            {} if erg else recorded(shared / "matrix/ace-realizations.tsv")
        ).items()
    ]
    if erg:
        wanted = recorded(shared / "baselines/ace-realizations.tsv")["erg"]
        checks = [("erg", headway.load(erg), shared / "redwoods/test/mrs", wanted)]
    differing = 0
    for name, parser, profile, wanted in checks:
        for difference in differences(parser, profile, wanted):
            differing += 1
            print(name, difference, flush=True)
    print(f"{differing} of {sum(len(check[3]) for check in checks)} items differ")


if __name__ == "__main__":
    main(Path(sys.argv[1]), *sys.argv[2:])
