"""The panel from a distance, worked out from its light alone. Arrays are (channels, rows, columns).

The two monitor pixels of a paired RGBW pixel share its light. Coloured light is shared evenly.
Neutral light stays on the side that emits it, the triad's or W's, but only as far as the pixel is
more lopsided than its neighbours. So a flat field is flat, however it was split. Light is
also moved only as far as the monitor has room for it, so that moving it never makes it clip.

With a layout, a pixel takes each subpixel that it lacks from the nearest pixels that have it.
"""

import numpy as np

from emulator._base.arrays import Array
from emulator._base.coords import Coords, per_channel
from emulator._panel.layout import Layout


def both_sides(
    luminance: Array, is_white_left: Array, w_gain: float, mix: Array, ceiling: float
) -> Array:
    """Give each monitor pixel a whole RGBW pixel's luminance, as (4, rows, 2 × columns).

    The light that moves sideways is neutral, so it is booked to W, which may become negative.
    `mix` is that of `ScreenTables`, and moved light fills a monitor pixel at most to `ceiling`.
    """
    triad, white = luminance[:3].min(axis=0), w_gain * luminance[3]
    imbalance = np.where(is_white_left, triad - white, white - triad)
    padded = np.pad(imbalance, ((0, 0), (1, 1)), "reflect")
    limit = imbalance - np.median([padded[:, :-2], imbalance, padded[:, 2:]], axis=0)
    to_the_right = np.clip(imbalance, np.minimum(limit, 0), np.maximum(limit, 0))
    spare = ceiling - np.einsum("ck,c...->k...", mix, luminance)
    room = (spare / per_channel(mix[3].clip(1e-9))).min(axis=0).clip(0)
    moved = np.clip(to_the_right / w_gain, -room, room)
    sides = luminance.repeat(2, axis=2)
    sides[3, :, 0::2] -= moved
    sides[3, :, 1::2] += moved
    return sides


def filled(luminance: Array, layout: Layout) -> Array:
    """Fill in a whole picture's missing subpixels with the mean of the nearest ones in it.

    A channel that the picture does not have at all stays dark.
    """
    present, (_, rows, columns) = layout.present_at(Coords.of(luminance)), layout.present.shape
    _, height, width = luminance.shape
    margins = ((0, 0), (rows - 1, rows - 1), (columns - 1, columns - 1))
    light, counts = np.pad(luminance, margins), np.pad(present, margins)
    y, x = np.indices((2 * rows - 1, 2 * columns - 1))
    squared_distances = (y - rows + 1) ** 2 + (x - columns + 1) ** 2
    result, is_missing = luminance, ~present
    for distance in np.unique(squared_distances)[1:]:
        places = np.argwhere(squared_distances == distance)
        ring = [np.s_[:, top : top + height, left : left + width] for top, left in places]
        count = sum(counts[each] for each in ring)
        mean = sum(light[each] for each in ring) / np.maximum(count, 1)
        result, is_missing = np.where(is_missing, mean, result), is_missing & (count == 0)
        if not is_missing.any():
            break
    return result
