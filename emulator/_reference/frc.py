"""frc: from e to p bits, by raising some pixels one step in some frames."""

import numpy as np

from emulator._base.arrays import Array, with_channels
from emulator._base.coords import Coords
from emulator._tables.frc import FrcTables


def frc(codes: Array, tables: FrcTables, place: Coords, frame: int) -> Array:
    pattern = tables.raised[frame % tables.frames]
    residues, channels, rows, columns = pattern.shape
    channel = with_channels(np.arange(channels), 4)[place.channel]
    base, residue = codes >> tables.dropped_bits, codes & (residues - 1)
    raised = pattern[residue, channel, place.y % rows, place.x % columns]
    return np.minimum(base + raised, 2**tables.bits - 1)
