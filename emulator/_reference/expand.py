"""expand: from m to e bits, so that FRC loses no level."""

from emulator._base.arrays import Array
from emulator._tables.expand import ExpandTables


def expand(codes: Array, tables: ExpandTables) -> Array:
    return tables.lut.take(codes)
