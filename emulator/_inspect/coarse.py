"""Dithers of few levels that are spread over a wider word, such as 0, 85, 170 and 255.

Their steps are as large as a picture's own edges, so they cannot be known by being small.
"""

import numpy as np

from emulator._base.arrays import Array
from emulator._inspect.texture import Texture, find_texture

_MOST_LEVELS = 8
_STRAY_SHARE = 0.002
"""Values that are rarer than this, as those of a pointer's soft edge are, make no level."""
_LEAST_DOTS = 0.08
"""Lone pixels for each edge between rows. White noise has 0.125 and thin text about 0.04."""


def few_levels(values: Array) -> Array | None:
    """The levels of one channel's samples, lowest first, or None if they are many."""
    counts = np.bincount(values.ravel())
    levels = np.flatnonzero(counts > _STRAY_SHARE * values.size)
    is_nearly_all = counts[levels].sum() > (1 - 5 * _STRAY_SHARE) * values.size
    return levels if len(levels) <= _MOST_LEVELS and is_nearly_all else None


def level_numbers(picture: Array, mask: Array) -> Array | None:
    """The (rows, columns, channels) picture with each channel's levels numbered from 0.

    None if every channel has many levels. One that has many, beside others with few, is left out.
    """
    numbers = np.zeros(picture.shape, np.int32)
    for channel in range(picture.shape[2]):
        plane = picture[..., channel]
        if (levels := few_levels(plane[mask[..., channel]])) is not None:
            numbers[..., channel] = np.searchsorted((levels[1:] + levels[:-1]) / 2, plane)
    return numbers if numbers.any() else None


def coarse_texture(numbers: Array, mask: Array, is_full_swing: bool) -> Texture | None:
    """The dither in a picture of level numbers. Text, lines and test patterns are none.

    `is_full_swing` says that one step goes most of the way from black to white.
    """
    texture = find_texture(numbers, mask, 1)
    if texture is None or min(numbers.shape[:2]) < 3:
        return None
    middle, valid = numbers[1:-1, 1:-1], mask[1:-1, 1:-1]
    sides = [numbers[:-2, 1:-1], numbers[2:, 1:-1], numbers[1:-1, :-2], numbers[1:-1, 2:]]
    up, down, left, right = ((np.abs(middle - side) == 1) & valid for side in sides)
    edges = min(np.count_nonzero(up), np.count_nonzero(left))
    dots = np.count_nonzero(up & down & left & right)
    is_checkerboard, is_grid_of_dots = dots > 0.95 * edges, edges < 0.02 * up.size
    if is_full_swing and (is_checkerboard or is_grid_of_dots):
        return None
    return texture if dots > _LEAST_DOTS * edges else None
