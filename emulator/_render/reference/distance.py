"""Paired RGBW from a distance: the two monitor pixels of a panel pixel share its light.

Coloured light is shared evenly. Neutral light stays on the side that emits it, the triad's or W's,
but only as far as the source was brighter on that side. So a flat field is flat, however split.
"""

import numpy as np

from emulator._base.arrays import Array
from emulator._base.coords import pairs, per_channel
from emulator._render.screen import CONTRAST_GAMMA


def pair_contrast(codes: Array, maximum: int) -> Array:
    """For each pair of RGB pixels, (right − left) / (right + left) in luminance."""
    left, right = pairs((per_channel((3, 6, 1)) * (codes[:3] / maximum) ** CONTRAST_GAMMA).sum(0))
    return (right - left) / np.maximum(right + left, 1e-20)


def both_sides(luminance: Array, contrast: Array, is_white_left: Array, w_gain: float) -> Array:
    """Give each monitor pixel a whole RGBW pixel's luminance, as (4, rows, 2 × columns).

    The light that moves sideways is neutral, so it is booked to W, which may become negative.
    """
    triad, white = luminance[:3].min(axis=0), w_gain * luminance[3]
    emitted = np.where(is_white_left, triad - white, white - triad)
    wanted = contrast * (triad + white)
    to_the_right = np.clip(emitted, np.minimum(wanted, 0), np.maximum(wanted, 0))
    sides = luminance.repeat(2, axis=2)
    sides[3, :, 0::2] -= to_the_right / w_gain
    sides[3, :, 1::2] += to_the_right / w_gain
    return sides
