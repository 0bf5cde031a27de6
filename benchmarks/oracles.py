"""Checks each stage against the gold data that it should reproduce.

    python benchmarks/oracles.py replay  MODEL PROFILE... [--skip not-replayable.tsv]
    python benchmarks/oracles.py tokens  MODEL PROFILE...
    python benchmarks/oracles.py lattice MODEL PROFILE...
    python benchmarks/oracles.py cfg     MODEL PROFILE... [--skip not-replayable.tsv]

Each prints the items that differ, and then the share that agree.
"""

import argparse
import csv
import re
import warnings
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from delphin import mrs
from delphin.codecs import simplemrs

from headway import Parser, _core
from headway.models.model import Model
from headway.sentences import Word
from headway.treebank.profiles import Gold, gold_items, read_gold
from headway.treebank.replay import replay

_CONSTANT = re.compile(r'(?<=CARG: ").*?(?=" (?:ARG\d:|\]))')


def canonical(semantics: Any) -> tuple[object, ...]:
    """Rename variables in order of mention, so that equal results mean isomorphic MRSs."""
    numbers: dict[str, int] = {}

    def variable(name: str) -> tuple[object, ...]:
        properties = sorted(semantics.variables.get(name, {}).items())
        return numbers.setdefault(name, len(numbers)), name.rstrip("0123456789"), properties

    def arguments(ep: Any) -> Iterator[object]:
        for role, value in sorted(ep.args.items()):
            yield role, value if role == "CARG" else variable(value)

    return (
        variable(semantics.top),
        variable(semantics.index),
        [(e.predicate, e.cfrom, e.cto, variable(e.label), [*arguments(e)]) for e in semantics.rels],
        [(variable(a), name, variable(b)) for a, name, b in semantics.hcons + semantics.icons],
    )


def is_same_mrs(a: Any, b: Any) -> bool:
    """Test for isomorphism, spans included."""
    if canonical(a) == canonical(b):
        return True
    for ep in (*a.rels, *b.rels):
        ep.predicate = f"{ep.predicate}@{ep.cfrom}-{ep.cto}"
    return bool(mrs.is_isomorphic(a, b))


def check_replay(model: Model, gold: Gold) -> str | None:
    result = replay(model, gold)
    if result.error:
        return result.error
    found = result.mrs
    try:
        wanted = simplemrs.decode(gold.simplemrs)
    except mrs.MRSSyntaxError:
        # ACE leaves quotes and backslashes in constants unescaped.
        escaped = _CONSTANT.sub(lambda m: re.sub(r'["\\]', r"\\\g<0>", m[0]), gold.simplemrs)
        wanted = simplemrs.decode(escaped)
    return None if is_same_mrs(found, wanted) else "the MRS differs"


def check_tokens(model: Model, gold: Gold) -> str | None:
    with model.worker() as worker:
        found = [word[:3] for word in worker.tokenize(gold.text)]
    wanted = [word[:3] for word in gold.words()]
    extra, missing = Counter(found) - Counter(wanted), Counter(wanted) - Counter(found)
    return None if found == wanted else f"{[*extra]} in place of {[*missing]}"


def lattice(model: Model, words: list[Word]) -> list[tuple[Any, float]]:
    """Return every item that survives filtering, with the supertagger's log probability."""
    options = Parser(model)._options("supertags", strategy="chart")
    with model.worker() as worker:
        return worker.parse(options, "", words=words).items


def check_lattice(model: Model, gold: Gold) -> str | None:
    found = [item for item, _ in lattice(model, gold.words())]
    missing = [item for item in gold_items(model.core, gold.tree()[1]) if item not in found]
    return f"lacks {missing}" if missing else None


def check_cfg(model: Model, gold: Gold) -> str | None:
    with model.worker() as worker:
        return None if _core.cfg_accepts(worker, gold.tree()[1]) else "the CFG refuses it"


CHECKS = {
    "replay": check_replay,
    "tokens": check_tokens,
    "lattice": check_lattice,
    "cfg": check_cfg,
}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("check", choices=CHECKS)
    parser.add_argument("model")
    parser.add_argument("profiles", nargs="+", type=Path)
    parser.add_argument("--skip", type=Path, help="a table of profiles and items to leave out")
    args = parser.parse_args()
    warnings.simplefilter("ignore")

    rows = csv.reader(args.skip.read_text().splitlines(), delimiter="\t") if args.skip else ()
    skipped = {(row[0], row[1]) for row in rows}
    model, total, wrong = Model.open(args.model), 0, 0
    for profile in args.profiles:
        for gold in read_gold(profile):
            if (profile.name, gold.id) not in skipped:
                total += 1
                try:
                    difference = CHECKS[args.check](model, gold)
                except mrs.MRSSyntaxError:
                    difference = "PyDelphin cannot read an MRS"
                if difference:
                    wrong += 1
                    print(profile.name, gold.id, difference, flush=True)
    print(f"{args.check}: {total - wrong} of {total} agree ({100 - 100 * wrong / total:.2f}%)")


if __name__ == "__main__":
    main()
