"""The constants of the panel's light."""

import math
from dataclasses import dataclass

import numpy as np

from emulator._base.arrays import Array, with_channels
from emulator._base.curves import Curve, primary_xyz
from emulator._base.names import Inversion
from emulator._profile.schema import PanelSection


@dataclass(frozen=True)
class Response:
    """How the crystal follows a step in one direction, over one frame."""

    progress: float
    """The share of the way that it has covered when the frame ends."""
    lag: float
    """The share of the way still ahead of it, averaged over the frame."""

    @classmethod
    def of(cls, ten_to_ninety_ms: float, refresh_hz: float) -> "Response":
        tau_frames = ten_to_ninety_ms / math.log(9) * refresh_hz / 1000
        if tau_frames < 1e-12:
            return cls(1.0, 0.0)
        progress = -math.expm1(-1 / tau_frames)
        return cls(progress, tau_frames * progress)


@dataclass(frozen=True, eq=False)
class LightTables:
    """Arrays have a row for each of the panel's three or four channels."""

    drive_max: int
    inversion: Inversion
    vcom_offset: float
    row_coupling: float
    curves: tuple[Curve, ...]
    rise: Response
    fall: Response
    leak: Array
    """The share of full light that passes at black: 1 / contrast."""
    primaries: Array
    """XYZ in cd/m² at full drive."""

    @property
    def instant(self) -> bool:
        return self.rise.lag == self.fall.lag == 0

    @property
    def white(self) -> Array:
        """The XYZ of R, G and B together at full drive."""
        return self.primaries[:3].sum(axis=0)


def light_tables(panel: PanelSection, curves: tuple[Curve, ...], channels: int) -> LightTables:
    triad = primary_xyz(panel.primaries, panel.white) * panel.white_nits
    return LightTables(
        drive_max=2**panel.bits - 1,
        inversion=panel.inversion,
        vcom_offset=panel.vcom_offset,
        row_coupling=panel.row_coupling,
        curves=curves[:channels],
        rise=Response.of(panel.rise_ms, panel.refresh_hz),
        fall=Response.of(panel.fall_ms, panel.refresh_hz),
        leak=1 / with_channels(np.atleast_1d(panel.contrast), channels),
        primaries=np.vstack([triad, panel.w_gain * triad.sum(axis=0)])[:channels],
    )
