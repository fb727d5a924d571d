"""Helpers for blocks of pixels that are laid out as (channels, rows, columns)."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from emulator._base.arrays import Array


@dataclass(frozen=True, eq=False)
class Coords:
    """The position on the panel of each value in a block.

    The three arrays of indices broadcast to (channels, rows, columns).
    """

    channel: Array
    y: Array
    x: Array

    @classmethod
    def of(cls, block: Array, top: int = 0, left: int = 0) -> "Coords":
        """Return the positions in `block`, which starts at row `top` and column `left`."""
        channel, y, x = np.ix_(*map(np.arange, block.shape))
        return cls(channel, y + top, x + left)


def per_channel(values: Array | tuple[int, ...]) -> Array:
    """Reshape one value for each channel to (channels, 1, 1), to broadcast over a block."""
    return np.reshape(values, (-1, 1, 1))


def look_up(tables: Array | list[Array], indices: Array) -> Array:
    """Look up each channel of `indices`, which is (channels, ...), in that channel's own table."""
    return np.stack([table.take(each) for table, each in zip(tables, indices, strict=True)])


def pairs(block: Array) -> tuple[Array, Array]:
    """Split a block into its even and its odd columns.

    If the width is odd, the last column is paired with itself.
    """
    if block.shape[-1] % 2:
        block = np.concatenate([block, block[..., -1:]], axis=-1)
    return block[..., 0::2], block[..., 1::2]


def four_neighbours(block: Array, edges: Literal["constant", "edge", "wrap"]) -> list[Array]:
    """Return the block as seen one pixel to the left, to the right, above and below.

    Beyond its edges lie zeros, copies of the edge, or the block again, as in `numpy.pad`.
    """
    padded = np.pad(block, ((0, 0), (1, 1), (1, 1)), edges)
    return [padded[:, 1:-1, :-2], padded[:, 1:-1, 2:], padded[:, :-2, 1:-1], padded[:, 2:, 1:-1]]
