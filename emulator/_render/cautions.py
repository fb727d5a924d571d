"""Sentences that tell the user what the monitor cannot show of a panel's light."""

from collections.abc import Sequence

import numpy as np

from emulator._base.arrays import rounded
from emulator._base.coords import look_up
from emulator._profile.compiled import CompiledProfile
from emulator._render.screen import ScreenTables, monitor_codes

_UNNOTICED = 2e-3
"""Clipping by less than this share of white is a matter of rounded chromaticities."""


def clipping(screen: ScreenTables, exposure: float = 1) -> list[str]:
    """Say whether the panel can be too bright or too saturated for the monitor."""
    notes, peak = [], screen.peak * exposure
    if peak > 1 + _UNNOTICED and exposure > 1:
        notes.append(
            f"At this exposure, all above {1 / peak:.1%} of the panel's peak is too bright: "
            "highlights clip, which can tint white."
        )
    elif peak > 1 + _UNNOTICED:
        notes.append(
            f"The panel's light can go {peak - 1:.1%} beyond the monitor's range: "
            "highlights clip, which can tint white. The host key nits=auto makes room for them."
        )
    if screen.mix[:3].min() < -_UNNOTICED:
        notes.append("The panel's gamut exceeds the monitor's: saturated colours clip.")
    return notes


def clipping_of_sides(screens: Sequence[ScreenTables], exposure: float) -> list[str]:
    """Say what clips on side A, and then what else clips on side B if there is one."""
    notes = clipping(screens[0], exposure)
    of_b = [note for each in screens[1:] for note in clipping(each, exposure)]
    return notes + [f"Side B: {note}" for note in of_b if note not in notes]


def shortcomings(compiled: CompiledProfile, screen: ScreenTables) -> list[str]:
    """Say everything that the `light` view cannot show of this panel on this monitor."""
    return clipping(screen) + merged_steps(compiled, screen)


def merged_steps(compiled: CompiledProfile, screen: ScreenTables) -> list[str]:
    """Say whether the monitor has too few codes to keep the panel's steps apart."""
    notes, tops = [], compiled.light.drive_max[:3]
    greys = rounded(np.linspace(0, tops, tops[1] + 1, axis=1))
    luminance = look_up(compiled.light.settled_luminance()[0, :3], greys)
    green = monitor_codes(screen.mix[:3, 1] @ luminance, screen)
    if merged := int(((np.diff(green) == 0) & (green[1:] < screen.maximum)).sum()):
        notes.append(
            f"The light view merges {merged} of the panel's {len(green) - 1} steps "
            f"on this {screen.maximum.bit_length()}-bit screen."
        )
    return notes


def versus_cautions(a: CompiledProfile, b: CompiledProfile) -> list[str]:
    """Say what side B gives up, since both sides get the same pictures at the same times."""
    notes = []
    if b.refresh != a.refresh:
        notes.append("Side B runs at side A's refresh, not at its own.")
    if b.profile.panel.size not in (None, a.profile.panel.size):
        notes.append("Side B has side A's size, not its own.")
    return notes
