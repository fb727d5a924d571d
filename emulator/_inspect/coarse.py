"""Dithers of few levels that are spread over a wider word, such as 0, 85, 170 and 255.

Their steps are as large as a picture's own edges, so they cannot be known by being small.
"""

import numpy as np

from emulator._base.arrays import Array
from emulator._inspect.texture import LEAST_DOTS, Texture, find_texture, lone_dots

_MOST_LEVELS = 8
_STRAY_SHARE = 0.002
"""Values that are rarer than this, as those of a pointer's soft edge are, make no level."""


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
    dots = lone_dots(numbers, mask, 1)
    is_checkerboard = dots > 0.95
    is_grid_of_dots = np.count_nonzero(np.diff(numbers, axis=0)) < 0.02 * numbers.size
    if dots < LEAST_DOTS or (is_full_swing and (is_checkerboard or is_grid_of_dots)):
        return None
    return find_texture(numbers, mask, 1)
