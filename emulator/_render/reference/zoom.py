"""A viewport onto the magnified screen picture. Pictures here are (rows, columns, channels)."""

import numpy as np

from emulator._base.arrays import Array
from emulator._panel.apertures import OPEN
from emulator._render.request import Viewport


def magnified(picture: Array, viewport: Viewport) -> Array:
    y, x = _coordinates(viewport)
    return picture[y // viewport.zoom, x // viewport.zoom]


def through_apertures(
    colours: Array, mask: Array, viewport: Viewport, span: int, maximum: int
) -> Array:
    """`colours` is (rows, panel columns, channels, 3): the monitor codes of each subpixel.

    Where apertures share a monitor pixel, their codes add as light would at a gamma of 2.
    """
    y, x = _coordinates(viewport)
    column, across = x // (span * viewport.zoom), x % mask.shape[1]
    squares = np.zeros((viewport.height, viewport.width, 3), np.int32)
    for channel in range(colours.shape[2]):
        opening = mask[y % len(mask), across, channel, np.newaxis].astype(np.int32)
        squares += (
            (colours[y // viewport.zoom, column, channel] * opening + OPEN // 2) // OPEN
        ) ** 2
    return np.minimum(np.sqrt(squares, dtype=np.float64) + 0.5, maximum).astype(colours.dtype)


def _coordinates(viewport: Viewport) -> tuple[Array, Array]:
    y, x = np.indices((viewport.height, viewport.width), sparse=True)
    return y + viewport.top, x + viewport.left
