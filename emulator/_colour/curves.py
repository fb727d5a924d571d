"""Transfer curves between drive and light, both from 0 to 1, and colour primaries."""

from dataclasses import dataclass

import numpy as np

from emulator._base.arrays import Array, with_channels
from emulator._base.fields import Primaries, Xy


@dataclass(frozen=True)
class PowerCurve:
    exponent: float

    def eotf(self, drive: Array) -> Array:
        return drive**self.exponent

    def inverse_eotf(self, light: Array) -> Array:
        return light ** (1 / self.exponent)


@dataclass(frozen=True)
class SrgbCurve:
    """IEC 61966-2-1."""

    def eotf(self, drive: Array) -> Array:
        return np.where(drive <= 0.04045, drive / 12.92, ((drive + 0.055) / 1.055) ** 2.4)

    def inverse_eotf(self, light: Array) -> Array:
        return np.where(light <= 0.0031308, light * 12.92, 1.055 * light ** (1 / 2.4) - 0.055)


@dataclass(frozen=True, eq=False)
class MeasuredCurve:
    """Straight lines between measured points."""

    drives: Array
    lights: Array

    def eotf(self, drive: Array) -> Array:
        return np.interp(drive, self.drives, self.lights)

    def inverse_eotf(self, light: Array) -> Array:
        """The lowest drive that gives the light, which matters where the curve is flat."""
        above = np.clip(np.searchsorted(self.lights, light), 1, len(self.lights) - 1)
        low, high = self.lights[above - 1], self.lights[above]
        share = (light - low) / np.maximum(high - low, 1e-300)
        return self.drives[above - 1] + share * np.diff(self.drives)[above - 1]


Curve = PowerCurve | SrgbCurve | MeasuredCurve


def named_curve(gamma: float | str) -> Curve:
    return SrgbCurve() if isinstance(gamma, str) else PowerCurve(gamma)


def panel_curves(gamma: float | str | tuple[float, ...], points: Array | None) -> tuple[Curve, ...]:
    """The curves of R, G, B and W, from measured points if there are any."""
    if points is not None:
        lights = with_channels(points[:, 1:].T, 4)
        return tuple(MeasuredCurve(points[:, 0], light) for light in lights)
    if isinstance(gamma, tuple):
        return tuple(PowerCurve(float(each)) for each in with_channels(np.array(gamma), 4))
    return (named_curve(gamma),) * 4


def with_leak(transmittance: Array, leak: Array) -> Array:
    """Relative luminance: a subpixel's share of its full light, with what leaks at black."""
    return leak + (1 - leak) * transmittance


def xyz_of(xy: Xy) -> Array:
    """The XYZ of a chromaticity at Y = 1."""
    x, y = xy
    return np.array([x / y, 1, (1 - x - y) / y])


def primary_xyz(primaries: Primaries, white: Xy) -> Array:
    """Rows of XYZ for R, G and B, which add up to the white at Y = 1."""
    unscaled = np.array([xyz_of(primary) for primary in primaries])
    return unscaled * np.linalg.solve(unscaled.T, xyz_of(white))[:, np.newaxis]
