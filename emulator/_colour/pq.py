"""HDR10's signal: the perceptual quantiser (PQ) of SMPTE ST 2084, and BT.2020's primaries.

A PQ signal runs from 0 to 1, and asks for an absolute luminance from 0 to 10,000 cd/m².
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from emulator._base.arrays import Array
from emulator._base.fields import Primaries

PQ_PEAK_NITS = 10000.0
BT2020_PRIMARIES: Primaries = ((0.708, 0.292), (0.170, 0.797), (0.131, 0.046))

_M1, _M2 = 2610 / 16384, 2523 / 32
_C1, _C2, _C3 = 3424 / 4096, 2413 / 128, 2392 / 128


def pq_nits(signal: ArrayLike) -> Array:
    """Return the cd/m² that PQ signals ask for."""
    root = np.asarray(signal, float) ** (1 / _M2)
    return PQ_PEAK_NITS * (np.maximum(root - _C1, 0) / (_C2 - _C3 * root)) ** (1 / _M1)


def pq_signal(nits: ArrayLike) -> Array:
    """Return the PQ signals that ask for these cd/m²."""
    power = (np.asarray(nits, float) / PQ_PEAK_NITS) ** _M1
    return np.asarray(((_C1 + _C2 * power) / (1 + _C3 * power)) ** _M2)


@dataclass(frozen=True)
class PqCurve:
    """PQ as a curve onto light from 0 to 1, where 0 is `black_nits` and 1 is `white_nits`.

    A signal that asks for less or for more is clipped. If `source_nits` is above white, the signals
    up to that peak are rolled off instead, as ITU-R BT.2390 describes.
    """

    white_nits: float
    source_nits: float | None = None
    black_nits: float = 0

    def eotf(self, drive: Array) -> Array:
        if roll_off := self._roll_off():
            knee, white, peak = roll_off
            # This is BT.2390's Hermite spline, which comes down to one cube for its knee.
            left = np.maximum(peak - drive, 0) / (peak - knee)
            drive = np.where(drive > knee, np.maximum(white - (white - knee) * left**3, 0), drive)
        light = (pq_nits(drive) - self.black_nits) / (self.white_nits - self.black_nits)
        return np.clip(light, 0, 1)

    def inverse_eotf(self, light: Array) -> Array:
        """Return the signal that gives the light. For white, it is the lowest one that does."""
        signal = pq_signal(self.black_nits + light * (self.white_nits - self.black_nits))
        if roll_off := self._roll_off():
            knee, white, peak = roll_off
            left = np.cbrt(np.maximum(white - signal, 0) / (white - knee))
            signal = np.where(signal > knee, peak - (peak - knee) * left, signal)
        return np.clip(signal, 0, 1)

    def _roll_off(self) -> tuple[float, float, float] | None:
        """Return the signals of the knee, of white and of the source's peak, if it is brighter."""
        if self.source_nits is None or self.source_nits <= self.white_nits:
            return None
        white, peak = pq_signal([self.white_nits, self.source_nits]).tolist()
        return (1.5 * white - 0.5 * peak, white, peak) if peak > white else None
