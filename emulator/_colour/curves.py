"""Transfer curves between drive and light. Both run from 0 to 1, unless a name says nits.

`eotf` converts drive to light, and `inverse_eotf` converts light to drive.
"""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial.polynomial import polyval

from emulator._base.arrays import Array, with_channels
from emulator._colour.pq import PqCurve


@dataclass(frozen=True)
class PowerCurve:
    exponent: float

    def eotf(self, drive: Array) -> Array:
        return drive**self.exponent

    def inverse_eotf(self, light: Array) -> Array:
        return light ** (1 / self.exponent)


@dataclass(frozen=True)
class SrgbCurve:
    """The sRGB curve of IEC 61966-2-1."""

    def eotf(self, drive: Array) -> Array:
        return np.where(drive <= 0.04045, drive / 12.92, ((drive + 0.055) / 1.055) ** 2.4)

    def inverse_eotf(self, light: Array) -> Array:
        return np.where(light <= 0.0031308, light * 12.92, 1.055 * light ** (1 / 2.4) - 0.055)


@dataclass(frozen=True, eq=False)
class MeasuredCurve:
    """A curve that is interpolated linearly between measured points."""

    drives: Array
    lights: Array

    def eotf(self, drive: Array) -> Array:
        return np.interp(drive, self.drives, self.lights)

    def inverse_eotf(self, light: Array) -> Array:
        """Return the drive that gives the light. Where the curve is flat, it is the lowest one."""
        above = np.clip(np.searchsorted(self.lights, light), 1, len(self.lights) - 1)
        low, high = self.lights[above - 1], self.lights[above]
        share = (light - low) / np.maximum(high - low, 1e-300)
        return self.drives[above - 1] + share * np.diff(self.drives)[above - 1]


Curve = PowerCurve | SrgbCurve | MeasuredCurve | PqCurve


def named_curve(gamma: float | str) -> Curve:
    """Return the curve for a profile's gamma, which is an exponent or "srgb"."""
    return SrgbCurve() if isinstance(gamma, str) else PowerCurve(gamma)


@dataclass(frozen=True, eq=False)
class Fractions:
    """A look-up table for R, G and B whose inputs and outputs are fractions from 0 to 1.

    Both arrays are (points, 3). Values between the points are interpolated linearly.
    """

    inputs: Array
    outputs: Array

    @classmethod
    def of(cls, outputs: Array, inputs: Array | None = None) -> "Fractions":
        """Build it from (points, 1 or 3) outputs. The (points,) inputs default to even steps."""
        inputs = np.linspace(0, 1, len(outputs)) if inputs is None else inputs
        return cls(np.tile(inputs[:, np.newaxis], 3), with_channels(outputs, 3, axis=1))

    def at(self, positions: Array) -> Array:
        """Evaluate the curves at (count, 3) positions, and clip the results to 0..1."""
        curves = zip(positions.T, self.inputs.T, self.outputs.T, strict=True)
        return np.clip(np.column_stack([np.interp(*curve) for curve in curves]), 0, 1)


DICOM_RANGE_NITS = (0.05, 3993.0)

_GSDF_NUMERATOR = (-1.3011877, 8.0242636e-2, 1.3646699e-1, -2.5468404e-2, 1.3635334e-3)
_GSDF_DENOMINATOR = (1, -2.5840191e-2, -1.0320229e-1, 2.874562e-2, -3.1978977e-3, 1.2992634e-4)


def bt1886_nits(signal: Array, black: float, white: float) -> Array:
    """Return the luminance that ITU-R BT.1886, annex 1, gives a signal from 0 to 1."""
    low, high = black ** (1 / 2.4), white ** (1 / 2.4)
    return (low + (high - low) * signal) ** 2.4


def dicom_nits(signal: Array, black: float, white: float) -> Array:
    """Return the luminance that DICOM PS3.14 gives a signal from 0 to 1.

    Equal steps of the signal span equally many just-noticeable differences (JNDs).
    """
    indices = np.linspace(1, 1023, 1 << 17)
    low, high = np.interp([black, white], gsdf_nits(indices), indices)
    return gsdf_nits(low + (high - low) * signal)


def gsdf_nits(index: Array) -> Array:
    """Evaluate DICOM's Grayscale Standard Display Function at JND indices from 1 to 1023."""
    log = np.log(index)
    return 10 ** (polyval(log, _GSDF_NUMERATOR) / polyval(log, _GSDF_DENOMINATOR))
