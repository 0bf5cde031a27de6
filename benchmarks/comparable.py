"""Two measures that bring the ERG's figures nearer to published ones.

    python benchmarks/comparable.py smatch SHARED MODEL
    python benchmarks/comparable.py unseen SHARED

`smatch` is SMATCH over EDS on `wsj21`: predicates, constants, arguments and the top, without spans
or properties. It needs the package `smatch`. `unseen` compiles the ERG without the lexical entries
that only `test` uses, and gives EDM.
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

ENTRY = re.compile(r'\(\d+ (\S+) \S+ \d+ \d+ \("')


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


def smatch_over_eds(shared: Path, model: str) -> None:
    import smatch

    golds = list(read_gold(shared / "redwoods/test/wsj21"))
    matched = total = 0
    for gold, result in zip(golds, headway.load(model).pipe([g.text for g in golds]), strict=True):
        found, wanted = triples(result.mrs, "a"), triples(simplemrs.decode(gold.simplemrs), "b")
        smatch.match_triple_dict.clear()
        matched += smatch.get_best_match(*found, *wanted, "a", "b")[1]
        total += sum(map(len, (*found, *wanted)))
    print(f"SMATCH {200 * matched / total:.1f}")


def entries(shared: Path, *parts: str) -> set[str]:
    profiles = (path for part in parts for path in shared.glob(f"redwoods/{part}/*"))
    return {name for path in profiles for g in read_gold(path) for name in ENTRY.findall(g.udf)}


def without_unseen(shared: Path) -> None:
    unseen = entries(shared, "test") - entries(shared, "train", "dev")
    with TemporaryDirectory() as scratch:
        grammar, model = shutil.copytree(shared / "erg", Path(scratch, "erg")), f"{scratch}/erg.hw"
        lexicon = grammar / "lexicon.tdl"
        definitions = re.split(r"(?m)^(?=\S+ :=)", lexicon.read_text(encoding="utf-8"))
        kept = [text for text in definitions if text.split()[0].lower() not in unseen]
        lexicon.chmod(0o644)
        lexicon.write_text("".join(kept), encoding="utf-8")
        print(f"{len(definitions) - len(kept)} entries are left out", flush=True)
        headway.compile(grammar / "ace/config.tdl", model)
        measure = [sys.executable, Path(__file__).with_name("measure.py"), "accuracy", shared]
        subprocess.run([*measure, "-m", model, "--profiles", "wsj21", "ws213", "cb"], check=True)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("what", choices=["smatch", "unseen"])
    parser.add_argument("shared", type=Path)
    parser.add_argument("model", nargs="?", default="erg")
    args = parser.parse_args()
    if args.what == "smatch":
        smatch_over_eds(args.shared, args.model)
    else:
        without_unseen(args.shared)


if __name__ == "__main__":
    main()
