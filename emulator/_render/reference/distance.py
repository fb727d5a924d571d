"""The panel from a distance, worked out from its light alone. Arrays are (channels, rows, columns).

The two monitor pixels of a paired RGBW pixel share its light. Coloured light is shared evenly.
Neutral light stays on the side that emits it, the triad's or W's, but only as far as the pixel is
more lopsided than its neighbours. So a flat field is flat, however it was split.
"""

import numpy as np

from emulator._base.arrays import Array


def both_sides(luminance: Array, is_white_left: Array, w_gain: float) -> Array:
    """Give each monitor pixel a whole RGBW pixel's luminance, as (4, rows, 2 × columns).

    The light that moves sideways is neutral, so it is booked to W, which may become negative.
    """
    triad, white = luminance[:3].min(axis=0), w_gain * luminance[3]
    imbalance = np.where(is_white_left, triad - white, white - triad)
    padded = np.pad(imbalance, ((0, 0), (1, 1)), "reflect")
    limit = imbalance - np.median([padded[:, :-2], imbalance, padded[:, 2:]], axis=0)
    to_the_right = np.clip(imbalance, np.minimum(limit, 0), np.maximum(limit, 0))
    sides = luminance.repeat(2, axis=2)
    sides[3, :, 0::2] -= to_the_right / w_gain
    sides[3, :, 1::2] += to_the_right / w_gain
    return sides
