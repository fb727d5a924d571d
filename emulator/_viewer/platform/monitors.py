"""Which video mode suits a panel, and what about a monitor would spoil the picture."""

from dataclasses import dataclass
from typing import Literal

from emulator._base.picture import Size

_RATE_TOLERANCE = 0.02
"""Rates within this share count as equal, because systems report 59.94 Hz as 59 or 60."""


@dataclass(frozen=True)
class Mode:
    size: Size
    hz: int
    """The refresh rate, or 0 if the system does not know it."""
    bits: int = 8


@dataclass(frozen=True)
class Monitor:
    name: str
    current: Mode
    modes: tuple[Mode, ...] = ()
    scale: float = 1
    """The factor by which the desktop scales its content, such as 2 on a Retina screen."""


System = Literal["x11", "wayland", "windows", "macos"]


@dataclass(frozen=True)
class FullScreenPlan:
    mode: Mode
    is_borderless: bool
    """Whether to use an undecorated window of the monitor's size, and not GLFW's full screen."""
    stays_on_top: bool


def refreshes_per_frame(monitor_hz: float, panel_hz: float) -> int | None:
    """Return how many refreshes each panel frame lasts, or None if that is no whole number."""
    hold = round(monitor_hz / panel_hz)
    return hold if hold and abs(monitor_hz / (hold * panel_hz) - 1) <= _RATE_TOLERANCE else None


def choose_mode(monitor: Monitor, panel_hz: float) -> Mode:
    """Choose a mode whose rate is a multiple of the panel's, at the current size and depth.

    The current mode is kept if it fits, or if no other does.
    """
    current = monitor.current
    if not current.hz or refreshes_per_frame(current.hz, panel_hz):
        return current
    fitting = [
        (abs(mode.hz / hold - panel_hz), hold, mode.hz)
        for mode in monitor.modes
        if (mode.size, mode.bits) == (current.size, current.bits)
        and (hold := refreshes_per_frame(mode.hz, panel_hz))
    ]
    return Mode(current.size, min(fitting)[2], current.bits) if fitting else current


def full_screen_plan(system: System, monitor: Monitor, panel_hz: float) -> FullScreenPlan:
    """Decide how to fill the monitor on this system.

    On Windows and macOS, GLFW's own full screen is used only if the mode has to change, because
    there it stays above other windows (glfw issue 1967). On a Retina screen the mode is kept: the
    current one is not listed, so GLFW would pick a scaled one (glfw issue 2028). Wayland lets no
    client set a mode.
    """
    keeps_mode = system == "wayland" or (system == "macos" and monitor.scale != 1)
    mode = monitor.current if keeps_mode else choose_mode(monitor, panel_hz)
    if system in ("x11", "wayland"):
        return FullScreenPlan(mode, is_borderless=False, stays_on_top=False)
    changes_mode = mode != monitor.current
    return FullScreenPlan(mode, is_borderless=not changes_mode, stays_on_top=changes_mode)


def scaling_warning(monitor: Monitor, window: Size, framebuffer: Size) -> str | None:
    """Return a warning if there are signs that a framebuffer pixel is not one monitor pixel."""
    scale = framebuffer[0] / max(1, window[0])
    if scale != int(scale):
        return f"The desktop is scaled by {scale:.0%}, so pixels may not be 1:1. Use 100% or 200%."
    largest = max(
        (mode.size for mode in (monitor.current, *monitor.modes)), key=lambda size: size[0]
    )
    drawn = {monitor.current.size[0], monitor.current.size[0] * int(scale)}  # macOS counts points.
    if largest[0] not in drawn:
        return (
            "The monitor runs at {}x{} but offers {}x{}. Unless that is its native size, "
            "pixels are not 1:1.".format(*monitor.current.size, *largest)
        )
    return None
