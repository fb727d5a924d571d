"""The RGBW stage's constants, and its tables to linear light and back (KR 10-1987383)."""

from dataclasses import dataclass

import numpy as np

from emulator._base.arrays import Array, rounded
from emulator._base.curves import Curve
from emulator._profile.schema import Profile, depths
from emulator._tables.gamma import full_scale

LINEAR_WHITE = 2**22 - 1
SEGMENT = 2**14
"""The way back has three segments of this many entries, in steps of 1, 16 and 256."""


@dataclass(frozen=True, eq=False)
class RgbwTables:
    bits: int
    method: str
    domain: str
    white_limit: int
    """The most that W can take over. It is below white only where W is dimmer than the triad."""
    to_linear: Array | None = None
    """(3, 2^m) light, from 0 to LINEAR_WHITE."""
    to_code: Array | None = None
    """(4, 3 × SEGMENT) codes."""


def rgbw_tables(profile: Profile, curves: tuple[Curve, ...]) -> RgbwTables | None:
    if profile.rgbw is None:
        return None
    _, m, _, _ = depths(profile)
    if profile.rgbw.domain == "code":
        return RgbwTables(m, profile.rgbw.method, "code", 2**m - 1)
    scale, w_gain = full_scale(profile), profile.panel.w_gain
    drive = np.minimum(np.arange(2**m) / scale, 1)
    to_linear = rounded([LINEAR_WHITE * curve.eotf(drive) for curve in curves[:3]])
    middles = [np.arange(SEGMENT) * step + (step - 1) / 2 for step in (1, 16, 256)]
    light = np.concatenate(middles) / LINEAR_WHITE
    light[-1] = 1
    to_code = rounded(
        [
            scale * curve.inverse_eotf(np.minimum(light / gain, 1))
            for curve, gain in zip(curves, (1, 1, 1, w_gain), strict=True)
        ]
    )
    limit = int(LINEAR_WHITE * min(w_gain, 1))
    return RgbwTables(
        m,
        profile.rgbw.method,
        "linear",
        limit,
        to_linear.astype(np.int32),
        to_code.astype(np.int32),
    )
