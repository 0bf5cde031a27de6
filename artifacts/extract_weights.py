"""Copies the weights out of a trained model, leaving its grammar behind.

    python artifacts/extract_weights.py MODEL FOLDER

The parser's go to `weights.hw` there, the generator's to `generation.hw`, those of the preset
`best` to `large.hw`, and the common productions to `common.hw`. A file is left as it is if its
weights have not changed.
"""

import sys
from pathlib import Path

from headway.store.file import Store

model, folder = Store.open(sys.argv[1]), Path(sys.argv[2])
parsing = model.weights()
names = (name for name in ("generation", "large", "common") if f"weights/{name}" in parsing)
apart = {name: {f"weights/{name}": parsing.pop(f"weights/{name}")} for name in list(names)}
for name, sections in (apart | {"weights": parsing}).items():
    path = folder / f"{name}.hw"
    if not path.is_file() or Store.open(path).sections != sections:
        facts = {"kind": "weights", "grammar": model.facts["grammar"]}
        Store(facts, sections).save(path, compress=True)
