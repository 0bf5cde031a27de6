"""Copies the weights out of a trained model, leaving its grammar behind.

python artifacts/extract_weights.py MODEL WEIGHTS
"""

import sys

from headway.store.file import Store

model = Store.open(sys.argv[1])
Store({"kind": "weights", "grammar": model.facts["grammar"]}, model.weights()).save(
    sys.argv[2], compress=True
)
