"""Turns a buffer's cells into a grey picture for a page."""

from dataclasses import dataclass

import numpy as np

from emulator._base.arrays import Array, rounded
from emulator._captures.reader import CaptureReader
from emulator._stages.buffers import CELL_VALUES


@dataclass(frozen=True)
class Shading:
    """One of a cell's four values, as a grey from black at `low` to white at `high`."""

    value: int
    low: float
    high: float

    @classmethod
    def of(cls, captures: list[CaptureReader], name: str = "x") -> "Shading":
        """Span 0 and all that the value of this name ever is, so that all frames share a scale."""
        value, low, high = CELL_VALUES.index(name), 0.0, 0.0
        for frame in (frame for capture in captures for frame in capture.frames()):
            values = _as_numbers(frame[..., value])
            low, high = min(low, values.min()), max(high, values.max())
        return cls(value, low, max(high, low + 1))

    def picture(self, cells: Array) -> Array:
        """Return 8-bit RGB for (rows, columns, 4) cells."""
        shares = (_as_numbers(cells[..., self.value]) - self.low) / (self.high - self.low)
        return stretched(np.dstack([rounded(255 * shares)] * 3))

    def __str__(self) -> str:
        return f"the cells' {CELL_VALUES[self.value]}, from {self.low:,.0f} to {self.high:,.0f}"


def stretched(picture: Array) -> Array:
    """Repeat the rows or the columns of a thin buffer, such as a histogram, to make it visible."""
    least = min(max(picture.shape[:2]) // 8, 128)
    down, across = (max(1, least // side) for side in picture.shape[:2])
    return picture.repeat(down, axis=0).repeat(across, axis=1)


def _as_numbers(values: Array) -> Array:
    return np.nan_to_num(values.astype(float), posinf=0, neginf=0)
