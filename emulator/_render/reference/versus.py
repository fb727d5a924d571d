"""Two screen pictures as one. Pictures here are channel last."""

import numpy as np

from emulator._base.arrays import Array, rounded
from emulator._base.names import VersusMode


def combined(a: Array, b: Array, mode: VersusMode, gain: float, maximum: int) -> Array:
    """A column that only one has, as paired RGBW of an odd width does, is left out."""
    width = min(a.shape[1], b.shape[1])
    a, b = a[:, :width], b[:, :width]
    if mode == "difference":
        steps = rounded(gain * np.arange(maximum + 1)).clip(0, maximum).astype(a.dtype)
        return steps[np.maximum(a, b) - np.minimum(a, b)]
    return np.hstack([a, b] if mode == "side-by-side" else [a[:, : width // 2], b[:, width // 2 :]])
