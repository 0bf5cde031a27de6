"""Times lexical analysis where each word takes a long chain of rules.

    python benchmarks/chains.py [SLOTS]

The grammar is like those of Norwegian or Turkish. A stem passes through SLOTS positions. Each has
rules that add one of a few suffixes, which look alike from slot to slot, and one that adds nothing.
The noun has a homonym, a verb, with several silent rules in each slot and no suffix.
A search that tries the verb's chains one by one takes exponential time.
"""

import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import headway

SUFFIXES = ("e", "en", "ne", "n")
SILENT_RULES = 3
CONFIG = """grammar-top := top.tdl. orth-path := STEM. parsing-roots := root.
semantics-path := CONT. deleted-daughters := ARGS. ortho-max-rules := 20. list-type := list.
cons-type := cons. null-type := null. diff-list-type := diff-list."""
TYPES = """string := *top*. list := *top*. null := list. cons := list & [ FIRST *top*, REST list ].
diff-list := *top* & [ LIST list, LAST list ]. slot := *top*.
mrs := *top* & [ RELS diff-list, HCONS diff-list ].
sign := *top* & [ STEM list, SLOT slot, ARGS list, CONT mrs & [ RELS <! !>, HCONS <! !> ] ]."""


def write_grammar(folder: Path, slots: int) -> Path:
    """Return the configuration. The stem is "hus", and a sentence is a word in the last slot."""
    rules = []
    for slot in range(slots):
        body = f"sign & [ SLOT s{slot + 1}, ARGS < sign & [ SLOT s{slot} ] > ]."
        rules += [f"{suffix}-{slot} := %suffix (* {suffix}) {body}" for suffix in SUFFIXES]
        rules.append(f"nothing-{slot} := {body}")
        verbal = f"sign & [ SLOT v{slot + 1}, ARGS < sign & [ SLOT v{slot} ] > ]."
        rules += [f"silent-{slot}-{number} := {verbal}" for number in range(SILENT_RULES)]

    blocks = {
        ":type": [TYPES, *(f"{kind}{slot} := slot." for kind in "sv" for slot in range(slots + 1))],
        ":instance :status lex-rule": rules,
        ":instance :status lex-entry": [
            f'hus-{kind} := sign & [ STEM < "hus" >, SLOT {kind}0 ].' for kind in "sv"
        ],
        ":instance": [f"root := sign & [ SLOT s{slots} ]."],
    }
    lines = (
        line
        for kind, own in blocks.items()
        for line in (f":begin {kind}.", *own, f":end {kind.split()[0]}.")
    )
    (folder / "top.tdl").write_text("\n".join(lines))
    (folder / "config.tdl").write_text(CONFIG)
    return folder / "config.tdl"


def main() -> None:
    with TemporaryDirectory() as scratch:
        model = Path(scratch, "chains.hw")
        headway.compile(
            write_grammar(Path(scratch), int(sys.argv[1]) if sys.argv[1:] else 8), model
        )
        for word in ("huse", "husen", "husene"):
            parser, start = headway.load(model), time.process_time()
            readings = len(parser.parse(word, n=0, strict=True).analyses)
            milliseconds = 1000 * (time.process_time() - start)
            print(f"{word}: {readings:,} readings in {milliseconds:.1f} ms")


if __name__ == "__main__":
    main()
