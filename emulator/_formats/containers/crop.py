"""The part of a coded picture that its container says to show."""

from dataclasses import dataclass

from emulator._base.arrays import Array
from emulator._base.errors import inform, warn


@dataclass(frozen=True)
class Crop:
    left: int
    top: int
    width: int
    height: int

    def apply(self, pixels: Array, name: object) -> Array:
        """Crop (rows, columns, channels) pixels. An impossible crop gives only a warning."""
        rows, columns = pixels.shape[:2]
        right, bottom = self.left + self.width, self.top + self.height
        if not (0 <= self.left < right <= columns and 0 <= self.top < bottom <= rows):
            warn(f"{name} states a crop that is not within its picture; all of it is shown.")
            return pixels
        if (self.width, self.height) != (columns, rows):
            inform(
                f"{name} is cropped from {columns}x{rows} to {self.width}x{self.height}, "
                "as it states."
            )
        return pixels[self.top : bottom, self.left : right]
