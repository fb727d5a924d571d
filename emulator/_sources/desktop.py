"""Live capture of a real monitor, through the optional mss package."""

import sys
from collections.abc import Iterator
from fractions import Fraction
from itertools import count

import numpy as np

from emulator._base.errors import GraphicsError, InputError, quoted
from emulator._base.picture import Picture
from emulator._sources.source import Reader, SourceFrame


def desktop_reader(monitor: str) -> Reader:
    """Capture the monitor with this number. Monitors count from 1, and 0 means all of them."""
    if not (monitor.isascii() and monitor.isdigit() and len(monitor) < 4):
        raise InputError(f"screen:N needs a monitor number, not {quoted(monitor)}.")

    def frames_from(start: Fraction) -> Iterator[SourceFrame]:
        for index in count(int(start)):
            yield SourceFrame(Fraction(index), Fraction(index + 1), lambda: _grab(int(monitor)))

    return Reader(frames_from, endless=True)


def _grab(monitor: int) -> Picture:
    try:
        import mss
    except ImportError:
        raise InputError(
            "screen capture needs the optional package mss: install this project's `screen` extra."
        ) from None
    if sys.platform == "darwin":
        _ask_for_retina_pixels()
    try:
        with mss.MSS() as desktop:  # A connection cannot pass between threads on every system.
            if monitor >= len(desktop.monitors):
                last = len(desktop.monitors) - 1
                raise InputError(f"there is no screen:{monitor}; they run from 1 to {last}.")
            bgra = np.asarray(desktop.grab(desktop.monitors[monitor]))
    except mss.ScreenShotError as error:
        raise GraphicsError(
            f"cannot capture the screen ({error}). It needs X11, Windows or macOS."
        ) from error
    return Picture(np.moveaxis(np.stack([bgra[..., channel] for channel in (2, 1, 0)]), 0, 2), 255)


def _ask_for_retina_pixels() -> None:
    """Make mss capture a Retina screen's real pixels. By default it scales them down to points."""
    from mss import darwin

    darwin.IMAGE_OPTIONS &= ~darwin.kCGWindowImageNominalResolution
