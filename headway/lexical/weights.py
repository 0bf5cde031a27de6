"""Rounds trained weights to the bytes that `weights.h` reads."""

import numpy as np

ROW_PADDING = 8192  # As in `weights.h`.

# The largest weights are few, and clipping them leaves finer steps for the rest.
_CLIPPED_SHARE = 1e-5


def quantize(floats: bytes, levels: int = 127) -> tuple[int, bytes]:
    """Return the bits of the scale, and a signed byte for each weight."""
    values = np.frombuffer(floats, dtype=np.float32)
    sizes = np.abs(values[values != 0])
    scale = np.float32(np.quantile(sizes, 1 - _CLIPPED_SHARE) / levels if sizes.size else 1)
    rounded = np.clip(np.rint(values / scale), -127, 127).astype(np.int8)
    return int(scale.view(np.uint32)), rounded.tobytes()
