"""White shapes on black, by which engineers judge a panel that dims or limits its power."""

import hashlib
import math

import numpy as np

from emulator._base.arrays import Array, rounded
from emulator._base.picture import Size
from emulator._sources.patterns.lettering import lettering

_SUBTITLES = ("IT IS TOO DARK TO SEE ANYTHING", "THEN WAIT FOR THE STARS")
_ROWS_A_STAR_PIXEL, _ROWS_A_FONT_PIXEL = 270, 180
"""Stars and strokes grow with the picture: at 1080 rows they are 4 and 6 pixels wide."""


def window_slices(size: Size, percent: float) -> tuple[slice, slice]:
    """Return the rows and columns of a centred window with that share of the picture's area.

    It has the picture's own shape, and each side is rounded to whole pixels.
    """
    width, height = size

    def centred(whole: int) -> slice:
        side = max(percent > 0, int(rounded(whole * math.sqrt(percent / 100))))
        return slice((whole - side) // 2, (whole - side) // 2 + side)

    return centred(height), centred(width)


def draw_window(size: Size, percent: float) -> Array:
    """Draw the window as (rows, columns) booleans."""
    ink = np.zeros(size[::-1], bool)
    ink[window_slices(size, percent)] = True
    return ink


def draw_stars(size: Size, count: int, seed: int) -> Array:
    """Draw square stars as (rows, columns) of 8-bit codes. The first is white, and in the middle.

    The others' places and codes come from a hash, so no release of numpy can change them.
    """
    width, height = size
    side = max(1, min(size) // _ROWS_A_STAR_PIXEL)
    words = np.frombuffer(hashlib.shake_128(b"%d" % seed).digest(6 * count), "<u2")
    stars = words.reshape(count, 3).astype(np.int64)
    stars[:1] = 0x8000, 0x8000, 0xFFFF
    x, y, code = (stars * (width - side + 1, height - side + 1, 128) >> 16).T
    sky = np.zeros((height, width), np.uint8)
    for down, across in np.ndindex(side, side):
        np.maximum.at(sky, (y + down, x + across), (128 + code).astype(np.uint8))
    return sky


def draw_subtitles(size: Size) -> Array:
    """Draw two centred lines near the bottom, as (rows, columns) booleans."""
    width, height = size
    lines = [lettering(line) for line in _SUBTITLES]
    longest = max(line.shape[1] for line in lines)
    text = np.vstack([_centred_in(line, longest) for line in lines])
    scale = max(1, min(height // _ROWS_A_FONT_PIXEL, width // longest))
    text = _centred_in(text.repeat(scale, axis=0).repeat(scale, axis=1), width)
    return np.pad(text, ((height, height // 16), (0, 0)))[-height:]


def _centred_in(ink: Array, width: int) -> Array:
    """Pad or crop both sides, so that the result has `width` columns."""
    left = width + (ink.shape[1] - width) // 2
    return np.pad(ink, ((0, 0), (width, width)))[:, left : left + width]
