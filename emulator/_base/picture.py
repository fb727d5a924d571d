"""One source frame, at its own depth."""

from dataclasses import dataclass

import numpy as np

from emulator._base.arrays import Array, code_dtype
from emulator._base.errors import InputError
from emulator._base.limits import check_picture_size

Size = tuple[int, int]
"""Width and height in pixels."""


@dataclass(frozen=True, eq=False)
class Picture:
    pixels: Array
    """(height, width, channels) of uint8 or uint16: grey, grey and alpha, RGB or RGBA."""
    maximum: int
    """The value of white, and of opaque."""

    @property
    def size(self) -> Size:
        return self.pixels.shape[1], self.pixels.shape[0]


Pictures = tuple[Picture, ...]
"""The picture of a frame, then that of each earlier frame which a stage with history looks at."""


def picture_of_codes(array: Array, bits: int, name: object) -> Picture:
    """A checked copy of a user's array, which holds `bits`-bit codes as they are."""
    if array.dtype.kind not in "ui":
        raise InputError(f"{name} holds {array.dtype} values; it must hold unsigned whole codes.")
    if array.ndim == 2:
        array = array[..., np.newaxis]
    if array.ndim != 3 or not 1 <= array.shape[2] <= 4:
        raise InputError(f"{name} has the shape {array.shape}; a picture is (height, width, 3).")
    check_picture_size(array.shape[1], array.shape[0], name)
    maximum = 2**bits - 1
    for extreme in (int(array.min()), int(array.max())):
        if not 0 <= extreme <= maximum:
            raise InputError(
                f"{name} holds the value {extreme}, but {bits}-bit codes run from 0 to {maximum}. "
                "Scale it, or raise the profile's input.bits."
            )
    return Picture(array.astype(code_dtype(maximum), order="C"), maximum)
