"""Copies the weights out of a trained model, leaving its grammar behind.

python artifacts/extract_weights.py MODEL WEIGHTS
"""

import sys

from headway.store.file import Store

model = Store.open(sys.argv[1])
weights = {name: model.sections[name] for name in model.sections.keys() - model.without_weights()}
Store({"kind": "weights", "grammar": model.facts["grammar"]}, weights).save(
    sys.argv[2], compress=True
)
