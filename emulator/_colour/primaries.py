"""Converting chromaticities and primaries to XYZ."""

import numpy as np

from emulator._base.arrays import Array
from emulator._base.fields import Primaries, Xy


def xyz_of(xy: Xy) -> Array:
    """Return the XYZ of a chromaticity at Y = 1."""
    x, y = xy
    return np.array([x / y, 1, (1 - x - y) / y])


def primary_xyz(primaries: Primaries, white: Xy) -> Array:
    """Return a row of XYZ for each of R, G and B, scaled to add up to the white at Y = 1."""
    unscaled = np.array([xyz_of(primary) for primary in primaries])
    return unscaled * np.linalg.solve(unscaled.T, xyz_of(white))[:, np.newaxis]
