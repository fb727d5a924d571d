"""Transfer curves that a standard defines between a display's own black and white."""

import numpy as np
from numpy.polynomial.polynomial import polyval

from emulator._base.arrays import Array

DICOM_RANGE_NITS = (0.05, 3993.0)

_GSDF_NUMERATOR = (-1.3011877, 8.0242636e-2, 1.3646699e-1, -2.5468404e-2, 1.3635334e-3)
_GSDF_DENOMINATOR = (1, -2.5840191e-2, -1.0320229e-1, 2.874562e-2, -3.1978977e-3, 1.2992634e-4)


def bt1886_nits(signal: Array, black: float, white: float) -> Array:
    """ITU-R BT.1886, annex 1, for a signal from 0 to 1."""
    low, high = black ** (1 / 2.4), white ** (1 / 2.4)
    return (low + (high - low) * signal) ** 2.4


def dicom_nits(signal: Array, black: float, white: float) -> Array:
    """DICOM PS3.14: equal steps of the signal are equally many just-noticeable differences."""
    indices = np.linspace(1, 1023, 1 << 17)
    low, high = np.interp([black, white], gsdf_nits(indices), indices)
    return gsdf_nits(low + (high - low) * signal)


def gsdf_nits(index: Array) -> Array:
    """The Grayscale Standard Display Function, of a JND index from 1 to 1023."""
    log = np.log(index)
    return 10 ** (polyval(log, _GSDF_NUMERATOR) / polyval(log, _GSDF_DENOMINATOR))
