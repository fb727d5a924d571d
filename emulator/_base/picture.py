"""A picture from a source, at the source's own bit depth."""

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
    """The samples, as (height, width, channels) of uint8 or uint16.

    One to four channels mean grey, grey with alpha, RGB and RGBA.
    """
    maximum: int
    """The sample value that means white, and in alpha means opaque."""
    transfer: int | None = None
    """The H.273 code of the transfer function that the file states. It changes no sample."""

    @property
    def size(self) -> Size:
        return self.pixels.shape[1], self.pixels.shape[0]


Pictures = tuple[Picture, ...]
"""The current picture, followed by the earlier ones that stages with history need, newest first."""


def picture_of_codes(array: Array, bits: int, name: object) -> Picture:
    """Check a user's array of `bits`-bit codes, and copy it into a picture without scaling.

    The array is (height, width) or (height, width, channels). `name` is used in messages.
    """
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
