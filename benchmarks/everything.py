"""Measures every table of docs/benchmarks.md again. It takes several hours.

    python benchmarks/everything.py SHARED FOLDER [--only SECTION...] [--spacy MODEL]

What each command prints is kept in FOLDER, under the name of its section, with the models that
were made on the way. Run again, it goes on from the first command that did not finish. So use a new
folder for new code or weights, and a machine that is otherwise idle. It needs the extras `test` and
`best`, and the package `smatch`.
"""

import argparse
import os
import re
import subprocess
import sys
import sysconfig
from pathlib import Path

# Commands for the shell, by the sections of the page. They run in FOLDER. B is this folder.
ERG = "-m erg.hw"
TEST = "$S/redwoods/test"
SETUP = [
    "headway compile $S/erg/ace/config.tdl -o erg.hw --report compile.json",
    f"python $S/tools/score.py inputs {TEST}/wsj21 > news.txt",
]
SECTIONS = {
    "Accuracy with the ERG": [
        f"python $B/{command} --preset {preset}"
        for preset in ("balanced", "best")
        for command in (
            f"measure.py accuracy $S {ERG}",
            *(f"comparable.py {own} $S erg.hw" for own in ("smatch", "unseen", "other")),
        )
    ],
    "Unfiltered text": [
        f"python $B/measure.py web $S {ERG}",
        f"python $B/measure.py web $S {ERG} --preset best",
        "python $B/measure.py web $S",
        f"python $B/damage.py erg.hw {TEST}/wsj21",
    ],
    "Confidence": [f"python $B/measure.py confidence $S {ERG} --profiles wsj21 ws213 cb csli"],
    "Propositions": [
        "python $S/tools/score_propositions.py inputs $S/carb/dev.tsv.gz > carb.txt",
        *(
            f"headway extract {model} --one-per-line -f jsonl carb.txt > found.jsonl && "
            "python $S/tools/score_propositions.py score $S/carb/dev.tsv.gz found.jsonl && "
            f"head -800 news.txt > some.txt && python $B/extraction.py some.txt {model}"
            for model in (ERG, "")
        ),
    ],
    "Generation": [
        f"python $B/measure.py generation $S {ERG} --profiles wsj21 ws213 mrs {preset}"
        for preset in ("", "--preset best")
    ],
    "Rewriting": [
        f"python $B/rewriting.py $S/redwoods/dev/* {ERG} --every 9 --preset {preset}"
        for preset in ("balanced", "best")
    ],
    "Treebanking": ["python $B/treebanking.py erg.hw $S/redwoods/dev/*"],
    "Presets": [
        f"python $B/measure.py speed $S {ERG} {own} && "
        f"python $B/measure.py accuracy $S {ERG} --profiles wsj21 {own}"
        for own in ("--preset fast", "--preset balanced", "--preset accurate", "--strategy greedy")
    ],
    "Whole sets": ["python $B/releases.py $S bc2c083 wsj21 ewt text --stages --work old $SPACY"],
    "Time and length": [f"python $B/measure.py lengths $S {ERG}"],
    "Resources": [
        *(
            f"python $B/measure.py {own} $S {ERG}"
            for own in ("load", "threads", "memory", "stored")
        ),
        f"python $B/serving.py news.txt {ERG}",
    ],
    "Where accuracy is lost": ["python $B/stages.py erg.hw $S/redwoods/dev/wsj20 --every 5"],
    "Each stage against gold": [
        f"python $B/oracles.py {check} erg.hw $S/redwoods/dev/* "
        "--skip $S/redwoods/not-replayable.tsv"
        for check in ("replay", "tokens", "lattice", "cfg")
    ],
    "Other grammars": [
        *(f"python $B/grammars.py {own} $S/grammars" for own in ("readings", "replay", "train")),
        "python $B/matrix.py $S/matrix $S/indra",
        "python $B/chains.py",
        "python $B/grammars.py teach $S/grammars jacy",
    ],
    "The built-in model": [
        f"headway evaluate {TEST}/wsj21 --source erg.hw",
        "python $B/measure.py accuracy $S --profiles wsj21 ws213 cb",
        "python $B/measure.py load $S",
    ],
    "Penn-style trees": [
        command
        for name in ("hpsg", "ccg", "ltag")
        for command in (
            f"headway acquire --formalism {name} $S/craft/train --dev $S/craft/dev "
            f"-o craft-{name}.hw",
            f"headway evaluate -m craft-{name}.hw $S/craft/dev",
        )
    ],
    "Strategies": [
        f"headway train {ERG} --strategy all $S/redwoods/train/{{wsj0[0-2],ws20[1-9]}} -o some.hw",
        "zcat $S/text/wikipedia-*.gz | head -30000 > wikipedia.txt && "
        f"headway parse {ERG} --strict wikipedia.txt -f profile -o model-labelled",
        "headway train -m some.hw $S/redwoods/train/* model-labelled "
        "--strategy cuteforce --strategy cuteforce-cfg -o all.hw",
        "python $B/compare.py $S all.hw",
    ],
    "CCG and LTAG": [
        command
        for name, strategies in (
            ("ccg", ("beam", "guided")),
            ("ltag", ("forest-syntax", "forest-independent", "forest")),
        )
        for command in (
            f"headway acquire {ERG} --formalism {name} --network $S/redwoods/train/wsj* "
            f"-o {name}.hw",
            f"python $B/measure.py accuracy $S -m {name}.hw --profiles wsj21",
            *(
                f"headway evaluate -m {name}.hw {TEST}/wsj21 --source erg.hw --strategy {strategy}"
                for strategy in strategies
            ),
        )
    ],
}
# These need ACE itself, or follow from the others.
UNMEASURED = ("Against ACE", "A large corpus")


def run(name: str, commands: list[str], folder: Path, variables: dict[str, str]) -> bool:
    """Return False at the first command that fails."""
    stem = re.sub(r"\W+", "-", name.lower())
    for number, command in enumerate(commands, 1):
        done = folder / f"{stem}-{number}.txt"
        if done.exists():
            continue
        print(f"{name}: {command}", flush=True)
        with (part := done.with_suffix(".part")).open("w", encoding="utf-8") as output:
            print(f"$ {command}", file=output, flush=True)
            settings = {"cwd": folder, "env": variables, "stdout": output, "stderr": output}
            if subprocess.run(["bash", "-c", command], check=False, **settings).returncode:
                print(f"It failed; see {part}", flush=True)
                return False
        part.rename(done)
    return True


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shared", type=Path)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", nargs="+", choices=SECTIONS, default=SECTIONS, metavar="SECTION")
    parser.add_argument("--spacy", metavar="MODEL", help="time this model of spaCy's too")
    args = parser.parse_args()
    args.folder.mkdir(parents=True, exist_ok=True)
    variables = os.environ | {
        "S": str(args.shared.resolve()),
        "B": str(Path(__file__).resolve().parent),
        "SPACY": f"--spacy {args.spacy}" if args.spacy else "",
        "PATH": sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"],
    }
    if not run("Setup", SETUP, args.folder, variables):
        return 1
    finished = [run(name, SECTIONS[name], args.folder, variables) for name in args.only]
    return 0 if all(finished) else 1


if __name__ == "__main__":
    sys.exit(main())
