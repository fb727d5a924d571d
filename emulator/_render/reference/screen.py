"""The monitor's codes for each view.

A monitor pixel shows some of a panel pixel's subpixels: the triad, W, both, or a single one.
`lit` lists those channels, and the result is (3, rows, columns).
"""

import numpy as np

from emulator._base.arrays import Array, rounded, rounded_ratio
from emulator._base.coords import per_channel
from emulator._render.screen import ScreenTables, monitor_codes

_TINTS = np.array([[1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 1, 1]])


def signal(codes: Array, maxima: Array, lit: list[int], screen: ScreenTables) -> Array:
    scaled = rounded_ratio(codes * screen.maximum, per_channel(maxima))
    total = sum(per_channel(_TINTS[channel]) * scaled[channel] for channel in lit)
    return np.minimum(total, screen.maximum)


def light(luminance: Array, lit: list[int], screen: ScreenTables) -> Array:
    linear = np.clip(_mixed(luminance, lit, screen), 0, 1)
    return rounded(screen.maximum * screen.curve.inverse_eotf(linear))


def grey(shares: Array, lit: list[int], screen: ScreenTables) -> Array:
    """Show (3, rows, columns) shares of the monitor's white, whichever subpixels are lit."""
    return monitor_codes(shares, screen)


def amplified(deviations: Array, gain: float, lit: list[int], screen: ScreenTables) -> Array:
    middle = (screen.maximum + 1) // 2
    codes = rounded(middle + screen.maximum * gain * _mixed(deviations, lit, screen))
    return np.clip(codes, 0, screen.maximum) * per_channel(_TINTS[lit].max(axis=0))


def _mixed(luminance: Array, lit: list[int], screen: ScreenTables) -> Array:
    return np.einsum("ck,c...->k...", screen.mix[lit], luminance[lit])
