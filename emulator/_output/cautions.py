"""What of a panel's light the monitor cannot show, in words."""

import numpy as np

from emulator._output.screen import monitor_codes, peak_light, screen_tables, settled_luminance
from emulator._profile.host import Host
from emulator._tables.build import Tables

_UNNOTICED = 2e-3
"""Clipping by less than this share of white is a matter of rounded chromaticities."""


def clipping(tables: Tables, host: Host) -> list[str]:
    """Which of the panel's light lies beyond the monitor's, a sentence each."""
    screen = screen_tables(tables, host)
    triad, notes = screen.mix[:3], []
    peak = peak_light(tables, screen.mix).max()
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
    green = monitor_codes(screen.mix[:3, 1] @ settled_luminance(tables)[0, :3], screen)
    if merged := int((np.diff(green) == 0).sum()):
        notes.append(
            f"The light view merges {merged} of the panel's {len(green) - 1} steps "
            f"on this {host.bits}-bit screen."
        )
    return notes
