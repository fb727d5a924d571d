"""Pixels whose channels are not whole bytes, or not all of one depth, such as RGB565."""

import math
from collections.abc import Sequence

import numpy as np

from emulator._base.arrays import Array, code_dtype
from emulator._base.picture import Picture

_MAX_WHITE = 65535


def unpack(words: Array, masks: Sequence[int]) -> Picture:
    """Unpack (rows, columns) pixels. The masks, of up to 16 bits, are R, G, B and perhaps A."""
    shifts = [(mask & -mask).bit_length() - 1 for mask in masks]
    channels = [(words & mask) >> shift for mask, shift in zip(masks, shifts, strict=True)]
    return merge(channels, [mask.bit_count() for mask in masks])


def keep_high_bits(picture: Picture, depths: Sequence[int]) -> Picture:
    """Keep only the top `depths[i]` bits of channel i. Any further channels keep all their bits."""
    stored, count = picture.maximum.bit_length(), picture.pixels.shape[2]
    depths = [*depths, *[stored] * count][:count]
    return merge([picture.pixels[..., i] >> stored - bits for i, bits in enumerate(depths)], depths)


def merge(channels: Sequence[Array], depths: Sequence[int]) -> Picture:
    """Combine (rows, columns) channels of different bit depths into a picture with one white.

    The white is a multiple of each colour channel's own, such as 31 * 63 for RGB565, so that only
    the input stage rounds. That stage also multiplies by alpha at this scale. With alpha, the white
    is therefore made as large as possible, unless all channels share one depth of 8 bits or more.
    """
    whites = [2**bits - 1 for bits in depths]
    has_alpha = len(channels) in (2, 4)
    white = min(math.lcm(*(whites[:-1] if has_alpha else whites)), _MAX_WHITE)
    if has_alpha and (white < 255 or whites[-1] != white):
        white *= _MAX_WHITE // white
    planes = np.empty((len(channels), *channels[0].shape), code_dtype(white))
    for plane, channel, own in zip(planes, channels, whites, strict=True):
        if white % own:
            plane[...] = (channel.astype(np.uint32) * white + own // 2) // own
        else:
            plane[...] = channel
            plane *= white // own
    return Picture(np.moveaxis(planes, 0, 2), white)
