"""Copies the weights out of a trained model, leaving its grammar behind.

    python artifacts/extract_weights.py MODEL FOLDER

The parser's go to `weights.hw` there, and the generator's to `generation.hw`. A file is left as it
is if its weights have not changed.
"""

import sys
from pathlib import Path

from headway.store.file import Store

model, folder = Store.open(sys.argv[1]), Path(sys.argv[2])
parsing = model.weights()
generation = {"weights/generation": parsing.pop("weights/generation")}
for path, sections in ((folder / "weights.hw", parsing), (folder / "generation.hw", generation)):
    if not path.is_file() or Store.open(path).sections != sections:
        facts = {"kind": "weights", "grammar": model.facts["grammar"]}
        Store(facts, sections).save(path, compress=True)
