"""Checks the chart parser against Grammar Matrix gold profiles, and against ACE on INDRA.

python benchmarks/matrix.py MATRIX_FOLDER [INDRA_FOLDER]
"""

import csv
import sys
import warnings
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from delphin import mrs, tsdb
from delphin.codecs import simplemrs

from headway import Parser
from headway.models.compiler import compile_grammar
from headway.models.model import Model
from headway.support.progress import Progress
from headway.treebank.profiles import read_gold


def load(grammar: Path) -> Parser:
    return Parser(Model(compile_grammar(grammar / "ace/config.tdl", Progress(False))))


def texts(profile: Path) -> dict[str, str]:
    return {
        i: text or "" for i, text in tsdb.Database(profile).select_from("item", ("i-id", "i-input"))
    }


def matrix_differences(grammar: Path) -> Iterator[str]:
    """Yield each item whose MRSs are not those of the gold profile."""
    parser, wanted = load(grammar), defaultdict(list)
    for gold in read_gold(grammar / "gold"):
        wanted[gold.id].append(simplemrs.decode(gold.simplemrs))
    for item, text in texts(grammar / "gold").items():
        result = parser.parse(text, n=0, strategy="chart", strict=True)
        extra, _, missing = mrs.compare_bags([a.mrs for a in result.analyses], wanted[item])
        if extra or missing:
            yield f"{item} {text!r}: {extra} extra, {missing} missing ({result.error})"


def indra_differences(grammar: Path) -> Iterator[str]:
    """Yield each item whose number of readings is not ACE's."""
    parser = load(grammar)
    with (grammar / "ace-readings.tsv").open() as table:
        for row in csv.DictReader(table, delimiter="\t"):
            text = texts(grammar / "gold" / row["profile"])[row["i-id"]]
            result = parser.parse(text, n=0, strategy="chart", strict=True)
            found, wanted = len(result.analyses), int(row["ace_readings"])
            if found != wanted:
                yield f"{text!r}: {found} readings, not {wanted} ({result.error})"


def main() -> None:
    warnings.simplefilter("ignore")
    grammars = [(p.parent, matrix_differences) for p in sorted(Path(sys.argv[1]).glob("*/gold"))]
    grammars += [(Path(folder), indra_differences) for folder in sys.argv[2:]]
    for grammar, differences in grammars:
        found = list(differences(grammar))
        print(f"{grammar.name}: {len(found)} items differ", *found, sep="\n  ", flush=True)


if __name__ == "__main__":
    main()
