"""input: a source of any depth becomes n-bit RGB."""

import numpy as np

from emulator._base.arrays import Array, rounded_ratio, with_channels


def input_stage(pixels: Array, maximum: int, bits: int) -> Array:
    """(rows, columns, 1 to 4) samples from 0 to `maximum`, as (3, rows, columns) codes."""
    samples = np.moveaxis(pixels, -1, 0).astype(np.int64, order="C")
    if len(samples) in (2, 4):
        samples = rounded_ratio(samples[:-1] * samples[-1], maximum)  # Over black.
    if maximum != 2**bits - 1:
        samples = rounded_ratio(samples * (2**bits - 1), maximum)
    return with_channels(samples, 3)
