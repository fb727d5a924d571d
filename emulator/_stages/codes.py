"""The codes that pass between two stages: their format, and their layouts in memory."""

from dataclasses import dataclass

import numpy as np

from emulator._base.arrays import Array, with_channels
from emulator._base.picture import Size

GROUP = 4
"""One fragment handles this many source pixels, which lie side by side in a row."""


@dataclass(frozen=True)
class CodeFormat:
    """The depth, channels and pixel width of the codes that pass between two stages."""

    bits: int
    channels: int = 3
    span: int = 1
    """How many source columns, and so monitor columns, one pixel takes. It is 2 after pairing."""
    staggered: bool = False
    """Whether W lies left of the triad in odd rows."""
    depths: tuple[int, ...] | None = None
    """The bits of R, G and B, if they differ, as in 5-6-5. `bits` is then the largest."""

    @property
    def channel_bits(self) -> Array:
        """The bits of R, G, B and W, as an array of four."""
        return with_channels(np.array(self.depths or [self.bits]), 4)

    @property
    def maxima(self) -> Array:
        """The top code of each channel, as an array of `channels` values."""
        return (1 << self.channel_bits[: self.channels]) - 1

    @property
    def depth_text(self) -> str:
        """The depth as messages show it, such as "8" or "5-6-5"."""
        return "-".join(map(str, self.depths or [self.bits]))

    @property
    def maximum(self) -> int:
        return (1 << self.bits) - 1

    @property
    def group_pixels(self) -> int:
        """How many of these pixels one fragment handles."""
        return GROUP // self.span

    def columns(self, source_width: int) -> int:
        return -(-source_width // self.span)

    def size(self, source: Size) -> Size:
        """Return the columns and rows of these codes, for a source of this size."""
        return self.columns(source[0]), source[1]

    @property
    def textures(self) -> int:
        """How many textures of 32-bit words these codes take. See shaders/boundary.glsl."""
        return 1 if self.bits * self.channels <= 32 else 2


def vector(values: Array) -> tuple[int, ...]:
    """A value for each channel, as the constant of an ivec4."""
    return tuple(with_channels(values, 4).tolist())


def planes(codes: Array) -> Array:
    """View (rows, columns, channels) as (channels, rows, columns), without copying."""
    return codes.transpose(2, 0, 1)


def from_planes(channels: Array) -> Array:
    """View (channels, rows, columns) as (rows, columns, channels), without copying."""
    return channels.transpose(1, 2, 0)
