"""rgbw: two RGB pixels become one RGBW pixel."""

import numpy as np

from emulator._base.arrays import Array
from emulator._base.coords import look_up
from emulator._tables.rgbw import SEGMENT, RgbwTables


def rgbw(codes: Array, tables: RgbwTables) -> Array:
    if codes.shape[2] % 2:
        codes = np.concatenate([codes, codes[:, :, -1:]], axis=2)  # It pairs with itself.
    values = codes if tables.to_linear is None else look_up(tables.to_linear, codes)
    first, second = values[:, :, 0::2].astype(np.int64), values[:, :, 1::2].astype(np.int64)

    mean = (first + second) >> 1
    white = mean.min(axis=0)
    if tables.method == "luminance-ratio":
        # W takes the second pixel's share of the light, which leaves the first's to the triad.
        total = _luminance(first) + _luminance(second)
        white = _luminance(second) * white // np.maximum(total, 1)
    white = np.minimum(white, tables.white_limit)

    result = np.concatenate([mean - white, [white]])
    return result if tables.to_code is None else look_up(tables.to_code, _segmented(result))


def _luminance(pixel: Array) -> Array:
    red, green, blue = pixel
    return 3 * red + 6 * green + blue


def _segmented(light: Array) -> Array:
    """The index into `to_code`, which is finest in the dark."""
    coarse = np.where(light < 16 * SEGMENT, SEGMENT + (light >> 4), 2 * SEGMENT + (light >> 8))
    return np.where(light < SEGMENT, light, coarse)
