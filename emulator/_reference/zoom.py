"""zoom: a viewport onto the magnified screen picture. Pictures here are channel last."""

import numpy as np

from emulator._base.arrays import Array
from emulator._output.request import Stripes, Viewport


def magnified(picture: Array, viewport: Viewport) -> Array:
    y, x = _coordinates(viewport)
    return picture[y // viewport.zoom, x // viewport.zoom]


def striped(colours: Array, stripes: Stripes, viewport: Viewport) -> Array:
    """`colours` is (rows, panel columns, channels, 3): the monitor codes of each subpixel."""
    y, x = _coordinates(viewport)
    row, down = np.divmod(y, stripes.height)
    column, across = np.divmod(x, stripes.width)
    stripe, within = np.divmod(across, stripes.pitch)
    lit = (stripe < len(stripes.order)) & (within < stripes.lit_width) & (down < stripes.lit_height)
    channel = np.take(stripes.order, stripe, mode="clip")
    return colours[row, column, channel] * lit[..., np.newaxis]


def _coordinates(viewport: Viewport) -> tuple[Array, Array]:
    y, x = np.indices((viewport.height, viewport.width), sparse=True)
    return y + viewport.top, x + viewport.left
