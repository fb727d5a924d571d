"""Sides A and B in one picture. Pictures here are (rows, columns, channels)."""

import numpy as np

from emulator._base.arrays import Array, rounded
from emulator._base.names import VersusMode


def combined(a: Array, b: Array, mode: VersusMode, gain: float, maximum: int) -> Array:
    """Paired RGBW makes an odd width even. Such a column, which only one side has, is left out."""
    width = min(a.shape[1], b.shape[1])
    a, b = a[:, :width], b[:, :width]
    if mode == "difference":
        steps = rounded(gain * np.arange(maximum + 1)).clip(0, maximum).astype(a.dtype)
        return steps[np.maximum(a, b) - np.minimum(a, b)]
    return np.hstack([a, b] if mode == "side-by-side" else [a[:, : width // 2], b[:, width // 2 :]])
