"""Where on the panel a block of pixels lies."""

from dataclasses import dataclass

import numpy as np

from emulator._base.arrays import Array


@dataclass(frozen=True, eq=False)
class Coords:
    """Indices that broadcast to (channels, rows, columns)."""

    channel: Array
    y: Array
    x: Array

    @classmethod
    def of(cls, block: Array, top: int = 0, left: int = 0) -> "Coords":
        channel, y, x = np.ix_(*map(np.arange, block.shape))
        return cls(channel, y + top, x + left)


def per_channel(values: Array | tuple[int, ...]) -> Array:
    """One value for each channel, shaped to broadcast over a picture."""
    return np.reshape(values, (-1, 1, 1))


def look_up(tables: Array | list[Array], indices: Array) -> Array:
    """Each channel through its own table."""
    return np.stack([table.take(each) for table, each in zip(tables, indices, strict=True)])


def pairs(block: Array) -> tuple[Array, Array]:
    """The even and the odd columns. A last odd one pairs with itself."""
    if block.shape[-1] % 2:
        block = np.concatenate([block, block[..., -1:]], axis=-1)
    return block[..., 0::2], block[..., 1::2]
