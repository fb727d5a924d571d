"""The gamma stage's look-up tables (KR 10-2004-0041941)."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from emulator._base.arrays import Array, rounded
from emulator._base.curves import Curve, named_curve
from emulator._formats.lut import Fractions
from emulator._profile.schema import Profile, depths

_FORMULA_SLOPES = {
    "formula": (Fraction(1, 160), Fraction(1, 95)),
    "formula-shift": (Fraction(13, 2048), Fraction(11, 1024)),
}


@dataclass(frozen=True, eq=False)
class GammaTables:
    bits: int
    lut: Array
    """(3, 2^n) codes."""


def full_scale(profile: Profile) -> int:
    """The m-bit code that drives the panel fully: without expansion, FRC cannot reach the top."""
    _, m, _, p = depths(profile)
    return (1 << m) - 1 if profile.expand else ((1 << p) - 1) << (m - p)


def gamma_tables(
    profile: Profile, curves: tuple[Curve, ...], from_file: Array | Fractions | None
) -> GammaTables | None:
    if profile.gamma is None:
        return None
    n, m, _, _ = depths(profile)
    inputs = np.arange(2**n) / (2**n - 1)
    if isinstance(from_file, Fractions):
        lut = rounded(full_scale(profile) * from_file.at(np.tile(inputs[:, np.newaxis], 3))).T
    elif from_file is not None:
        lut = from_file.T
    elif profile.gamma.kind == "target":
        light = named_curve(profile.gamma.target).eotf(inputs)
        lut = rounded([full_scale(profile) * curve.inverse_eotf(light) for curve in curves[:3]])
    else:
        lut = _formula(*_FORMULA_SLOPES[profile.gamma.kind])
    return GammaTables(m, np.ascontiguousarray(lut, np.int32))


def _formula(rising: Fraction, falling: Fraction) -> Array:
    """The table-free circuit: red is lifted and blue lowered by an amount that peaks at 160."""
    distances = [(160 - v) * rising if v < 160 else ((v - 160) * falling) ** 4 for v in range(256)]
    lift = np.array([math.floor(6 - 6 * distance + Fraction(1, 2)) for distance in distances])
    green = 4 * np.arange(256)
    return np.clip(np.array([green + lift, green, green - lift]), 0, 1023)
