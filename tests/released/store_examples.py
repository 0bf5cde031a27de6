"""Stores examples of all that the installed Headway writes, for later releases to open.

    python tests/released/store_examples.py tests/released/format-N

Run it once for each new format version, and never again for that version. It uses only the
commands and the public names, so it runs under any release. It needs the extra `best`.
"""

import gzip
import inspect
import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

sys.path.insert(0, str(Path(__file__).parents[1]))

from support import QUICK_RECIPE, preferred, sentences, small_grammar, tiny_encoder, write_profile

import headway

HEADWAY = [sys.executable, "-P", "-m", "headway"]
COMMANDS = ["parse", "compile", "train", "replay", "evaluate", "acquire", "fetch", "explain"]
COMMANDS += ["generate", "serve"] * hasattr(headway, "Generation")
COMMANDS += ["teach"] * hasattr(headway, "teach")
STRATEGIES = ["guided", "greedy", "chart", "det", "back+du", "cuteforce-cfg", "beam", "forest"]
# Each has its result from one section of the model.
TEXTS = [
    "Kim saw the dog with a telescope in the park",  # The weights.
    "the dogs barks",  # A repair.
    "the_OLD_DOG saw a tele scope",  # Token mapping.
    "um Kim um slept",
    "It saw Zoë",  # A generic entry, and the filter that takes one away.
    "Kim saw Zorps",  # A lemma.
    "<b>Kim</b> saw Annn",  # The preprocessor.
    "Kim walked the dog",  # Idioms.
    "Kim walked the cat",
    "Kim relied in New York",  # Chart dependencies.
    "Kim relied",
    "the children rewatch the cities",  # Morphology.
]


def every_section_grammar(folder):
    files = sorted((Path(__file__).parent / "every-section").iterdir())
    config = small_grammar(folder)
    for path in files:
        with (folder / path.name).open("a", encoding="utf-8") as file:
            file.write(path.read_text(encoding="utf-8"))
    lexicon = folder / "lexicon.tdl"
    lexicon.write_text(lexicon.read_text().replace("[ ORTH", "[ GUESSED -, ORTH"))
    return config


def run(*arguments, **settings):
    command = [*HEADWAY, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, **{"check": True} | settings)


def analyses(model):
    """Return a record for each text under each strategy."""
    parser = headway.load(model)
    records = []
    for strategy in STRATEGIES:
        for result in parser.pipe(TEXTS, n=2, strategy=strategy, labels=True):
            trees = [analysis.tree for analysis in result.analyses]
            records.append({"strategy": strategy, **result.to_dict(), "trees": trees})
    return json.loads(json.dumps(records))


def best_analyses(model):
    """Scores are left out, since PyTorch rounds them differently on each kind of processor."""
    found = headway.load(model).pipe([*TEXTS[1:], "dog the the saw"], preset="best")
    return [[result.status, result.analyses[0].simplemrs] for result in found]


def _teach(model, gold, folder, scratch):
    """The encoder is named by a relative path, which is all that the model records."""
    tiny_encoder(folder / "encoder")
    (scratch / "quick.toml").write_text(QUICK_RECIPE)
    more = ["--dev", gold, "--encoder", "encoder", "--config", scratch / "quick.toml"]
    run("teach", "-m", model, gold, *more, "-o", scratch / "taught.hw", cwd=folder)
    run("train", "-m", scratch / "taught.hw", gold, "--strategy", "all", "-o", model)
    os.environ["HEADWAY_ENCODER"] = str(folder / "encoder")
    lines = (json.dumps(record) + "\n" for record in best_analyses(model))
    (folder / "best.jsonl").write_text("".join(lines))


def _parameters(function):
    """Return each parameter as its name, its kind and its default."""
    found = inspect.signature(function).parameters.values()
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in found
        if not p.name.startswith("_")
    ]


