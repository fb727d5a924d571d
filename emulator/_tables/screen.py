"""How the panel's light maps onto the host monitor, and what is lost on the way."""

from dataclasses import dataclass

import numpy as np

from emulator._base.arrays import Array, rounded
from emulator._base.curves import Curve, named_curve, primary_xyz
from emulator._profile.host import Host
from emulator._tables.build import Tables

_UNNOTICED = 2e-3
"""Clipping by less than this share of white is a matter of rounded chromaticities."""


@dataclass(frozen=True, eq=False)
class ScreenTables:
    maximum: int
    curve: Curve
    mix: Array
    """(channels, 3): the monitor's linear RGB for each subpixel at full light."""


def screen_tables(tables: Tables, host: Host) -> ScreenTables:
    panel = tables.profile.panel
    if host.nits:
        white_nits = host.nits / tables.span()  # The triad and W each light half of the area.
    else:
        white_nits = panel.white_nits * (max(1, panel.w_gain) if tables.rgbw else 1)
    to_host = np.linalg.inv(primary_xyz(host.primaries, host.white))
    mix = tables.light.primaries @ to_host / white_nits
    mix[np.abs(mix) < 1e-12] = 0
    return ScreenTables(2**host.bits - 1, named_curve(host.gamma), mix)


def settled_levels(tables: Tables) -> Array:
    """[polarity (+, −), channel, drive code]: a subpixel's light once its crystal has arrived."""
    light = tables.light
    offsets = np.array([[light.vcom_offset], [-light.vcom_offset]])
    drive = np.clip(np.arange(light.drive_max + 1) / light.drive_max + offsets, 0, 1)
    shown = np.stack([curve.eotf(drive) for curve in light.curves], axis=1)
    return light.leak[:, np.newaxis] + (1 - light.leak[:, np.newaxis]) * shown


def monitor_codes(linear: Array, screen: ScreenTables) -> Array:
    return rounded(screen.maximum * screen.curve.inverse_eotf(np.clip(linear, 0, 1)))


def folded_light(tables: Tables, screen: ScreenTables) -> Array | None:
    """[channel, polarity and drive code]: each subpixel's part of the light view's screen word.

    None unless that part depends on nothing else. One polarity is enough without an offset.
    """
    light, bits = tables.light, screen.maximum.bit_length()
    if not light.instant or light.row_coupling or screen.mix[:3][~np.eye(3, dtype=bool)].any():
        return None
    levels = np.hstack(list(settled_levels(tables)[: 2 if light.vcom_offset else 1]))
    codes = monitor_codes(levels[..., np.newaxis] * screen.mix[:, np.newaxis], screen)
    return np.asarray(codes @ [1 << 2 * bits, 1 << bits, 1], np.int32)


def clipping(tables: Tables, host: Host) -> list[str]:
    """Which of the panel's light lies beyond the monitor's, a sentence each."""
    screen = screen_tables(tables, host)
    triad, notes = screen.mix[:3], []
    peak = max(triad.sum(axis=0).max(), screen.mix[3:].max(initial=0))
    if peak > 1 + _UNNOTICED:
        notes.append(
            f"The panel's white is {peak - 1:.1%} beyond the monitor's range: highlights clip."
        )
    if triad.min() < -_UNNOTICED:
        notes.append("The panel's gamut exceeds the monitor's: saturated colours clip.")
    return notes


def shortcomings(tables: Tables, host: Host) -> list[str]:
    """All that the `light` view cannot show of this panel on this monitor."""
    notes, screen = clipping(tables, host), screen_tables(tables, host)
    green = monitor_codes(screen.mix[:3, 1] @ settled_levels(tables)[0, :3], screen)
    if merged := int((np.diff(green) == 0).sum()):
        notes.append(
            f"The light view merges {merged} of the panel's {len(green) - 1} steps "
            f"on this {host.bits}-bit screen."
        )
    return notes
