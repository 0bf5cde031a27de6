"""Measures how often a rewritten sentence parses to the MRS that was meant.

    python benchmarks/rewriting.py PROFILE... -m MODEL [--every N] [--preset NAME] [--show]

It takes the gold items of up to 15 words that have the status `parsed`. A change fits one if its
MRS can be edited so. Two MRSs are the same if they have the same predicates and the same arguments,
and the second shows the change. Unfilled roles and other properties are not compared, and a modal
such as "could" counts as the past of "can".
"""

import argparse
from pathlib import Path

import headway
from headway.rewriting.changes import Changes, Goal
from headway.treebank.profiles import Profile, read_gold

MOST_WORDS, ALTERNATIVES = 15, 20
CHANGES = {
    **{tense: {"tense": tense} for tense in ("past", "present", "future")},
    **{"negate": {"negated": True}, "affirm": {"negated": False}},
    **{mood: {"mood": mood} for mood in ("statement", "question", "command")},
    **{voice: {"voice": voice} for voice in ("active", "passive")},
}


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("profiles", nargs="+", type=Path)
    arguments.add_argument("-m", "--model", required=True)
    arguments.add_argument("--every", type=int, default=1)
    arguments.add_argument("--preset")
    arguments.add_argument("--show", action="store_true", help="print the misses")
    args = arguments.parse_args()
    parser = headway.load(args.model)
    texts = [gold.text for path in args.profiles for gold in read_gold(Profile(path))]
    short = [text for text in texts if len(text.split()) <= MOST_WORDS][:: args.every]
    results = [
        result for result in parser.pipe(short, preset=args.preset) if result.status == "parsed"
    ]
    print(f"| Change | Fits | Generated % | Right % | In the best {ALTERNATIVES} analyses % |")
    print("|---|---|---|---|---|")
    for name, asked in CHANGES.items():
        changes, fits, generated, right, near = Changes(**asked), 0, 0, 0, 0
        for result in results:
            try:
                goal = Goal(changes, parser.editor, result.mrs)
            except headway.HeadwayError:
                continue
            found = parser.rewrite(result.text, preset=args.preset, **asked)
            read = parser.parse(found.text, preset=args.preset).mrs if found.text else None
            is_right = goal.is_met_by(read)
            if found.text and not is_right:
                others = parser.parse(found.text, n=ALTERNATIVES, preset=args.preset).analyses
                near += any(goal.is_met_by(analysis.mrs) for analysis in others)
            fits, generated, right = fits + 1, generated + bool(found.text), right + is_right
            if args.show and not is_right:
                print(f"{name}: {result.text} -> {found.text or found.error}")
        shares = (f"{100 * count / max(fits, 1):.0f}" for count in (generated, right, right + near))
        print(f"| {name} | {fits} | {' | '.join(shares)} |")


if __name__ == "__main__":
    main()
