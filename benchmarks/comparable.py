"""Measures that bring the ERG's figures nearer to published ones, and to a user's.

    python benchmarks/comparable.py smatch SHARED MODEL [--preset NAME]
    python benchmarks/comparable.py unseen SHARED [--preset NAME]
    python benchmarks/comparable.py other  SHARED MODEL [--preset NAME]

`smatch` is SMATCH over EDS on `wsj21`: predicates, constants, arguments and the top, without spans
or properties. It needs the package `smatch`. `unseen` compiles the ERG without the lexical entries
that only `test` uses, and gives EDM. `other` compiles it with the lexicon of `erg-other`, whose
untrained entries have other names, and compares the shares of exact trees.
"""

import argparse
import re
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from delphin.codecs import simplemrs

import headway
from headway.semantics.relations import dependencies
from headway.treebank.profiles import read_gold
from headway.treebank.udf import read_udf, shape

ENTRY = re.compile(r'\(\d+ (\S+) \S+ \d+ \d+ \("')
RENAMED = re.compile(r'_x(?= \S+ \d+ \d+ \(")')  # The ending of an entry's name in `erg-other`.
PROFILES = ("wsj21", "ws213", "cb")


def triples(semantics: Any, prefix: str) -> tuple[list, list, list]:
    """Return an MRS's instances, attributes and relations, as `smatch` takes them."""
    graph = semantics and dependencies(semantics, predicate_modifiers=True)
    nodes = graph.nodes if graph else []
    names = {node.id: f"{prefix}{number}" for number, node in enumerate(nodes)}
    return (
        [("instance", names[n.id], n.predicate) for n in nodes],
        [("carg", names[n.id], n.carg) for n in nodes if n.carg]
        + [("TOP", names[n.id], "top") for n in nodes if n.id == graph.top],
        [
            (role, names[n.id], names[to])
            for n in nodes
            for role, to in n.edges.items()
            if to in names
        ],
    )


def smatch_over_eds(shared: Path, model: str, preset: str) -> None:
    import smatch

    golds = list(read_gold(shared / "redwoods/test/wsj21"))
    matched = total = 0
    results = headway.load(model).pipe([gold.text for gold in golds], preset=preset)
    for gold, result in zip(golds, results, strict=True):
        found, wanted = triples(result.mrs, "a"), triples(simplemrs.decode(gold.simplemrs), "b")
        smatch.match_triple_dict.clear()
        matched += smatch.get_best_match(*found, *wanted, "a", "b")[1]
        total += sum(map(len, (*found, *wanted)))
    print(f"SMATCH {200 * matched / total:.1f}")


def entries(shared: Path, *parts: str) -> set[str]:
    profiles = (path for part in parts for path in shared.glob(f"redwoods/{part}/*"))
    return {name for path in profiles for g in read_gold(path) for name in ENTRY.findall(g.udf)}


def compile_with(shared: Path, lexicon: str, scratch: str) -> str:
    grammar, model = shutil.copytree(shared / "erg", Path(scratch, "erg")), f"{scratch}/erg.hw"
    (grammar / "lexicon.tdl").chmod(0o644)
    (grammar / "lexicon.tdl").write_text(lexicon, encoding="utf-8")
    headway.compile(grammar / "ace/config.tdl", model)
    return model


def without_unseen(shared: Path, _: str, preset: str) -> None:
    unseen = entries(shared, "test") - entries(shared, "train", "dev")
    lexicon = (shared / "erg/lexicon.tdl").read_text(encoding="utf-8")
    definitions = re.split(r"(?m)^(?=\S+ :=)", lexicon)
    kept = [text for text in definitions if text.split()[0].lower() not in unseen]
    print(f"{len(definitions) - len(kept)} entries are left out", flush=True)
    with TemporaryDirectory() as scratch:
        options = ["-m", compile_with(shared, "".join(kept), scratch), "--preset", preset]
        measure = [sys.executable, Path(__file__).with_name("measure.py"), "accuracy", shared]
        subprocess.run([*measure, *options, "--profiles", *PROFILES], check=True)


def with_other_lexicon(shared: Path, model: str, preset: str) -> None:
    def tree(udf: str) -> object:
        return shape(read_udf(RENAMED.sub("", udf))[1])

    with TemporaryDirectory() as scratch:
        lexicon = (shared / "erg-other/lexicon.tdl").read_text(encoding="utf-8")
        parsers = [headway.load(own) for own in (model, compile_with(shared, lexicon, scratch))]
        for name in PROFILES:
            golds, shares = list(read_gold(shared / "redwoods/test" / name)), []
            for parser in parsers:
                results = parser.pipe([gold.text for gold in golds], preset=preset)
                pairs = zip(results, golds, strict=True)
                exact = sum(tree(a.udf) == tree(gold.udf) for r, gold in pairs for a in r.analyses)
                shares.append(f"{100 * exact / len(golds):.1f}%")
            print(f"{name}: {shares[0]} exact, and {shares[1]} with the other lexicon", flush=True)


MEASURES = {"smatch": smatch_over_eds, "unseen": without_unseen, "other": with_other_lexicon}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("what", choices=MEASURES)
    parser.add_argument("shared", type=Path)
    parser.add_argument("model", nargs="?", default="erg")
    parser.add_argument("--preset", default="balanced")
    args = parser.parse_args()
    MEASURES[args.what](args.shared, args.model, args.preset)


if __name__ == "__main__":
    main()
