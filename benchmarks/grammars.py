"""Checks Headway against ACE and the gold profiles, on other real grammars than the ERG.

    python benchmarks/grammars.py readings GRAMMARS [NAME...]   numbers of readings, against ACE's
    python benchmarks/grammars.py replay   GRAMMARS [NAME...]   how many gold trees are rebuilt
    python benchmarks/grammars.py train    GRAMMARS [NAME...]   exact match, untrained and trained
    python benchmarks/grammars.py teach    GRAMMARS [NAME...]   the same, trained and taught

GRAMMARS has a folder for each, with `grammar/`, `gold/` and `ace-readings.tsv`. For `train`, every
tenth gold item is held out. For `teach`, the last two profiles are, and the one before them is for
tuning. Only those items whose tree the grammar can rebuild are scored.
"""

import argparse
import time
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import headway
from headway.models.model import Model
from headway.support.progress import Progress
from headway.training.checkpoints import Checkpoints
from headway.training.samples import Sample
from headway.training.stages import Training
from headway.treebank.profiles import Gold, read_gold
from headway.treebank.replay import replay
from headway.treebank.tokenized import from_yy
from headway.treebank.udf import read_udf

CONFIGS = {
    "jacy": "ace/config.tdl",
    "srg": "ace/config.tdl",
    "zhong": "cmn/zhs/ace/config.tdl",
    "porgram": "ace/my-config.tdl",
}
HELD_OUT = 10
# For a few thousand short trees.
RECIPE = """
teacher = { encoder = "FacebookAI/xlm-roberta-base", layers = 8, batch = 400, epochs = 6 }
student = { batch = 500, epochs = 8 }
"""


def compile_model(folder: Path, scratch: Path) -> Path:
    headway.compile(folder / "grammar" / CONFIGS[folder.name], scratch / f"{folder.name}.hw")
    return scratch / f"{folder.name}.hw"


def reading_differences(folder: Path, model: Path) -> Iterator[tuple[str, int, int]]:
    """Yield each input that has another number of readings than in ACE, with ours and ACE's.

    That ACE split only at spaces, and ran no rule of the preprocessor. So neither does this.
    """
    parser = headway.load(model)
    for line in (folder / "ace-readings.tsv").read_text(encoding="utf-8").splitlines()[1:]:
        wanted, text = line.split("\t")
        sentence = from_yy(text) if text.startswith("(1,") else split_at_spaces(text)
        found = len(parser.parse(sentence, n=0, strategy="chart", strict=True).analyses)
        if found != int(wanted):
            yield sentence.text, found, int(wanted)


def split_at_spaces(text: str) -> headway.Sentence:
    tokens, start = [], 0
    for word in text.split(" "):
        tokens += [headway.Token(word, start, start + len(word))] if word.strip() else []
        start += len(word) + 1
    return headway.Sentence(text, tuple(tokens))


def golds(folder: Path) -> list[Gold]:
    return [gold for profile in sorted((folder / "gold").iterdir()) for gold in read_gold(profile)]


def replayable(model: Model, items: list[Gold]) -> list[Gold]:
    return [gold for gold in items if replay(model, gold).status == "parsed"]


def score(model: Model, items: list[Gold], preset: str | None = None) -> str:
    def shape(udf: str) -> list[tuple[str, int]]:
        return [(node.name, node.daughters) for node in read_udf(udf)[1]]

    start = time.process_time()
    results = list(headway.Parser(model).pipe((gold.sentence() for gold in items), preset=preset))
    milliseconds = 1000 * (time.process_time() - start) / len(items)
    pairs = zip(items, results, strict=True)
    exact = sum(bool(r.analyses) and shape(r.analyses[0].udf) == shape(g.udf) for g, r in pairs)
    parsed = sum(result.status == "parsed" for result in results)
    shares = f"{100 * exact / len(items):.1f}% exact, {100 * parsed / len(items):.1f}% parsed"
    return f"{shares}, {milliseconds:.1f} ms a sentence"


def train(folder: Path, path: Path) -> None:
    model, items = Model.open(path), golds(folder)
    held_out = replayable(model, items[::HELD_OUT])
    rest = [Sample.of(gold).encode() for n, gold in enumerate(items) if n % HELD_OUT]
    checkpoints = Checkpoints.beside(path, [], Progress(True))
    trained = Training(model.store, lambda: rest, list, checkpoints, jobs=1).run()
    print(f"{folder.name}, on {len(held_out)} held-out items")
    print(f"  before: {score(Model(model.store), held_out)}")
    print(f"  after:  {score(Model(trained), held_out)}", flush=True)


def teach(folder: Path, path: Path) -> None:
    """The raw text is that of the training profiles, most of whose trees cannot be rebuilt."""
    *profiles, dev, first, second = sorted((folder / "gold").iterdir())
    held_out = replayable(Model.open(path), [*read_gold(first), *read_gold(second)])
    text, config = path.with_suffix(".txt"), path.with_suffix(".toml")
    lines = (gold.text + "\n" for profile in profiles for gold in read_gold(profile))
    text.write_text("".join(lines), encoding="utf-8")
    config.write_text(RECIPE, encoding="utf-8")
    trained, taught = path.with_suffix(".trained"), path.with_suffix(".taught")
    headway.train(path, profiles, trained, dev=[dev], network=True, progress=True)
    headway.teach(path, profiles, taught, dev=[dev], texts=[text], config=config, progress=True)
    print(f"{folder.name}, on {len(held_out)} held-out items")
    print(f"  train --network:      {score(Model.open(trained), held_out)}")
    print(f"  teach:                {score(Model.open(taught), held_out)}")
    print(f"  teach, --preset best: {score(Model.open(taught), held_out, 'best')}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("what", choices=["readings", "replay", "train", "teach"])
    parser.add_argument("grammars", type=Path)
    parser.add_argument("names", nargs="*", default=list(CONFIGS))
    args = parser.parse_args()
    with TemporaryDirectory() as scratch:
        for folder in (args.grammars / name for name in args.names):
            model = compile_model(folder, Path(scratch))
            if args.what == "readings":
                found = list(reading_differences(folder, model))
                print(f"{folder.name}: {len(found)} inputs differ", *found, sep="\n  ", flush=True)
            elif args.what == "replay":
                items = golds(folder)
                rebuilt = replayable(Model.open(model), items)
                print(f"{folder.name}: {len(rebuilt):,} of {len(items):,}", flush=True)
            else:
                (train if args.what == "train" else teach)(folder, model)


if __name__ == "__main__":
    main()
