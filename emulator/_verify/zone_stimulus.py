"""Pictures for stages that measure zones and remember.

Noise does not suit those stages: it gives every zone the same maximum, and so a full backlight.
"""

from functools import partial

import numpy as np

from emulator._base import limits
from emulator._base.arrays import Array, code_dtype
from emulator._base.picture import Picture, Size
from emulator._stages.pipeline import Pipeline
from emulator._verify.showings import Shot

_PEAKS = (0.7, 1.0, 0.3, 0.9, 0.1, 0.5)
"""The brightest level of each night in turn. It differs so that a single zone is dimmed too."""
_USUAL_SIDE = 64


def night(size: Size, bits: int, seed: int = 0) -> Picture:
    """Return dim patches and small highlights of many levels, with black in the right quarter.

    A new seed gives other levels, and other places to the highlights.
    """
    (width, height), random = size, np.random.default_rng([seed, *size])
    y, x = np.indices((height, width), sparse=True)
    patches = random.random((7, 11, 1)) ** 3 * random.uniform(0.5, 1, (7, 11, 3))
    light = patches[y * 7 // height, x * 11 // width] * random.uniform(0.6, 1, (height, width, 3))
    light = np.where(random.random((height, width, 1)) < 0.02, light**0.1, light)
    light[:, width - width // 4 :] = 0
    return _picture(light / light.max() * _PEAKS[seed % len(_PEAKS)], bits)


def day(size: Size, bits: int) -> Picture:
    """Return white on the left, and on the right bright noise with a few black specks."""
    (width, height), random = size, np.random.default_rng(size)
    light = random.uniform(0.8, 1, (height, width, 3)) * (random.random((height, width, 1)) > 0.02)
    light[:, : (width + 1) // 2] = 1
    return _picture(light, bits)


def star(size: Size, bits: int) -> Picture:
    """Return black with one white pixel in the last corner. Its halo fades to nearly nothing."""
    light = np.zeros((size[1], size[0], 3))
    light[-1, -1] = 1
    return _picture(light, bits)


def flat(size: Size, bits: int, level: float) -> Picture:
    return _picture(np.full((size[1], size[0], 3), level), bits)


def cuts(size: Size, bits: int, held: int) -> list[Shot]:
    """Return a clip that cuts up to day and down to black, holding each for `held` frames.

    The cuts after those are quick, so that they also meet a state that is still on its way.
    """
    black, white = (partial(flat, size, bits, level) for level in (0, 1))
    nights = [partial(night, size, bits, seed) for seed in range(len(_PEAKS))]
    return [
        (nights[0], 2),
        (partial(day, size, bits), held),
        (black, held),
        (partial(star, size, bits), 2),
        *((each, 1) for each in nights),
        *((each, 1) for each in (white, black, white)),
        (nights[2], 2),
    ]


def zone_sizes(pipeline: Pipeline) -> list[Size]:
    """Return picture sizes that suit the buffers' grids, so far as those could be zones.

    For each grid, there is one that it does not divide, one that it divides, one with fewer pixels
    than zones, and one that has too few only in its width.
    """
    sizes = []
    for stage in pipeline.writers.values():
        grid = stage.buffer.grid if stage.buffer else None
        if grid and 1 < max(grid) <= limits.BACKLIGHT_SIDE:
            uneven = [max(2, _USUAL_SIDE // side) * side + (side + 1) // 2 for side in grid]
            fewer = [max(1, 2 * side // 3) for side in grid]
            for columns, rows in (uneven, grid, fewer, (fewer[0], uneven[1])):
                sizes.append((columns * stage.input.span, rows))
    return list(dict.fromkeys(sizes))


def _picture(light: Array, bits: int) -> Picture:
    top = 2**bits - 1
    return Picture(np.rint(light * top).astype(code_dtype(top)), top)
