"""Colour spaces, colour differences and sRGB targets. Colours lie on an array's last axis."""

import itertools

import numpy as np
from numpy.polynomial.polynomial import polyval

from emulator._base.arrays import Array
from emulator._base.fields import D65, SRGB_PRIMARIES, Primaries
from emulator._colour.curves import SrgbCurve
from emulator._colour.primaries import primary_xyz

SRGB_XYZ = primary_xyz(SRGB_PRIMARIES, D65)
"""The (3, 3) matrix whose rows are the XYZ of sRGB's red, green and blue."""
P3_PRIMARIES: Primaries = ((0.68, 0.32), (0.265, 0.69), (0.15, 0.06))
_PLANCKIAN_UV = (
    ((0.860117757, 1.54118254e-4, 1.28641212e-7), (1, 8.42420235e-4, 7.08145163e-7)),
    ((0.317398726, 4.22806245e-5, 4.20481691e-8), (1, -2.89741816e-5, 1.61456053e-7)),
)
_BRADFORD = np.array(
    [[0.8951, 0.2664, -0.1614], [-0.7502, 1.7135, 0.0367], [0.0389, -0.0685, 1.0296]]
)
"""The matrix from XYZ to cone responses, as in ICC.1:2022, annex E."""


def lab(xyz: Array, white: Array) -> Array:
    """Convert XYZ to CIELAB, as CIE 15 defines it."""
    share, knee = xyz / white, 6 / 29
    bent = np.where(share > knee**3, np.cbrt(share), share / (3 * knee**2) + 4 / 29)
    x, y, z = np.moveaxis(bent, -1, 0)
    return np.stack([116 * y - 16, 500 * (x - y), 200 * (y - z)], axis=-1)


def delta_e(first: Array, second: Array, white: Array) -> Array:
    """Return the CIEDE2000 difference between XYZ colours, for an eye adapted to `white`."""
    return ciede2000(lab(first, white), lab(second, white))


def ciede2000(first: Array, second: Array) -> Array:
    """Return the CIEDE2000 difference between Lab colours.

    The equations are those of Sharma, Wu and Dalal (2005). They are written out here because
    colour-science does not install on Python 3.15.
    """
    lightness, a, b = np.moveaxis(np.stack(np.broadcast_arrays(first, second)), -1, 0)
    a = a * (1.5 - 0.5 * _colourfulness(np.hypot(a, b).mean(axis=0)))
    chroma, hue = np.hypot(a, b), np.degrees(np.arctan2(b, a)) % 360
    turn = hue[1] - hue[0]
    wraps = np.abs(turn) > 180 + 1e-9  # Opposite hues must not wrap by a rounding error.
    turn = turn - 360 * np.sign(turn) * wraps
    mean_hue, mean_chroma = (hue.mean(axis=0) + 180 * wraps) % 360, chroma.mean(axis=0)
    hue_weight = 1 + sum(
        size * np.cos(np.radians(harmonic * mean_hue + phase))
        for harmonic, size, phase in ((1, -0.17, -30), (2, 0.24, 0), (3, 0.32, 6), (4, -0.2, -63))
    )
    from_mid_grey = (lightness.mean(axis=0) - 50) ** 2
    in_lightness = (lightness[1] - lightness[0]) / (
        1 + 0.015 * from_mid_grey / np.sqrt(20 + from_mid_grey)
    )
    in_chroma = (chroma[1] - chroma[0]) / (1 + 0.045 * mean_chroma)
    in_hue = 2 * np.sqrt(chroma[0] * chroma[1]) * np.sin(np.radians(turn / 2))
    in_hue = in_hue / (1 + 0.015 * mean_chroma * hue_weight)
    blue_rotation = np.radians(60) * np.exp(-(((mean_hue - 275) / 25) ** 2))
    coupling = -2 * _colourfulness(mean_chroma) * np.sin(blue_rotation)
    return np.sqrt(in_lightness**2 + in_chroma**2 + in_hue**2 + coupling * in_chroma * in_hue)


def _colourfulness(chroma: Array) -> Array:
    return np.sqrt(chroma**7 / (chroma**7 + 25.0**7))


def adaptation_matrix(source: Array, target: Array) -> Array:
    """Return the Bradford matrix that adapts XYZ column vectors from one white to another."""
    gains = (_BRADFORD @ target) / (_BRADFORD @ source)
    return np.linalg.solve(_BRADFORD, gains[:, np.newaxis] * _BRADFORD)


def delta_e_residuals(first: Array, second: Array, white: Array) -> Array:
    """Return Lab differences, scaled so that each one's squared length is about its CIEDE2000.

    A least-squares fit on these minimises the mean error rather than the mean squared error, so one
    wild reading does not pull it far. The inputs are XYZ.
    """
    one, other = lab(first, white), lab(second, white)
    error = ciede2000(one, other)
    length = np.linalg.norm(one - other, axis=-1) + 1e-12
    return (one - other) * (error / length / np.sqrt(error + 0.05))[..., np.newaxis]


def chromaticity(xyz: Array) -> Array:
    """Convert XYZ to CIE 1931 xy."""
    return xyz[..., :2] / xyz.sum(axis=-1, keepdims=True)


def srgb_xyz(rgb: Array) -> Array:
    """Convert sRGB codes from 0 to 1 to XYZ, with white at Y = 1."""
    return SrgbCurve().eotf(rgb) @ SRGB_XYZ


def colour_cube(steps: int) -> Array:
    """Return the (steps³, 3) colours of an even grid over the RGB cube, from 0 to 1."""
    return np.array(list(itertools.product(np.linspace(0, 1, steps), repeat=3)))


def uv_prime(xyz: Array) -> Array:
    """Convert XYZ to CIE 1976 u′v′."""
    return xyz[..., :2] * (4, 9) / (xyz @ np.array([1, 15, 3]))[..., np.newaxis]


def colour_temperature(xyz: Array) -> Array:
    """Return the correlated colour temperature in kelvin.

    It is NaN outside 1000 to 15000 K, and further than 0.05 from the Planckian locus. The locus is
    Krystek's approximation (1985), in CIE 1960 uv.
    """
    kelvin = 1e6 / np.linspace(1000, 1e6 / 15000, 1 << 14)
    u, v = (polyval(kelvin, top) / polyval(kelvin, bottom) for top, bottom in _PLANCKIAN_UV)
    found = []
    for own_u, own_v in uv_prime(xyz).reshape(-1, 2) * (1, 2 / 3):
        squares = (u - own_u) ** 2 + (v - own_v) ** 2
        nearest = int(squares.argmin())
        is_defined = 0 < nearest < len(kelvin) - 1 and squares[nearest] <= 0.05**2
        found.append(kelvin[nearest] if is_defined else np.nan)
    return np.reshape(found, xyz.shape[:-1])
