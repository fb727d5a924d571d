"""Scaling a source to the panel, which happens only when the user asks."""

import numpy as np
from PIL import Image

from emulator._base.arrays import Array, code_dtype, rounded, rounded_ratio
from emulator._base.picture import Picture, Size


def fitted(picture: Picture, panel: Size, panel_maximum: int) -> Picture:
    """Scale a picture to the largest size that fits without distortion, and centre it on black.

    The result has the picture's bit depth or the panel's, whichever is greater.
    """
    if picture.size == panel:
        return picture
    scale = min(panel[0] / picture.size[0], panel[1] / picture.size[1])
    width, height = (max(1, round(side * scale)) for side in picture.size)
    pixels, maximum = picture.pixels, max(picture.maximum, panel_maximum)
    if pixels.shape[2] in (2, 4):  # Hidden colours must not bleed into visible ones.
        pixels = rounded_ratio(
            pixels[..., :-1].astype(np.int64) * pixels[..., -1:], picture.maximum
        )
    result = np.zeros((pixels.shape[2], panel[1], panel[0]), code_dtype(maximum))
    left, top = (panel[0] - width) // 2, (panel[1] - height) // 2
    for plane, samples in zip(result, np.moveaxis(pixels, 2, 0), strict=True):
        resized = _resized(samples, (width, height), picture.maximum, maximum)
        plane[top : top + height, left : left + width] = resized
    return Picture(np.moveaxis(result, 0, 2), maximum)


def _resized(samples: Array, size: Size, old_maximum: int, maximum: int) -> Array:
    if old_maximum == maximum == 255:
        return np.asarray(
            Image.fromarray(samples.astype(np.uint8)).resize(size, Image.Resampling.BICUBIC)
        )
    image = Image.fromarray(samples.astype(np.float32) * np.float32(maximum / old_maximum))
    return rounded(np.asarray(image.resize(size, Image.Resampling.BICUBIC))).clip(0, maximum)
