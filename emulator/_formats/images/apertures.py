"""A PNG that draws one pixel's apertures: R, G and B in their own colours, and W as alpha."""

import io
from pathlib import Path

import numpy as np

from emulator._base import limits
from emulator._base.arrays import Array
from emulator._base.errors import InputError
from emulator._formats.images.png import MAGIC
from emulator._formats.text import read_bytes

_KEPT_SIDE = 384
"""A larger picture is reduced to this size, which is twice the widest that a pixel is drawn."""


def read_apertures(path: Path) -> Array:
    """Read the apertures as (rows, columns, 3 or 4) of uint8. A uniform alpha means no W."""
    from PIL import Image

    data = read_bytes(path, limits.TABLE_FILE_BYTES)
    if not data.startswith(MAGIC):
        raise InputError(f"{path} is not a PNG file.")
    width, height = int.from_bytes(data[16:20]), int.from_bytes(data[20:24])
    if max(width, height) > limits.APERTURE_SIDE:
        raise InputError(
            f"{path} is {width}x{height}, past the limit of {limits.APERTURE_SIDE} pixels a side."
        )
    try:
        image: Image.Image = Image.open(io.BytesIO(data), formats=["PNG"])
        if image.mode.startswith("I"):  # 16-bit grey, which `convert` would clip.
            image = Image.fromarray((np.asarray(image) >> 8).astype(np.uint8))
        bands = image.convert("RGBA").split()  # Resized together, alpha would weight the colours.
    except (OSError, ValueError, SyntaxError) as error:
        raise InputError(f"{path} is a damaged PNG file ({error}).") from None
    size = min(width, _KEPT_SIDE), min(height, _KEPT_SIDE)
    planes = [np.asarray(band.resize(size, Image.Resampling.BOX)) for band in bands]
    if np.ptp(planes[3]) == 0:
        del planes[3]
    for name, plane in zip("RGB", planes, strict=False):
        if not plane.any():
            raise InputError(f"{path} shows no aperture for {name}: that channel is 0 everywhere.")
    return np.dstack(planes)
