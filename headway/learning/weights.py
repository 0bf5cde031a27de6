"""Rounds trained weights to the bytes that `weights.h` reads."""

import numpy as np

from headway.store import layout

# The largest weights are few, and clipping them leaves finer steps for the rest.
_CLIPPED_SHARE = 1e-5


def quantize(floats: bytes, levels: int = 127) -> layout.Weights:
    """Round each weight to a signed byte, with about `levels` steps on each side of zero."""
    values = np.frombuffer(floats, dtype=np.float32)
    sizes = np.abs(values[values != 0])
    scale = np.float32(np.quantile(sizes, 1 - _CLIPPED_SHARE) / levels if sizes.size else 1)
    rounded = np.clip(np.rint(values / scale), -127, 127).astype(np.int8)
    return layout.Weights(scale=float(scale), values=rounded.tobytes())
