"""gamma: one look-up table per channel, from n to m bits."""

from emulator._base.arrays import Array
from emulator._base.coords import look_up
from emulator._tables.gamma import GammaTables


def gamma(codes: Array, tables: GammaTables) -> Array:
    return look_up(tables.lut, codes)
