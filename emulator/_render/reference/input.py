"""The input stage, which turns a source of any depth and layout into RGB codes."""

import numpy as np

from emulator._base.arrays import Array, rounded_ratio, with_channels


def input_stage(pixels: Array, maximum: int, bits: int) -> Array:
    """Convert (rows, columns, 1 to 4) samples to (3, rows, columns) codes of `bits` bits.

    The samples run from 0 to `maximum`. Grey becomes RGB, and alpha is composited over black.
    """
    samples = np.moveaxis(pixels, -1, 0).astype(np.int64, order="C")
    if len(samples) in (2, 4):
        samples = rounded_ratio(samples[:-1] * samples[-1], maximum)
    if maximum != 2**bits - 1:
        samples = rounded_ratio(samples * (2**bits - 1), maximum)
    return with_channels(samples, 3)
