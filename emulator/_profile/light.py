"""The constants of the panel's light."""

from dataclasses import dataclass

import numpy as np

from emulator._base.arrays import Array, with_channels
from emulator._colour.curves import Curve, panel_curves
from emulator._colour.primaries import primary_xyz
from emulator._panel.inversion import SignTile
from emulator._panel.response import Response
from emulator._profile.schema import PanelSection


@dataclass(frozen=True, eq=False)
class PanelModel:
    """Arrays have a row for each of the panel's three or four channels."""

    drive_max: Array
    inversion: str | SignTile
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
    def black(self) -> Array:
        """The XYZ of what leaks through all the subpixels."""
        return self.leak @ self.primaries

    @property
    def white(self) -> Array:
        """The XYZ of R, G and B together at full drive."""
        return self.primaries[:3].sum(axis=0)


def panel_model(panel: PanelSection, curve: Array | None, channels: int) -> PanelModel:
    """`curve` is the content of the panel's curve file."""
    triad = primary_xyz(panel.primaries, panel.white) * panel.white_nits
    return PanelModel(
        drive_max=2 ** with_channels(np.array(panel.depths), channels) - 1,
        inversion=panel.inversion,
        vcom_offset=panel.vcom_offset,
        row_coupling=panel.row_coupling,
        curves=panel_curves(panel.gamma, curve)[:channels],
        rise=Response.of(panel.rise_ms, panel.refresh_hz),
        fall=Response.of(panel.fall_ms, panel.refresh_hz),
        leak=1 / with_channels(np.atleast_1d(panel.contrast), channels),
        primaries=np.vstack([triad, panel.w_gain * triad.sum(axis=0)])[:channels],
    )
