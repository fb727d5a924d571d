"""Colour differences and sRGB targets. Arrays hold XYZ or RGB on their last axis."""

import itertools

import colour
import numpy as np

from emulator._base.arrays import Array
from emulator._base.curves import SrgbCurve, primary_xyz
from emulator._base.fields import D65, SRGB_PRIMARIES

SRGB_XYZ = primary_xyz(SRGB_PRIMARIES, D65)


def lab(xyz: Array, white: Array) -> Array:
    return np.asarray(colour.XYZ_to_Lab(xyz / white[1], chromaticity(white)))


def delta_e(first: Array, second: Array, white: Array) -> Array:
    """CIEDE2000, for an eye adapted to `white`."""
    return np.asarray(colour.difference.delta_E_CIE2000(lab(first, white), lab(second, white)))


def delta_e_residuals(first: Array, second: Array, white: Array) -> Array:
    """Lab differences whose squares add up to about the sum of CIEDE2000.

    Least squares on these minimises the mean error, and is not pulled far by a wild reading.
    """
    one, other = lab(first, white), lab(second, white)
    error = np.asarray(colour.difference.delta_E_CIE2000(one, other))
    length = np.linalg.norm(one - other, axis=-1) + 1e-12
    return (one - other) * (error / length / np.sqrt(error + 0.05))[..., np.newaxis]


def chromaticity(xyz: Array) -> Array:
    return xyz[..., :2] / xyz.sum(axis=-1, keepdims=True)


def srgb_xyz(rgb: Array) -> Array:
    """The light that sRGB asks for, with white at Y = 1, from codes between 0 and 1."""
    return SrgbCurve().eotf(rgb) @ SRGB_XYZ


def colour_cube(steps: int) -> Array:
    return np.array(list(itertools.product(np.linspace(0, 1, steps), repeat=3)))
