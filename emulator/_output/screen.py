"""How the panel's light maps onto the host monitor."""

from dataclasses import dataclass

import numpy as np

from emulator._base.arrays import Array, rounded
from emulator._base.curves import Curve, named_curve, primary_xyz, with_leak
from emulator._profile.host import Host
from emulator._tables.build import Tables


@dataclass(frozen=True, eq=False)
class ScreenTables:
    maximum: int
    curve: Curve
    mix: Array
    """(channels, 3): the monitor's linear RGB for each subpixel at full light."""


def screen_tables(tables: Tables, host: Host) -> ScreenTables:
    if host.nits:
        white_nits = host.nits / tables.format().span  # A paired triad and W each light half of it.
    else:
        panel = tables.profile.panel
        shares = np.array([1, 0, 0, panel.w_gain])[: tables.format().channels]
        white_nits = panel.white_nits * float(peak_light(tables, shares))
    to_host = np.linalg.inv(primary_xyz(host.primaries, host.white))
    mix = tables.light.primaries @ to_host / white_nits
    mix[np.abs(mix) < 1e-12] = 0
    return ScreenTables(2**host.bits - 1, named_curve(host.gamma), mix)


def peak_light(tables: Tables, light: Array) -> Array:
    """The most that one monitor pixel shows, of subpixels that give this light each."""
    if tables.format().span == 2:
        return np.maximum(light[:3].sum(axis=0), light[3])
    return light.sum(axis=0)


def settled_luminance(tables: Tables) -> Array:
    """[polarity (+, −), channel, drive code]: a subpixel's light once its crystal has arrived."""
    light = tables.light
    offsets = np.array([[light.vcom_offset], [-light.vcom_offset]])
    drive = np.clip(np.arange(light.drive_max + 1) / light.drive_max + offsets, 0, 1)
    transmittance = np.stack([curve.eotf(drive) for curve in light.curves], axis=1)
    return with_leak(transmittance, light.leak[:, np.newaxis])


def monitor_codes(linear: Array, screen: ScreenTables) -> Array:
    return rounded(screen.maximum * screen.curve.inverse_eotf(np.clip(linear, 0, 1)))
