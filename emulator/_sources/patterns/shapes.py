"""Shapes and words by which to judge motion: thin ones show copies, and broad ones show halos."""

import numpy as np

from emulator._base.arrays import Array
from emulator._base.picture import Size
from emulator._sources.patterns.lettering import lettering

_TILE_WIDTH, _TILE_HEIGHT = 310, 240


def draw_shapes(size: Size) -> Array:
    """Draw (rows, columns) booleans. One tile is in the middle, and others repeat around it."""
    width, height = size
    y = (np.arange(height) - (height - _TILE_HEIGHT) // 2) % _TILE_HEIGHT
    x = np.arange(width) - (width - _TILE_WIDTH) // 2
    # Only whole tiles stand beside the middle one, so no shape is cut where the picture wraps.
    beside = max(0, (width - _TILE_WIDTH) // 2 // _TILE_WIDTH)
    is_inside = np.abs(x // _TILE_WIDTH) <= beside
    return np.asarray(_tile()[np.ix_(y, x % _TILE_WIDTH)] & is_inside)


def _tile() -> Array:
    y, x = np.indices((_TILE_HEIGHT, _TILE_WIDTH))
    ring, disc = ((x - centre) ** 2 + (y - 56) ** 2 for centre in (70, 240))
    ink = ((ring >= 41**2) & (ring < 43**2)) | (disc < 43**2)
    ink |= (x // 2 == 77) & (abs(y - 56) < 43)
    for word, scale, top in (("MOTION", 7, 112), ("CAN YOU READ IT", 3, 196)):
        letters = lettering(word).repeat(scale, axis=0).repeat(scale, axis=1)
        rows, columns = np.nonzero(letters)
        ink[top + rows - rows.min(), columns + (_TILE_WIDTH - columns.max()) // 2] = True
    return np.asarray(ink)
