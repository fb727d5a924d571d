"""matrix: 3 × 4 in fixed point, on the m-bit codes."""

import numpy as np

from emulator._base.arrays import Array
from emulator._base.coords import per_channel
from emulator._tables.matrix import MatrixTables


def matrix(codes: Array, tables: MatrixTables) -> Array:
    red, green, blue = codes.astype(np.int64)
    half = 2**tables.fraction_bits // 2
    total = (
        per_channel(tables.from_red) * red
        + per_channel(tables.from_green) * green
        + per_channel(tables.from_blue) * blue
        + (per_channel(tables.offset) + half)
    )
    return np.clip(total >> tables.fraction_bits, 0, 2**tables.bits - 1)