def _members(value):
    if not inspect.isclass(value):
        return {"()": _parameters(value)}
    own = {
        name: member
        for name, member in inspect.getmembers(value)
        if not name.startswith("_") and not hasattr(Exception, name)
    }
    found = {name: _parameters(m) if inspect.isfunction(m) else [] for name, m in own.items()}
    if hasattr(value, "__dataclass_fields__"):
        found["()"] = _parameters(value)
    return found | {f"is a {base.__name__}": [] for base in value.__mro__[1:]}


def _help(*command):
    """Return the flags of a command, and the values that it lists for them."""
    text = subprocess.run([*command, "--help"], capture_output=True, text=True, check=True).stdout
    usage = text.partition("\n\n")[0]
    flags = re.findall(r"(?:^  |\[|, )(--?\w[\w-]*)", text, re.MULTILINE)
    listed = re.findall(r"(?:(-[\w-]+) \[?)?\{([^}]*)\}", usage)
    return sorted(
        {*flags, *(f"{f} {v}".strip() for f, values in listed for v in values.split(","))}
    )


def surface():
    """Return the public names with their signatures, and the commands with their flags."""
    ace = [sys.executable, "-P", "-c", "from headway.cli.ace import main; main()"]
    return {
        "names": {name: _members(getattr(headway, name)) for name in headway.__all__},
        "commands": {name: _help(*HEADWAY, name) for name in COMMANDS} | {"ace": _help(*ace)},
    }


def write_reports(model, profile, grammar, folder):
    (folder / "texts.txt").write_text("".join(f"{text}\n" for text in TEXTS), encoding="utf-8")
    run("parse", "-m", model, folder / "texts.txt", "--report", folder / "parse-report.json")
    run("evaluate", "-m", model, profile, "--report", folder / "evaluate-report.json")
    scratch = folder / "scratch.hw"
    run("compile", grammar, "-o", scratch, "--report", folder / "compile-report.json")
    scratch.unlink()


def _interrupted_batch(model, folder):
    """A limit on the size of files stops the batch part of the way through."""

    def limit():
        import resource

        resource.setrlimit(resource.RLIMIT_FSIZE, (12_000, 12_000))

    arguments = ["--input", "stage", folder / "tokens.jsonl", "-o", folder / "batch.jsonl"]
    run("parse", "-m", model, *arguments, preexec_fn=limit, check=False)


def main(folder):
    folder.mkdir()
    with TemporaryDirectory() as name:
        scratch = Path(name)
        grammar, model = every_section_grammar(scratch / "grammar"), scratch / "model.hw"
        run("compile", grammar, "-o", scratch / "plain.hw")
        parsed = headway.load(scratch / "plain.hw").pipe(sentences(200), n=0)
        best = ((result.text, preferred(result)) for result in parsed)
        gold = write_profile(scratch / "gold", [(text, a.udf, a.simplemrs) for text, a in best])
        if "teach" in COMMANDS:
            _teach(Path(shutil.copy(scratch / "plain.hw", model)), gold, folder, scratch)
        else:
            more = ["--dev", gold, "--network", "--strategy", "all"]
            run("train", "-m", scratch / "plain.hw", gold, *more, "-o", model)

        with model.open("rb") as source, gzip.GzipFile(folder / "model.hw.gz", "wb", mtime=0) as gz:
            shutil.copyfileobj(source, gz)
        write_reports(model, gold, grammar, folder)
        for stage in ("tokens", "supertags"):
            texts, output = folder / "texts.txt", folder / f"{stage}.jsonl"
            run("parse", "-m", model, texts, "--stop-after", stage, "-o", output)
        _interrupted_batch(model, folder)
        lines = (json.dumps(record, ensure_ascii=False) + "\n" for record in analyses(model))
        (folder / "analyses.jsonl").write_text("".join(lines), encoding="utf-8")
        if "generate" in COMMANDS:
            run("parse", "-m", model, folder / "texts.txt", "-o", folder / "meanings.jsonl")
            run(
                "generate", "-m", model, folder / "meanings.jsonl", "-o", folder / "generated.jsonl"
            )
    (folder / "surface.json").write_text(json.dumps(surface(), sort_keys=True) + "\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
